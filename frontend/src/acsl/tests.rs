use super::*;
use crate::{Sources, read};

fn with_specification<T>(text: &str, look: impl FnOnce(&Sources, Result<Specification>) -> T) -> T {
    let mut sources = Sources::default();
    let file = sources.add("test.c", text);
    match read::parse(&mut sources, file, &read::Options::default(), &|| false) {
        Ok(unit) => look(&sources, Specification::read(&unit)),
        Err(error) => look(&sources, Err(error)),
    }
}

/// A tree with all its parentheses.
fn spelt(expr: &Expr) -> String {
    let parts: Vec<_> = expr.kind.children().into_iter().map(|child| spelt(child)).collect();
    let operator: String = match &expr.kind {
        Kind::Int(value) => return value.to_string(),
        Kind::Name(name) => return name.clone(),
        Kind::Arith(op, ..) => op.symbol().into(),
        Kind::Compare(op, ..) => op.symbol().into(),
        other => format!("{other:?}").chars().take_while(char::is_ascii_alphabetic).collect(),
    };
    match &parts[..] {
        [left, right] => format!("({left} {operator} {right})"),
        _ => format!("{}({})", operator, parts.join(", ")),
    }
}

fn parsed(prelude: &str, formula: &str) -> String {
    let text = format!("{prelude}\nvoid f(void) {{ /*@ assert {formula}; */ }}\n#undef N\n");
    with_specification(&text, |_, read| {
        spelt(&read.unwrap().inner.values().next().unwrap()[0].formula)
    })
}

/// An error as `what the carets cover: message | notes`.
fn error(text: &str) -> String {
    with_specification(text, |sources, read| {
        let error = read.expect_err(text);
        let parts = [vec![error.message.clone()], error.notes.clone()].concat();
        format!("{}: {}", sources.snippet(error.span().unwrap()), parts.join(" | "))
    })
}

#[test]
fn operators_bind_as_in_acsl() {
    for (written, meant) in [
        ("0 <= i < n", "((0 <= i) And (i < n))"),
        ("a ==> b ==> c || d && e", "(a Implies (b Implies (c Or (d And e))))"),
        ("-x * 2 + 1 == 'a'", "((((0 - x) * 2) + 1) == 97)"),
        ("p && \\forall int k; q ==> r", "(p And Quantified((q Implies r)))"),
        ("∀ ℤ k; k ≤ 0x10u", "Quantified((k <= 16))"),
        ("name: c ? x : y", "Cond(c, x, y)"),
        ("\\valid(a + (0..n-1))", "Valid((a + (0 Range (n - 1))))"),
        ("p->x[1] // why\n @ > (size_t)n", "(Deref((Member(Deref(p)) + 1)) > Cast(n))"),
    ] {
        assert_eq!(parsed("", written), meant);
    }
}

#[test]
fn macros_expand_as_they_are_defined_at_the_comment() {
    assert_eq!(parsed("#define N 1\n#undef N\n#define N M+2\n#define M 3", "N*4"), "(3 + (2 * 4))");
    assert_eq!(parsed("#define TWICE(x) (x)+(x)", "TWICE(TWICE(a))"), "((a + a) + (a + a))");
    assert_eq!(parsed("#define n n+1", "n"), "(n + 1)");
    assert_eq!(parsed("#include <assert.h>", "(x)"), "x");
}

#[test]
fn a_malformed_clause_is_an_error_at_its_span() {
    for (clauses, expected) in [
        ("assert x = 1;", "=: expected `;` in the annotation, but found `=` | equality is"),
        ("assert x > 0 assert y;", ": a clause must end with `;`"),
        ("loop assigns i loop invariant i;", ": a clause must end with `;`"),
        ("assert forall int k; k;", "forall: write `\\forall`, with a backslash"),
        ("assert \\forall k; k;", "k: `k` needs a type"),
        ("assert a < b > c;", ">: these comparisons do not form a chain"),
        ("invariant i;", "invariant: `invariant` does not start a clause | did you mean `loop"),
        ("loop invariant i;", "loop invariant i: a loop invariant must stand just before its loop"),
        ("breaks i;", "breaks: `breaks` annotations are not supported"),
    ] {
        let found = error(&format!("void f(void) {{ /*@ {clauses} */ return; }}"));
        assert!(found.starts_with(expected), "{clauses}: {found}");
    }
    let inside = error("int f(int x) { return x + /*@ assert x; */ 1; }");
    assert_eq!(inside, "assert x: an assertion must stand between statements");
}

#[test]
fn unused_clauses_draw_one_note_and_foreign_comments_no_error() {
    let text = "//@{\n/*@ assigns a[0..n-1]; allocates \\nothing; terminates \\true; */\n\
                void f(int n) { //@ loop assigns n; loop variant n;\n while (n) n--; }\n//@}";
    let warnings = with_specification(text, |_, read| read.unwrap().warnings);
    let messages: Vec<_> = warnings.iter().map(|warning| &warning.message).collect();
    assert_eq!(messages, ["these clauses are accepted but not checked: `allocates`"]);
}

#[test]
fn nesting_and_growth_are_bounded() {
    let refusal = |prelude: &str, formula: String| {
        error(&format!("{prelude}\nvoid f(void) {{ /*@ assert {formula}; */ }}"))
    };
    for opening in ["(", "!", "a ==> ", "a + ", "a ? b : ", "\\forall int k; ", "a < ", "a["] {
        assert!(
            refusal("", opening.repeat(5_000) + "x").contains("nested too deeply"),
            "{opening}"
        );
    }
    let doubled = "D(".repeat(40) + "x" + &")".repeat(40);
    assert!(refusal("#define D(x) x+x", doubled).contains("too large"));
    assert!(refusal("", "\\abs(".repeat(40) + "x" + &")".repeat(40)).contains("too large"));
}
