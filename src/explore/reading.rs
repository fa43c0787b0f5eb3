//! The value of a formula as a table of names.

use super::FiniteModel;
use crate::eval::{Environment, Evaluator, Limits, Value, part_types};
use crate::logic::{Term, Type};
use crate::model::read_formula;

pub struct Reading<'a> {
    pub model: &'a FiniteModel,
    values: &'a Environment,
}

fn flatten(value: &Value, ty: Type, row: &mut Vec<String>) {
    match value {
        Value::Tuple(parts) => parts.iter().zip(part_types(ty)).for_each(|(part, ty)| flatten(part, ty, row)),
        _ => row.push(value.show(ty)),
    }
}

impl<'a> Reading<'a> {
    pub fn new(model: &'a FiniteModel, values: &'a Environment) -> Self {
        Self { model, values }
    }

    /// A row for each member of a set, with a cell for each part of a pair. The error says why there is none.
    pub fn rows(&self, formula: &str) -> Result<Vec<Vec<String>>, String> {
        self.rows_of(self.model.set(formula)?)
    }

    pub fn rows_of(&self, set: Term) -> Result<Vec<Vec<String>>, String> {
        let value = Evaluator::with_limits(self.values, Limits::fitting(self.values))
            .value(set)
            .map_err(|failure| failure.to_string())?;
        let row = |member: &Value| {
            let mut row = Vec::new();
            flatten(member, set.ty().element().expect("it is a set"), &mut row);
            row
        };
        Ok(value.as_set().iter().map(row).collect())
    }
}

impl FiniteModel {
    /// Reads a formula that has to be a set.
    pub fn set(&self, formula: &str) -> Result<Term, String> {
        let term = read_formula(formula, &self.scope)
            .map_err(|errors| errors.into_iter().map(|error| error.message).next().unwrap_or_default())?;
        if term.ty().is_set() { Ok(term) } else { Err("it is not a set".into()) }
    }
}
