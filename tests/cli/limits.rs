//! Time, memory and interrupts, in every phase. Each test would never end if its limit failed.

use std::fs;
use std::process::{Command, Stdio};

use crate::{Answer, Folder, HARD};

#[test]
fn the_timeout_holds_while_waiting_for_input() {
    let folder = Folder::with(&[]);
    let (reader, _writer) = std::io::pipe().unwrap();
    let output = folder.command(&["-", "--timeout", "0.1"]).stdin(reader).output().unwrap();
    Answer::from(output).expect(5, "time limit");
}

#[test]
fn a_stopped_preprocessor_leaves_nothing_behind() {
    let folder = Folder::with(&[("a.c", "#include \"endless.h\"\n"), ("tmp/.keep", "")]);
    folder.pipe("endless.h");
    let mut command = folder.command(&["a.c", "--timeout", "0.3"]);
    Answer::from(command.env("TMPDIR", folder.path("tmp")).output().unwrap())
        .expect(5, "time limit");

    assert_eq!(fs::read_dir(folder.path("tmp")).unwrap().count(), 1);
    // The compiler's own child is killed too, but cannot be waited for. Left alive, it would never end.
    let is_gone = |_| {
        std::thread::sleep(std::time::Duration::from_millis(10));
        let processes = fs::read_dir("/proc").into_iter().flatten().flatten();
        let mut folders =
            processes.filter_map(|process| fs::read_link(process.path().join("cwd")).ok());
        !folders.any(|cwd| cwd == folder.0.path())
    };
    assert!((0..1000).any(is_gone));
}

#[test]
fn a_closed_pipe_ends_the_narrated_search() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let folder = Folder::with(&[("a.c", HARD)]);
    let mut command = folder.command(&["a.c", "--explain", "--timeout", "1e6"]);
    assert_eq!(command.stdout(writer).status().unwrap().code(), Some(5));
}

#[test]
fn the_memory_limit_holds() {
    Folder::with(&[("a.c", HARD)]).run(&["a.c", "--memory", "1"]).expect(5, "memory limit");
}

#[test]
fn an_interrupt_gives_the_unknown_report() {
    let folder = Folder::with(&[]);
    folder.pipe("a.c");
    let child = folder.command(&["a.c"]).stdout(Stdio::piped()).spawn().unwrap();
    // The write returns only once the command reads, and so has its handlers in place.
    fs::write(folder.path("a.c"), HARD).unwrap();
    // SAFETY: the id is that of our own child, which has not been waited for.
    unsafe { libc::kill(child.id() as libc::pid_t, libc::SIGINT) };
    Answer::from(child.wait_with_output().unwrap()).expect(5, "UNKNOWN  interrupted");
}

#[test]
fn the_deepest_accepted_nesting_fits_a_small_machine() {
    let brackets = format!("{}x{}", "(".repeat(1000), ")".repeat(1000));
    let chain = format!("x{}", " + 1".repeat(4000));
    let branches = "if (x == 1) x = 0; else ".repeat(900);
    let too_deep = "(".repeat(20_000);
    for (body, status, phrase) in [
        (format!("assert({brackets} == 1);"), 0, "SAFE"),
        (format!("assert({chain} == 4001);"), 0, "SAFE"),
        (format!("{branches} x = 2; assert(x == 0);"), 0, "SAFE"),
        (too_deep, 2, "nested too deeply"),
    ] {
        within_a_gigabyte(&format!("int main(void) {{ int x = 1; {body} }}"))
            .expect(status, phrase);
    }
}

#[test]
fn what_expands_without_bound_is_refused_on_a_small_machine() {
    let doubling = |n| format!("void f{n}(void) {{ f{0}(); f{0}(); }}\n", n - 1);
    let calls: String = (1..40).map(doubling).collect();
    // One copy of `f0` could not tell the blocks of its calls apart.
    let leaf = "void *malloc(unsigned long), *x; void f0(void) { x = malloc(1); }";
    within_a_gigabyte(&format!("{leaf}\n{calls}")).expect(2, "too large");
    let macros = format!("#define D(x) x x\n{};{}", "D(".repeat(40), ")".repeat(40));
    within_a_gigabyte(&macros).expect(2, "macros and headers expand");
}

fn within_a_gigabyte(program: &str) -> Answer {
    let folder = Folder::with(&[("a.c", program)]);
    let mut capped = Command::new("sh");
    capped.args(["-c", "ulimit -v 1000000 && exec \"$0\" a.c", env!("CARGO_BIN_EXE_verify")]);
    capped.current_dir(&folder.0).output().unwrap().into()
}

#[test]
#[cfg(z3_stubs)]
fn a_broken_z3_is_an_error_once_it_is_needed() {
    let folder = Folder::with(&[("safe.c", crate::SAFE), ("unsafe.c", crate::UNSAFE)]);
    for library in fs::read_dir(env!("Z3_HOME")).unwrap() {
        folder.write(&format!("lib/{}", library.unwrap().file_name().display()), b"no library");
    }
    let run = |args: &[&str]| {
        let output = folder.command(args).env("LD_LIBRARY_PATH", folder.path("lib")).output();
        Answer::from(output.unwrap())
    };
    run(&["safe.c"]).expect(2, "Z3 cannot be loaded");
    run(&["--version"]).expect(0, "Z3 cannot be loaded");
    run(&["unsafe.c"]).expect(10, "UNSAFE");
}
