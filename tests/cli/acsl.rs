//! Contracts, the marking of given invariants, readable invariants, and `--annotate`.

use std::fs;

use serde_json::Value;

use crate::{Folder, root};

/// A loop that clears an array, with these clauses above it.
fn clearing(clauses: &[&str]) -> Folder {
    let clauses: String = clauses.iter().map(|text| format!("loop invariant {text}; ")).collect();
    let text = format!(
        r"/*@ requires n >= 0 && \valid(a + (0 .. n - 1));
              ensures \forall integer k; 0 <= k < n ==> a[k] == 0; */
          void clear(int *a, int n) {{
            /*@ {clauses} */
            for (int i = 0; i < n; i++)
              a[i] = 0;
          }}"
    );
    Folder::with(&[("p.c", &text)])
}

const BOUNDS: &str = "0 <= i <= n";
const CLEARED: &str = r"\forall integer k; 0 <= k < i ==> a[k] == 0";
const LAGGING: &str = "i > 1 ==> a[i - 2] == 0";

/// The verdict, and the status of each loop that was marked.
fn marks(report: &Value) -> String {
    let statuses = report["given"].as_array().unwrap().iter().map(|mark| &mark["status"]);
    let words = [&report["verdict"]].into_iter().chain(statuses);
    words.map(|word| word.as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

#[test]
fn each_kind_of_invariant_gets_its_mark() {
    for (clauses, helped, alone) in [
        (&["0 < i"][..], "unsafe false-on-entry", "unsafe false-on-entry"),
        (&["i <= 2"], "unsafe false-on-a-run", "unsafe false-on-a-run"),
        (&[BOUNDS, LAGGING], "safe not-preserved", "unknown not-preserved"),
        (&[BOUNDS], "safe too-weak", "unknown too-weak"),
        (&[CLEARED], "safe too-weak", "unknown too-weak"),
        (&[BOUNDS, CLEARED], "safe enough", "safe enough"),
        (&[], "safe", "unknown missing"),
    ] {
        let folder = clearing(clauses);
        assert_eq!(marks(&folder.json(&["p.c"])), helped, "{clauses:?}");
        assert_eq!(marks(&folder.json(&["p.c", "--given-only"])), alone, "{clauses:?}");
    }
}

#[test]
fn a_turn_that_breaks_an_invariant_is_shown() {
    let folder = clearing(&[BOUNDS, LAGGING]);
    folder.run(&["p.c"]).expect(0, "loop invariant is true, but not preserved by itself");
    let mark = &folder.json(&["p.c"])["given"][0];
    let read = |state: &str, name: &str| -> Value {
        serde_json::from_str(mark[state][name].as_str().unwrap()).unwrap()
    };
    let i = read("before", "i").as_u64().unwrap() as usize;
    assert_eq!(read("after", "i"), i + 1);
    assert_ne!(read("after", "a")[i - 1], 0);
}

#[test]
fn marking_withholds_the_solution() {
    let answer = clearing(&[BOUNDS]).run(&["p.c", "--given-only"]);
    answer.expect(5, "this postcondition cannot be proved from it");
    assert!(!answer.text.contains("k < i"), "{}", answer.text);
}

#[test]
fn what_a_loop_leaves_alone_need_not_be_repeated() {
    let search = r"
        /*@ requires \valid_read(a + (0 .. n - 1));
            requires \forall integer i, j; 0 <= i <= j < n ==> a[i] <= a[j];
            ensures \result < 0 ==> \forall integer k; 0 <= k < n ==> a[k] != key; */
        int search(int *a, int n, int key) {
          int lo = 0, hi = n - 1;
          //@ loop invariant 0 <= lo && hi < n;
          //@ loop invariant \forall integer k; 0 <= k < n && a[k] == key ==> lo <= k <= hi;
          while (lo <= hi) {
            int mid = lo + (hi - lo) / 2;
            if (a[mid] == key) return mid;
            if (a[mid] < key) lo = mid + 1; else hi = mid - 1;
          }
          return -1;
        }";
    let sum = r"
        /*@ requires n >= 0; ensures \result == \sum(0, n - 1, \lambda integer k; a[k]); */
        int sum(int n, int a[n]) {
          int s = 0;
          //@ loop invariant 0 <= i <= n && s == \sum(0, i - 1, \lambda integer k; a[k]);
          for (int i = 0; i < n; i++) s += a[i];
          return s;
        }";
    let shifted = sum.replace(
        r"\sum(0, n - 1, \lambda integer k; a[k])",
        r"\sum(1, n, \lambda integer k; a[k - 1])",
    );
    for text in [search, sum, &shifted] {
        let report = Folder::with(&[("p.c", text)]).json(&["p.c", "--given-only"]);
        assert_eq!(marks(&report), "safe enough", "{text}");
    }
}

#[test]
fn an_answer_of_yes_or_no_is_proved_both_ways() {
    let equal = r"
        //@ ensures \result == 1 <==> \forall integer k; 0 <= k < n ==> a[k] == b[k];
        int equal(int n, int a[n], int b[n]) {
          for (int i = 0; i < n; i++) if (a[i] != b[i]) return 0;
          return 1;
        }";
    let contains = r"
        //@ ensures \result <==> \exists integer k; 0 <= k < n && a[k] == x;
        _Bool contains(unsigned n, int a[n], int x) {
          _Bool found = 0;
          //@ loop invariant i <= n && (found <==> \exists integer k; 0 <= k < i && a[k] == x);
          for (unsigned i = 0; i < n; i++) if (a[i] == x) found = 1;
          return found;
        }";
    for (text, expected) in [(equal, "safe"), (contains, "safe enough")] {
        assert_eq!(marks(&Folder::with(&[("p.c", text)]).json(&["p.c"])), expected, "{text}");
    }
}

#[test]
fn invariants_and_postconditions_with_exists_are_marked() {
    let found = r"
        //@ ensures \result ==> \exists integer i; 0 <= i < n && a[i] == key;
        int has(int n, int a[n], int key) {
          //@ loop invariant 0 <= i;
          for (int i = 0; i < n; i++) if (a[i] == key) return 1;
          return 0;
        }";
    let mirrored = r"
        /*@ requires n >= 0;
            ensures \forall integer i; 0 <= i < n ==> \exists integer j; 0 <= j < n && b[j] == a[i]; */
        void mirror(int n, int a[n], int b[n]) {
          //@ loop invariant 0 <= i <= n;
          //@ loop invariant \forall integer k; 0 <= k < i ==> \exists integer j; n - i <= j < n && b[j] == a[k];
          for (int i = 0; i < n; i++) b[n - 1 - i] = a[i];
        }";
    let maximum = |invariant: &str| {
        format!(
            r"//@ requires n > 0; ensures \exists integer k; 0 <= k < n && a[k] == \result;
              int max(int n, int a[n]) {{
                int m = a[0];
                //@ loop invariant {invariant};
                for (int i = 1; i < n; i++) if (a[i] > m) m = a[i];
                return m;
              }}"
        )
    };
    for (text, expected) in [
        (found, "safe enough"),
        (mirrored, "safe enough"),
        (&maximum(r"0 < i <= n && \exists integer k; 0 <= k < i && a[k] == m"), "safe enough"),
        (&maximum(r"\exists integer k; 0 <= k < n && a[k] == m"), "unknown not-preserved"),
        (&maximum("0 < i <= n"), "unknown too-weak"),
    ] {
        let report = Folder::with(&[("p.c", text)]).json(&["p.c", "--given-only"]);
        assert_eq!(marks(&report), expected, "{text}");
    }
}

#[test]
fn a_failing_clause_is_named_and_a_malformed_one_is_an_error() {
    let folder = Folder::with(&[
        ("call.c", "//@ requires x > 0;\nvoid f(int x) {}\nint main(void) { f(nd()); }\n"),
        ("typo.c", "int main(void) {\n  int x = 1;\n  //@ assert x = 1;\n}\n"),
        ("label.c", "int main(void) {\n  int x = 1;\n  //@ assert \\at(x, Foo);\n}\n"),
        ("unused.c", "//@ ensures \\false;\nvoid f(void) {}\nint main(void) { assert(1); }\n"),
        ("never.c", "//@ requires n < 0 < n; ensures \\result == 5;\nint f(int n) { return 1; }\n"),
        ("past.c", "//@ requires n > 0; ensures a[n] == 0;\nvoid f(int n, int a[n]) {}\n"),
    ]);
    folder.run(&["never.c"]).expect(0, "no run reaches");
    folder.run(&["past.c"]).expect(10, "is outside the array");
    folder.run(&["call.c"]).expect(10, "precondition can fail");
    folder.run(&["typo.c"]).expect(2, "typo.c:3:16");
    folder.run(&["label.c"]).expect(2, "`Foo` is not a label that comes before this");
    folder.run(&["unused.c"]).expect(0, "this clause is not checked");
}

#[test]
fn annotated_examples_need_no_other_invariant_and_fit_on_the_board() {
    let names = "init_array arg_max linear_search reverse identity_matrix partition \
                 fill_contract search_contract max_contract own_invariant";
    for name in names.split_whitespace() {
        let source = fs::read_to_string(root().join(format!("examples/{name}.c"))).unwrap();
        let folder = Folder::with(&[("p.c", &source)]);
        folder.run(&["p.c", "--annotate", "out.c"]).expect(0, "SAFE");
        let annotated = folder.read("out.c");
        let longest =
            annotated.split("*/").map(|part| part.matches("loop invariant").count()).max();
        assert!(matches!(longest, Some(1..=6)), "{annotated}");

        folder.run(&["out.c", "--given-only", "--annotate", "again.c"]).expect(0, "is enough");
        assert_eq!(folder.read("again.c"), annotated);
    }
}
