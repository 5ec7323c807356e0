use std::collections::btree_set::{BTreeSet, Difference};

use lang_c::ast::{BinaryOperator, BinaryOperatorExpression};
use lang_c::visit::{self, Visit};

use super::*;

fn read_with(text: &str, options: &Options) -> (Sources, Result<Unit, Diagnostic>) {
    let mut sources = Sources::default();
    let file = sources.add("test.c", text);
    let unit = parse(&mut sources, file, options, &|| false);
    (sources, unit)
}

fn read(text: &str) -> (Sources, Unit) {
    let (sources, unit) = read_with(text, &Options::default());
    (sources, unit.unwrap_or_else(|error| panic!("{text}: {error:?}")))
}

/// What the carets would cover for each subscript and division, as `line: text`.
fn carets(text: &str) -> Vec<String> {
    struct Collect(Vec<lang_c::span::Span>);
    impl<'ast> Visit<'ast> for Collect {
        fn visit_binary_operator_expression(
            &mut self,
            node: &'ast BinaryOperatorExpression,
            span: &'ast lang_c::span::Span,
        ) {
            if matches!(node.operator.node, BinaryOperator::Index | BinaryOperator::Divide) {
                self.0.push(*span);
            }
            visit::visit_binary_operator_expression(self, node, span);
        }
    }
    let (sources, unit) = read(text);
    let mut found = Collect(Vec::new());
    found.visit_translation_unit(&unit.ast);
    let spans = found.0.into_iter().map(|parsed| unit.span(parsed));
    spans.map(|span| format!("{}: {}", sources.line(span), sources.snippet(span))).collect()
}

/// An error as `line:column message | labels | notes`.
fn error(text: &str) -> String {
    let (sources, unit) = read_with(text, &Options::default());
    let error = unit.expect_err(text);
    let place = error.span().map(|span| sources.position(span));
    let place = place.map(|at| format!("{}:{} ", at.line, at.column)).unwrap_or_default();
    let labels = error.labels.into_iter().map(|label| label.text).filter(|text| !text.is_empty());
    let parts: Vec<_> = [error.message].into_iter().chain(labels).chain(error.notes).collect();
    place + &parts.join(" | ")
}

#[test]
fn every_encoding_gives_the_same_text() {
    let text = "// “é”\nint x;\n";
    let saved = text.replace('\n', "\r\n");
    let wide =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{FEFF}{saved}");
    let files: [Vec<u8>; 7] = [
        marked.clone().into(),
        text.replace('\n', "\r").into(),
        wide(&marked, u16::to_le_bytes),
        wide(&marked, u16::to_be_bytes),
        wide(&saved, u16::to_le_bytes),
        wide(&saved, u16::to_be_bytes),
        b"// \x93\xE9\x94\r\nint x;\r\n\x1A".into(),
    ];
    for bytes in files {
        let mut sources = Sources::default();
        let file = sources.add("test.c", decode(&bytes).unwrap());
        assert_eq!(sources.text(file), text);
    }
}

#[test]
fn binary_and_endless_files_are_refused() {
    assert!(decode(b"\x7FELF\x02\x01\0\0").unwrap_err().message.contains("binary"));
    assert!(load(std::io::repeat(b' ')).unwrap_err().message.contains("larger"));
}

#[test]
fn carets_survive_includes_comments_and_spacing() {
    let text =
        "#include <stdio.h>\n/* a\n b */ int f(int *a) {\n\treturn   a [ 1 ]; /* c */ a[2];\n}";
    assert_eq!(carets(text), ["4: a [ 1 ]", "4: a[2]"]);
}

#[test]
fn carets_survive_macros() {
    let head = "#define N (4 - 1)\n#define AT(i) a[i]\n#define MAX(x, y) ((x) > (y) ? x : 0)\n";
    let body = |code: &str| carets(&format!("{head}void f(int *a, int i) {{ {code} }}"));
    assert_eq!(body("a[N - 1] = N / i;"), ["4: a[N - 1]", "4: N / i"]);
    assert_eq!(body("i = AT(i) + a[0];"), ["4: AT(i)", "4: a[0]"]);
    assert_eq!(
        body("MAX(a[i],\n a[N - 1]); a[2];"),
        ["4: a[i]", "5: a[N - 1]", "4: a[i]", "5: a[2]"]
    );
    assert_eq!(body("MAX(0, a[0]);"), ["4: a[0]"]);
    assert_eq!(body("a[__LINE__] = \\\n a[1];"), ["4: a[__LINE__]", "5: a[1]"]);
}

#[test]
fn line_markers_do_not_move_carets() {
    let marked = "# 70 \"other.c\"\nint f(int *a) {\n#line 9\n return a[0]; }";
    assert_eq!(carets(marked), ["4: a[0]"]);
    assert_eq!(carets(&format!("/* c */ #define N 1\n{marked}")), ["5: a[0]"]);
}

#[test]
fn annotations_precede_their_node_and_obey_conditionals() {
    let text = "#define N 3\n#if 0\n//@ no\n#endif\n/*@ requires\n N; */\n//@ more\nint f();";
    let (sources, unit) = read(text);
    let texts: Vec<_> = unit.annotations.iter().map(|comment| &comment.text).collect();
    assert_eq!(texts, [" requires\n N; ", " more"]);
    for comment in &unit.annotations {
        assert_eq!(sources.snippet(comment.span), comment.text);
        assert_eq!(comment.position, unit.ast.0[0].span.start);
    }
    assert_eq!(unit.definition("N", &unit.annotations[0]), Some(" 3"));
}

#[test]
fn a_line_directive_is_told_from_skipped_lines() {
    let gap = "\n".repeat(10);
    let text = format!(
        "#include <limits.h>\nint f(int *a) {{\n{gap}a[INT_MAX]; a[0];\n#line 13\na[1];\n#line 13\na[2];
         #if 0\n#line 40\n#endif\n{gap}a[3];\n#define AT 7\n#line AT \"x.c\"\na[4];
         # 1 \"y.h\" 1 3\na[5]; }}"
    );
    let expected =
        ["13: a[INT_MAX]", "13: a[0]", "15: a[1]", "17: a[2]", "31: a[3]", "34: a[4]", "36: a[5]"];
    assert_eq!(carets(&text), expected);
}

/// Each warning as `message | line: label | notes`.
fn warnings(text: &str, defines: &[&str]) -> Vec<String> {
    let defines = defines.iter().map(|&name| name.into()).collect();
    let (sources, unit) = read_with(text, &Options { defines, ..Options::default() });
    let describe = |warning: Diagnostic| {
        let place = |label: &Label| {
            format!("{}: {}", sources.line(label.span), sources.snippet(label.span))
        };
        let labels = warning.labels.iter().map(place);
        [warning.message]
            .into_iter()
            .chain(labels)
            .chain(warning.notes)
            .collect::<Vec<_>>()
            .join(" | ")
    };
    unit.unwrap().warnings.into_iter().map(describe).collect()
}

#[test]
fn checks_that_the_preprocessor_removes_draw_a_warning() {
    let text = "#include <assert.h>\nvoid f(int x) { x++; assert(x > 0); }";
    assert_eq!(warnings(text, &[]), [""; 0]);
    assert_eq!(
        warnings(text, &["NDEBUG"]),
        ["`NDEBUG` removes this assertion, so it is not checked | 2: assert(x > 0) \
          | leave out `-DNDEBUG` to check assertions"]
    );
    let again = "#define NDEBUG\n#include <assert.h>\n#define CHECK(c) assert(c)
                 void g(void) { CHECK(0); assert(0); }";
    assert_eq!(
        warnings(&format!("{text}\n{again}"), &[]),
        [
            "`NDEBUG` removes 2 assertions, so they are not checked | 6: CHECK(0) | 3: #define NDEBUG"
        ]
    );
    assert_eq!(warnings("#include <assert.h>\nint x; //@{\n#undef X //@}", &["NDEBUG"]), [""; 0]);
    for text in ["#define C /*@ assert 0; */\nint x;", "/*@ assert 0; */ #define C\nint x;"] {
        assert!(warnings(text, &[])[0].starts_with("an annotation on the line of a directive"));
    }
}

#[test]
fn the_macros_of_the_standard_headers_are_those_of_gcc() {
    let headers = "assert complex ctype errno fenv float inttypes iso646 limits locale math setjmp \
        signal stdalign stdarg stdatomic stdbool stddef stdint stdio stdlib stdnoreturn string \
        threads time uchar wchar wctype unistd";
    let includes = headers.split(' ').map(|header| format!("#include <{header}.h>\n"));
    let text = includes.collect::<String>() + "int x;";
    let file = tempfile::Builder::new().suffix(".c").tempfile().unwrap();
    std::fs::write(&file, &text).unwrap();
    for (data_model, flag) in [(DataModel::Lp64, "-m64"), (DataModel::Ilp32, "-m32")] {
        let mut gcc = std::process::Command::new("gcc");
        let gcc = gcc.args([flag, "-std=gnu17", "-E", "-dM"]).arg(file.path()).output().unwrap();
        let theirs = String::from_utf8(gcc.stdout).unwrap();
        let theirs: BTreeSet<_> = theirs.lines().map(|line| line.trim().to_owned()).collect();
        let unit = read_with(&text, &Options { data_model, ..Options::default() }).1.unwrap();
        let last = |(name, history): (String, Vec<(_, Option<String>)>)| {
            Some(format!("#define {name}{}", history.last()?.1.as_ref()?))
        };
        let ours: BTreeSet<_> = unit.macros.into_iter().filter_map(last).collect();
        let names = |lines: Difference<String>| -> Vec<String> {
            lines.map(|line| line.split([' ', '(']).nth(1).unwrap().into()).collect()
        };
        let respelt = names(ours.difference(&theirs));
        assert_eq!(respelt, names(theirs.difference(&ours)));
        let wrapped = |name| {
            headers::WRAPPERS.iter().any(|(_, text)| text.contains(&format!("#undef {name}\n")))
        };
        assert!(theirs.len() > 1000 && respelt.iter().all(wrapped), "{respelt:?}");
    }
}

#[test]
fn what_gcc_tolerates_is_read() {
    read("main() { switch (1) { case 1: int x; default: } end: }");
    read("int f(void) { return 0; };\n;\nint main() { main(); }");
}

#[test]
fn errors_name_their_cause() {
    for (text, expected) in [
        (
            "void f(int[] A) {}",
            "1:8 in C the brackets of an array follow its name | write `int A[]`",
        ),
        (
            "void f() { int[][] m; }",
            "1:12 in C the brackets of an array follow its name | write `int m[][]`",
        ),
        ("void f() {\n int x = 1\n x++; }", "2:11 a semicolon is missing | add `;`"),
        ("void f() { return 0 }", "1:20 a semicolon is missing | add `;`"),
        ("struct s { int x; }\nint f() {}", "1:20 a semicolon is missing | add `;`"),
        ("void f() { bool b; }", "1:12 `bool` is not a known type | add `#include <stdbool.h>`"),
        ("void f(size_t *n) {}", "1:8 `size_t` is not a known type | add `#include <stddef.h>`"),
        ("struct p { int x; };\np q;", "2:1 `p` is not a known type | write `struct p`"),
        ("void f() { g(1; }", "1:15 a `)` is missing | expected `)` | to close this"),
        ("void f() { if (1) { }", "1:22 a `}` is missing | expected `}` | to close this"),
        ("void f() { } }", "1:14 this `}` closes nothing"),
        ("void f() { int x = ; }", "1:20 expected an expression, not `;`"),
        ("void f() { else; }", "1:12 expected a statement, not `else`"),
        ("for (;;);", "1:1 expected a declaration or a function, not `for`"),
        ("f() {}", "1:1 `f` has no return type"),
        ("using namespace std;", "1:1 this looks like C++"),
        ("void f(int &x) {}", "1:8 this looks like C++"),
        ("#include <iostream>", "1:1 the header `iostream` was not found | this looks like C++"),
        ("\n#include \"no.h\"", "2:1 the header `no.h` was not found | check its spelling"),
        ("char *s = “a”;", "1:11 a curly quote is not C | write a straight `\"`"),
        ("#define N 1\nint x = N – 1;", "2:11 a typographic dash is not C | write `-`"),
        ("#define N 1\nint größe;", "2:7 the character `ö` (U+00F6) is not C"),
        ("int x; /* ", "1:8 this comment never ends"),
        ("char *s = \"a;\n", "1:11 this quotation never ends"),
        ("#pragma pack(1)\nint x;", "1:1 `#pragma pack` is not supported"),
        ("#pragma weak f = g\nint x;", "1:1 `#pragma weak` is not supported"),
        ("#define F(x) x\nint a = F /*@ c */ (1);", "2:11 an annotation inside a macro"),
        ("#define S(x) #x\nchar *a = S(1 /*@ c */);", "2:15 an annotation inside a macro"),
        (" \n", "the file is empty"),
    ] {
        let found = error(text);
        assert!(found.starts_with(expected), "{text}\n  gives {found}\n  not   {expected}");
    }
}

#[test]
fn deep_nesting_is_refused_before_parsing() {
    for part in [
        "(",
        "{",
        "-",
        "x + ",
        "x = ",
        "if (x) ",
        "if (x) x; else ",
        "if (x) {} else ",
        "do ",
        "l: ",
        "(int)",
        "x ? 1, 2 : ",
    ] {
        let found = error(&format!("void f(int x) {{ {} x; }}", part.repeat(20_000)));
        assert!(found.contains("nested too deeply"), "{part}: {found}");
    }
    read(&format!("void f(int x) {{ {} }}", "if (x) { x++; } {} ".repeat(5_000)));
}

#[test]
fn a_macro_explosion_is_refused() {
    let doubling: String = (0..30).map(|n| format!("#define M{} M{n} M{n}\n", n + 1)).collect();
    let found = error(&format!("#define M0 \"{}\"\n{doubling}M30", "x".repeat(1000)));
    assert_eq!(found, "macros and headers expand the file by over 4 MB");
}
