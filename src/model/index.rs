//! What an editor wants to know about a file.

use std::sync::Arc;

use crate::logic::{Symbol, Type};
use crate::source::{SourceFile, Span};

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Component,
    Definition,
    Operation,
    Set,
    Element,
    /// A machine's, scalar or set.
    Parameter,
    Constant,
    Variable,
    Input,
    Output,
    /// Declared by VAR.
    Local,
    /// Declared by ANY, LET or a binder.
    Bound,
}

impl Role {
    pub fn noun(self) -> &'static str {
        match self {
            Role::Component => "component",
            Role::Definition => "definition",
            Role::Operation => "operation",
            Role::Set => "set",
            Role::Element => "set element",
            Role::Parameter => "machine parameter",
            Role::Constant => "constant",
            Role::Variable => "variable",
            Role::Input => "parameter",
            Role::Output => "result",
            Role::Local => "local variable",
            Role::Bound => "bound variable",
        }
    }
}

/// A name where it is written, which may be in a definition or a definition file.
#[derive(Clone, Debug)]
pub struct Occurrence {
    pub span: Span,
    pub role: Role,
    pub ty: Option<Type>,
    pub declaration: Span,
}

#[derive(Clone, Debug)]
pub struct OutlineItem {
    pub name: Symbol,
    pub role: Role,
    /// The name.
    pub span: Span,
    /// The whole declaration.
    pub extent: Span,
}

/// Kept for a file that parses, even if it has other errors.
#[derive(Clone)]
pub struct FileIndex {
    pub file: Arc<SourceFile>,
    pub occurrences: Vec<Occurrence>,
    pub outline: Vec<OutlineItem>,
    /// The name of each definition in force, those of definition files included.
    pub definitions: Vec<Span>,
}
