//! That runs end, once all else is known to hold.

use std::sync::Arc;

use encoder::Encoding;
use engine::{Invariant, Proof};
use frontend::cfg::{Cfg, CheckKind};
use frontend::{Property, Span};

use super::{Question, analysis};
use crate::places::{Statuses, place};
use crate::readable::readable;
use crate::termination::{Ending, Prover, needs_measures, places};
use crate::tuning::DEPTHS_THAT_END;
use crate::{
    Analysis, Caveat, CheckStatus, Failure, Proved, Reason, Safe, Settings, Status, Unsafe,
    Variant, Verdict,
};

impl Question<'_> {
    /// Adds what `--check termination` or the `terminates` clauses ask.
    pub(super) fn with_ending(&self, mut first: Analysis) -> Analysis {
        let is_asked = self.options.checks.contains(CheckKind::Termination);
        let Verdict::Safe(_) = first.verdict else {
            if is_asked {
                self.list_ends(&mut first, Status::Undecided);
            }
            return first;
        };
        // A run that loses a block and never ends breaks `valid-memtrack` too.
        let tracks =
            matches!(self.settings.property, Some(Property::MemorySafety { tracks: true, .. }));
        let lost = first.cfg.allocation.filter(|_| tracks);
        let ending = match first.cfg.endless {
            Some(span) => Ending::Open(span),
            None if is_asked || lost.is_some() || needs_measures(&first.cfg) => {
                self.ending(is_asked || lost.is_some())
            }
            None => return first,
        };
        let status = match (ending, lost) {
            (Ending::Shown { cfg, encoding, proof, variants }, _) => {
                first.ending = Some(Box::new(self.shown(cfg, encoding, proof, variants)));
                Status::Holds
            }
            (_, Some(span)) => {
                return analysis(
                    self.settings,
                    first.cfg,
                    Reason::Leaks(span).into(),
                    Statuses::new(),
                );
            }
            (Ending::Refuted(cfg, failure), _) => {
                return self.never_ends(cfg, failure, is_asked, first);
            }
            (Ending::Open(span), _) => {
                first.verdict = Reason::Endless(span).into();
                Status::Undecided
            }
            (Ending::Cut, _) => Status::Undecided,
        };
        if is_asked {
            self.list_ends(&mut first, status);
        }
        first
    }

    /// Recursion is taken as procedures, or else inlined until no run goes deeper.
    fn ending(&self, is_asked: bool) -> Ending {
        let checks = self.options.checks;
        let checks = if is_asked { checks.with(CheckKind::Termination) } else { checks };
        // The user's own variants are assertions.
        let enabled = checks.with(CheckKind::Termination).with(CheckKind::Assert);
        let settings = &Settings { checks: enabled, ..self.settings.clone() };
        let options = encoder::Options { checks, omits_secondary: false, ..self.options.clone() };
        let mut cut = None;
        for recursion_depth in DEPTHS_THAT_END {
            let Ok(mut cfg) = self.graph(&encoder::Options { recursion_depth, ..options.clone() })
            else {
                break;
            };
            let call =
                cfg.checks.values().find(|own| own.kind == CheckKind::RecursionCut && cfg.is_cut());
            if let (Some(call), None) = (call, cut) {
                cut = Some(call.site.span);
                let shared = encoder::Options {
                    summarises_recursion: true,
                    omits_secondary: true,
                    ..options.clone()
                };
                cfg = self
                    .graph(&shared)
                    .ok()
                    .filter(|own| own.is_summarised && is_asked)
                    .unwrap_or(cfg);
            }
            match Prover::new(&cfg, settings, self.budget).decide() {
                Ending::Cut => {}
                Ending::Open(_) if cfg.is_summarised && !self.budget.is_stopped() => {}
                ending => return ending,
            }
        }
        let entry = self
            .program
            .functions
            .values()
            .find(|own| Some(&own.name) == self.options.entry.as_ref());
        Ending::Open(cut.or(entry.map(|own| own.span)).unwrap_or_default())
    }

    fn shown(
        &self,
        cfg: Arc<Cfg>,
        encoding: Arc<Encoding>,
        proof: Proof,
        variants: Vec<Variant>,
    ) -> Analysis {
        let proof = readable(&encoding.system, proof, &*encoding, self.budget);
        // What a measure was at the start of a turn has no name.
        let mut named = Invariant::default();
        for (pc, lemma) in
            proof.invariant().iter().filter(|own| encoding.is_expressible(own.0, own.1))
        {
            named[pc].push(lemma);
        }
        let proved = Proved { invariants: encoding.invariants(&named), variants, encoding, proof };
        Analysis { cfg, ..Verdict::Safe(Safe::Program(proved)).into() }
    }

    /// Unless termination is asked for itself, a `terminates` clause is what fails.
    fn never_ends(
        &self,
        mut cfg: Arc<Cfg>,
        failure: Failure,
        is_asked: bool,
        first: Analysis,
    ) -> Analysis {
        let clause = cfg.demands.iter().rfind(|own| own.is_certain).map(|own| own.clause);
        let check = &mut Arc::make_mut(&mut cfg).checks[failure.check];
        if let (Some(clause), CheckKind::Termination, false) = (clause, check.kind, is_asked) {
            (check.kind, check.site.span) = (CheckKind::Assert, clause);
        }
        let mut statuses: Statuses =
            first.checks.iter().map(|own| ((own.span, own.kind), own.status)).collect();
        statuses.insert(place(&cfg, failure.check), Status::Fails);
        let failed =
            analysis(self.settings, cfg, Verdict::Unsafe(Unsafe::Program(vec![failure])), statuses);
        Analysis { warnings: first.cfg.warnings.clone(), ..failed }
    }

    /// Lists a check for each cycle, or else one for the entry function.
    fn list_ends(&self, analysis: &mut Analysis, status: Status) {
        let cfg = analysis.ending.as_ref().map_or(&analysis.cfg, |own| &own.cfg);
        let mut spans: Vec<Span> = places(cfg);
        spans.extend(cfg.demands.first().map(|own| own.clause).filter(|_| spans.is_empty()));
        spans.sort_unstable();
        spans.dedup();
        let kind = CheckKind::Termination;
        analysis.checks.extend(spans.into_iter().map(|span| CheckStatus { kind, span, status }));
        analysis.checks.sort_by_key(|own| (own.span, own.kind));
        if analysis.caveats.contains(&Caveat::NothingToCheck) {
            analysis.caveats.retain(|&own| own != Caveat::NothingToCheck);
            analysis.warnings.pop();
        }
    }
}
