//! The loops of a system: their counters, their stores, and the variables that serve as indices.

use super::roles::{bases, fixed_cells, flags, ghosts, landmarks, ordered, positions};
use crate::system::{Pc, System, Transition, TransitionId};
use crate::term::{Node, Sort, Substitution, Term};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use std::collections::BTreeSet;

pub(super) struct Shape<'a> {
    pub(super) system: &'a System,
    /// Each nest comes after those that lead to it.
    pub(super) nests: Vec<Nest>,
    /// The variables and inputs that index an array or bound a counter.
    pub(super) positions: BTreeSet<Term>,
    /// The variables that only ever offset an index, as the address of an array does.
    pub(super) bases: BTreeSet<Term>,
    /// The positions that only lemmas have a use for.
    pub(super) ghosts: BTreeSet<Term>,
    /// The arrays whose cells are compared for order, or with each other.
    pub(super) ordered: BTreeSet<Term>,
    /// What some loop or guard adds up, over `Cell`.
    pub(super) summands: Vec<Term>,
    pub(super) results: Vec<super::sums::Derived>,
    /// Tests of the variables that are only ever set to constants.
    pub(super) flags: Vec<Term>,
    /// The cells that the program names by constant indices, and so uses like scalars.
    fixed_cells: Vec<Term>,
    /// The constants that the program compares data with.
    pub(super) landmarks: Vec<i128>,
    pub(super) is_linear: bool,
}

/// Locations that reach each other: a loop with the loops inside it.
pub(super) struct Nest {
    pub(super) pcs: Vec<Pc>,
    pub(super) entries: Vec<TransitionId>,
    pub(super) inner: Vec<TransitionId>,
    pub(super) exits: Vec<TransitionId>,
    /// The variables that the nest assigns.
    pub(super) moving: BTreeSet<Term>,
    pub(super) counters: Vec<Counter>,
}

pub(super) struct Counter {
    pub(super) var: Term,
    pub(super) step: i128,
    /// The transition that always adds `step`; none if the counter sometimes stands still.
    pub(super) steady_on: Option<TransitionId>,
    pub(super) start: Option<Term>,
    /// Whether it starts afresh in each turn of an outer loop.
    restarts: bool,
    /// Values at which the loop stops.
    pub(super) limits: Vec<Term>,
}

impl<'a> Shape<'a> {
    pub(super) fn of(system: &'a System) -> Shape<'a> {
        let edges = system.transitions.iter().map(|t| (t.source.0 as u32, t.target.0 as u32));
        let components = kosaraju_scc(&DiGraph::<(), ()>::from_edges(edges));
        let pcs = |nodes: &Vec<_>| {
            BTreeSet::from_iter(nodes.iter().map(|n: &petgraph::graph::NodeIndex| Pc(n.index())))
        };
        let nests = components.iter().rev().map(pcs).filter(|pcs| !pcs.contains(&Pc::BAD));
        let nests: Vec<_> = nests.map(|pcs| Nest::new(system, pcs.into_iter().collect())).collect();
        let nonlinear = |term: Term| match term.node() {
            Node::Div(_, divisor) | Node::Mod(_, divisor) => divisor.as_int().is_none(),
            node => matches!(node, Node::Product(_)),
        };
        let is_linear =
            system.transitions.iter().flat_map(terms).all(|t| t.find_all(nonlinear).is_empty());
        let mut positions = positions(system, &nests);
        let landmarks = landmarks(system, &positions);
        let bases = bases(system, &nests);
        positions.retain(|var| !bases.contains(var));
        let ghosts = ghosts(system);
        positions.extend(&ghosts);
        let stated = super::sums::stated(system).into_iter().map(|total| total.0);
        Shape {
            system,
            summands: super::distinct(
                nests.iter().flat_map(|nest| super::sums::summands(system, nest)).chain(stated),
            ),
            results: nests.iter().flat_map(|nest| super::sums::results(system, nest)).collect(),
            flags: flags(system),
            nests,
            positions,
            bases,
            ghosts,
            ordered: ordered(system),
            fixed_cells: fixed_cells(system),
            landmarks,
            is_linear,
        }
    }

    /// The values that each counter runs through, from start to stop.
    pub(super) fn spans(&self) -> impl Iterator<Item = (Term, Term)> {
        let counters = self.nests.iter().flat_map(|nest| &nest.counters);
        counters.filter_map(|c| Some(c.range(c.start?, c.limits.first().copied().unwrap_or(c.var))))
    }

    /// Whether some inner loop starts or stops at the counter of an outer one.
    pub(super) fn is_triangular(&self) -> bool {
        self.nests.iter().filter(|nest| nest.pcs.len() > 1).any(|nest| {
            let mut ends = nest.counters.iter().flat_map(|c| c.limits.iter().chain(&c.start));
            ends.any(|&end| nest.moves(end))
        })
    }

    /// The most loops in one nest.
    pub(super) fn depth(&self) -> usize {
        self.nests.iter().map(|nest| nest.pcs.len()).max().unwrap_or(0)
    }

    /// Whether `term` can be said at `pc`.
    pub(super) fn knows(&self, pc: Pc, term: Term) -> bool {
        term.vars().iter().all(|var| !var.is_ground() || self.system[pc].vars.contains(var))
    }

    /// The integer variables of `pc`, and the cells that serve as such.
    pub(super) fn quantities(&self, pc: Pc) -> impl Iterator<Item = Term> {
        let cells = self.fixed_cells.iter().copied().filter(move |&cell| self.knows(pc, cell));
        self.scalars(pc).chain(cells.take(super::tuning::MAX_FIXED_CELLS))
    }

    /// Whether no loop changes `term`.
    pub(super) fn is_constant(&self, term: Term) -> bool {
        self.nests.iter().all(|nest| !nest.moves(term))
    }

    pub(super) fn scalars(&self, pc: Pc) -> impl Iterator<Item = Term> {
        self.system[pc].vars.iter().copied().filter(|var| var.sort() == Sort::Int)
    }
}

/// The guard and the updates.
pub(super) fn terms(transition: &Transition) -> impl Iterator<Item = Term> {
    transition.updates.iter().copied().chain([transition.guard])
}

pub(super) fn assignments<'a>(
    system: &'a System,
    transition: &'a Transition,
) -> impl Iterator<Item = (Term, Term)> + Clone {
    system[transition.target].vars.iter().copied().zip(transition.updates.iter().copied())
}

/// The indices of each cell that an array's update may write.
pub(super) fn written_cells(update: Term) -> Vec<Vec<Term>> {
    let mut cells = Vec::new();
    update.walk(|term| {
        match *term.node() {
            Node::Store(..) if term.sort() != update.sort() => return false,
            Node::Store(_, at, row) if row.sort().is_array() => {
                cells.extend(written_cells(row).into_iter().map(|rest| [vec![at], rest].concat()));
            }
            Node::Store(_, at, _) => cells.push(vec![at]),
            _ => {}
        }
        term.sort().is_array()
    });
    cells
}

/// What `update` adds to `var`, which may depend on a condition.
pub(super) fn increment(var: Term, update: Term) -> Option<Term> {
    let is_branch =
        |&&(atom, _): &&(Term, i128)| matches!(atom.node(), Node::Ite(..)) && atom.contains(var);
    let change =
        match update.linear().parts.iter().find(is_branch).map(|part| (part.0, part.0.node())) {
            Some((atom, &Node::Ite(test, a, b)))
                if update.size() <= super::tuning::MAX_TERM_SIZE =>
            {
                let case = |branch| increment(var, update.replace(atom, branch));
                return Some(test.ite(case(a)?, case(b)?));
            }
            _ => update - var,
        };
    (!change.contains(var)).then_some(change)
}

/// Restates what was known before `transition` in the variables after it, other than `except`,
/// leaning on the `moving` ones last. What it cannot restate comes out unknown everywhere.
pub(super) fn forward(
    system: &System,
    transition: &Transition,
    moving: &BTreeSet<Term>,
    except: Option<Term>,
) -> Substitution {
    let mut pairs: Vec<_> =
        assignments(system, transition).filter(|p| Some(p.0) != except).collect();
    pairs.sort_by_key(|&(var, update)| (var != update, moving.contains(&var), !update.is_var()));
    let mut solved: Vec<(Term, Term)> = Vec::new();
    for (var, update) in pairs {
        let is_solved = |atom: &Term| solved.iter().any(|pair| pair.0 == *atom);
        if var.sort() != Sort::Int {
            solved.extend((!is_solved(&update)).then_some((update, var)));
            continue;
        }
        let sum = update.linear();
        let (known, open): (Vec<_>, Vec<_>) =
            sum.parts.into_iter().partition(|part| is_solved(&part.0));
        if let [(atom, sign @ (1 | -1))] = open[..] {
            let rest = Substitution::from_iter(solved.iter().copied()).apply(Term::sum(known));
            solved.push((atom, (var - rest - sum.constant) * sign));
        }
    }
    let before = system[transition.source].vars.iter().chain(&transition.inputs);
    let lost = before.filter(|&&var| solved.iter().all(|pair| pair.0 != var)).enumerate();
    let lost: Vec<_> =
        lost.map(|(place, &var)| (var, Term::var(&format!("#lost{place}"), var.sort()))).collect();
    solved.into_iter().filter(|pair| !pair.0.vars().is_empty()).chain(lost).collect()
}

impl Nest {
    fn new(system: &System, pcs: Vec<Pc>) -> Nest {
        let having = |source, target| {
            let wanted = |t: &Transition| {
                (pcs.contains(&t.source), pcs.contains(&t.target)) == (source, target)
            };
            system.steps().filter(|step| wanted(step.1)).map(|step| step.0).collect::<Vec<_>>()
        };
        let (entries, inner, exits) =
            (having(false, true), having(true, true), having(true, false));
        let assigned = inner.iter().flat_map(|&id| assignments(system, &system[id]));
        let moving = assigned.filter(|(var, update)| var != update).map(|pair| pair.0).collect();
        let mut nest = Nest { pcs, entries, inner, exits, moving, counters: Vec::new() };
        nest.counters = nest.moving.iter().filter_map(|&var| nest.counter(system, var)).collect();
        for place in 0..nest.counters.len() {
            nest.counters[place].limits = nest.limits(system, &nest.counters[place]);
        }
        nest
    }

    fn counter(&self, system: &System, var: Term) -> Option<Counter> {
        let update =
            |id: TransitionId| assignments(system, &system[id]).find(|p| p.0 == var).map(|p| p.1);
        let stepping = |&id: &TransitionId| {
            let change = increment(var, update(id).filter(|_| var.sort() == Sort::Int)?)?;
            let mut branch = change;
            while let &Node::Ite(_, a, b) = branch.node() {
                branch = if a.as_int() == Some(0) { b } else { a };
            }
            Some((branch.as_int().filter(|&step| step != 0)?, (branch == change).then_some(id)))
        };
        let (step, steady_on) = self.inner.iter().find_map(stepping)?;
        let restarts = self.inner.iter().filter_map(|&id| update(id)).any(|new| !new.contains(var));
        let start = self.start_of(system, var);
        Some(Counter { var, step, steady_on, start, restarts, limits: Vec::new() })
    }

    /// The value with which `var` enters its loop.
    pub(super) fn start_of(&self, system: &System, var: Term) -> Option<Term> {
        let starting = |&id: &TransitionId| {
            let (transition, is_inner) = (&system[id], self.inner.contains(&id));
            let (_, update) = assignments(system, transition)
                .find(|&(set, update)| set == var && !(is_inner && update.contains(var)))?;
            let start = forward(system, transition, &self.moving, Some(var)).apply(update);
            let stays = |v: &Term| is_inner || !self.moving.contains(v);
            let is_known = |v: &Term| system[transition.target].vars.contains(v) && stays(v);
            start.vars().iter().all(is_known).then_some(start)
        };
        self.inner.iter().chain(&self.entries).find_map(starting)
    }

    fn limits(&self, system: &System, counter: &Counter) -> Vec<Term> {
        let mut lockstep = self.lockstep(counter);
        let limit = |test: Term| match *test.node() {
            Node::AtMostZero(difference) => {
                let (coefficient, rest) = difference.split(counter.var);
                let sign = counter.step.signum();
                let last = (-rest).div_euclid(Term::int(coefficient.abs())) * sign;
                (coefficient.signum() == sign).then(|| last + sign)
            }
            Node::Not(stop) => match stop.node() {
                Node::IsZero(difference) => difference.solve_for(counter.var),
                _ => None,
            },
            _ => None,
        };
        // In `j < n - i`, an inner loop's condition, `i` is part of the limit and has none.
        let own_tests = |&id: &TransitionId| {
            let changed: Vec<_> = assignments(system, &system[id])
                .filter(|(var, update)| var != update && update.contains(*var))
                .map(|pair| pair.0)
                .collect();
            let mut tests = system[id].guard.ground_part().conjuncts();
            tests.retain(|test| {
                changed.contains(&counter.var)
                    || !changed.iter().any(|&var| test.contains(var) && var.sort() == Sort::Int)
            });
            tests
        };
        let tests = self.inner.iter().flat_map(own_tests);
        let tests = tests.flat_map(|test| [test, lockstep.apply(test)]);
        let plain = |limit: &Term| !limit.contains(counter.var) && limit.reads().is_empty();
        super::distinct(tests.filter_map(limit).filter(plain))
    }

    /// Writes the counters that step together with `leader` in terms of it.
    pub(super) fn lockstep(&self, leader: &Counter) -> Substitution {
        let follow = |other: &Counter| {
            leader.steady_on.filter(|_| {
                (other.steady_on, other.restarts) == (leader.steady_on, leader.restarts)
            })?;
            let moved = (leader.var - leader.start?) * other.step;
            (other.step % leader.step == 0)
                .then_some((other.var, other.start? + moved.div_euclid(Term::int(leader.step))))
        };
        self.counters.iter().filter_map(follow).collect()
    }

    pub(super) fn moves(&self, term: Term) -> bool {
        term.vars().iter().any(|var| self.moving.contains(var))
    }

    pub(super) fn counter_of(&self, var: Term) -> Option<&Counter> {
        self.counters.iter().find(|counter| counter.var == var)
    }

    /// The transitions that start in the nest.
    pub(super) fn outgoing(&self) -> impl Iterator<Item = TransitionId> {
        self.inner.iter().chain(&self.exits).copied()
    }
}

impl Counter {
    /// The values from `from`, inclusive, to `to`, exclusive, in the counter's direction,
    /// as a half-open range.
    pub(super) fn range(&self, from: Term, to: Term) -> (Term, Term) {
        if self.step > 0 { (from, to) } else { (to + 1, from + 1) }
    }
}

/// The integer variables of `term` that are not under a read or in a condition.
pub(super) fn summands(term: Term) -> Vec<Term> {
    let mut found = Vec::new();
    term.walk(|part| {
        found.extend((part.is_var() && part.sort() == Sort::Int).then_some(part));
        part.sort() == Sort::Int && !matches!(part.node(), Node::Select(..))
    });
    found
}
