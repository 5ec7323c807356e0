//! Compares uninitialised reads and leaks with what Valgrind finds in random programs.

use std::process::Command;

use fastrand::Rng;
use frontend::cfg::{CheckKind, Checks};
use frontend::interpret::{Interpreter, Outcome, Request};
use frontend::{Sources, read};

/// The values of a program's one input, `in`.
const CASES: usize = 3;

/// In a statement, `$v` is one of the `places`, `$s` a statement and `$d` a digit below 3.
struct Kind {
    check: CheckKind,
    globals: &'static str,
    locals: &'static str,
    places: &'static [&'static str],
    statements: &'static [&'static str],
    flags: &'static [&'static str],
}

/// Valgrind minds a value only once it decides a branch, so every read is one of `use`.
const READS: Kind = Kind {
    check: CheckKind::Uninitialised,
    globals: "struct pair { int x, y[2]; }; int seen;
              void set(int *p, int n) { while (n--) *p++ = 1; }
              void use(int x) { if (x == 7) seen++; }
              int maybe(int x) { if (x) return x; return 0; }",
    locals: "int x, y = 0, a[3], *p = &y, *h = malloc(3 * sizeof *h); struct pair s, t = { 1 };
             set(a, 2); set(h, 2); s.x = 0;",
    places: &["x", "y", "a[$d]", "a[in]", "h[$d]", "s.x", "s.y[in % 2]", "t.x", "t.y[1]", "(*p)"],
    statements: &[
        "$v = 1;",
        "$v = 1;",
        "$v = maybe(in);",
        "use($v);",
        "use($v);",
        "use($v++);",
        "if (in == $d) { $s } else { $s }",
        "for (int i = 0; i < in; i++) { $s }",
        "t = s;",
        "s = t;",
        "memcpy(a, h, $d * sizeof *a);",
        "memmove(h + 1, h, 2 * sizeof *h);",
        "memset(h, 0, in * sizeof *h);",
        "set(a, in + 1);",
        "p = &$v; if (p >= h && p < h + 3) p = &y;",
        "memset(&s, 0, sizeof s);",
        "h = realloc(h, sizeof *h); h = realloc(h, 3 * sizeof *h);",
        "free(h); h = calloc(3, sizeof *h);",
    ],
    flags: &["--leak-check=no"],
};

const LEAKS: Kind = Kind {
    check: CheckKind::Leak,
    globals: "struct node { struct node *next; } *head, *kept[2];
              void push(struct node **list) { struct node *n = malloc(sizeof *n); n->next = *list; *list = n; }
              void pop(struct node **list) { struct node *n = *list; if (n) { *list = n->next; free(n); } }
              void drain(struct node **list) { while (*list) pop(list); }",
    locals: "struct node *own = 0, *rows[3] = { 0 };",
    places: &["head", "head", "own", "kept[in % 2]", "kept[0]", "rows[$d]"],
    statements: &[
        "push(&$v);", "push(&$v);", "pop(&$v);", "drain(&$v);", "drain(&own);", "$v = 0;",
        "{ struct node **a = &$v, **b = &$v, *t = *a; *a = *b; *b = t; }",
        "if (head) head->next = 0;", "if (head) head = realloc(head, 2 * sizeof *head);",
        "if (in == $d) { $s }", "for (int i = 0; i < in; i++) { $s }",
        "for (int i = 0; i < in; i++) { void *t = malloc(1); if (i != $d) free(t); }",
        "{ void *r[3]; for (int i = 0; i <= in; i++) r[i] = malloc(1); for (int i = $d / 2; i <= in; i++) free(r[i]); }",
    ],
    flags: &["--leak-check=full", "--errors-for-leak-kinds=definite,indirect"],
};

fn expand(kind: &Kind, template: &str, random: &mut Rng) -> String {
    let mut pieces = template.split('$');
    let first = pieces.next().unwrap().to_owned();
    pieces.fold(first, |text, piece| {
        let filling = match &piece[..1] {
            "v" => random.choice(kind.places).unwrap(),
            "s" => random.choice(kind.statements).unwrap(),
            _ => *random.choice(&["0", "1", "2"]).unwrap(),
        };
        text + &expand(kind, filling, random) + &piece[1..]
    })
}

/// For each program and case, whether Valgrind reports an error. Each run is a process of its own,
/// which clears the registers before it ends.
fn valgrind(kind: &Kind, bodies: &[String]) -> Vec<bool> {
    let mut text = "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n#include <sys/wait.h>\n#include <unistd.h>\n".to_owned();
    text += kind.globals;
    text += r#"
        static void try(void (*run)(int), int in) {
          int status;
          if (!fork()) {
            run(in);
            __asm__ volatile("xor %eax, %eax; xor %ecx, %ecx; xor %edx, %edx; xor %esi, %esi; xor %r8d, %r8d;"
                             "xor %r9d, %r9d; xor %r10d, %r10d; xor %r11d, %r11d; pxor %xmm0, %xmm0");
            _exit(0);
          }
          wait(&status);
          write(1, status ? "1" : "0", 1);
        }"#;
    let mut calls = String::new();
    for (number, body) in bodies.iter().enumerate() {
        text += &format!("\nvoid run{number}(int in) {{ {body} }}");
        calls += &format!("for (int in = 0; in < {CASES}; in++) try(run{number}, in);\n");
    }
    let folder = tempfile::tempdir().unwrap();
    let (source, executable) = (folder.path().join("all.c"), folder.path().join("all"));
    std::fs::write(&source, format!("{text}\nint main(void) {{ {calls} }}")).unwrap();
    let gcc = Command::new("gcc")
        .args(["-w", "-fno-builtin"])
        .arg(&source)
        .arg("-o")
        .arg(&executable)
        .output();
    assert!(gcc.unwrap().status.success());
    let valgrind = Command::new("valgrind")
        .args(["-q", "--error-exitcode=1", "--vgdb=no"])
        .args(kind.flags)
        .arg(executable)
        .output();
    valgrind.expect("Valgrind is installed").stdout.iter().map(|&own| own == b'1').collect()
}

fn agrees_with_valgrind(kind: &Kind) {
    let body = |seed| {
        let mut random = Rng::with_seed(seed);
        format!(
            "{}\n{}",
            kind.locals,
            expand(kind, &"$s\n".repeat(random.usize(2..7)), &mut random)
        )
    };
    let bodies: Vec<_> = crate::seeds(0..25).map(body).collect();
    let (errors, checks) = (valgrind(kind, &bodies), Checks::all().with(kind.check));
    assert_eq!(errors.len(), CASES * bodies.len());
    let mut tally = [0; 3];
    for (body, errors) in bodies.iter().zip(errors.chunks(CASES)) {
        let mut sources = Sources::default();
        let text = format!(
            "{}{}\nint main(void) {{ int in = nd();\n{body} }}",
            crate::LIBRARY,
            kind.globals
        );
        let file = sources.add("random.c", &text);
        let unit = read::parse(&mut sources, file, &Default::default(), &|| false).unwrap();
        let options = frontend::Options { checks, ..Default::default() };
        let program = frontend::lower(&[unit], &sources, &options, &|| false).unwrap();
        let options = encoder::Options { checks, ..Default::default() };
        let cfg = encoder::flatten(&program, &options, &|| false).unwrap();
        for (case, &has_error) in errors.iter().enumerate() {
            let mut inputs = [case as i128].into_iter();
            let run = Interpreter::new(&cfg, checks).run(
                &mut |_: Request| inputs.next().unwrap_or(0),
                100_000,
                &mut (),
            );
            match (&run.outcome, has_error) {
                (Outcome::Finished, false) => tally[0] += 1,
                (Outcome::Failed(id), true) if cfg.checks[*id].kind == kind.check => tally[1] += 1,
                (Outcome::Unmodelled { .. }, _) => tally[2] += 1,
                (outcome, _) => {
                    panic!("case {case}: {outcome:?}, but Valgrind says {has_error}\n{text}")
                }
            }
        }
    }
    println!("clean, faulty and not modelled: {tally:?}");
    assert!(tally[0] > 2 * tally[2] && tally[1] > 2 * tally[2]);
}

#[test]
fn uninitialised_reads_are_those_that_valgrind_finds() {
    agrees_with_valgrind(&READS);
}

#[test]
fn leaks_are_those_that_valgrind_finds() {
    agrees_with_valgrind(&LEAKS);
}
