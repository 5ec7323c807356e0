//! A file whose functions and lemmas each get a verdict of their own.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use encoder::{Calls, Entry, Plan};
use engine::{Budget, Contender};
use frontend::Diagnostic;

use super::Question;
use crate::tuning::{PARTS_AT_ONCE, SEARCH_BY_CONTRACTS, SEARCH_OF_LEMMA};
use crate::{Analysis, Caveat, CheckStatus, Part, Reason, Status, Verdict};

impl Question<'_> {
    /// Several parts share the time, so that a hard one holds up no other.
    pub(super) fn by_parts(&self, Plan { entries, is_modular }: Plan) -> Analysis {
        let analyses: Vec<_> = entries.iter().map(|_| OnceLock::new()).collect();
        let (mut lemmas, functions): (Vec<_>, Vec<_>) =
            entries.iter().zip(&analyses).partition(|own| own.0.is_lemma);
        // The lemmas that can be used come first, and each may use those before it.
        let mut options = self.options.clone();
        for (entry, analysis) in lemmas.extract_if(.., |own| own.0.is_used) {
            let found = Question { options: &options, ..*self }.part(entry, true, self.budget);
            if let Verdict::Safe(_) = analysis.get_or_init(|| found).verdict {
                options.proved_lemmas.push(entry.span);
            }
        }
        let question = Question { options: &options, ..*self };
        let workers =
            [(functions.len().min(PARTS_AT_ONCE), functions), (lemmas.len().min(1), lemmas)];
        let workers = workers.map(|(count, queue)| (count, Mutex::new(queue.into_iter())));
        let work = |queue: &Mutex<std::vec::IntoIter<(&Entry, &OnceLock<Analysis>)>>,
                    budget: &Budget| {
            let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
            while let Some((entry, analysis)) = next() {
                analysis.get_or_init(|| question.part(entry, is_modular, budget));
            }
            None::<()>
        };
        let queues = workers.iter().flat_map(|(count, queue)| std::iter::repeat_n(queue, *count));
        self.budget.race(
            queues.map(|queue| Contender::new(1, move |budget| work(queue, budget))).collect(),
        );
        let part = |(entry, analysis): (Entry, OnceLock<_>)| Part {
            entry,
            analysis: analysis
                .into_inner()
                .unwrap_or_else(|| Verdict::from(Reason::Stopped).into()),
        };
        whole(entries.into_iter().zip(analyses).map(part).collect())
    }

    fn part(&self, entry: &Entry, is_modular: bool, budget: &Budget) -> Analysis {
        let calls = if is_modular { Calls::ByContract } else { Calls::Inlined };
        let (entry_name, omits_secondary) = (Some(entry.name.clone()), !is_modular);
        let options = &encoder::Options {
            entry: entry_name,
            is_modular,
            calls,
            omits_secondary,
            ..self.options.clone()
        };
        let budget = &if entry.is_lemma { budget.limited(SEARCH_OF_LEMMA) } else { budget.clone() };
        let question = Question { options, budget, ..*self };
        if is_modular { question.answer_for_all_callers() } else { question.answer_as_whole() }
    }

    /// Recursion that has contracts may need no inlining: each function that it passes through is
    /// then proved for all callers, which covers these.
    pub(super) fn by_contracts(&self, entry: Entry) -> Option<Analysis> {
        let (budget, mut parts) = (&self.budget.limited(SEARCH_BY_CONTRACTS), Vec::<Part>::new());
        let mut pending = vec![entry];
        while let Some(entry) = pending.pop() {
            if parts.iter().any(|own| own.entry.name == entry.name) {
                continue;
            }
            let analysis = self.part(&entry, true, budget);
            let Verdict::Safe(_) = analysis.verdict else { return None };
            let callee = |&call| {
                self.program
                    .functions
                    .values()
                    .find(|own| own.name == analysis.cfg.calls[call].function)
            };
            pending.extend(analysis.cfg.promises.iter().filter_map(callee).map(Entry::of));
            parts.push(Part { entry, analysis });
        }
        parts.sort_by_key(|own| own.entry.span);
        Some(whole(parts))
    }
}

/// The verdict of the worst part. A lemma that is not decided only draws a warning.
fn whole(mut parts: Vec<Part>) -> Analysis {
    let is_open = |own: &mut Part| {
        own.entry.is_lemma
            && matches!(own.analysis.verdict, Verdict::Unknown(_) | Verdict::Refused(_))
    };
    let open: Vec<_> = parts.extract_if(.., is_open).map(|own| own.entry).collect();
    for part in &mut parts {
        // Among several functions, it is no surprise that one has nothing to check.
        let Analysis { caveats, warnings, .. } = &mut part.analysis;
        if caveats.contains(&Caveat::NothingToCheck) {
            warnings.pop();
        }
    }
    let mut whole = Analysis { parts, ..Verdict::from(Reason::GaveUp).into() };
    whole.take_worst_part();
    let parts = std::mem::take(&mut whole.parts);
    let all = || parts.iter().map(|own| &own.analysis);
    whole.warnings = distinct(all().flat_map(|own| own.warnings.clone()).chain(undecided(&open)));
    let matters = |own: &Caveat| *own != Caveat::NothingToCheck || whole.checks.is_empty();
    let is_safe = matches!(whole.verdict, Verdict::Safe(_));
    whole.caveats =
        distinct(all().flat_map(|own| own.caveats.clone()).filter(|own| is_safe && matters(own)));
    let promised =
        all().flat_map(|own| own.cfg.promises.iter().map(|&call| &own.cfg.calls[call].function));
    let unchecked = promised.filter(|name| parts.iter().all(|own| own.entry.name != **name));
    let unchecked = unchecked.map(|name| format!("that `{name}` keeps its contract"));
    Arc::make_mut(&mut whole.cfg).assumptions =
        distinct(all().flat_map(|own| own.cfg.assumptions.clone()).chain(unchecked));
    Analysis { parts, ..whole }
}

impl Analysis {
    /// Takes the verdict of the first of its worst parts, and the checks of them all.
    pub(crate) fn take_worst_part(&mut self) {
        let rank = |own: &&Part| match own.analysis.verdict {
            Verdict::Safe(_) => (0, !own.entry.is_lemma),
            Verdict::Unknown(_) => (1, true),
            Verdict::Unsafe(_) => (2, true),
            Verdict::Refused(_) => (3, true),
            Verdict::Fault(_) => (4, true),
        };
        let Some(worst) = self.parts.iter().rev().max_by_key(rank) else { return };
        let Analysis { verdict, strategy, mut cfg, .. } = worst.analysis.clone();
        Arc::make_mut(&mut cfg).assumptions.clone_from(&self.cfg.assumptions);
        (self.verdict, self.strategy, self.cfg) = (verdict, strategy, cfg);
        self.checks = merged(self.parts.iter().flat_map(|own| &own.analysis.checks));
    }
}

/// A check that several parts have holds only if it does in each.
fn merged<'a>(checks: impl Iterator<Item = &'a CheckStatus>) -> Vec<CheckStatus> {
    let order = [Status::Unreachable, Status::Holds, Status::Undecided, Status::Fails];
    let rank = |own: &CheckStatus| order.iter().position(|&status| status == own.status);
    let mut places = BTreeMap::new();
    for &check in checks {
        let known = places.entry((check.span, check.kind)).or_insert(check);
        *known = std::cmp::max_by_key(*known, check, rank);
    }
    places.into_values().collect()
}

fn undecided(lemmas: &[Entry]) -> Option<Diagnostic> {
    let names = lemmas.iter().map(|own| format!("`{}`", own.name.trim_start_matches("lemma ")));
    let message = match lemmas.len() {
        1 => "this lemma was neither proved nor refuted".into(),
        count => format!("{count} lemmas, from this one on, were neither proved nor refuted"),
    };
    let note = format!("no verdict rests on {}", names.collect::<Vec<_>>().join(", "));
    Some(Diagnostic::at(lemmas.first()?.span, message).note(note))
}

fn distinct<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut all = Vec::new();
    items.for_each(|item| all.extend((!all.contains(&item)).then_some(item)));
    all
}
