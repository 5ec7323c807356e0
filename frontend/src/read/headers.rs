//! The standard headers are the system's own. Ours wrap a few of them, where a macro would hide a
//! name that lowering has a model of: it stays a macro, but one that stands for itself.

macro_rules! headers {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("include/", $name)))),*] };
}

/// Names and texts.
pub(super) const WRAPPERS: &[(&str, &str)] =
    headers!["alloca.h", "assert.h", "ctype.h", "math.h", "gnu/stubs-32.h"];

/// These stand in for the headers of other compilers and verifiers, and say so with a pragma.
pub(super) const STAND_INS: &[(&str, &str)] =
    headers!["conio.h", "goblint.h", "klee/klee.h", "seahorn/seahorn.h", "smack.h"];
pub(super) const STAND_IN: &str = "verify stand-in";

/// The word that our `assert.h` leaves where `NDEBUG` removes an assertion.
pub(super) const REMOVED_ASSERTION: &str = "__verify_removed_assertion";

/// The well-known names of the library, each after its header.
pub(super) fn standard_names() -> impl Iterator<Item = (&'static str, &'static str)> {
    let rows = include_str!("names.txt").lines().filter_map(|row| row.split_once(": "));
    rows.flat_map(|(header, names)| names.split(' ').map(move |name| (header, name)))
}

/// The standard header that declares a well-known type, macro or function.
pub fn header_declaring(name: &str) -> Option<&'static str> {
    standard_names().find(|&(_, known)| known == name).map(|(header, _)| header)
}
