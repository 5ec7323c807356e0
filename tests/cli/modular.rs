//! `--modular`: its reports, and its model of memory against gcc.

use std::process::Command;

use crate::Folder;

const TWO: &str = r"/*@ requires \valid(p) && \valid(q);
    ensures *p == 1;
*/
void set(int *p, int *q) {
  *p = 1;
  *q = 2;
}

/*@ ensures \result == \block_length(p); */
int size(int *p) { return 4; }

/*@ ensures \result > x - 1; */
int same(int x) { return x; }
";

#[test]
fn each_function_has_its_own_verdict() {
    let folder = Folder::with(&[("two.c", TWO)]);
    let report = folder.json(&["two.c"]);
    let functions = report["functions"].as_array().unwrap().iter();
    let verdicts: Vec<_> =
        functions.map(|own| format!("{} {}", own["name"], own["verdict"])).collect();
    assert_eq!(verdicts, [r#""set" "unsafe""#, r#""size" "error""#, r#""same" "safe""#]);
    folder.run(&["two.c"]).expect(2, "`\\block_length` is not supported");
    folder.run(&["two.c", "--modular", "--entry", "set"]).expect(10, "called with q = p\n");
    folder.run(&["two.c", "--entry", "set"]).expect(0, "`q` is an array of its own");
}

#[test]
fn without_contracts_each_function_that_nothing_calls_is_an_entry() {
    let text = "int half(int x) { return 8 / x; }\nint four(void) { return half(2); }\n\
                int any(int x) { return half(x); }\n";
    let report = Folder::with(&[("p.c", text)]).json(&["p.c"]);
    assert_eq!(report["verdict"], "unsafe");
    assert_eq!(report["functions"][0]["name"], "four");
    assert_eq!(report["functions"][0]["verdict"], "safe");
    assert_eq!(report["functions"][1]["verdict"], "unsafe");
}

#[test]
fn what_is_taken_for_granted_is_listed() {
    let folder = Folder::with(&[]);
    let run = |name: &str| {
        folder.run(&["--modular", crate::root().join("tests/modular").join(name).to_str().unwrap()])
    };
    run("axiomatic.c").expect(0, "assuming the axiom `more`");
    run("admit_check.c").expect(0, "assuming what is admitted on line 5");
    run("weak_contract.c").expect(5, "the contract of `one` is too weak");
}

#[test]
fn annotations_include_the_variant_and_verify_again() {
    let text =
        std::fs::read_to_string(crate::root().join("tests/modular/guessed_variant.c")).unwrap();
    let folder = Folder::with(&[("p.c", &text)]);
    folder.run(&["--modular", "p.c", "--annotate", "out.c"]).expect(0, "SAFE");
    assert!(folder.read("out.c").contains("loop variant n - i;"));
    folder.run(&["--modular", "--given-only", "out.c"]).expect(0, "SAFE");
}

/// A function that copies among the cells of three pointers, with a contract that separates some of
/// them. Then the same in C, which tries every way to lay the pointers into one array.
fn aliasing_case(number: usize, random: &mut fastrand::Rng) -> (String, String) {
    let mut cell = || (["p", "q", "r"][random.usize(..3)], random.usize(..2));
    let cells: Vec<_> =
        (0..6).map(|_| cell()).map(|(name, index)| format!("{name}[{index}]")).collect();
    let [a, b, c, d, e, f] = &cells[..] else { unreachable!() };
    let (left, right) = match random.bool() {
        true => (a, b),
        false => (e, e),
    };
    let test = if random.u8(..4) == 0 { "if (p != q + 1) " } else { "" };
    let body = format!("{a} = {b}; {test}{c} = {};", if random.bool() { d } else { f });
    let (mut clauses, mut allowed) = (String::new(), String::from("1"));
    for (x, y) in [("p", "q"), ("p", "r"), ("q", "r")] {
        let Some(last) = [None, Some(0), Some(1), Some(1)][random.usize(..4)] else { continue };
        clauses += &format!("requires \\separated({x} + (0 .. {last}), {y} + (0 .. 1));\n");
        allowed += &format!(" && ({x} + {last} < {y} || {y} + 1 < {x})");
    }
    let specified = format!(
        "/*@ requires \\valid(p + (0 .. 1)) && \\valid(q + (0 .. 1)) && \\valid(r + (0 .. 1));\n\
         {clauses}ensures {left} == \\old({right}); */\nvoid f{number}(int *p, int *q, int *r) {{ {body} }}\n"
    );
    let native = format!(
        "fails = 0; for (int at = 0; at < 216; at++) {{ int m[9] = {{1, 2, 3, 4, 5, 6, 7, 8, 9}};\n\
         int *p = m + at % 6, *q = m + at / 6 % 6, *r = m + at / 36, old = {right};\n\
         if ({allowed}) {{ {body} fails |= {left} != old; }} }} puts(fails ? \"unsafe\" : \"safe\");\n"
    );
    (specified, native)
}

#[test]
fn aliasing_agrees_with_gcc() {
    let mut random = fastrand::Rng::with_seed(12);
    let (specified, native): (String, String) =
        (0..60).map(|number| aliasing_case(number, &mut random)).unzip();
    let native = format!("#include <stdio.h>\nint main(void) {{ int fails;\n{native}}}\n");
    let folder = Folder::with(&[("specified.c", &specified), ("native.c", &native)]);
    let built = Command::new("cc")
        .arg(folder.path("native.c"))
        .arg("-o")
        .arg(folder.path("native"))
        .status();
    assert!(built.unwrap().success());
    let expected =
        String::from_utf8(Command::new(folder.path("native")).output().unwrap().stdout).unwrap();
    let report = folder.json(&["--modular", "specified.c"]);
    let found =
        report["functions"].as_array().unwrap().iter().map(|own| own["verdict"].as_str().unwrap());
    assert_eq!(found.collect::<Vec<_>>(), expected.lines().collect::<Vec<_>>());
    assert!(
        expected.lines().filter(|own| *own == "safe").count() > 10 && expected.contains("unsafe")
    );
}
