use super::*;
fn level() -> u32 {
    std::env::var("GUESS").map_or(0, |v| v.parse().unwrap_or(0))
}
fn ms() -> u128 {
    static T: std::sync::LazyLock<std::time::Instant> =
        std::sync::LazyLock::new(std::time::Instant::now);
    T.elapsed().as_millis()
}
pub(super) fn system(system: &System) {
    ms();
    if level() > 1 {
        for t in &system.transitions {
            eprintln!("{} -> {} if {}", t.source.0, t.target.0, t.guard);
            for (v, u) in shape::assignments(system, t).filter(|p| p.0 != p.1) {
                eprintln!("      {v} := {u}");
            }
        }
    }
}
pub(super) fn site(site: &Site, guesses: &[Term]) {
    if level() > 0 {
        eprintln!(
            "{}ms {:?} pc {} samples {} offered {} spent {}",
            ms(),
            site.effort,
            site.pc.0,
            site.samples.len(),
            guesses.len(),
            site.budget.spent()
        );
    }
    if level() > 2 {
        for g in site.goals {
            eprintln!("   goal {g}");
        }
        for g in site.facts {
            eprintln!("   fact {g}");
        }
        eprintln!(
            "   cuts {}",
            site.cuts.iter().map(|c| c.0.to_string()).collect::<Vec<_>>().join(", ")
        );
        for g in site.conditions {
            eprintln!("   cond {g}");
        }
    }
}
pub(super) fn sifted(offered: &Invariant, filter: &Filter, budget: &Budget) {
    if level() > 1 {
        for (pc, l) in offered.iter() {
            eprintln!("   {} {} {l}", pc.0, if filter.has_established(pc, l) { "+" } else { "-" });
        }
    }
    if level() > 0 {
        eprintln!("{}ms   sifted; queries {} spent {}", ms(), budget.queries(), budget.spent());
    }
}
pub(super) fn flaw(flaw: &Flaw) -> bool {
    if level() > 0 {
        eprintln!("FLAW {flaw:?}");
    }
    false
}
