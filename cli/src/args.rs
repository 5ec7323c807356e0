//! The command line. The help text, the man page and the completions all come from here.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Parser, ValueEnum, ValueHint};
use engine::{QGen, Strategy};
use frontend::DataModel;
use frontend::cfg::{CheckKind, Checks};

/// Sections of two columns, for `--help` and the man page.
pub(crate) const EPILOGUE: &str = "\
Examples:
  verify sort.c                        prove its assertions, or show a failing run
  verify sort.c --html page.html       step through the invariants in a browser
  verify sort.c --explain              follow Quic3 rule by rule
  verify sort.c --check all            also prove that nothing overflows
  verify sort.c --check everything     and that it ends, leaks nothing and reads nothing unset
  verify sort.c --harness inputs.c     then `cc sort.c inputs.c` builds a program that fails
  verify --link main.c stack.c         several files as one program
  verify submissions/ --timeout 10     a table with a row for each file
  verify clauses.smt2 --format chc     answer sat or unsat, as a Horn solver does

Exit status:
   0  safe
  10  unsafe
   5  unknown
   2  bad usage or input
   6  a fault of verify itself";

const ENGINES: &[(&str, Strategy)] =
    &[("auto", Strategy::Auto), ("quic3", Strategy::Quic3), ("bmc", Strategy::Bmc)];
const QGENS: &[(&str, QGen)] = &[("off", QGen::Off), ("simple", QGen::Simple), ("all", QGen::All)];

/// Proves the assertions of array-manipulating C programs, or shows a failing run.
#[derive(Clone, Debug, Parser)]
#[command(name = "verify", after_help = EPILOGUE, args_override_self = true)]
#[command(arg_required_else_help = true)]
pub(crate) struct Args {
    /// C (.c, .i), Horn clauses (.smt2), an SV-COMP task (.yml), a folder, or - for standard input
    #[arg(value_name = "FILE", required_unless_present_any = ["generate", "lsp"])]
    pub files: Vec<PathBuf>,

    /// Exactly these of assert, bounds, pointer, div-by-zero, shift, overflow (together: all),
    /// uninitialised, leak, termination (with all: everything) [default: all but overflow]
    #[arg(long, value_name = "LIST", value_parser = checks, help_heading = "What to check")]
    pub check: Option<Checks>,
    /// An SV-COMP property file, in place of --check
    #[arg(long, value_name = "FILE", conflicts_with = "check", help_heading = "What to check")]
    pub property: Option<PathBuf>,
    /// Decide every check, not only up to the first failure
    #[arg(long, help_heading = "What to check")]
    pub keep_going: bool,
    /// Prove with no loop invariants but those in the source, as for marking exercises
    #[arg(long, help_heading = "What to check")]
    pub given_only: bool,
    /// Check each function against its contract, for all callers, as Frama-C's WP does
    #[arg(long, help_heading = "What to check")]
    pub modular: bool,
    /// Take all the C files for one program
    #[arg(long, conflicts_with = "lsp", help_heading = "What to check")]
    pub link: bool,
    /// The function to start in [default: main, else the only one that nothing calls]
    #[arg(long, value_name = "NAME", help_heading = "What to check")]
    pub entry: Option<String>,
    /// The widths of long and of pointers [default: lp64]
    #[arg(long, value_name = "MODEL", ignore_case = true, help_heading = "What to check")]
    pub data_model: Option<Model>,
    /// Look for headers in this folder
    #[arg(short = 'I', value_name = "DIR", value_hint = ValueHint::DirPath)]
    #[arg(help_heading = "What to check")]
    pub include_folders: Vec<PathBuf>,
    /// Define a macro
    #[arg(short = 'D', value_name = "NAME[=VALUE]", help_heading = "What to check")]
    #[arg(value_parser = clap::builder::NonEmptyStringValueParser::new())]
    pub defines: Vec<String>,

    /// Wall time for each file
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    #[arg(help_heading = "Search")]
    pub timeout: Duration,
    /// Memory for each file
    #[arg(long, value_name = "MB", default_value = "4096", help_heading = "Search")]
    pub memory: NonZeroUsize,
    /// Threads, or files at a time; 1 is deterministic [default: all cores]
    #[arg(long, value_name = "N", help_heading = "Search")]
    jobs: Option<NonZeroUsize>,
    /// auto uses every method; quic3 is the paper's algorithm alone; bmc unrolls loops
    #[arg(long, default_value = "auto", help_heading = "Search")]
    #[arg(value_parser = one_of(ENGINES))]
    pub engine: Strategy,
    /// The quantified generalisations that Quic3 uses
    #[arg(long, default_value = "all", help_heading = "Search")]
    #[arg(value_parser = one_of(QGENS))]
    pub qgen: QGen,
    /// Leaves strategies out, to measure what they win.
    #[arg(long, hide = true, value_name = "NAME", value_delimiter = ',')]
    #[arg(value_parser = PossibleValuesParser::new(driver::strategy_names()))]
    pub without: Vec<String>,

    /// The report's format; chc is a bare sat, unsat or unknown
    #[arg(long, default_value = "text", help_heading = "Output")]
    pub format: Format,
    /// Colour in the report; auto heeds NO_COLOR
    #[arg(long, value_name = "WHEN", default_value = "auto", help_heading = "Output")]
    pub color: clap::ColorChoice,
    /// Write a self-contained interactive report
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub html: Option<PathBuf>,
    /// When safe, write an SMT-LIB script whose every (check-sat) is unsat
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub certificate: Option<PathBuf>,
    /// When safe, write the source with its loop invariants as ACSL comments
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub annotate: Option<PathBuf>,
    /// When unsafe, write C that feeds the program the failing inputs
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub harness: Option<PathBuf>,
    /// Print the graph (DOT), the transition system or Horn clauses, and stop
    #[arg(long, value_name = "WHAT", help_heading = "Output")]
    #[arg(conflicts_with_all = ["html", "certificate", "annotate", "harness"])]
    pub emit: Option<Emit>,
    /// Narrate Quic3's rules as they fire, in the terms of the paper
    #[arg(long, conflicts_with = "emit", help_heading = "Output")]
    pub explain: bool,
    /// Print the winning strategy, depth, lemmas, queries and time by phase
    #[arg(long, help_heading = "Output")]
    pub stats: bool,

    /// Verify again whenever a file or a header is saved
    #[arg(long, help_heading = "While you edit")]
    pub watch: bool,
    /// Be a language server on standard input and output
    #[arg(long, help_heading = "While you edit")]
    #[arg(conflicts_with_all = ["files", "watch", "emit", "explain", "html", "certificate", "annotate", "harness"])]
    pub lsp: bool,

    /// Print the man page or a shell's completions
    #[arg(long, value_name = "WHAT", conflicts_with = "files")]
    pub generate: Option<Generate>,
    /// Makes this process the one that verifies one of several files.
    #[arg(long, hide = true)]
    pub worker: Option<PathBuf>,
    /// What a worker of the language server verifies.
    #[arg(long, hide = true)]
    pub function: Option<String>,
    /// Makes this process one run of `--watch`, which adds the names of what it reads to this file.
    #[arg(long, hide = true)]
    pub list_inputs: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Model {
    Lp64,
    Ilp32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    Text,
    Json,
    Sarif,
    Chc,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Emit {
    Cfg,
    System,
    Chc,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Generate {
    Man,
    Bash,
    Zsh,
    Fish,
}

impl Args {
    pub(crate) fn jobs(&self) -> usize {
        let cores = || std::thread::available_parallelism().ok();
        self.jobs.or_else(cores).map_or(1, NonZeroUsize::get)
    }

    /// The files to write, each with its option.
    pub(crate) fn outputs(&self) -> impl Iterator<Item = (&'static str, &Path)> {
        [
            ("--html", &self.html),
            ("--certificate", &self.certificate),
            ("--annotate", &self.annotate),
            ("--harness", &self.harness),
        ]
        .into_iter()
        .filter_map(|(option, path)| Some((option, path.as_deref()?)))
    }

    /// How a report is shown beside one that a script reads.
    pub(crate) fn for_standard_error(self) -> Args {
        Args { format: Format::Text, color: clap::ColorChoice::Never, ..self }
    }

    /// What one of several files is verified with: one thread, and a format that can be merged.
    pub(crate) fn for_worker(self) -> Args {
        let format = if self.format == Format::Text { Format::Json } else { self.format };
        Args { format, jobs: Some(NonZeroUsize::MIN), ..self }
    }
}

impl From<Model> for DataModel {
    fn from(model: Model) -> Self {
        match model {
            Model::Lp64 => DataModel::Lp64,
            Model::Ilp32 => DataModel::Ilp32,
        }
    }
}

fn one_of<T: Copy + Send + Sync>(
    choices: &'static [(&str, T)],
) -> impl TypedValueParser<Value = T> {
    let value =
        |name: String| choices.iter().find(|own| own.0 == name).map(|own| own.1).ok_or("unknown");
    PossibleValuesParser::new(choices.iter().map(|own| own.0)).try_map(value)
}

fn checks(list: &str) -> Result<Checks, String> {
    let known = CheckKind::SELECTABLE;
    let means = |name: &str, kind: CheckKind| match name.trim() {
        "everything" => true,
        "all" => Checks::all().contains(kind),
        "uninitialized" => kind == CheckKind::Uninitialised,
        name => name == kind.name(),
    };
    if !list.split(',').all(|name| known.into_iter().any(|kind| means(name, kind))) {
        return Err(format!(
            "choose `all`, `everything`, or from {}",
            known.map(CheckKind::name).join(", ")
        ));
    }
    Ok(known.into_iter().filter(|&kind| list.split(',').any(|name| means(name, kind))).collect())
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    /// About thirty years, which a clock can still add to the present.
    const FOREVER: f64 = 1e9;
    let seconds = text.parse::<f64>().ok().filter(|&seconds| seconds > 0.0);
    let seconds = seconds.ok_or("give a positive number of seconds")?;
    Ok(Duration::from_secs_f64(seconds.min(FOREVER)))
}
