//! Runs programs as gcc compiles them, many to an executable.

use std::process::Command;

use frontend::DataModel;

use crate::generate::{CASES, Program, RANGES};

/// For each case, the results of a run, or `None` if its behaviour is undefined.
pub(crate) type Runs = Vec<Option<Vec<i64>>>;

const HEADER: &str = r#"
#include <alloca.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>
#define require(condition) if (!(condition)) _exit(1)
static void try(void (*run)(int, int), int in0, int in1) {
  int status;
  if (!fork()) { run(in0, in1); fflush(stdout); _exit(0); }
  wait(&status);
  puts(status ? "undefined" : "");
  fflush(stdout);
}
static void stop(int signal) { _exit(1); }
"#;

/// The sanitizer ends a run at an overflow, a bad shift or a division by zero. A static executable
/// forks faster.
const FLAGS: &[&str] = &[
    "-w",
    "-O0",
    "-pipe",
    "-static",
    "-msse2",
    "-mfpmath=sse",
    "-fcommon",
    "-std=gnu17",
    "-fsanitize=signed-integer-overflow,integer-divide-by-zero,shift-exponent",
    "-fsanitize-undefined-trap-on-error",
];

/// The programs must all have one data model.
pub(crate) fn run(programs: &[Program]) -> Vec<Runs> {
    let [first, second] = RANGES;
    let mut text = HEADER.to_owned() + &programs.iter().map(Program::native).collect::<String>();
    text +=
        "int main(void) {\nsignal(SIGILL, stop); signal(SIGTRAP, stop); signal(SIGFPE, stop);\n";
    for Program { seed, .. } in programs {
        text += &format!(
            "for (int i = 0; i < {first} * {second}; i++) try(run_{seed}, i / {second}, i % {second});\n"
        );
    }
    let folder = tempfile::tempdir().unwrap();
    let (source, executable) = (folder.path().join("all.c"), folder.path().join("all"));
    std::fs::write(&source, text + "}\n").unwrap();
    let linked = |own: &Program| own.linked.replace('@', &format!("_{}", own.seed));
    let other = folder.path().join("other.c");
    std::fs::write(&other, programs.iter().map(linked).collect::<String>()).unwrap();
    let model = if programs[0].model == DataModel::Ilp32 { "-m32" } else { "-m64" };
    let gcc = Command::new("gcc")
        .args(FLAGS)
        .arg(model)
        .args([&source, &other])
        .args(["-lm", "-o"])
        .arg(&executable)
        .output();
    let gcc = gcc.expect("gcc is installed");
    assert!(gcc.status.success(), "{}", String::from_utf8_lossy(&gcc.stderr));

    let output = String::from_utf8(Command::new(executable).output().unwrap().stdout).unwrap();
    let results = |line: &str| line.split_whitespace().map(|value| value.parse().ok()).collect();
    let runs: Runs = output.lines().map(results).collect();
    assert_eq!(runs.len(), programs.len() * CASES);
    runs.chunks(CASES).map(<[_]>::to_vec).collect()
}
