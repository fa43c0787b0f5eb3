//! Errors and the results of proving, as the protocol's diagnostics.
//!
//! All that concerns a component is shown in its own buffer. What lies in another file is shown at
//! the nearest thing to it, with a link.

use std::cell::OnceCell;

use gen_lsp_types::{
    Diagnostic as Notice, DiagnosticRelatedInformation, DiagnosticSeverity as Severity, Message,
};

use super::analysis::Analysis;
use super::background::Progress;
use super::buffers::Buffers;
use crate::model::{COMPONENT_EXTENSIONS, NameKind, has_extension};
use crate::obligations::Obligation;
use crate::proof::{CounterexampleLine, Outcome, Status};
use crate::source::{Diagnostic, Span};

const GOAL_WIDTH: usize = 80;
const MOST_GOAL_LINES: usize = 8;

/// `progress` is absent if no proof of the present text has been asked for.
pub fn notices(analysis: &Analysis, progress: Option<&[Progress]>, buffers: &Buffers) -> Vec<Notice> {
    let page = Page { analysis, buffers, tokens: OnceCell::new() };
    let is_anothers_warning = |diagnostic: &Diagnostic| {
        let is_anothers =
            |span: &Span| !analysis.owns(span) && has_extension(span.file.path(), COMPONENT_EXTENSIONS);
        !diagnostic.is_error() && diagnostic.span.as_ref().is_some_and(is_anothers)
    };
    let checked = analysis.loaded.diagnostics.iter().filter(|diagnostic| !is_anothers_warning(diagnostic));
    let mut notices: Vec<_> = checked.map(|diagnostic| page.diagnostic(diagnostic)).collect();
    let Some(progress) = progress else { return notices };
    let (mut total, mut summary) = (0, Some((Severity::Information, "proving...".to_owned())));
    for step in progress {
        match step {
            Progress::Started { obligations, .. } => total = *obligations,
            Progress::Unproved(result) => notices.push(page.unproved(&result.0, &result.1)),
            Progress::Remarks(remarks) => {
                notices.extend(remarks.iter().map(|remark| page.diagnostic(remark)))
            }
            Progress::Finished { proved } => {
                let severity = if *proved == total { Severity::Hint } else { Severity::Information };
                summary = Some((severity, format!("{proved} of {total} obligations proved")));
            }
            Progress::Inferred(_, labels) => {
                let offer = format!("; a code action adds what proves them all: {}", labels.join(", "));
                summary.iter_mut().for_each(|(_, message)| message.push_str(&offer));
            }
            Progress::Abandoned => summary = None,
        }
    }
    notices.extend(summary.map(|(severity, message)| page.notice(&page.header(), severity, &message, &[])));
    notices
}

struct Page<'a> {
    analysis: &'a Analysis,
    buffers: &'a Buffers,
    tokens: OnceCell<Vec<Span>>,
}

impl Page<'_> {
    fn diagnostic(&self, diagnostic: &Diagnostic) -> Notice {
        let mut message = diagnostic.message.clone();
        let mut related: Vec<_> =
            diagnostic.related.iter().map(|(span, note)| (span, note.as_str())).collect();
        let place = match &diagnostic.span {
            Some(span) if self.analysis.owns(span) => span.clone(),
            Some(span) => {
                let name = span.file.path().file_name().unwrap_or_default().display();
                message = format!("{name}:{}: {message}", span.line());
                related.insert(0, (span, &diagnostic.message));
                self.mention(span).unwrap_or_else(|| self.header())
            }
            None => self.header(),
        };
        message.extend(diagnostic.help.iter().map(|help| format!("\nhelp: {help}")));
        let severity = if diagnostic.is_error() { Severity::Error } else { Severity::Warning };
        self.notice(&place, severity, &message, &related)
    }

    fn unproved(&self, obligation: &Obligation, outcome: &Outcome) -> Notice {
        let outline = self.analysis.index().into_iter().flat_map(|index| &index.outline);
        let mut operations = outline.filter(|item| item.role == NameKind::Operation);
        let operation =
            operations.rfind(|item| item.name.as_str() == obligation.group).map(|item| &item.span);
        let (place, related) = if self.analysis.owns(&obligation.span) {
            (obligation.span.clone(), operation.map(|name| (name, "in this operation")))
        } else {
            let place = operation.cloned().unwrap_or_else(|| self.header());
            (place, Some((&obligation.span, "this must hold")))
        };
        let severity = if outcome.status == Status::Disproved { Severity::Error } else { Severity::Warning };
        self.notice(&place, severity, &describe(obligation, outcome), related.as_slice())
    }

    fn notice(&self, place: &Span, severity: Severity, message: &str, related: &[(&Span, &str)]) -> Notice {
        let link = |(span, note): &(&Span, &str)| DiagnosticRelatedInformation {
            location: self.buffers.location(span),
            message: note.to_string(),
        };
        Notice {
            range: self.buffers.range(place),
            severity: Some(severity),
            source: Some("tappet".into()),
            message: Message::String(message.into()),
            related_information: Some(related.iter().map(link).collect()),
            ..Notice::default()
        }
    }

    /// Where this file names the file of `span`.
    fn mention(&self, span: &Span) -> Option<Span> {
        let stem = span.file.path().file_stem()?.to_str()?;
        self.tokens()
            .iter()
            .find(|token| token.text().trim_matches('"').split('.').any(|part| part == stem))
            .cloned()
    }

    /// The component's name.
    fn header(&self) -> Span {
        let name = self.analysis.loaded.components.first().map(|component| &component.span);
        let name = name.filter(|name| self.analysis.owns(name)).or_else(|| self.tokens().get(1));
        name.cloned().unwrap_or_else(|| Span::new(&self.analysis.file, 0, 0))
    }

    fn tokens(&self) -> &[Span] {
        self.tokens.get_or_init(|| self.analysis.tokens())
    }
}

fn describe(obligation: &Obligation, outcome: &Outcome) -> String {
    let reason = outcome.reason.as_ref().map(|reason| format!(" ({reason})")).unwrap_or_default();
    let goal = obligation.goal.pretty(GOAL_WIDTH);
    let mut shown: Vec<_> = goal.lines().take(MOST_GOAL_LINES).collect();
    shown.extend(goal.lines().nth(MOST_GOAL_LINES).map(|_| "..."));
    let mut lines = vec![
        format!("{}: {}{reason}", outcome.status.word(), obligation.id),
        format!("goal: {}", shown.join("\n  ")),
    ];
    lines.extend(outcome.assumes.iter().map(|assumption| format!("assumes: {assumption}")));
    for group in outcome.values(false).0.chunk_by(|one, next| one.role == next.role) {
        let values: Vec<_> =
            group.iter().map(|CounterexampleLine { name, value, .. }| format!("{name} = {value}")).collect();
        lines.push(format!("{}: {}", group[0].role, values.join(", ")));
    }
    lines.extend(outcome.advice(obligation).map(str::to_owned));
    lines.join("\n")
}
