//! A report as remarks on the text.

use driver::{Caveat, Status, Verdict};
use frontend::read::FileId;
use frontend::{Diagnostic, Span};

use super::outline::Definition;
use super::places::{position, range, related};
use crate::annotate::Insertion;
use crate::lsp::remark::{Kind, Related, Remark};
use crate::report::{Failure, Invariant, Report};
use crate::trace::Step;

pub(super) struct Remarks<'a> {
    report: &'a Report,
    /// The place for what has none in the text: the name of the function, or else the start.
    home: Span,
    all: Vec<Remark>,
}

impl<'a> Remarks<'a> {
    /// What is wrong, or might be.
    pub(super) fn of(report: &'a Report, home: Span) -> Self {
        let mut this = Remarks { report, home, all: Vec::new() };
        let faults =
            report.marks.iter().filter(|own| !own.is_enough() && report.failures.is_empty());
        for warning in report.analysis.warnings.iter().chain(faults.map(|own| &own.diagnostic)) {
            this.diagnostic(Kind::Warning, warning, &[]);
        }
        match &report.analysis.verdict {
            Verdict::Safe(_) => report.invariants.iter().for_each(|own| this.invariant(own)),
            Verdict::Unsafe(_) => report.failures.iter().for_each(|own| this.failure(own)),
            Verdict::Unknown(unknown) => {
                let impasse = report.impasse_at(unknown, &|_| "the loop".into());
                let impasse =
                    impasse.unwrap_or_else(|| Diagnostic::new("neither proved nor refuted"));
                this.diagnostic(Kind::Warning, &impasse.note(report.summary()), &[]);
            }
            Verdict::Refused(error) => this.diagnostic(Kind::Error, error, &[]),
            Verdict::Fault(_) => {
                this.diagnostic(Kind::Error, &Diagnostic::new(report.summary()), &[])
            }
        }
        this
    }

    pub(super) fn finish(self) -> Vec<Remark> {
        self.all
    }

    /// The verdict, beside the function's name.
    pub(super) fn verdict(&mut self) {
        let (report, analysis) = (self.report, &self.report.analysis);
        let label = match (&analysis.verdict, &analysis.caveats[..]) {
            (Verdict::Safe(_), [Caveat::NothingToCheck]) => "nothing to check",
            (Verdict::Safe(_), [_, ..])
                if analysis.checks.iter().any(|own| own.status == Status::Holds) =>
            {
                "safe in part"
            }
            (Verdict::Safe(_), [_, ..]) => "safe but empty",
            _ => report.status().name(),
        };
        // A caveat has a warning of its own, and its summary cites lines, which may move.
        let summary = analysis.caveats.is_empty().then(|| format!(": {}", report.summary()));
        let mut details = vec![format!("{label}{}", summary.unwrap_or_default())];
        if let Verdict::Safe(_) = analysis.verdict {
            details.extend(report.all_assumptions().iter().map(|own| format!("assuming {own}")));
        }
        self.add(self.home, details.join("\n"), Kind::Hover);
        // The label goes at the end of the line, where it does not split the declaration.
        let line = report.sources.line_span(self.home.file, report.sources.line(self.home));
        let end = line.map_or(self.home.end, |line| {
            line.start + report.sources.snippet(line).trim_end().len() as u32
        });
        self.add(Span { end, ..self.home }, label.into(), Kind::Label);
    }

    pub(super) fn values(&mut self, values: Vec<(Span, String)>) {
        for (span, text) in values {
            self.add(
                span,
                format!(
                    "{text}   last in the failing run of `{}`",
                    self.report.analysis.cfg.function
                ),
                Kind::Hover,
            );
        }
    }

    /// An action for each loop and contract, and one for all that `--annotate` would write.
    pub(super) fn actions(&mut self, function: &str, insertions: &[Insertion], all: &[Definition]) {
        let Report { sources, analysis, .. } = self.report;
        let at = |offset| Span::new(FileId::default(), offset..offset);
        let edit = |(offset, text): &Insertion| (position(sources, at(*offset)), text.clone());
        for insertion in insertions.iter().filter(|own| own.1.contains("loop invariant")) {
            let headers =
                analysis.each().flat_map(|own| own.cfg.loops.values()).map(|own| own.site.span);
            if let Some(header) = headers.filter(|&own| own >= at(insertion.0)).min() {
                let title = "Insert the inferred loop invariant".into();
                self.add(header.to(at(insertion.0)), title, Kind::Action(vec![edit(insertion)]));
            }
        }
        for Definition { name, span, .. } in all {
            let line = sources.line(*span);
            let is_contract =
                |own: &&Insertion| !own.1.contains("loop ") && sources.line(at(own.0)) == line;
            if let Some(insertion) = insertions.iter().find(is_contract) {
                let title = format!("Insert the inferred contract of `{name}`");
                let head = Span { end: span.start + 1, ..*span };
                self.add(head, title, Kind::Action(vec![edit(insertion)]));
            }
        }
        if !insertions.is_empty() {
            let title = format!("Insert all annotations of the proof of `{function}`");
            self.add(self.home, title, Kind::Action(insertions.iter().map(edit).collect()));
        }
    }

    fn invariant(&mut self, Invariant { span, clauses, .. }: &Invariant) {
        if !clauses.is_empty()
            && !self.report.marks.iter().any(|mark| mark.is_enough() && mark.span == *span)
        {
            let lines: Vec<_> =
                clauses.iter().map(|own| format!("loop invariant {own};")).collect();
            self.add(*span, lines.join("\n"), Kind::Hover);
            self.add(*span, clauses.join("; "), Kind::Label);
        }
    }

    fn failure(&mut self, Failure { diagnostic, steps, .. }: &Failure) {
        let told = |Step { span, text, context }: &Step| match context.as_str() {
            "" => Some(((*span)?, text.clone())),
            context => Some(((*span)?, format!("{text} ({context})"))),
        };
        let steps: Vec<_> = steps.iter().filter_map(told).collect();
        self.diagnostic(Kind::Error, diagnostic, &steps);
        let labels = diagnostic.labels.iter().map(|own| (own.span, own.text.clone()));
        for (span, text) in labels.chain(steps).filter(|own| !own.1.is_empty()) {
            self.add(span, text, Kind::Hover);
        }
    }

    /// One whose place is in a header is shown at the nearest call, or else at home.
    fn diagnostic(
        &mut self,
        kind: fn(Vec<Related>) -> Kind,
        what: &Diagnostic,
        steps: &[(Span, String)],
    ) {
        let Diagnostic { message, labels, notes } = what;
        let span = labels.iter().map(|own| own.span).find(|own| own.file == FileId::default());
        let detail = labels.first().map(|own| &own.text).filter(|text| !text.is_empty());
        let headline = detail.map_or(message.clone(), |detail| format!("{message}: {detail}"));
        let others =
            labels.iter().enumerate().filter(|(place, own)| *place > 0 || Some(own.span) != span);
        let others = others
            .map(|(_, own)| (own.span, if own.text.is_empty() { message } else { &own.text }));
        let places = others.chain(steps.iter().map(|(span, text)| (*span, text)));
        let places = places.filter_map(|(span, text)| related(&self.report.sources, span, text));
        let text = [&[headline], &notes[..]].concat().join("\n");
        self.add(span.unwrap_or(self.home), text, kind(places.collect()));
    }

    /// A report that was made in haste has no text, and so only a start.
    fn add(&mut self, span: Span, text: String, kind: Kind) {
        let sources = &self.report.sources;
        if span.file == FileId::default() {
            let range = sources.files().next().map(|_| range(sources, span)).unwrap_or_default();
            self.all.push(Remark { range, text, kind });
        }
    }
}
