//! Quantified guesses: each fact over the largest regions of cells on which the samples agree.

use super::facts::{self, bind};
use super::fit::{monomials, relations};
use super::grid::{Grid, Points};
use super::shape::Counter;
use super::tuning::*;
use super::{Effort, Site, cuts, distinct};
use crate::budget::Stopped;
use crate::term::{Node, Sort, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// `lo <= v < hi`.
type Range = (Term, Term);

pub(super) fn propose(site: &Site) -> Result<Vec<Term>, Stopped> {
    let mut facts: Vec<_> = site.goals.iter().copied().filter(|goal| !goal.is_ground()).collect();
    let goals = facts.len();
    facts.extend(site.goals.iter().flat_map(|&goal| facts::triangles(goal)));
    facts.extend(site.facts);
    if site.shape.is_triangular() {
        facts.extend(facts.iter().flat_map(|&fact| facts::halves(fact)).collect::<Vec<_>>());
    }
    let mut spaces = Spaces { site, made: Vec::new() };
    let is_likely = |&(place, &fact): &(usize, &Term)| {
        place < goals
            || !site.has_samples()
            || fact.arity() > 1 && matches!(fact.node(), Node::IsZero(_))
    };
    let likely: Vec<_> =
        facts.iter().enumerate().filter(is_likely).map(|(_, &fact)| fact).collect();
    let mut guesses = by_shape(site, &likely);
    guesses.retain(|&guess| {
        guess.arity() <= MAX_ARITY
            && !site.is_established(guess)
            && spaces.of(guess).grid.always(guess)
    });
    guesses.truncate(MAX_CELL_GUESSES);
    if !site.has_samples() {
        return Ok(guesses);
    }
    let fitted =
        if site.effort > Effort::Direct { fitted(site, &facts, &mut spaces) } else { Vec::new() };
    let wants_order = site.wants_order();
    let templates = if site.effort > Effort::Plain {
        facts::templates(site.shape, site.pc, &facts)
    } else {
        Vec::new()
    };
    if site.effort > Effort::Plain || site.effort == Effort::Plain && wants_order {
        let orderings =
            facts::orderings(site.shape, &facts).into_iter().filter(|&fact| site.knows(fact));
        let place = if wants_order { 0 } else { facts.len() };
        facts.splice(place..place, orderings);
    }
    facts.extend(templates);
    // Of an array whose values are known outright, nothing else need be said.
    let closed =
        fitted.iter().filter(|&&fact| fact.reads().len() == 1).flat_map(|fact| fact.vars());
    let closed: Vec<_> = closed.filter(|_| site.effort <= Effort::Plain).collect();
    facts.retain(|fact| {
        site.goals.contains(fact)
            || fact.vars().iter().any(|var| var.sort().is_array() && !closed.contains(var))
    });
    if site.effort == Effort::Single {
        facts.retain(|&fact| site.goals.contains(&fact) || !facts::is_of_pairs(fact));
    }
    let mut seen = FxHashSet::default();
    for fact in fitted
        .into_iter()
        .chain(facts)
        .filter(|&fact| seen.insert(facts::unshifted(fact)))
        .filter(|f| (1..=MAX_ARITY).contains(&f.arity()))
    {
        let space = spaces.of(fact);
        guesses.extend(space.cover(site, fact, Term::bool(true)));
        for &condition in site.conditions.iter().filter(|&test| {
            fact.arity() == 1
                || fact.arity() == 2 && site.shape.flags.iter().any(|flag| test.contains(*flag))
        }) {
            guesses.extend(space.cover(site, fact, condition));
        }
        site.budget.spend(std::mem::take(&mut space.work))?;
        if guesses.len() >= MAX_CELL_GUESSES {
            break;
        }
    }
    if site.effort == Effort::Plain || site.effort == Effort::Conditional {
        let known = site.filter.passed(site.pc).chain(guesses.iter().copied());
        let is_still = |lemma: &Term| {
            lemma.vars().iter().all(|var| !var.sort().is_array() || !site.nest.moving.contains(var))
        };
        guesses.extend(known.filter(is_still).filter_map(facts::transitive).collect::<Vec<_>>());
    }
    site.budget.spend(spaces.made.iter().map(|space| space.1.grid.work()).sum())?;
    Ok(guesses)
}

/// `fact` for the cells in `region`. A variable with a single value is put in, the rest renumbered.
fn lemma(fact: Term, region: &[Range]) -> Term {
    let (mut values, mut tests) = (Vec::new(), Vec::new());
    for &(lo, hi) in region {
        let var = Term::bound(tests.len() as u32);
        values.push(if hi == lo + 1 { lo } else { var });
        tests.extend((hi != lo + 1).then(|| lo.at_most(var) & var.less(hi)));
    }
    Term::and(tests).implies(fact.instantiate(&values))
}

/// What needs no evidence: what was known before, and each fact on the visited and unvisited cells.
fn by_shape(site: &Site, facts: &[Term]) -> Vec<Term> {
    let mut ranges = Vec::new();
    for counter in
        site.nest.counters.iter().filter(|counter| site.cuts.iter().any(|cut| cut.0 == counter.var))
    {
        ranges.extend(counter.start.map(|start| counter.range(start, counter.var)));
        ranges.extend(
            (counter.step > 0 && counter.start == Some(Term::int(1)))
                .then_some((Term::int(0), counter.var)),
        );
        ranges.extend(counter.limits.iter().map(|&limit| counter.range(counter.var, limit)));
    }
    ranges.extend(site.shape.spans());
    ranges.retain(|&(lo, hi)| site.knows(lo) && site.knows(hi) && lo != hi);
    let ranges = distinct(ranges);
    let fresh = facts
        .iter()
        .filter(|fact| fact.arity() == 1)
        .flat_map(|&fact| ranges.iter().map(move |&range| lemma(fact, &[range])));
    let swept = facts.iter().filter(|&&fact| !facts::is_of_pairs(fact)).flat_map(|&fact| {
        swept(site, fact.arity()).into_iter().map(move |region| lemma(fact, &region))
    });
    let all = site.inherited().filter(|lemma| !lemma.is_ground()).chain(fresh).chain(swept);
    all.filter(|&lemma| site.knows(lemma)).collect()
}

/// The cells of a matrix that nested loops have visited: whole rows, and the start of this one.
fn swept(site: &Site, dimensions: usize) -> Vec<Vec<Range>> {
    let axes = cuts::axes(site.shape, site.nest);
    let span = |counter: &Counter| Some(counter.range(counter.start?, *counter.limits.first()?));
    let spans = (0..dimensions).map(|d| span(axes.iter().find(|axis| axis.1 == d)?.0));
    let Some(mut region) = spans.collect::<Option<Vec<_>>>().filter(|_| dimensions > 1) else {
        return Vec::new();
    };
    let mut regions = Vec::new();
    for &(counter, dimension) in axes.iter().filter(|axis| axis.1 < dimensions) {
        let Some(start) = counter.start else { break };
        region[dimension] = counter.range(start, counter.var);
        regions.push(region.clone());
        region[dimension] = (counter.var, counter.var + 1);
    }
    regions
}

/// The value of each cell that a loop has written, as a polynomial in its index, the scalars
/// and other cells.
fn fitted(site: &Site, facts: &[Term], spaces: &mut Spaces) -> Vec<Term> {
    let k = Term::bound(0);
    let cells =
        distinct(facts.iter().filter(|fact| fact.arity() == 1).flat_map(|fact| fact.reads()));
    let scalars = site.scalars_stable_first();
    let fixed = |var: &Term| site.shape.is_constant(*var);
    let constants: Vec<_> = [k].into_iter().chain(scalars.iter().copied().filter(fixed)).collect();
    let anything: Vec<_> = [k].into_iter().chain(scalars).collect();
    let mut found = Vec::new();
    for (cell, (lo, hi)) in written(site) {
        let root = |read: Term| read.as_read().map(|read| read.0);
        let others = cells
            .iter()
            .copied()
            .filter(|&c| !c.is_ground() && c.sort() == Sort::Int && root(c) != root(cell));
        let others: Vec<_> = others.take(MAX_RELATED).collect();
        let grid = &mut spaces.of(cell).grid;
        let points = grid.truth(lo.at_most(k) & k.less(hi));
        let mut fit = |vars: &[Term], degree, others: &[Term]| {
            let features = [vars, &monomials(vars, degree), others, &[cell]].concat();
            relations(grid, &points, &features).into_iter().find(|relation| relation.0 == cell)
        };
        let polynomial = (1..=site.degree()).find_map(|degree| fit(&constants, degree, &[]));
        let relation = polynomial
            .or_else(|| fit(&constants, 1, &others))
            .or_else(|| fit(&anything, 1, &others));
        found.extend(relation.map(|relation| relation.1));
    }
    found
}

/// The cells that this nest has written so far, and those that earlier nests wrote.
fn written(site: &Site) -> Vec<(Term, Range)> {
    let system = site.shape.system;
    let mut found = Vec::new();
    for nest in &site.shape.nests {
        let here = std::ptr::eq(nest, site.nest);
        for (cell, _) in nest.inner.iter().flat_map(|&id| facts::stores(system, &system[id])) {
            let vars = facts::index_vars(cell);
            let Some(counter) = vars.iter().find_map(|&var| nest.counter_of(var)) else {
                // A cell chosen freely may be any of the array's.
                let free: Vec<_> = vars.into_iter().filter(|&var| !site.knows(var)).collect();
                found.extend(
                    site.shape
                        .spans()
                        .filter(|_| free.len() == 1)
                        .take(2)
                        .map(|span| (bind(cell, &free), span)),
                );
                continue;
            };
            let cell = bind(nest.lockstep(counter).apply(cell), &[counter.var]);
            let Some(start) = counter.start else { continue };
            let limit = counter.limits.first().copied().unwrap_or(counter.var);
            let ranges = if here {
                vec![(start, counter.var), (counter.var, limit)]
            } else {
                vec![(start, limit)]
            };
            found.extend(ranges.into_iter().map(|(from, to)| (cell, counter.range(from, to))));
        }
        if here {
            break;
        }
    }
    found.retain(|&(cell, (lo, hi))| {
        cell.sort() == Sort::Int && [cell, lo, hi].into_iter().all(|t| site.knows(t))
    });
    distinct(found)
}

/// The spaces made so far, by the cut points of their variables.
struct Spaces<'a> {
    site: &'a Site<'a>,
    made: Vec<(Vec<Vec<usize>>, Space<'a>)>,
}

impl<'a> Spaces<'a> {
    fn of(&mut self, fact: Term) -> &mut Space<'a> {
        let reads: Vec<_> = fact.reads().into_iter().filter_map(Term::as_read).collect();
        let dimensions = |var| {
            let used = |d: &usize| {
                reads.iter().any(|read| read.1.get(*d).is_some_and(|at| at.contains(var)))
            };
            (0..MAX_ARITY).filter(used).collect()
        };
        let key: Vec<Vec<_>> = (0..).map(Term::bound).take(fact.arity()).map(dimensions).collect();
        let place = self.made.iter().position(|space| space.0 == key).unwrap_or_else(|| {
            self.made.push((key.clone(), Space::new(self.site, &key)));
            self.made.len() - 1
        });
        &mut self.made[place].1
    }
}

/// The candidate regions for facts with a given number of variables.
struct Space<'a> {
    grid: Grid<'a>,
    /// For each variable, its ranges and the points in them.
    ranges: Vec<Vec<(Range, Points)>>,
    /// By the atoms of a fact: where each accepted fact is true, and where it was claimed.
    claimed: FxHashMap<Vec<Term>, Vec<(Points, Points)>>,
    /// Where a cell's value is known exactly, so that nothing else need be said of it.
    determined: FxHashMap<Term, Points>,
    work: u64,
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
            work: 0,
        }
    }

    /// Lemmas that say `fact` under `condition` of as many cells as the samples allow, leaving out
    /// what stronger facts have said already.
    fn cover(&mut self, site: &Site, fact: Term, condition: Term) -> Vec<Term> {
        let truth = self.grid.truth(fact);
        let cells: Vec<_> = fact.reads().into_iter().filter(|read| !read.is_ground()).collect();
        let subject = subject(fact);
        let mut open = truth.clone();
        let vacuous = self.grid.truth(facts::vacuous(fact));
        open.difference_with(&vacuous);
        for (_, claimed) in
            self.claimed.get(&subject).into_iter().flatten().filter(|c| c.0.is_subset(&truth))
        {
            open.difference_with(claimed);
        }
        if let ([cell], true) = (&cells[..], !site.goals.contains(&fact)) {
            self.determined.get(cell).inspect(|known| open.difference_with(known));
        }
        let within = self.grid.truth(condition);
        let mut regions = Vec::new();
        self.search(&within, &truth, &open, &mut Vec::new(), &mut regions);
        regions.sort_by_cached_key(|region| std::cmp::Reverse(region.1.count_ones(..)));

        let mut claimed = Points::with_capacity(self.grid.len());
        let mut lemmas = Vec::new();
        let all_runs = self.grid.runs(within.ones());
        for (region, points) in regions {
            let runs = self.grid.runs(points.intersection(&open));
            let idle = &points | &vacuous;
            let by_chance =
                (1 + truth.difference_count(&idle)) as f64 / (2 + idle.count_zeroes(..)) as f64;
            let is_wanted = site.effort == Effort::Direct
                || site.wants_order() && facts::is_order(fact) && fact.disjuncts().len() > 1;
            let credible = is_wanted && 5 * runs >= all_runs
                || 3 * runs >= all_runs
                || runs as f64 * -by_chance.log2() >= SURPRISE;
            if lemmas.len() < REGIONS_PER_FACT && runs >= LEAST_SUPPORT && credible {
                let lemma = condition.implies(lemma(fact, &region));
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
        if let ([cell], Node::IsZero(_)) = (&fact.reads()[..], fact.node()) {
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
                && (found.len() - first < 2 * REGIONS_PER_FACT || axis == 0)
            {
                found.push((region.clone(), points.clone()));
            }
            region.pop();
        }
    }
}

/// What a fact is about: its integer atoms. Only facts on one subject are compared for strength.
fn subject(fact: Term) -> Vec<Term> {
    let mut atoms = fact.find_all(|part| part.is_var() || part.as_read().is_some());
    atoms.sort_unstable();
    atoms
}
