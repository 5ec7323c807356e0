//! Which files to verify, and what to check in each.

use std::ffi::OsStr;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use driver::{Settings, Solo};
use frontend::Diagnostic;
use frontend::cfg::CheckKind;
use frontend::read::Options;
use rustc_hash::FxHashSet;

use crate::args::Args;
use crate::files::{name, read, unreadable};
use crate::svcomp::{Definition, Property};

const MAX_LINKED: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Language {
    C,
    Horn,
}

/// One program with its settings. The command line outranks a task definition.
#[derive(Debug)]
pub(crate) struct Task {
    pub program: PathBuf,
    /// The other files of the program.
    pub linked: Vec<PathBuf>,
    pub language: Language,
    pub settings: Settings,
}

impl Task {
    pub(crate) fn new(path: &Path, args: &Args) -> Result<Task, Diagnostic> {
        let mut linked = if args.link { to_link(&args.files)? } else { vec![path.into()] };
        let path = &*linked.remove(0);
        let mut definition = match extension(path).as_str() {
            "yml" | "yaml" => read_definition(path)?,
            _ => Definition { program: path.into(), properties: Vec::new(), data_model: None },
        };
        let language = match extension(&definition.program).as_str() {
            "smt2" => Language::Horn,
            "cpp" | "cc" | "cxx" | "hpp" => {
                return Err(Diagnostic::new("this is a C++ file, and only C is read")
                    .note("if it holds plain C, give it a name that ends in `.c`"));
            }
            _ => Language::C,
        };
        let property = match &args.property {
            Some(file) => Some(Property::read(file)?),
            None if args.check.is_some() || language == Language::Horn => None,
            None => property_of(&mut definition)?,
        };
        let (checks, entry, property) = match property {
            Some(Property { checks, entry, rules }) => (checks, Some(entry), rules),
            None => (args.check.unwrap_or_default(), None, None),
        };
        let page = args.html.as_ref().map(|_| Solo::Last);
        let settings = Settings {
            checks,
            property,
            entry: args.entry.clone().or(entry),
            is_modular: args.modular,
            part: args.function.clone(),
            data_model: args
                .data_model
                .or(definition.data_model)
                .map(Into::into)
                .unwrap_or_default(),
            engine: args.engine,
            qgen: args.qgen,
            keep_going: args.keep_going,
            given_only: args.given_only,
            without: args.without.clone(),
            solo: args.explain.then_some(Solo::First).or(page),
        };
        Ok(Task { program: definition.program, linked, language, settings })
    }

    /// What a C compiler would be told of one of its files.
    pub(crate) fn reading(&self, file: &Path, args: &Args) -> Options {
        Options {
            data_model: self.settings.data_model,
            folder: file.parent().unwrap_or(Path::new("")).into(),
            include_folders: args.include_folders.clone(),
            defines: args.defines.clone(),
        }
    }
}

/// The files that `--link` takes, of which there is at least one. A folder stands for its `.c` files.
fn to_link(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Diagnostic> {
    let (mut files, mut seen) = (collect(paths)?, FxHashSet::default());
    files.retain(|file| extension(file) == "c" || paths.contains(file));
    files.retain(|file| seen.insert(fs::canonicalize(file).unwrap_or_else(|_| file.clone())));
    let is_other = |file: &&PathBuf| {
        matches!(extension(file).as_str(), "smt2" | "yml" | "yaml" | "cpp" | "cc" | "cxx" | "hpp")
    };
    match files.iter().find(is_other) {
        Some(other) => Err(Diagnostic::new(format!(
            "--link takes only C files, and `{}` is none",
            name(other)
        ))),
        None if files.is_empty() => Err(Diagnostic::new("there is no `.c` file to link")),
        None if files.len() > MAX_LINKED => {
            Err(Diagnostic::new(format!("--link takes at most {MAX_LINKED} files")))
        }
        None => Ok(files),
    }
}

fn read_definition(path: &Path) -> Result<Definition, Diagnostic> {
    let definition = Definition::read(path)?;
    Ok(Definition { program: expand(&definition.program)?, ..definition })
}

/// Reachability outranks the other properties, so without it a missing file might have changed the
/// choice. With it, the files of the others are not needed.
fn property_of(definition: &mut Definition) -> Result<Option<Property>, Diagnostic> {
    let mut missing = None;
    for pattern in &mut definition.properties {
        match expand(pattern) {
            Ok(file) => *pattern = file,
            Err(error) => _ = missing.get_or_insert(error),
        }
    }
    match (definition.property(), missing) {
        (Ok(Some(property)), _) if property.checks.contains(CheckKind::Assert) => {
            Ok(Some(property))
        }
        (_, Some(error)) => Err(error),
        (chosen, None) => chosen,
    }
}

/// The one file that a task definition means by `pattern`, with a shell's wildcards.
fn expand(pattern: &Path) -> Result<PathBuf, Diagnostic> {
    if pattern.exists() {
        return Ok(pattern.into());
    }
    // The folders that exist are no patterns, whatever their names hold.
    let folder = pattern.ancestors().find(|folder| folder.is_dir()).unwrap_or(Path::new(""));
    let mut rest = pattern.strip_prefix(folder).unwrap_or(pattern).to_string_lossy().into_owned();
    // To BenchExec, `**` is no more than `*`.
    while rest.contains("**") {
        rest = rest.replace("**", "*");
    }
    let escaped = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(&rest);
    let options =
        glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let found = glob::glob_with(&escaped.to_string_lossy(), options).into_iter().flatten();
    let mut found = found.flatten();
    match (found.next(), found.next()) {
        (Some(only), None) => Ok(only),
        (None, _) => Err(unreadable(pattern, &io::ErrorKind::NotFound.into())
            .note("the task definition names it")),
        (Some(first), Some(second)) => {
            Err(Diagnostic::new(format!("`{}` must match exactly one file", name(pattern)))
                .note(format!("it matches `{}` and `{}`", name(&first), name(&second))))
        }
    }
}

/// The named files, and the programs and tasks below the named folders.
pub(crate) fn collect(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Diagnostic> {
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let found = walk(path);
        if found.is_empty() {
            let folder = path.display();
            return Err(Diagnostic::new(format!("`{folder}` holds no .c, .i, .smt2 or .yml file")));
        }
        files.extend(found);
    }
    Ok(files)
}

/// In order of name, without hidden files or links to folders. A task definition stands for the
/// program that it names, and for that program's `.c` or `.i` twin.
fn walk(folder: &Path) -> Vec<PathBuf> {
    // A folder that cannot be listed becomes a row with an error, and the rest goes on.
    let Ok(entries) = fs::read_dir(folder) else { return vec![folder.into()] };
    let visible = |entry: &fs::DirEntry| !entry.file_name().as_encoded_bytes().starts_with(b".");
    let mut paths: Vec<_> = entries.flatten().filter(visible).map(|entry| entry.path()).collect();
    paths.sort();

    let is_task = |path: &Path| {
        matches!(extension(path).as_str(), "yml" | "yaml")
            && read(path).is_ok_and(|text| text.contains("input_files"))
    };
    let definitions = paths.iter().filter(|path| is_task(path)).flat_map(|p| read_definition(p));
    let covered: Vec<_> = definitions.map(|task| task.program.with_extension("")).collect();

    let mut files = Vec::new();
    for path in paths {
        let is_program = matches!(extension(&path).as_str(), "c" | "i" | "smt2");
        if path.is_dir() {
            files.extend(if path.is_symlink() { Vec::new() } else { walk(&path) });
        } else if is_task(&path) || (is_program && !covered.contains(&path.with_extension(""))) {
            files.push(path);
        }
    }
    files
}

fn extension(path: &Path) -> String {
    path.extension().and_then(OsStr::to_str).unwrap_or_default().to_ascii_lowercase()
}
