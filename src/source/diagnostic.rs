//! Errors and warnings about a user's files.

use super::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    /// Absent only when there is no text to point at, as for a missing file.
    pub span: Option<Span>,
    /// Other places that explain it.
    pub related: Vec<(Span, String)>,
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn error(span: &Span, message: impl Into<String>) -> Self {
        Self { span: Some(span.clone()), ..Self::unlocated(message) }
    }

    pub fn warning(span: &Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(span, message) }
    }

    pub fn unlocated(message: impl Into<String>) -> Self {
        let message = message.into();
        Self { severity: Severity::Error, message, span: None, related: Vec::new(), help: None }
    }

    /// A warning with no text to point at.
    pub fn notice(message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::unlocated(message) }
    }

    pub fn with_related(mut self, span: &Span, message: impl Into<String>) -> Self {
        self.related.push((span.clone(), message.into()));
        self
    }

    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}
