//! Copying the live part of a region, with what is known of the fixed objects filled in.

use std::collections::BTreeMap;

use frontend::Result;
use frontend::cfg::{CheckKind, EdgeId, InputKind, IntType, NodeId, Site};
use frontend::graph::{Action, Op, Region, Source};
use frontend::typed::{Naming, Object, ObjectId, Place, Storage, Term, Type};
use petgraph::Direction::Incoming;
use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Inliner;

/// Runs that have got to a node of the original.
struct Arrival {
    at: NodeId,
    site: Site,
    starts_turn: bool,
}

impl Inliner<'_> {
    /// Goes through the nodes in their order. So it has seen all the writes to a fixed object by
    /// the time that it meets a read.
    pub(super) fn walk(&mut self, region: Region) -> Result<()> {
        let graph = &self.frame.graph.edges;
        let site = Site { span: Default::default(), call: None, within: None };
        let first =
            self.at.take().map(|at| (region.entry, vec![Arrival { at, site, starts_turn: false }]));
        let mut pending = BTreeMap::from_iter(first);
        let (mut joints, mut copied, mut end) = (FxHashMap::default(), FxHashSet::default(), None);
        while let Some((node, arrivals)) = pending.pop_first() {
            self.at = arrivals.first().map(|only| only.at);
            if graph.edges_directed(node, Incoming).nth(1).is_some() {
                let joint = *joints.entry(node).or_insert_with(|| self.node());
                arrivals.into_iter().for_each(|arrival| self.arrive(arrival, joint));
                self.at = Some(joint);
            }
            if !copied.insert(node) {
                continue;
            }
            let (from, mut exits) = (self.at, graph.edges(node).collect::<Vec<_>>());
            end = if node == region.exit { from } else { end };
            while let Some(edge) = exits.pop() {
                let site = self.site(edge.weight().site);
                self.at = from;
                self.copy(edge.id(), site)?;
                self.spend(site.span)?;
                if let Some(at) = self.at {
                    let arrival = Arrival { at, site, starts_turn: edge.target() <= node };
                    pending.entry(edge.target()).or_insert_with(Vec::new).push(arrival);
                }
            }
        }
        let nodes = (region.entry.index()..region.exit.index()).map(NodeId::new);
        for edge in nodes.filter(|node| !copied.contains(node)).flat_map(|node| graph.edges(node)) {
            self.work += 1;
            if let Action::Do(Op::Check(CheckKind::Assert, ..)) = edge.weight().action {
                let site = self.site(edge.weight().site);
                self.result.dead_assertions.push(site);
            }
        }
        self.at = end;
        Ok(())
    }

    fn arrive(&mut self, Arrival { at, site, starts_turn }: Arrival, joint: NodeId) {
        self.edge(at, joint, Op::Skip, site, true.into());
        if let Some(id) = site.within.filter(|_| starts_turn) {
            self.result.outline.loops[id].head = Some(joint);
        }
    }

    fn copy(&mut self, edge: EdgeId, site: Site) -> Result<()> {
        let instruction = &self.frame.graph.edges[edge];
        match &instruction.action {
            Action::Secondary(_) if self.options.omits_secondary => {}
            Action::Do(op) | Action::Secondary(op) => {
                let (op, guard) = (self.op(op), self.term(&instruction.guard));
                self.add(op, site, guard);
            }
            Action::Call(call) => self.call(call, edge, site)?,
            Action::Exit => self.exit(site),
            Action::Assumption(assumption) => self.take_for_granted(assumption),
            Action::Warning(warning) => {
                let warnings = &mut self.result.outline.warnings;
                if warnings.iter().all(|own| own.message != warning.message) {
                    warnings.push(warning.clone());
                }
            }
        }
        Ok(())
    }

    /// Adds an instruction, unless constants decide it.
    pub(super) fn add(&mut self, op: Op, site: Site, guard: Term) {
        let mut goes_on = true;
        match &op {
            Op::Skip => return,
            Op::Branch(Term::Const(value), truth) => {
                self.at = self.at.filter(|_| (*value != 0) == *truth);
                return;
            }
            Op::Branch(..) => self.forks += 1,
            Op::Check(_, Term::Const(0), _) => goes_on = guard.constant() != Some(1),
            Op::Check(kind, Term::Const(_), _) if *kind != CheckKind::Assert => return,
            Op::CompareBytes { result, .. } => _ = self.known.insert(*result, None),
            Op::Store(Place::Object(object), source) if !self.note_write(*object, source) => return,
            _ => {}
        }
        self.effects += usize::from(!self.is_local(&op));
        self.emit_guarded(op, site, guard);
        self.at = self.at.filter(|_| goes_on);
    }

    /// A new temporary that an input makes true or false.
    pub(super) fn choice(&mut self, kind: InputKind, storage: Storage, site: Site) -> ObjectId {
        let choice =
            self.add_object(Object::new(Naming::Temporary, Type::Bool, storage, site.span));
        self.add(Op::Store(Place::Object(choice), Source::Arbitrary(kind)), site, true.into());
        choice
    }

    /// Adds a way that runs take for good if a choice is true.
    pub(super) fn branch_off(
        &mut self,
        choice: ObjectId,
        site: Site,
        way: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let (is_taken, before) = (Place::Object(choice).load(IntType::BOOL), self.at);
        self.add(Op::Branch(is_taken.clone(), true), site, true.into());
        way(self)?;
        self.at = before;
        self.add(Op::Branch(is_taken, false), site, true.into());
        Ok(())
    }

    /// Learns what a fixed object holds. Says whether the write is still needed.
    fn note_write(&mut self, id: ObjectId, source: &Source) -> bool {
        let objects = &self.result.symbols.objects;
        let is_length = matches!(objects[id].name, Naming::LengthOf(_));
        let value = match source {
            _ if !objects[id].is_fixed() || objects[id].ty.number().is_none() => return true,
            Source::Zero => Some(Term::Const(0)),
            Source::Int(value @ Term::Const(_), _) => Some(value.clone()),
            Source::Int(value, _) if is_length => {
                value.as_length(|own| objects[own].is_fixed()).map(|_| value.clone())
            }
            _ => None,
        };
        let known = self.known.entry(id).or_insert(value.clone());
        known.take_if(|earlier| Some(&*earlier) != value.as_ref());
        !(is_length && known.is_some())
    }

    /// Whether an instruction leaves no trace once the current function has returned.
    fn is_local(&self, op: &Op) -> bool {
        match op {
            Op::Store(_, Source::Arbitrary(kind)) if *kind != InputKind::Uninitialised => false,
            Op::Store(place, _) => place.variable().is_some_and(|object| {
                matches!(self.result.symbols.objects[object].storage, Storage::Automatic(_))
            }),
            Op::Skip | Op::End(_) | Op::Remember(_) => true,
            _ => false,
        }
    }
}
