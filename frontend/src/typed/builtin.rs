//! The functions that have a model of their own, by name.

use crate::cfg::FloatOp;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Builtin {
    Assert,
    Assume,
    /// Ends the run without failure, unless its argument holds.
    Require,
    /// Fails as an assertion does.
    Error,
    /// Ends the run without failure.
    Exit,
    Nondet,
    /// Any value from the first argument up to but excluding the second.
    NondetBetween,
    /// Whether so many bytes may be read, or written too.
    IsValid {
        writes: bool,
    },
    /// `div`, which gives a quotient and a remainder.
    Divide,
    /// Lets its first argument point to any values.
    Havoc,
    /// For the library's own use: an exact operation, and any number in place of an inexact one.
    Exact(FloatOp),
    Inexact,
    Rand,
    /// Reads one character, or `EOF`.
    Getchar,
    /// For the library's own use: the next character of the input, and whether there is none.
    NextCharacter,
    HasEnded,
    /// `scanf`, with the position of its format.
    Scan(usize),
    /// `sscanf`.
    Parse,
    /// `printf`, with the position of its format.
    Print(usize),
    /// `sprintf` or `snprintf`, with the position of its format.
    Format(usize),
    /// Prints its first argument, a character, and returns it.
    Putchar,
    /// Any other function that changes nothing that the program can see.
    Output,
    Malloc,
    Calloc,
    Realloc,
    Alloca,
    Free,
    Memset,
    Memmove,
    Memcmp,
    /// `__builtin_expect`, which gives its first argument.
    Expect,
    /// A function whose effect is not modelled; the text names the construct.
    Unmodelled(&'static str),
}

/// What the names of other verifiers' functions start with.
const VERIFIERS: &[&str] =
    &["__VERIFIER_", "__CPROVER_", "__ESBMC_", "__SEA_", "__SMACK_", "__goblint_", "klee_"];

impl Builtin {
    pub(crate) fn named(name: &str) -> Option<Builtin> {
        Self::of_library(name).or_else(|| Self::of_verifiers(name))
    }

    /// What a function of one argument and without a body plainly is, such as `MY_ASSERT`.
    pub(crate) fn suggested_by(name: &str) -> Option<Builtin> {
        let name = name.to_lowercase();
        let name = ["true", "that"].iter().find_map(|end| name.strip_suffix(end)).unwrap_or(&name);
        let ends = |word| name.trim_end_matches('_').ends_with(word);
        [("assert", Self::Assert), ("assume", Self::Assume)]
            .into_iter()
            .find(|own| ends(own.0))
            .map(|own| own.1)
    }

    /// Whether a verification task has such a function only to talk to the verifier.
    pub(crate) fn is_convention(self) -> bool {
        matches!(self, Self::Assert | Self::Assume | Self::Error | Self::Nondet)
    }

    fn of_verifiers(name: &str) -> Option<Builtin> {
        use Builtin::*;
        let word = VERIFIERS.iter().find_map(|verifier| name.strip_prefix(verifier));
        Some(match (word.unwrap_or(name), word.is_some()) {
            ("assert" | "sassert", _) | ("check" | "precondition" | "postcondition", true) => {
                Assert
            }
            ("assume" | "assume_abort_if_not", _) => Assume,
            ("reach_error", _) | ("error" | "abort" | "report_error", true) => Error,
            ("silent_exit", true) => Exit,
            ("nd" | "nondet", _) | ("int", true) => Nondet,
            (word, _) if word.starts_with("nondet_") => Nondet,
            ("range", true) => NondetBetween,
            ("r_ok", true) => IsValid { writes: false },
            ("w_ok" | "rw_ok", true) => IsValid { writes: true },
            (
                "atomic_begin" | "atomic_end" | "cover" | "input" | "output" | "print_expr"
                | "printf" | "warning",
                true,
            ) => Output,
            ("make_symbolic" | "havoc_object", true) => Havoc,
            (_, true) => Unmodelled("this function of another verifier"),
            _ if ["assert", "assume"].iter().any(|word| name.to_lowercase().contains(word)) => {
                Unmodelled("an assertion or assumption by a function without a body")
            }
            _ => return None,
        })
    }

    fn of_library(name: &str) -> Option<Builtin> {
        use Builtin::*;
        let plain =
            ["__builtin_", "__isoc99_", "__isoc23_"].iter().find_map(|p| name.strip_prefix(p));
        Some(match plain.unwrap_or(name) {
            "__assert_fail" | "__assert" | "__assert_perror_fail" => Error,
            "abort" | "exit" | "_exit" | "_Exit" | "quick_exit" => Exit,
            "div" | "ldiv" | "lldiv" | "imaxdiv" => Divide,
            "rand" | "random" => Rand,
            "getchar" | "getc" | "fgetc" => Getchar,
            "__next_character" => NextCharacter,
            "__root" => Exact(FloatOp::Sqrt),
            "__floor" => Exact(FloatOp::Floor),
            "__inexact" => Inexact,
            "__has_ended" => HasEnded,
            "scanf" => Scan(0),
            "fscanf" => Scan(1),
            "sscanf" => Parse,
            "printf" => Print(0),
            "fprintf" => Print(1),
            "sprintf" => Format(1),
            "snprintf" => Format(2),
            "putchar" | "putc" | "fputc" => Putchar,
            "puts" | "fputs" | "perror" | "fflush" | "fwrite" | "srand" | "srandom"
            | "va_start" | "va_copy" | "va_end" | "vprintf" | "vfprintf" => Output,
            "malloc" => Malloc,
            "calloc" => Calloc,
            "realloc" => Realloc,
            "alloca" => Alloca,
            "free" => Free,
            "memset" => Memset,
            "memcpy" | "memmove" => Memmove,
            "memcmp" => Memcmp,
            "expect" if plain.is_some() => Expect,
            "assume" if plain.is_some() => Assume,
            "pthread_create" | "thrd_create" => Unmodelled("a thread"),
            "fork" | "vfork" => Unmodelled("a second process"),
            "setjmp" | "_setjmp" | "__sigsetjmp" | "longjmp" | "siglongjmp" => {
                Unmodelled("`setjmp` and `longjmp`")
            }
            _ if name.starts_with("__ctype_") => Unmodelled("the C library's table of characters"),
            _ if name.starts_with("__builtin_") || name.starts_with("__sync_") => {
                Unmodelled("this built-in function of gcc")
            }
            _ if name.starts_with("__atomic_") => Unmodelled("an atomic operation"),
            _ => return None,
        })
    }
}
