//! Random statements over a three-element set, each with its text and its meaning.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

pub type State = BTreeMap<String, usize>;
type Meaning<T> = Rc<dyn Fn(&State) -> Option<T>>;

/// Some text, and what it gives in a state: `None` if it is undefined there, or aborts.
#[derive(Clone)]
pub struct Phrase<T> {
    pub text: String,
    meaning: Meaning<T>,
}

pub type Action = Phrase<BTreeSet<State>>;

impl<T> Phrase<T> {
    fn new(text: String, meaning: impl Fn(&State) -> Option<T> + 'static) -> Self {
        Self { text, meaning: Rc::new(meaning) }
    }

    pub fn at(&self, state: &State) -> Option<T> {
        (self.meaning)(state)
    }
}

pub fn set(state: &State, name: &str, value: usize) -> State {
    let mut state = state.clone();
    state.insert(name.into(), value);
    state
}

/// The machine that statements call. Leave to write `cc` is leave to call it.
pub const CELL: &str = "MACHINE Cell SETS EE = {e0, e1, e2} VARIABLES cc INVARIANT cc : EE
    INITIALISATION cc := e0
    OPERATIONS rr <-- swap(pp) = PRE pp : EE & (pp /= e2 or cc /= e2) THEN
      rr := cc || IF pp = e1 THEN cc :: {e0, e1} ELSE cc := pp END END END";

pub struct Writer {
    random: fastrand::Rng,
    /// The throw at which this writer departs from another with the same seed.
    twist: usize,
    locals: usize,
}

impl Writer {
    pub fn new(seed: u64, twist: usize) -> Self {
        Self { random: fastrand::Rng::with_seed(seed), twist, locals: 0 }
    }

    fn throw(&mut self, sides: usize) -> usize {
        self.twist = self.twist.wrapping_sub(1);
        (self.random.usize(..5040) + usize::from(self.twist == 0)) % sides
    }

    fn pick(&mut self, names: &[String]) -> String {
        names[self.throw(names.len())].clone()
    }

    fn expression(&mut self, names: &[String], may_fail: bool) -> Phrase<usize> {
        match self.throw(24) {
            0 if may_fail => {
                let inner = self.expression(names, false);
                let text = format!("{{e0 |-> e1, e1 |-> e2}}({})", inner.text);
                Phrase::new(text, move |state| Some(inner.at(state)? + 1).filter(|value| *value < 3))
            }
            0..9 => {
                let value = self.throw(3);
                Phrase::new(format!("e{value}"), move |_| Some(value))
            }
            _ => {
                let name = self.pick(names);
                Phrase::new(name.clone(), move |state| Some(state[&name]))
            }
        }
    }

    pub fn predicate(&mut self, names: &[String], may_fail: bool) -> Phrase<bool> {
        let shape = self.throw(7);
        if shape < 2 {
            let (left, right) = (self.predicate(names, may_fail), self.predicate(names, may_fail));
            let text = format!("({} {} {})", left.text, ["&", "or"][shape], right.text);
            return Phrase::new(text, move |state| match left.at(state)? {
                settled if settled == (shape == 1) => Some(settled),
                _ => right.at(state),
            });
        }
        let (left, right, equal) =
            (self.expression(names, may_fail), self.expression(names, may_fail), shape < 4);
        let text = format!("{} {} {}", left.text, if equal { "=" } else { "/=" }, right.text);
        Phrase::new(text, move |state| Some((left.at(state)? == right.at(state)?) == equal))
    }

    pub fn action(&mut self, depth: usize, reads: &[String], writes: &[String]) -> Action {
        if depth == 0 || writes.is_empty() {
            return self.simple(reads, writes);
        }
        let shape = self.throw(12);
        let mut inner = |writes: &[String]| self.action(depth - 1, reads, writes);
        match shape {
            0..3 => sequence(inner(writes), inner(writes)),
            3..5 => {
                let (own, others) = writes.split_at(writes.len() / 2);
                parallel(inner(own), inner(others), own.to_vec())
            }
            5 => {
                let (one, other) = (inner(writes), inner(writes));
                let text = format!("CHOICE {} OR {} END", one.text, other.text);
                Phrase::new(text, move |state| Some(&one.at(state)? | &other.at(state)?))
            }
            6..9 => {
                let bodies = [inner(writes), inner(writes), inner(writes)];
                let conditions = [self.predicate(reads, true), self.predicate(reads, true)];
                branching(shape == 8, conditions, bodies)
            }
            9 => {
                let (body, condition, word) = (inner(writes), self.predicate(reads, true), self.throw(4));
                let text = format!(
                    "{} {} THEN {} END",
                    ["PRE", "ASSERT", "SELECT", "SELECT"][word],
                    condition.text,
                    body.text
                );
                Phrase::new(text, move |state| match condition.at(state)? {
                    true => body.at(state),
                    false => (word >= 2).then(BTreeSet::new),
                })
            }
            _ => self.declaration(depth, reads, writes),
        }
    }

    fn declaration(&mut self, depth: usize, reads: &[String], writes: &[String]) -> Action {
        self.locals += 1;
        let name = format!("tt{}", self.locals);
        let with = |names: &[String]| [names, std::slice::from_ref(&name)].concat();
        let (text, guard, body) = if self.throw(3) == 0 {
            let body = sequence(
                self.assignment(name.clone(), reads),
                self.action(depth - 1, &with(reads), &with(writes)),
            );
            (format!("VAR {name} IN {} END", body.text), None, body)
        } else {
            let (guard, body) =
                (self.predicate(&with(reads), true), self.action(depth - 1, &with(reads), writes));
            (
                format!("ANY {name} WHERE {name} : EE & {} THEN {} END", guard.text, body.text),
                Some(guard),
                body,
            )
        };
        Phrase::new(text, move |state| {
            let mut ends = BTreeSet::new();
            for start in (0..3).map(|value| set(state, &name, value)) {
                if guard.as_ref().map_or(Some(true), |guard| guard.at(&start))? {
                    for mut end in body.at(&start)? {
                        end.remove(&name);
                        ends.insert(end);
                    }
                }
            }
            Some(ends)
        })
    }

    fn assignment(&mut self, target: String, reads: &[String]) -> Action {
        let value = self.expression(reads, true);
        let text = format!("{target} := {}", value.text);
        Phrase::new(text, move |state| Some([set(state, &target, value.at(state)?)].into()))
    }

    fn simple(&mut self, reads: &[String], writes: &[String]) -> Action {
        let own: Vec<String> = writes.iter().filter(|name| *name != "cc").cloned().collect();
        if own.is_empty() {
            return Phrase::new("skip".into(), |state| Some([state.clone()].into()));
        }
        let target = self.pick(&own);
        match self.throw(7) {
            0 if own.len() < writes.len() => {
                let argument = self.expression(reads, true);
                Phrase::new(format!("{target} <-- swap({})", argument.text), move |state| {
                    let (given, held) = (argument.at(state)?, state["cc"]);
                    let stored = if given == 1 { 0..=1 } else { given..=given };
                    let ends = stored.map(|value| set(&set(state, &target, held), "cc", value));
                    (given != 2 || held != 2).then(|| ends.collect())
                })
            }
            1 => {
                let members = [self.expression(reads, true), self.expression(reads, true)];
                let text = format!("{target} :: {{{}, {}}}", members[0].text, members[1].text);
                Phrase::new(text, move |state| {
                    members.iter().map(|member| Some(set(state, &target, member.at(state)?))).collect()
                })
            }
            2 => {
                let old = format!("{target}$0");
                let predicate = self.predicate(&[reads, std::slice::from_ref(&old)].concat(), false);
                Phrase::new(format!("{target} :({target} : EE & {})", predicate.text), move |state| {
                    let fits = |end: &State| predicate.at(&set(end, &old, state[&target])) == Some(true);
                    Some((0..3).map(|value| set(state, &target, value)).filter(fits).collect())
                })
            }
            _ => self.assignment(target, reads),
        }
    }
}

fn sequence(first: Action, second: Action) -> Action {
    Phrase::new(format!("BEGIN {} ; {} END", first.text, second.text), move |state| {
        first.at(state)?.iter().try_fold(BTreeSet::new(), |ends, middle| Some(&ends | &second.at(middle)?))
    })
}

fn parallel(left: Action, right: Action, left_writes: Vec<String>) -> Action {
    Phrase::new(format!("BEGIN {} || {} END", left.text, right.text), move |state| {
        let (lefts, rights) = (left.at(state)?, right.at(state)?);
        let join = |left: &State, right: &State| {
            left_writes.iter().fold(right.clone(), |end, name| set(&end, name, left[name]))
        };
        Some(lefts.iter().flat_map(|left| rights.iter().map(|right| join(left, right))).collect())
    })
}

fn branching(is_select: bool, [one, two]: [Phrase<bool>; 2], [first, second, last]: [Action; 3]) -> Action {
    let (open, next) = if is_select { ("SELECT", "WHEN") } else { ("IF", "ELSIF") };
    let text = format!(
        "{open} {} THEN {} {next} {} THEN {} ELSE {} END",
        one.text, first.text, two.text, second.text, last.text
    );
    Phrase::new(text, move |state| {
        let takes_first = one.at(state)?;
        match (takes_first, (is_select || !takes_first) && two.at(state)?) {
            (true, true) => Some(&first.at(state)? | &second.at(state)?),
            (true, false) => first.at(state),
            (false, true) => second.at(state),
            (false, false) => last.at(state),
        }
    })
}
