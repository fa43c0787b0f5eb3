//! A component or `.pog` file with its obligations, and the choice of some of them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::atelier::read_pog;
use crate::model::{Component, Settings};
use crate::obligations::{Obligation, Selection, generate};
use crate::source::{self, Diagnostic, SourceFile};

pub struct Subject {
    pub name: String,
    pub path: PathBuf,
    /// Absent for a `.pog` file.
    pub component: Option<Arc<Component>>,
    pub tasks: Vec<Task>,
}

pub struct Task {
    /// Its place among all the subject's obligations, from 1.
    pub index: usize,
    pub obligation: Obligation,
    /// A part of an imported goal that could not be read, which rules out a counterexample.
    pub unread: Option<String>,
}

fn numbered(goals: impl Iterator<Item = (Obligation, Option<String>)>) -> Vec<Task> {
    goals.zip(1..).map(|((obligation, unread), index)| Task { index, obligation, unread }).collect()
}

impl Subject {
    pub fn of_component(component: &Arc<Component>, settings: &Settings) -> Subject {
        Subject {
            name: component.name.to_string(),
            path: component.span.file.path().to_path_buf(),
            component: Some(Arc::clone(component)),
            tasks: numbered(generate(component, settings).into_iter().map(|obligation| (obligation, None))),
        }
    }

    pub fn of_pog(path: &Path, settings: &Settings) -> Result<Subject, Diagnostic> {
        let decoded = source::read(path)
            .map_err(|error| Diagnostic::unlocated(format!("cannot read {}: {error}", path.display())))?;
        let goals = read_pog(&SourceFile::new(path, decoded.text), settings)?;
        Ok(Subject {
            name: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            path: path.to_path_buf(),
            component: None,
            tasks: numbered(goals.into_iter().map(|goal| (goal.obligation, goal.unread))),
        })
    }

    /// Keeps the tasks that some item admits. An item that admits none is an error, lest a slip pass for a proof.
    pub fn select(subjects: &mut [Subject], items: &[Selection]) -> Result<(), Diagnostic> {
        let admits = |item: &Selection, task: &Task| item.admits(task.index, &task.obligation);
        let is_idle = |item: &&Selection| {
            !subjects.iter().flat_map(|subject| &subject.tasks).any(|task| admits(item, task))
        };
        if let Some(idle) = items.iter().find(is_idle) {
            let error = Diagnostic::unlocated(format!("no obligation matches `{idle}`"));
            return Err(error.with_help("`tappet obligations` lists their ids and indexes"));
        }
        for subject in subjects.iter_mut().filter(|_| !items.is_empty()) {
            subject.tasks.retain(|task| items.iter().any(|item| admits(item, task)));
        }
        Ok(())
    }
}
