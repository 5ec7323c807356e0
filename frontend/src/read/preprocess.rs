//! Runs the system's C preprocessor, within limits.

use std::fs::{self, File};
use std::io;
use std::os::unix::process::CommandExt;
use std::path::{self, Component, Path, PathBuf};
use std::process::{Child, Command, ExitStatus};
use std::time::Duration;

use tempfile::TempDir;

use super::decode::{decode, load};
use super::diagnostic::Diagnostic;
use super::headers::{STAND_INS, WRAPPERS, standard_names};
use super::lexer::{Token, lex, splices};
use super::limits::{MAX_GROWTH_BYTES, PREPROCESSOR_BYTES};
use super::marks::Marks;
use super::numbering::Layout;
use super::options::{DataModel, Options};
use super::source::{FileId, Sources, Span};

const POLL_INTERVAL: Duration = Duration::from_micros(250);
/// Ends a preprocessor that outlives us, as after `kill -9`.
const CPU_SECONDS: u64 = 60;

/// Keep definitions for alignment and annotations, and be the same compiler on every host.
const FLAGS: &[&str] = &["-E", "-dD", "-w", "-std=gnu17", "-fsigned-char", "-x", "c"];

/// The 64-bit headers of glibc serve both data models, but Debian keeps some of them in a folder
/// that only the 64-bit compiler knows.
const ILP32_FLAGS: &[&str] = if cfg!(target_arch = "aarch64") {
    &["-mabi=ilp32", "-idirafter", "/usr/include/aarch64-linux-gnu"]
} else {
    &["-m32", "-idirafter", "/usr/include/x86_64-linux-gnu"]
};

/// The folder for marked copies of the user's headers.
const COPIES: &str = "copies";

/// The line before the first of the main file.
pub(super) const START: &str = "#pragma verify start";

/// Whether preprocessing could change anything. Most `.i` files and many others can do without.
pub(super) fn is_needed(sources: &Sources, file: FileId, options: &Options) -> bool {
    let names_platform = |word: &str| {
        matches!(word.trim_matches('_'), "linux" | "unix" | "i386" | "x86_64" | "LP64" | "ILP32")
    };
    let acts = |token: Token| match token.directive() {
        Some((name, _)) => name != "pragma" && !token.is_line_marker(),
        None => token.is_word() && (may_be_predefined(token.text) || names_platform(token.text)),
    };
    let text = sources.text(file);
    !options.defines.is_empty()
        || !sources.is_utf8(file)
        || splices(text).next().is_some()
        || lex(file, text).any(acts)
}

/// Spelt like `__LINE__`, and not one of the names for the current function.
pub(super) fn may_be_predefined(word: &str) -> bool {
    let inner = word.strip_prefix("__").and_then(|word| word.strip_suffix("__"));
    word == "_Pragma"
        || inner.is_some_and(|name| !name.ends_with("FUNCTION") && name == name.to_uppercase())
}

/// The preprocessor, with a scratch folder for its input, its output and our headers.
pub(super) struct Preprocessor<'a> {
    main: FileId,
    options: &'a Options,
    stop: &'a dyn Fn() -> bool,
    scratch: TempDir,
}

impl<'a> Preprocessor<'a> {
    pub(super) fn new(
        main: FileId,
        options: &'a Options,
        stop: &'a dyn Fn() -> bool,
    ) -> Result<Self, Diagnostic> {
        let scratch = tempfile::Builder::new().prefix("verify-").tempdir().map_err(cannot_run)?;
        let include = scratch.path().join("include");
        for (name, header) in WRAPPERS.iter().chain(STAND_INS) {
            let path = include.join(name);
            path.parent().into_iter().try_for_each(fs::create_dir_all).map_err(cannot_run)?;
            fs::write(path, header).map_err(cannot_run)?;
        }
        Ok(Preprocessor { main, options, stop, scratch })
    }

    /// The preprocessed text, with line markers and `#define` lines. Only the main file is marked.
    pub(super) fn run(&self, marks: &Marks, sources: &mut Sources) -> Result<String, Diagnostic> {
        self.run_below(Path::new("/"), marks, sources)
    }

    /// The same with marks in the headers too, which are copied to a tree like their own.
    pub(super) fn run_on_copies(
        &self,
        marks: &Marks,
        sources: &mut Sources,
    ) -> Result<String, Diagnostic> {
        let root = self.path(COPIES);
        let copy = |file: FileId| {
            let path = below(&root, Path::new(sources.name(file)))?;
            fs::create_dir_all(path.parent().unwrap_or(&root))?;
            fs::write(path, marks.marked(file, sources))
        };
        let mut headers = marks.files.iter().copied().filter(|&file| file != self.main);
        headers.try_for_each(copy).map_err(cannot_run)?;
        below(&root, &self.options.folder).and_then(fs::create_dir_all).map_err(cannot_run)?;
        self.run_below(&root, marks, sources)
    }

    /// Whether a header that [`Self::run_on_copies`] read was a copy.
    pub(super) fn is_copy(&self, name: &str) -> bool {
        Path::new(name).is_relative() || Path::new(name).starts_with(self.path(COPIES))
    }

    fn run_below(
        &self,
        root: &Path,
        marks: &Marks,
        sources: &mut Sources,
    ) -> Result<String, Diagnostic> {
        let name: String = sources.name(self.main).bytes().map(|b| format!("\\{b:03o}")).collect();
        let mut input = format!("#line 0 \"{name}\"\n{START}\n").into_bytes();
        input.extend(marks.marked(self.main, sources));
        let most = input.len() + MAX_GROWTH_BYTES;
        let child = self.start(root, &input, most).map_err(cannot_run)?;
        let Some(status) = wait(child, self.stop).map_err(cannot_run)? else {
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
        let original = Path::new(name).strip_prefix(self.path(COPIES));
        let path = match original {
            Ok(original) => Path::new("/").join(original),
            Err(_) => self.options.folder.join(name),
        };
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

    /// Starts a run that looks for the user's headers below `root`.
    fn start(&self, root: &Path, input: &[u8], most_bytes: usize) -> io::Result<Child> {
        fs::write(self.path("input"), input)?;
        let mut command = Command::new("cc");
        command.args(FLAGS).arg("-isystem").arg(self.path("include"));
        if self.options.data_model == DataModel::Ilp32 {
            command.args(ILP32_FLAGS);
        }
        if root != Path::new("/") {
            command.arg(format!("-fmacro-prefix-map={}=", root.display()));
        }
        for folder in &self.options.include_folders {
            command.arg("-I").arg(below(root, folder)?);
        }
        // Joined, so that no definition can be read as a file of further options.
        command.args(self.options.defines.iter().map(|definition| format!("-D{definition}")));
        // The text comes on standard input, whose quoted includes are sought in this folder.
        command.arg("-").current_dir(below(root, &self.options.folder)?);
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

    /// The code on the line that `file:line:` or `file:line:column:` names, unless `#line` has moved it.
    fn locate(&self, place: &str, sources: &mut Sources) -> Option<Span> {
        let fields: Vec<&str> = place.split(':').collect();
        let (index, line) =
            (1..fields.len()).find_map(|index| Some((index, fields[index].parse().ok()?)))?;
        let name = fields[..index].join(":");
        let is_main = name == sources.name(self.main);
        let file = if is_main { self.main } else { self.source(&name, sources)? };
        sources.code_span(file, line).filter(|_| !Layout::of(file, sources).is_renumbered())
    }
}

/// Where `path` would be if `root` were the root. It is an error to leave that by `..`.
fn below(root: &Path, path: &Path) -> io::Result<PathBuf> {
    let path = path::absolute(Path::new(".").join(path))?;
    let depth = path.components().try_fold(0_usize, |depth, component| match component {
        Component::ParentDir => depth.checked_sub(1),
        _ => Some(depth + usize::from(component != Component::RootDir)),
    });
    match path.strip_prefix("/") {
        Ok(relative) if depth.is_some() || root == Path::new("/") => Ok(root.join(relative)),
        _ => Err(io::Error::other(format!("`{}` leads out of the root", path.display()))),
    }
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
    if standard_names().any(|(header, _)| header.strip_suffix(".h") == Some(name)) {
        missing.note(format!("write `#include <{name}.h>`"))
    } else if standard_names().any(|(header, _)| header == name) {
        missing.note("install the C library's headers, which on Debian are in `libc6-dev`")
    } else if !name.contains('.') || name.ends_with("++.h") || name.ends_with(".hpp") {
        missing.note("this looks like C++, and only C is read")
    } else {
        missing.note("check its spelling, or name its folder with `-I FOLDER`")
    }
}
