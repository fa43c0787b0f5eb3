//! What came of an obligation.

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::counterexample::{CounterexampleLine, lines};
use super::script::{Attempted, Proof};
use crate::kernel::Assumption;
use crate::logic::Term;
use crate::obligations::Obligation;
use crate::prover::{Counterexample, OpenReason};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Proved,
    Disproved,
    Open,
    /// It leans on something unproved.
    Assumed,
}

impl Status {
    pub fn word(self) -> &'static str {
        match self {
            Status::Proved => "proved",
            Status::Disproved => "disproved",
            Status::Open => "open",
            Status::Assumed => "assumed",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Outcome {
    pub status: Status,
    /// The engine that settled it, or `script` or `user_pass`.
    pub by: Option<String>,
    pub millis: u64,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub cached: bool,
    /// Why it is open.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The labels of hypotheses that suffice for the proof.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub used: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub counterexample: Vec<CounterexampleLine>,
    /// For a disproved invariant, if a search was made.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reachability: Option<Reachability>,
    /// The steps that settled it; none if the automatic provers did.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub script: Vec<String>,
    /// The user's lemmas that the script uses.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub lemmas: Vec<String>,
    /// Why it is only assumed: each is `admit GOAL` or `lemma NAME`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub assumes: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub failed_step: Option<FailedStep>,
}

/// What a short search of small instances found.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Reachability {
    /// The lines of a trace that breaks the conjunct.
    pub trace: Option<Vec<String>>,
    /// Those with which `animate` replays it.
    pub options: Vec<String>,
    pub states: usize,
}

/// Where a stored script stopped working.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FailedStep {
    /// In the proof file.
    pub line: usize,
    /// Absent if the script ended too soon.
    pub step: Option<String>,
    pub reason: String,
}

impl Outcome {
    fn new(status: Status, by: Option<&str>) -> Outcome {
        let by = by.map(str::to_string);
        Outcome {
            status,
            by,
            millis: 0,
            cached: false,
            reason: None,
            used: Vec::new(),
            counterexample: Vec::new(),
            reachability: None,
            script: Vec::new(),
            lemmas: Vec::new(),
            assumes: Vec::new(),
            failed_step: None,
        }
    }

    pub(super) fn proved(by: &str, used: &[Term], obligation: &Obligation) -> Outcome {
        let used: FxHashSet<_> = used.iter().collect();
        let mut seen = FxHashSet::default();
        let labels = obligation
            .hypotheses
            .iter()
            .filter(|hypothesis| used.contains(&hypothesis.term) && seen.insert(hypothesis.label));
        Outcome {
            used: labels.map(|hypothesis| hypothesis.label.to_string()).collect(),
            ..Outcome::new(Status::Proved, Some(by))
        }
    }

    /// Assumed if it uses any lemma: the caller knows which of them are proved.
    pub(super) fn of_proof(by: &str, proof: &Proof, obligation: &Obligation) -> Attempted<Outcome> {
        let theorem = proof.conclude()?;
        let mut outcome =
            Outcome { script: proof.script(), ..Outcome::proved(by, theorem.used(), obligation) };
        for assumption in theorem.assumptions() {
            outcome.status = Status::Assumed;
            match assumption {
                Assumption::Admitted(goal) => outcome.assumes.push(format!("admit {goal}")),
                Assumption::Lemma(name) => outcome.lemmas.push(name.to_string()),
            }
        }
        Ok(outcome)
    }

    pub fn open(reason: String) -> Outcome {
        Outcome { reason: Some(reason), ..Outcome::new(Status::Open, None) }
    }

    pub(super) fn stopped_by(obstacle: &OpenReason) -> Outcome {
        Outcome::open(match obstacle {
            OpenReason::OutOfTime => "out of time".to_string(),
            OpenReason::NoProofFound => "no proof and no counterexample found".to_string(),
            OpenReason::SolverFailed(why) => format!("the solver failed: {why}"),
        })
    }

    pub fn disproved(found: &Counterexample, obligation: &Obligation) -> Outcome {
        Outcome {
            counterexample: lines(found, obligation),
            ..Outcome::new(Status::Disproved, Some("counterexample"))
        }
    }

    /// The lines of the counterexample to show, and how many more there are.
    pub fn values(&self, are_all_wanted: bool) -> (Vec<&CounterexampleLine>, usize) {
        let shown: Vec<_> =
            self.counterexample.iter().filter(|line| are_all_wanted || !line.incidental).collect();
        let more = self.counterexample.len() - shown.len();
        (shown, more)
    }
}
