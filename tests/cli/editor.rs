//! The language server, over standard input and output.

use std::fs;
use std::io::{BufReader, Write};
use std::process::{Child, ChildStdout, Stdio};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use crate::{Folder, HARD, SAFE, UNSAFE};

/// Two entries with a callee each.
const LIBRARY: &str = "\
static int half(int x) { return x / 2; }

void first(int x) {
  if (x > 0) assert(half(x) < x);
}

static int next(int x) { return x + 1; }

void second(int x) {
  assert(next(x) != 5);
}
";

/// A client that has `my code/a.c` open.
struct Editor {
    folder: Folder,
    server: Child,
    output: BufReader<ChildStdout>,
    version: i32,
    diagnostics: Value,
    /// What the server has logged or shown.
    told: Vec<String>,
}

impl Editor {
    fn open(text: &str) -> Editor {
        Editor::open_in(Folder::with(&[]), text, json!({ "textDocument": { "inlayHint": {} } }))
    }

    fn open_in(folder: Folder, text: &str, capabilities: Value) -> Editor {
        folder.write("my code/a.c", b"what is saved does not count");
        let mut command = folder.command(&["--lsp", "--timeout", "1e6"]);
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let output = BufReader::new(server.stdout.take().unwrap());
        let (diagnostics, told) = Default::default();
        let mut this = Editor { folder, server, output, version: 0, diagnostics, told };
        let options = json!({ "delay": 0 });
        this.ask(
            "initialize",
            json!({ "capabilities": capabilities, "initializationOptions": options }),
        );
        this.notify("initialized", json!({}));
        let document = json!({ "uri": this.uri(), "languageId": "c", "version": 0, "text": text });
        this.notify("textDocument/didOpen", json!({ "textDocument": document }));
        this
    }

    fn uri(&self) -> String {
        format!("file://{}", self.folder.path("my%20code/a.c").display())
    }

    fn send(&mut self, message: impl Into<Message>) {
        message.into().write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    fn notify(&mut self, method: &str, params: Value) {
        self.send(Notification::new(method.into(), params));
    }

    fn receive(&mut self) -> Message {
        let message = Message::read(&mut self.output).unwrap().expect("the server has ended");
        if let Message::Notification(Notification { params, .. }) = &message {
            match params["message"].as_str() {
                Some(text) => self.told.push(text.into()),
                None => self.diagnostics = params["diagnostics"].clone(),
            }
        }
        message
    }

    /// The result, or the code of the error.
    fn ask(&mut self, method: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({ "uri": self.uri() });
        self.send(Request::new(1.into(), method.into(), params));
        loop {
            if let Message::Response(response) = self.receive() {
                return response.response_result.unwrap_or_else(|error| error.code.into());
            }
        }
    }

    fn edit(&mut self, text: &str) {
        self.version += 1;
        let document = json!({ "uri": self.uri(), "version": self.version });
        let params = json!({ "textDocument": document, "contentChanges": [{ "text": text }] });
        self.notify("textDocument/didChange", params);
    }

    fn configure(&mut self, settings: Value) {
        self.notify(
            "workspace/didChangeConfiguration",
            json!({ "settings": { "verify": settings } }),
        );
    }

    /// The hints with their lines. For this client, they come only once all is verified.
    fn hints(&mut self) -> Vec<(u64, String)> {
        let hints = self.ask("textDocument/inlayHint", json!({ "range": range((0, 0), (999, 0)) }));
        let hint = |own: &Value| {
            (own["position"]["line"].as_u64().unwrap(), own["label"].as_str().unwrap().into())
        };
        hints.as_array().unwrap().iter().map(hint).collect()
    }

    fn verdict(&mut self) -> String {
        self.hints().remove(0).1
    }

    fn hover(&mut self, line: u32, character: u32) -> String {
        let position = json!({ "line": line, "character": character });
        self.ask("textDocument/hover", json!({ "position": position }))["contents"]["value"]
            .to_string()
    }

    fn children(&self) -> String {
        let id = self.server.id();
        fs::read_to_string(format!("/proc/{id}/task/{id}/children")).unwrap()
    }

    fn resident_kilobytes(&self) -> u64 {
        let status = fs::read_to_string(format!("/proc/{}/status", self.server.id())).unwrap();
        status.split_once("RssAnon:").unwrap().1.split_whitespace().next().unwrap().parse().unwrap()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

fn range(start: (u32, u32), end: (u32, u32)) -> Value {
    let [start, end] = [start, end].map(|own| json!({ "line": own.0, "character": own.1 }));
    json!({ "start": start, "end": end })
}

#[test]
fn a_failure_has_its_span_in_utf_16_its_steps_and_its_values() {
    let text = "\u{FEFF}int main(void) {\r\n  int x = nd(), a[2] = {4, 5};\r\n  /* é😀 */ assert(x != a[1] + 2);\r\n}\r\n";
    let mut editor = Editor::open(text);
    assert_eq!(editor.hints(), [(0, "unsafe".into())]);
    let diagnostic = editor.diagnostics[0].clone();
    assert_eq!(diagnostic["range"], range((2, 19), (2, 32)));
    assert!(diagnostic["message"].as_str().unwrap().starts_with("assertion can fail"));
    let related = diagnostic["relatedInformation"].as_array().unwrap();
    let step = related.iter().find(|own| own["message"] == "x = 7").unwrap();
    assert_eq!(step["location"]["range"]["start"]["line"], 1);
    assert!(editor.hover(2, 19).contains("x = 7"));
    assert!(editor.hover(2, 24).contains("a = [4, 5]"));
    assert!(editor.hover(0, 5).contains("unsafe") && editor.hover(0, 4) == "null");
}

#[test]
fn the_inserted_invariant_is_enough_for_a_proof() {
    let text = SAFE.replace("n <= 8", "n <= 800").replace("a[8]", "a[800]").replace('\n', "\r\n");
    let mut editor = Editor::open(&text);
    let hints = editor.hints();
    assert!(
        matches!(&hints[..], [(0, verdict), (3, invariant)] if verdict == "safe" && invariant.contains("== 0")),
        "{hints:?}"
    );

    let actions = editor.ask("textDocument/codeAction", json!({ "range": range((3, 4), (3, 4)) }));
    let edit = &actions[0]["edit"]["changes"][editor.uri()][0];
    assert_eq!(edit["range"], range((3, 2), (3, 2)));
    let inserted = edit["newText"].as_str().unwrap();
    assert!(!inserted.replace("\r\n", "").contains('\n'), "{inserted:?}");
    editor.edit(&text.replace("for (", &format!("{inserted}for (")));
    editor.configure(json!({ "arguments": ["--given-only"] }));
    assert_eq!(editor.hints(), [(0, "safe".into())]);
}

#[test]
fn the_contract_that_is_inferred_for_a_recursion_can_be_inserted() {
    let mut editor = Editor::open(
        "int twice(int n) { return n <= 0 ? 0 : 2 + twice(n - 1); }
         int main(void) { int n = nd(); assume(n >= 0); assert(twice(n) == 2 * n); }",
    );
    assert!(editor.hints().contains(&(1, "safe".into())));
    let actions = editor.ask("textDocument/codeAction", json!({ "range": range((0, 5), (0, 5)) }));
    assert_eq!(actions[0]["title"], "Insert the inferred contract of `twice`");
    let edit = &actions[0]["edit"]["changes"][editor.uri()][0];
    assert_eq!(edit["range"], range((0, 0), (0, 0)));
    assert!(edit["newText"].as_str().unwrap().contains("ensures"), "{edit}");
}

#[test]
fn only_the_entries_that_an_edit_bears_on_are_verified_again() {
    let mut editor = Editor::open(LIBRARY);
    assert_eq!(editor.hints(), [(2, "safe".into()), (8, "unsafe".into())]);
    let mut verified_after = |text: &str| {
        editor.told.clear();
        editor.edit(text);
        editor.hints();
        (editor.told.join(", "), editor.diagnostics.clone())
    };
    let (verified, diagnostics) =
        verified_after(&LIBRARY.replace("return x / 2;", "\n return x / 3;"));
    assert_eq!(verified, "finished `first`");
    assert_eq!(diagnostics[0]["range"], range((10, 9), (10, 21)));
    assert_eq!(
        verified_after(&LIBRARY.replace("x + 1", "x * 2")),
        ("finished `second`".into(), json!([]))
    );
    assert_eq!(verified_after(&format!("// Notes\n\n{LIBRARY}")).0, "");
    let both = "finished `first`, finished `second`";
    assert_eq!(verified_after(&format!("typedef int T;\n{LIBRARY}")).0, both);
    // A macro acts beyond the function that it is defined in.
    let with_macro = |value| {
        LIBRARY.replace("  if (", &format!("#define N {value}\n  if (")).replace("!= 5", "!= x + N")
    };
    assert_eq!(verified_after(&with_macro(2)).1, json!([]));
    assert_eq!(verified_after(&with_macro(1)).1[0]["severity"], 1);
}

#[test]
fn with_contracts_each_function_and_lemma_has_its_own_verdict() {
    let text = "\
/*@ lemma wrong: \\forall integer x; x < 5; */
/*@ requires 0 <= x < 100; ensures x < \\result <= x + 1; */
int up(int x) { return x + 1; }
/*@ requires 0 <= x < 10;
    ensures \\result > x + 1; */
int twice(int x) { return up(up(x)); }
/*@ ensures \\result == 0; */
int zero(void) { return 0; }
";
    let mut editor = Editor::open(text);
    let mut verdicts_after = |text: &str| {
        editor.told.clear();
        editor.edit(text);
        let verdicts: Vec<_> = editor.hints().into_iter().map(|own| own.1).collect();
        (verdicts.join(" "), editor.told.join(", "), editor.hover(5, 5))
    };
    let (verdicts, _, on_twice) = verdicts_after(text);
    assert_eq!(verdicts, "unsafe safe safe safe");
    assert!(on_twice.contains("assuming that `up` keeps its contract"), "{on_twice}");
    let (verdicts, verified, _) = verdicts_after(&text.replace("ensures x <", "ensures x <="));
    assert_eq!(
        (&*verdicts, &*verified),
        ("unsafe safe unknown safe", "finished `up`, finished `twice`")
    );
    let (verdicts, verified, _) = verdicts_after(&text.replace("result == 0", "result == 1"));
    assert_eq!((&*verdicts, &*verified), ("unsafe safe safe unsafe", "finished `zero`"));
}

#[test]
fn a_header_needs_no_entry_but_a_wrong_one_is_named() {
    let mut editor = Editor::open("int f(int);\n");
    assert_eq!((editor.hints(), &editor.diagnostics), (Vec::new(), &json!([])));
    editor.edit(SAFE);
    editor.configure(json!({ "arguments": ["--entry", "mian"] }));
    editor.hints();
    assert!(editor.diagnostics[0]["message"].as_str().unwrap().contains("no function `mian`"));
}

#[test]
fn an_edit_cancels_the_search() {
    let mut editor = Editor::open(HARD);
    editor.hover(0, 0);
    assert_ne!(editor.children(), "");
    // With one job and no time limit, this is verified only if that search ends.
    editor.edit(SAFE);
    assert_eq!(editor.verdict(), "safe");
    assert_eq!(editor.children(), "");
}

#[test]
fn an_undecided_function_gets_a_warning() {
    let mut editor = Editor::open(HARD);
    editor.configure(json!({ "arguments": ["--timeout", "2"] }));
    editor.hints();
    assert_eq!(editor.diagnostics[0]["severity"], 2);
    assert!(editor.diagnostics[0]["message"].as_str().unwrap().contains("time limit"));
}

#[test]
fn every_prefix_of_a_file_is_answered() {
    let mut editor = Editor::open("");
    assert_eq!((editor.hints(), &editor.diagnostics), (Vec::new(), &json!([])));
    for end in (1..SAFE.len() - 2).step_by(7) {
        editor.edit(&SAFE[..end]);
        assert_eq!(editor.hints(), []);
        assert_eq!(editor.diagnostics[0]["severity"], 1, "{}", &SAFE[..end]);
    }
    editor.edit(SAFE);
    assert_eq!((editor.verdict(), &editor.diagnostics), ("safe".into(), &json!([])));
}

#[test]
fn memory_stays_flat_over_a_thousand_edits() {
    let mut editor = Editor::open(UNSAFE);
    editor.configure(json!({ "delay": 20 }));
    let mut after = |edits: std::ops::Range<u32>| {
        for n in edits {
            editor.edit(&format!("{UNSAFE}/* {} */\n", n.to_string().repeat(10_000)));
            if n % 50 == 49 {
                assert_eq!(editor.verdict(), "unsafe");
            }
        }
        editor.resident_kilobytes()
    };
    let (early, late) = (after(0..200), after(200..1000));
    // The texts alone come to 24 MB.
    assert!(late < early + 8_000, "{early} kB, and then {late} kB");
}

#[test]
fn settings_a_database_and_saved_headers_are_heeded() {
    let command = r#"[{ "directory": "DIR/build", "file": "../my code/a.c",
        "command": "cc -I '../my headers' -DSTEP=1 -DGONE -UGONE -c x.c" }]"#;
    let folder = Folder::with(&[("my headers/size.h", "#define SIZE 4\n")]);
    let database = command.replace("DIR", folder.0.path().to_str().unwrap());
    folder.write("build/compile_commands.json", database.as_bytes());
    let text = "#include <size.h>\nint f(int x) {\n#ifndef GONE\n  assert(SIZE == 4);\n#endif\n  return x + STEP;\n}\n";
    let mut editor = Editor::open_in(folder, text, json!({ "textDocument": { "inlayHint": {} } }));
    assert_eq!(editor.verdict(), "safe");

    editor.configure(json!({ "arguments": ["--check", "all"] }));
    assert_eq!(editor.verdict(), "unsafe");
    editor.configure(json!({ "arguments": ["--chek"] }));
    assert_eq!(editor.verdict(), "unsafe");
    assert!(editor.told.last().unwrap().contains("unexpected argument '--chek'"));
    editor.configure(json!({ "arguments": [] }));
    assert_eq!(editor.verdict(), "safe");

    editor.folder.write("my headers/size.h", b"#define SIZE 5\n");
    editor.notify("textDocument/didSave", json!({ "textDocument": { "uri": "file:///size.h" } }));
    assert_eq!(editor.verdict(), "unsafe");
    editor.folder.write("build/compile_commands.json", b"[{");
    editor.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    editor.hints();
    assert!(editor.diagnostics[0]["message"].as_str().unwrap().contains("is malformed"));
}

#[test]
fn a_client_without_hints_gets_lenses_and_is_told_to_refresh_them() {
    let can = json!({ "workspace": { "codeLens": { "refreshSupport": true } } });
    let mut editor = Editor::open_in(Folder::with(&[]), UNSAFE, can);
    while editor.told.is_empty() {
        editor.receive();
    }
    assert!(
        matches!(editor.receive(), Message::Request(own) if own.method == "workspace/codeLens/refresh")
    );
    assert_eq!(editor.ask("textDocument/codeLens", json!({}))[0]["command"]["title"], "unsafe");
}

#[test]
fn bad_messages_are_refused_and_the_server_goes_on() {
    let mut editor = Editor::open(SAFE);
    editor.hints();
    let input = editor.server.stdin.as_mut().unwrap();
    for content in [b"{ not JSON".to_vec(), vec![b' '; (64 << 20) + 1]] {
        write!(input, "Content-Length: {}\r\n\r\n", content.len()).unwrap();
        input.write_all(&content).unwrap();
    }
    assert_eq!(editor.ask("textDocument/rename", json!({})), -32601);
    assert_eq!(editor.ask("textDocument/hover", json!({ "position": "here" })), -32602);
    assert!(
        matches!(&editor.told[..], [_, a, b] if a.contains("malformed") && b.contains("64 MB"))
    );
    assert_eq!(editor.verdict(), "safe");

    assert_eq!(editor.ask("shutdown", json!({})), Value::Null);
    editor.notify("exit", Value::Null);
    assert_eq!(editor.server.wait().unwrap().code(), Some(0));
}
