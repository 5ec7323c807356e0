//! The list of a file's functions, each with its own verdict.

use driver::{Part, Verdict};
use serde_json::{Value, json};

use super::{Report, Status};
use crate::phrases::counted;
use crate::terminal::Screen;

impl Report {
    /// Those of its parts, or else itself.
    pub(crate) fn each(&self) -> impl Iterator<Item = &Report> {
        self.parts.iter().chain(self.parts.is_empty().then_some(self))
    }

    /// Lemmas that hold are only counted.
    fn listed(&self) -> impl Iterator<Item = (&Part, &Report)> + Clone {
        let all = self.analysis.parts.iter().zip(&self.parts);
        all.filter(|(part, report)| !part.entry.is_lemma || report.status() != Status::Safe)
    }

    /// The parts whose details are shown: those that are not proved, or the only one.
    pub(super) fn detailed(&self) -> impl Iterator<Item = &Report> {
        let is_alone = self.listed().count() == 1;
        let parts = self.listed().map(|own| own.1);
        let parts = parts.filter(move |own| is_alone || own.status() != Status::Safe);
        parts.chain(self.parts.is_empty().then_some(self))
    }

    pub(super) fn write_parts(&self, screen: &mut Screen) {
        let width = self.listed().map(|own| own.0.entry.name.chars().count()).max().unwrap_or(0);
        for (part, report) in self.listed() {
            let status = report.status();
            screen.verdict(status, &format!("  {:9}", status.name()));
            let summary = match &report.analysis.verdict {
                Verdict::Safe(_) if report.analysis.checks.is_empty() => "nothing to check".into(),
                _ => report.summary().replace(" for every input", ""),
            };
            screen.line(&format!("{:width$}  {summary}", part.entry.name));
        }
        if let lemmas @ 1.. = self.parts.len() - self.listed().count() {
            screen.verdict(Status::Safe, &format!("  {:9}", Status::Safe.name()));
            screen.line(&counted(lemmas, "lemma", "lemmas"));
        }
        if !self.parts.is_empty() {
            screen.line("");
        }
    }

    /// The field `functions`, if there are parts.
    pub(super) fn functions(&self) -> Value {
        let function = |(part, report): (&Part, &Report)| {
            let line = self.sources.line(part.entry.span);
            json!({ "name": part.entry.name, "verdict": report.status().name(), "line": line, "reason": report.summary() })
        };
        match self.parts.is_empty() {
            true => json!({}),
            false => json!({ "functions": self.listed().map(function).collect::<Value>() }),
        }
    }
}
