//! What to write above each loop and recursive function, so that another tool can repeat the proof.

use engine::Invariant;
use frontend::Span;
use frontend::cfg::{Cfg, Expr, Loop, LoopId, LoopKind, Role, VarId};
use rustc_hash::FxHashSet;

use crate::Encoding;
use crate::given::Effects;

/// For a loop statement or a procedure of the source, however often it is inlined.
#[derive(Clone, Debug)]
pub struct Annotation {
    /// The loop's header, or the function's name.
    pub span: Span,
    /// Whether it is a function's, so that its clauses start with their keywords.
    pub is_contract: bool,
    pub invariants: Vec<String>,
    /// Whether the proof has more: clauses about one call alone, or about what is out of scope.
    pub is_partial: bool,
    /// The places that the loop writes, if all of them can be named.
    pub assigns: Option<Vec<String>>,
    /// The one that was found, if the loop has to end and has none.
    pub variant: Option<String>,
}

impl Annotation {
    /// One for each loop of the source, in order, with what all its copies have in common.
    pub fn merged(mut all: Vec<Annotation>) -> Vec<Annotation> {
        all.sort_by_key(|annotation| annotation.span);
        all.dedup_by(|other, kept| {
            if other.span == kept.span {
                kept.is_partial |= other.is_partial || other.invariants != kept.invariants;
                kept.invariants.retain(|clause| other.invariants.contains(clause));
                kept.assigns.take_if(|assigns| Some(&*assigns) != other.assigns.as_ref());
                kept.variant.take_if(|variant| Some(&*variant) != other.variant.as_ref());
            }
            other.span == kept.span
        });
        all
    }
}

impl Encoding {
    /// In source order. `cfg` is that of the analysis.
    pub fn annotations(&self, invariant: &Invariant, cfg: &Cfg) -> Vec<Annotation> {
        let effects = Effects::of(cfg);
        let is_written = |(_, own): &(LoopId, &Loop)| {
            matches!(own.kind, LoopKind::Statement | LoopKind::Procedure) && own.head.is_some()
        };
        let copies = cfg.loops.iter().filter(is_written);
        let annotation = |(id, _)| self.annotation(invariant, cfg, id, effects.written(id));
        Annotation::merged(copies.map(annotation).collect())
    }

    fn annotation(
        &self,
        invariant: &Invariant,
        cfg: &Cfg,
        id: LoopId,
        written: &FxHashSet<VarId>,
    ) -> Annotation {
        let (mut invariants, mut is_partial) = (Vec::new(), false);
        let pc = self.system.pcs().find(|&pc| self.loop_at(pc) == Some(id));
        let spelt =
            |term| pc.filter(|&pc| self.is_expressible(pc, term)).map(|pc| self.describe(pc, term));
        let last = |length: &Expr| spelt(self.term(length) - 1);
        let mut pcs: Vec<_> =
            self.system.pcs().filter(|&pc| self.loop_at(pc) == Some(id)).collect();
        pcs.sort_by_key(|&pc| self.is_exit(pc));
        for pc in pcs {
            for clause in self.clauses(&invariant[pc]) {
                match self.is_expressible(pc, clause) {
                    true => invariants.extend(self.clause(pc, clause)),
                    false => is_partial = true,
                }
            }
        }
        let own = &cfg.loops[id];
        Annotation {
            span: own.site.span,
            is_contract: own.kind == LoopKind::Procedure,
            invariants,
            is_partial,
            assigns: assigns(cfg, own, written, &last),
            variant: None,
        }
    }
}

/// `last` spells one less than a length.
fn assigns(
    cfg: &Cfg,
    own: &Loop,
    written: &FxHashSet<VarId>,
    last: &dyn Fn(&Expr) -> Option<String>,
) -> Option<Vec<String>> {
    let visible = cfg.visible(own.scope);
    let name = |var: VarId| visible.iter().find(|entry| entry.0 == var).map(|entry| entry.1);
    // WP rejects an open range, so without a length there is no clause.
    let range = |length: &Option<Expr>| match length.as_ref()? {
        Expr::Const(count) => Some(format!("0 .. {}", count - 1)),
        Expr::Read(cell) if cell.indices.is_empty() && cfg.vars[cell.var].role == Role::Value => {
            name(cell.var).map(|count| format!("0 .. {count} - 1"))
        }
        length => last(length).map(|last| format!("0 .. {last}")),
    };
    let mut written: Vec<_> = written.iter().copied().collect();
    written.sort_unstable_by_key(|&var| (cfg.vars[var].rank(), var));
    let mut places = Vec::new();
    for id in written {
        let var = &cfg.vars[id];
        // Calls are numbered as they are inlined, so a later one lies in the loop.
        let is_inner =
            var.call > own.site.call || (var.call == own.site.call && var.span > own.site.span);
        let place = match (&var.role, name(id)) {
            (Role::Value | Role::Offset { .. }, Some(name)) => {
                name.spell(&var.lengths.iter().map(range).collect::<Option<Vec<_>>>()?)
            }
            (Role::Value | Role::Offset { .. } | Role::Ghost, None) if !is_inner => return None,
            _ => continue,
        };
        places.extend(Some(place).filter(|place| !places.contains(place)));
    }
    Some(places)
}
