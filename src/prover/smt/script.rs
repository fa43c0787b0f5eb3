//! The text of an SMT-LIB script: sorts, symbols and assertions.
//!
//! A pair or record is as many values as it has parts. A set is a value of an uninterpreted sort.

use std::fmt::Write;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::logic::{Head, Symbol, Term, Type, TypeKind};

const FEW_ELEMENTS: usize = 6;

#[derive(Default)]
pub(super) struct Script {
    declarations: String,
    assertions: String,
    sorts: FxHashMap<Type, String>,
    symbols: FxHashMap<(String, Vec<Type>, Type), String>,
    asserted: FxHashSet<String>,
    strings: IndexSet<Symbol, FxBuildHasher>,
    /// The enumerated sets whose elements the sequent names.
    enumerated: FxHashSet<Type>,
    count: usize,
}

/// The types of the values that stand for one of type `ty`.
pub(super) fn parts(ty: Type) -> Vec<Type> {
    match (ty.as_pair(), ty.fields()) {
        (Some((left, right)), _) => [parts(left), parts(right)].concat(),
        (_, Some(fields)) => fields.iter().flat_map(|(_, field)| parts(*field)).collect(),
        _ => vec![ty],
    }
}

pub(super) fn call(function: &str, arguments: &[String]) -> String {
    if arguments.is_empty() { function.to_string() } else { format!("({function} {})", arguments.join(" ")) }
}

impl Script {
    pub fn new(terms: impl Iterator<Item = Term>) -> Script {
        let elements = terms.filter(|term| matches!(term.head(), Head::Element(_)));
        Script { enumerated: elements.map(Term::ty).collect(), ..Script::default() }
    }

    /// A new symbol. Only letters and digits of the user's name survive, so no name is ever syntax.
    fn unique(&mut self, hint: &str) -> String {
        self.count += 1;
        let readable: String =
            hint.chars().filter(|c| c.is_ascii_alphanumeric() || *c == '_').take(40).collect();
        format!("{}!{}", readable.trim_start_matches(|c: char| c.is_ascii_digit()), self.count)
    }

    /// Z3 tries each element for each term, which is to no purpose in a large set that is never enumerated.
    fn lists_elements(&self, given: Type) -> bool {
        self.enumerated.contains(&given)
            || given.as_carrier().is_some_and(|carrier| (1..=FEW_ELEMENTS).contains(&carrier.elements.len()))
    }

    /// The sort of a type that has one part.
    pub fn sort(&mut self, ty: Type) -> String {
        if let Some(known) = self.sorts.get(&ty) {
            return known.clone();
        }
        let sort = match ty.kind() {
            TypeKind::Predicate | TypeKind::Bool => "Bool".to_string(),
            // Strings have no operator, so any countable sort will do.
            TypeKind::Integer | TypeKind::String => "Int".to_string(),
            TypeKind::Real => "Real".to_string(),
            TypeKind::Given(carrier) if self.lists_elements(ty) => {
                let sort = self.unique(carrier.name.as_str());
                let elements: Vec<_> =
                    (0..carrier.elements.len()).map(|index| format!("({sort}.{index})")).collect();
                let _ = writeln!(self.declarations, "(declare-datatype {sort} ({}))", elements.join(" "));
                sort
            }
            TypeKind::Given(_)
            | TypeKind::Float
            | TypeKind::Set(_)
            | TypeKind::Pair(..)
            | TypeKind::Record(_) => {
                let sort = self.unique(&ty.to_string());
                let _ = writeln!(self.declarations, "(declare-sort {sort} 0)");
                sort
            }
        };
        self.sorts.insert(ty, sort.clone());
        sort
    }

    pub fn element(&mut self, enumerated: Type, index: usize) -> String {
        if self.lists_elements(enumerated) {
            format!("{}.{index}", self.sort(enumerated))
        } else {
            self.apply(&format!("element{index}"), &[], &[], enumerated).swap_remove(0)
        }
    }

    pub fn string(&mut self, text: Symbol) -> String {
        self.strings.insert_full(text).0.to_string()
    }

    /// The parts of the result of the uninterpreted function that `name` and the types identify.
    pub fn apply(&mut self, name: &str, operands: &[Type], values: &[String], result: Type) -> Vec<String> {
        let mut results = Vec::new();
        for (index, part) in parts(result).into_iter().enumerate() {
            let key = (format!("{name} {index}"), operands.to_vec(), result);
            if !self.symbols.contains_key(&key) {
                let sorts: Vec<_> =
                    operands.iter().flat_map(|ty| parts(*ty)).map(|ty| self.sort(ty)).collect();
                let (symbol, sort) = (self.unique(name), self.sort(part));
                let _ = writeln!(self.declarations, "(declare-fun {symbol} ({}) {sort})", sorts.join(" "));
                self.symbols.insert(key.clone(), symbol);
            }
            results.push(call(&self.symbols[&key], values));
        }
        results
    }

    /// A name for each part of a bound variable.
    pub fn bound_names(&mut self, name: Symbol, ty: Type) -> Vec<String> {
        let mut part_name = |index: usize| {
            let key = (format!("bound {name} {index}"), Vec::new(), ty);
            let symbol = self.symbols.get(&key).cloned().unwrap_or_else(|| self.unique(name.as_str()));
            self.symbols.insert(key, symbol.clone());
            symbol
        };
        (0..parts(ty).len()).map(&mut part_name).collect()
    }

    /// A short name for a closed `value`, so that sharing in a term stays sharing in the text.
    pub fn abbreviate(&mut self, value: &str, ty: Type) -> String {
        let (symbol, sort) = (self.unique("let"), self.sort(ty));
        let _ = writeln!(self.declarations, "(define-fun {symbol} () {sort} {value})");
        symbol
    }

    pub fn assert(&mut self, formula: &str) {
        if formula != "true" && self.asserted.insert(formula.to_string()) {
            let _ = writeln!(self.assertions, "(assert {formula})");
        }
    }

    pub fn into_text(self) -> String {
        self.declarations + &self.assertions
    }
}
