//! One file, from its bytes to its report and output files.

mod journal;

use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use driver::{Analysis, Input, Observer, Origin, RESET, Safe, Settings, Verdict};
use encoder::horn::{self, Script};
use engine::{Budget, Event, Strategy, System};
use frontend::{Diagnostic, Sources, read};

use crate::args::{Args, Emit, Format};
use crate::explain::Explainer;
use crate::report::{Hindrance, Limit, Report, Stats, replay};
use crate::task::{Language, Task};
use crate::{annotate, files, harness, html, output};
use journal::Journal;

/// How long after a search was stopped we may go on asking why it found no answer.
const OVERTIME: Duration = Duration::from_millis(550);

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

/// What the pipeline shares with its watchdog.
pub(crate) struct Session {
    pub file: PathBuf,
    pub args: Args,
    pub budget: Budget,
    /// What stopped the search, and when.
    limit: OnceLock<(Limit, Instant)>,
    pub journal: Journal,
    explainer: Explainer,
}

/// Passes on what the driver tells of a file.
struct Listener<'a>(&'a Session, &'a Sources);

impl Observer for Listener<'_> {
    fn event(&self, event: &Event) {
        self.0.journal.hear(event);
    }

    fn rule(&self, origin: Origin, event: &Event) {
        self.0.explainer.hear(origin, self.1, event);
    }

    fn rules_end(&self, others_follow: bool) {
        self.0.explainer.close(others_follow);
    }

    fn phase(&self, name: &'static str) {
        self.0.journal.finish_phase(name);
    }
}

impl Session {
    pub(crate) fn new(file: &Path, args: &Args, start: Instant) -> Session {
        let budget = Budget::new(start + args.timeout, args.jobs());
        let (limit, journal, explainer) =
            (OnceLock::new(), Journal::new(start), Explainer::new(args));
        Session { file: file.into(), args: args.clone(), budget, limit, journal, explainer }
    }

    pub(crate) fn stop(&self, limit: Limit) {
        self.limit.get_or_init(|| (limit, Instant::now()));
        self.budget.stop();
    }

    /// The report of a pipeline that was stopped before it had one.
    pub(crate) fn abandon(&self) -> Report {
        Report::stopped(&self.file, self.limit())
    }

    /// The report of a pipeline that ended in an error, which a stop may have caused.
    pub(crate) fn refuse(&self, error: Diagnostic, sources: Sources) -> Report {
        match self.budget.is_stopped() {
            true => self.abandon(),
            false => Report { sources, ..Report::bare(&self.file, Verdict::Refused(error)) },
        }
    }

    /// The budget may see the deadline before the watchdog does.
    pub(crate) fn limit(&self) -> Limit {
        self.limit.get().map_or(Limit::Time(self.args.timeout), |stop| stop.0)
    }

    /// Says more of an unknown verdict, unless memory is short or only the bare answer is wanted.
    pub(crate) fn diagnose(&self, analysis: &mut Analysis, settings: &Settings) {
        let is_wanted =
            self.args.format != Format::Chc && !matches!(self.limit(), Limit::Memory(_));
        if is_wanted && matches!(analysis.verdict, Verdict::Unknown(_)) {
            let stop = self.limit.get().map_or_else(Instant::now, |stop| stop.1);
            let overtime = self.budget.is_stopped().then(|| Budget::new(stop + OVERTIME, 1));
            driver::diagnose(analysis, settings, overtime.as_ref().unwrap_or(&self.budget));
        }
    }

    /// Refuses outputs that would replace anything that has been read.
    fn protect(&self, sources: &Sources) -> Result<(), Diagnostic> {
        let read = sources.files().map(|file| Path::new(sources.name(file)));
        output::check(&self.args, read.chain([&*self.file]).chain(self.args.property.as_deref()))
    }
}

pub(crate) fn run(session: &Session) -> Product {
    let mut sources = Sources::default();
    attempt(session, &mut sources).unwrap_or_else(|error| session.refuse(error, sources).into())
}

fn attempt(session: &Session, sources: &mut Sources) -> Result<Product, Diagnostic> {
    let Session { file, args, budget, journal, .. } = session;
    let task = Task::new(file, args)?;
    let input = read(session, &task, sources);
    args.list_inputs.as_ref().inspect(|list| files::list(sources, list));
    let input = input?;
    journal.finish_phase("read");
    session.protect(sources)?;
    let settings = &task.settings;
    if let Some(what) = args.emit {
        return emit(what, &input, sources, settings, budget).map(Product::Listing);
    }
    let mut analysis =
        driver::verify(&input, sources, settings, budget, &Listener(session, sources));
    session.diagnose(&mut analysis, settings);
    if let (Verdict::Refused(refusal), []) = (&analysis.verdict, &analysis.parts[..]) {
        return Err(refusal.clone());
    }
    let mut report = Report::new(file, sources, analysis, settings, budget);
    report.set_limit(session.limit());
    if matches!(&input, Input::Program(units) if units.iter().any(|own| own.is_foreign)) {
        report.failures.iter_mut().for_each(|own| own.hindrance = Some(Hindrance::Foreign));
    }
    let files = outputs(session, &input, settings, &mut report);
    journal.finish_phase("report");
    report.stats =
        args.stats.then(|| Stats { queries: budget.queries(), ..journal.stats().clone() });
    Ok(Product::Report { report: report.into(), files })
}

fn read(session: &Session, task: &Task, sources: &mut Sources) -> Result<Input, Diagnostic> {
    let Session { args, budget, .. } = session;
    let file = sources.add(files::name(&task.program), files::read(&task.program)?);
    if task.language == Language::Horn {
        return Script::read(sources, file, budget).map(Input::Clauses);
    }
    let mut named = vec![(file, &task.program)];
    for path in &task.linked {
        named.push((sources.link(files::name(path), files::read(path)?), path));
    }
    // Starting Z3 takes about as long as the preprocessor, which this thread only waits for.
    let is_cold = Cell::new(args.emit.is_none());
    let while_waiting = || {
        is_cold.take().then(|| budget.warm_up());
        budget.is_stopped()
    };
    let parse = |(file, path): (_, &PathBuf)| {
        read::parse(sources, file, &task.reading(path, args), &while_waiting)
    };
    named.into_iter().map(parse).collect::<Result<_, _>>().map(Input::Program)
}

fn emit(
    what: Emit,
    input: &Input,
    sources: &Sources,
    settings: &Settings,
    budget: &Budget,
) -> Result<String, Diagnostic> {
    let (print, separator): (fn(&System) -> String, _) = match what {
        Emit::Cfg => return Ok(driver::lower(input, sources, settings, budget)?.to_dot(sources)),
        Emit::System => (horn::listing, "\n"),
        Emit::Chc => (horn::emit, RESET),
    };
    let systems = driver::encode(input, sources, settings, budget)?;
    Ok(systems.iter().map(print).collect::<Vec<_>>().join(separator))
}

/// The files that were asked for. The report gets a warning for what is missing from them.
fn outputs(
    session: &Session,
    input: &Input,
    settings: &Settings,
    report: &mut Report,
) -> Vec<(PathBuf, String)> {
    let args = &session.args;
    let (mut files, mut missing) = (Vec::new(), Vec::new());
    for (option, path) in args.outputs().filter(|(option, _)| *option != "--html") {
        let Report { analysis, sources, .. } = &*report;
        let (text, lacks) = match (option, &analysis.verdict, input) {
            ("--certificate", Verdict::Safe(_), _) => (analysis.certificate(), Vec::new()),
            ("--annotate", Verdict::Safe(Safe::Program(_)), Input::Program(units)) => {
                annotate::write(analysis, &units[0], sources)
            }
            ("--harness", Verdict::Unsafe(_), Input::Program(_)) => {
                let (cfg, failure) = (&analysis.cfg, &analysis.verdict.failures()[0]);
                let end = || replay(cfg, settings.checks, failure, &mut ()).state;
                let harness = harness::write(
                    cfg,
                    failure,
                    end,
                    args.entry.is_some() || !analysis.parts.is_empty(),
                );
                (harness.text, harness.warnings)
            }
            _ => {
                missing.push(Diagnostic::new(format!(
                    "`{}` was not written, since {option} does not apply to this result",
                    path.display()
                )));
                continue;
            }
        };
        files.push((path.into(), text));
        report.analysis.warnings.extend(lacks);
    }
    // The page shows the warnings so far.
    if let Some(path) = &args.html {
        let page = html::page(report, settings.checks, session.explainer.frames(), &session.budget);
        files.insert(0, (path.clone(), page));
    }
    let is_mute = args.explain && args.engine == Strategy::Bmc;
    let mute = || Diagnostic::new("--explain narrates Quic3, which --engine bmc leaves out");
    report.analysis.warnings.extend(is_mute.then(mute).into_iter().chain(missing));
    files
}
