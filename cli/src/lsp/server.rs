//! The main loop: messages and workers' answers come in, and results go out.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::sync::mpsc::{self, SyncSender};
use std::time::{Duration, Instant};
use std::{mem, thread};

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use serde::Deserialize;
use serde_json::{Value, json};

use super::configuration::Configuration;
use super::document::Document;
use super::jobs::{Jobs, Task};
use super::remark::{Answer, Position, Range};
use super::{messages, transport, uri};

const HINTS: &str = "textDocument/inlayHint";
const LENSES: &str = "textDocument/codeLens";
const HOVER: &str = "textDocument/hover";
const ACTIONS: &str = "textDocument/codeAction";
/// The protocol's types of message for the user.
const ERROR: u8 = 1;
const LOG: u8 = 4;

enum Event {
    Message(Message),
    /// Why a message was passed over.
    Unreadable(String),
    Closed(io::Error),
    /// A worker's process id and output.
    Ended(u32, Vec<u8>),
}

#[derive(PartialEq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

struct Server {
    phase: Phase,
    configuration: Configuration,
    documents: BTreeMap<String, Document>,
    jobs: Jobs,
    /// The request that makes the client ask for labels again, if it has one.
    refresh: Option<&'static str>,
    /// Requests that wait for a result.
    deferred: Vec<Request>,
    outbox: Vec<Message>,
    requests_sent: i32,
}

/// Serves until the client leaves. The exit status is 0 if it has asked for a shutdown first.
pub(crate) fn serve() -> io::Result<u8> {
    // With no room in the channel, a client cannot pile up messages in our memory.
    let (sender, events) = mpsc::sync_channel(0);
    listen(sender.clone())?;
    let mut server = Server {
        phase: Phase::Starting,
        configuration: Configuration::read(&Value::Null).map_err(io::Error::other)?,
        documents: BTreeMap::new(),
        jobs: Jobs::new(move |id, output| _ = sender.send(Event::Ended(id, output))),
        refresh: None,
        deferred: Vec::new(),
        outbox: Vec::new(),
        requests_sent: 0,
    };
    loop {
        match events.recv_timeout(server.patience()) {
            Ok(Event::Message(Message::Notification(own))) if own.method == "exit" => break,
            Ok(Event::Message(Message::Notification(own))) => server.hear(&own),
            Ok(Event::Message(Message::Request(request))) => server.answer(request),
            Ok(Event::Unreadable(why)) => server.tell("window/showMessage", ERROR, &why),
            Ok(Event::Ended(id, output)) => {
                if let Some((task, answer)) = server.jobs.finish(id, &output) {
                    server.receive(task, answer);
                }
            }
            Ok(Event::Closed(error)) => {
                if error.kind() != io::ErrorKind::UnexpectedEof {
                    _ = writeln!(io::stderr(), "error: {error}");
                }
                break;
            }
            Ok(Event::Message(Message::Response(_))) | Err(_) => {}
        }
        server.start_workers();
        server.outbox.drain(..).try_for_each(|message| message.write(&mut io::stdout()))?;
    }
    Ok(u8::from(server.phase != Phase::ShutDown))
}

fn listen(events: SyncSender<Event>) -> io::Result<()> {
    let relay = move || {
        let mut input = io::stdin().lock();
        let end = loop {
            match transport::read(&mut input) {
                Ok(next) => _ = events.send(next.map_or_else(Event::Unreadable, Event::Message)),
                Err(end) => break end,
            }
        };
        _ = events.send(Event::Closed(end));
    };
    thread::Builder::new().spawn(relay).map(drop)
}

fn uri_of(params: &Value) -> &str {
    params["textDocument"]["uri"].as_str().unwrap_or_default()
}

impl Server {
    /// How long there is nothing to do.
    fn patience(&self) -> Duration {
        let due = self.documents.values().filter_map(Document::due).min();
        due.map_or(Duration::MAX, |due| due.saturating_duration_since(Instant::now()))
    }

    fn answer(&mut self, request: Request) {
        let Request { id, method, params } = &request;
        let refusal = |code, why: &str| Response::new_err(id.clone(), code as i32, why.into());
        let response = match (&self.phase, method.as_str()) {
            (Phase::Starting, "initialize") => Response::new_ok(id.clone(), self.begin(params)),
            (Phase::Starting, _) => refusal(ErrorCode::ServerNotInitialized, "initialize first"),
            (Phase::ShutDown, _) => refusal(ErrorCode::InvalidRequest, "the server is shut down"),
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                mem::take(&mut self.documents).keys().for_each(|uri| self.abandon(uri));
                Response::new_ok(id.clone(), ())
            }
            (_, HINTS | LENSES | HOVER | ACTIONS) if self.must_wait(&request) => {
                return self.deferred.push(request);
            }
            (_, HINTS | LENSES | HOVER | ACTIONS) => match self.look_up(method, params) {
                Ok(result) => Response::new_ok(id.clone(), result),
                Err(error) => refusal(ErrorCode::InvalidParams, &error.to_string()),
            },
            _ => refusal(ErrorCode::MethodNotFound, "there is no such method"),
        };
        self.outbox.push(response.into());
    }

    fn begin(&mut self, params: &Value) -> Value {
        let can = &params["capabilities"];
        let shows_hints = can["textDocument"]["inlayHint"].is_object();
        let (labels, refresh) = match shows_hints {
            true => ("inlayHint", "workspace/inlayHint/refresh"),
            false => ("codeLens", "workspace/codeLens/refresh"),
        };
        self.refresh = (can["workspace"][labels]["refreshSupport"] == true).then_some(refresh);
        self.phase = Phase::Serving;
        self.configure(&params["initializationOptions"]);
        messages::capabilities(shows_hints)
    }

    /// A client that cannot be told to ask for labels again gets them once they are final.
    fn must_wait(&self, Request { method, params, .. }: &Request) -> bool {
        let is_last_chance = self.refresh.is_none() && matches!(method.as_str(), HINTS | LENSES);
        let document = self.documents.get(uri_of(params));
        document.is_some_and(|own| !own.is_read() || (is_last_chance && !own.is_settled()))
    }

    fn look_up(&self, method: &str, params: &Value) -> serde_json::Result<Value> {
        let uri = uri_of(params);
        let Some(document) = self.documents.get(uri) else { return Ok(Value::Null) };
        let (remarks, range) = (&document.remarks(), || Range::deserialize(&params["range"]));
        let line_ending = if document.text.contains("\r\n") { "\r\n" } else { "\n" };
        Ok(match method {
            HINTS => messages::hints(remarks, range()?),
            LENSES => messages::lenses(remarks),
            HOVER => messages::hover(remarks, Position::deserialize(&params["position"])?),
            _ => messages::actions(uri, remarks, range()?, line_ending),
        })
    }

    fn hear(&mut self, Notification { method, params }: &Notification) {
        let uri = uri_of(params);
        match method.as_str() {
            _ if self.phase != Phase::Serving => {}
            "textDocument/didOpen" => {
                let path = uri::to_path(uri).unwrap_or_else(|| "untitled.c".into());
                self.documents.insert(uri.into(), Document::new(path));
                self.edit(params, &params["textDocument"], Duration::ZERO);
            }
            "textDocument/didChange" => {
                let last = params["contentChanges"].as_array().and_then(|all| all.last());
                self.edit(params, last.unwrap_or(&Value::Null), self.configuration.delay);
            }
            "textDocument/didClose" => {
                self.abandon(uri);
                self.documents.remove(uri);
                self.notify(
                    "textDocument/publishDiagnostics",
                    json!({ "uri": uri, "diagnostics": [] }),
                );
            }
            // It may be a header of the others.
            "textDocument/didSave" => self.outdate_all_but(uri),
            "workspace/didChangeWatchedFiles" => self.outdate_all_but(""),
            "workspace/didChangeConfiguration" => self.configure(&params["settings"]),
            "$/cancelRequest" => {
                let id = RequestId::deserialize(&params["id"]).ok();
                self.withdraw(ErrorCode::RequestCanceled, |own| Some(&own.id) == id.as_ref());
            }
            _ => {}
        }
    }

    fn edit(&mut self, params: &Value, content: &Value, delay: Duration) {
        let uri = uri_of(params);
        let (Some(document), Some(text)) = (self.documents.get_mut(uri), content["text"].as_str())
        else {
            return;
        };
        // The reader would drop a byte-order mark, which the client counts as a character.
        document.text =
            text.strip_prefix('\u{FEFF}').map_or(text.into(), |rest| format!(" {rest}").into());
        document.version = params["textDocument"]["version"].as_i64().unwrap_or_default();
        document.outdate(Instant::now() + delay);
        self.abandon(uri);
    }

    /// A client with no settings for us may still send an empty object.
    fn configure(&mut self, settings: &Value) {
        if settings.as_object().is_none_or(|fields| fields.is_empty()) {
            return;
        }
        match Configuration::read(settings) {
            Ok(new) => {
                if mem::replace(&mut self.configuration, new).arguments
                    != self.configuration.arguments
                {
                    self.outdate_all_but("");
                }
            }
            Err(why) => self.tell(
                "window/showMessage",
                ERROR,
                &format!("the settings of verify are not used: {why}"),
            ),
        }
    }

    fn outdate_all_but(&mut self, spared: &str) {
        for (uri, document) in self.documents.iter_mut().filter(|(uri, _)| *uri != spared) {
            document.outdate(Instant::now());
            self.jobs.cancel(uri);
        }
    }

    /// Ends the work on a text that is gone.
    fn abandon(&mut self, uri: &str) {
        self.jobs.cancel(uri);
        self.withdraw(ErrorCode::ContentModified, |request| uri_of(&request.params) == uri);
    }

    fn withdraw(&mut self, why: ErrorCode, is_meant: impl Fn(&Request) -> bool) {
        for Request { id, .. } in self.deferred.extract_if(.., |request| is_meant(request)) {
            self.outbox.push(Response::new_err(id, why as i32, "no longer wanted".into()).into());
        }
    }

    fn start_workers(&mut self) {
        while let Some(task) = self.next_task() {
            let (document, arguments) = (&self.documents[&task.uri], &self.configuration.arguments);
            if let Err(error) = self.jobs.start(task.clone(), document, arguments) {
                let answer = task.fault(&format!("no process starts: {error}"));
                self.receive(task, answer);
            }
        }
    }

    /// Reading is quick, and so does not wait for a free core.
    fn next_task(&mut self) -> Option<Task> {
        let has_room = self.jobs.count() < self.configuration.jobs;
        self.documents.iter_mut().find_map(|(uri, document)| {
            if document.due().is_some_and(|due| due <= Instant::now()) {
                document.begin_reading();
                return Some(Task { uri: uri.clone(), entry: None });
            }
            let entry = has_room.then(|| document.next_entry())??;
            Some(Task { uri: uri.clone(), entry: Some(entry) })
        })
    }

    fn receive(&mut self, Task { uri, entry }: Task, answer: Answer) {
        let Some(document) = self.documents.get_mut(&uri) else { return };
        let done = entry.as_ref().map(|entry| format!("finished `{}`", entry.name));
        match entry {
            Some(entry) => document.record(entry, answer.remarks),
            None => document.finish_reading(answer),
        }
        let diagnostics = messages::diagnostics(&uri, &document.remarks());
        let published =
            json!({ "uri": uri, "version": document.version, "diagnostics": diagnostics });
        self.notify("textDocument/publishDiagnostics", published);
        done.inspect(|done| self.tell("window/logMessage", LOG, done));
        mem::take(&mut self.deferred).into_iter().for_each(|request| self.answer(request));
        if let Some(method) = self.refresh {
            self.requests_sent = self.requests_sent.wrapping_add(1);
            self.outbox.push(Request::new(self.requests_sent.into(), method.into(), ()).into());
        }
    }

    fn tell(&mut self, method: &str, level: u8, message: &str) {
        self.notify(method, json!({ "type": level, "message": message }));
    }

    fn notify(&mut self, method: &str, params: Value) {
        self.outbox.push(Notification { method: method.into(), params }.into());
    }
}
