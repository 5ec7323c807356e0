//! The search for the regions of cells, between cut points, on which the samples bear out a
//! candidate.

use super::grid::{Grid, Points};
use super::subsume::subsumes;
use super::transitions::terms;
use super::tuning::{
    LEAST_SUPPORT, MAX_ARITY, MAX_CUTS, NEARLY_ALWAYS, REGIONS_PER_CANDIDATE, SURPRISE,
};
use super::{Effort, Site, candidates, pairs};
use crate::term::{Integer, Node, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// `lo <= v < hi`.
pub(super) type Range = (Term, Term);

/// `candidate` for the cells in `region`. A variable with a single value is put in, the rest
/// renumbered.
pub(super) fn lemma(candidate: Term, region: &[Range]) -> Term {
    let (mut values, mut tests) = (Vec::new(), Vec::new());
    for &(lo, hi) in region {
        let var = Term::bound(tests.len() as u32);
        values.push(if hi == lo + 1 { lo } else { var });
        tests.extend((hi != lo + 1).then(|| lo.at_most(var) & var.less(hi)));
    }
    Term::and(tests).implies(candidate.instantiate(&values))
}

/// The spaces made so far, by the cut points of their variables.
pub(super) struct Spaces<'a> {
    site: &'a Site<'a>,
    made: Vec<(Vec<Vec<usize>>, Space<'a>)>,
}

impl<'a> Spaces<'a> {
    pub(super) fn new(site: &'a Site) -> Spaces<'a> {
        Spaces { site, made: Vec::new() }
    }

    /// The work that evaluating candidates has taken.
    pub(super) fn work(&self) -> u64 {
        self.made.iter().map(|space| space.1.grid.work()).sum()
    }

    pub(super) fn of(&mut self, candidate: Term) -> &mut Space<'a> {
        let reads: Vec<_> = candidate.reads().into_iter().filter_map(Term::as_read).collect();
        let dimensions = |var| {
            let used = |d: &usize| {
                reads.iter().any(|read| read.1.get(*d).is_some_and(|at| at.contains(var)))
            };
            (0..MAX_ARITY).filter(used).collect()
        };
        let key: Vec<Vec<_>> =
            (0..).map(Term::bound).take(candidate.arity()).map(dimensions).collect();
        let place = self.made.iter().position(|space| space.0 == key).unwrap_or_else(|| {
            self.made.push((key.clone(), Space::new(self.site, &key)));
            self.made.len() - 1
        });
        &mut self.made[place].1
    }
}

/// The candidate regions for candidates with a given number of variables.
pub(super) struct Space<'a> {
    pub(super) grid: Grid<'a>,
    /// For each variable, its ranges and the points in them.
    ranges: Vec<Vec<(Range, Points)>>,
    /// By the atoms of a candidate: where each accepted candidate is true, and where it was
    /// claimed.
    claimed: FxHashMap<Vec<Term>, Vec<(Points, Points)>>,
    /// Where a cell's value is known exactly, so that nothing else need be said of it.
    determined: FxHashMap<Term, Points>,
    /// The ranges that the loops themselves suggest.
    natural: Vec<Range>,
    pub(super) work: u64,
}

impl<'a> Space<'a> {
    fn new(site: &Site<'a>, dimensions: &[Vec<usize>]) -> Space<'a> {
        let mut states = Grid::new(site.samples, &[]);
        let cuts = |dimensions_of_var: &Vec<usize>| {
            let fitting =
                site.cuts.iter().filter(|cut| cut.1.is_none_or(|d| dimensions_of_var.contains(&d)));
            let mut seen = FxHashSet::default();
            let cuts = fitting.map(|cut| cut.0).filter(|&cut| seen.insert(states.column(cut)));
            cuts.take(MAX_CUTS[dimensions.len()]).collect()
        };
        let cuts: Vec<Vec<Term>> = dimensions.iter().map(cuts).collect();
        let mut grid = Grid::new(site.samples, &cuts);
        // With more axes there are too many combinations, and the shape of the nest covers them.
        let axes = dimensions.len();
        let natural = if axes <= 2 { natural_ranges(site, axes) } else { Vec::new() };
        let is_of_pairs = dimensions.len() == 2 && dimensions[0] == dimensions[1];
        let is_strict = match is_of_pairs {
            true => site.effort < Effort::Conditional,
            false => dimensions.len() == 2 && site.effort < Effort::Relational,
        };
        let ranges = |(var, cuts): (Term, &Vec<Term>)| {
            let from: Vec<_> =
                cuts.iter().map(|&cut| (cut, grid.truth(cut.at_most(var)))).collect();
            let mut ranges = Vec::new();
            for (place, a) in from.iter().enumerate() {
                for (lo, hi) in from[..place].iter().flat_map(|b| [(b, a), (a, b)]) {
                    let mut inside = lo.1.clone();
                    inside.difference_with(&hi.1);
                    // One that never holds two cells, such as `n <= k <= i`, is an accident.
                    let is_real = hi.0 == lo.0 + 1 || !states.always(hi.0.at_most(lo.0 + 1));
                    // So, mostly, is one between unrelated counters, or between two constants.
                    let is_likely = !is_strict
                        || natural.contains(&(lo.0, hi.0))
                        || 8 * states.truth(lo.0.greater(hi.0 + 1)).count_ones(..) <= states.len()
                            && (hi.0 == lo.0 + 1 || hi.0.as_int().is_none_or(|end| end > 2));
                    let is_real = is_real && is_likely;
                    ranges
                        .extend((is_real && !inside.is_clear()).then_some(((lo.0, hi.0), inside)));
                }
            }
            ranges.sort_by_cached_key(|range| std::cmp::Reverse(range.1.count_ones(..)));
            ranges
        };
        let ranges = (0..).map(Term::bound).zip(&cuts).map(ranges).collect();
        Space {
            grid,
            ranges,
            claimed: FxHashMap::default(),
            determined: FxHashMap::default(),
            natural,
            work: 0,
        }
    }

    /// Whether the samples agree with `lemma`, and its range is not empty.
    pub(super) fn bears_out(&mut self, lemma: Term) -> bool {
        !is_empty_range(lemma) && self.grid.always(lemma)
    }

    /// Lemmas that say `candidate` under `condition` of as many cells as the samples allow, leaving
    /// out what stronger candidates have said already.
    pub(super) fn cover(&mut self, site: &Site, candidate: Term, condition: Term) -> Vec<Term> {
        let truth = self.grid.truth(candidate);
        let cells: Vec<_> =
            candidate.reads().into_iter().filter(|read| !read.is_ground()).collect();
        let subject = subject(candidate);
        let mut open = truth.clone();
        let vacuous = self.grid.truth(candidates::vacuous(candidate));
        open.difference_with(&vacuous);
        for (_, claimed) in
            self.claimed.get(&subject).into_iter().flatten().filter(|c| c.0.is_subset(&truth))
        {
            open.difference_with(claimed);
        }
        if let ([cell], true) = (&cells[..], !site.goals.contains(&candidate)) {
            self.determined.get(cell).inspect(|known| open.difference_with(known));
        }
        let within = self.grid.truth(condition);
        let mut regions = Vec::new();
        self.search(&within, &truth, &open, &mut Vec::new(), &mut regions);
        // A wider region may agree by accident, and not be what the next loop asks for.
        let is_natural = |region: &[Range]| region.iter().all(|range| self.natural.contains(range));
        regions.sort_by_cached_key(|region| {
            std::cmp::Reverse((is_natural(&region.0), region.1.count_ones(..)))
        });

        let mut claimed = Points::with_capacity(self.grid.len());
        let mut lemmas = Vec::new();
        let all_runs = self.grid.runs(within.ones());
        let is_wanted = site.effort == Effort::Direct
            || site.wants_order() && pairs::is_order(candidate) && candidate.disjuncts().len() > 1;
        for (region, points) in regions {
            let runs = self.grid.runs(points.intersection(&open));
            let idle = &points | &vacuous;
            let share = truth.count_ones(..) as f64 / truth.len() as f64;
            let by_chance =
                (1 + truth.difference_count(&idle)) as f64 / (2 + idle.count_zeroes(..)) as f64;

            // What is true of nearly every cell, in the array or not, says nothing of a region.
            if site.effort < Effort::Relational
                && share > NEARLY_ALWAYS
                && !self.natural.is_empty()
                && vacuous.is_clear()
                && !is_natural(&region)
                && !site.goals.contains(&candidate)
            {
                continue;
            }
            let evidence = match is_natural(&region) {
                true => self.grid.runs(points.difference(&vacuous)),
                false => runs,
            };
            let credible = is_wanted && 5 * evidence >= all_runs
                || 3 * evidence >= all_runs
                || evidence as f64 * -by_chance.log2() >= SURPRISE;
            if lemmas.len() < REGIONS_PER_CANDIDATE && runs >= LEAST_SUPPORT && credible {
                let lemma = condition.implies(lemma(candidate, &region));
                // One that the filter dropped is offered again, but so is the next best that it has not seen.
                if !site.was_dropped(lemma) {
                    open.difference_with(&points);
                    claimed.union_with(&points);
                } else if !lemmas.is_empty() {
                    continue;
                }
                lemmas.extend(
                    (lemma.as_bool().is_none() && !site.is_established(lemma)).then_some(lemma),
                );
            }
        }
        if let ([cell], Node::IsZero(_)) = (&candidate.reads()[..], candidate.node()) {
            self.determined.entry(*cell).or_default().union_with(&claimed);
        }
        if !claimed.is_clear() {
            self.claimed.entry(subject).or_default().push((truth, claimed));
        }
        lemmas
    }

    /// Collects the regions that extend `region`, lie in `truth`, and meet `open`.
    fn search(
        &mut self,
        within: &Points,
        truth: &Points,
        open: &Points,
        region: &mut Vec<Range>,
        found: &mut Vec<(Vec<Range>, Points)>,
    ) {
        let axis = region.len();
        let first = found.len();
        let mut points = within.clone();
        for place in 0..self.ranges[axis].len() * usize::from(!within.is_disjoint(open)) {
            let (range, inside) = &self.ranges[axis][place];
            points.clone_from(within);
            points.intersect_with(inside);
            self.work += u64::from(place % 8 == 0) * (1 + points.len() as u64 / 2_000);
            region.push(*range);
            if region.len() < self.ranges.len() {
                self.search(&points, truth, open, region, found);
            } else if points.is_subset(truth)
                && !points.is_disjoint(open)
                && (found.len() - first < 2 * REGIONS_PER_CANDIDATE || axis == 0)
            {
                found.push((region.clone(), points.clone()));
            }
            region.pop();
        }
    }
}

/// What a candidate is about: its integer atoms. Only candidates on one subject are compared for
/// strength.
fn subject(candidate: Term) -> Vec<Term> {
    let mut atoms = candidate.find_all(|part| part.is_var() || part.as_read().is_some());
    atoms.sort_unstable();
    atoms
}

/// Whether two of these cases leave no value between them.
fn is_empty_range(cases: Term) -> bool {
    let cases = cases.disjuncts();
    cases.iter().any(|&a| cases.iter().any(|&b| subsumes(!a, b)))
}

/// What each counter of the nest has visited and has yet to, and what any counter runs through. With
/// several axes, also the line at which a counter stands.
fn natural_ranges(site: &Site, axes: usize) -> Vec<Range> {
    let system = site.shape.system;
    let mut ranges: Vec<_> = site.shape.spans().collect();
    for counter in &site.nest.counters {
        let var = counter.var;
        let reads =
            counter.steady_on.into_iter().flat_map(|id| terms(&system[id])).flat_map(Term::reads);
        let indices: Vec<_> = reads.filter_map(Term::as_read).flat_map(|read| read.1).collect();
        let steps_first = indices.contains(&(var + counter.step)) && !indices.contains(&var);
        for shift in [Integer::ZERO].into_iter().chain(steps_first.then_some(counter.step)) {
            ranges.extend(counter.start.map(|start| counter.range(start + shift, var + shift)));
        }
        ranges.extend(counter.limits.iter().map(|&limit| counter.range(var, limit)));
        ranges.extend((axes > 1).then_some((var, var + 1)));
    }
    ranges
}
