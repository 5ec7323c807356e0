//! Output files: written whole or not at all, and never over an input.

use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{self, Path};

use frontend::Diagnostic;

use crate::args::Args;
use crate::terminal;

/// Refuses outputs that cannot be written, or that would replace an input or each other.
pub(crate) fn check<'a>(
    args: &Args,
    inputs: impl IntoIterator<Item = &'a Path>,
) -> Result<(), Diagnostic> {
    let inputs: Vec<_> = inputs.into_iter().collect();
    for (index, (option, path)) in args.outputs().enumerate() {
        let problem = if inputs.iter().any(|input| same_file(input, path)) {
            "would overwrite an input"
        } else if args.outputs().take(index).any(|(_, other)| same_file(other, path)) {
            "would overwrite another output"
        } else if path.is_dir() {
            "names a folder"
        } else if !folder_of(path).is_dir() {
            "is in a folder that does not exist"
        } else {
            continue;
        };
        return Err(Diagnostic::new(format!("`{option} {}` {problem}", path.display())));
    }
    Ok(())
}

pub(crate) fn write(path: &Path, text: &str) -> Result<(), Diagnostic> {
    replace(path, text).map_err(|error| {
        Diagnostic::new(format!("`{}` cannot be written: {}", path.display(), error.kind()))
    })
}

fn replace(path: &Path, text: &str) -> io::Result<()> {
    // Renaming over standard output, a device or a pipe would remove it.
    if same_file(path, Path::new("/dev/stdout")) {
        return terminal::print(text.as_bytes());
    }
    if fs::metadata(path).is_ok_and(|file| !file.is_file()) {
        return fs::write(path, text);
    }
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let usual = Permissions::from_mode(0o666);
    let mut draft = tempfile::Builder::new().permissions(usual).tempfile_in(folder_of(&path))?;
    draft.write_all(text.as_bytes())?;
    draft.persist(&path)?;
    Ok(())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn same_file(first: &Path, second: &Path) -> bool {
    match (fs::metadata(first), fs::metadata(second)) {
        (Ok(a), Ok(b)) => a.is_file() && (a.dev(), a.ino()) == (b.dev(), b.ino()),
        _ => path::absolute(first).ok() == path::absolute(second).ok(),
    }
}
