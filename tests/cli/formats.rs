//! The promises made to scripts: JSON, SARIF, exit statuses, colour and pipes.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};

use crate::{Answer, Folder, HARD, SAFE, UNSAFE, root};

fn folder() -> Folder {
    Folder::with(&[("safe.c", SAFE), ("un safe.c", UNSAFE), ("hard.c", HARD), ("bad.c", "int x")])
}

fn fields(object: &Value) -> String {
    object.as_object().unwrap().keys().cloned().collect::<Vec<_>>().join(" ")
}

#[test]
fn json_has_the_documented_fields() {
    const ALWAYS: &str = "schema file verdict seconds assumptions warnings given checks";
    let manual = fs::read_to_string(root().join("docs/formats.md")).unwrap();
    let folder = folder();
    for (args, status, verdict, own) in [
        (&["safe.c", "--stats"][..], 0, "safe", "invariants stats"),
        (&["un safe.c"], 10, "unsafe", "failures replayable"),
        (&["hard.c", "--timeout", "0.2"], 5, "unknown", "reason notes invariants"),
        (&["bad.c"], 2, "error", "reason notes source line column"),
        (&["missing.c"], 2, "error", "reason notes"),
    ] {
        let answer = folder.run(&[args, &["--format", "json"]].concat());
        let report = answer.json();
        assert_eq!((answer.status, answer.text.lines().count()), (Some(status), 1));
        assert_eq!(fields(&report), format!("{ALWAYS} {own}"));
        assert_eq!(
            json!([report["schema"], report["file"], report["verdict"]]),
            json!([1, args[0], verdict])
        );
        for field in fields(&report).split(' ') {
            assert!(manual.contains(&format!("`{field}`")), "{field} is not documented");
        }
    }
}

#[test]
fn json_places_invariants_checks_and_failures() {
    let folder = folder();
    let safe = folder.json(&["safe.c"]);
    assert_eq!(fields(&safe["invariants"][0]), "text source line column");
    assert_eq!(safe["invariants"][0]["line"], 4);
    assert_eq!(fields(&safe["checks"][0]), "check status source line column");
    assert_eq!(safe["assumptions"], json!(["no signed overflow"]));

    let report = folder.json(&["un safe.c"]);
    let failure = &report["failures"][0];
    assert_eq!(fields(failure), "check message notes source line column trace");
    assert_eq!(
        json!([failure["check"], failure["line"], failure["column"]]),
        json!(["div-by-zero", 3, 10])
    );
    assert_eq!(fields(&failure["trace"][0]), "text context source line column");
    assert_eq!(failure["trace"][0]["text"], "x = 7");
    assert_eq!(report["replayable"], true);
}

#[test]
fn sarif_is_one_log_with_code_flows() {
    let log = folder().run(&["--format", "sarif", "safe.c", "un safe.c", "bad.c"]).json();
    assert_eq!(log["version"], "2.1.0");
    let results = log["runs"][0]["results"].as_array().unwrap();
    assert_eq!(
        results.iter().map(|result| &result["ruleId"]).collect::<Vec<_>>(),
        ["div-by-zero", "error"]
    );
    let place = json!({
        "artifactLocation": { "uri": "un%20safe.c" },
        "region": { "startLine": 3, "startColumn": 10, "endLine": 3, "endColumn": 21 },
    });
    assert_eq!(results[0]["locations"][0]["physicalLocation"], place);
    let flow = &results[0]["codeFlows"][0]["threadFlows"][0]["locations"];
    assert_eq!(flow[0]["location"]["message"]["text"], "x = 7");
}

#[test]
fn a_bare_answer_follows_the_syntax_of_the_clauses() {
    let rules = "(declare-rel p (Int)) (declare-rel bad ()) (declare-var x Int)
        (rule (p 0)) (rule (=> (and (p x) (> x 0)) bad)) (query bad)";
    let clauses = fs::read_to_string(root().join("examples/init_array.smt2")).unwrap();
    let folder =
        Folder::with(&[("rules.smt2", rules), ("clauses.smt2", &clauses), ("bad.smt2", "(")]);
    for (file, status, text) in
        [("rules.smt2", 0, "unsat\n"), ("clauses.smt2", 0, "sat\n"), ("bad.smt2", 2, "unknown\n")]
    {
        let output = folder.command(&["--format", "chc", file]).output().unwrap();
        assert_eq!((output.status.code(), &*output.stdout), (Some(status), text.as_bytes()));
        assert_eq!(output.stderr.starts_with(b"error: "), status == 2);
    }
}

#[test]
fn clauses_are_safe_if_every_question_is() {
    let asking = |values: [u8; 2]| {
        let ask = |n| format!("(push 1) (assert (not (P {n})))\n(check-sat) (pop 1)\n");
        let text =
            format!("(declare-fun P (Int) Bool) (assert (P 0))\n{}", values.map(ask).concat());
        Folder::with(&[("a.smt2", &text)])
    };
    asking([0, 1]).run(&["a.smt2"]).expect(10, "from the clauses in force here");
    asking([1, 0]).run(&["a.smt2"]).expect(10, "a.smt2:4:10");
    let folder = asking([1, 2]);
    folder.run(&["a.smt2", "--certificate", "proof"]).expect(0, "; for line 5\n(define-fun P");
    assert_eq!(folder.read("proof").lines().filter(|&line| line == "(check-sat)").count(), 4);
}

#[test]
fn emit_prints_and_stops() {
    let folder = folder();
    folder.run(&["safe.c", "--emit", "cfg"]).expect(0, "digraph");
    folder.run(&["safe.c", "--emit", "system"]).expect(0, "Init");
    for (program, status) in [("safe.c", 0), ("un safe.c", 10)] {
        folder.write("a.smt2", folder.run(&[program, "--emit", "chc"]).text.as_bytes());
        folder.run(&["a.smt2"]).expect(status, "SAFE");
    }
}

#[test]
fn colour_comes_only_on_request_in_a_pipe() {
    let folder = folder();
    assert!(!folder.run(&["un safe.c"]).text.contains('\x1b'));
    folder.run(&["un safe.c", "--color", "always"]).expect(10, "\x1b[");
}

#[test]
fn control_characters_do_not_reach_the_terminal() {
    let name = "a\x1b[2J\n.c";
    let text = UNSAFE.replace("7);", "7); // \x1b]0;title\x07 \u{9b} \u{202e}");
    let folder = Folder::with(&[(name, &text), ("b.c", "#error \x1b[2J\u{9b}\n")]);
    for format in ["text", "json", "sarif"] {
        for files in [&[name][..], &["b.c"], &["."]] {
            let text = folder.run(&[&["--format", format], files].concat()).text;
            assert!(
                text.len() > 20 && !text.contains(['\x1b', '\x07', '\u{9b}', '\u{202e}']),
                "{text:?}"
            );
        }
    }
}

#[test]
fn a_closed_pipe_keeps_the_verdict_and_says_nothing() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let answer = Answer::from(folder().command(&["un safe.c"]).stdout(writer).output().unwrap());
    assert_eq!((answer.status, answer.text.as_str()), (Some(10), ""));
}

#[test]
fn the_command_describes_itself() {
    let folder = folder();
    folder.run(&["--version"]).expect(0, "(Z3 ");
    folder.run(&["--help"]).expect(0, "Examples:");
    folder.run(&["safe.c", "--check", "bonds"]).expect(2, "assert, bounds, pointer");
    for what in ["man", "bash", "zsh", "fish"] {
        folder.run(&["--generate", what]).expect(0, "certificate");
    }
}

#[test]
fn the_manual_has_every_option() {
    let manual = fs::read_to_string(root().join("docs/usage.md")).unwrap();
    let help = folder().run(&["--help"]).text;
    for option in help.split([' ', '\n']).filter(|word| word.starts_with("--")) {
        assert!(manual.contains(option), "{option} is not in the manual");
    }
}

#[test]
fn sarif_doubles_braces() {
    let folder = Folder::with(&[("a.c", "#error {0} is no placeholder\n")]);
    folder.run(&["--format", "sarif", "a.c"]).expect(2, "{{0}} is no placeholder");
    folder.run(&["--format", "sarif", "."]).expect(2, " {{0}} is no placeholder");
}

/// As much of BenchExec as the tool-info module needs, and a call of the module on a report.
const BENCHEXEC: &str = r#"
import sys, types
class Results:
    def __getattr__(self, name): return name
class BaseTool2:
    ToolLocator = Task = ResourceLimits = Run = RunOutput = None
sys.modules["benchexec"] = types.SimpleNamespace(result=Results())
sys.modules["benchexec.result"] = Results()
sys.modules["benchexec.tools.template"] = types.SimpleNamespace(BaseTool2=BaseTool2)
from toolinfo.verify import Tool
print(Tool().determine_result(types.SimpleNamespace(output=open("report.json"))))
"#;

#[test]
fn benchexec_is_told_which_property_is_violated() {
    for (statements, result) in [
        ("free(p); free(p);", "FREE"),
        ("free(p + 1);", "FREE"),
        ("free(p); p = realloc(p, 8);", "FREE"),
        ("free(p); return *p;", "DEREF"),
        ("int **q = 0; free(*q);", "DEREF"),
        ("p[2] = 0;", "DEREF"),
        ("return nd() + 1;", "OVERFLOW"),
        ("reach_error();", "REACH"),
    ] {
        let program =
            format!("#include <stdlib.h>\nint main(void) {{ int *p = malloc(8); {statements} }}");
        let folder = Folder::with(&[("a.c", &program)]);
        folder.write("report.json", folder.json(&["a.c", "--check", "all"]).to_string().as_bytes());
        let mut python = Command::new("python3");
        python.args(["-B", "-c", BENCHEXEC]).env("PYTHONPATH", root().join("tools/benchexec"));
        let answer = Answer::from(python.current_dir(folder.path("")).output().unwrap());
        assert_eq!(answer.text.trim(), format!("RESULT_FALSE_{result}"), "{statements}");
    }
}
