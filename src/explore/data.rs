//! Matching a data machine's sets and constants to a development's, by name.

use indexmap::IndexMap;

use super::bounds::elements;
use crate::logic::{Term, Type};
use crate::model::{Component, Declaration};
use crate::obligations::structure::project;
use crate::source::{Diagnostic, Span};

fn given_sets(root: &Component) -> Vec<(Type, &Span)> {
    let parts = project(root).into_iter();
    let declared = parts.flat_map(|part| part.carriers.iter().map(move |set| (part, *set)));
    declared
        .filter_map(|(part, set)| {
            Some((set, part.set_spans.get(&set.as_carrier()?.name).unwrap_or(&part.span)))
        })
        .collect()
}

fn constants(root: &Component) -> Vec<&Declaration> {
    project(root).into_iter().flat_map(|part| part.parameters.iter().chain(&part.constants)).collect()
}

/// For each deferred set, the enumerated one that takes its place.
pub(super) fn sets(
    root: &Component,
    data: &Component,
    diagnostics: &mut Vec<Diagnostic>,
) -> IndexMap<Type, Type> {
    let (wanted, mut listed) = (given_sets(root), IndexMap::new());
    for (set, span) in given_sets(data) {
        let namesake = wanted.iter().find(|(own, _)| *own != set && own.to_string() == set.to_string());
        match namesake {
            Some((own, _)) if elements(*own).is_empty() => _ = listed.insert(*own, set),
            Some((own, _)) if elements(set).is_empty() => _ = listed.insert(set, *own),
            Some((_, declared)) => diagnostics.push(
                Diagnostic::error(span, format!("`{set}` has other elements in the development"))
                    .with_related(declared, "declared here")
                    .with_help("repeat an enumerated set with the same elements, in the same order"),
            ),
            None => {}
        }
    }
    listed
}

pub(super) fn check_constants(root: &Component, data: &Component, diagnostics: &mut Vec<Diagnostic>) {
    let wanted = constants(root);
    let conjuncts: Vec<Term> =
        project(data).iter().flat_map(|part| &part.properties).map(|conjunct| conjunct.term).collect();
    for Declaration { var, span, .. } in constants(data) {
        let is_used =
            || conjuncts.iter().any(|term| term.mentions(*var) && term.args().first() != Some(&var.term()));
        match wanted.iter().find(|own| own.var.name == var.name) {
            Some(own) if own.var.ty != var.ty => diagnostics.push(
                Diagnostic::error(
                    span,
                    format!("`{}` has type {} here, but {} in the development", var.name, var.ty, own.var.ty),
                )
                .with_related(&own.span, "declared here"),
            ),
            None if !is_used() => diagnostics.push(Diagnostic::warning(
                span,
                format!("the development has no constant `{}`, and the data does not use it", var.name),
            )),
            _ => {}
        }
    }
    for variable in project(data).iter().flat_map(|part| &part.variables).take(1) {
        diagnostics.push(Diagnostic::error(
            &variable.span,
            "a data machine has sets and constants, but no variables",
        ));
    }
}
