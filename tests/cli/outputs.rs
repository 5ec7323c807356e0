//! The files that the command writes: harnesses, certificates and pages.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};

use crate::{Answer, Folder, SAFE, UNSAFE, root};

/// Builds a program with its harness, and requires that it fails an assertion.
fn replay(program: &str) {
    let folder = Folder::with(&[("a.c", program)]);
    folder.run(&["a.c", "--harness", "inputs.c"]).expect(10, "UNSAFE");
    let run =
        |command: &mut Command| Answer::from(command.current_dir(&folder.0).output().unwrap());
    run(Command::new("cc").args(["-w", "a.c", "inputs.c"])).expect(0, "");
    let native = run(&mut Command::new(folder.path("a.out")));
    assert!(native.text.contains("Assertion"), "{program}\n{}", folder.read("inputs.c"));
}

#[test]
fn a_harness_makes_the_program_fail() {
    replay("int main() { int x = nd(), y = nd(); assume(x > 5); assert(x + y != 3); }");
    replay("int main() { if (__VERIFIER_nondet_int() == -2147483647 - 1) reach_error(); }");
    replay("unsigned long nondet_big(void); int main() { assert(nondet_big() != -1ul); }");
    replay(
        "#include <assert.h>\n#include <stdio.h>\n#include <stdlib.h>\n\
         int main() { int x; char c; scanf(\"%d,%c\", &x, &c); assert(x != 7 || c != 'q' || rand() != 9); }",
    );
}

#[test]
fn a_wide_input_is_replayable_only_from_a_declared_function() {
    let main = "#include <assert.h>\nint main(void) { assert(nondet_long() < 5000000000); }\n";
    let declared = format!("long nondet_long(void);\n{main}");
    replay(&declared);
    let folder = Folder::with(&[("declared.c", &declared), ("undeclared.c", main)]);
    let note = "the run rests on a value that no input sets";
    folder.run(&["undeclared.c"]).expect(10, note);
    folder.run(&["declared.c", "--format", "json"]).expect(10, "\"replayable\":true");
}

#[test]
fn a_harness_calls_an_entry_function() {
    replay(&fs::read_to_string(root().join("examples/insertion_sort_bug.c")).unwrap());
    replay("void f(int *unused, char *out, int n) { assert(*out != 9 || n != 2); }");
    replay("void f(long unused, int n, short m[n][3]) { assume(n == 2); assert(m[1][2] != 5); }");
}

#[test]
fn a_file_is_written_only_for_its_verdict() {
    let folder = Folder::with(&[("safe.c", SAFE), ("unsafe.c", UNSAFE)]);
    folder.run(&["unsafe.c", "--certificate", "proof"]).expect(10, "`proof` was not written");
    assert!(!folder.path("proof").exists());
    folder.run(&["safe.c", "--certificate", "proof"]).expect(0, "SAFE");
    assert!(folder.read("proof").contains("(check-sat)"));
}

#[test]
fn an_input_is_never_overwritten() {
    let program = format!("#include \"a.h\"\n{UNSAFE}");
    let folder = Folder::with(&[("a.c", &program), ("a.h", "// mine")]);
    std::os::unix::fs::symlink("a.c", folder.path("link.c")).unwrap();
    for output in ["a.c", "./a.h", "link.c"] {
        folder.run(&["a.c", "--harness", output]).expect(2, "would overwrite an input");
    }
    folder.run(&["a.c", "--harness", "x", "--html", "./x"]).expect(2, "another output");
    folder.run(&["a.c", "--html", "no/x"]).expect(2, "does not exist");
    assert_eq!((folder.read("a.c"), folder.read("a.h")), (program, "// mine".into()));
}

/// A program's page, and the data in it.
fn page(program: &str) -> (String, Value) {
    let folder = Folder::with(&[("a.c", program)]);
    folder.run(&["a.c", "--html", "a.html"]);
    let page = folder.read("a.html");
    let (_, data) = page.split_once("type=\"application/json\">").unwrap();
    let data = serde_json::from_str(data.split_once("</script>").unwrap().0).unwrap();
    (page, data)
}

#[test]
fn source_text_stays_text_on_the_page() {
    let program = format!("// </script><img src=x> <!-- /*SCRIPT*/\n{UNSAFE}");
    let (page, data) = page(&program);
    assert!(!page.contains("<img"));
    assert_eq!(data["source"], program);
    assert_eq!(data["run"]["shots"].as_array().unwrap().last().unwrap()["fails"], true);
}

#[test]
fn the_page_follows_a_branch_the_right_way() {
    let (_, data) = page("int main(void) {\n  if (nd() > 0)\n    assert(0);\n}\n");
    assert_eq!(data["run"]["shots"][0]["caption"], "nd() > 0 is true");
    let edges = data["graph"]["edges"].as_array().unwrap();
    let yes = edges.iter().find(|edge| edge["label"] == "yes").unwrap();
    let block = &data["graph"]["blocks"][yes["to"].as_u64().unwrap() as usize];
    assert_eq!(block["lines"][0]["text"], "assert(0)");
}

#[test]
fn the_page_has_the_frames_of_quic3() {
    let (_, data) = page(SAFE);
    assert_eq!(data["frames"]["ending"], "safe");
    assert_eq!(data["frames"]["lemmas"][0]["place"], "the loop on line 4");
}

#[test]
fn the_page_shades_the_visited_cells_and_points_at_the_next() {
    let (_, data) = page(&fs::read_to_string(root().join("examples/init_array.c")).unwrap());
    let shots = data["run"]["shots"].as_array().unwrap();
    let heads: Vec<_> = shots.iter().filter(|shot| shot["head"] == true).collect();
    assert!(heads.len() > 2);
    for (turn, shot) in heads.into_iter().enumerate() {
        let array = &shot["arrays"][0];
        assert_eq!(array["columns"][turn]["pointers"], json!(["i"]));
        let cells = array["cells"][0].as_array().unwrap().iter();
        let shaded: Vec<_> = cells.map(|cell| cell["clauses"][0].is_number()).collect();
        assert!(
            shaded.iter().enumerate().all(|(index, &shaded)| shaded == (index < turn)),
            "{shot}"
        );
    }
}

#[test]
fn the_page_shades_the_cells_of_a_sum_and_those_that_hold_a_witness() {
    let sum = "/*@ requires 0 < n <= 9 && \\valid(a + (0 .. n - 1));
        ensures \\result == \\sum(0, n - 1, \\lambda integer k; a[k]); */
      long f(int *a, int n) { long s = 0; for (int i = 0; i < n; i++) s += a[i]; return s; }";
    let witness = "/*@ requires 0 < n <= 9 && \\valid(a + (0 .. n - 1));
        ensures \\exists integer k; 0 <= k < n && a[k] == \\result; */
      int f(int *a, int n) { int m = a[0]; for (int i = 1; i < n; i++) if (a[i] > m) m = a[i]; return m; }";
    for program in [sum, witness] {
        let (_, data) = page(program);
        let shots = data["run"]["shots"].as_array().unwrap();
        let last = shots.iter().rfind(|shot| shot["head"] == true).unwrap();
        assert!(last["arrays"][0]["cells"][0][0]["clauses"][0].is_number(), "{last}");
    }
}
