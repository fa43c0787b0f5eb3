//! The protocol: its life cycle, and which message does what.

use std::io::{self, ErrorKind};
use std::sync::mpsc::{self, Sender};
use std::time::{Duration, Instant};

use gen_lsp_types::json_rpc::{Error, Id, RequestObject, ResponseObject};
use gen_lsp_types::{
    self as protocol, ErrorCodes, LspNotificationMethod as Told, LspRequestMethod as Asked,
    TextDocumentContentChangeEvent as Change,
};
use serde_json::Value;

use super::background::{Background, Progress, Ticket};
use super::editor::Editor;
use super::options::ClientOptions;
use super::params::{self, About, Changed, Initialize, Opened};
use super::transport::{Incoming, receive, refusal, send};
use super::workspace::Workspace;

/// How often the disk and the editor's process are looked at. Not every client can watch files for us.
const POLL: Duration = Duration::from_millis(500);

pub enum ServerExit {
    AfterShutdown,
    /// The client left without asking for a shutdown.
    Abrupt,
}

enum Event {
    /// `None` at the end of the input.
    Read(io::Result<Option<Incoming>>),
    Proving(Ticket, Progress),
}

enum LifeCycle {
    Uninitialized,
    Running(Box<Workspace>),
    ShutDown,
}

struct Server {
    stage: LifeCycle,
    events: Sender<Event>,
    editor: Option<Editor>,
}

/// Serves one client on standard input and output, for no longer than the process `editor` lasts.
pub fn serve(editor: Option<i32>) -> io::Result<ServerExit> {
    match converse(editor.and_then(Editor::find)) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(ServerExit::Abrupt),
        ending => ending,
    }
}

fn converse(editor: Option<Editor>) -> io::Result<ServerExit> {
    let (events, inbox) = mpsc::channel();
    let mut server = Server { stage: LifeCycle::Uninitialized, events: events.clone(), editor };
    std::thread::Builder::new().spawn(move || {
        loop {
            let read = receive(&mut io::stdin().lock());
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
                    Some(Incoming::Notification { method, params }) => match Told::from(method.as_str()) {
                        Told::Exit => return Ok(server.ending()),
                        method => server.take_note(method, params)?,
                    },
                    Some(Incoming::Request { id, method, params }) => {
                        let answer = server.answer(id.clone(), method.as_str().into(), params);
                        send(&answer.unwrap_or_else(|error| ResponseObject::from_error(id, error)))?;
                    }
                    Some(Incoming::Unreadable(id, error)) => send(&ResponseObject::from_error(id, error))?,
                    Some(Incoming::Response) => {}
                },
                Event::Proving(ticket, progress) => {
                    if let LifeCycle::Running(workspace) = &mut server.stage {
                        workspace.record(ticket, progress);
                    }
                }
            }
        }
        if server.editor.as_ref().is_some_and(Editor::is_gone) {
            return Ok(server.ending());
        }
        let LifeCycle::Running(workspace) = &mut server.stage else { continue };
        if last_look.elapsed() >= POLL {
            workspace.look_at_disk();
            last_look = Instant::now();
        }
        workspace.news().into_iter().try_for_each(publish)?;
    }
}

fn publish(diagnostics: protocol::PublishDiagnosticsParams) -> io::Result<()> {
    send(&RequestObject::from_notification::<protocol::PublishDiagnosticsNotification>(diagnostics))
}

impl Server {
    fn ending(&self) -> ServerExit {
        if matches!(self.stage, LifeCycle::ShutDown) { ServerExit::AfterShutdown } else { ServerExit::Abrupt }
    }

    fn answer(&mut self, id: Id, method: Asked, params: Value) -> Result<ResponseObject, Error> {
        match (&mut self.stage, &method) {
            (LifeCycle::Uninitialized, Asked::Initialize) => {
                let result = self.initialize(&params::read::<Option<_>>(params)?.unwrap_or_default())?;
                Ok(ResponseObject::from_success::<protocol::InitializeRequest>(id, result))
            }
            (LifeCycle::Uninitialized, _) => {
                Err(refusal(ErrorCodes::ServerNotInitialized, "`initialize` comes first"))
            }
            (LifeCycle::ShutDown, _) | (_, Asked::Initialize) => {
                Err(refusal(ErrorCodes::InvalidRequest, format!("it is too late for `{method}`")))
            }
            (LifeCycle::Running(_), Asked::Shutdown) => {
                self.stage = LifeCycle::ShutDown;
                Ok(ResponseObject::from_success::<protocol::ShutdownRequest>(id, ()))
            }
            (LifeCycle::Running(workspace), _) => query(workspace, id, method, params),
        }
    }

    fn initialize(&mut self, request: &Initialize) -> Result<protocol::InitializeResult, Error> {
        let options = ClientOptions::read(request).map_err(|why| {
            refusal(ErrorCodes::InvalidParams, format!("in Tappet's initialization options: {why}"))
        })?;
        let events = self.events.clone();
        let report = move |ticket, progress| _ = events.send(Event::Proving(ticket, progress));
        let background = Background::start(options.clone(), report).map_err(|error| {
            refusal(ErrorCodes::InternalError, format!("cannot start the prover: {error}"))
        })?;
        self.stage = LifeCycle::Running(Box::new(Workspace::new(options, background)));
        self.editor = self.editor.take().or_else(|| Editor::find(request.process_id?));
        let info =
            protocol::ServerInfo { name: "tappet".into(), version: Some(env!("CARGO_PKG_VERSION").into()) };
        Ok(protocol::InitializeResult { capabilities: capabilities(), server_info: Some(info) })
    }

    /// A notification cannot be refused, so one that is malformed is only logged.
    fn take_note(&mut self, method: Told, params: Value) -> io::Result<()> {
        let LifeCycle::Running(workspace) = &mut self.stage else { return Ok(()) };
        match apply(workspace, &method, params) {
            Ok(news) => news.map_or(Ok(()), publish),
            Err(Error { message, .. }) => {
                let message = format!("`{method}` is passed over; {message}");
                let entry = protocol::LogMessageParams::new(protocol::MessageType::Warning, message);
                send(&RequestObject::from_notification::<protocol::LogMessageNotification>(entry))
            }
        }
    }
}

fn capabilities() -> protocol::ServerCapabilities {
    let sync = protocol::TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(protocol::TextDocumentSyncKind::Full),
        save: Some(protocol::SaveOptions { include_text: Some(false) }.into()),
        ..Default::default()
    };
    protocol::ServerCapabilities {
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        definition_provider: Some(true.into()),
        document_symbol_provider: Some(true.into()),
        code_action_provider: Some(true.into()),
        document_formatting_provider: Some(true.into()),
        ..Default::default()
    }
}

/// Gives the diagnostics to publish at once, if there are any.
fn apply(
    workspace: &mut Workspace,
    method: &Told,
    params: Value,
) -> Result<Option<protocol::PublishDiagnosticsParams>, Error> {
    match method {
        Told::TextDocumentDidOpen => {
            let About { text_document: Opened { uri, version, text } } = params::read(params)?;
            workspace.open(uri.as_ref(), text, version);
        }
        Told::TextDocumentDidChange => {
            let Changed { text_document, mut content_changes } = params::read(params)?;
            // We ask for whole texts, so only the last counts.
            let text = match content_changes.pop() {
                Some(Change::TextDocumentContentChangeWholeDocument(change)) => change.text,
                Some(Change::TextDocumentContentChangePartial(change)) => change.text,
                None => return Ok(None),
            };
            workspace.edit(text_document.uri.as_ref(), text, text_document.version);
        }
        Told::TextDocumentDidSave => {
            let protocol::DidSaveTextDocumentParams { text_document, .. } = params::read(params)?;
            workspace.save(text_document.uri.as_ref());
        }
        Told::TextDocumentDidClose => {
            let uri = params::read::<protocol::DidCloseTextDocumentParams>(params)?.text_document.uri;
            workspace.close(uri.as_ref());
            return Ok(Some(protocol::PublishDiagnosticsParams {
                uri,
                version: None,
                diagnostics: Vec::new(),
            }));
        }
        _ => {}
    }
    Ok(None)
}

fn query(workspace: &mut Workspace, id: Id, method: Asked, params: Value) -> Result<ResponseObject, Error> {
    Ok(match method {
        Asked::TextDocumentHover => {
            let at = params::read::<protocol::HoverParams>(params)?.text_document_position_params;
            let hover =
                workspace.queries(at.text_document.uri.as_ref()).and_then(|own| own.hover(at.position));
            ResponseObject::from_success::<protocol::HoverRequest>(id, hover)
        }
        Asked::TextDocumentDefinition => {
            let at = params::read::<protocol::DefinitionParams>(params)?.text_document_position_params;
            let place =
                workspace.queries(at.text_document.uri.as_ref()).and_then(|own| own.definition(at.position));
            ResponseObject::from_success::<protocol::DefinitionRequest>(id, place)
        }
        Asked::TextDocumentDocumentSymbol => {
            let document = params::read::<protocol::DocumentSymbolParams>(params)?.text_document;
            let outline = workspace.queries(document.uri.as_ref()).and_then(|own| own.outline());
            ResponseObject::from_success::<protocol::DocumentSymbolRequest>(id, outline)
        }
        Asked::TextDocumentFormatting => {
            let document = params::read::<About<protocol::TextDocumentIdentifier>>(params)?.text_document;
            let edits = workspace.queries(document.uri.as_ref()).and_then(|own| own.formatting());
            ResponseObject::from_success::<protocol::DocumentFormattingRequest>(id, edits)
        }
        Asked::TextDocumentCodeAction => {
            let uri = params::read::<About<protocol::TextDocumentIdentifier>>(params)?.text_document.uri;
            let action =
                workspace.queries(uri.as_ref()).and_then(|own| own.inferred()).map(|(title, edits)| {
                    protocol::CodeAction {
                        title,
                        kind: Some(protocol::CodeActionKind::QuickFix),
                        edit: Some(protocol::WorkspaceEdit {
                            changes: Some([(uri, edits)].into()),
                            ..Default::default()
                        }),
                        ..Default::default()
                    }
                });
            ResponseObject::from_success::<protocol::CodeActionRequest>(
                id,
                Some(action.into_iter().map(Into::into).collect()),
            )
        }
        _ => return Err(refusal(ErrorCodes::MethodNotFound, format!("Tappet does not offer `{method}`"))),
    })
}
