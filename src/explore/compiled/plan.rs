//! A fixed order in which to give variables their values and test a predicate's conjuncts.
//!
//! A conjunct is used early only if all those before it are defined everywhere. So a plan that runs to
//! its end has also shown the predicate to be well defined.

use std::sync::Arc;

use super::bits::low_bits;
use super::compile::{CompiledTerm, Compiler, PlaceMap, Source};
use super::frame::{CompiledResult, Frame, NeedsEvaluator, Place, Representation, width_of};
use crate::eval::{Environment, Evaluator, Limits, Value};
use crate::logic::{Op, Term, Type, Var};

/// The evaluator's solver does better with more candidates than this.
const MOST_CANDIDATES: usize = 100_000;

#[derive(Clone, Copy)]
struct Literal {
    term: Term,
    positive: bool,
    is_total: bool,
}

/// The path to one part of a nest of maplets: `false` for left.
type MapletPath = Vec<bool>;

enum PlanStage {
    Test(CompiledTerm, bool),
    Let(Place, CompiledTerm),
    Between {
        place: Place,
        lows: Vec<CompiledTerm>,
        highs: Vec<CompiledTerm>,
    },
    /// The members of a bit set that agree with the `known` parts, each of which has its shift.
    Codes {
        set: CompiledTerm,
        width: u32,
        known: Vec<(CompiledTerm, u32)>,
        open: Vec<(Place, u32, u64)>,
        open_bits: u64,
    },
    /// The same for a constant set that is too wide for bits, whose codes are in order.
    Sorted {
        codes: Arc<[u64]>,
        known: Vec<(CompiledTerm, u32)>,
        open: Vec<(Place, u32, u64)>,
        open_bits: u64,
    },
    Listed {
        set: Source,
        known: Vec<(Source, MapletPath)>,
        open: Vec<(Place, MapletPath)>,
    },
}

pub(super) struct EnumerationPlan(Vec<PlanStage>);

fn split(term: Term, positive: bool, found: &mut Vec<Literal>) {
    match (term.as_op(), positive) {
        (Some((Op::Not, &[inner])), _) => split(inner, !positive, found),
        (Some((Op::And, parts)), true) | (Some((Op::Or, parts)), false) => {
            parts.iter().for_each(|part| split(*part, positive, found));
        }
        (Some((Op::Implies, &[condition, result])), false) => {
            split(condition, true, found);
            split(result, false, found);
        }
        (Some((Op::Member, &[item, set])), true) if set.is_universe() && item.as_var().is_some() => {}
        _ => found.push(Literal { term, positive, is_total: term.well_defined().is(Op::Truth) }),
    }
}

fn is_closed(term: Term, open: &[Var]) -> bool {
    !open.iter().any(|var| term.mentions(*var))
}

/// The leaves of a nest of maplets, if each is closed or is a different open variable.
fn leaves(pattern: Term, open: &[Var], path: MapletPath, found: &mut Vec<(Term, MapletPath)>) -> Option<()> {
    if is_closed(pattern, open)
        || (pattern.as_var().is_some() && found.iter().all(|(leaf, _)| *leaf != pattern))
    {
        found.push((pattern, path));
        return Some(());
    }
    let [left, right] = pattern.operands(Op::Maplet)?;
    leaves(left, open, [&path[..], &[false]].concat(), found)?;
    leaves(right, open, [&path[..], &[true]].concat(), found)
}

/// Turns `left ? right` into `var ? other`, by moving terms across. Gives `other`, and whether the sides swapped.
fn isolated(var: Var, [left, right]: [Term; 2], open: &[Var]) -> Option<(Term, bool)> {
    let mut is_swapped = !left.mentions(var);
    let (mut own, mut other) = if is_swapped { (right, left) } else { (left, right) };
    while own != var.term() {
        (own, other) = match own.as_op()? {
            (Op::Add, &[one, two]) if one.mentions(var) => (one, Term::op(Op::Subtract, [other, two])),
            (Op::Add, &[one, two]) => (two, Term::op(Op::Subtract, [other, one])),
            (Op::Subtract, &[one, two]) if one.mentions(var) => (one, Term::op(Op::Add, [other, two])),
            (Op::Subtract, &[one, two]) => {
                is_swapped = !is_swapped;
                (two, Term::op(Op::Subtract, [one, other]))
            }
            _ => return None,
        };
    }
    is_closed(other, open).then_some((other, is_swapped))
}

impl Literal {
    /// `var = value`, or an equation that can be turned so.
    fn definition(self, open: &[Var]) -> Option<(Var, Term)> {
        let sides = self.term.operands(Op::Equal).filter(|_| self.positive)?;
        open.iter().find_map(|var| Some((*var, isolated(*var, sides, open)?.0)))
    }

    /// `pattern : set`, where the set can be listed to give the open variables of the pattern.
    fn generator(self, open: &[Var]) -> Option<(Vec<(Term, MapletPath)>, Term)> {
        let (pattern, set) = match self.term.as_op().filter(|_| self.positive)? {
            (Op::Member, &[pattern, set]) => (pattern, set),
            (Op::Subset, &[pattern, set]) => (pattern, Term::op(Op::Pow, [set])),
            _ => return None,
        };
        let is_range = [Op::Interval, Op::Natural, Op::Natural1].into_iter().any(|op| set.is(op));
        if is_range || is_closed(pattern, open) || !is_closed(set, open) {
            return None;
        }
        let mut found = Vec::new();
        leaves(pattern, open, Vec::new(), &mut found).map(|()| (found, set))
    }

    /// The least and the greatest value that it leaves to an integer variable.
    fn bounds(self, var: Var, open: &[Var]) -> Option<[Option<Term>; 2]> {
        let (op, &[left, right]) = self.term.as_op()? else { return None };
        if op == Op::Member && left != var.term() {
            return None;
        }
        let (other, is_swapped) = isolated(var, [left, right], open)?;
        let is_left = !is_swapped;
        let (is_below, is_strict) = match op {
            Op::Member if self.positive => {
                return match other.as_op()? {
                    (Op::Interval, &[low, high]) => Some([Some(low), Some(high)]),
                    (Op::Natural, _) => Some([Some(Term::integer(0)), None]),
                    (Op::Natural1, _) => Some([Some(Term::integer(1)), None]),
                    _ => None,
                };
            }
            Op::Less | Op::LessEqual => (is_left, op == Op::Less),
            Op::Greater | Op::GreaterEqual => (!is_left, op == Op::Greater),
            _ => return None,
        };
        let gap = Term::integer(i32::from(is_strict == self.positive));
        Some(if is_below == self.positive {
            [None, Some(Term::op(Op::Subtract, [other, gap]))]
        } else {
            [Some(Term::op(Op::Add, [other, gap])), None]
        })
    }
}

impl Compiler {
    /// A plan for the values of `vars`, which are in scope, that give `predicate` the value `positive`.
    pub(super) fn plan(
        &mut self,
        vars: &[Var],
        predicate: Term,
        positive: bool,
        scope: &PlaceMap,
    ) -> Option<EnumerationPlan> {
        let (mut open, mut literals, mut stages) = (vars.to_vec(), Vec::new(), Vec::new());
        split(predicate, positive, &mut literals);
        while !(literals.is_empty() && open.is_empty()) {
            let partial = literals.iter().position(|literal| !literal.is_total);
            let usable = &literals[..partial.map_or(literals.len(), |index| index + 1)];
            let is_ready = |(index, literal): (usize, &Literal)| {
                (index == 0 || literal.is_total) && is_closed(literal.term, &open)
            };
            let (stage, bound, used) = if let Some(index) = usable.iter().enumerate().position(is_ready) {
                (
                    PlanStage::Test(self.node(usable[index].term, scope), usable[index].positive),
                    Vec::new(),
                    Some(index),
                )
            } else {
                self.binding(usable, &open, scope)?
            };
            stages.push(stage);
            open.retain(|var| !bound.contains(var));
            used.map(|index| literals.remove(index));
        }
        Some(EnumerationPlan(stages))
    }

    /// A stage, the variables to which it gives values, and the literal that it makes true.
    fn binding(
        &mut self,
        usable: &[Literal],
        open: &[Var],
        scope: &PlaceMap,
    ) -> Option<(PlanStage, Vec<Var>, Option<usize>)> {
        let numbered = || usable.iter().enumerate();
        if let Some((index, (var, value))) =
            numbered().find_map(|(index, one)| Some((index, one.definition(open)?)))
        {
            return Some((PlanStage::Let(scope.get(var)?, self.node(value, scope)), vec![var], Some(index)));
        }
        if let Some((index, (leaves, set))) =
            numbered().find_map(|(index, one)| Some((index, one.generator(open)?)))
        {
            let bound = leaves
                .iter()
                .filter_map(|(leaf, _)| leaf.as_var())
                .filter(|var| open.contains(var))
                .collect();
            return Some((self.members(leaves, set, open, scope), bound, Some(index)));
        }
        let mut wanted: Vec<Var> = open.to_vec();
        wanted.sort_by_key(|var| {
            let rest: Vec<Var> = open.iter().copied().filter(|other| other != var).collect();
            let helps =
                usable.iter().any(|one| one.generator(&rest).is_some() || one.definition(&rest).is_some());
            (!helps, usable.iter().position(|literal| literal.term.mentions(*var)).unwrap_or(usize::MAX))
        });
        wanted.into_iter().find_map(|var| {
            let stage = if var.ty == Type::integer() {
                let bounds: Vec<_> = usable.iter().filter_map(|literal| literal.bounds(var, open)).collect();
                let [lows, highs] =
                    [0, 1].map(|end| bounds.iter().filter_map(|ends| ends[end]).collect::<Vec<_>>());
                let place = scope.get(var).filter(|_| !lows.is_empty() && !highs.is_empty())?;
                PlanStage::Between { place, lows: self.nodes(&lows, scope), highs: self.nodes(&highs, scope) }
            } else {
                let all = var.ty.is_finite().then(|| Term::universe(var.ty))?;
                self.members(vec![(var.term(), Vec::new())], all, open, scope)
            };
            Some((stage, vec![var], None))
        })
    }

    fn members(
        &mut self,
        leaves: Vec<(Term, MapletPath)>,
        set: Term,
        unbound: &[Var],
        scope: &PlaceMap,
    ) -> PlanStage {
        let place_of =
            |leaf: Term| leaf.as_var().filter(|var| unbound.contains(var)).and_then(|var| scope.get(var));
        let codes = self.sorted_codes(set, scope);
        if codes.is_none() && !matches!(self.shape(set.ty()), Representation::Bits(_)) {
            let (mut known, mut open) = (Vec::new(), Vec::new());
            for (leaf, path) in leaves {
                match place_of(leaf) {
                    Some(place) => open.push((place, path)),
                    None => known.push((self.source(leaf, scope), path)),
                }
            }
            return PlanStage::Listed { set: self.source(set, scope), known, open };
        }
        let width = width_of(set.ty().element().expect("a set"));
        let (mut known, mut open, mut open_bits, mut shift) = (Vec::new(), Vec::new(), 0, width);
        for (leaf, _) in leaves {
            shift -= width_of(leaf.ty());
            let mask = low_bits(width_of(leaf.ty()));
            match place_of(leaf) {
                Some(place) => {
                    open.push((place, shift, mask));
                    open_bits |= mask << shift;
                }
                None => known.push((self.node(leaf, scope), shift)),
            }
        }
        match codes {
            Some(codes) => PlanStage::Sorted { codes, known, open, open_bits },
            None => PlanStage::Codes { set: self.node(set, scope), width, known, open, open_bits },
        }
    }
}

/// Told of each solution, and answers whether to stop.
type SolutionVisitor<'v> = &'v mut dyn FnMut() -> CompiledResult<bool>;

impl EnumerationPlan {
    /// Whether `visit` stopped it.
    pub fn run(&self, frame: &Frame, visit: SolutionVisitor) -> CompiledResult<bool> {
        run(&self.0, frame, visit)
    }
}

fn part<'v>(value: &'v Value, path: &MapletPath) -> &'v Value {
    path.iter().fold(value, |pair, is_right| &pair.parts()[usize::from(*is_right)])
}

#[inline(always)]
fn known_bits(known: &[(CompiledTerm, u32)], frame: &Frame) -> CompiledResult<u64> {
    known.iter().try_fold(0, |bits, (part, shift)| Ok(bits | part.get(frame)? << shift))
}

#[inline(always)]
fn spread(code: u64, open: &[(Place, u32, u64)], frame: &Frame) {
    open.iter().for_each(|(place, shift, mask)| frame.word(place.at).set(code >> shift & mask));
}

fn run(stages: &[PlanStage], frame: &Frame, visit: SolutionVisitor) -> CompiledResult<bool> {
    for (index, stage) in stages.iter().enumerate() {
        let mut go_on = || frame.spend().and_then(|()| run(&stages[index + 1..], frame, visit));
        match stage {
            PlanStage::Test(test, wanted) => {
                if test.holds(frame)? == *wanted {
                    continue;
                }
            }
            PlanStage::Let(place, value) => {
                frame.store(place, value.get(frame)?);
                continue;
            }
            PlanStage::Between { place, lows, highs } => {
                let low =
                    lows.iter().try_fold(i64::MIN, |low, end| end.int(frame).map(|end| end.max(low)))?;
                let high =
                    highs.iter().try_fold(i64::MAX, |high, end| end.int(frame).map(|end| end.min(high)))?;
                if high.saturating_sub(low) > MOST_CANDIDATES as i64 {
                    return Err(NeedsEvaluator);
                }
                for value in low..=high {
                    frame.word(place.at).set(value.cast_unsigned());
                    if go_on()? {
                        return Ok(true);
                    }
                }
            }
            PlanStage::Codes { set, width, known, open, open_bits } => {
                let (wanted, low) = (known_bits(known, frame)?, u64::BITS - open_bits.leading_zeros());
                for code in frame.bits(set.get(frame)?, *width).row(wanted >> low, low) {
                    if code & !open_bits == wanted {
                        spread(code, open, frame);
                        if go_on()? {
                            return Ok(true);
                        }
                    }
                }
            }
            PlanStage::Sorted { codes, known, open, open_bits } => {
                let (wanted, low) = (known_bits(known, frame)?, u64::BITS - open_bits.leading_zeros());
                let row = &codes[codes.partition_point(|code| code >> low < wanted >> low)..];
                for code in row.iter().take_while(|code| *code >> low == wanted >> low) {
                    frame.spend()?;
                    if code & !open_bits == wanted {
                        spread(*code, open, frame);
                        if go_on()? {
                            return Ok(true);
                        }
                    }
                }
            }
            PlanStage::Listed { set, known, open } => {
                let nothing = Environment::default();
                let limits = Limits { fuel: 1_000_000, members: MOST_CANDIDATES, deadline: None };
                let mut evaluator = Evaluator::with_limits(&nothing, limits);
                let wanted = known.iter().map(|(leaf, path)| Ok((evaluator.force(&leaf(frame)?)?, path)));
                let wanted = wanted.collect::<CompiledResult<Vec<_>>>()?;
                for member in evaluator.list(&set(frame)?)?.iter() {
                    if wanted.iter().all(|(value, path)| part(member, path) == value) {
                        for (place, path) in open {
                            frame.put(place, part(member, path).clone().into())?;
                        }
                        if go_on()? {
                            return Ok(true);
                        }
                    }
                }
            }
        }
        return Ok(false);
    }
    visit()
}
