//! A component or `.pog` file with its obligations, and the choice of some of them.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::script::{ScriptContext, ScriptMode};
use super::{CounterexampleData, Library, ProofEntry};
use crate::atelier::read_pog;
use crate::kernel::Sequent;
use crate::logic::{Term, Var};
use crate::model::{Component, Scope, Settings};
use crate::obligations::{Obligation, ObligationKind, Selection, ValueRole, generate};
use crate::source::{self, Diagnostic, SourceFile};

pub struct Subject {
    pub name: String,
    pub path: PathBuf,
    /// Absent for a `.pog` file.
    pub component: Option<Arc<Component>>,
    /// The model's obligations, then those of the library's lemmas.
    pub tasks: Vec<Task>,
    /// The well-definedness obligations by group, whether or not they are among the tasks.
    pub(super) well_definedness: FxHashMap<String, Vec<Task>>,
    /// How many tasks a selection or a shard has taken out.
    pub left_out: usize,
    pub library: Library,
    /// Where counterexamples are looked for first.
    pub layout: Option<CounterexampleData>,
    /// The `.pog`, proof and `.pmm` files that it has read, as they were then.
    pub files: Vec<Arc<SourceFile>>,
    pub settings: Settings,
    pub(super) names: OnceLock<Scope>,
}

#[derive(Clone)]
pub struct Task {
    /// Its place among all the subject's obligations, from 1.
    pub index: usize,
    pub obligation: Obligation,
    /// A part of an imported goal that could not be read, which rules out a counterexample.
    pub unread: Option<String>,
    /// Its stored proofs and drafts.
    pub scripts: Vec<ProofEntry>,
    /// The position of the user's lemma that it comes from.
    pub lemma: Option<usize>,
}

impl Task {
    pub(super) fn new(index: usize, obligation: Obligation, unread: Option<String>) -> Task {
        Task { index, obligation, unread, scripts: Vec::new(), lemma: None }
    }

    pub fn sequent(&self) -> Sequent {
        Sequent::new(&self.obligation.hypotheses, self.obligation.goal)
    }

    /// The lemma whose statement is the goal.
    pub fn states_lemma(&self) -> Option<usize> {
        self.lemma.filter(|_| self.obligation.kind == ObligationKind::Assertion)
    }
}

fn numbered(goals: impl Iterator<Item = (Obligation, Option<String>)>) -> Vec<Task> {
    goals.zip(1..).map(|((obligation, unread), index)| Task::new(index, obligation, unread)).collect()
}

impl Subject {
    pub fn of_component(component: &Arc<Component>, settings: &Settings) -> Subject {
        let tasks = numbered(generate(component, settings).into_iter().map(|obligation| (obligation, None)));
        let mut well_definedness = FxHashMap::<_, Vec<Task>>::default();
        for task in tasks.iter().filter(|task| task.obligation.kind == ObligationKind::WellDefined) {
            well_definedness.entry(task.obligation.group.clone()).or_default().push(task.clone());
        }
        Subject {
            name: component.name.to_string(),
            path: component.span.file.path().to_path_buf(),
            component: Some(Arc::clone(component)),
            tasks,
            well_definedness,
            left_out: 0,
            library: Library::default(),
            layout: None,
            files: Vec::new(),
            settings: settings.clone(),
            names: OnceLock::new(),
        }
    }

    pub fn of_pog(path: &Path, settings: &Settings) -> Result<Subject, Diagnostic> {
        let decoded = source::read(path)
            .map_err(|error| Diagnostic::unlocated(format!("cannot read {}: {error}", path.display())))?;
        let file = SourceFile::new(path, decoded.text);
        let goals = read_pog(&file, settings)?;
        Ok(Subject {
            name: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            path: path.to_path_buf(),
            component: None,
            tasks: numbered(goals.into_iter().map(|goal| (goal.obligation, goal.unread))),
            well_definedness: FxHashMap::default(),
            left_out: 0,
            library: Library::default(),
            layout: None,
            files: vec![file],
            settings: settings.clone(),
            names: OnceLock::new(),
        })
    }

    /// For showing only: a goal of `task` with the definitions that its source has.
    pub fn folded(&self, task: &Task, goal: Term) -> Term {
        if self.component.is_some() { self.names().fold(goal, task.obligation.span.text()) } else { goal }
    }

    /// For showing beside a counterexample: the goal, folded, with the plain names of a loop's variables where those are free.
    pub fn shown_goal(&self, task: &Task) -> Term {
        let Obligation { goal, observations, .. } = &task.obligation;
        let at_head = observations.iter().filter(|one| one.role == ValueRole::LoopHead);
        let latest: FxHashMap<_, _> = at_head.map(|one| (one.name, one.value)).collect();
        let names: Vec<_> = goal.free_vars().iter().map(|var| var.name).collect();
        let plain = latest.into_iter().filter(|(name, _)| !names.contains(name));
        self.folded(
            task,
            goal.substitute(
                plain.filter_map(|(name, value)| Some((value.as_var()?, Var::new(name, value.ty()).term()))),
            ),
        )
    }

    /// What the steps of a proof of `task` may use. A lemma's may use only the lemmas before it.
    pub fn context(&self, task: &Task, mode: ScriptMode) -> ScriptContext<'_> {
        let lemmas = &self.library.lemmas;
        ScriptContext {
            names: self.names(),
            lemmas: &lemmas[..task.lemma.unwrap_or(lemmas.len())],
            mode,
            deadline: None,
        }
    }

    /// Keeps the tasks that some item admits. An item that admits none is an error, lest a slip pass for a proof.
    pub fn select(subjects: &mut [Subject], items: &[Selection]) -> Result<(), Diagnostic> {
        let tasks = || subjects.iter().flat_map(|subject| &subject.tasks);
        let is_label = |item: &Selection| !tasks().any(|task| item.admits(task.index, &task.obligation));
        let items: Vec<(&Selection, bool)> = items.iter().map(|item| (item, is_label(item))).collect();
        let admits = |&(item, is_label): &(&Selection, bool), task: &Task| match is_label {
            true => item.admits_label(&task.obligation),
            false => item.admits(task.index, &task.obligation),
        };
        if let Some((idle, _)) = items.iter().find(|item| !tasks().any(|task| admits(item, task))) {
            let error = Diagnostic::unlocated(format!("no obligation matches `{idle}`"));
            return Err(error.with_help("`tappet obligations` lists their ids and indexes"));
        }
        for subject in subjects.iter_mut().filter(|_| !items.is_empty()) {
            subject.keep(|task| items.iter().any(|item| admits(item, task)));
        }
        Ok(())
    }

    pub(super) fn keep(&mut self, is_wanted: impl FnMut(&Task) -> bool) {
        let before = self.tasks.len();
        self.tasks.retain(is_wanted);
        self.left_out += before - self.tasks.len();
    }
}
