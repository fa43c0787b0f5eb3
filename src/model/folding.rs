//! Putting the names of definitions back in place of their bodies, so that a goal reads like its source.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::Scope;
use crate::logic::{Head, Op, Term, Var};
use crate::syntax::Macro;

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
}

#[derive(Default)]
struct Match {
    arguments: FxHashMap<usize, Term>,
    /// The variables of the pattern's binders, each with the term's.
    bound: Vec<(Var, Var)>,
}

impl Folding {
    pub fn new<'m>(definitions: impl Iterator<Item = &'m Macro>, scope: &Scope) -> Folding {
        let pattern =
            |Macro { name, parameters, body, .. }: &Macro| {
                let body = scope.read_schema(&body.join(" ")).ok()?;
                let is_parameter = |var: &Var| parameters.iter().any(|own| own == var.name.as_str());
                let (own, of_model): (Vec<Var>, Vec<Var>) =
                    body.free_vars().into_iter().partition(is_parameter);
                let is_distinctive = body.size() >= if of_model.is_empty() { SMALLEST_GENERAL } else { 3 };
                (own.len() == parameters.len() && (own.is_empty() || body.as_var().is_none())).then(|| {
                    Pattern { name: name.clone(), parameters: parameters.clone(), body, is_distinctive }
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

fn folded(term: Term, patterns: &[&Pattern]) -> Term {
    let named = |part: Term| patterns.iter().find_map(|pattern| pattern.name_for(part, patterns));
    if let Some(name) = named(term) {
        return name;
    }
    let Some((op @ (Op::And | Op::Or), mut rest)) = term.as_op() else {
        return term.map_args(|arg| folded(arg, patterns));
    };
    // A body may have merged with the chain that it stands in.
    let mut parts = Vec::new();
    while !rest.is_empty() {
        let lengths = patterns.iter().filter(|own| own.body.is(op)).map(|own| own.body.args().len());
        let mut runs = lengths.filter_map(|length| Some((named(Term::op(op, rest.get(..length)?))?, length)));
        let (part, length) = runs.next().unwrap_or_else(|| (folded(rest[0], patterns), 1));
        parts.push(part);
        rest = &rest[length..];
    }
    if let [only] = parts[..] { only } else { Term::op(op, parts) }
}

/// Without types, `-` and `*` on sets are taken for arithmetic.
fn have_one_head(pattern: Term, term: Term) -> bool {
    pattern.head() == term.head()
        || (pattern.is(Op::Subtract) && term.is(Op::Difference))
        || (pattern.is(Op::Multiply) && term.is(Op::Product))
}

impl Pattern {
    /// A variable whose name is the text of the use that `term` is the body of.
    fn name_for(&self, term: Term, patterns: &[&Pattern]) -> Option<Term> {
        let mut found = Match::default();
        if !self.matches(self.body, term, &mut found) {
            return None;
        }
        let arguments = (0..self.parameters.len())
            .map(|index| Some(folded(*found.arguments.get(&index)?, patterns).to_string()));
        let arguments: Vec<String> = arguments.collect::<Option<_>>()?;
        let text = if arguments.is_empty() {
            self.name.clone()
        } else {
            format!("{}({})", self.name, arguments.join(", "))
        };
        Some(Var::new(text.as_str(), term.ty()).term())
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
