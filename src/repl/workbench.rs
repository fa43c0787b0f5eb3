//! The obligations, what is known of them, and keeping the work on them.

use std::collections::HashMap;

use indicatif::{ProgressBar, ProgressStyle};

use super::CommandResult;
use super::screen::{BAD, paint, say};
use crate::obligations::Selection;
use crate::proof::script::{Proof, ScriptContext, ScriptMode};
use crate::proof::{
    Edit, Library, Outcome, ProofEntry, ProofEntryKind, Prover, SaveError, Status, Subject, Task, goal_digest,
};
use crate::runtime::Interrupt;

/// An obligation. Lemmas come and go, so it is not known by its position.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct ObligationKey {
    pub subject: usize,
    pub id: String,
}

/// Work on an obligation.
pub struct OpenProof {
    pub proof: Proof,
    /// The entries that the next draft replaces.
    drafts: Vec<ProofEntry>,
    /// Those that a finished proof replaces too. What another REPL has saved since is not among them.
    earlier: Vec<ProofEntry>,
}

impl OpenProof {
    pub fn new(task: &Task, proof: Proof, resumed: Option<&ProofEntry>) -> OpenProof {
        OpenProof { proof, drafts: resumed.into_iter().cloned().collect(), earlier: task.scripts.clone() }
    }
}

pub struct Workbench {
    pub subjects: Vec<Subject>,
    pub prover: Prover,
    outcomes: HashMap<ObligationKey, Outcome>,
    pub attempts: HashMap<ObligationKey, OpenProof>,
}

impl Workbench {
    pub fn new(subjects: Vec<Subject>, prover: Prover) -> Self {
        Self { subjects, prover, outcomes: HashMap::new(), attempts: HashMap::new() }
    }

    /// Takes the components as they are now, and returns what has become of the `current` key.
    pub fn reload(
        &mut self,
        subjects: Vec<Subject>,
        current: Option<ObligationKey>,
    ) -> Option<ObligationKey> {
        let (mut moves, earlier) = (Vec::new(), std::mem::replace(&mut self.subjects, subjects));
        for Subject { path, library, .. } in earlier {
            let position = self.subjects.iter().position(|subject| subject.path == path);
            match position {
                Some(position) => self.subjects[position].inherit_proofs(library),
                None if library.is_saved() => {}
                None => say(format_args!("// {}\n{}", library.path.display(), library.file.text())),
            }
            moves.push(position);
        }
        self.outcomes.clear();
        self.attempts.clear();
        let moved = current.and_then(|key| Some(ObligationKey { subject: moves[key.subject]?, ..key }));
        moved.filter(|key| self.task(key).is_ok())
    }

    pub fn keys(&self) -> Vec<ObligationKey> {
        let of = |(subject, own): (usize, &Subject)| -> Vec<ObligationKey> {
            own.tasks.iter().map(|task| ObligationKey { subject, id: task.obligation.id.clone() }).collect()
        };
        self.subjects.iter().enumerate().flat_map(of).collect()
    }

    pub fn task(&self, key: &ObligationKey) -> CommandResult<&Task> {
        let found = self.subjects[key.subject].tasks.iter().find(|task| task.obligation.id == key.id);
        found.ok_or_else(|| format!("`{}` is no longer there", key.id))
    }

    pub fn context(&self, key: &ObligationKey, mode: ScriptMode) -> CommandResult<ScriptContext<'_>> {
        Ok(self.subjects[key.subject].context(self.task(key)?, mode))
    }

    /// Those that `[COMPONENT] ID` or a label stands for. `group.3`, as in Atelier B, is the third of its group.
    pub fn matching(&self, text: &str) -> CommandResult<Vec<ObligationKey>> {
        let is_component = |name: &str| self.subjects.iter().any(|subject| subject.name == name);
        let (component, id) = match text.split_once(' ').unwrap_or((text, "*")) {
            (name, id) if is_component(name) => (Some(name), id.trim()),
            _ => (None, text),
        };
        let numbered =
            id.rsplit_once('.').and_then(|(group, number)| Some((group, number.parse::<usize>().ok()?)));
        let numbered = numbered.filter(|_| !id.contains('/'));
        let admitted =
            |text: &str, admits: &dyn Fn(&Selection, &Task) -> bool| -> CommandResult<Vec<ObligationKey>> {
                let selection: Selection = text.parse().map_err(|error| format!("{error}"))?;
                let is_admitted = |key: &ObligationKey| {
                    component.is_none_or(|name| self.subjects[key.subject].name == name)
                        && self.task(key).is_ok_and(|task| admits(&selection, task))
                };
                Ok(self.keys().into_iter().filter(is_admitted).collect())
            };
        let mut keys = admitted(numbered.map_or(id, |(group, _)| group), &|own, task| {
            own.admits(task.index, &task.obligation)
        })?;
        if let Some((_, number)) = numbered {
            keys = keys.into_iter().skip(number.saturating_sub(1)).take(1).collect();
        }
        if keys.is_empty() {
            keys = admitted(id, &|own, task| own.admits_label(&task.obligation))?;
        }
        if keys.is_empty() { Err(format!("no obligation matches `{text}`")) } else { Ok(keys) }
    }

    pub fn outcome(&self, key: &ObligationKey) -> Option<&Outcome> {
        self.outcomes.get(key)
    }

    pub fn is_proved(&self, key: &ObligationKey) -> bool {
        self.outcome(key).is_some_and(|outcome| outcome.status == Status::Proved)
    }

    /// Those that were tried and are not proved.
    pub fn unproved(&self) -> Vec<ObligationKey> {
        self.keys().into_iter().filter(|key| self.outcome(key).is_some() && !self.is_proved(key)).collect()
    }

    /// Runs the scripts and the provers on those of `keys`, which are in order, that have not been tried.
    pub fn survey(&mut self, keys: &[ObligationKey]) -> CommandResult<()> {
        let keys: Vec<&ObligationKey> = keys.iter().filter(|key| self.outcome(key).is_none()).collect();
        let mut work = Vec::new();
        for own in keys.chunk_by(|one, other| one.subject == other.subject) {
            let tasks = own.iter().map(|key| self.task(key)).collect::<CommandResult<_>>()?;
            work.push((&self.subjects[own[0].subject], tasks));
        }
        let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {elapsed}").expect("a valid template");
        let bar = ProgressBar::new(keys.len() as u64).with_style(style);
        let outcomes = self.prover.outcomes(&work, |_, _| bar.inc(1));
        bar.finish_and_clear();
        let is_cut_short = Interrupt::is_raised();
        let settled = keys.into_iter().cloned().zip(outcomes);
        self.outcomes
            .extend(settled.filter(|(_, outcome)| !is_cut_short || outcome.status == Status::Proved));
        if is_cut_short { Err("interrupted".into()) } else { Ok(()) }
    }

    /// Saves the attempt as it stands: as a draft, or as a proof whose stored text is then replayed.
    pub fn keep(&mut self, key: &ObligationKey) -> CommandResult<()> {
        let (digest, was_proved) = (goal_digest(self.task(key)?.obligation.goal), self.is_proved(key));
        let attempt = self.attempts.get_mut(key).ok_or("no obligation is open")?;
        let (script, is_complete) = (attempt.proof.script(), attempt.proof.is_complete());
        let kind = if is_complete { ProofEntryKind::Proof } else { ProofEntryKind::Draft };
        let add = (!script.is_empty()).then(|| ProofEntry::new(kind, &key.id, Some(digest), script));
        // A proof is not given up for one that may only be assumed.
        let replaces = is_complete
            && (!was_proved
                || attempt.proof.conclude().map_err(|error| error.to_string())?.assumptions().is_empty());
        let mut remove = std::mem::take(&mut attempt.drafts);
        if replaces {
            remove.append(&mut attempt.earlier);
        }
        if is_complete { &mut attempt.earlier } else { &mut attempt.drafts }.extend(add.clone());
        self.save(key.subject, Edit { remove, add, before: None });
        if is_complete {
            self.outcomes.remove(key);
            self.reattach(key.subject, self.task(key)?.lemma.is_some());
            self.survey(std::slice::from_ref(key))?;
        }
        Ok(())
    }

    fn save(&mut self, subject: usize, edit: Edit) {
        let library = &mut self.subjects[subject].library;
        let was_saved = library.is_saved();
        if let Err(error) = library.save(edit) {
            warn_unsaved(library, &error, was_saved);
        }
    }

    /// Takes in the file's entries, and forgets the results that they may change.
    pub fn reattach(&mut self, subject: usize, lemmas_changed: bool) {
        self.subjects[subject].attach_proofs();
        self.outcomes.retain(|key, outcome| {
            let may_change = !outcome.lemmas.is_empty() || outcome.failed_step.is_some();
            key.subject != subject || !lemmas_changed || !may_change
        });
    }

    pub fn define(
        &mut self,
        subject: usize,
        name: &str,
        text: &str,
        before: Option<String>,
    ) -> CommandResult<Vec<ObligationKey>> {
        // A lemma is stored to mean the same whatever becomes of the model's definitions.
        let names = self.subjects[subject].names();
        let expanded = names.expand(text, |text| names.read_schema(text).is_ok());
        let text = &expanded.map_err(|errors| errors[0].message.clone())?;
        self.subjects[subject].read_lemma(name, text).map_err(|error| error.to_string())?;
        let add = ProofEntry::new(ProofEntryKind::Lemma, name, None, vec![text.to_string()]);
        let was_saved = self.subjects[subject].library.is_saved();
        let saved = self.subjects[subject].library.save_lemma(add, before);
        self.reattach(subject, true);
        let library = &self.subjects[subject].library;
        match &saved {
            Err(error @ SaveError::NameTaken(theirs)) if theirs.name == name => {
                let path = library.path.display();
                return Err(format!(
                    "cannot add to {path}: {error}; give yours another name: `define NAME: {text}`"
                ));
            }
            Err(error) => warn_unsaved(library, error, was_saved),
            Ok(()) => {}
        }
        let keys = self.keys_of_lemma(subject, name);
        self.survey(&keys)?;
        Ok(keys)
    }

    pub fn forget(&mut self, subject: usize, name: &str) -> CommandResult<()> {
        let keys = self.keys_of_lemma(subject, name);
        let mut remove = self.subjects[subject].library.file.entries();
        remove.retain(|entry| match entry.kind {
            ProofEntryKind::Lemma => entry.name == name,
            ProofEntryKind::Proof | ProofEntryKind::Draft => keys.iter().any(|key| key.id == entry.name),
            ProofEntryKind::Unknown => false,
        });
        if remove.is_empty() {
            return Err(format!("no lemma is called `{name}`"));
        }
        self.outcomes.retain(|key, _| !keys.contains(key));
        self.attempts.retain(|key, _| !keys.contains(key));
        self.save(subject, Edit { remove, ..Edit::default() });
        self.reattach(subject, true);
        Ok(())
    }

    /// The lemma that an obligation comes from.
    pub fn lemma_of(&self, key: &ObligationKey) -> Option<&'static str> {
        Some(self.subjects[key.subject].library.lemmas[self.task(key).ok()?.lemma?].name.as_str())
    }

    pub fn keys_of_lemma(&self, subject: usize, name: &str) -> Vec<ObligationKey> {
        self.keys()
            .into_iter()
            .filter(|key| key.subject == subject && self.lemma_of(key) == Some(name))
            .collect()
    }
}

/// A fault of the disk is told only when saving starts to fail.
fn warn_unsaved(library: &Library, error: &SaveError, was_saved: bool) {
    if was_saved || matches!(error, SaveError::NameTaken(_)) {
        say(format_args!("{} {}", paint(BAD, "warning:"), cannot_save(library, error)));
    }
}

pub fn cannot_save(library: &Library, error: &SaveError) -> String {
    let or_else = match error {
        SaveError::Io(_) => "",
        SaveError::NameTaken(_) => ", or `forget` yours and define it under another name",
    };
    format!("cannot save {}: {error}; try `save DIR`{or_else}", library.path.display())
}
