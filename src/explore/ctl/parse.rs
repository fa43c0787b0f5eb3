//! Reading CTL, in ProB's notation: `AG ({xx > 0} => EF e(reset))`.

use std::sync::Arc;

use super::{Ctl, CtlFormula};
use crate::explore::FiniteModel;
use crate::logic::{Symbol, Term, Type};
use crate::model::read_formula_as;
use crate::source::{Diagnostic, SourceFile, Span};

const MOST_PARTS: usize = 200;

type CtlResult = Result<CtlFormula, Vec<Diagnostic>>;

fn not(formula: CtlFormula) -> CtlFormula {
    if let CtlFormula::Not(inner) = formula { *inner } else { CtlFormula::Not(formula.into()) }
}

fn and(left: CtlFormula, right: CtlFormula) -> CtlFormula {
    CtlFormula::And(left.into(), right.into())
}

fn eventually(goal: CtlFormula) -> CtlFormula {
    CtlFormula::ExistsUntil(CtlFormula::True.into(), goal.into())
}

struct Parser<'a> {
    file: Arc<SourceFile>,
    rest: &'a str,
    model: &'a FiniteModel,
    operations: Vec<Symbol>,
    questions: &'a mut Vec<Term>,
    parts: usize,
}

impl Parser<'_> {
    fn error(&self, message: impl Into<String>) -> Vec<Diagnostic> {
        let at = self.file.text().len() - self.rest.len();
        vec![Diagnostic::error(
            &Span::new(&self.file, at, at + self.rest.chars().next().map_or(0, char::len_utf8)),
            message,
        )]
    }

    fn eat(&mut self, word: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(word).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, word: &str) -> Result<(), Vec<Diagnostic>> {
        if self.eat(word) { Ok(()) } else { Err(self.error(format!("expected `{word}`"))) }
    }

    fn implication(&mut self) -> CtlResult {
        let left = self.disjunction()?;
        if !self.eat("=>") {
            return Ok(left);
        }
        let right = self.disjunction()?;
        // B groups a chain to the left, and most other notations to the right.
        match self.eat("=>") {
            true => Err(self.error("a chain of `=>` needs brackets")),
            false => Ok(not(and(left, not(right)))),
        }
    }

    fn disjunction(&mut self) -> CtlResult {
        let mut left = self.conjunction()?;
        while self.eat("or") {
            left = not(and(not(left), not(self.conjunction()?)));
        }
        Ok(left)
    }

    fn conjunction(&mut self) -> CtlResult {
        let mut left = self.prefixed()?;
        while self.eat("&") {
            left = and(left, self.prefixed()?);
        }
        Ok(left)
    }

    fn prefixed(&mut self) -> CtlResult {
        type Operator = fn(CtlFormula) -> CtlFormula;
        const PREFIXES: [(&str, Operator); 7] = [
            ("not", not),
            ("EX", |inner| CtlFormula::ExistsNext(inner.into())),
            ("AX", |inner| not(CtlFormula::ExistsNext(not(inner).into()))),
            ("EF", eventually),
            ("AG", |inner| not(eventually(not(inner)))),
            ("EG", |inner| CtlFormula::ExistsGlobally(inner.into())),
            ("AF", |inner| not(CtlFormula::ExistsGlobally(not(inner).into()))),
        ];
        self.parts += 1;
        if self.parts > MOST_PARTS {
            return Err(self.error(format!("the formula has more than {MOST_PARTS} parts")));
        }
        if let Some((_, operator)) = PREFIXES.iter().find(|(word, _)| self.eat(word)) {
            return Ok(operator(self.prefixed()?));
        }
        let constants = [
            ("true", CtlFormula::True),
            ("false", not(CtlFormula::True)),
            ("deadlock", CtlFormula::Deadlock),
        ];
        if let Some((_, constant)) = constants.into_iter().find(|(word, _)| self.eat(word)) {
            Ok(constant)
        } else if self.eat("(") {
            let inner = self.implication()?;
            self.expect(")").map(|()| inner)
        } else if self.eat("e(") {
            let (name, rest) =
                self.rest.split_once(')').ok_or_else(|| self.error("expected an operation and `)`"))?;
            let index = self.operations.iter().position(|own| own.as_str() == name.trim());
            let index =
                index.ok_or_else(|| self.error(format!("there is no operation `{}`", name.trim())))?;
            self.rest = rest;
            Ok(CtlFormula::Enabled(index as u32))
        } else if self.eat("E") {
            self.until().map(|(before, goal)| CtlFormula::ExistsUntil(before.into(), goal.into()))
        } else if self.eat("A") {
            let parts = self.parts;
            let (before, goal) = self.until()?;
            // The goal is written out three times.
            self.parts += 2 * (self.parts - parts);
            let gives_up =
                CtlFormula::ExistsUntil(not(goal.clone()).into(), and(not(before), not(goal.clone())).into());
            Ok(and(not(gives_up), not(CtlFormula::ExistsGlobally(not(goal).into()))))
        } else {
            self.predicate()
        }
    }

    fn until(&mut self) -> Result<(CtlFormula, CtlFormula), Vec<Diagnostic>> {
        self.expect("[")?;
        let before = self.implication()?;
        self.expect("U")?;
        let goal = self.implication()?;
        self.expect("]").map(|()| (before, goal))
    }

    fn predicate(&mut self) -> CtlResult {
        if !self.eat("{") {
            return Err(self.error(
                "expected a temporal operator, `e(operation)`, `deadlock`, or a B predicate in braces",
            ));
        }
        let (mut depth, mut is_quoted) = (1, false);
        let end = self.rest.find(|letter| {
            is_quoted ^= letter == '"';
            depth += i32::from(letter == '{' && !is_quoted) - i32::from(letter == '}' && !is_quoted);
            depth == 0
        });
        let end = end.ok_or_else(|| self.error("this predicate has no closing `}`"))?;
        self.questions.push(self.model.claim(&self.rest[..end])?);
        self.rest = &self.rest[end + 1..];
        Ok(CtlFormula::Atom(self.questions.len() - 1))
    }
}

impl FiniteModel {
    pub fn predicate(&self, text: &str) -> Result<Term, Vec<Diagnostic>> {
        read_formula_as(text, &self.scope, Type::predicate())
    }

    /// A predicate that the user wrote, in which no name may have two meanings.
    pub fn claim(&self, text: &str) -> Result<Term, Vec<Diagnostic>> {
        self.refuse_ambiguity(text)?;
        self.predicate(text)
    }

    pub(in crate::explore) fn refuse_ambiguity(&self, text: &str) -> Result<(), Vec<Diagnostic>> {
        let is_own = |name| {
            let mut declared =
                self.root.levels().flat_map(|level| level.variables.iter().chain(&level.constants));
            declared.any(|own| own.var.name == name)
        };
        self.scope.refuse_ambiguity(text, is_own)
    }
}

impl Ctl {
    /// Adds the formula's B predicates to `questions`.
    pub fn read(text: &str, model: &FiniteModel, questions: &mut Vec<Term>) -> Result<Ctl, Vec<Diagnostic>> {
        let (file, operations) = (SourceFile::new("<input>", text), model.operations());
        let mut parser = Parser { file, rest: text, model, operations, questions, parts: 0 };
        let formula = parser.implication()?;
        if parser.rest.trim().is_empty() {
            Ok(Ctl(formula))
        } else {
            Err(parser.error("expected the end of the formula"))
        }
    }

    /// Like [`Ctl::read`], but a B predicate may also stand alone, without braces.
    pub fn read_hazard(
        text: &str,
        model: &FiniteModel,
        questions: &mut Vec<Term>,
    ) -> Result<Ctl, Vec<Diagnostic>> {
        let is_temporal = ["{", "AG", "AF", "AX", "EG", "EF", "EX", "A[", "E[", "e("]
            .iter()
            .any(|start| text.trim_start().starts_with(start));
        match model.claim(text) {
            Ok(predicate) => {
                questions.push(predicate);
                Ok(Ctl(CtlFormula::Atom(questions.len() - 1)))
            }
            Err(as_predicate) => Ctl::read(text, model, questions)
                .map_err(|errors| if is_temporal { errors } else { as_predicate }),
        }
    }
}
