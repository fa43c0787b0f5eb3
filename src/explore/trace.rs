//! A path written for people to read, and for the animator to replay.

use serde::Serialize;

use super::explain::shortened;
use super::{Cursor, Move};
use crate::eval::{Datum, Value};
use crate::logic::{Term, Var};

#[derive(Serialize)]
pub struct TraceStep {
    /// The operation, with its arguments and results.
    pub call: String,
    /// If the call has several outcomes, a predicate that picks this one.
    #[serde(rename = "where")]
    pub outcome: Option<String>,
    pub changes: Vec<String>,
}

#[derive(Default, Serialize)]
#[serde(transparent)]
pub struct Trace {
    pub steps: Vec<TraceStep>,
}

fn change(var: Var, old: Option<&Datum>, new: &Datum) -> String {
    if let (Some(Datum::Value(Value::Set(old))), Datum::Value(Value::Set(new))) = (old, new) {
        let lacking = |all: &[Value], other: &crate::eval::Set| {
            Value::set(all.iter().filter(|one| !other.contains(one)).cloned())
        };
        let parts = [("gains", lacking(new, old)), ("loses", lacking(old, new))];
        if parts.iter().map(|(_, members)| members.as_set().len()).sum::<usize>() < new.len() {
            let parts = parts.iter().filter(|(_, members)| !members.as_set().is_empty());
            let said: Vec<_> =
                parts.map(|(verb, members)| format!("{verb} {}", members.show(var.ty))).collect();
            return format!("{} {}", var.name, said.join(", "));
        }
    }
    format!("{} = {}", var.name, new.show(var.ty))
}

impl TraceStep {
    /// `others` are the moves that were possible in its place.
    pub(super) fn of(cursor: &mut Cursor, from: Option<&[u8]>, taken: &Move, others: &[Move]) -> TraceStep {
        let (before, after) =
            (from.map(|state| cursor.values(state)).unwrap_or_default(), cursor.values(&taken.state));
        let mut telling = vec![false; after.len()];
        for rival in
            others.iter().filter(|other| (other.operation, &other.label) == (taken.operation, &taken.label))
        {
            let differences: Vec<usize> = (0..)
                .zip(cursor.values(&rival.state))
                .filter(|(index, own)| *own != after[*index])
                .map(|(index, _)| index)
                .collect();
            if let Some(first) =
                differences.first().filter(|_| !differences.iter().any(|index| telling[*index]))
            {
                telling[*first] = true;
            }
        }
        let equations = after.iter().zip(telling).filter(|(_, telling)| *telling);
        let equations: Vec<Term> =
            equations.map(|((var, datum), _)| var.term().equals(datum.to_open_term(var.ty))).collect();
        let changed = after.iter().enumerate().filter(|(index, new)| before.get(*index) != Some(new));
        TraceStep {
            call: cursor.describe(taken),
            outcome: (!equations.is_empty()).then(|| Term::all(equations).to_string()),
            changes: changed
                .map(|(index, (var, new))| {
                    shortened(change(*var, before.get(index).map(|(_, old)| old), new))
                })
                .collect(),
        }
    }

    /// As a trace file has it.
    pub fn line(&self) -> String {
        self.outcome
            .as_ref()
            .map_or_else(|| self.call.clone(), |outcome| format!("{} where {outcome}", self.call))
    }
}

impl Trace {
    pub fn of(cursor: &mut Cursor, path: &[Move]) -> Trace {
        let (mut steps, mut from) = (Vec::new(), None);
        for taken in path {
            let others = cursor.moves(from);
            steps.push(TraceStep::of(cursor, from, taken, &others));
            from = Some(&taken.state);
        }
        cursor.take_faults();
        Trace { steps }
    }

    /// Adds a step that went wrong, and so led to no state.
    pub fn ending_with(mut self, call: Option<&str>) -> Trace {
        self.steps.extend(call.map(|call| TraceStep {
            call: call.to_owned(),
            outcome: None,
            changes: Vec::new(),
        }));
        self
    }

    /// Numbered steps from `first` on, each with what it changed.
    pub fn listing(&self, first: usize) -> String {
        let lines = (first..).zip(&self.steps).flat_map(|(number, step)| {
            std::iter::once(format!("{number:>4}  {}", step.call))
                .chain(step.changes.iter().map(|change| format!("        {change}")))
        });
        lines.collect::<Vec<_>>().join("\n")
    }

    /// The text of a trace file.
    pub fn script(&self) -> String {
        let comments = |step: &TraceStep| {
            step.changes
                .iter()
                .flat_map(|change| change.lines())
                .map(|line| format!("    // {line}\n"))
                .collect::<String>()
        };
        self.steps.iter().map(|step| format!("{}\n{}", step.line(), comments(step))).collect()
    }
}
