//! What loops write.

use frontend::Table;
use frontend::cfg::{Action, Cfg, CheckKind, LoopId, LoopKind, Role, VarId};
use rustc_hash::FxHashSet;

/// What each loop does, the loops within it included.
pub struct Effects(Table<LoopId, Effect>);

#[derive(Default)]
struct Effect {
    written: FxHashSet<VarId>,
    /// Whether it asserts or assumes something, other than in a comment.
    specifies: bool,
    loops: usize,
}

/// A loop and those around it, from the inside out.
pub fn enclosing(cfg: &Cfg, innermost: Option<LoopId>) -> impl Iterator<Item = LoopId> {
    std::iter::successors(innermost, |&id| cfg.loops[id].site.within)
}

impl Effects {
    pub fn of(cfg: &Cfg) -> Effects {
        let mut effects = cfg.loops.map(|_| Effect::default());
        for edge in cfg.graph.edge_weights() {
            let specifies = match edge.action {
                Action::Check(check, _) => cfg.checks[check].kind == CheckKind::Assert,
                _ => matches!(edge.action, Action::Assume(_)),
            };
            for id in enclosing(cfg, edge.site.within) {
                effects[id].written.extend(edge.action.target());
                effects[id].specifies |= specifies && cfg.clause_at(edge.site.span).is_none();
            }
        }
        for (id, _) in cfg.loops.iter().filter(|(_, own)| own.kind != LoopKind::Hidden) {
            enclosing(cfg, Some(id)).for_each(|outer| effects[outer].loops += 1);
        }
        Effects(effects)
    }

    pub fn written(&self, id: LoopId) -> &FxHashSet<VarId> {
        &self.0[id].written
    }

    /// Whether a loop only stands for a quantifier: it asserts or assumes, and sets just counters.
    pub fn is_specification(&self, cfg: &Cfg, id: LoopId) -> bool {
        let Effect { written, specifies, loops } = &self.0[id];
        let is_own = |var: &&VarId| cfg.vars[**var].role == Role::Value;
        let own = written
            .iter()
            .filter(is_own)
            .filter(|&&var| cfg.vars[var].call == cfg.loops[id].site.call);
        *specifies && own.count() <= *loops && written.iter().all(|&var| cfg.vars[var].rank() == 0)
    }
}
