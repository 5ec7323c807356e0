//! Files as people save and name them, and the options that say how to read them.

use std::fs::{self, File};

use serde_json::json;

use crate::{Answer, Folder, SAFE, UNSAFE, root};

const REACH: &str = "CHECK( init(main()), LTL(G ! call(reach_error())) )\n";

/// The same text in other encodings and with other line endings.
fn as_saved(text: &str) -> [Vec<u8>; 5] {
    let windows = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    [
        text.trim_end().into(),
        text.chars().map(|c| c as u8).collect(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        windows.into(),
    ]
}

#[test]
fn every_way_of_saving_gives_the_same_carets() {
    let c = "#include <assert.h>\nint main(void) {\n\t/* größe */ assert(0);\n}\n";
    let horn = "; größe\n(declare-fun p (Int) Bool)\n\t(assert (|ö| 1))\n";
    let folder = Folder::with(&[]);
    for bytes in as_saved(c) {
        folder.write("a.c", &bytes);
        let failure = &folder.json(&["a.c"])["failures"][0];
        assert_eq!(json!([failure["line"], failure["column"]]), json!([3, 14]));
    }
    for bytes in as_saved(horn) {
        folder.write("a.smt2", &bytes);
        let report = folder.json(&["a.smt2"]);
        assert!(report["line"] == 3 && report["reason"].to_string().contains('ö'), "{report}");
    }
    for bytes in as_saved(&fs::read_to_string(root().join("examples/init_array.smt2")).unwrap()) {
        folder.write("a.smt2", &bytes);
        folder.run(&["a.smt2"]).expect(0, "define-fun");
    }
}

#[test]
fn odd_paths_and_standard_input_work() {
    let text = format!("#include \"own.h\"\n{UNSAFE}");
    let folder =
        Folder::with(&[("-a $(b) @c/-d.c", &text), ("-a $(b) @c/own.h", ""), ("plain", UNSAFE)]);
    folder.run(&["--", "-a $(b) @c/-d.c"]).expect(10, "-a $(b) @c/-d.c:4:10");
    let piped = folder.command(&["-"]).stdin(File::open(folder.path("plain")).unwrap()).output();
    Answer::from(piped.unwrap()).expect(10, "<stdin>:3:10");
}

#[test]
fn what_is_no_program_is_named() {
    for (name, text, status, message) in [
        ("a.c", "", 2, "the file is empty"),
        ("a.c", "\x7fELF\x02\0\0", 2, "binary file"),
        ("a.cpp", SAFE, 2, "C++"),
        ("a.c", "int main(void) { return cuont; }", 2, "`cuont`"),
        ("a.c", "int main(void) { int *p = NULL; }", 2, "#include <stddef.h>"),
        ("a.c", "int main(void) { return 0; }", 0, "nothing to check"),
        ("a.c", "public class A { public static void f() {} }", 2, "Java"),
        ("a.c", "(set-logic HORN)", 2, "ends in `.smt2`"),
        ("a.c", "int main(void) { for (int i = 0, i < 5, i++); }", 2, "semicolons"),
        ("a.c", "void f(int a[2]) { for (int x : a); }", 2, "semicolons"),
        ("a.yml", "name: CI", 2, "not an SV-COMP task"),
    ] {
        Folder::with(&[(name, text)]).run(&[name]).expect(status, message);
    }
    Folder::with(&[]).run(&["a.c"]).expect(2, "there is no file `a.c`");
}

#[test]
fn headers_macros_and_the_data_model_are_passed_on() {
    let header = "int get(int *a) { return a[N]; }\n";
    let main = "#include <get.h>\nint main(void) { int a[sizeof(long)] = {0}; return get(a); }\n";
    let folder = Folder::with(&[("lib/get.h", header), ("a.c", main)]);
    folder.run(&["a.c", "-I", "lib", "-DN=7"]).expect(0, "SAFE");
    folder
        .run(&["a.c", "-Ilib", "-D", "N=7", "--data-model", "ilp32"])
        .expect(10, "lib/get.h:1:26");
    folder.run(&["a.c"]).expect(2, "-I FOLDER");
}

#[test]
fn a_task_gives_the_property_and_the_data_model() {
    let task = "input_files: 'a.c'\nproperties:\n  - property_file: stop.prp\n  \
                - property_file: reach.prp\noptions:\n  data_model: ILP32\n";
    let folder = Folder::with(&[
        ("t/a.c", "int main(void) { if (sizeof(long) == 4) reach_error(); }"),
        ("t/a.yml", task),
        ("t/reach.prp", REACH),
        ("t/stop.prp", "CHECK( init(main()), LTL(F end) )"),
    ]);
    folder.run(&["t/a.yml"]).expect(10, "t/a.c:1:41");
    folder.run(&["t/a.yml", "--data-model", "lp64"]).expect(0, "SAFE");
    folder.run(&["t/a.yml", "--property", "t/stop.prp"]).expect(0, "every run ends");
    folder.run(&["t"]).expect(10, "1 file: 1 unsafe");
}

#[test]
fn a_property_replaces_the_checks() {
    let overflow = "CHECK( init(main()), LTL(G ! overflow) )";
    let folder = Folder::with(&[("a.c", UNSAFE), ("reach.prp", REACH), ("overflow.prp", overflow)]);
    folder.run(&["a.c", "--property", "reach.prp"]).expect(0, "no division by zero");
    folder.run(&["a.c", "--property", "overflow.prp"]).expect(10, "overflow");
}

#[test]
fn a_task_names_each_of_its_files_by_a_pattern() {
    let folder = Folder::with(&[
        ("t[1]/reached.c", "int main(void) { reach_error(); }"),
        ("t[1]/reached.h", ""),
        ("t[1]/.reached.c", ""),
        ("t[1]/reach.prp", REACH),
        ("t[1]/overflow.prp", "CHECK( init(main()), LTL(G ! overflow) )"),
    ]);
    for (program, property, status, phrase) in [
        ("*reache*.c", "re?ch.prp", 10, "t[1]/reached.c:1:18"),
        ("**.[!h]", "reach.prp", 10, "t[1]/reached.c:1:18"),
        ("reached.*", "reach.prp", 2, "must match exactly one file"),
        ("Reache*.c", "reach.prp", 2, "there is no file `t[1]/Reache*.c`"),
        ("reached.c", "gone.prp", 2, "there is no file `t[1]/gone.prp`"),
    ] {
        let task = format!(
            "input_files: '{program}'\nproperties:\n  - property_file: '{property}'\n  \
             - property_file: overflow.prp\n  - property_file: coverage.prp\n"
        );
        folder.write("t[1]/a.yml", task.as_bytes());
        folder.run(&["t[1]/a.yml"]).expect(status, phrase);
        if status == 10 {
            folder.run(&["t[1]"]).expect(10, "1 file: 1 unsafe");
        }
    }
}
