//! A sequent as a script that is unsatisfiable only if the sequent holds.

use std::collections::VecDeque;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::SmtAttempt;
use super::emit::{Emitter, PendingAxiom};
use super::lemma::SmtLemma;
use super::lower::{Lowering, applies_as_function, as_opaque, domain, is_atomic, is_bound, opaque};
use super::methods::{further_terms, joint_lemmas, lemma_relating, lemmas_about};
use super::script::Script;
use crate::kernel::{Facts, SetProperty, fresh, unfold};
use crate::logic::{Binder, FunctionSpace, Head, Op, Term, Type, Var};
use crate::runtime::Deadline;

const MOST_LEMMAS: usize = 600;
const MOST_PARTNERS: usize = 14;

struct Encoder<'a> {
    emitter: Emitter<'a>,
    /// Each with the number of lemmas that led to it.
    pending: VecDeque<(PendingAxiom, u8)>,
    met: FxHashSet<PendingAxiom>,
    stated: FxHashSet<Term>,
    lemma_depth: u8,
    uses_methods: bool,
    lemmas_left: usize,
    /// The closed terms that have had their lemmas.
    described: Vec<Term>,
    /// Closed terms that may be paired, by a lemma with two triggers.
    triggers: Vec<(Term, u8)>,
    named: IndexSet<Term, FxBuildHasher>,
    values: Vec<Term>,
    quantified: FxHashSet<Type>,
}

pub(super) struct Encoding {
    pub script: String,
    /// For each hypothesis, the Boolean constant that switches it on.
    pub switches: Vec<String>,
    /// The hypotheses that the encoding itself relies on.
    pub relied_on: Vec<Term>,
}

/// `None` if the script would be too long or take too long to write.
pub(super) fn encode(
    hypotheses: &[Term],
    goal: Term,
    attempt: SmtAttempt,
    deadline: Deadline,
) -> Option<Encoding> {
    let facts = Facts::new(hypotheses.iter().copied());
    let all = || Term::subterms(hypotheses.iter().copied().chain([goal]));
    let mut encoder = Encoder {
        emitter: Emitter::new(
            Lowering::new(&facts, attempt.uses_methods, deadline),
            Script::new(all()),
            all().any(depends_on_names),
        ),
        pending: VecDeque::new(),
        met: FxHashSet::default(),
        stated: FxHashSet::default(),
        lemma_depth: attempt.lemma_depth,
        uses_methods: attempt.uses_methods,
        described: Vec::new(),
        lemmas_left: MOST_LEMMAS,
        triggers: Vec::new(),
        named: IndexSet::default(),
        values: Vec::new(),
        quantified: FxHashSet::default(),
    };
    encoder.assert(goal.negated(), 0);
    let mut switches = vec![String::new(); hypotheses.len()];
    for (index, hypothesis) in hypotheses.iter().enumerate().rev() {
        switches[index] = encoder
            .emitter
            .script
            .apply(&format!("hypothesis{index}"), &[], &[], Type::predicate())
            .swap_remove(0);
        let lowered = encoder.emitter.lowering.hypothesis(*hypothesis);
        let claim = encoder.emitter.one(lowered);
        encoder.add(&format!("(=> {} {claim})", switches[index]), 0);
        if deadline.has_passed() {
            return None;
        }
    }
    let free: FxHashSet<Var> =
        Term::free_vars_of(hypotheses.iter().copied().chain([goal])).into_iter().collect();
    let nearest_first = || Term::subterms([goal].into_iter().chain(hypotheses.iter().rev().copied()));
    let is_free = |term: &Term| term.free_vars().iter().all(|var| free.contains(var));
    // Membership erases these. Yet intervals show a set finite or a function a sequence.
    let is_erased =
        |term: &Term| term.is(Op::Interval) || (term.is(Op::Image) && term.args()[0].is(Op::Inverse));
    encoder
        .pending
        .extend(all().filter(is_erased).filter(is_free).map(|term| (PendingAxiom::Lemmas(term), 0)));
    encoder.pending.extend(preimages(hypotheses, goal).map(|term| (PendingAxiom::Lemmas(term), 0)));
    if attempt.uses_methods {
        let written: Vec<Term> = nearest_first().filter(is_free).collect();
        for need in further_terms(&written).into_iter().map(PendingAxiom::Lemmas) {
            encoder.pending.extend(encoder.met.insert(need).then_some((need, 0)));
        }
        encoder.meet_all(deadline)?;
        for lemma in joint_lemmas(&encoder.described, &written) {
            encoder.assert(lemma, attempt.lemma_depth + 1);
        }
    }
    encoder.meet_all(deadline)?;
    let script = (!encoder.emitter.overflowed()).then(|| encoder.emitter.script.into_text())?;
    Some(Encoding { script, switches, relied_on: facts.into_used() })
}

/// `f~[{y}]` for each surjection `f`, where the goal is that `y` is in some range: its witness is a likely start.
fn preimages(hypotheses: &[Term], goal: Term) -> impl Iterator<Item = Term> {
    let wanted = goal.operands(Op::Member).filter(|[_, set]| set.is(Op::Range)).map(|[member, _]| member);
    hypotheses.iter().filter_map(move |hypothesis| {
        let (function, arrow) = hypothesis.typing()?;
        FunctionSpace::of(arrow.as_op()?.0).filter(|space| space.surjective)?;
        let operands = vec![Term::op(Op::Inverse, [function.term()]), Term::op(Op::SetOf, [wanted?])];
        Term::try_op(Op::Image, operands).ok()
    })
}

/// Whether the term is known by the name of a set in it rather than by the set's members.
fn depends_on_names(term: Term) -> bool {
    let of_sets = term.args().iter().any(|arg| arg.ty().is_set());
    let holds_sets = term.as_var().is_some() && term.ty().element().is_some_and(Type::is_set);
    let is_opaque = !term.is_predicate()
        && !term.is(Op::Apply)
        && !term.is(Op::Maplet)
        && (!term.ty().is_set() || is_atomic(term));
    holds_sets
        || (of_sets && is_opaque)
        || matches!(term.head(), Head::Bind(Binder::Sum | Binder::Product, _))
}

fn is_closed(term: Term) -> bool {
    !term.free_vars().into_iter().any(is_bound)
}

/// `f(g(x))` as `f(y)`, where `x` is bound: what is stated of the one covers every term like the other.
fn generalised(set: Term, count: &mut usize) -> Term {
    if is_closed(set) || set.is_predicate() || !set.bound_vars().is_empty() {
        set
    } else if set.ty().is_set() && set.as_var().is_none() {
        set.map_args(|arg| generalised(arg, count))
    } else {
        *count += 1;
        Var::new(format!("@any{count}").as_str(), set.ty()).term()
    }
}

impl Encoder<'_> {
    /// A claim about terms under a quantifier holds for any values of its bound variables.
    fn assert(&mut self, claim: Term, depth: u8) {
        let bound: Vec<_> = claim.free_vars().into_iter().filter(|var| is_bound(*var)).collect();
        let claim = Term::for_all(&bound, claim);
        if self.stated.insert(claim.canonical()) {
            let text = self.emitter.formula(claim);
            self.add(&text, depth);
        }
    }

    fn add(&mut self, text: &str, depth: u8) {
        self.emitter.script.assert(text);
        let new = self.emitter.needs.drain(..).filter(|need| self.met.insert(*need));
        self.pending.extend(new.map(|need| (need, depth)));
    }

    fn meet_all(&mut self, deadline: Deadline) -> Option<()> {
        while let Some((need, depth)) = self.pending.pop_front() {
            self.meet(need, depth);
            if deadline.has_passed() {
                return None;
            }
        }
        Some(())
    }

    fn meet(&mut self, need: PendingAxiom, depth: u8) {
        match need {
            PendingAxiom::Lemmas(term) => self.add_lemmas(term, depth),
            PendingAxiom::Application(relation) if !self.emitter.lowering.is_function_symbol(relation) => {
                let relation = generalised(relation, &mut 0);
                self.assert(
                    SetProperty::Functional.of(relation).implies(applies_as_function(relation)),
                    depth,
                );
            }
            PendingAxiom::Domain(relation) if !self.emitter.lowering.is_function_symbol(relation) => {
                let relation = generalised(relation, &mut 0);
                let [x] = fresh([relation.ty().as_relation().expect("a relation").0], &[relation]);
                let shown = as_opaque(relation).filter(|inner| inner.is(Op::Inverse)).unwrap_or(relation);
                let meaning = unfold(x.member_of(domain(shown))).expect("a domain unfolds");
                let definition = Term::op(Op::Equivalent, [x.member_of(domain(relation)), meaning]);
                self.assert(Term::for_all(&x.free_vars(), definition), depth);
            }
            PendingAxiom::Application(_) | PendingAxiom::Domain(_) => {}
            PendingAxiom::Named(set) => {
                self.named.insert(set);
                if self.quantified.contains(&set.ty()) {
                    self.meet_once(PendingAxiom::Value(set), depth);
                }
            }
            PendingAxiom::Value(set) => self.define(set, depth),
            PendingAxiom::Quantified(ty) => {
                self.quantified.insert(ty);
                let member = ty.element().expect("a set");
                let named: Vec<_> = self.named.iter().copied().filter(|set| set.ty() == ty).collect();
                for set in [Term::empty_set(member), Term::universe(member)].into_iter().chain(named) {
                    self.meet_once(PendingAxiom::Value(set), depth);
                }
            }
        }
    }

    fn meet_once(&mut self, need: PendingAxiom, depth: u8) {
        if self.met.insert(need) {
            self.meet(need, depth);
        }
    }

    /// Says which members the name of `set` has, and that sets with the same members are one.
    fn define(&mut self, set: Term, depth: u8) {
        let is_function_symbol = self.emitter.lowering.is_function_symbol(set);
        if is_function_symbol || !is_atomic(set) {
            self.assert(unfold(opaque(set).equals(set)).expect("sets unfold"), depth);
        }
        if is_function_symbol {
            self.assert(unfold(domain(opaque(set)).equals(domain(set))).expect("sets unfold"), depth);
        }
        if !is_closed(set) {
            return;
        }
        let partners: Vec<_> =
            self.values.iter().copied().filter(|other| other.ty() == set.ty()).take(MOST_PARTNERS).collect();
        for other in partners {
            let differ = self.emitter.formula(unfold(set.equals(other)).expect("sets unfold").negated());
            let names = [set, other].map(|side| self.emitter.one(side));
            self.add(&format!("(or {differ} (= {} {}))", names[0], names[1]), depth);
        }
        self.values.push(set);
    }

    fn add_lemmas(&mut self, term: Term, depth: u8) {
        if depth > self.lemma_depth || term.args().first().is_some_and(|arg| as_opaque(*arg).is_some()) {
            return;
        }
        self.described.extend((depth <= 1 && is_closed(term)).then_some(term));
        let mut lemmas = lemmas_about(term);
        // A Venn diagram has no place for a set that varies.
        let has_method = self.uses_methods && (is_closed(term) || !term.is(Op::Card));
        let written = || {
            SmtLemma::all().iter().filter(|lemma| lemma.with_methods.is_none_or(|with| with == has_method))
        };
        lemmas.extend(written().filter_map(|lemma| lemma.instance(&[term])));
        let is_paired = |lemma: &&SmtLemma| {
            lemma.triggers().len() == 2
                && lemma.triggers().iter().any(|trigger| trigger.head() == term.head())
        };
        let paired: Vec<&SmtLemma> = written().filter(is_paired).collect();
        let mut pair_lemmas = Vec::new();
        if depth < self.lemma_depth && is_closed(term) && !(paired.is_empty() && term.bound_vars().is_empty())
        {
            let mut partners = 0;
            for (other, _) in
                self.triggers.iter().filter(|(_, earlier)| depth + earlier < self.lemma_depth.max(2))
            {
                let before = pair_lemmas.len();
                let orders = [[term, *other], [*other, term]];
                pair_lemmas.extend(
                    paired.iter().flat_map(|lemma| orders.iter().filter_map(|terms| lemma.instance(terms))),
                );
                pair_lemmas.extend((!has_method).then(|| lemma_relating(term, *other)).flatten());
                partners += usize::from(pair_lemmas.len() > before);
                if partners == MOST_PARTNERS {
                    break;
                }
            }
            self.triggers.push((term, depth));
        }
        let deepest = self.lemma_depth;
        let all = lemmas
            .into_iter()
            .map(|lemma| (lemma, depth + 1))
            .chain(pair_lemmas.into_iter().map(|lemma| (lemma, deepest)));
        for (lemma, depth) in all.take(self.lemmas_left) {
            self.lemmas_left -= 1;
            self.assert(lemma, depth);
        }
    }
}
