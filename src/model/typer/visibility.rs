//! Which clause may read, and which may change, each kind of name.

use super::{Entry, Typer};
use crate::model::{Link, Role};
use crate::syntax::Range;

/// How a name reaches the component.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Own,
    Abstraction,
    /// Seen further up the chain of refinements, but not here.
    SeenByAbstraction,
    Linked(Link),
}

/// Where a formula stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Constraints,
    Properties,
    Values,
    /// The actual parameters of an instance.
    Arguments,
    /// INVARIANT or ASSERTIONS.
    Invariant,
    Substitution,
    /// A loop invariant, a variant or an ASSERT.
    Annotation,
    /// The specification of a local operation.
    LocalSpecification,
}

impl Typer<'_> {
    pub(super) fn check_read(&mut self, at: Range, entry: &Entry) {
        use Place::{
            Annotation, Arguments, Constraints, Invariant, LocalSpecification, Properties, Substitution,
            Values,
        };
        let name = self.tokens.text(at);
        let (place, reason) = match (entry.role, entry.origin, self.place) {
            (Role::Parameter, _, Properties | Values) => (
                "in PROPERTIES or VALUES",
                "all instances of a machine share its constants, so they cannot depend on a parameter",
            ),
            (Role::Constant | Role::Variable, _, Constraints) => {
                ("in CONSTRAINTS", "CONSTRAINTS speaks only of the parameters, which are chosen first")
            }
            (Role::Set | Role::Element, _, Constraints) => {
                return self.liberty(at, "a given set in CONSTRAINTS");
            }
            (Role::Variable, _, Properties | Values | Arguments) => {
                ("here", "constants and machine parameters are fixed before any variable has a value")
            }
            (Role::Variable, Origin::Linked(Link::Sees) | Origin::SeenByAbstraction, Invariant) => (
                "in INVARIANT or ASSERTIONS, as it belongs to a seen machine",
                "others may change a seen variable, which would break the invariant with no obligation to show it",
            ),
            (Role::Variable, Origin::Abstraction, Substitution | LocalSpecification) => (
                "in a substitution, as it belongs to the abstraction",
                "a refinement replaces the abstract variables; declare it again in VARIABLES to keep it",
            ),
            (Role::Variable | Role::Constant, Origin::Linked(_), Substitution)
                if self.is_implementation && !entry.concrete =>
            {
                return self
                    .liberty(at, format_args!("the abstract `{name}` in the code of an implementation"));
            }
            (Role::Constant, Origin::Abstraction, Substitution | Values) if !entry.concrete => {
                return self
                    .liberty(at, format_args!("the abstract constant `{name}` unless it is declared again"));
            }
            (
                _,
                Origin::SeenByAbstraction,
                Substitution | LocalSpecification | Annotation | Invariant | Properties,
            ) => {
                return self.liberty(at, format_args!("`{name}`, which only the abstraction sees"));
            }
            _ => return,
        };
        self.breach(at, format!("the {} `{name}` is not visible {place}", entry.role.noun()), reason);
    }

    pub fn check_write(&mut self, at: Range, entry: &Entry) {
        let reason = match (entry.role, entry.origin) {
            (Role::Output | Role::Local, _) | (Role::Variable, Origin::Own) => return,
            (Role::Variable, Origin::Linked(Link::Imports)) if self.place == Place::LocalSpecification => {
                return;
            }
            (Role::Variable, Origin::Linked(Link::Includes | Link::Imports)) => {
                "the variables of an included or imported machine change only through its operations, which keep its invariant"
            }
            (Role::Variable, Origin::Abstraction) => {
                "a refinement replaces the abstract variables; declare it again in VARIABLES to keep it"
            }
            (Role::Variable, _) => {
                "the variables of a seen or used machine are read-only: only their owner keeps their invariant"
            }
            _ => "only variables, results and the local variables of VAR can be assigned",
        };
        let message = format!("the {} `{}` cannot be changed here", entry.role.noun(), self.tokens.text(at));
        self.report(
            self.tokens.error(at, message).with_related(&entry.span, "declared here").with_help(reason),
        );
    }
}
