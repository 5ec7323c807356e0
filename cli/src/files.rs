//! Reading the files that the user names.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use frontend::read::load;
use frontend::{Diagnostic, Sources};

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

/// Adds the names of the files that were read to a list, each ended by a null character.
pub(crate) fn list(sources: &Sources, list: &Path) {
    let names: String = sources.files().map(|file| format!("{}\0", sources.name(file))).collect();
    _ = File::options().append(true).open(list).and_then(|mut own| own.write_all(names.as_bytes()));
}

pub(crate) fn unreadable(path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::new(match error.kind() {
        io::ErrorKind::NotFound => format!("there is no file `{}`", path.display()),
        kind => format!("`{}` cannot be read: {kind}", path.display()),
    })
}
