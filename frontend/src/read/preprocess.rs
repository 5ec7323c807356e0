//! Runs the system's C preprocessor, within limits.

use std::fs::{self, File};
use std::io;
use std::os::unix::process::CommandExt;
use std::path::{self, Path, PathBuf};
use std::process::{Child, Command, ExitStatus};
use std::time::Duration;

use tempfile::TempDir;

use super::headers::HEADERS;
use super::lexer::{Kind, Token, lex};
use super::limits::{MAX_GROWTH_BYTES, PREPROCESSOR_BYTES};
use super::{DataModel, Diagnostic, FileId, Options, Sources, Span, decode, load};

const POLL_INTERVAL: Duration = Duration::from_micros(250);
/// Ends a preprocessor that outlives us, as after `kill -9`.
const CPU_SECONDS: u64 = 60;

/// Keep comments for ACSL and definitions for alignment, and be the same compiler on every host.
const FLAGS: &[&str] = &["-E", "-C", "-dD", "-w", "-std=gnu11", "-fsigned-char", "-x", "c"];

/// The predefined macros that tell the data models apart, with their values in LP64 and ILP32.
const MODEL_MACROS: &[(&str, Option<&str>, Option<&str>)] = &[
    ("__LP64__", Some("1"), None),
    ("_LP64", Some("1"), None),
    ("__ILP32__", None, Some("1")),
    ("__SIZEOF_LONG__", Some("8"), Some("4")),
    ("__SIZEOF_POINTER__", Some("8"), Some("4")),
    ("__SIZEOF_SIZE_T__", Some("8"), Some("4")),
    ("__LONG_MAX__", Some("0x7fffffffffffffffL"), Some("0x7fffffffL")),
    ("__SIZE_MAX__", Some("0xffffffffffffffffUL"), Some("0xffffffffU")),
    ("__SIZE_TYPE__", Some("unsigned long"), Some("unsigned int")),
    ("__PTRDIFF_TYPE__", Some("long"), Some("int")),
    ("__INT64_TYPE__", Some("long"), Some("long long")),
    ("__UINT64_TYPE__", Some("unsigned long"), Some("unsigned long long")),
];

/// Whether preprocessing could change anything. Most `.i` files and many others can do without.
pub(super) fn is_needed(text: &str, options: &Options) -> bool {
    let acts = |token: Token| match token.directive() {
        Some((name, _)) => name != "pragma" && !token.is_line_marker(),
        None => token.is_word() && may_be_predefined(token.text),
    };
    !options.defines.is_empty() || text.contains("\\\n") || lex(FileId::default(), text).any(acts)
}

/// Spelt like `__LINE__`, and not one of the names for the current function.
pub(super) fn may_be_predefined(word: &str) -> bool {
    let inner = word.strip_prefix("__").and_then(|word| word.strip_suffix("__"));
    word == "_Pragma"
        || inner.is_some_and(|name| !name.ends_with("FUNCTION") && name == name.to_uppercase())
}

/// One run of the preprocessor, with a scratch folder for its input, output and built-in headers.
pub(super) struct Preprocessor<'a> {
    main: FileId,
    options: &'a Options,
    scratch: TempDir,
}

impl<'a> Preprocessor<'a> {
    pub(super) fn new(main: FileId, options: &'a Options) -> Result<Self, Diagnostic> {
        let scratch = tempfile::Builder::new().prefix("verify-").tempdir().map_err(cannot_run)?;
        Ok(Preprocessor { main, options, scratch })
    }

    /// The preprocessed text, with line markers and `#define` lines.
    pub(super) fn run(
        &self,
        sources: &mut Sources,
        stop: &dyn Fn() -> bool,
    ) -> Result<String, Diagnostic> {
        let most = sources.text(self.main).len() + MAX_GROWTH_BYTES;
        let child = self.start(sources.text(self.main), most).map_err(cannot_run)?;
        let Some(status) = wait(child, stop).map_err(cannot_run)? else {
            return Err(Diagnostic::new("preprocessing was stopped"));
        };
        let output = fs::read(self.path("output")).map_err(cannot_run)?;
        let complaints = fs::read(self.path("complaints")).map_err(cannot_run)?;
        let complaints = String::from_utf8_lossy(&complaints);
        let exhausted = complaints.contains("out of memory") || complaints.contains("exhausted");
        if output.len() >= most || (exhausted && !status.success()) {
            let limit = MAX_GROWTH_BYTES >> 20;
            return Err(Diagnostic::new(format!(
                "macros and headers expand the file by over {limit} MB"
            )));
        }
        if !status.success() {
            return Err(self.explain(&complaints, sources));
        }
        decode(&output)
    }

    /// The file that the preprocessor calls `name`, which is added to `sources` if it is new.
    pub(super) fn source(&self, name: &str, sources: &mut Sources) -> Option<FileId> {
        if name == "<stdin>" {
            return Some(self.main);
        }
        let path = self.options.folder.join(name);
        let shown = match path.strip_prefix(self.path("include")) {
            Ok(header) => format!("<{}>", header.display()),
            Err(_) => path.display().to_string(),
        };
        let known = sources.files().find(|&file| sources.name(file) == shown);
        known.or_else(|| {
            let file = path.is_file().then(|| File::open(&path))?.ok()?;
            Some(sources.add(shown, load(file).ok()?))
        })
    }

    fn path(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    fn start(&self, text: &str, most_bytes: usize) -> io::Result<Child> {
        fs::create_dir_all(self.path("include/gnu"))?;
        for (name, header) in HEADERS {
            fs::write(self.path("include").join(name), header)?;
        }
        fs::write(self.path("input"), prepared(text))?;

        let mut command = Command::new("cc");
        command.args(FLAGS).arg("-isystem").arg(self.path("include"));
        for &(name, lp64, ilp32) in MODEL_MACROS {
            let value = if self.options.data_model == DataModel::Lp64 { lp64 } else { ilp32 };
            command.arg(format!("-U{name}")).args(value.map(|value| format!("-D{name}={value}")));
        }
        for folder in &self.options.include_folders {
            command.arg("-I").arg(path::absolute(folder)?);
        }
        // Joined, so that no definition can be read as a file of further options.
        command.args(self.options.defines.iter().map(|definition| format!("-D{definition}")));
        // The text comes on standard input, whose quoted includes are sought in this folder.
        command.arg("-").current_dir(Path::new(".").join(&self.options.folder));
        command.env("LC_ALL", "C").process_group(0);
        command.stdin(File::open(self.path("input"))?);
        command.stdout(File::create(self.path("output"))?);
        command.stderr(File::create(self.path("complaints"))?);
        // SAFETY: `confine` makes only system calls, which are safe between fork and exec.
        unsafe { command.pre_exec(move || confine(most_bytes)) };
        command.spawn()
    }

    /// The first error, from a line such as `file.h:3:10: fatal error: message`.
    fn explain(&self, complaints: &str, sources: &mut Sources) -> Diagnostic {
        let Some((place, message)) = complaints.lines().find_map(|line| line.split_once("error: "))
        else {
            return Diagnostic::new("the C preprocessor failed").note(complaints.trim());
        };
        let missing = message.strip_suffix(": No such file or directory");
        let missing = missing.or_else(|| message.strip_suffix(" file not found"));
        let diagnostic = match missing {
            Some(header) => missing_header(header.trim_matches('\'')),
            None => Diagnostic::new(message),
        };
        match self.locate(place, sources) {
            Some(span) => diagnostic.label(span, ""),
            None => diagnostic,
        }
    }

    /// The code on the line that `file:line:` or `file:line:column:` names.
    fn locate(&self, place: &str, sources: &mut Sources) -> Option<Span> {
        let fields: Vec<&str> = place.split(':').collect();
        let (index, line) =
            (1..fields.len()).find_map(|index| Some((index, fields[index].parse().ok()?)))?;
        let file = self.source(&fields[..index].join(":"), sources)?;
        let span = sources.line_span(file, line)?;
        let (start, text) = (span.range().start, sources.snippet(span).trim_end());
        Some(Span::new(file, start + text.len() - text.trim_start().len()..start + text.len()))
    }
}

/// Blanks line markers, so that the output counts the lines of the file as it is, and comments
/// before a directive, which would hide it from a preprocessor that keeps comments.
fn prepared(text: &str) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    let mut previous_end = 0;
    for token in lex(FileId::default(), text) {
        let range = token.span.range();
        if token.kind == Kind::Directive {
            let end = if token.is_line_marker() { range.end } else { range.start };
            let blanked = bytes[previous_end..end].iter_mut().filter(|byte| **byte != b'\n');
            blanked.for_each(|byte| *byte = b' ');
        }
        previous_end = range.end;
    }
    bytes
}

fn confine(most_bytes: usize) -> io::Result<()> {
    for (resource, most) in [
        (libc::RLIMIT_AS, PREPROCESSOR_BYTES),
        (libc::RLIMIT_FSIZE, most_bytes as u64),
        (libc::RLIMIT_CPU, CPU_SECONDS),
        (libc::RLIMIT_CORE, 0),
    ] {
        // SAFETY: the pointer is to a live value. The call fails where a lower limit is in force.
        unsafe { libc::setrlimit(resource, &libc::rlimit { rlim_cur: most, rlim_max: most }) };
    }
    Ok(())
}

/// The child's status, or `None` if it was killed because `stop` said so.
fn wait(mut child: Child, stop: &dyn Fn() -> bool) -> io::Result<Option<ExitStatus>> {
    while !stop() {
        if let Some(status) = child.try_wait()? {
            return Ok(Some(status));
        }
        std::thread::sleep(POLL_INTERVAL);
    }
    // SAFETY: the child leads its own group, which holds the compiler proper as well.
    unsafe { libc::killpg(child.id() as libc::pid_t, libc::SIGKILL) };
    child.wait().map(|_| None)
}

fn cannot_run(error: io::Error) -> Diagnostic {
    Diagnostic::new(format!("the C preprocessor cannot be run: {error}"))
        .note("it needs gcc or clang on the PATH as `cc`, and a temporary folder to write in")
}

fn missing_header(name: &str) -> Diagnostic {
    let missing = Diagnostic::new(format!("the header `{name}` was not found"));
    if HEADERS.iter().any(|(header, _)| header.strip_suffix(".h") == Some(name)) {
        missing.note(format!("write `#include <{name}.h>`"))
    } else if !name.contains('.') || name.ends_with("++.h") || name.ends_with(".hpp") {
        missing.note("this looks like C++, and only C is read")
    } else {
        missing.note("check its spelling, or name its folder with `-I FOLDER`")
    }
}
