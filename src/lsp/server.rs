//! The protocol: its life cycle, and which message does what.

use std::io::{self, ErrorKind};
use std::sync::mpsc::{self, Sender};
use std::time::{Duration, Instant};

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde::Deserialize;
use serde_json::{Value, json};

use super::background::{Background, Progress, Ticket};
use super::buffers::Position;
use super::options::Options;
use super::queries::Queries;
use super::workspace::Workspace;

/// How often the disk is looked at. Not every client can watch files for us.
const POLL: Duration = Duration::from_millis(500);

pub enum Ending {
    AfterShutdown,
    /// The client left without asking for a shutdown.
    Abrupt,
}

enum Event {
    /// `None` at the end of the input.
    Read(io::Result<Option<Message>>),
    Proving(Ticket, Progress),
}

enum Stage {
    Uninitialized,
    Running(Box<Workspace>),
    ShutDown,
}

struct Server {
    stage: Stage,
    events: Sender<Event>,
}

type Refusal = (ErrorCode, String);

/// Serves one client on standard input and output.
pub fn serve() -> io::Result<Ending> {
    match converse() {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(Ending::Abrupt),
        ending => ending,
    }
}

fn converse() -> io::Result<Ending> {
    let (events, inbox) = mpsc::channel();
    let mut server = Server { stage: Stage::Uninitialized, events: events.clone() };
    std::thread::Builder::new().spawn(move || {
        loop {
            let read = Message::read(&mut io::stdin().lock());
            let is_last = !matches!(read, Ok(Some(_)));
            if events.send(Event::Read(read)).is_err() || is_last {
                return;
            }
        }
    })?;
    let mut last_look = Instant::now();
    loop {
        // All that has arrived is taken in first, so a burst of keystrokes costs one check.
        for event in inbox.recv_timeout(POLL).into_iter().chain(inbox.try_iter()) {
            match event {
                Event::Read(read) => match read? {
                    None => return Ok(server.ending()),
                    Some(Message::Notification(note)) if note.method == "exit" => return Ok(server.ending()),
                    Some(Message::Notification(note)) => server.take_note(note)?,
                    Some(Message::Request(request)) => server.respond(request)?,
                    Some(Message::Response(_)) => {}
                },
                Event::Proving(ticket, progress) => {
                    if let Stage::Running(workspace) = &mut server.stage {
                        workspace.record(ticket, progress);
                    }
                }
            }
        }
        let Stage::Running(workspace) = &mut server.stage else { continue };
        if last_look.elapsed() >= POLL {
            workspace.look_at_disk();
            last_look = Instant::now();
        }
        workspace.news().into_iter().try_for_each(publish)?;
    }
}

fn send(message: impl Into<Message>) -> io::Result<()> {
    message.into().write(&mut io::stdout().lock())
}

fn publish(diagnostics: Value) -> io::Result<()> {
    send(Notification { method: "textDocument/publishDiagnostics".into(), params: diagnostics })
}

impl Server {
    fn ending(&self) -> Ending {
        if matches!(self.stage, Stage::ShutDown) { Ending::AfterShutdown } else { Ending::Abrupt }
    }

    fn respond(&mut self, Request { id, method, params }: Request) -> io::Result<()> {
        let answer = match (&mut self.stage, method.as_str()) {
            (Stage::Uninitialized, "initialize") => self.initialize(&params),
            (Stage::Uninitialized, _) => {
                Err((ErrorCode::ServerNotInitialized, "`initialize` comes first".into()))
            }
            (Stage::ShutDown, _) | (_, "initialize") => {
                Err((ErrorCode::InvalidRequest, format!("it is too late for `{method}`")))
            }
            (Stage::Running(_), "shutdown") => {
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            (Stage::Running(workspace), _) => query(workspace, &method, &params),
        };
        send(match answer {
            Ok(result) => Response::new_ok(id, result),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        })
    }

    fn initialize(&mut self, request: &Value) -> Result<Value, Refusal> {
        const WHOLE_TEXT: u8 = 1;
        let options = Options::read(request).map_err(|why| {
            (ErrorCode::InvalidParams, format!("in Tappet's initialization options: {why}"))
        })?;
        let events = self.events.clone();
        let report = move |ticket, progress| _ = events.send(Event::Proving(ticket, progress));
        let background = Background::start(options.clone(), report)
            .map_err(|error| (ErrorCode::InternalError, format!("cannot start the prover: {error}")))?;
        self.stage = Stage::Running(Box::new(Workspace::new(options, background)));
        Ok(json!({
            "serverInfo": { "name": "tappet", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "textDocumentSync": { "openClose": true, "change": WHOLE_TEXT, "save": { "includeText": false } },
                "hoverProvider": true,
                "definitionProvider": true,
                "documentSymbolProvider": true,
                "documentFormattingProvider": true,
            },
        }))
    }

    /// A notification cannot be refused, so one that is unknown or malformed is passed over.
    fn take_note(&mut self, Notification { method, params }: Notification) -> io::Result<()> {
        let document = &params["textDocument"];
        let (Stage::Running(workspace), Some(uri)) = (&mut self.stage, document["uri"].as_str()) else {
            return Ok(());
        };
        let holder =
            params["contentChanges"].as_array().and_then(|changes| changes.last()).unwrap_or(document);
        let version = document["version"].as_i64();
        match (method.as_str(), holder["text"].as_str()) {
            ("textDocument/didOpen", Some(text)) => workspace.open(uri, text.into(), version),
            ("textDocument/didChange", Some(text)) => workspace.edit(uri, text.into(), version),
            ("textDocument/didSave", _) => workspace.save(uri),
            ("textDocument/didClose", _) => {
                workspace.close(uri);
                publish(json!({ "uri": uri, "diagnostics": [] }))?;
            }
            _ => {}
        }
        Ok(())
    }
}

fn query(workspace: &mut Workspace, method: &str, params: &Value) -> Result<Value, Refusal> {
    let position = || {
        Position::deserialize(&params["position"])
            .map_err(|error| (ErrorCode::InvalidParams, format!("in `position`: {error}")))
    };
    let queries = params["textDocument"]["uri"].as_str().and_then(|uri| workspace.queries(uri));
    let queries = queries.as_ref();
    let answer = match method {
        "textDocument/hover" => queries.zip(Some(position()?)).and_then(|(queries, at)| queries.hover(at)),
        "textDocument/definition" => {
            queries.zip(Some(position()?)).and_then(|(queries, at)| queries.definition(at))
        }
        "textDocument/documentSymbol" => queries.and_then(Queries::outline),
        "textDocument/formatting" => queries.and_then(Queries::formatting),
        _ => return Err((ErrorCode::MethodNotFound, format!("Tappet does not offer `{method}`"))),
    };
    Ok(answer.unwrap_or_default())
}
