//! An open file: its text, what is known of it, and what is still to be found out.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use super::remark::{Answer, Entry, Kind, Range, Remark};

/// How many results are kept for earlier texts, to which an undo may lead back.
const SPARE_RESULTS: usize = 32;

pub(super) struct Document {
    pub path: PathBuf,
    pub text: Arc<str>,
    pub version: i64,
    state: State,
    /// Of the latest text that could be read.
    entries: Vec<Entry>,
    /// Those that were used last come first.
    results: VecDeque<Outcome>,
}

enum State {
    /// The text is to be read at this time, unless it changes again.
    Due(Instant),
    Reading,
    /// With what is wrong with the text, if anything, and the entries that no worker has yet.
    Read {
        faults: Vec<Remark>,
        waiting: VecDeque<Entry>,
    },
}

/// The remarks on an entry, at the lines that it had then.
struct Outcome {
    entry: Entry,
    remarks: Vec<Remark>,
}

impl Document {
    pub(super) fn new(path: PathBuf) -> Document {
        let (text, version, entries, results) = Default::default();
        Document { path, text, version, state: State::Due(Instant::now()), entries, results }
    }

    /// Nothing is shown until the text has been read again.
    pub(super) fn outdate(&mut self, due: Instant) {
        self.state = State::Due(due);
    }

    pub(super) fn due(&self) -> Option<Instant> {
        if let State::Due(due) = self.state { Some(due) } else { None }
    }

    pub(super) fn begin_reading(&mut self) {
        self.state = State::Reading;
    }

    pub(super) fn finish_reading(&mut self, Answer { entries, remarks: faults }: Answer) {
        let mut waiting = Vec::new();
        if faults.is_empty() {
            waiting.extend(entries.iter().filter(|own| self.outcome(own).is_none()).cloned());
            // What was just edited is what the user waits for.
            waiting.sort_by_key(|own| has(&self.entries, own));
            self.results.make_contiguous().sort_by_key(|own| !has(&entries, &own.entry));
            self.results.truncate(entries.len() + SPARE_RESULTS);
            self.entries = entries;
        }
        self.state = State::Read { faults, waiting: waiting.into() };
    }

    /// An entry for a worker to verify.
    pub(super) fn next_entry(&mut self) -> Option<Entry> {
        if let State::Read { waiting, .. } = &mut self.state { waiting.pop_front() } else { None }
    }

    pub(super) fn record(&mut self, entry: Entry, mut remarks: Vec<Remark>) {
        // A worker that was stopped short knows no places.
        let unplaced = remarks.iter_mut().filter(|own| own.range == Range::default());
        unplaced.for_each(|own| own.range = entry.range);
        self.results.push_front(Outcome { entry, remarks });
    }

    pub(super) fn is_read(&self) -> bool {
        matches!(self.state, State::Read { .. })
    }

    /// Whether nothing more will be found out about this text.
    pub(super) fn is_settled(&self) -> bool {
        let State::Read { faults, .. } = &self.state else { return false };
        !faults.is_empty() || self.entries.iter().all(|entry| self.outcome(entry).is_some())
    }

    /// All that is known of the present text. Entries that share a callee may say the same of it.
    pub(super) fn remarks(&self) -> Vec<Remark> {
        let State::Read { faults, .. } = &self.state else { return Vec::new() };
        if !faults.is_empty() {
            return faults.clone();
        }
        let mut all: Vec<_> = self.entries.iter().flat_map(|own| self.remarks_on(own)).collect();
        all.sort_by(|a, b| (a.range.start, &a.text).cmp(&(b.range.start, &b.text)));
        all.dedup();
        all
    }

    fn remarks_on(&self, entry: &Entry) -> Vec<Remark> {
        let Some(Outcome { entry: then, remarks }) = self.outcome(entry) else {
            return vec![Remark {
                range: entry.range,
                text: "verifying…".into(),
                kind: Kind::Label,
            }];
        };
        remarks.iter().filter_map(|own| own.clone().moved(&then.lines, &entry.lines)).collect()
    }

    fn outcome(&self, entry: &Entry) -> Option<&Outcome> {
        self.results.iter().find(|own| own.entry.fingerprint == entry.fingerprint)
    }
}

fn has(entries: &[Entry], entry: &Entry) -> bool {
    entries.iter().any(|own| own.fingerprint == entry.fingerprint)
}
