//! The command as a user meets it: reports, formats, files and limits.

mod acsl;
mod editor;
mod examples;
mod formats;
mod formulas;
mod inputs;
mod limits;
mod manual;
mod many_files;
mod modular;
mod outputs;
mod reports;
mod watch;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

const SAFE: &str = "\
int main(void) {
  int n = nd(), a[8];
  assume(0 < n && n <= 8);
  for (int i = 0; i < n; i++)
    a[i] = 0;
  assert(a[n - 1] == 0);
}
";

/// Fails on line 3, column 10.
const UNSAFE: &str = "int main(void) {\n  int x = nd();\n  return 1 / (x - 7);\n}\n";

/// Collatz's conjecture, which no search ends on.
const HARD: &str = "\
int main(void) {
  unsigned long n = __VERIFIER_nondet_ulong(), first = n;
  assume(n > 4 && n < 1ul << 40);
  do
    n = n % 2 ? 3 * n + 1 : n / 2;
  while (n != 1 && n != first);
  assert(n == 1);
}
";

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

/// A scratch folder in which the command runs.
struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text.as_bytes()));
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: &[u8]) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    /// A file that keeps its reader waiting.
    fn pipe(&self, name: &str) {
        assert!(Command::new("mkfifo").arg(self.path(name)).status().unwrap().success());
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, args: &[&str]) -> Command {
        let mut command = verify(args);
        command.current_dir(&self.0);
        command
    }

    fn run(&self, args: &[&str]) -> Answer {
        self.command(args).output().unwrap().into()
    }

    fn json(&self, args: &[&str]) -> Value {
        self.run(&[&["--format", "json"], args].concat()).json()
    }
}

fn verify(args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_verify"));
    command.args(["--jobs", "1"]).args(args);
    command
}

#[derive(Debug)]
struct Answer {
    status: Option<i32>,
    text: String,
}

impl From<Output> for Answer {
    fn from(output: Output) -> Answer {
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        Answer { status: output.status.code(), text }
    }
}

impl Answer {
    fn json(&self) -> Value {
        serde_json::from_str(&self.text).unwrap_or_else(|_| panic!("not JSON: {self:?}"))
    }

    #[track_caller]
    fn expect(&self, status: i32, phrase: &str) {
        let matches = self.status == Some(status) && self.text.contains(phrase);
        assert!(matches, "wanted {status} and `{phrase}`, not {:?}:\n{}", self.status, self.text);
    }
}
