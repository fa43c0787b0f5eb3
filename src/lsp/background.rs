//! Proving on a thread of its own, one component at a time.

use std::collections::VecDeque;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use super::analysis::Stamp;
use super::options::ClientOptions;
use crate::infer::{Answer, Insertion, Request, infer};
use crate::model::Component;
use crate::obligations::Obligation;
use crate::proof::{Cache, Outcome, Prover, Status, Subject, SubjectResults};
use crate::prover::Engines;
use crate::runtime::{Deadline, Interrupt};
use crate::source::{Diagnostic, large_stack_thread};

/// Names one request for a proof.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Ticket(u64);

pub enum Progress {
    /// With the files that scripts were looked for in.
    Started {
        obligations: usize,
        stamps: Vec<Stamp>,
    },
    Unproved(Box<(Obligation, Outcome)>),
    Remarks(Vec<Diagnostic>),
    Finished {
        proved: usize,
    },
    /// The edit with which every obligation is proved, and the labels of the conjuncts that it adds.
    Inferred(Vec<Insertion>, Vec<String>),
    /// Nothing was proved; the remarks say why.
    Abandoned,
}

#[derive(Clone)]
struct Job {
    ticket: Ticket,
    component: Arc<Component>,
    /// Inference follows a proof that has failed, and gives way to any other proof.
    is_inference: bool,
}

#[derive(Default)]
struct Queue {
    waiting: VecDeque<Job>,
    running: Option<Job>,
    latest: Ticket,
}

#[derive(Default)]
pub struct Background {
    queue: Mutex<Queue>,
    has_work: Condvar,
}

impl Background {
    pub fn start(
        options: ClientOptions,
        report: impl Fn(Ticket, Progress) + Send + Sync + 'static,
    ) -> io::Result<Arc<Background>> {
        let background = Arc::new(Background::default());
        let shared = Arc::clone(&background);
        large_stack_thread().spawn(move || {
            let ClientOptions { timeout, jobs, .. } = options;
            let prover = Prover { timeout, jobs, engines: Engines::All, cache: Cache::in_usual_place() };
            loop {
                let job = shared.take_next();
                let report = |progress| report(job.ticket, progress);
                let work = || match job.is_inference {
                    true => suggest(&job.component, &prover, &options, &report),
                    false
                        if prove(&job.component, &prover, &options, &report)
                            && options.time_to_infer.is_some() =>
                    {
                        shared.follow_up()
                    }
                    false => {}
                };
                if catch_unwind(AssertUnwindSafe(work)).is_err() && !job.is_inference {
                    let error = Diagnostic::unlocated("Tappet failed on this component; please report it");
                    report(Progress::Remarks(vec![error]));
                    report(Progress::Abandoned);
                }
            }
        })?;
        Ok(background)
    }

    /// The latest request is the first to be served.
    pub fn request(&self, component: &Arc<Component>) -> Ticket {
        let mut queue = self.queue();
        let ticket = Ticket(queue.latest.0 + 1);
        queue.latest = ticket;
        queue.waiting.push_front(Job { ticket, component: Arc::clone(component), is_inference: false });
        if let Some(postponed) = queue.running.take_if(|job| job.is_inference) {
            Interrupt::raise();
            queue.waiting.push_back(postponed);
        }
        self.has_work.notify_one();
        ticket
    }

    /// What is reported under `ticket` from now on means nothing.
    pub fn cancel(&self, ticket: Ticket) {
        let mut queue = self.queue();
        queue.waiting.retain(|waiting| waiting.ticket != ticket);
        if queue.running.take_if(|job| job.ticket == ticket).is_some() {
            Interrupt::raise();
        }
    }

    /// Unless the running job has been cancelled, queues the inference for its component.
    fn follow_up(&self) {
        let mut queue = self.queue();
        let inference = queue.running.take().map(|job| Job { is_inference: true, ..job });
        queue.waiting.extend(inference);
    }

    fn take_next(&self) -> Job {
        let mut queue = self.queue();
        queue.running = None;
        loop {
            if let Some(job) = queue.waiting.pop_front() {
                // Under the lock, so that an interrupt never reaches a later request than its own.
                Interrupt::clear();
                return queue.running.insert(job).clone();
            }
            queue = self.has_work.wait(queue).unwrap_or_else(PoisonError::into_inner);
        }
    }

    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn suggest(component: &Arc<Component>, prover: &Prover, options: &ClientOptions, report: &impl Fn(Progress)) {
    let (settings, proofs) = (&options.settings, options.proofs.as_deref());
    let deadline = Deadline::after(options.time_to_infer.unwrap_or_default());
    if let Answer::Safe(found) =
        infer(&Request { component, settings, data: None, proofs, prover, deadline, progress: &|_| {} })
        && !found.additions.is_empty()
    {
        report(Progress::Inferred(
            found.insertions,
            found.additions.into_iter().map(|one| one.label).collect(),
        ));
    }
}

/// Whether some obligation is disproved.
fn prove(
    component: &Arc<Component>,
    prover: &Prover,
    options: &ClientOptions,
    report: &(impl Fn(Progress) + Sync),
) -> bool {
    let mut subject = Subject::of_component(component, &options.settings);
    let remarks = subject.read_proofs(options.proofs.as_deref());
    let stamps = vec![Stamp::of(&subject.library.path), Stamp::of(&subject.path.with_extension("pmm"))];
    report(Progress::Started { obligations: subject.tasks.len(), stamps });
    let is_unreadable = remarks.iter().any(Diagnostic::is_error);
    report(Progress::Remarks(remarks));
    if is_unreadable {
        report(Progress::Abandoned);
        return false;
    }
    let subjects = vec![subject];
    report(Progress::Remarks(prover.vacuity_warnings(&subjects)));
    let results = prover.prove(subjects, |task, outcome| {
        if outcome.status != Status::Proved && !Interrupt::is_raised() {
            report(Progress::Unproved(Box::new((task.obligation.clone(), outcome.clone()))));
        }
    });
    report(Progress::Remarks(results.iter().flat_map(SubjectResults::script_warnings).collect()));
    let count = |status| {
        results.iter().flat_map(|proved| &proved.outcomes).filter(|outcome| outcome.status == status).count()
    };
    report(Progress::Finished { proved: count(Status::Proved) });
    count(Status::Disproved) > 0
}
