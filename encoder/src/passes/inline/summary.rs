//! Recursion without a bound, over-approximated.
//!
//! A function's call of itself either starts the body again and never comes back, or is skipped:
//! its result and all that it could write become arbitrary. Every real run is covered, by
//! induction on the depth of calls, so a proof holds. A failure says nothing.

use std::collections::BTreeMap;

use frontend::cfg::{InputKind, IntType, Site};
use frontend::graph::{Action, Call, Code, Op, Reach, Source};
use frontend::typed::{FunctionId, Naming, Object, Place, Type};

use super::Inliner;

impl Inliner<'_> {
    /// Whether a function calls itself, and all that it changes can be named.
    pub(super) fn is_summarised(&self, function: FunctionId) -> bool {
        let frees = |code: &&Code| {
            let mut actions = code.graph.edges.edge_weights().map(|edge| &edge.action);
            actions.any(|action| matches!(action, Action::Do(Op::Free(_) | Op::Resize(..))))
        };
        self.options.summarises_recursion
            && self.program.code(function).is_ok_and(|code| !code.has_contract && !code.looks_back)
            && self.calls.below_itself(function).is_some_and(|all| !all.iter().any(frees))
    }

    /// Stands for the current function's call of itself.
    pub(super) fn summarise(&mut self, Call { function, arguments, result }: Call, site: Site) {
        let Some((_, parameters)) = self.frame.restart.clone() else { return };
        let name = &self.program.functions[function].name;
        let kind = InputKind::Unmodelled(format!("a call of `{name}` from itself"));
        self.result.outline.is_summarised = true;

        let storage = self.result.symbols.objects[result].storage;
        let enters =
            self.add_object(Object::new(Naming::Temporary, Type::Bool, storage, site.span));
        self.add(
            Op::Store(Place::Object(enters), Source::Arbitrary(kind.clone())),
            site,
            true.into(),
        );
        let (enters, before) = (Place::Object(enters).load(IntType::BOOL), self.at);
        self.add(Op::Branch(enters.clone(), true), site, true.into());
        self.restart(self.callers.len(), &arguments, site);
        self.at = before;
        self.add(Op::Branch(enters, false), site, true.into());

        let mut written = Vec::new();
        for (argument, parameter) in arguments.into_iter().zip(parameters) {
            if matches!(argument, Source::Pointer(_) | Source::Copy(_)) {
                written.extend(match self.snapshot(argument, parameter, site) {
                    Source::Pointer(pointer) => Some((pointer, Reach::Object)),
                    Source::Copy(place) => Some((place.address(), Reach::Beyond)),
                    _ => None,
                });
            }
        }
        let mut statics = BTreeMap::<_, bool>::new();
        for (object, may_write) in
            self.calls.below_itself(function).into_iter().flatten().flat_map(|code| &code.statics)
        {
            *statics.entry(*object).or_default() |= may_write;
        }
        for (object, may_write) in statics {
            let reach = if may_write { Reach::Object } else { Reach::Beyond };
            written.push((Place::Object(self.object(object)).address(), reach));
        }
        for (pointer, reach) in written {
            self.add(Op::Clobber { pointer, reach, kind: kind.clone() }, site, true.into());
        }
        self.add(Op::Store(Place::Object(result), Source::Arbitrary(kind)), site, true.into());
    }
}
