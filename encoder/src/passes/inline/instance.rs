//! The copies, for one call, of a function's objects, loops and instructions.

use std::sync::Arc;

use frontend::cfg::{BindingId, InputKind, Loop, LoopId, Site};
use frontend::graph::{Op, Source};
use frontend::typed::{
    Assigns, Atom, BlockId, Cells, Declaration, Grant, InstantId, Length, Locations, Object,
    ObjectId, Place, Pointer, Storage, Term, Type,
};

use super::{Frame, Inliner};

impl Inliner<'_> {
    pub(super) fn object(&mut self, id: ObjectId) -> ObjectId {
        if let Some(&copy) = self.frame.objects.get(&id).or_else(|| self.statics.get(&id)) {
            return copy;
        }
        let copy = self.blank(id);
        if self.statics.contains_key(&id) {
            self.initialise(id);
        }
        copy
    }

    /// A new object like one of the program's, with no value yet.
    pub(super) fn blank(&mut self, id: ObjectId) -> ObjectId {
        let original = &self.program.symbols.objects[id];
        let storage = match original.storage {
            Storage::Automatic(block) => Storage::Automatic(self.block(block)),
            Storage::Stack(block) => Storage::Stack(self.block(block)),
            other => other,
        };
        let (ty, span) = (self.ty(&original.ty), self.frame.library_call.unwrap_or(original.span));
        let is_static = matches!(storage, Storage::Static | Storage::Literal);
        let first = original.first.as_ref().map(|first| self.length(first));
        let copy = self.add_object(Object { ty, span, storage, first, ..original.clone() });
        if is_static {
            self.result.owners[copy] = None;
            self.statics.insert(id, copy);
        } else {
            self.frame.objects.insert(id, copy);
        }
        copy
    }

    pub(super) fn add_object(&mut self, object: Object) -> ObjectId {
        self.result.owners.push(self.frame.call);
        self.result.symbols.objects.push(object)
    }

    /// Adds what gives a static object its first value to what runs before the entry function.
    fn initialise(&mut self, id: ObjectId) {
        let Some(initialiser) = self.program.initialisers.get(&id) else { return };
        let (start, object) = (self.node(), &self.program.symbols.objects[id]);
        let span = object.span;
        if self.has_any_caller && object.is_named() && !object.is_constant {
            let (end, site) = (self.node(), Site { span, call: None, within: None });
            let store =
                Op::Store(Place::Object(self.statics[&id]), Source::Arbitrary(InputKind::Global));
            self.edge(start, end, store, site, true.into());
            return self.prologue.push((start, Some(end)));
        }
        let (at, effects, forks) = (self.at.replace(start), self.effects, self.forks);
        let copied = initialiser.as_ref().map_err(Clone::clone).and_then(|(graph, region)| {
            let frame = Frame {
                library_call: self.frame.library_call.filter(|_| span == Default::default()),
                ..Frame::new(graph)
            };
            self.within(frame, span, |this| this.walk(*region))
        });
        self.error = self.error.take().or(copied.err());
        self.prologue.push((start, self.at));
        (self.at, self.effects, self.forks) = (at, effects, forks);
    }

    pub(super) fn block(&mut self, id: BlockId) -> BlockId {
        if let Some(&copy) = self.frame.blocks.get(&id) {
            return copy;
        }
        let outer = self.program.symbols.blocks[id].map(|outer| self.block(outer));
        let copy = self.result.symbols.blocks.push(outer.or(self.frame.block));
        self.frame.blocks.insert(id, copy);
        copy
    }

    pub(super) fn site(&mut self, site: Site) -> Site {
        let within = site.within.map(|id| self.cycle(id)).or(self.frame.within);
        Site { span: self.frame.library_call.unwrap_or(site.span), call: self.frame.call, within }
    }

    /// The copy has no head until a run turns out to come back to it.
    fn cycle(&mut self, id: LoopId) -> LoopId {
        if let Some(&copy) = self.frame.loops.get(&id) {
            return copy;
        }
        let (original, block) = &self.frame.graph.loops[id];
        let (site, scope) = (self.site(original.site), self.scope(original.scope));
        let copy = self.add_loop(Loop { head: None, site, scope, ..original.clone() }, *block);
        self.frame.loops.insert(id, copy);
        copy
    }

    pub(super) fn add_loop(&mut self, copy: Loop, block: BlockId) -> LoopId {
        let block = self.block(block);
        self.result.surroundings.push(block);
        self.result.outline.loops.push(copy)
    }

    /// A parameter that stands for a variable of the caller is another name for that.
    pub(super) fn scope(&mut self, last: Option<BindingId>) -> Option<BindingId> {
        let (declarations, last) = (
            &self.program.symbols.declarations,
            last.filter(|_| self.frame.library_call.is_none()),
        );
        let chain = std::iter::successors(last, |&id| declarations[id].previous);
        let new: Vec<_> = chain.take_while(|id| !self.frame.bindings.contains_key(id)).collect();
        for id in new.into_iter().rev() {
            let Declaration { identifier, object, previous } = &declarations[id];
            let own = self.object(*object);
            let object = match self.value_of(own) {
                Some(Term::Read(Atom::Load(Place::Object(original), _))) => *original,
                _ => own,
            };
            let previous = previous.map(|previous| self.frame.bindings[&previous]);
            let copy = Declaration { identifier: identifier.clone(), object, previous };
            self.frame.bindings.insert(id, self.result.symbols.declarations.push(copy));
        }
        last.map(|last| self.frame.bindings[&last])
    }

    fn instant(&mut self, id: InstantId) -> InstantId {
        *self.frame.instants.entry(id).or_insert_with(|| {
            self.result.instants.push(self.frame.call);
            self.result.symbols.instants.push(self.program.symbols.instants[id].clone())
        })
    }

    /// What a copy of an object holds whenever it is read, if that is known.
    pub(super) fn value_of(&self, copy: ObjectId) -> Option<&Term> {
        self.known.get(&copy)?.as_ref()
    }

    pub(super) fn length_of(&self, copy: ObjectId) -> Length {
        self.value_of(copy)
            .and_then(|value| value.as_length(|_| true))
            .unwrap_or(Length::Read(copy))
    }

    fn length(&mut self, length: &Length) -> Length {
        length.substitute(&mut |object| {
            let copy = self.object(*object);
            self.length_of(copy)
        })
    }

    fn ty(&mut self, ty: &Type) -> Type {
        ty.map_lengths(&mut |length| self.length(length))
    }

    fn shared_type(&mut self, ty: &Arc<Type>) -> Arc<Type> {
        if ty.has_variable_length() { self.ty(ty).into() } else { ty.clone() }
    }

    /// Whether a place holds at every instant what it holds now.
    fn is_fixed(&self, copy: &Place) -> bool {
        matches!(copy, Place::Object(object) if self.result.symbols.objects[*object].is_fixed())
    }

    pub(super) fn term(&mut self, term: &Term) -> Term {
        term.substitute(&mut |atom| match atom {
            Atom::Load(place, ty) | Atom::Past(_, place, ty) => match (self.place(place), atom) {
                (Place::Object(object), _) if self.value_of(object).is_some() => {
                    self.value_of(object).cloned().unwrap_or(Term::Const(0))
                }
                (place, Atom::Past(instant, ..)) if !self.is_fixed(&place) => {
                    Term::Read(Atom::Past(self.instant(*instant), place, *ty))
                }
                (place, _) => place.load(*ty),
            },
            Atom::Compare(op, a, b) => self.pointer(a).compare(*op, self.pointer(b)),
            Atom::Difference(a, b, ty) => Term::Read(Atom::Difference(
                self.pointer(a).into(),
                self.pointer(b).into(),
                self.shared_type(ty),
            )),
            Atom::Valid { cells, writes, instant } => {
                let (cells, instant) =
                    (self.cells(cells).into(), instant.map(|own| self.instant(own)));
                Term::Read(Atom::Valid { cells, writes: *writes, instant })
            }
            Atom::Proved(lemma) => Term::Read(Atom::Proved(*lemma)),
            Atom::Separated(both) => Term::Read(Atom::Separated(self.both(both))),
        })
    }

    fn cells(&mut self, Cells { base, element, first, end }: &Cells) -> Cells {
        let (base, element) = (self.pointer(base), self.shared_type(element));
        Cells { base, element, first: self.term(first), end: self.term(end) }
    }

    fn both(&mut self, both: &[Cells; 2]) -> Arc<[Cells; 2]> {
        both.each_ref().map(|own| self.cells(own)).into()
    }

    pub(super) fn place(&mut self, place: &Place) -> Place {
        match place {
            Place::Object(object) => Place::Object(self.object(*object)),
            Place::Deref(pointer, ty) => {
                Place::Deref(self.pointer(pointer).into(), self.shared_type(ty))
            }
            Place::Field(record, position) => self.place(record).field(*position),
            Place::Index(array, index) => self.place(array).index(self.term(index)),
        }
    }

    fn pointer(&mut self, pointer: &Pointer) -> Pointer {
        match pointer {
            Pointer::Null | Pointer::Foreign | Pointer::Function(_) => pointer.clone(),
            Pointer::Address(place) => Pointer::Address(self.place(place)),
            Pointer::Block(object) => Pointer::Block(self.object(*object)),
            Pointer::Resized(old) => Pointer::Resized(self.pointer(old).into()),
            Pointer::Start(inner) => Pointer::Start(self.pointer(inner).into()),
            Pointer::Load(place) => Pointer::Load(self.place(place)),
            Pointer::Past(instant, place) => match self.place(place) {
                place if self.is_fixed(&place) => Pointer::Load(place),
                place => Pointer::Past(self.instant(*instant), place),
            },
            Pointer::Offset(base, count, element) => {
                self.pointer(base).offset(self.term(count), self.shared_type(element))
            }
            Pointer::Select(condition, a, b) => {
                Pointer::select(self.term(condition), self.pointer(a), self.pointer(b))
            }
        }
    }

    pub(super) fn source(&mut self, source: &Source) -> Source {
        match source {
            Source::Int(term, ty) => Source::Int(self.term(term), *ty),
            Source::Pointer(pointer) => Source::Pointer(self.pointer(pointer)),
            Source::Copy(place) => Source::Copy(self.place(place)),
            Source::Rows(rows) => Source::Rows(self.object(*rows)),
            Source::Outside(array, kind) => Source::Outside(self.object(*array), kind.clone()),
            Source::Opaque | Source::Zero | Source::Arbitrary(_) => source.clone(),
        }
    }

    fn locations(&mut self, Locations { ranges, place, ty }: &Locations) -> Locations {
        let ranges = ranges.iter().map(|range| range.map(|limit| self.term(limit))).collect();
        Locations { ranges, place: self.place(place), ty: self.ty(ty) }
    }

    pub(super) fn op(&mut self, op: &Op) -> Op {
        match op {
            Op::Skip => Op::Skip,
            Op::Branch(condition, truth) => Op::Branch(self.term(condition), *truth),
            Op::Assume(condition) => Op::Assume(self.term(condition)),
            Op::Check(kind, holds, why) => {
                Op::Check(*kind, self.term(holds), why.map(|term| self.term(term)))
            }
            Op::Access(place, mode, mentions) => {
                let mentions =
                    mentions.iter().map(|(name, term)| (name.clone(), self.term(term))).collect();
                Op::Access(self.place(place), *mode, mentions)
            }
            &Op::Inspect { ref formula, is_assumed } => {
                Op::Inspect { formula: self.term(formula), is_assumed }
            }
            Op::Grant(Grant { ranges, cells, writes }, since) => {
                let ranges = ranges.iter().map(|own| own.map(|limit| self.term(limit))).collect();
                let grant = Grant { ranges, cells: self.cells(cells), writes: *writes };
                Op::Grant(grant, self.instant(*since))
            }
            Op::Part(both, since) => Op::Part(self.both(both), self.instant(*since)),
            Op::Remember(instant) => Op::Remember(self.instant(*instant)),
            Op::Keep(Assigns { span, since, applies, listed }, keeper) => {
                let (since, applies) = (self.instant(*since), self.term(applies));
                let listed = listed.iter().map(|own| self.locations(own)).collect();
                Op::Keep(Assigns { span: *span, since, applies, listed }, *keeper)
            }
            Op::Forget(locations, kind) => Op::Forget(self.locations(locations), kind.clone()),
            Op::Print(string, precision) => Op::Print(self.pointer(string), self.term(precision)),
            Op::Audit(result) => Op::Audit(result.map(|own| self.object(own))),
            Op::Relate { left, right, relation } => Op::Relate {
                left: self.pointer(left),
                right: self.pointer(right),
                relation: *relation,
            },
            Op::Store(place, source) => Op::Store(self.place(place), self.source(source)),
            Op::Allocate { object, bytes, zeroed, replaced } => {
                let (bytes, replaced) =
                    (self.term(bytes), replaced.as_ref().map(|own| self.place(own)));
                Op::Allocate { object: self.object(*object), bytes, zeroed: *zeroed, replaced }
            }
            Op::Resize(block, bytes) => Op::Resize(self.pointer(block), self.term(bytes)),
            Op::Free(block) => Op::Free(self.pointer(block)),
            Op::End(object) => Op::End(self.object(*object)),
            Op::Clobber { pointer, reach, kind } => {
                Op::Clobber { pointer: self.pointer(pointer), reach: *reach, kind: kind.clone() }
            }
            Op::SetBytes { to, value, bytes } => Op::SetBytes {
                to: self.pointer(to),
                value: self.term(value),
                bytes: self.term(bytes),
            },
            Op::MoveBytes { to, from, bytes } => Op::MoveBytes {
                to: self.pointer(to),
                from: self.pointer(from),
                bytes: self.term(bytes),
            },
            Op::CompareBytes { result, left, right, bytes } => {
                let (left, right) = (self.pointer(left), self.pointer(right));
                Op::CompareBytes {
                    result: self.object(*result),
                    left,
                    right,
                    bytes: self.term(bytes),
                }
            }
        }
    }
}
