//! The moves of lemmas between frames, which the page replays.

use engine::{Event, Pc, Term};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::vocabulary::Vocabulary;

/// The page shows the start of a search that has more moves.
const MAX_MOVES: usize = 600;

#[derive(Default)]
pub(super) struct Frames {
    numbers: FxHashMap<(Pc, Term), usize>,
    lemmas: Vec<Value>,
    moves: Vec<Value>,
    ending: Option<&'static str>,
}

impl Frames {
    pub(super) fn hear(&mut self, words: &dyn Vocabulary, event: &Event) {
        let is_full = self.moves.len() == MAX_MOVES;
        let (rule, pc, lemma, level) = match *event {
            Event::Unfold { level: 1 } => return *self = Frames::default(),
            _ if is_full => return,
            Event::Safe => return self.ending = Some("safe"),
            Event::Cex => return self.ending = Some("cex"),
            Event::NewLemma { pc, level, lemma, .. } => ("new", pc, lemma, Some(level)),
            Event::Push { pc, level, lemma } => ("push", pc, lemma, Some(level)),
            Event::Established { pc, lemma } => ("inductive", pc, lemma, None),
            Event::Subsumed { pc, lemma } => ("subsumed", pc, lemma, None),
            _ => return,
        };
        if pc != Pc::BAD {
            let number = *self.numbers.entry((pc, lemma)).or_insert_with(|| {
                self.lemmas
                    .push(json!({ "place": words.place(pc), "text": words.lemma(pc, lemma) }));
                self.lemmas.len() - 1
            });
            self.moves.push(json!({ "rule": rule, "lemma": number, "level": level }));
        }
    }

    pub(super) fn into_json(self) -> Value {
        json!({ "lemmas": self.lemmas, "moves": self.moves, "ending": self.ending })
    }
}
