//! What new conjuncts are made of: predicates and numbers from the model's text and from its types.

use indexmap::{IndexMap, IndexSet};

use super::site::Site;
use super::state::State;
use super::{linear, variations};
use crate::logic::{Binder, Head, Op, Term, Type, Var, connected};

const LARGEST_TAKEN: usize = 40;
const MOST_HOLES: usize = 3;
const MOST_ELEMENTS: usize = 12;
const MOST_LITERALS: usize = 3;
const MOST_FEATURES: usize = 160;
/// Sums of constants are offsets too, if there are no more constants than this.
const MOST_SUMMED: usize = 5;

/// A predicate or an integer, with holes for bound variables.
pub(super) struct Feature {
    pub term: Term,
    pub holes: Vec<Var>,
    /// How hard it is to read.
    pub weight: u32,
}

pub(super) struct Vocabulary {
    pub features: Vec<Feature>,
    /// The positions of the numbers that are only added to others.
    pub offsets: Vec<usize>,
    /// The types of the holes.
    pub sorts: Vec<Type>,
    /// Variables whose integers the model compares or mixes.
    dimensions: Vec<Vec<Var>>,
}

fn is_sort(ty: Type) -> bool {
    ty == Type::integer() || ty.as_carrier().is_some()
}

fn is_connective(term: Term) -> bool {
    [Op::And, Op::Or, Op::Not, Op::Implies, Op::Equivalent].iter().any(|op| term.is(*op))
}

fn is_quantifier(term: Term) -> bool {
    matches!(term.head(), Head::Bind(Binder::ForAll | Binder::Exists, _))
}

pub(super) fn holds_integers(ty: Type) -> bool {
    let parts = ty.element().into_iter().chain(crate::eval::part_types(ty));
    ty == Type::integer() || parts.into_iter().any(holds_integers)
}

/// A tuple of new variables.
fn generic(ty: Type, stem: &str) -> Option<Term> {
    match ty.as_pair() {
        Some((left, right)) => {
            Some(generic(left, &format!("{stem}l"))?.maplet(generic(right, &format!("{stem}r"))?))
        }
        None => is_sort(ty).then(|| Var::new(stem, ty).term()),
    }
}

/// The values of an enumerated type, as many as it takes to tell them apart.
fn values_of(ty: Type) -> Vec<Term> {
    let count = ty.as_carrier().map_or(0, |carrier| carrier.elements.len());
    match count {
        _ if ty == Type::bool() => vec![Term::boolean(true)],
        2 => vec![Term::element(ty, 0)],
        _ => (0..count).filter(|_| count <= MOST_ELEMENTS).map(|index| Term::element(ty, index)).collect(),
    }
}

struct Collector<'s> {
    site: &'s Site,
    is_rich: bool,
    features: IndexMap<Term, Feature>,
}

impl Collector<'_> {
    /// What is not the site's becomes a hole.
    fn add(&mut self, term: Term, weight: u32) -> Option<usize> {
        let loose: Vec<Var> =
            term.free_vars().into_iter().filter(|var| !self.site.vars.contains(var)).collect();
        if loose.len() > MOST_HOLES || !loose.iter().all(|var| is_sort(var.ty)) || term.size() > LARGEST_TAKEN
        {
            return None;
        }
        let holes: Vec<Var> =
            loose.iter().zip(0..).map(|(var, nth)| Var::new(format!("@{nth}").as_str(), var.ty)).collect();
        let term = term.substitute(loose.into_iter().zip(holes.iter().map(|hole| hole.term())));
        let entry = self.features.entry(term.canonical());
        let index = entry.index();
        entry.or_insert(Feature { term, holes, weight });
        Some(index)
    }

    /// That `value` is each thing that it can be.
    fn add_equalities(&mut self, value: Term) {
        let values = values_of(value.ty());
        let other =
            generic(value.ty(), "@other").filter(|_| values.is_empty() && value.ty() != Type::integer());
        values.into_iter().chain(other).for_each(|other| _ = self.add(value.equals(other), 2));
        (value.ty() == Type::integer()).then(|| self.add(value, 0));
        for (name, _) in value.ty().fields().unwrap_or_default() {
            value.try_field(*name).into_iter().for_each(|field| self.add_equalities(field));
        }
    }

    fn add_by_type(&mut self, var: Var) {
        let (own, is_moving) = (var.term(), self.site.moving.contains(&var));
        let Some(element) = var.ty.element() else { return self.add_equalities(own) };
        let function = self.site.function(own);
        let is_total = function.is_some_and(|domain| domain.is_some());
        if is_moving && !is_total {
            self.add(own.equals(Term::empty_set(element)), 4);
        }
        let has_numbers = self.is_rich && self.site.moving.iter().any(|var| holds_integers(var.ty));
        if is_moving && has_numbers && !is_total && (element.is_finite() || function.is_some()) {
            self.add(Term::op(Op::Card, [own]), 1);
        }
        let Some((from, to)) = var.ty.as_relation() else {
            return generic(element, "@x")
                .into_iter()
                .for_each(|member| _ = self.add(member.member_of(own), 2));
        };
        let (point, image) = (generic(from, "@x"), generic(to, "@y"));
        let is_scalar = to == Type::integer() || !values_of(to).is_empty();
        if let Some(point) = point {
            if !is_total {
                self.add(point.member_of(Term::op(Op::Domain, [own])), 2);
            }
            if function.is_some() && (is_scalar || is_total) {
                self.add_equalities(own.apply(point));
            } else if let Some(image) = image {
                self.add(point.maplet(image).member_of(own), 2);
            }
            if let Some(member) = to.element().and_then(|ty| generic(ty, "@z")).filter(|_| function.is_some())
            {
                self.add(member.member_of(own.apply(point)), 2);
                (has_numbers && to.is_finite()).then(|| self.add(Term::op(Op::Card, [own.apply(point)]), 1));
            }
            if function.is_none() && has_numbers && element.is_finite() {
                self.add(Term::op(Op::Card, [Term::op(Op::Image, [own, Term::op(Op::SetOf, [point])])]), 2);
            }
        }
        if let Some(image) = image.filter(|_| !is_scalar) {
            self.add(image.member_of(Term::op(Op::Range, [own])), 2);
        }
        for value in values_of(to).into_iter().filter(|_| is_moving && has_numbers && from.is_finite()) {
            let points = Term::op(Op::Image, [Term::op(Op::Inverse, [own]), Term::op(Op::SetOf, [value])]);
            self.add(Term::op(Op::Card, [points]), 2);
        }
    }

    /// That the value of a total function is in one of the state's sets.
    fn add_nested(&mut self, function: Var) {
        let Some((from, to)) = function.ty.as_relation().filter(|(_, to)| to.as_carrier().is_some()) else {
            return;
        };
        let point = generic(from, "@x")
            .filter(|_| self.site.function(function.term()).flatten().is_some_and(Term::is_universe));
        for set in self.site.moving.iter().filter(|set| set.ty.element() == Some(to)) {
            point
                .into_iter()
                .for_each(|point| _ = self.add(function.term().apply(point).member_of(set.term()), 3));
        }
    }

    fn add_written(&mut self, part: Term) {
        let is_typing = part.typing().is_some_and(|(_, set)| !self.site.moves(set) && set.as_var().is_none());
        let is_about_site = self.site.vars.iter().any(|var| part.mentions(*var));
        let is_assignment = part.operands(Op::Equal).is_some_and(|[left, right]| {
            left.as_var().is_some_and(|var| right.mentions(var) || (var.ty.is_set() && !self.is_rich))
        });
        let is_stated = self.site.facts.contains(&part);
        if !is_about_site || is_typing || is_assignment || is_stated || is_connective(part) {
            return;
        }
        let is_numeric = part.args().first().is_some_and(|left| left.ty() == Type::integer());
        let is_plain_comparison =
            is_numeric && part.args().iter().all(|side| side.args().is_empty() || side.is(Op::Apply));
        let is_opaque = [Op::Apply, Op::Card, Op::Size, Op::Min, Op::Max].iter().any(|op| part.is(*op));
        let is_compound = is_quantifier(part)
            || (part.is_predicate() && part.args().first().is_some_and(|left| left.ty().is_set()));
        let is_claimed =
            || Term::subterms(self.site.stated.iter().map(|conjunct| conjunct.term)).any(|own| own == part);
        if is_compound && !self.is_rich && !(part.as_bound(Binder::Exists).is_some() && is_claimed()) {
            return;
        }
        if part.is_predicate() && (!is_plain_comparison || part.is(Op::Member)) {
            self.add(part, 3 + part.size() as u32 / 6);
        } else if part.ty() == Type::integer() && (is_opaque || !part.bound_vars().is_empty()) {
            self.add(part, part.size() as u32 / 4);
        }
    }

    /// That a guard can be met, for some value of one of the operation's parameters.
    fn add_enabling(&mut self, guard: &[Term]) {
        for var in
            Term::free_vars_of(guard.iter().copied()).into_iter().filter(|var| !self.site.vars.contains(var))
        {
            let is_typing = |term: &Term| term.typing().is_some_and(|(_, set)| set.free_vars().is_empty());
            let own: Vec<Term> = guard.iter().copied().filter(|term| term.mentions(var)).collect();
            let name = var.fresh(|name| self.site.taken.contains(&name));
            if own.iter().filter(|term| !is_typing(term)).count() > 1 && (self.is_rich || !is_sort(var.ty)) {
                self.add(Term::exists(&[name], Term::all(own).substitute([(var, name.term())])), 7);
            }
        }
    }

    /// The constants that the model adds to other numbers, and the sums of a few constants.
    fn add_offsets(&mut self, written: &[Term]) -> Vec<usize> {
        let is_constant = |term: &Term| {
            let is_named =
                term.as_var().is_some_and(|var| self.site.vars.contains(&var)) && !self.site.moves(*term);
            term.ty() == Type::integer() && (is_named || term.as_integer().is_some())
        };
        let sums = written.iter().filter(|part| part.is(Op::Add) || part.is(Op::Subtract));
        let mut offsets: IndexSet<Term> = sums.map(|sum| sum.args()[1]).filter(is_constant).collect();
        let named: Vec<Term> = self.site.vars.iter().map(|var| var.term()).filter(is_constant).collect();
        if named.len() <= MOST_SUMMED && self.site.at_loop.is_none() {
            let subsets = (1..1_u32 << named.len()).filter(|subset| subset.count_ones() <= 3);
            offsets.extend(subsets.filter_map(|subset| {
                let chosen =
                    named.iter().zip(0..).filter(|(_, nth)| subset >> nth & 1 == 1).map(|(term, _)| *term);
                chosen.reduce(|sum, next| Term::op(Op::Add, [sum, next]))
            }));
        }
        offsets.into_iter().filter_map(|offset| self.add(offset, 1 + offset.size() as u32 / 2)).collect()
    }
}

impl Vocabulary {
    /// A rich one also counts, and takes larger parts of the text whole. Mostly those only lead astray.
    pub fn of(site: &Site, samples: &[State], is_rich: bool) -> Vocabulary {
        let mut collector = Collector { site, is_rich, features: IndexMap::new() };
        site.vars.iter().for_each(|var| collector.add_by_type(*var));
        site.vars.iter().for_each(|var| collector.add_nested(*var));
        for (nth, one) in site.vars.iter().enumerate().filter(|(_, one)| one.ty != Type::integer()) {
            let alike = site.vars[..nth].iter().filter(|other| other.ty == one.ty);
            let equations =
                alike.map(|other| other.term().equals(one.term())).filter(|same| site.moves(*same));
            let always = equations
                .filter(|same| !samples.is_empty() && samples.iter().all(|state| state.meets(*same)));
            always.for_each(|same| _ = collector.add(same, 2));
        }
        let varied = variations::of(site);
        let written: Vec<Term> = Term::subterms(site.formulas.iter().copied()).chain(varied).collect();
        let compared = written.iter().filter(|part| part.is_predicate()).flat_map(|part| part.args());
        let literals = compared.copied().filter(|side| side.as_integer().is_some());
        let literals: IndexSet<Term> = [Term::integer(0)].into_iter().chain(literals).collect();
        literals.into_iter().take(MOST_LITERALS + 1).for_each(|literal| _ = collector.add(literal, 0));
        written.iter().for_each(|part| collector.add_written(*part));
        site.guards.iter().for_each(|guard| collector.add_enabling(guard));
        collector.features.truncate(MOST_FEATURES);
        let holes = collector.features.values().flat_map(|feature| &feature.holes);
        let mut sorts: IndexSet<Type> = holes.map(|hole| hole.ty).collect();
        let indexes = |ty: Type| {
            ty.as_relation()
                .map_or(ty.element().is_some_and(holds_integers), |(from, _)| holds_integers(from))
        };
        let relates =
            |var: &Var| var.ty.is_set() && holds_integers(var.ty) && site.function(var.term()).is_none();
        if site.vars.iter().any(|var| indexes(var.ty) || relates(var)) {
            collector.add(Var::new("@n", Type::integer()).term(), 0);
        } else {
            sorts.shift_remove(&Type::integer());
        }
        let numbers =
            collector.features.values().filter(|one| !one.term.is_predicate() && one.holes.is_empty());
        let sets = site
            .moving
            .iter()
            .filter(|var| var.ty.element().is_some_and(|member| member.as_carrier().is_some()));
        let numbers = numbers.map(|one| one.term).chain(sets.map(|set| Term::op(Op::Card, [set.term()])));
        let numbers =
            Vec::from_iter(numbers.filter(|term| term.as_integer().is_none()).collect::<IndexSet<_>>());
        let equations = linear::equations(site, &numbers, samples).into_iter();
        let has_counter =
            |equation: &Term| is_rich || equation.free_vars().iter().any(|var| var.ty == Type::integer());
        equations.filter(has_counter).for_each(|equation| _ = collector.add(equation, 2));
        let offsets = collector.add_offsets(&written);

        let atoms = written
            .iter()
            .filter(|part| part.is_predicate() && !is_connective(**part) && !is_quantifier(**part));
        let numeric =
            |atom: &Term| atom.free_vars().into_iter().filter(|var| holds_integers(var.ty)).collect();
        let links: Vec<Vec<Var>> = atoms.map(numeric).collect();
        let members = |group: Vec<usize>| group.into_iter().flat_map(|index| links[index].clone()).collect();
        let dimensions = connected(&links).into_iter().map(members).collect();
        Vocabulary {
            features: collector.features.into_values().collect(),
            offsets,
            sorts: sorts.into_iter().collect(),
            dimensions,
        }
    }

    /// Whether it makes sense to compare two numbers: a ticket is not compared with a speed.
    pub fn are_comparable(&self, one: &Feature, other: &Feature) -> bool {
        let dimension = |feature: &Feature| {
            self.dimensions.iter().position(|vars| vars.iter().any(|var| feature.term.mentions(*var)))
        };
        dimension(one).zip(dimension(other)).is_none_or(|(one, other)| one == other)
    }
}
