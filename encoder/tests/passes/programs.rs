//! The programs of `programs/*.txt`. Each follows a line `== OUTCOME`, which gives the start of
//! what should come of it. What stands before a line `--` is at file scope, and the rest is the
//! body of `main`; a program with nothing after that line has no `main` added.

const FILES: &[&str] = &[
    include_str!("programs/integers.txt"),
    include_str!("programs/memory.txt"),
    include_str!("programs/calls.txt"),
    include_str!("programs/library.txt"),
    include_str!("programs/refusals.txt"),
];

/// What the headers would declare, since running the preprocessor takes longer than a test.
const LIBRARY: &str = "typedef unsigned long size_t; int printf(const char *, ...);\n";

pub(crate) fn all() -> impl Iterator<Item = (&'static str, String)> {
    FILES.iter().flat_map(|file| file.split("\n== ").skip(1)).map(|entry| {
        let (outcome, text) = entry.split_once('\n').unwrap();
        (outcome, whole(text))
    })
}

pub(crate) fn whole(text: &str) -> String {
    match text.split_once("\n--").unwrap_or(("", text)) {
        (globals, body) if body.trim().is_empty() => format!("{LIBRARY}{globals}\n"),
        (globals, body) => format!("{LIBRARY}{globals}\nint main(void) {{\n{body}\n}}\n"),
    }
}
