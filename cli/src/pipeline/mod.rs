//! One file, from its bytes to its report and output files.

mod c;
mod horn;
mod journal;

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Instant;

use engine::{Budget, Event, QGen, Strategy, Work};
use frontend::{Diagnostic, Sources};

use crate::args::{Args, Engine, Qgen};
use crate::chronicle::{Chronicle, Vocabulary};
use crate::files;
use crate::report::{Report, Unknown, Verdict};
use crate::task::{Language, Task};
use crate::{html, output};
pub(crate) use journal::Journal;

/// How long Quic3 runs by itself for `--explain` and the page.
const SOLO: Work = 700_000;

pub(crate) enum Product {
    /// What `--emit` prints.
    Listing(String),
    Report {
        report: Box<Report>,
        /// Still to be written.
        files: Vec<(PathBuf, String)>,
    },
}

impl From<Report> for Product {
    fn from(report: Report) -> Self {
        Product::Report { report: report.into(), files: Vec::new() }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Limit {
    Time,
    Memory,
    Interrupt,
}

impl Limit {
    /// Names the limit, and says how to raise it.
    pub(crate) fn report(self, args: &Args) -> Unknown {
        let (seconds, megabytes) = (args.timeout.as_secs_f64(), args.memory.get());
        let (reason, advice) = match self {
            Limit::Time => (
                format!("the time limit of {seconds} s was reached"),
                Some(format!("allow more time, as with --timeout {}", (seconds * 5.0).ceil())),
            ),
            Limit::Memory => (
                "the memory limit was reached".into(),
                Some(format!("allow more than --memory {megabytes}, or raise `ulimit -v`")),
            ),
            Limit::Interrupt => ("interrupted".into(), None),
        };
        Unknown { reason, advice: advice.into_iter().collect(), ..Unknown::default() }
    }
}

/// What the pipeline shares with its watchdog.
pub(crate) struct Session {
    file: PathBuf,
    args: Args,
    start: Instant,
    budget: Budget,
    limit: OnceLock<Limit>,
    pub journal: Journal,
    chronicle: Chronicle,
}

type Listener<'a> = &'a (dyn Fn(&dyn Vocabulary, Event) + Sync);

/// What either language's half of the pipeline finds.
struct Findings {
    report: Report,
    /// The text for each output option that applies to the verdict.
    outputs: Vec<(&'static str, String)>,
    views: html::Views,
}

impl Session {
    pub(crate) fn new(file: &Path, args: &Args, start: Instant) -> Session {
        let budget = Budget::new(start + args.timeout, args.jobs());
        let (limit, journal, chronicle) =
            (OnceLock::new(), Journal::new(start), Chronicle::new(args));
        Session { file: file.into(), args: args.clone(), start, budget, limit, journal, chronicle }
    }

    pub(crate) fn stop(&self, limit: Limit) {
        self.limit.get_or_init(|| limit);
        self.budget.stop();
    }

    /// The report of a pipeline that was stopped before it had one.
    pub(crate) fn abandon(&self) -> Report {
        // The journal counts the steps of any system that was searched, which are no loop turns.
        Report::bare(&self.file, Verdict::Unknown(Unknown { cleared: None, ..self.stopped() }))
    }

    fn stopped(&self) -> Unknown {
        let limit = self.limit.get().unwrap_or(&Limit::Time);
        Unknown { cleared: self.journal.cleared(), ..limit.report(&self.args) }
    }

    /// Runs `search` with the strategy that was asked for. The chronicle is about Quic3, which other
    /// methods would often overtake, so for its sake Quic3 also has a short run by itself: first if
    /// it is narrated, and otherwise in the time that is left.
    fn solve<T>(&self, search: impl Fn(Strategy, &Budget, Listener) -> T) -> T {
        let (strategy, _) = self.search();
        let solo = || {
            let listener = |words: &dyn Vocabulary, event| self.chronicle.hear(words, &event);
            search(Strategy::Quic3, &self.budget.limited(SOLO), &listener);
            self.chronicle.close(true);
        };
        if strategy == Strategy::Auto && self.args.explain {
            solo();
        }
        let result = search(strategy, &self.budget, &|words, event| {
            self.journal.hear(&event);
            if strategy == Strategy::Quic3 {
                self.chronicle.hear(words, &event);
            }
        });
        self.chronicle.close(false);
        self.journal.finish_phase("solve");
        if strategy == Strategy::Auto && self.args.html.is_some() && !self.args.explain {
            solo();
        }
        result
    }

    fn search(&self) -> (Strategy, QGen) {
        let strategy = match self.args.engine {
            Engine::Auto => Strategy::Auto,
            Engine::Quic3 => Strategy::Quic3,
            Engine::Bmc => Strategy::Bmc,
        };
        let qgen = match self.args.qgen {
            Qgen::Off => QGen::Off,
            Qgen::Simple => QGen::Simple,
            Qgen::All => QGen::All,
        };
        (strategy, qgen)
    }

    /// Refuses outputs that would replace anything that has been read.
    fn protect(&self, sources: &Sources) -> Result<(), Diagnostic> {
        let read = sources.files().map(|file| Path::new(sources.name(file)));
        output::check(&self.args, read.chain([&*self.file]).chain(self.args.property.as_deref()))
    }
}

pub(crate) fn run(session: &Session) -> Product {
    let mut sources = Sources::default();
    match attempt(session, &mut sources) {
        Ok(product) => product,
        Err(_) if session.budget.is_stopped() => session.abandon().into(),
        Err(error) => {
            Report { sources, ..Report::bare(&session.file, Verdict::Error(error)) }.into()
        }
    }
}

fn attempt(session: &Session, sources: &mut Sources) -> Result<Product, Diagnostic> {
    let task = Task::new(&session.file, &session.args)?;
    let file = sources.add(files::name(&task.program), files::read(&task.program)?);
    match task.language {
        Language::C => {
            let program = c::Program::read(session, &task, file, sources)?;
            session.protect(sources)?;
            match session.args.emit {
                Some(what) => program.emit(what, sources).map(Product::Listing),
                None => Ok(conclude(session, program.verify(sources)?)),
            }
        }
        Language::Horn => {
            let clauses = horn::Clauses::read(session, file, sources)?;
            session.protect(sources)?;
            match session.args.emit {
                Some(what) => clauses.emit(what).map(Product::Listing),
                None => Ok(conclude(session, clauses.verify(sources))),
            }
        }
    }
}

/// Adds the statistics and the page, and says which requested files there are none of.
fn conclude(session: &Session, findings: Findings) -> Product {
    let Findings { mut report, mut outputs, views } = findings;
    report.elapsed = session.start.elapsed();
    if session.args.html.is_some() {
        outputs.push(("--html", html::page(&report, views, session.chronicle.frames())));
    }
    if session.args.explain && session.args.engine == Engine::Bmc {
        report
            .warnings
            .push(Diagnostic::new("--explain narrates Quic3, which --engine bmc leaves out"));
    }
    let mut files = Vec::new();
    for (option, path) in session.args.outputs() {
        match outputs.iter_mut().find(|(own, _)| *own == option) {
            Some((_, text)) => files.push((path.into(), std::mem::take(text))),
            None => report.warnings.push(Diagnostic::new(format!(
                "`{}` was not written, since {option} does not apply to this result",
                path.display()
            ))),
        }
    }
    session.journal.finish_phase("report");
    report.stats = session.args.stats.then(|| session.journal.stats(session.budget.queries()));
    Product::Report { report: report.into(), files }
}
