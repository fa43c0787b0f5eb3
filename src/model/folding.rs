//! Putting the names of definitions back in place of their bodies, so that a goal reads like its source.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::Scope;
use crate::logic::{Head, Op, Term, Var};
use crate::syntax::{Macro, Notation};

const LARGEST_FOLDED: usize = 20_000;
/// A smaller body that names nothing of the model, such as `x + 1`, turns up by chance.
const SMALLEST_GENERAL: usize = 6;

pub(super) struct Folding {
    /// The largest first.
    patterns: Vec<Pattern>,
}

struct Pattern {
    name: String,
    parameters: Vec<String>,
    /// Read without the model, so all its names are variables and its types are only guesses.
    body: Term,
    is_distinctive: bool,
    is_bracketed: bool,
}

#[derive(Default)]
struct Match {
    arguments: FxHashMap<usize, Term>,
    /// The variables of the pattern's binders, each with the term's.
    bound: Vec<(Var, Var)>,
}

impl Folding {
    pub fn new<'m>(definitions: impl Iterator<Item = &'m Macro>, scope: &Scope) -> Folding {
        let pattern = |Macro { name, parameters, body, .. }: &Macro| {
            let is_bracketed = is_one_bracket(body);
            let body = scope.read_schema(&body.join(" ")).ok()?;
            let is_parameter = |var: &Var| parameters.iter().any(|own| own == var.name.as_str());
            let (own, of_model): (Vec<Var>, Vec<Var>) = body.free_vars().into_iter().partition(is_parameter);
            let is_distinctive = body.size() >= if of_model.is_empty() { SMALLEST_GENERAL } else { 3 };
            (own.len() == parameters.len() && (own.is_empty() || body.as_var().is_none())).then(|| Pattern {
                name: name.clone(),
                parameters: parameters.clone(),
                body,
                is_distinctive,
                is_bracketed,
            })
        };
        let mut patterns: Vec<Pattern> = definitions.filter_map(pattern).collect();
        patterns.sort_by_key(|pattern| Reverse(pattern.body.size()));
        Folding { patterns }
    }

    pub fn fold(&self, term: Term, source: &str) -> Term {
        let words: Vec<&str> =
            source.split(|letter: char| !letter.is_alphanumeric() && letter != '_').collect();
        let suits = |pattern: &&Pattern| pattern.is_distinctive || words.contains(&&pattern.name[..]);
        let patterns: Vec<&Pattern> = self.patterns.iter().filter(suits).collect();
        if patterns.is_empty() || term.size() > LARGEST_FOLDED { term } else { folded(term, &patterns) }
    }
}

fn is_one_bracket(words: &[String]) -> bool {
    let mut depths = words.iter().scan(0, |depth, word| {
        *depth += i32::from(word == "(") - i32::from(word == ")");
        Some(*depth)
    });
    depths.position(|depth| depth == 0) == words.len().checked_sub(1)
}

fn folded(term: Term, patterns: &[&Pattern]) -> Term {
    folded_within(term, None, patterns)
}

/// `parent` is the operator that `term` is an operand of.
fn folded_within(term: Term, parent: Option<Op>, patterns: &[&Pattern]) -> Term {
    let named =
        |part: Term, parent| patterns.iter().find_map(|pattern| pattern.name_for(part, parent, patterns));
    if let Some(name) = named(term, parent) {
        return name;
    }
    let Some((op @ (Op::And | Op::Or), mut rest)) = term.as_op() else {
        let (own, mut position) = (term.as_op().map(|(op, _)| op), 0..);
        // The argument of a function has brackets of its own.
        let mut parent =
            || own.filter(|op| position.next() == Some(0) || !matches!(op, Op::Apply | Op::Image));
        return term.map_args(|arg| folded_within(arg, parent(), patterns));
    };
    // A body may have merged with the chain that it stands in.
    let mut parts = Vec::new();
    while !rest.is_empty() {
        let lengths = patterns.iter().filter(|own| own.body.is(op)).map(|own| own.body.args().len());
        let mut runs =
            lengths.filter_map(|length| Some((named(Term::op(op, rest.get(..length)?), None)?, length)));
        let (part, length) = runs.next().unwrap_or_else(|| (folded_within(rest[0], Some(op), patterns), 1));
        parts.push(part);
        rest = &rest[length..];
    }
    if let [only] = parts[..] { only } else { Term::op(op, parts) }
}

/// How tightly an operator holds its operands, if it does not put brackets around them.
fn priority(op: Op) -> Option<u8> {
    match op.notation() {
        Notation::Infix(priority) | Notation::Prefix(priority) | Notation::Postfix(priority) => {
            Some(priority)
        }
        Notation::Comparison => Some(100),
        Notation::Special if matches!(op, Op::Apply | Op::Image) => Some(u8::MAX),
        Notation::Special | Notation::Call | Notation::Constant => None,
    }
}

/// Whether the text of `term`, pasted in as an operand of `parent`, could be pulled apart.
fn is_loose(term: Term, parent: Op) -> bool {
    let own = term.as_op().and_then(|(op, _)| priority(op)).filter(|own| *own < u8::MAX);
    own.zip(priority(parent)).is_some_and(|(own, outer)| own <= outer)
}

/// Without types, `-` and `*` on sets are taken for arithmetic.
fn have_one_head(pattern: Term, term: Term) -> bool {
    pattern.head() == term.head()
        || (pattern.is(Op::Subtract) && term.is(Op::Difference))
        || (pattern.is(Op::Multiply) && term.is(Op::Product))
}

impl Pattern {
    /// A variable whose name is a use of the definition that, pasted in as text, would be read as `term`.
    fn name_for(&self, term: Term, parent: Option<Op>, patterns: &[&Pattern]) -> Option<Term> {
        let mut found = Match::default();
        if !self.matches(self.body, term, &mut found) {
            return None;
        }
        let bound: Vec<Var> =
            Term::subterms([self.body]).flat_map(|part| part.bound_vars()).copied().collect();
        let argument = |(index, parameter): (usize, &String)| {
            let value = *found.arguments.get(&index)?;
            let is_captured =
                value.free_vars().iter().any(|var| bound.iter().any(|own| own.name == var.name));
            let is_parameter = |part: &Term| part.as_var().is_some_and(|var| var.name.as_str() == parameter);
            let mut users = Term::subterms([self.body])
                .filter_map(|part| part.as_op())
                .filter(|(_, args)| args.iter().any(is_parameter));
            let text = folded(value, patterns).to_string();
            (!is_captured)
                .then(|| if users.any(|(op, _)| is_loose(value, op)) { format!("({text})") } else { text })
        };
        let arguments: Vec<String> =
            self.parameters.iter().enumerate().map(argument).collect::<Option<_>>()?;
        let text = if arguments.is_empty() {
            self.name.clone()
        } else {
            format!("{}({})", self.name, arguments.join(", "))
        };
        let needs_brackets = !self.is_bracketed && parent.is_some_and(|parent| is_loose(term, parent));
        Some(Var::new(if needs_brackets { format!("({text})") } else { text }.as_str(), term.ty()).term())
    }

    fn matches(&self, pattern: Term, term: Term, found: &mut Match) -> bool {
        if let Some(var) = pattern.as_var() {
            if let Some((_, own)) = found.bound.iter().rfind(|(bound, _)| *bound == var) {
                return term == own.term()
                    && found
                        .bound
                        .iter()
                        .rfind(|(_, other)| other == own)
                        .is_some_and(|(bound, _)| *bound == var);
            }
            let is_free = !found.bound.iter().any(|(_, own)| term.mentions(*own));
            return is_free
                && match self.parameters.iter().position(|own| own == var.name.as_str()) {
                    Some(index) => *found.arguments.entry(index).or_insert(term) == term,
                    None => term.args().is_empty() && term.to_string() == var.name.as_str(),
                };
        }
        let outer = found.bound.len();
        let has_head = match (pattern.head(), term.head()) {
            (Head::Bind(one, vars), Head::Bind(other, own)) => {
                found.bound.extend(vars.iter().copied().zip(own.iter().copied()));
                one == other && vars.len() == own.len()
            }
            (Head::Universe | Head::Element(_), _) => pattern == term,
            (Head::Record | Head::Struct, _) => {
                pattern.head() == term.head() && field_names(pattern) == field_names(term)
            }
            _ => have_one_head(pattern, term),
        };
        let fits = has_head
            && pattern.args().len() == term.args().len()
            && pattern.args().iter().zip(term.args()).all(|(part, own)| self.matches(*part, *own, found));
        found.bound.truncate(outer);
        fits
    }
}

fn field_names(record: Term) -> Vec<crate::logic::Symbol> {
    let fields = record.ty().element().unwrap_or(record.ty()).fields();
    fields.into_iter().flatten().map(|(name, _)| *name).collect()
}
