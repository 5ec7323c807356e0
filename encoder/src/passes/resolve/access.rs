//! The checks that memory may be read or written.

use frontend::cfg::{CheckKind, CompareOp, Explanation, Expr};
use frontend::graph::Mode;
use frontend::typed::{Place, Pointer, Storage, Term, Type};

use super::Resolver;
use super::referents::{Referent, in_memory, is_where};
use super::slots::{Part, SlotId};
use super::target::{Target, Unknown};
use super::unions::{PUNNING, member_number};
use super::variables::Aspect;

/// The variables to show when a check fails.
type Mentions = [(String, Expr)];

/// A condition, with the kind of check that it is for and what to say if it fails.
pub(super) type Requirement = (CheckKind, Expr, Explanation);

impl Resolver {
    pub(super) fn access(&mut self, place: &Place, mode: Mode, mentions: &[(String, Term)]) {
        let mentions: Vec<_> =
            mentions.iter().map(|(name, term)| (name.clone(), self.term(term))).collect();
        let referents = self.place_or_bytes(place);
        self.check_target(&referents);
        for referent in in_memory(referents) {
            self.check_referent(&referent, mode, &mentions);
            if mode != Mode::Write {
                self.check_written(&referent, &mentions);
            }
        }
    }

    /// Checks that a scalar has been given a value.
    pub(super) fn check_written(&mut self, referent: &Referent, mentions: &Mentions) {
        let Some(slot) = referent.target.slot() else { return };
        let is_named = self.object_of(slot).is_named() || self.object_of(slot).is_addressed;
        if !self.tracks_writes() || !self.aspects(slot).contains(&Aspect::Unset) {
            return;
        }
        let is_unset = self.read(slot, Aspect::Unset, &referent.indices);
        let mut why = Explanation::new("the function has returned no value", []);
        if is_named {
            let shown = self.cell(slot, Aspect::Unset, &referent.indices).indices;
            let name = self.name(slot).spell(&vec!["{}"; shown.len()]);
            let is_other = |own: &&(String, Expr)| own.0 != name;
            let mentions = mentions.iter().filter(is_other).cloned().collect();
            why = Explanation {
                mentions,
                ..Explanation::new(format!("`{name}` has not been given a value"), shown)
            };
        }
        if is_named || is_unset.constant().is_none() {
            self.list_check(
                CheckKind::Uninitialised,
                referent.when.clone().and(is_unset).negated(),
                why,
            );
        }
    }

    pub(super) fn print(&mut self, string: &Pointer, precision: &Term) {
        let (mut referents, precision) = (self.pointer(string), self.term(precision));
        referents.retain(|referent| !matches!(referent.target, Target::Unknown(Unknown::Foreign)));
        let referents = self.dereference(referents, &Type::CHAR);
        self.check_target(&referents);
        for start in in_memory(referents) {
            self.when(start.when.clone().and(precision.clone()), |this| {
                this.check_string(&Referent { when: true.into(), ..start }, &precision);
            });
        }
    }

    fn check_string(&mut self, start: &Referent, precision: &Expr) {
        let Some(slot) = start.target.slot() else { return };
        let has_bounds =
            self.slots.array_of(slot).is_none_or(|own| self.length(own, &start.indices).is_some());
        if self.object_of(slot).storage == Storage::Literal || !has_bounds {
            return self.check_referent(start, Mode::Read, &[]);
        }
        let mut end = None;
        let goes_on = |index: Expr| {
            if precision.constant().is_some_and(|own| own < 0) {
                true.into()
            } else {
                index.compare(CompareOp::Ne, precision.clone())
            }
        };
        self.repeat_while(Expr::Const(0), goes_on, |this, index| {
            let character = this.nth(start, index);
            this.check_referent(&character, Mode::Read, &[]);
            this.check_written(&character, &[]);
            let value = this.read(slot, Aspect::Value, &character.indices);
            end = this.fork(value);
        });
        self.admit(end);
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
        if mode != Mode::Write {
            self.refresh(referent);
        }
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
        if let Target::Bytes { root, .. } = referent.target {
            all.extend(self.byte_requirements(referent, root, mode));
        } else if referent.stray.constant() != Some(0) {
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
                    let why = Explanation::new(PUNNING, []);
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
