//! `tappet infer`

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use indicatif::ProgressBar;
use serde_json::{Value, json};

use super::model_options::{fault_as_json, save};
use super::options::{DataOptions, Format, LoadOptions};
use super::prover_options::seconds;
use super::{ExitStatus, diagnostics, output};
use crate::infer::{Addition, Answer, Insertion, Proposal, Request, infer, with_insertions};
use crate::model::{Data, Loader};
use crate::proof::{Cache, Prover, Status};
use crate::prover::Engines;
use crate::report::answer_as_text;
use crate::runtime::{Deadline, Interrupt, environment};
use crate::source::{self, Diagnostic, SourceFile};

const TIME_FOR_AN_OBLIGATION: Duration = Duration::from_secs(10);

#[derive(clap::Args)]
pub struct Arguments {
    /// A machine, a refinement or an implementation
    #[arg(value_name = "FILE")]
    path: PathBuf,
    /// Add the conjuncts to the file, if they prove it
    #[arg(long)]
    write: bool,
    /// The time for the whole run
    #[arg(long, value_name = "SECONDS", default_value = "120", value_parser = seconds)]
    timeout: Duration,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// If a fault is found, write its trace here, for `tappet animate --replay`
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    #[command(flatten)]
    data: DataOptions,
    /// How many threads work [default: the number of cores]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Where the proof files are [default: proofs/ beside machines/, or else beside the component]
    #[arg(long, value_name = "DIR")]
    proofs: Option<PathBuf>,
    #[command(flatten)]
    load: LoadOptions,
}

pub fn run(arguments: &Arguments) -> ExitStatus {
    let (deadline, settings, mut found) =
        (Deadline::after(arguments.timeout), arguments.load.settings(), Vec::new());
    let component = Loader::new(&settings).load_one(&arguments.path, &mut Vec::new(), &mut found);
    let data = arguments.data.read(&mut found).map(|given| given.input);
    let bound = component.zip(data).filter(|(root, data)| {
        data.iter().all(|input| Data::load(input, root, &settings, &mut found).is_some())
    });
    let Some((component, data)) = bound else {
        match arguments.format {
            Format::Json => output::json(
                &json!({ "format": 1, "result": "unknown", "conjuncts": [], "diagnostics": diagnostics::to_json(&found) }),
            ),
            Format::Text => diagnostics::print(&found),
        }
        return ExitStatus::BadInput;
    };
    let prover = Prover {
        timeout: TIME_FOR_AN_OBLIGATION.min(arguments.timeout / 8),
        jobs: arguments.jobs.map_or_else(environment::cores, NonZeroUsize::get),
        engines: Engines::All,
        cache: Cache::in_usual_place(),
    };
    Interrupt::on_first_ctrl_c();
    // It draws itself only on a terminal.
    let spinner = ProgressBar::new_spinner();
    spinner.enable_steady_tick(Duration::from_millis(120));
    let answer = infer(&Request {
        component: &component,
        settings: &settings,
        data: data.as_ref(),
        proofs: arguments.proofs.as_deref(),
        prover: &prover,
        deadline,
        progress: &|activity| spinner.set_message(activity),
    });
    spinner.finish_and_clear();
    let ending = act_on(&answer, arguments, &component.span.file).unwrap_or_else(|error| {
        found.push(error);
        None
    });
    if let Answer::Safe(proposal) | Answer::Unknown(proposal) = &answer {
        found.extend(proposal.remarks.iter().cloned());
    }
    match arguments.format {
        Format::Json => output::json(&as_json(&answer, &found)),
        Format::Text => {
            output::line(answer_as_text(&answer));
            ending.into_iter().for_each(output::line);
            diagnostics::print(&found);
        }
    }
    match answer {
        _ if found.iter().any(Diagnostic::is_error) => ExitStatus::BadInput,
        Answer::Safe(_) => ExitStatus::Success,
        Answer::Unsafe(_) | Answer::Unknown(_) => ExitStatus::Incomplete,
    }
}

/// Writes what was asked for, and gives a last line that says so or tells how to ask.
fn act_on(
    answer: &Answer,
    arguments: &Arguments,
    file: &Arc<SourceFile>,
) -> Result<Option<String>, Diagnostic> {
    let path = arguments.path.display();
    Ok(match (answer, &arguments.save) {
        (Answer::Safe(Proposal { insertions, .. }), _) if insertions.is_empty() => None,
        (Answer::Safe(Proposal { insertions, .. }), _) if arguments.write => {
            write(file, insertions)
                .map_err(|why| Diagnostic::unlocated(format!("cannot write {path}: {why}")))?;
            Some(format!("{path} now has them."))
        }
        (Answer::Safe(_), _) => Some("`--write` adds them to the file.".into()),
        (Answer::Unsafe(violation), Some(saved)) => {
            save(saved, &violation.trace.script())?;
            let replay = [format!("tappet animate {path} --replay {}", saved.display())];
            Some(format!("To replay it: {}", [&replay[..], &violation.options].concat().join(" ")))
        }
        (Answer::Unsafe(_), None) => {
            Some("`--save FILE` writes the trace, for `tappet animate --replay`.".into())
        }
        (Answer::Unknown(_), _) => arguments.write.then(|| format!("{path} is unchanged.")),
    })
}

fn write(file: &SourceFile, insertions: &[Insertion]) -> std::io::Result<()> {
    let (bytes, decoded) = (std::fs::read(file.path())?, source::read(file.path())?);
    if decoded.text != file.text() {
        return Err(std::io::Error::other("it has changed since it was read"));
    } else if decoded.encode_alike(&decoded.text) != bytes {
        return Err(std::io::Error::other("it mixes line ends or has damaged bytes, which would be changed"));
    }
    source::replace(file.path(), &decoded.encode_alike(&with_insertions(file.text(), insertions)))
}

fn as_json(answer: &Answer, found: &[Diagnostic]) -> Value {
    let mut whole = json!({ "format": 1, "conjuncts": [], "diagnostics": diagnostics::to_json(found) });
    match answer {
        Answer::Unsafe(violation) => {
            whole["result"] = json!("unsafe");
            whole["fault"] = fault_as_json(&violation.fault);
            whole["trace"] = json!(violation.trace);
            whole["options"] = json!(violation.options);
        }
        Answer::Safe(proposal) | Answer::Unknown(proposal) => {
            let conjunct = |Addition { label, text, at_loop, needed_by }: &Addition| json!({ "label": label, "text": text, "loop": at_loop.as_ref().map(|span| span.line()), "needed_by": needed_by });
            let left = proposal.results.results().filter(|(_, outcome)| outcome.status != Status::Proved);
            let left = left.map(|(task, outcome)| {
                json!({ "id": task.obligation.id, "status": outcome.status, "counterexample": outcome.counterexample })
            });
            whole["result"] = json!(if matches!(answer, Answer::Safe(_)) { "safe" } else { "unknown" });
            whole["conjuncts"] = proposal.additions.iter().map(conjunct).collect();
            whole["unproved"] = left.collect();
            proposal.obstacle.into_iter().for_each(|obstacle| whole["reason"] = json!(obstacle));
        }
    }
    whole
}
