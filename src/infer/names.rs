//! Names for bound variables, and labels for conjuncts.

use rustc_hash::FxHashSet;

use super::site::Site;
use crate::logic::{Binder, Head, Op, Symbol, Term, Type, Var};

const LONGEST_PARTS: usize = 28;

/// After the initial of their type: `tt` for a train, and `t1`, `t2` for two.
pub(super) fn bound_variables(site: &Site, sorts: Vec<Type>) -> Vec<Var> {
    let mut vars: Vec<Var> = Vec::new();
    for sort in &sorts {
        let name = sort
            .as_carrier()
            .map_or("n", |carrier| carrier.name.as_str().rsplit('.').next().unwrap_or_default());
        let initial =
            name.chars().next().filter(char::is_ascii_alphabetic).unwrap_or('x').to_ascii_lowercase();
        let alone =
            (sorts.iter().filter(|other| *other == sort).count() == 1).then(|| format!("{initial}{initial}"));
        let mut names = alone
            .into_iter()
            .chain((1..).map(|nth| format!("{initial}{nth}")))
            .map(|name| Symbol::new(&name));
        let name = names.find(|name| !site.taken.contains(name) && vars.iter().all(|var| var.name != *name));
        vars.push(Var::new(name.expect("the model has finitely many names"), *sort));
    }
    vars
}

/// The word that best stands for a formula: the value that it tests for, or else its first variable.
fn topic(site: &Site, term: Term) -> String {
    let word = |name: Symbol| name.as_str().replace('.', "_").replace("$0", "_before");
    let vars: Vec<Var> = term.free_vars().into_iter().filter(|var| site.vars.contains(var)).collect();
    let named = vars.iter().find(|var| site.moving.contains(var)).or(vars.first()).map(|var| word(var.name));
    match term.as_op() {
        Some((Op::Not, &[denied])) if denied.is(Op::Equal) && denied.args()[1].is_empty_set() => {
            topic(site, denied.args()[0])
        }
        Some((Op::Not, &[denied])) => {
            let word = topic(site, denied);
            word.strip_prefix("no_").map_or_else(|| format!("not_{word}"), str::to_owned)
        }
        Some((Op::Equal, &[_, value])) if matches!(value.head(), Head::Element(_)) => {
            value.to_string().replace('.', "_")
        }
        Some((Op::Equal, &[left, value])) if value.is_empty_set() => format!("no_{}", topic(site, left)),
        Some((Op::Equal, &[left, value])) if value.is(Op::False) => format!("not_{}", topic(site, left)),
        _ => named.unwrap_or_else(|| if term == Term::integer(0) { "zero" } else { "limit" }.to_owned()),
    }
}

fn summary(site: &Site, term: Term) -> String {
    let topic = |part| topic(site, part);
    let is_of_model = |part: Term| site.vars.iter().any(|var| part.mentions(*var));
    let relation = |left: Term, word: &str, right: Term| match (is_of_model(left), is_of_model(right)) {
        (true, true) if topic(left) != topic(right) => format!("{}_{word}_{}", topic(left), topic(right)),
        (true, true) if word == "excludes" => format!("{}_one_way", topic(left)),
        (true, _) => format!("{}_bounded", topic(left)),
        (false, _) => format!("{}_bounded", topic(right)),
    };
    let term = term.as_bound(Binder::ForAll).map_or(term, |(_, body)| body);
    match term.as_op() {
        Some((Op::Implies, &[premises, conclusion])) => {
            let premises: Vec<Term> =
                premises.conjuncts().into_iter().filter(|one| is_of_model(*one)).collect();
            let main = premises.iter().rev().max_by_key(|one| {
                (
                    site.moves(**one),
                    !one.is(Op::Not),
                    one.is(Op::Equal) && one.args()[1].free_vars().is_empty(),
                )
            });
            let (first, is_many) =
                (conclusion.conjuncts().first().copied().unwrap_or(conclusion), conclusion.is(Op::And));
            match main.map(|one| topic(*one)) {
                Some(condition) if is_many => format!("when_{condition}"),
                Some(condition) if !is_of_model(first) && first.is(Op::Equal) => {
                    format!("{condition}_unique")
                }
                Some(condition) if summary(site, first) == condition => format!("{condition}_together"),
                Some(condition) if summary(site, first).starts_with(&condition) => summary(site, first),
                Some(condition) if summary(site, first).len() + condition.len() > LONGEST_PARTS => {
                    format!("{}_when_{condition}", topic(first))
                }
                Some(condition) => format!("{}_when_{condition}", summary(site, first)),
                None => summary(site, first),
            }
        }
        Some((Op::Subset, &[left, right])) => relation(left, "within", right),
        Some((Op::LessEqual, &[left, _])) if left.is(Op::Card) => format!("{}_limited", topic(left)),
        Some((Op::LessEqual, &[left, right])) => relation(left, "up_to", right),
        Some((Op::Less, &[left, right])) => relation(left, "below", right),
        Some((Op::Member, &[relation, set])) if set.is(Op::PartialFunctions) => {
            format!("{}_unique", topic(relation))
        }
        Some((Op::Member, &[member, set])) if is_of_model(member) && is_of_model(set) => {
            relation(member, "in", set)
        }
        Some((Op::Equal, &[both, empty])) if both.is(Op::Intersection) && empty.is_empty_set() => {
            relation(both.args()[0], "excludes", both.args()[1])
        }
        Some((Op::Equal, &[left, right])) if is_of_model(left) && is_of_model(right) => {
            match left.is(Op::Add) || right.is(Op::Add) {
                true => format!("{}_accounted", topic(if left.is(Op::Add) { right } else { left })),
                false => relation(left, "matches", right),
            }
        }
        Some((Op::Not, &[same]))
            if same.is(Op::Equal) && same.args().iter().all(|side| is_of_model(*side)) =>
        {
            format!("{}_differs", topic(same))
        }
        _ => topic(term),
    }
}

/// One that says what the conjunct is about, and is not yet `taken`.
pub(super) fn label(site: &Site, conjunct: Term, taken: &mut FxHashSet<String>) -> String {
    let stem = summary(site, conjunct);
    let mut names = [stem.clone()].into_iter().chain((2..).map(|nth| format!("{stem}_{nth}")));
    names.find(|name| taken.insert(name.clone())).expect("the model has finitely many labels")
}
