//! Pointers that count bytes from the start of their object, as after a cast to `char *`.

use frontend::cfg::{CheckKind, ClauseKind, CompareOp, Explanation, Expr, IntType};
use frontend::graph::Mode;
use frontend::typed::Type;

use super::access::Requirement;
use super::pieces::{AMBIGUOUS, Piece, covers, decoded, encoded, is_ambiguous};
use super::referents::{Referent, any};
use super::slots::SlotId;
use super::target::{Target, Unknown};
use super::{Fact, Resolver};

const NO_NUMBER: &str = "using the bytes of a pointer, a union or padding";

impl Resolver {
    /// Whether numbers may be used bit by bit. That would hide what is listed by `assigns`, and what
    /// has been initialised.
    pub(super) fn allows_punning(&self) -> bool {
        let lists_writes = |kind| matches!(kind, ClauseKind::Assigns | ClauseKind::LoopAssigns);
        !self.options.is_modular
            && !self.tracks_writes()
            && !self.cfg.clauses.iter().any(|own| lists_writes(own.kind))
    }

    /// The same address as an offset into its object, if that has a known layout.
    pub(super) fn in_bytes(&mut self, referent: &Referent) -> Option<Referent> {
        let root = self.slots.root_of(referent.target.slot()?);
        let is_untyped =
            matches!(&self.slots[root].ty, Type::Array(element, _) if **element == Type::Void);
        if is_untyped || self.options.is_modular || self.first_index(root).constant() != Some(0) {
            return None;
        }
        let (stray, indices) =
            (self.address(referent), referent.indices[..self.slots[root].rank].to_vec());
        Some(Referent {
            target: Target::Bytes { root, count: 1 },
            indices,
            stray,
            ..referent.clone()
        })
    }

    /// What has a type at an offset into an object, or else the bytes there as a number.
    pub(super) fn locate(&mut self, bytes: Referent, ty: &Type) -> Vec<Referent> {
        let Target::Bytes { root, .. } = bytes.target else { return vec![bytes] };
        let whole = Referent { target: Target::Slot(root), stray: Expr::Const(0), ..bytes.clone() };
        let mut found = Vec::new();
        if !ty.is_character() {
            self.find(whole, bytes.stray.clone(), ty, &mut found);
        }
        let is_found = any(found.iter().map(|own| own.when.clone()));
        let count = ty.number().filter(|own| own.range().is_some() && *ty != Type::Bool);
        let count = count.and_then(IntType::bits).map(|bits| bits / 8);
        let target = match count.filter(|_| self.has_plain_bytes(root)) {
            Some(count) => Target::Bytes { root, count },
            None => Target::Unknown(Unknown::Punned),
        };
        found.extend(Referent { target, ..bytes }.given(is_found.negated()));
        found
    }

    fn find(&mut self, whole: Referent, offset: Expr, ty: &Type, found: &mut Vec<Referent>) {
        let Target::Slot(slot) = whole.target else { return };
        if let Some(agrees) = self.agreement(&self.slots[slot].ty.clone(), ty) {
            // Members of a union overlap, and the first one counts.
            let is_new = any(found.iter().map(|own| own.when.clone())).negated();
            return found.extend(whole.given(agrees.and(offset.negated()).and(is_new)));
        }
        for (part, rest) in self.parts_around(whole, offset) {
            self.find(part, rest, ty, found);
        }
    }

    fn has_plain_bytes(&self, root: SlotId) -> bool {
        let types = &self.program.symbols.types;
        let is_flexible = matches!(&self.slots[root].ty, Type::Array(own, _) if types.flexible_member(own).is_some());
        self.allows_punning() && !is_flexible
    }

    fn pieces_of(&mut self, bytes: &Referent) -> (Vec<Piece>, i128) {
        let Target::Bytes { root, count } = bytes.target else { return (Vec::new(), 0) };
        let whole = Referent::at(Target::Slot(root), bytes.indices.clone());
        (self.pieces(&whole, &bytes.stray, count.into()), 8 * i128::from(count))
    }

    /// What must hold for an access to some bytes of an object that is alive.
    pub(super) fn byte_requirements(
        &mut self,
        bytes: &Referent,
        root: SlotId,
        mode: Mode,
    ) -> Vec<Requirement> {
        let (pieces, bits) = self.pieces_of(bytes);
        let (size, mut spare) = match self.slots[root].ty.clone() {
            Type::Array(element, _) => {
                let each = self.size(&element);
                (
                    self.length(root, &bytes.indices).map(|own| own.times(each.clone())),
                    each.minus(Expr::Const(1)),
                )
            }
            ty => (Some(self.size(&ty)), Expr::Const(0)),
        };
        if !self.known.holds(Fact::Ragged(self.slots[root].object)) {
            spare = Expr::Const(0);
        }
        let mut all = Vec::new();
        if let Some(size) = size {
            let (first, end) =
                (bytes.stray.clone(), bytes.stray.clone().plus(Expr::Const(bits / 8)));
            let is_natural = first.clone().compare(CompareOp::Ge, Expr::Const(0));
            let is_within =
                is_natural.and(end.clone().compare(CompareOp::Le, size.clone().plus(spare)));
            let template =
                format!("the access at byte {{}} leaves {}, of {{}} bytes", self.describe(root));
            all.push((
                CheckKind::Bounds,
                is_within,
                Explanation::new(template, [first, size.clone()]),
            ));
            let why =
                Explanation::new("using the bytes after the last whole element of a block", []);
            all.push((CheckKind::Unmodelled, end.compare(CompareOp::Le, size), why));
        }
        all.push((CheckKind::Unmodelled, covers(&pieces, bits), Explanation::new(NO_NUMBER, [])));
        let needed: Vec<_> =
            pieces.into_iter().filter(|own| mode != Mode::Write || own.bits < own.size()).collect();
        let why = Explanation::new(AMBIGUOUS, []);
        all.push((CheckKind::Unmodelled, self.is_unsure(&needed).negated(), why));
        all
    }

    pub(super) fn load_bytes(&mut self, bytes: &Referent, ty: IntType) -> Expr {
        let (pieces, _) = self.pieces_of(bytes);
        decoded(self.gathered(&pieces), ty)
    }

    pub(super) fn store_bytes(&mut self, bytes: Referent, value: Expr, ty: IntType) {
        self.forbid(CheckKind::Unmodelled, is_ambiguous(&value, ty), AMBIGUOUS);
        let (value, stray) = (self.pinned(encoded(value, ty)), self.pinned(bytes.stray.clone()));
        let bytes = self.pinned_referent(Referent { stray, ..bytes });
        let (pieces, bits) = self.pieces_of(&bytes);
        self.scatter(&pieces, &value, bits);
    }

    /// Goes through so many bytes from each of some addresses, as a few unsigned numbers. Says whether
    /// their objects allow that.
    pub(super) fn for_each_word<const N: usize>(
        &mut self,
        starts: [&Referent; N],
        bytes: &Expr,
        mut act: impl FnMut(&mut Self, [Referent; N], IntType),
    ) -> bool {
        let mut own = Vec::new();
        for start in starts {
            let Some(start) = self.in_bytes(start) else { return false };
            let Some(root) = start.target.slot().filter(|&root| self.has_plain_bytes(root)) else {
                return false;
            };
            own.push((root, start));
        }
        let divides = |count: &u8| self.is_multiple(bytes, &Expr::Const((*count).into()));
        let count = [8, 4, 2].into_iter().find(divides).unwrap_or(1);
        let words = self.count(bytes.clone(), Expr::Const(count.into())).0;
        if own.iter().skip(1).any(|other| other.0 == own[0].0) && words.constant() != Some(1) {
            return false;
        }
        let is_natural = words.clone().compare(CompareOp::Ge, Expr::Const(0));
        self.forbid(CheckKind::Bounds, is_natural.negated(), "the number of bytes is negative");
        let words = self.pinned(words);
        own.iter_mut().for_each(|own| own.1.stray = self.pinned(own.1.stray.clone()));
        self.repeat(Expr::Const(0), words, |this, index| {
            let word = |at: usize| {
                let (root, start) = &own[at];
                let stray =
                    start.stray.clone().plus(index.clone().times(Expr::Const(count.into())));
                Referent { target: Target::Bytes { root: *root, count }, stray, ..start.clone() }
            };
            act(this, std::array::from_fn(word), IntType::Unsigned(8 * count));
        });
        true
    }
}
