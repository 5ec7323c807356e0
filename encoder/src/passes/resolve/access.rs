//! The checks that memory may be read or written.

use frontend::cfg::{CheckKind, CompareOp, Explanation, Expr};
use frontend::graph::Mode;
use frontend::typed::{Place, Pointer, Storage, Term, Type};

use super::Resolver;
use super::referents::{Referent, in_memory, is_where};
use super::slots::{Part, SlotId};
use super::target::{Target, Unknown};
use super::variables::Aspect;

/// The variables to show when a check fails.
type Mentions = [(String, Expr)];

/// A condition, with the kind of check that it is for and what to say if it fails.
pub(super) type Requirement = (CheckKind, Expr, Explanation);

impl Resolver {
    pub(super) fn access(&mut self, place: &Place, mode: Mode, mentions: &[(String, Term)]) {
        let mentions: Vec<_> =
            mentions.iter().map(|(name, term)| (name.clone(), self.term(term))).collect();
        let referents = self.place(place);
        self.check_target(&referents);
        for referent in in_memory(referents) {
            self.check_referent(&referent, mode, &mentions);
        }
    }

    pub(super) fn peek(&mut self, string: &Pointer) {
        let mut referents = self.pointer(string);
        referents.retain(|referent| !matches!(referent.target, Target::Unknown(Unknown::Foreign)));
        let referents = self.dereference(referents, &Type::CHAR);
        self.check_target(&referents);
        for referent in in_memory(referents) {
            self.check_referent(&referent, Mode::Read, &[]);
        }
    }

    /// Checks that a pointer is into some object.
    pub(super) fn check_target(&mut self, referents: &[Referent]) {
        let is_invalid = |t| matches!(t, Target::Null | Target::Unknown(Unknown::Invalid));
        let may_be = |target| referents.iter().any(|referent| referent.target == target);
        let what = match (may_be(Target::Null), may_be(Target::Unknown(Unknown::Invalid))) {
            (true, false) => "the pointer is null",
            (false, _) => "the pointer is not valid",
            (true, true) => "the pointer is null or uninitialised",
        };
        self.forbid(CheckKind::Pointer, is_where(referents, is_invalid), what);
        for referent in referents {
            let construct = match referent.target {
                Target::Unknown(why) => why.construct(),
                Target::Function(_) => Some("using a function as data"),
                _ => None,
            };
            if let Some(what) = construct {
                self.forbid(CheckKind::Unmodelled, referent.when.clone(), what);
            }
        }
    }

    pub(super) fn check_referent(&mut self, referent: &Referent, mode: Mode, mentions: &Mentions) {
        for (kind, holds, mut why) in self.requirements(referent, mode) {
            let holds = referent.when.clone().implies(holds);
            if kind == CheckKind::Bounds {
                why.mentions = mentions.to_vec();
            }
            if kind == CheckKind::Bounds || holds.constant() != Some(1) {
                self.list_check(kind, holds, why);
            }
        }
    }

    /// What must hold for an access to a referent, in the order in which it is checked.
    pub(super) fn requirements(&mut self, referent: &Referent, mode: Mode) -> Vec<Requirement> {
        let Some(slot) = referent.target.slot() else { return Vec::new() };
        let mut all = vec![self.is_alive(referent, slot)];
        if mode != Mode::Read && self.object_of(slot).storage == Storage::Literal {
            let why = Explanation::new("a string literal cannot be changed", []);
            all.push((CheckKind::Pointer, false.into(), why));
        }
        if referent.stray.constant() != Some(0) {
            let template = "index {} is applied to a single object, not to an array";
            let why = Explanation::new(template, [referent.stray.clone()]);
            all.push((CheckKind::Bounds, referent.stray.clone().negated(), why));
        }
        for (whole, part) in self.slots.path(slot) {
            match part {
                Part::Element => all.extend(self.is_within(referent, whole)),
                Part::Field(position) if mode != Mode::Write && self.is_union(whole) => {
                    let member = self.read(whole, Aspect::Member, &referent.indices);
                    let holds = member.clone().implies(member.equals(member_number(position)));
                    let why = Explanation::new("type punning through a union", []);
                    all.push((CheckKind::Unmodelled, holds, why));
                }
                Part::Field(_) => {}
            }
        }
        all.extend(self.is_allowed(referent, mode));
        all
    }

    pub(super) fn is_alive(&mut self, referent: &Referent, slot: SlotId) -> Requirement {
        let life = self.read_at(None, self.slots.root_of(slot), Aspect::Life, &referent.indices);
        let holds = referent.stamp.clone().equals(life);
        let what = match self.object_of(slot).storage {
            _ if holds.constant() == Some(1) => String::new(),
            Storage::Heap | Storage::Argument => "the block has been freed".into(),
            Storage::Stack(_) => "the function that called `alloca` has returned".into(),
            _ => format!("the life of `{}` has ended", self.name(self.slots.root_of(slot))),
        };
        (CheckKind::Pointer, holds, Explanation::new(what, []))
    }

    fn is_within(&mut self, referent: &Referent, array: SlotId) -> Option<Requirement> {
        let length = self.length(array, &referent.indices)?;
        let index = referent.indices[self.slots[array].rank].clone();
        let first = self.first_index(array);
        if first.constant() != Some(0) {
            let is_above = first.clone().compare(CompareOp::Le, index.clone());
            let holds = is_above.and(index.clone().compare(CompareOp::Lt, length.clone()));
            let template = format!(
                "index {{}} is outside {}, which is valid from {{}} to {{}}",
                self.describe(array)
            );
            let values = [index, first, length.minus(Expr::Const(1))];
            return Some((CheckKind::Bounds, holds, Explanation::new(template, values)));
        }
        let holds = index.clone().is_below(length.clone());
        if holds.constant() == Some(1) && self.is_single(array) {
            return None;
        }
        let template = format!("index {{}} is outside {}, of length {{}}", self.describe(array));
        Some((CheckKind::Bounds, holds, Explanation::new(template, [index, length])))
    }
}

/// The value of [`Aspect::Member`] once the member at a position has been written.
pub(super) fn member_number(position: usize) -> Expr {
    Expr::Const(position as i128 + 1)
}
