//! What `compile_commands.json` says of how a file is compiled.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use frontend::Diagnostic;
use serde::Deserialize;

use crate::args::{Args, Model};
use crate::files::unreadable;

const NAMES: [&str; 2] = ["compile_commands.json", "build/compile_commands.json"];
const MAX_BYTES: u64 = 64 << 20;

#[derive(Deserialize)]
struct Compilation {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

/// Adds the folders, macros and data model of the nearest database. Those in `args` outrank them.
pub(super) fn consult(file: &Path, args: &mut Args) -> Result<(), Diagnostic> {
    let mut places =
        file.ancestors().skip(1).flat_map(|folder| NAMES.map(|name| folder.join(name)));
    let Some(database) = places.find(|place| place.is_file()) else { return Ok(()) };
    let real = |path: &Path| fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let is_meant = |own: &Compilation| {
        own.file.file_name() == file.file_name()
            && real(&own.directory.join(&own.file)) == real(file)
    };
    let Some(own) = read(&database)?.into_iter().find(is_meant) else { return Ok(()) };
    let words = own.arguments.or_else(|| shlex::split(&own.command?)).unwrap_or_default();

    let (mut words, mut defines) = (words.iter(), Vec::<String>::new());
    while let Some(word) = words.next() {
        let mut value = |option: &str| match word.strip_prefix(option)? {
            "" => words.next().cloned(),
            joined => Some(joined.into()),
        };
        if let Some(folder) = ["-I", "-iquote", "-isystem"].into_iter().find_map(&mut value) {
            args.include_folders.push(own.directory.join(folder));
        } else if let Some(definition) = value("-D") {
            defines.push(definition);
        } else if let Some(name) = value("-U") {
            defines.retain(|definition| definition.split(['=', '(']).next() != Some(&name));
        } else if word == "-m32" {
            args.data_model.get_or_insert(Model::Ilp32);
        }
    }
    args.defines.splice(0..0, defines);
    Ok(())
}

fn read(database: &Path) -> Result<Vec<Compilation>, Diagnostic> {
    let refusal = |why| Diagnostic::new(format!("`{}` {why}", database.display()));
    let mut bytes = Vec::new();
    let file =
        File::open(database).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes));
    if file.map_err(|error| unreadable(database, &error))? as u64 > MAX_BYTES {
        return Err(refusal(format!("is larger than {} MB", MAX_BYTES >> 20)));
    }
    serde_json::from_slice(&bytes).map_err(|error| refusal(format!("is malformed: {error}")))
}
