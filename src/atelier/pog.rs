//! The goals of a `.pog` file, in POG 1.0 and the unversioned dialect before it.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::conflicts::{other_bounds, second_enumeration};
use super::formula::{FormulaReader, ReadResult, only_child};
use super::outline::check_outline;
use crate::logic::{Hypotheses, Hypothesis, Op, Term, Var};
use crate::model::Settings;
use crate::obligations::{Obligation, ObligationKind};
use crate::source::xml::{self, Dialect, Element};
use crate::source::{Diagnostic, SourceFile, Span};

const DIALECT: Dialect = Dialect {
    attributes: &["op", "value", "typref", "suffix", "type", "label", "name", "num", "id"],
    with_text: &["Tag"],
    ignored: &["Attr"],
    most_nesting: 20_000,
};

pub struct ImportedGoal {
    pub obligation: Obligation,
    /// What could not be read. The obligation is then harder than the file's: a proof of it
    /// counts, a counterexample does not.
    pub unread: Option<String>,
}

/// Hypotheses as far as they could be read.
#[derive(Clone, Default)]
struct Assumed {
    hypotheses: Vec<Hypothesis>,
    unread: Option<String>,
}

impl Assumed {
    fn add(&mut self, label: &str, reading: ReadResult<Term>) {
        match reading {
            Ok(term) => {
                let says_something =
                    |term: &Term| term.operands(Op::Equal).is_none_or(|[left, right]| left != right);
                let conjuncts = term.conjuncts().into_iter().filter(says_something);
                self.hypotheses.extend(conjuncts.map(|term| Hypothesis::new(label, term)));
            }
            Err(why) => self.unread = self.unread.take().or(Some(why)),
        }
    }

    /// Conjunct by conjunct, so that one which cannot be read costs only itself.
    fn read(&mut self, label: &str, element: &Element, reader: &mut FormulaReader) {
        for child in &element.children {
            if child.name == "Nary_Pred" && child.attribute("op") == Some("&") {
                self.read(label, child, reader);
            } else {
                self.add(label, reader.predicate(child));
            }
        }
    }
}

/// Every `Simple_Goal`, in document order.
pub fn read_pog(file: &Arc<SourceFile>, settings: &Settings) -> Result<Vec<ImportedGoal>, Diagnostic> {
    let root = xml::parse(file, &DIALECT)?;
    let span = |element: &Element| Span::new(file, element.start, element.end);
    check_outline(&root).map_err(|(element, message)| Diagnostic::error(&span(element), message))?;
    let mut reader = FormulaReader::new(&root, settings);
    if let Some((element, message)) = second_enumeration(&root).or_else(|| other_bounds(&root, &mut reader)) {
        return Err(Diagnostic::error(&span(element), message));
    }
    let mut defines: FxHashMap<&str, Assumed> = FxHashMap::default();
    for define in root.named("Define") {
        let name = define.attribute("name").unwrap_or_default();
        defines.entry(name).or_default().read(name, define, &mut reader);
    }
    let mut goals = Vec::new();
    let mut goals_in_group: FxHashMap<String, usize> = FxHashMap::default();
    for group in root.named("Proof_Obligation").filter(|group| group.child("Simple_Goal").is_some()) {
        let shared = group_hypotheses(group, &defines, &mut reader);
        let context: Hypotheses = shared.hypotheses.into_iter().collect();
        let context_vars = Term::free_vars_of(context.terms());
        let name = group.child("Tag").map_or("Goals", |tag| tag.text.trim());
        for simple in group.named("Simple_Goal") {
            let mut own = Assumed { hypotheses: Vec::new(), unread: shared.unread.clone() };
            let goal = read_goal(simple, &mut own, &mut reader);
            let own_vars =
                Term::free_vars_of(own.hypotheses.iter().map(|hypothesis| hypothesis.term).chain([goal]));
            let position = goals_in_group.entry(name.to_string()).or_default();
            *position += 1;
            let obligation = Obligation {
                id: format!("{name}/{position}/{}", ObligationKind::Imported.code()),
                group: name.to_string(),
                kind: ObligationKind::Imported,
                span: span(simple),
                hypotheses: context.with(own.hypotheses),
                goal,
                observations: Arc::new([]),
                context: usize::MAX,
            };
            let unread = own.unread.or_else(|| name_with_two_types(context_vars.iter().chain(&own_vars)));
            goals.push(ImportedGoal { obligation, unread });
        }
    }
    Ok(goals)
}

fn group_hypotheses<'a>(
    group: &'a Element,
    defines: &FxHashMap<&str, Assumed>,
    reader: &mut FormulaReader<'a>,
) -> Assumed {
    let mut shared = Assumed::default();
    let mut missing = Vec::new();
    reader.local_hypotheses.clear();
    for name in group.named("Definition").map(|definition| definition.attribute("name").unwrap_or_default()) {
        match defines.get(name) {
            Some(define) => {
                shared.hypotheses.extend(&define.hypotheses);
                shared.unread = shared.unread.or_else(|| define.unread.clone());
            }
            None => missing.push(format!("`{name}`")),
        }
    }
    if !missing.is_empty() {
        shared.unread = Some(format!("the file has no `Define` for {}", missing.join(", ")));
    }
    for hypothesis in group.named("Hypothesis") {
        shared.read("hypothesis", hypothesis, reader);
    }
    for local in group.named("Local_Hyp") {
        let term = only_child(local).and_then(|formula| reader.predicate(formula));
        reader.local_hypotheses.insert(local.attribute("num").unwrap_or_default(), term);
    }
    shared
}

/// The goal, or `bfalse` if it cannot be read; its local hypotheses go to `own`.
fn read_goal(simple: &Element, own: &mut Assumed, reader: &mut FormulaReader) -> Term {
    for reference in simple.named("Ref_Hyp") {
        own.add("local", reader.local_hypothesis(reference));
    }
    let mut formula =
        simple.child("Goal").ok_or_else(|| "`Simple_Goal` has no `Goal`".to_string()).and_then(only_child);
    while let Ok(element) = formula
        && element.attribute("op") == Some("=>")
        && let [antecedent, consequent] = &element.children[..]
    {
        own.add("local", reader.predicate(antecedent));
        formula = Ok(consequent);
    }
    formula.and_then(|element| reader.predicate(element)).unwrap_or_else(|why| {
        own.unread = Some(why);
        Term::truth(false)
    })
}

fn name_with_two_types<'a>(vars: impl Iterator<Item = &'a Var>) -> Option<String> {
    let mut types = FxHashMap::default();
    let mut clashes = vars.filter(|var| *types.entry(var.name).or_insert(var.ty) != var.ty);
    clashes.next().map(|var| format!("`{}` has two types", var.name))
}
