//! A subject's own lemmas and scripts, and which obligation each script is for.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::script::AtelierCommand;
use super::store::{self, SaveError, line_span};
use super::{Edit, LemmaError, ProofEntry, ProofEntryKind, ProofFile, Subject, Task, goal_digest};
use crate::atelier::{PassEntry, is_word_letter, read_user_pass, split_command};
use crate::kernel::Lemma;
use crate::logic::{Binder, Hypotheses, Term};
use crate::model::{Scope, read_plain_formula};
use crate::obligations::{Obligation, ObligationKind};
use crate::source::{self, Diagnostic, SourceFile, Span};

const LEMMA_GROUP: &str = "LEMMAS";

#[derive(Default)]
pub struct Library {
    pub path: PathBuf,
    pub file: ProofFile,
    /// Each may use those before it.
    pub lemmas: Vec<Lemma>,
    /// The obligation that each lemma holds, whether or not it is selected.
    pub(super) lemma_tasks: Vec<Task>,
    /// Scripts whose goal is no longer there as it was. An open goal of their group may try them.
    pub(super) orphans: Vec<ProofEntry>,
    pub(super) user_pass: Vec<PassEntry>,
    /// Edits that `file` has and the disk has not.
    unsaved: Vec<Edit>,
}

impl Library {
    /// On failure the edit is kept, and saved with the next.
    pub fn save(&mut self, edit: Edit) -> Result<(), SaveError> {
        self.file.apply(&edit);
        self.unsaved.push(edit);
        self.flush()
    }

    /// As [`Library::save`], but if the lemma's name is taken, the file's lemma has it here too.
    pub fn save_lemma(&mut self, lemma: ProofEntry, before: Option<String>) -> Result<(), SaveError> {
        let (name, earlier) = (lemma.name.clone(), self.file.clone());
        let saved = self.save(Edit { remove: Vec::new(), add: Some(lemma), before });
        if matches!(&saved, Err(SaveError::NameTaken(theirs)) if theirs.name == name) {
            self.unsaved.pop();
            self.file = earlier;
            // Whatever stays unsaved is tried again with the next edit.
            _ = self.flush();
        }
        saved
    }

    fn flush(&mut self) -> Result<(), SaveError> {
        self.file = store::save(&self.path, &self.unsaved)?;
        self.unsaved.clear();
        Ok(())
    }

    pub fn is_saved(&self) -> bool {
        self.unsaved.is_empty()
    }

    /// Moves to the file that `--proofs folder` would give, with all that this one holds.
    pub fn move_to(&mut self, source: &Path, folder: &Path) {
        let adding = |entry| Edit { add: Some(entry), ..Edit::default() };
        let known = self.file.entries().into_iter().filter(|entry| entry.kind != ProofEntryKind::Unknown);
        self.unsaved = known.map(adding).collect();
        self.path = store::proof_path(source, Some(folder));
    }

    pub(super) fn span(&self, line: usize) -> Span {
        line_span(&self.path, &self.file.text(), line)
    }
}

pub(super) fn group_of(id: &str) -> &str {
    id.split('/').next().unwrap_or_default()
}

impl Subject {
    /// Reads its proof file, from `folder` if given, and any `.pmm` beside it.
    pub fn read_proofs(&mut self, folder: Option<&Path>) -> Vec<Diagnostic> {
        self.library.path = store::proof_path(&self.path, folder);
        match store::load(&self.library.path) {
            Ok((file, text)) => {
                self.library.file = file;
                self.files.extend(text);
            }
            Err(error) => return vec![error],
        }
        let mut warnings = self.attach_proofs();
        warnings.extend(self.read_user_pass().unwrap_or_else(|warning| vec![warning]));
        warnings
    }

    /// Goes on with the proof file of an earlier reading, if that has moved or has work that is not saved.
    pub fn inherit_proofs(&mut self, earlier: Library) {
        if !earlier.is_saved() || earlier.path != self.library.path {
            self.library = Library { user_pass: std::mem::take(&mut self.library.user_pass), ..earlier };
            self.attach_proofs();
        }
    }

    /// Where a `.pmm` is looked for, in order.
    pub fn user_pass_paths(&self) -> impl Iterator<Item = PathBuf> + use<> {
        let beside = self.path.with_extension("pmm");
        // Atelier B keeps a `.pog` in `bdp/`, below the sources.
        let above = self.component.is_none().then(|| beside.with_file_name(format!("../{}.pmm", self.name)));
        [beside].into_iter().chain(above)
    }

    fn read_user_pass(&mut self) -> Result<Vec<Diagnostic>, Diagnostic> {
        let Some(path) = self.user_pass_paths().find(|path| path.is_file()) else {
            return Ok(Vec::new());
        };
        let text = source::read(&path).map(|decoded| decoded.text).map_err(|error| {
            Diagnostic::warning(&line_span(&path, "", 1), format!("cannot read this file: {error}"))
        })?;
        let file = SourceFile::new(path, text);
        self.files.push(Arc::clone(&file));
        self.library.user_pass = read_user_pass(&file)?;
        let mut reported = FxHashSet::default();
        let steps = self.library.user_pass.iter().flat_map(|entry| &entry.steps);
        let lacking = steps.filter_map(|(step, span)| {
            let (name, _) = split_command(step);
            let lack = match AtelierCommand::of_step(step) {
                Some(AtelierCommand::Ar) => {
                    "does not read the rules of a `.pmm`, so it skips each `ar`".to_string()
                }
                Some(_) => return None,
                None => format!("has no step `{name}`, and skips it wherever this file has it"),
            };
            reported.insert(name).then(|| Diagnostic::warning(span, format!("Tappet {lack}")))
        });
        Ok(self.unknown_groups().into_iter().chain(lacking).collect())
    }

    /// A warning for each `Operation(...)` of the `.pmm` that names no clause and no operation.
    fn unknown_groups(&self) -> Vec<Diagnostic> {
        let mut groups: FxHashSet<&str> =
            self.tasks.iter().map(|task| task.obligation.group.as_str()).collect();
        // An operation may have no obligation.
        for component in self.component.iter() {
            let local = component.local_operations.iter().map(|(specification, _)| specification);
            groups.extend(component.operations.iter().chain(local).map(|operation| operation.name.as_str()));
        }
        let mut reported = FxHashSet::default();
        let unknown =
            self.library.user_pass.iter().filter_map(|entry| entry.unknown_group(groups.iter().copied()));
        let warn = |(name, span): &(String, Span)| {
            let message = format!(
                "`{}` has no group of obligations `{name}`, so its entries are never tried",
                self.name
            );
            Diagnostic::warning(span, message)
        };
        unknown.filter(|(name, _)| reported.insert(name)).map(warn).collect()
    }

    /// Gives the tasks the scripts in the library's file, and makes a task of each lemma.
    pub fn attach_proofs(&mut self) -> Vec<Diagnostic> {
        let entries = self.library.file.entries();
        let of_kind = |kind| entries.iter().filter(move |entry| entry.kind == kind);
        let mut faults: Vec<(&ProofEntry, String)> = Vec::new();
        faults.extend(
            of_kind(ProofEntryKind::Unknown).map(|entry| (entry, "this entry is not understood".into())),
        );
        self.tasks.retain(|task| task.lemma.is_none());
        self.library.lemmas.clear();
        for entry in of_kind(ProofEntryKind::Lemma) {
            match self.read_lemma(&entry.name, &entry.body.join("\n")) {
                Ok(lemma) => self.add_lemma(lemma, &self.library.span(entry.line())),
                Err(why) => faults.push((entry, format!("this lemma cannot be used: {why}"))),
            }
        }
        let has_scripts = entries.iter().any(|entry| entry.kind != ProofEntryKind::Lemma);
        let digest =
            |task: &Task| if has_scripts { goal_digest(task.obligation.goal) } else { String::new() };
        let digests: Vec<String> = self.tasks.iter().map(digest).collect();
        self.library.orphans.clear();
        self.tasks.iter_mut().for_each(|task| task.scripts.clear());
        for kind in [ProofEntryKind::Proof, ProofEntryKind::Draft] {
            let scripts: Vec<&ProofEntry> = of_kind(kind).collect();
            for (entry, owner) in scripts.iter().zip(owners(&scripts, &self.tasks, &digests)) {
                match owner {
                    Some(index) => self.tasks[index].scripts.push((*entry).clone()),
                    None => faults.push((entry, "no obligation has this script's id or goal".into())),
                }
                if kind == ProofEntryKind::Proof
                    && owner.is_none_or(|index| entry.digest.as_ref() != Some(&digests[index]))
                {
                    self.library.orphans.push((*entry).clone());
                }
            }
        }
        self.library.lemma_tasks =
            self.tasks.iter().filter(|task| task.states_lemma().is_some()).cloned().collect();
        let warn =
            |(entry, why): (&ProofEntry, String)| Diagnostic::warning(&self.library.span(entry.line()), why);
        faults.into_iter().map(warn).collect()
    }

    /// The statement is closed over its free names. If the model has them all, they have its types.
    pub fn read_lemma(&self, name: &str, text: &str) -> Result<Lemma, LemmaError> {
        if !name.starts_with(char::is_alphabetic) || !name.chars().all(is_word_letter) {
            return Err(LemmaError::InvalidName(name.into()));
        }
        if self.library.lemmas.iter().any(|lemma| lemma.name.as_str() == name) {
            return Err(LemmaError::NameTaken(name.into()));
        }
        let statement = read_plain_formula(text, self.names()).or_else(|errors| {
            let schema = self.names().read_schema(text).map_err(LemmaError::Unreadable)?;
            // The model's sets and their elements must not turn into variables.
            let is_given = |name| self.names().get(name).is_some_and(|term: Term| term.as_var().is_none());
            match schema.free_vars().iter().any(|var| is_given(var.name)) {
                true => Err(LemmaError::UnboundVariables(errors)),
                false => Ok(schema),
            }
        })?;
        let free = statement.free_vars();
        if !statement.is_predicate() || free.iter().any(|var| var.term().is_predicate()) {
            return Err(LemmaError::NotFirstOrderPredicate(statement));
        }
        let (bound, body) = statement.as_bound(Binder::ForAll).unwrap_or((&[], statement));
        Ok(Lemma { name: name.into(), statement: Term::for_all(&[&free, bound].concat(), body) })
    }

    fn add_lemma(&mut self, lemma: Lemma, span: &Span) {
        let defined =
            Some(lemma.statement.well_defined()).filter(|condition| *condition != Term::truth(true));
        let goals = defined
            .map(|goal| (ObligationKind::WellDefined, goal))
            .into_iter()
            .chain([(ObligationKind::Assertion, lemma.statement)]);
        for (kind, goal) in goals {
            let obligation = Obligation {
                id: format!("{LEMMA_GROUP}/{}/{}", lemma.name, kind.code()),
                group: LEMMA_GROUP.into(),
                kind,
                span: span.clone(),
                hypotheses: Hypotheses::default(),
                goal,
                observations: Arc::new([]),
                context: 0,
            };
            let task = Task::new(self.tasks.len() + 1, obligation, None);
            self.tasks.push(Task { lemma: Some(self.library.lemmas.len()), ..task });
        }
        self.library.lemmas.push(lemma);
    }

    /// The names that a formula may use in any of its proofs.
    pub fn names(&self) -> &Scope {
        self.names.get_or_init(|| {
            let mut scope = Scope::new(&self.settings);
            match &self.component {
                Some(component) => scope.add_component(component),
                None => scope.add_terms(
                    self.tasks
                        .iter()
                        .flat_map(|task| task.obligation.hypotheses.terms().chain([task.obligation.goal])),
                ),
            }
            scope
        })
    }
}

/// The position of the task that each script is for. The goal counts for more than the id.
fn owners(scripts: &[&ProofEntry], tasks: &[Task], digests: &[String]) -> Vec<Option<usize>> {
    /// What must agree, out of an id, a group and the digest of a goal.
    type Likeness = for<'a> fn([&'a str; 3]) -> [&'a str; 2];
    let likenesses: [Likeness; 4] = [
        |[id, _, goal]| [id, goal],
        |[_, group, goal]| [group, goal],
        |[id, _, _]| [id, ""],
        |[_, _, goal]| ["", goal],
    ];
    let mut owners = vec![None; scripts.len()];
    for (round, likeness) in likenesses.into_iter().enumerate() {
        if !owners.contains(&None) {
            break;
        }
        let taken: FxHashSet<usize> = owners.iter().flatten().copied().collect();
        let mut free = FxHashMap::<_, Vec<usize>>::default();
        for (index, task) in tasks.iter().enumerate().rev().filter(|(index, _)| !taken.contains(index)) {
            let key = likeness([&task.obligation.id, &task.obligation.group, &digests[index]]);
            free.entry(key).or_default().push(index);
        }
        for (owner, entry) in owners.iter_mut().zip(scripts).filter(|(owner, _)| owner.is_none()) {
            let key =
                likeness([&entry.name, group_of(&entry.name), entry.digest.as_deref().unwrap_or_default()]);
            // Only scripts that fit exactly may share a task.
            *owner = free
                .get_mut(&key)
                .and_then(|fits| if round == 0 { fits.last().copied() } else { fits.pop() });
        }
    }
    owners
}
