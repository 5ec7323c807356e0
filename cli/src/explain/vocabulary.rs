//! What the locations and formulas of a system are called in the user's file.

use encoder::{Encoding, Obligation};
use engine::{Pc, System, Term};
use frontend::Sources;
use frontend::cfg::LoopKind;

pub(super) trait Vocabulary {
    /// What may fail: the subject of "can ... within 3 transitions".
    fn failure(&self) -> &'static str;
    fn transition(&self) -> &'static str;
    fn place(&self, pc: Pc) -> String;
    fn lemma(&self, pc: Pc, lemma: Term) -> String;
    fn obligation(&self, pc: Pc, cube: Term, sigma: &[Term]) -> Obligation;
}

/// Of a C program.
pub(super) struct Loops<'a> {
    pub encoding: &'a Encoding,
    pub sources: &'a Sources,
}

impl Vocabulary for Loops<'_> {
    fn failure(&self) -> &'static str {
        "a check fail"
    }

    fn transition(&self) -> &'static str {
        "runs from the start or a loop's head to the next head or a failure"
    }

    fn place(&self, pc: Pc) -> String {
        let Some(id) = self.encoding.loop_at(pc) else { return "a cycle of gotos".into() };
        let own = &self.encoding.cfg.loops[id];
        let line = self.sources.line(own.site.span);
        match own.kind {
            LoopKind::Procedure => {
                let end = if self.encoding.is_exit(pc) { "end" } else { "start" };
                format!("the {end} of `{}`", self.sources.snippet(own.site.span))
            }
            LoopKind::Hidden => format!("a loop within line {line}"),
            _ => format!("the loop on line {line}"),
        }
    }

    fn lemma(&self, pc: Pc, lemma: Term) -> String {
        self.encoding.describe(pc, lemma)
    }

    fn obligation(&self, pc: Pc, cube: Term, sigma: &[Term]) -> Obligation {
        self.encoding.describe_obligation(pc, cube, sigma)
    }
}

/// Of Horn clauses.
pub(super) struct Predicates<'a>(pub &'a System);

impl Vocabulary for Predicates<'_> {
    fn failure(&self) -> &'static str {
        "the query be derived"
    }

    fn transition(&self) -> &'static str {
        "applies a clause, or a chain of them"
    }

    fn place(&self, pc: Pc) -> String {
        format!("the predicate {}", self.0[pc].name)
    }

    fn lemma(&self, _: Pc, lemma: Term) -> String {
        quantified("forall", lemma)
    }

    fn obligation(&self, _: Pc, cube: Term, sigma: &[Term]) -> Obligation {
        let origin = |(index, origin)| (Term::bound(index).to_string(), Term::to_string(origin));
        Obligation {
            states: quantified("exists", cube),
            sigma: (0..).zip(sigma).map(origin).collect(),
        }
    }
}

fn quantified(quantifier: &str, formula: Term) -> String {
    let binder = |index| format!("({} Int)", Term::bound(index));
    match (0..).map(binder).take(formula.arity()).collect::<Vec<_>>().as_slice() {
        [] => formula.to_string(),
        binders => format!("({quantifier} ({}) {formula})", binders.join(" ")),
    }
}
