//! A system as guessing sees it: its nests of loops, and the roles of its variables.

use super::accumulators;
use super::nest::Nest;
use super::reductions::Fold;
use super::roles::{
    bases, fixed_cells, flags, ghosts, held_cells, landmarks, ordered, positions, trees,
};
use super::transitions::terms;
use crate::system::{Pc, System};
use crate::term::{Node, Sort, Term};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use std::collections::BTreeSet;

pub(super) struct Shape<'a> {
    pub(super) system: &'a System,
    /// Each nest comes after those that lead to it.
    pub(super) nests: Vec<Nest>,
    /// The variables that some loop changes.
    moving: BTreeSet<Term>,
    spans: Vec<(Term, Term)>,
    /// The variables and inputs that index an array or bound a counter.
    pub(super) positions: BTreeSet<Term>,
    /// The variables that only ever offset an index, as the address of an array does.
    pub(super) bases: BTreeSet<Term>,
    /// The positions that only lemmas have a use for.
    pub(super) ghosts: BTreeSet<Term>,
    ghost_arrays: BTreeSet<Term>,
    /// The arrays whose cells are compared for order, or with each other.
    pub(super) ordered: BTreeSet<Term>,
    /// What some loop or guard adds up, over `Cell`.
    pub(super) summands: Vec<Term>,
    pub(super) folds: Vec<Fold>,
    pub(super) histograms: Vec<Term>,
    pub(super) rows: Vec<accumulators::Row>,
    pub(super) results: Vec<accumulators::Derived>,
    /// Tests of the variables that are only ever set to constants.
    pub(super) flags: Vec<Term>,
    /// The cells that the program names by constant indices, and so uses like scalars.
    fixed_cells: Vec<Term>,
    /// The cells that a loop writes again and again, and so uses like scalars, each with that loop.
    held_cells: Vec<(Pc, Term)>,
    /// The arrays that may hold a tree, each with the number of a node's children.
    pub(super) trees: Vec<(Term, i128)>,
    /// The constants that the program compares data with.
    pub(super) landmarks: Vec<i128>,
    pub(super) is_linear: bool,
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
        let (ghost_arrays, ghosts): (BTreeSet<_>, BTreeSet<_>) =
            ghosts(system).into_iter().partition(|var| var.sort().is_array());
        positions.extend(&ghosts);
        let stated = accumulators::stated(system).into_iter().map(|summation| summation.0);
        let histograms = accumulators::histograms(system);
        let stated = stated.chain(histograms.iter().copied());
        let counters = nests.iter().flat_map(|nest| &nest.counters);
        let spans = counters
            .filter_map(|c| Some(c.range(c.start?, c.limits.first().copied().unwrap_or(c.var))));
        Shape {
            system,
            moving: nests.iter().flat_map(|nest| &nest.moving).copied().collect(),
            spans: super::distinct(spans),
            summands: super::distinct(
                nests.iter().flat_map(|nest| accumulators::summands(system, nest)).chain(stated),
            ),
            folds: nests.iter().flat_map(|nest| Fold::all(system, nest)).collect(),
            histograms,
            rows: nests.iter().flat_map(|nest| accumulators::rows(system, nest)).collect(),
            results: nests.iter().flat_map(|nest| accumulators::results(system, nest)).collect(),
            flags: flags(system),
            held_cells: held_cells(system),
            trees: trees(system),
            nests,
            positions,
            bases,
            ghosts,
            ghost_arrays,
            ordered: ordered(system),
            fixed_cells: fixed_cells(system),
            landmarks,
            is_linear,
        }
    }

    /// The values that each counter runs through, from start to stop.
    pub(super) fn spans(&self) -> impl Iterator<Item = (Term, Term)> {
        self.spans.iter().copied()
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
        let held = self.held_cells.iter().filter(move |held| held.0 == pc).map(|held| held.1);
        let cells = held.chain(self.fixed_cells.iter().copied());
        let cells = cells.filter(move |&cell| self.knows(pc, cell));
        self.scalars(pc).chain(cells.take(super::tuning::MAX_FIXED_CELLS))
    }

    pub(super) fn has_ghost_array(&self, term: Term) -> bool {
        self.ghost_arrays.iter().any(|&ghost| term.contains(ghost))
    }

    /// Whether no loop changes `term`.
    pub(super) fn is_constant(&self, term: Term) -> bool {
        term.vars().iter().all(|var| !self.moving.contains(var))
    }

    pub(super) fn scalars(&self, pc: Pc) -> impl Iterator<Item = Term> {
        self.system[pc].vars.iter().copied().filter(|var| var.sort() == Sort::Int)
    }
}
