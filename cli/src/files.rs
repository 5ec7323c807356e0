//! Reading the files that the user names.

use std::fs::File;
use std::io;
use std::path::Path;

use frontend::Diagnostic;
use frontend::read::load;

/// How reports name a file.
pub(crate) fn name(path: &Path) -> String {
    if path == Path::new("-") { "<stdin>".into() } else { path.display().to_string() }
}

/// The decoded text of a file, or of standard input for `-`.
pub(crate) fn read(path: &Path) -> Result<String, Diagnostic> {
    if path == Path::new("-") {
        return load(io::stdin().lock());
    }
    load(File::open(path).map_err(|error| unreadable(path, &error))?)
}

pub(crate) fn unreadable(path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::new(match error.kind() {
        io::ErrorKind::NotFound => format!("there is no file `{}`", path.display()),
        kind => format!("`{}` cannot be read: {kind}", path.display()),
    })
}
