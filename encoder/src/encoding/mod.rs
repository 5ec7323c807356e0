//! The way back from a system to the program.

mod acsl;
mod annotations;
mod extent;
mod floats;
mod names;
mod relations;
mod remarks;
mod trust;

use engine::{Invariant, Pc, Term};
use frontend::Span;
use frontend::cfg::{Expr, LoopId, LoopKind, Role, VarId};

use crate::translate::{Encoding, exactly, value_of};
pub use annotations::Annotation;
pub use extent::Extent;
use names::Names;

/// What holds whenever a run is at the head of one inlined copy of a loop. For a procedure it is a
/// contract, and each clause starts with its keyword.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LoopInvariant {
    pub id: LoopId,
    /// The loop's header.
    pub span: Span,
    /// ACSL, in the names that are in scope at the loop.
    pub clauses: Vec<String>,
    /// For each clause, the cells that it speaks of.
    pub extents: Vec<Extent>,
    /// What the clauses come to, in words.
    pub remark: Option<String>,
}

/// A proof obligation as ACSL.
pub struct Obligation {
    pub states: String,
    /// Each quantified variable, and what it was abstracted from.
    pub sigma: Vec<(String, String)>,
}

impl Encoding {
    /// The loop whose head a location is.
    pub fn loop_at(&self, pc: Pc) -> Option<LoopId> {
        *self.loops.get(pc.0)?
    }

    /// Whether a location is the exit of the procedure that [`Self::loop_at`] gives.
    pub fn is_exit(&self, pc: Pc) -> bool {
        self.exits.contains(&pc)
    }

    /// A variable as a term. A location has only those variables that bear on a check.
    pub fn value(&self, var: VarId) -> Term {
        value_of(&self.program, &self.symbols, var)
    }

    /// An expression as an integer term over [`Self::value`], with nothing approximated.
    pub fn term(&self, expr: &Expr) -> Term {
        exactly(&self.program, &|var| self.value(var), expr)
    }

    pub fn role(&self, var: Term) -> Option<&Role> {
        // An array of witnesses, one for each index, is beyond what a clause can name.
        let role = if var.sort().is_array() { &Role::Ghost } else { &Role::Witness };
        let ghost = self.witnesses.vars.contains(&var).then_some(role);
        ghost.or_else(|| Some(&self.cfg.vars[self.symbols.var(var)?].role))
    }

    /// The lemmas that are at the head of some loop.
    pub fn by_loop(&self, invariant: &Invariant) -> Vec<(LoopId, Term)> {
        invariant.iter().filter_map(|(pc, lemma)| Some((self.loop_at(pc)?, lemma))).collect()
    }

    /// One clause for each lemma, except that those about witnesses share an `\exists`.
    fn clauses(&self, lemmas: &[Term]) -> Vec<Term> {
        let is_witness = |var| self.role(var) == Some(&Role::Witness);
        let (shared, mut clauses): (Vec<_>, Vec<_>) =
            lemmas.iter().partition(|lemma| lemma.vars().into_iter().any(is_witness));
        clauses.extend((!shared.is_empty()).then(|| Term::and(shared)));
        clauses
    }

    /// A formula about a location as ACSL, in the names that are in scope there.
    pub fn describe(&self, pc: Pc, formula: Term) -> String {
        let names = Names::at(self, pc);
        acsl::Printer::new(&names).closed(names.localise(formula))
    }

    /// Likewise for a lemma, unless it is plainly true. In a contract it starts with its keyword.
    fn clause(&self, pc: Pc, lemma: Term) -> Option<String> {
        let keyword = match self.cfg.loops[self.loop_at(pc)?].kind {
            LoopKind::Procedure if self.is_exit(pc) => "ensures ",
            LoopKind::Procedure => "requires ",
            _ => "",
        };
        let text = self.describe(pc, lemma);
        (text != acsl::TRUE).then(|| format!("{keyword}{text}"))
    }

    /// Likewise for a cube, whose bound variables are existential and stand for `sigma`.
    pub fn describe_obligation(&self, pc: Pc, cube: Term, sigma: &[Term]) -> Obligation {
        let names = Names::at(self, pc);
        acsl::Printer::new(&names).obligation(names.localise(cube), sigma)
    }

    /// Whether [`Self::describe`] needs only names that C code at the location could use.
    pub fn is_expressible(&self, pc: Pc, formula: Term) -> bool {
        Names::at(self, pc).can_state(formula)
    }

    /// An expression as ACSL at the head of a loop, and whether C code there could say it.
    pub fn spell(&self, id: Option<LoopId>, value: &Expr) -> (String, bool) {
        let (names, term) = (Names::at_loop(self, id), self.term(value));
        (acsl::Printer::new(&names).closed(names.localise(term)), names.can_state(term))
    }

    /// The system as an explicit Init, Tr and Bad over `pc`.
    pub fn listing(&self) -> String {
        crate::horn::listing(&self.system)
    }

    /// The lemmas at the user's loops, in source order.
    pub fn invariants(&self, invariant: &Invariant) -> Vec<LoopInvariant> {
        let at = |pc| {
            let id = self.loop_at(pc).filter(|_| self.is_shown(pc))?;
            let shown = |lemma| Some((self.clause(pc, lemma)?, Extent::of(self, lemma)));
            let mut shown: Vec<_> =
                self.clauses(&invariant[pc]).into_iter().filter_map(shown).collect();
            shown.dedup_by(|a, b| a.0 == b.0);
            let (clauses, extents): (Vec<_>, _) = shown.into_iter().unzip();
            let (span, remark) = (self.cfg.loops[id].site.span, self.remark(pc, &invariant[pc]));
            (!clauses.is_empty()).then_some(LoopInvariant { id, span, clauses, extents, remark })
        };
        let mut invariants: Vec<_> = self.system.pcs().filter_map(at).collect();
        invariants.sort_by_key(|invariant| (invariant.span, invariant.id));
        // The exit of a procedure comes before its head.
        invariants.dedup_by(|head, exit| {
            if head.id == exit.id {
                exit.clauses.splice(0..0, head.clauses.drain(..));
                exit.extents.splice(0..0, head.extents.drain(..));
            }
            head.id == exit.id
        });
        invariants
    }

    /// The number of cells along one axis of an array, if it can be stated at a location.
    pub fn length(&self, pc: Pc, array: Term, axis: usize) -> Option<Term> {
        let length = self.cfg.vars[self.symbols.var(array)?].lengths.get(axis)?.as_ref()?;
        let is_known =
            |var: &Term| self.system[pc].vars.contains(var) && self.is_expressible(pc, *var);
        Some(self.term(length)).filter(|length| length.vars().iter().all(is_known))
    }

    /// Whether reports show the lemmas of a location.
    pub fn is_shown(&self, pc: Pc) -> bool {
        self.loop_at(pc).is_some_and(|id| self.cfg.loops[id].kind != LoopKind::Hidden)
    }
}
