//! `--explain`: a paragraph for each rule of the paper as it fires.

use std::io::{self, Write};

use clap::ColorChoice;
use engine::{Event, Pc, QGenKind, Term};
use rustc_hash::FxHashMap;

use super::vocabulary::Vocabulary;
use crate::args::{Args, Format};
use crate::report::counted;
use crate::terminal::{self, Screen};

/// The width of the column that names the rule.
const MARGIN: usize = 13;

pub(super) struct Narration {
    color: ColorChoice,
    /// Standard output is kept for the report where a script reads it.
    is_aside: bool,
    has_begun: bool,
    has_ended: bool,
    /// Lemmas are numbered as they appear, so that a later rule need not spell them again.
    lemmas: FxHashMap<(Pc, Term), usize>,
    /// Obligations likewise; one that comes up at several levels keeps its number.
    obligations: FxHashMap<(Pc, Term), usize>,
}

impl Narration {
    pub(super) fn new(args: &Args) -> Narration {
        let is_aside = args.format != Format::Text;
        Narration {
            color: if is_aside { ColorChoice::Never } else { args.color },
            is_aside,
            has_begun: false,
            has_ended: false,
            lemmas: FxHashMap::default(),
            obligations: FxHashMap::default(),
        }
    }

    pub(super) fn hear(&mut self, words: &dyn Vocabulary, event: &Event) {
        match *event {
            Event::Unfold { level } => self.unfold(words, level),
            Event::Predecessor { pc, level, cube, ref sigma, successor } => {
                self.predecessor(words, pc, level, cube, sigma, successor);
            }
            Event::Conjecture { pc, level, lemma } => {
                let (name, definition) = self.name_lemma(words, pc, lemma);
                let summary =
                    format!("try {name} for Q{level} too, and drop it if a run breaks it");
                self.say("Conjecture", &[summary, definition]);
            }
            Event::QGen { pc, kind, from, to, .. } => {
                let how = match kind {
                    QGenKind::Simple => "simple: a term becomes a variable with a range",
                    QGenKind::Arithmetic => {
                        "arithmetic: numbers become variables within their hull"
                    }
                };
                let [from, to] = [from, to].map(|lemma| words.lemma(pc, lemma));
                self.say("QGen", &[how.into(), format!("from {from}"), format!("to   {to}")]);
            }
            Event::NewLemma { pc: Pc::BAD, .. }
            | Event::Reached { pc: Pc::BAD, .. }
            | Event::Push { pc: Pc::BAD, .. }
            | Event::Subsumed { pc: Pc::BAD, .. } => {}
            Event::NewLemma { pc, level, cube, lemma } => {
                let (name, definition) = self.name_lemma(words, pc, lemma);
                let blocked =
                    self.obligations.get(&(pc, cube)).map(|n| format!(" blocks m{n} and"));
                let (blocked, place) = (blocked.unwrap_or_default(), words.place(pc));
                let summary = format!("{name}{blocked} joins the frames up to Q{level} at {place}");
                self.say("NewLemma", &[summary, definition]);
            }
            Event::Reached { pc, states } => {
                let summary =
                    format!("a fact for the callers: {} has these states", words.place(pc));
                self.say("Reached", &[summary, words.obligation(pc, states, &[]).states]);
            }
            Event::Push { pc, level, lemma } if lemma.as_bool() == Some(false) => {
                self.say("Push", &[format!("{} is not reached in Q{level}", words.place(pc))]);
            }
            Event::Subsumed { lemma, .. } if lemma.as_bool() == Some(false) => {}
            Event::Push { pc, level, lemma } => {
                let (name, definition) = self.name_lemma(words, pc, lemma);
                self.say("Push", &[format!("{name} holds in Q{level} too"), definition]);
            }
            Event::Subsumed { pc, lemma } => {
                let (name, _) = self.name_lemma(words, pc, lemma);
                self.say("", &[format!("{name} is subsumed, and leaves the frames")]);
            }
            Event::Established { pc, lemma } => {
                let (name, definition) = self.name_lemma(words, pc, lemma);
                self.say(
                    "",
                    &[format!("{name} is inductive: it holds in every frame"), definition],
                );
            }
            Event::Cleared { steps } => {
                self.say("", &[format!("no: Q{steps} excludes every failure")]);
            }
            Event::Safe => self.end("Safe", "the inductive lemmas exclude every failure"),
            Event::Cex => self.end("Cex", "the start leads into the last obligation"),
        }
    }

    pub(super) fn close(self, others_follow: bool) {
        if others_follow && self.has_begun && !self.has_ended {
            let advice = "Quic3 alone has not finished yet, so the other methods join in; \
                          --engine quic3 follows it further";
            self.print(|screen| screen.line(&format!("\n{advice}")));
        }
        if self.has_begun {
            self.print(|screen| screen.line(""));
        }
    }

    fn unfold(&mut self, words: &dyn Vocabulary, level: usize) {
        if level == 1 {
            let opening = match self.has_begun {
                true => {
                    "\nQuic3 starts again, on a more precise system or for other checks.".into()
                }
                false => format!(
                    "Quic3, rule by rule.\n\
                     - A transition {}.\n\
                     - The frame Qi holds lemmas that are true after at most i transitions.\n\
                     - An obligation ⟨m, σ, i⟩ is to show that no state of m is reached within i\n  \
                     transitions; σ says what the quantified variables of m stand for.",
                    words.transition()
                ),
            };
            self.print(|screen| screen.line(&opening));
            (self.has_begun, self.has_ended) = (true, false);
            self.lemmas.clear();
            self.obligations.clear();
        }
        let steps = counted(level, "transition", "transitions");
        self.print(|screen| screen.line(""));
        self.say("Unfold", &[format!("N = {level}: can {} within {steps}?", words.failure())]);
    }

    fn predecessor(
        &mut self,
        words: &dyn Vocabulary,
        pc: Pc,
        level: usize,
        cube: Term,
        sigma: &[Term],
        successor: (Pc, Term),
    ) {
        let (rule, goal) = match self.obligations.get(&successor) {
            _ if successor.0 == Pc::BAD => ("Candidate", "a failure".into()),
            Some(number) => ("Predecessor", format!("m{number}")),
            None => ("Predecessor", "a state that breaks the conjecture".into()),
        };
        let (number, is_new) = number(&mut self.obligations, (pc, cube));
        let spelt = words.obligation(pc, cube, sigma);
        let origins = spelt.sigma.iter().map(|(variable, origin)| format!("{variable} ↦ {origin}"));
        let sigma = Some(origins.collect::<Vec<_>>().join(", ")).filter(|text| !text.is_empty());
        let sigma = sigma.unwrap_or("∅".into());
        let summary =
            format!("⟨m{number}, {sigma}, {level}⟩ at {} leads to {goal}", words.place(pc));
        let definition = is_new.then(|| format!("m{number}: {}", spelt.states));
        self.say(rule, &[summary, definition.unwrap_or_default()]);
    }

    /// As in `L3`, with a line that spells it out if it is new.
    fn name_lemma(&mut self, words: &dyn Vocabulary, pc: Pc, lemma: Term) -> (String, String) {
        let (number, is_new) = number(&mut self.lemmas, (pc, lemma));
        let definition = is_new.then(|| format!("L{number}: {}", words.lemma(pc, lemma)));
        (format!("L{number}"), definition.unwrap_or_default())
    }

    fn end(&mut self, rule: &str, why: &str) {
        self.has_ended = true;
        self.say(rule, &[why.into()]);
    }

    fn say(&self, rule: &str, lines: &[String]) {
        self.print(|screen| {
            for (index, line) in lines.iter().filter(|line| !line.is_empty()).enumerate() {
                match index {
                    0 => screen.bold(&format!("{rule:MARGIN$}")),
                    _ => screen.plain(&" ".repeat(MARGIN + 2)),
                }
                screen.line(line);
            }
        });
    }

    fn print(&self, write: impl FnOnce(&mut Screen)) {
        let mut screen = Screen::new(self.color);
        write(&mut screen);
        let bytes = screen.into_bytes();
        _ = if self.is_aside { io::stderr().write_all(&bytes) } else { terminal::print(&bytes) };
    }
}

/// From 1, and whether it was given just now.
fn number(numbers: &mut FxHashMap<(Pc, Term), usize>, key: (Pc, Term)) -> (usize, bool) {
    let next = numbers.len() + 1;
    let number = *numbers.entry(key).or_insert(next);
    (number, number == next)
}
