//! Files that test how C is read, each run by gcc and by the interpreter in both data models.

use std::fs;
use std::path::Path;
use std::process::Command;

use frontend::cfg::Checks;
use frontend::interpret::{Interpreter, Outcome, Request};
use frontend::{DataModel, Sources, read};

const MODELS: [(DataModel, &str); 2] = [(DataModel::Lp64, "-m64"), (DataModel::Ilp32, "-m32")];

/// Declarations, and an expression over them whose value depends on how they are read.
#[rustfmt::skip]
const CASES: &[(&[u8], &[u8])] = &[
    // Comments.
    (b"#include \"commented.h\"", b"LAST"),
    (b"int twice(int x) { return x; }\n#define twice(x) (2 * (x))", b"twice /* c */ (4) + twice // c\n (1)"),
    (b"#define TEXT(x) #x", b"sizeof TEXT(a /* long */ b) + 100 * sizeof TEXT(/* c */)"),
    (b"#define GLUE(a, b) a /* c */ ## b\n#define NONE() 3", b"GLUE(1 /* c */, /* d */ 2) + NONE(/* c */)"),
    (b"/* a\n */ # /* b */ define /* c\n */ FIVE 5", b"FIVE"),
    // Splices and digraphs.
    (b"int spliced = 1 // C:\\temp\\ \t\n + 1\n;", b"spliced"),
    (b"int spl\\\nit = 1\\ \n2 /\\\n* c *\\\n/ <\\\n< 1;\n#def\\\nine SIX 6", b"split + SIX + sizeof \"a\\\n b\""),
    (b"%:define JOIN(a, b) a %:%: b\nint di<:2:> = <% 1, JOIN(2, 3) %>;", b"di<:1:> + sizeof \"??/n<:\""),
    // Places.
    (b"", b"__LINE__ + 1000 * sizeof __FILE__"),
    (b"#line 100\nint line = __LINE__;\n#if __LINE__ == 101\nint seen = 1;\n#endif", b"line + seen"),
    (b"# 7 \"other.c\"", b"__LINE__ + 100 * sizeof __FILE__ + 1000 * __COUNTER__"),
    // Literals.
    (b"char latin[] = \"caf\xE9\", mixed[] = \"\xC3\xA9\x80\\\xE9\";", b"sizeof latin + 10 * sizeof mixed + latin[3] * mixed[2]"),
    (b"#include \"latin.h\"", b"sizeof WORD + WORD[0] + '\xFF' + '\xC3\xA9'"),
    (b"", b"sizeof TEXT(\"\xE9\") + 10 * sizeof \"\xF4\x8F\xBA\xA9\""),
    (b"", b"sizeof \"\\u00e9\\U0001F600\" + '\\e' + \"\\x4\\g\"[1] + '\\%'"),
    // Headers and predefined macros.
    (b"#if UINT_FAST16_MAX > 65535 && defined __GLIBC__ && WCHAR_MAX\nint wide = 1;\n#endif", b"wide"),
    (b"#if defined __x86_64__ || !defined __i386__\nint bits = 64;\n#else\nint bits = 32;\n#endif", b"bits"),
    (b"#if defined assert && defined isdigit && defined errno && defined stdin\nint macros = 1;\n#endif", b"macros"),
    (b"", b"linux + __STDC_VERSION__ + __WORDSIZE + __SIZEOF_LONG_DOUBLE__ + sizeof PRId64"),
    (b"", b"sizeof(div_t) + sizeof(imaxdiv_t) + sizeof(FILE) + sizeof(struct tm) + FP_NORMAL + ERANGE"),
    // Parameters that hide types.
    (b"typedef char T; int before(int T) { return (T) - 1; } T after;", b"before(5) + sizeof after"),
    (b"int old(n) int n; { return before(n); } int later(short T) { return sizeof(T); }", b"old(2) + later(0)"),
    (b"int size(T a, const long long T) { return sizeof(T); }", b"size(0, 0)"),
    (b"int first(struct tm *u, int T[2], int (*size_t)(int)) { T[0] = 3; return size_t(*T); }", b"first(0, di, before)"),
    (b"int (*choose(T T))(int) { return (T) - 1 ? before : 0; } int kept(T t) { return (T) 257; }", b"!choose(1) + kept(0)"),
];

const HEADERS: [(&str, &[u8]); 2] = [
    (
        "commented.h",
        b"#define LAST 4\n/* c */ #ifdef SMALL\n#undef LAST\n#define LAST 3\n/* c */ #endif\n",
    ),
    ("latin.h", b"#define WORD \"\xE4b\"\n"),
];

/// The well-known names of the library, with their headers.
fn standard_names() -> impl Iterator<Item = (&'static str, &'static str)> {
    let rows = include_str!("../../../frontend/src/read/names.txt")
        .lines()
        .filter_map(|row| row.split_once(": "));
    rows.flat_map(|(header, names)| names.split(' ').map(move |name| (header, name)))
}

fn includes() -> String {
    let headers = standard_names().map(|(header, _)| header).chain(["time.h"]);
    let mut lines: Vec<_> = headers.map(|header| format!("#include <{header}>\n")).collect();
    lines.dedup();
    lines.concat()
}

/// The line of the check that a file fails, if any.
fn failure(path: &Path, data_model: DataModel) -> Result<Option<String>, String> {
    let mut sources = Sources::default();
    let text = read::decode(&fs::read(path).unwrap()).unwrap();
    let file = sources.add(path.display().to_string(), text);
    let folder = path.parent().unwrap().to_owned();
    let include_folders = vec![folder.join("extra")];
    let options = read::Options { data_model, folder, include_folders, defines: Vec::new() };
    let unit =
        read::parse(&mut sources, file, &options, &|| false).map_err(|error| error.message)?;
    let cfg = crate::flatten(&unit, &sources, data_model);
    let cfg = cfg.map_err(|error| format!("{error:?}"))?;
    match Interpreter::new(&cfg, Checks::all()).run(&mut |_: Request| 0, 100_000, &mut ()).outcome {
        Outcome::Finished => Ok(None),
        Outcome::Failed(check) => {
            let span = cfg.checks[check].site.span;
            let line = sources.line_span(span.file, sources.line(span)).unwrap();
            Ok(Some(sources.snippet(line).trim().into()))
        }
        other => Err(format!("{other:?}")),
    }
}

/// Asserts that each expression, which follows its declarations, has the value that gcc gives it.
fn compare(cases: &[(&[u8], &[u8])]) {
    let folder = tempfile::tempdir().unwrap();
    let (path, executable) = (folder.path().join("main.c"), folder.path().join("main"));
    for (name, text) in HEADERS {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let mut text = includes().into_bytes();
    for (number, (declarations, expression)) in cases.iter().enumerate() {
        let head = format!("\nlong long case{number}(void) {{ return ");
        text.extend([*declarations, head.as_bytes(), expression, b"; }\n"].concat());
    }
    let write = |body: String| {
        fs::write(&path, [&text, format!("int main(void) {{\n{body}}}\n").as_bytes()].concat())
            .unwrap()
    };
    for (data_model, flag) in MODELS {
        write(
            (0..cases.len())
                .map(|number| format!("printf(\"%llu\\n\", case{number}());\n"))
                .collect(),
        );
        let mut gcc = Command::new("gcc");
        let gcc =
            gcc.args([flag, "-std=gnu17", "-w", "-o"]).args([&executable, &path]).output().unwrap();
        assert!(gcc.status.success(), "{}", String::from_utf8_lossy(&gcc.stderr));
        let values = String::from_utf8(Command::new(&executable).output().unwrap().stdout).unwrap();
        assert_eq!(values.lines().count(), cases.len());
        let assertion = |(number, value): (usize, &str)| {
            let shown = cases[number].1.escape_ascii();
            format!("assert(case{number}() == {value}ULL); // {shown} \n")
        };
        write(values.lines().enumerate().map(assertion).collect());
        assert_eq!(failure(&path, data_model), Ok(None), "{flag}");
    }
}

#[test]
fn a_file_means_what_it_does_to_gcc() {
    compare(CASES);
}

#[test]
fn the_types_and_constants_of_the_library_are_those_of_gcc() {
    let mut expressions = Vec::new();
    for (header, name) in standard_names() {
        let is_macro = name.starts_with(char::is_uppercase) && !name.starts_with("PRI");
        if name.ends_with("_t") && !name.contains("div") {
            expressions.push(format!("2 * sizeof({name}) + (({name})-1 < 0)"));
        } else if is_macro
            && header != "math.h"
            && !name.ends_with("_C")
            && !["NULL", "FILE"].contains(&name)
        {
            expressions.extend([name.into(), format!("2 * sizeof {name} + (0 * {name} - 1 < 0)")]);
        } else if name.starts_with(char::is_lowercase) {
            // Naming a function needs its declaration, and every type in that.
            let declared = format!(
                "#if defined {name} || {}\n0\n#else\n",
                u8::from(name.ends_with("_t") || name == "va_list")
            );
            expressions.push(format!("\n{declared}sizeof &{name}\n#endif\n"));
        }
    }
    compare(&expressions.iter().map(|text| (&b""[..], text.as_bytes())).collect::<Vec<_>>());
}

#[test]
fn annotations_land_where_they_are_written() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    for (name, text) in [
        (
            "src/half.h",
            "#pragma once\n/* c */ #ifdef NO\n//@ requires 0;\n/* c */ #endif\n#include <most.h>\n//@ requires n <= MOST;\nint half(int n) { return n / 2; }",
        ),
        ("src/extra/most.h", "#include \"../../one.h\"\n#define MOST 9\n"),
        ("one.h", "#ifndef ONE\n#define ONE\n//@ requires n == 1;\nvoid one(int n) {}\n#endif"),
    ] {
        fs::create_dir_all(path(name).parent().unwrap()).unwrap();
        fs::write(path(name), text).unwrap();
    }
    let head = "#include <stdint.h>\n#include \"half.h\"\n#include \"half.h\"
                #define STEP x++; x++\n#define TWICE(s) s s\nint main(void) { int x = 0;\n";
    let fails = |body: &str| {
        fs::write(path("src/main.c"), format!("{head}{body}\nreturn 0; }}")).unwrap();
        failure(&path("src/main.c"), DataModel::Lp64).unwrap().is_some()
    };
    assert!(!fails(
        "half(9); one(1); STEP; /*@ assert x == 2; */ STEP; TWICE({ /*@ assert x >= 4; */ x++; })
         //@ assert (uint8_t)(x + UINT8_MAX) == 5;\n#if 0\n//@ assert 0;\n#endif
         // C:\\ \n//@ assert 0;"
    ));
    for body in [
        "half(10);",
        "one(2);",
        "TWICE({ /*@ assert x == 0; */ x++; })",
        "#if 1\n#line 1\n//@ assert 0;\n#endif",
    ] {
        assert!(fails(body), "{body}");
    }
}
