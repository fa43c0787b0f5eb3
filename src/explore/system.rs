//! A model, compiled: the variables of its state, its steps and its checks.

use std::sync::{Arc, Mutex};

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::action::Check;
use super::compiled::{Compiler, Frame, Place, PlaceMap};
use super::operation::CompiledOperation;
use super::packing::Packer;
use super::translate::Translator;
use super::{Constants, FaultKind, FiniteModel};
use crate::logic::{Symbol, Term, Var};
use crate::model::{Component, Conjunct, Operation};
use crate::obligations::structure::{any_link, levels};
use crate::runtime::Deadline;
use crate::source::{SourceFile, Span};

/// A bit set has at most 2^18 bits, since each use of one passes over all its words.
const WIDEST_SET: u32 = 18;

/// One variable of the state.
pub(super) struct StateVariable {
    pub var: Var,
    pub place: Place,
}

pub(super) struct RefinementLevel<'m> {
    pub component: &'m Component,
    /// The machines whose state it has, in the order in which they are initialised, and then itself.
    pub parts: Vec<&'m Component>,
    /// A variable that the level below keeps shares its slot.
    pub slots: IndexMap<Var, usize>,
    /// The conjuncts of its invariant that speak of variables which it has dropped.
    pub gluing: Vec<Conjunct>,
}

pub(super) struct StateLayout<'m> {
    /// The explored component first.
    pub levels: Vec<RefinementLevel<'m>>,
    pub slots: Vec<StateVariable>,
    /// The constants that differ between set-ups.
    varying: FxHashMap<Var, Place>,
}

/// What an abstraction sees is not its to choose, so a refinement has it too, whether it names it or not.
fn parts(component: &Component) -> Vec<&Component> {
    let own = component.reach(any_link);
    let seen_above = component.seen_above().into_iter().flat_map(|seen| seen.instance.reach(any_link));
    let unnamed: Vec<_> = seen_above.collect();
    let is_needed =
        unnamed.iter().any(|part| part.has_state() && own.iter().all(|other| other.name != part.name));
    if is_needed { [unnamed, own].concat() } else { own }
}

impl<'m> StateLayout<'m> {
    fn new(root: &'m Component, varying: FxHashMap<Var, Place>, compiler: &mut Compiler) -> Self {
        let mut layout = StateLayout { levels: Vec::new(), slots: Vec::new(), varying };
        for component in levels(root) {
            let mut slots = IndexMap::new();
            let parts = parts(component);
            for var in parts
                .iter()
                .flat_map(|part| &part.variables)
                .map(|declared| declared.var)
                .collect::<IndexSet<_>>()
            {
                let kept = layout.levels.last().and_then(|below| below.slots.get(&var).copied());
                slots.insert(var, kept.unwrap_or(layout.slots.len()));
                layout.slots.extend(
                    kept.is_none().then(|| StateVariable {
                        var,
                        place: Place { stable: true, ..compiler.place(var.ty) },
                    }),
                );
            }
            if let Some(below) = layout.levels.last_mut() {
                let is_dropped = |var: &Var| slots.contains_key(var) && !below.slots.contains_key(var);
                below.gluing = below
                    .component
                    .invariant
                    .iter()
                    .filter(|one| one.term.free_vars().iter().any(is_dropped))
                    .cloned()
                    .collect();
            }
            layout.levels.push(RefinementLevel { component, parts, slots, gluing: Vec::new() });
        }
        layout
    }

    /// Where each slot's value is in the current state.
    pub fn places(&self) -> Vec<Place> {
        self.slots.iter().map(|slot| slot.place).collect()
    }

    /// What the level at `depth` can name, given where each slot's value is.
    pub fn scope(&self, depth: usize, places: &[Place]) -> PlaceMap {
        let mut globals = self.varying.clone();
        for (var, slot) in self.levels.get(depth + 1).iter().flat_map(|above| &above.slots) {
            globals.insert(Var::new(format!("{}$0", var.name).as_str(), var.ty), places[*slot]);
            globals.insert(*var, places[*slot]);
        }
        globals.extend(self.levels[depth].slots.iter().map(|(var, slot)| (*var, places[*slot])));
        PlaceMap { globals, ..PlaceMap::default() }
    }

    /// Every variable of every level, in the current state.
    pub fn whole_scope(&self) -> PlaceMap {
        let mut globals = self.varying.clone();
        globals.extend(self.slots.iter().rev().map(|slot| (slot.var, slot.place)));
        PlaceMap { globals, ..PlaceMap::default() }
    }
}

/// The bit that stands for a slot in a set of changed variables. Slots may share one.
pub(super) fn slot_bit(slot: usize) -> u64 {
    1 << (slot % 64)
}

pub struct System {
    pub model: FiniteModel,
    pub constants: Constants,
    /// The open constants that have more than one value, each with its position in a set-up.
    pub(super) varying: Vec<(StateVariable, usize)>,
    /// The component's own variables, then those that only its abstractions have.
    pub(super) slots: Vec<StateVariable>,
    pub(super) concrete: usize,
    pub(super) initialisation: CompiledOperation,
    pub(super) operations: Vec<CompiledOperation>,
    /// The same operations for given arguments, if the system is to be animated.
    pub(super) called: Vec<CompiledOperation>,
    /// Invariants, then assertions, each with the slots that it reads.
    pub(super) checks: Vec<(Check, u64)>,
    pub(super) questions: Vec<Check>,
    pub(super) packer: Packer,
    pub(super) frame: Mutex<Frame>,
}

impl System {
    /// `questions` are predicates that a search is to evaluate in every state.
    pub fn new(model: FiniteModel, questions: &[Term], is_animated: bool, deadline: Deadline) -> System {
        let mut constants = Constants::of(&model, false, deadline);
        let mut compiler = Compiler::new(constants.fixed.clone(), WIDEST_SET);
        compiler.frame.deadline = Some(deadline);
        let mut varying = Vec::new();
        for (index, var) in constants.open.iter().enumerate() {
            match constants.setups.split_first() {
                Some((first, rest)) if rest.iter().all(|row| row[index] == first[index]) => {
                    compiler.constants.bind(*var, first[index].clone());
                }
                _ => varying.push((
                    StateVariable { var: *var, place: Place { stable: true, ..compiler.place(var.ty) } },
                    index,
                )),
            }
        }
        constants.fixed = compiler.constants.clone();
        let root = Arc::clone(&model.root);
        let layout = StateLayout::new(
            &root,
            varying.iter().map(|(slot, _)| (slot.var, slot.place)).collect(),
            &mut compiler,
        );
        let local_operations = root.project().iter().flat_map(|part| part.local_operations.clone()).collect();
        let mut translator = Translator { compiler, local_operations, targets: FxHashMap::default() };

        let versions = versions(&root);
        let mut steps = |given| {
            let mut steps: Vec<CompiledOperation> =
                versions.iter().map(|chain| translator.operation(&layout, chain, given)).collect();
            let seen = model.seen_operations().into_iter();
            steps.extend(
                seen.map(|(name, operation)| translator.seen_operation(&layout, name, operation, given)),
            );
            steps
        };
        let (operations, called) = (steps(false), if is_animated { steps(true) } else { Vec::new() });
        let question = |term: &Term| {
            let file = SourceFile::new("<question>", term.to_string());
            let conjunct =
                Conjunct { label: None, term: *term, span: Span::new(&file, 0, file.text().len()) };
            translator.check(FaultKind::Question, &conjunct, &layout.whole_scope())
        };
        let questions = questions.iter().map(question).collect();
        let (checks, initialisation) = (checks(&layout, &mut translator), translator.initialisation(&layout));
        System {
            concrete: layout.levels[0].slots.len(),
            slots: layout.slots,
            packer: Packer::default(),
            frame: Mutex::new(translator.compiler.frame),
            model,
            constants,
            varying,
            initialisation,
            operations,
            called,
            checks,
            questions,
        }
    }
}

impl System {
    /// The constants, and the variables and results so far, whose values are too large to list and not shown to be well defined.
    pub fn assumed(&self) -> Vec<Var> {
        let results = self.operations.iter().flat_map(|step| &step.results).map(|(var, _)| *var);
        let variables: IndexSet<Var> = self.slots.iter().map(|slot| slot.var).chain(results).collect();
        let unverified = variables.into_iter().filter(|var| self.packer.has_unverified(var.ty));
        self.constants.on_demand.iter().copied().chain(unverified).collect()
    }

    /// Without an operation, the initialisation.
    pub(super) fn step(&self, operation: Option<u32>) -> &CompiledOperation {
        operation.map_or(&self.initialisation, |index| &self.operations[index as usize])
    }
}

impl FiniteModel {
    /// In the order in which a system numbers them.
    pub fn operations(&self) -> Vec<Symbol> {
        versions(&self.root)
            .iter()
            .map(|chain| chain[0].name)
            .chain(self.seen_operations().into_keys())
            .collect()
    }
}

/// For each operation, its text at each level: the level's own, or else the one that it inherits.
fn versions(root: &Component) -> Vec<Vec<&Arc<Operation>>> {
    let mut found = IndexMap::<Symbol, Vec<&Arc<Operation>>>::new();
    for level in levels(root).into_iter().rev() {
        found.values_mut().for_each(|chain| chain.insert(0, chain[0]));
        for operation in &level.operations {
            found.entry(operation.name).or_insert_with(|| vec![operation])[0] = operation;
        }
    }
    found.into_values().collect()
}

fn checks(layout: &StateLayout, translator: &mut Translator) -> Vec<(Check, u64)> {
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    let places = layout.places();
    for kind in [FaultKind::Invariant, FaultKind::Assertion] {
        for (depth, level) in layout.levels.iter().enumerate().rev() {
            let scope = layout.scope(depth, &places);
            let clauses = level.parts.iter();
            for conjunct in clauses.flat_map(|part| {
                if kind == FaultKind::Invariant { &part.invariant } else { &part.assertions }
            }) {
                let read = conjunct.term.free_vars().into_iter().filter_map(|var| scope.get(var));
                let reads = read
                    .filter_map(|place| places.iter().position(|own| *own == place))
                    .fold(0, |all, slot| all | slot_bit(slot));
                if !level.gluing.iter().any(|gluing| gluing.term == conjunct.term)
                    && seen.insert((conjunct.term, reads))
                {
                    found.push((translator.check(kind, conjunct, &scope), reads));
                }
            }
        }
    }
    found
}
