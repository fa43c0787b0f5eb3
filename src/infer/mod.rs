//! Finding the conjuncts that an invariant lacks, or a trace that breaks it. `docs/inferring.md` has the method.

mod clause;
mod edit;
mod gluing;
mod idiom;
mod instances;
mod language;
mod learn;
mod linear;
mod names;
mod proofs;
mod proposal;
mod reachable;
mod rules;
mod samples;
mod separate;
mod site;
mod state;
mod table;
mod variations;
mod vocabulary;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

pub use edit::{Insertion, with_insertions};
pub use instances::Violation;
use instances::{Findings, Instances, Purpose, Scale};
use language::Shape;
use learn::Learner;
pub use proposal::{Addition, Proposal};
pub use reachable::note_reachability;
use rules::Rules;
use samples::Samples;
use site::Site;

use crate::model::{Component, DataInput, Settings};
use crate::proof::{Prover, Status};
use crate::runtime::{Deadline, Interrupt, in_parallel};

pub struct Request<'a> {
    pub component: &'a Arc<Component>,
    pub settings: &'a Settings,
    /// A layout to take samples on.
    pub data: Option<&'a DataInput>,
    pub proofs: Option<&'a Path>,
    pub prover: &'a Prover,
    pub deadline: Deadline,
    /// Is told what is being done.
    pub progress: &'a (dyn Fn(String) + Sync),
}

pub enum Answer {
    /// Every obligation is proved.
    Safe(Proposal),
    Unsafe(Violation),
    /// The additions are preserved, but some obligation is not proved.
    Unknown(Proposal),
}

/// Each stage searches larger instances, and then tries larger clauses.
struct Stage {
    /// The size of the deferred sets, and MAXINT.
    instances: &'static [(usize, i64)],
    most_states: usize,
    /// A backstop, for each instance.
    seconds: u64,
    shape: Shape,
}

const PLAIN: Shape = Shape { variables: 2, literals: 3, is_rich: false, is_focused: false };

const STAGES: [Stage; 5] = [
    Stage {
        instances: &[(3, 5), (3, 2), (2, 7), (2, 3), (1, 4)],
        most_states: 20_000,
        seconds: 2,
        shape: PLAIN,
    },
    Stage {
        instances: &[(2, 5), (3, 3)],
        most_states: 100_000,
        seconds: 3,
        shape: Shape { variables: 3, literals: 4, is_focused: true, ..PLAIN },
    },
    Stage {
        instances: &[(4, 3), (2, 12)],
        most_states: 200_000,
        seconds: 3,
        shape: Shape { variables: 4, literals: 5, ..PLAIN },
    },
    Stage {
        instances: &[(4, 5), (3, 9)],
        most_states: 300_000,
        seconds: 4,
        shape: Shape { is_rich: true, is_focused: true, ..PLAIN },
    },
    Stage {
        instances: &[(5, 4), (2, 40)],
        most_states: 1_000_000,
        seconds: 8,
        shape: Shape { variables: 5, literals: 6, is_rich: true, ..PLAIN },
    },
];

/// How many candidates the first stage may drop. When many are, the shape is likely to be too small.
const PATIENCE: usize = 20;

pub fn infer(request: &Request) -> Answer {
    (request.progress)("proving".into());
    let hasty = Prover {
        timeout: request.prover.timeout.min(Duration::from_secs(1)),
        cache: None,
        ..*request.prover
    };
    let deadline = request.deadline.within(request.deadline.remaining() / 3);
    let start = Proposal::empty(&Request { prover: &hasty, deadline, ..*request });
    if start.results.outcomes.iter().all(|outcome| outcome.status == Status::Proved) {
        return if start.is_proved() { Answer::Safe(start) } else { Answer::Unknown(start) };
    }
    // The rest of the time is for trimming and checking what was found.
    let deadline = request.deadline.within(request.deadline.remaining() * 4 / 5);
    let instances =
        Instances { component: request.component, settings: request.settings, data: request.data };
    let mut findings = match search(request, &instances, &STAGES[0], deadline) {
        Ok(findings) => findings,
        Err(violation) => return Answer::Unsafe(*violation),
    };
    let sites =
        Site::all_of(request.component, &Vec::from_iter(findings.iter().flat_map(|found| &found.samples)));
    let proved = start.results.results().filter(|(_, outcome)| outcome.status == Status::Proved);
    let rules = Rules::new(
        request.component,
        &sites,
        request.settings,
        &proved.map(|(task, _)| &task.obligation.id[..]).collect(),
    );
    let mut learner = Learner::new(&sites, &rules, Samples::new(&sites, &instances), request.prover.jobs);
    let mut is_unwritable = false;
    for (index, stage) in STAGES.iter().enumerate().take_while(|_| !deadline.has_passed()) {
        if index > 0 {
            findings = match search(request, &instances, stage, deadline.within(deadline.remaining() / 2)) {
                Ok(findings) => findings,
                Err(violation) => return Answer::Unsafe(*violation),
            };
        }
        findings.iter().for_each(|found| learner.samples.add(found));
        let Shape { variables, literals, .. } = stage.shape;
        let progress = |learner: &Learner| {
            let (kept, tried) = (learner.candidates.len(), learner.tried);
            (request.progress)(format!(
                "clauses of {literals} literals and {variables} variables: {kept} kept of {tried} tried"
            ));
        };
        let is_last = index + 1 == STAGES.len();
        let share = if is_last { deadline } else { deadline.within(deadline.remaining() * 2 / 5) };
        if learner.learn(stage.shape, if is_last { usize::MAX } else { PATIENCE << index }, share, &progress)
        {
            (request.progress)("leaving out what is not needed".into());
            let found = learner.proofs.minimal(learner.candidates.clone(), deadline);
            let found: Vec<_> = found.into_iter().map(|(candidate, goal)| (candidate, Some(goal))).collect();
            (request.progress)("checking".into());
            let mut proposals = [false, true]
                .into_iter()
                .filter_map(|is_plain| Proposal::of(request, &sites, &rules, &found, is_plain))
                .peekable();
            is_unwritable = proposals.peek().is_none();
            match proposals.find(Proposal::is_proved) {
                Some(proposal) => return Answer::Safe(proposal),
                None => break,
            }
        }
    }
    let obstacle = match () {
        () if Interrupt::is_raised() => "The search was interrupted.",
        () if is_unwritable => {
            "Conjuncts were found, but the text cannot take them, as when a loop stands in a definition or a name is hidden."
        }
        () if learner.samples.states.iter().all(Vec::is_empty) => {
            "No state of a small instance was found to learn from. `--data` gives it sets and constants."
        }
        () if deadline.has_passed() => "The time ran out. `--timeout` gives more.",
        () => "No conjuncts of the shapes that Tappet tries are enough.",
    };
    if instances.leaves_abstract_state_open() {
        (request.progress)("trying equations between the two levels".into());
        let deadline = request.deadline.within(request.deadline.remaining() / 2);
        if let Some(proposal) =
            gluing::guessed(&Request { prover: &hasty, deadline, ..*request }, &sites, &rules)
        {
            return Answer::Safe(proposal);
        }
    }
    (request.progress)("proving what was found".into());
    let share = request.deadline.within(request.deadline.remaining() / 2);
    let found: Vec<_> = learner
        .proofs
        .invariant(learner.candidates.clone(), share)
        .into_iter()
        .map(|one| (one, None))
        .collect();
    let partial = (!found.is_empty())
        .then(|| Proposal::of(&Request { prover: &hasty, ..*request }, &sites, &rules, &found, false));
    match partial.flatten().filter(Proposal::has_invariant_additions) {
        Some(proposal) if proposal.is_proved() => Answer::Safe(proposal),
        partial => Answer::Unknown(Proposal { obstacle: Some(obstacle), ..partial.unwrap_or(start) }),
    }
}

/// The samples of a stage's instances, or else the shortest trace to a fault in any of them.
fn search(
    request: &Request,
    instances: &Instances,
    stage: &Stage,
    deadline: Deadline,
) -> Result<Vec<Findings>, Box<Violation>> {
    let search = |pairs: &[(usize, i64)]| {
        let scales = instances.distinct(pairs.iter().map(|&(set_size, maxint)| Scale {
            set_size,
            maxint,
            most_states: stage.most_states,
        }));
        let jobs = request.prover.jobs.div_ceil(scales.len());
        in_parallel(&scales, request.prover.jobs, |scale| {
            (request.progress)(format!("searching up to {} states of a small instance", scale.most_states));
            let deadline = deadline.within(Duration::from_secs(stage.seconds));
            instances.search(*scale, Purpose::FirstFaultOrSamples, jobs, deadline)
        })
    };
    let mut findings = search(stage.instances);
    let largest = instances.largest_number();
    // The model's own numbers have to fit below MAXINT for it to show all that it can do.
    if stage.instances.iter().all(|(_, maxint)| *maxint <= largest) {
        findings.extend(search(&[(2, largest.saturating_add(2))]));
    }
    let violations = findings.iter_mut().flat_map(|found| std::mem::take(&mut found.violations));
    violations
        .min_by_key(|violation| violation.trace.steps.len())
        .map_or(Ok(findings), |violation| Err(violation.into()))
}
