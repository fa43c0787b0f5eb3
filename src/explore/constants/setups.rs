//! Solving for the constants that no equation gives.

use indexmap::IndexSet;

use super::PropertyStatus;
use super::claims::ConstantValues;
use super::definitions::{Equation, KnownConstants, cycles};
use crate::eval::{Datum, Environment, Failure, Unknown};
use crate::explore::solve::{Blame, MOST_SOLUTIONS, Solutions, SolveRequest};
use crate::explore::{Fault, FaultKind};
use crate::logic::{Op, Term, Var, connected};
use crate::model::Conjunct;
use crate::source::Span;

/// Conjuncts that share open constants with each other, and with no others.
pub(super) struct ConstantGroup {
    pub vars: Vec<Var>,
    /// Their positions in the list that was parted.
    pub members: Vec<usize>,
    pub predicate: Term,
}

/// Those that mention none of `open` are left out.
pub(super) fn groups(conjuncts: &[Conjunct], open: &IndexSet<Var>) -> Vec<ConstantGroup> {
    let own = |conjunct: &Conjunct| {
        conjunct.term.free_vars().into_iter().filter(|var| open.contains(var)).collect()
    };
    let links: Vec<Vec<Var>> = conjuncts.iter().map(own).chain(open.iter().map(|var| vec![*var])).collect();
    let group = |mut members: Vec<usize>| {
        let vars = members.split_off(members.partition_point(|index| *index < conjuncts.len()));
        ConstantGroup {
            vars: vars.into_iter().map(|index| open[index - conjuncts.len()]).collect(),
            predicate: Term::all(members.iter().map(|index| conjuncts[*index].term)),
            members,
        }
    };
    connected(&links).into_iter().map(group).filter(|group| !group.vars.is_empty()).collect()
}

#[derive(Default)]
pub(super) struct Setups {
    pub vars: Vec<Var>,
    pub rows: Vec<Vec<Datum>>,
    /// Why there is no solution, or may be more.
    pub troubles: Vec<Fault>,
    /// The positions of the conjuncts for which no values were found.
    pub unsolved: Vec<usize>,
    /// The positions of those that define or type a function which is too large to check, and those functions.
    pub assumed: IndexSet<usize>,
    pub on_demand: IndexSet<Var>,
}

impl Setups {
    pub fn choices(&self) -> impl Iterator<Item = ConstantValues> {
        self.rows.iter().map(|row| self.vars.iter().copied().zip(row.iter().cloned()).collect())
    }
}

impl KnownConstants {
    /// For a search that is to end once it has more than `most` solutions.
    pub fn query<'a>(&'a self, vars: &'a [Var], predicate: Term, most: usize) -> SolveRequest<'a> {
        let (values, deadline) = (self.values(), Some(self.deadline));
        SolveRequest { values, vars, predicate, in_order: false, most, fuel: 30_000_000, deadline }
    }

    /// The values of the open constants that meet `conjuncts`. `span` stands for a constant that none mentions.
    pub fn setups(&self, conjuncts: &[Conjunct], equations: &[Equation], span: &Span) -> Setups {
        let late = self.late(equations);
        let is_late = |conjunct: &Conjunct| late.iter().any(|var| conjunct.term.mentions(*var));
        let blanked = |conjunct: &Conjunct| Conjunct {
            term: if is_late(conjunct) { Term::truth(true) } else { conjunct.term },
            ..conjunct.clone()
        };
        let mut setups = Setups { rows: vec![Vec::new()], ..Setups::default() };
        for ConstantGroup { vars, members, predicate } in
            groups(&conjuncts.iter().map(blanked).collect::<Vec<_>>(), &(&self.open - &late))
        {
            let mut found = self.query(&vars, predicate, MOST_SOLUTIONS).solve();
            if setups.rows.len().saturating_mul(found.rows.len()) > MOST_SOLUTIONS {
                found.cut_off.get_or_insert(Failure::Unknown(Unknown::TooBig));
            }
            let own: Vec<_> = members.iter().map(|index| conjuncts[*index].clone()).collect();
            let undefined = self.check_equations(&own, &members, (&vars, &found), &mut setups);
            if undefined.is_some() || found.rows.is_empty() || found.cut_off.is_some() {
                setups.troubles.push(
                    undefined.unwrap_or_else(|| trouble(own, &vars, found.cut_off, self.values(), span)),
                );
            }
            setups.unsolved.extend(members.iter().filter(|_| found.rows.is_empty()));
            let longer = setups
                .rows
                .iter()
                .flat_map(|row| found.rows.iter().map(move |more| [&row[..], more].concat()));
            setups.rows = longer.take(MOST_SOLUTIONS + 1).collect();
            setups.vars.extend(vars);
        }
        if !late.is_empty() {
            let own: Vec<_> =
                conjuncts.iter().enumerate().filter(|(_, conjunct)| is_late(conjunct)).collect();
            self.add_late(&late, &own, equations, span, &mut setups);
        }
        setups
    }

    /// Finds an equation whose value is undefined for some solution of the other conjuncts. Solving does not show that:
    /// it leaves the constant any value, or a lazy one. `positions` are those of the conjuncts.
    fn check_equations(
        &self,
        conjuncts: &[Conjunct],
        positions: &[usize],
        (vars, found): (&[Var], &Solutions),
        setups: &mut Setups,
    ) -> Option<Fault> {
        let mut undefined = None;
        for (conjunct, position) in conjuncts.iter().zip(positions) {
            for Equation { var, value, needed, .. } in Equation::readings(conjunct) {
                let column = vars.iter().position(|own| *own == var);
                let is_lazy = column
                    .is_some_and(|column| found.rows.iter().any(|row| row[column].as_value().is_none()));
                if !(is_lazy || found.cut_off.is_some())
                    || needed.contains(&var)
                    || value.well_defined().is(Op::Truth)
                {
                    continue;
                }
                let others: Vec<_> =
                    conjuncts.iter().filter(|one| !one.term.mentions(var)).cloned().collect();
                let answer = self.counterexample(&others, value.well_defined());
                if is_lazy && answer != Ok(None) {
                    setups.assumed.insert(*position);
                    setups.on_demand.extend(answer.is_err().then_some(var));
                }
                undefined = undefined.or(answer.ok().flatten().map(|choice| {
                    let known = self.with(choice.clone(), IndexSet::new());
                    let failure = known.evaluator().evaluate(value).err().filter(Failure::is_undefined);
                    let (conjunct, failure) = (
                        Conjunct { term: value, ..conjunct.clone() },
                        failure.or(Some(Failure::Undefined(value))),
                    );
                    self.fault_at(FaultKind::Setup, &conjunct, failure, choice).losing_states()
                }));
            }
        }
        undefined
    }

    /// The recursive functions that wait for another open constant, and the constants that are computed from them.
    fn late(&self, equations: &[Equation]) -> IndexSet<Var> {
        let equations: Vec<&Equation> = equations.iter().filter(|one| self.open.contains(&one.var)).collect();
        let waits = |cycle: &Vec<&Equation>| {
            let mut needed = cycle.iter().flat_map(|one| &one.needed);
            needed.any(|var| self.open.contains(var) && cycle.iter().all(|one| one.var != *var))
        };
        let waiting: Vec<&Equation> = cycles(&equations).into_iter().filter(waits).flatten().collect();
        let mut late: IndexSet<Var> = waiting.iter().map(|one| one.var).collect();
        let is_input = |var: Var| waiting.iter().any(|one| one.needed.contains(&var));
        while let Some(next) = equations.iter().find(|one| {
            !late.contains(&one.var) && !is_input(one.var) && one.needed.iter().any(|var| late.contains(var))
        }) {
            late.insert(next.var);
        }
        late
    }

    fn add_late(
        &self,
        late: &IndexSet<Var>,
        conjuncts: &[(usize, &Conjunct)],
        equations: &[Equation],
        span: &Span,
        setups: &mut Setups,
    ) {
        let (mut kept, mut cut_off) = (Vec::new(), None);
        for row in &setups.rows {
            let mut inner = self.with(setups.vars.iter().copied().zip(row.iter().cloned()), late.clone());
            inner.define(equations);
            if !inner.open.is_empty() {
                cut_off = Some(Failure::Unknown(Unknown::Exhausted));
                continue;
            }
            let is_met =
                conjuncts.iter().all(|(index, conjunct)| match inner.judge(FaultKind::Property, conjunct) {
                    PropertyStatus::Assumed => setups.assumed.insert(*index) | true,
                    PropertyStatus::Faulty(fault) => {
                        cut_off = cut_off.or(fault.failure);
                        false
                    }
                    // The equation that is not defined is still to come.
                    PropertyStatus::Unchecked(_) => true,
                    verdict => matches!(verdict, PropertyStatus::Holds),
                });
            if let Some(more) =
                late.iter().map(|var| inner.values().get(*var).cloned()).collect::<Option<Vec<_>>>()
            {
                kept.extend(is_met.then(|| [&row[..], &more].concat()));
            }
            setups.on_demand.extend(inner.assumed());
        }
        if cut_off.is_some() || (kept.is_empty() && !setups.rows.is_empty()) {
            let own = conjuncts.iter().map(|(_, conjunct)| (*conjunct).clone()).collect();
            setups.troubles.push(trouble(own, &Vec::from_iter(late.clone()), cut_off, self.values(), span));
        }
        setups.unsolved.extend(conjuncts.iter().filter(|_| kept.is_empty()).map(|(index, _)| index));
        setups.rows = kept;
        setups.vars.extend(late);
    }
}

fn trouble(
    conjuncts: Vec<Conjunct>,
    vars: &[Var],
    cut_off: Option<Failure>,
    values: &Environment,
    span: &Span,
) -> Fault {
    let names: Vec<_> = vars.iter().map(|var| var.name.as_str()).collect();
    let fault = Fault::new(FaultKind::Setup, conjuncts.first().map_or(span, |first| &first.span), cut_off);
    Fault {
        note: Some(format!("solving for {}; `--data` can give them values", names.join(", "))),
        loses_states: cut_off.is_some(),
        blame: Some(
            Blame { conjuncts: conjuncts.into(), vars: vars.to_vec(), values: values.clone() }.into(),
        ),
        ..fault
    }
}
