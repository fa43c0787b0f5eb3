//! `tappet station draw`

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::cannot_write;
use crate::cli::model_options::{ModelOptions, detailed_text};
use crate::cli::subjects::Request;
use crate::cli::{ExitStatus, diagnostics, output};
use crate::drawing::{Diagram, Frame, Scene, StateReader};
use crate::eval::{Environment, Evaluator};
use crate::explore::{Animator, Constants, Fault, FiniteModel, LineError, Reading, System, Validation};
use crate::model::{has_extension, read_formula, read_formula_as};
use crate::obligations::Selection;
use crate::proof::{CounterexampleLine, Prover, Status};
use crate::prover::Engines;
use crate::runtime::{Deadline, environment};
use crate::source::{self, Diagnostic, SourceFile};
use crate::station::{Import, PLAN_EXTENSIONS};

const MOST_STEPS: usize = 10_000;

#[derive(clap::Args)]
#[command(mut_arg("path", |path| path.help("A railML plan, or a component that defines DRAW_TRACK")))]
pub struct Arguments {
    /// Write it here: an .svg picture, or an .html page [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Make a page that steps through this trace
    #[arg(long, value_name = "TRACE", conflicts_with = "counterexample")]
    trace: Option<PathBuf>,
    /// Make a page that shows a counterexample to this obligation, on the data
    #[arg(long, value_name = "ID", requires = "files")]
    counterexample: Option<Selection>,
    /// The time in which to find that counterexample
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = crate::cli::prover_options::seconds)]
    timeout: Duration,
    /// Lay the track out, even if the plan has coordinates
    #[arg(long)]
    automatic: bool,
    #[command(flatten)]
    model: ModelOptions,
}

/// The frames are never empty.
struct Drawn {
    diagram: Diagram,
    frames: Vec<Frame>,
}

pub fn run(arguments: &Arguments) -> ExitStatus {
    let mut found = Vec::new();
    let status = draw(arguments, &mut found)
        .and_then(|drawn| drawn.map_or(Ok(ExitStatus::BadInput), |drawn| write(arguments, &drawn)));
    let status = status.unwrap_or_else(|error| {
        found.push(error);
        ExitStatus::BadInput
    });
    diagnostics::print(&found);
    status
}

fn write(arguments: &Arguments, Drawn { diagram, frames }: &Drawn) -> Result<ExitStatus, Diagnostic> {
    let has_steps = arguments.trace.is_some() || arguments.counterexample.is_some();
    let is_page = arguments.output.as_ref().map_or(has_steps, |path| has_extension(path, &["html", "htm"]));
    let files =
        [&arguments.model.path].into_iter().chain(&arguments.model.data.files).chain(&arguments.trace);
    let title = files
        .map(|path| path.file_name().unwrap_or_default().to_string_lossy())
        .collect::<Vec<_>>()
        .join(", ");
    let last = frames.last().expect("there is a frame");
    let text = if is_page { diagram.page(&title, frames) } else { diagram.svg(&last.scene) };
    match &arguments.output {
        None => output::line(text),
        Some(path) if !is_page && !has_extension(path, &["svg"]) => {
            return Err(cannot_write(path, "the name has to end in .svg or .html"));
        }
        Some(path) => {
            std::fs::write(path, text + "\n").map_err(|error| cannot_write(path, error))?;
            output::note(format_args!("Wrote {}", path.display()));
        }
    }
    last.faults.iter().for_each(output::note);
    Ok(if last.faults.is_empty() { ExitStatus::Success } else { ExitStatus::Incomplete })
}

fn still(scene: Scene, faults: Vec<String>) -> Vec<Frame> {
    vec![Frame { title: "The layout".into(), changes: Vec::new(), faults, scene }]
}

/// `None` if it adds an error to the diagnostics.
fn draw(arguments: &Arguments, found: &mut Vec<Diagnostic>) -> Result<Option<Drawn>, Diagnostic> {
    let (path, is_plain) =
        (&arguments.model.path, arguments.trace.is_none() && arguments.model.data.files.is_empty());
    let undrawn = |why: String| Diagnostic::unlocated(format!("cannot draw {}: {why}", path.display()));
    if has_extension(path, PLAN_EXTENSIONS) && !is_plain {
        let help = format!("name the model, and give the plan as `--data {}`", path.display());
        return Err(Diagnostic::unlocated("a trace and a validation need a model").with_help(help));
    } else if has_extension(path, PLAN_EXTENSIONS) {
        let diagram = Diagram::of_station(&Import::read(path, &[], 0.0, found)?.station, arguments.automatic)
            .map_err(undrawn)?;
        return Ok(Some(Drawn { diagram, frames: still(Scene::default(), Vec::new()) }));
    }
    let Some((model, station)) = arguments.model.load_with_station(arguments.trace.is_some(), found) else {
        return Ok(None);
    };
    let constants = Constants::of(&model, true, Deadline::distant());
    let (validation, values) = (Validation::new(&model, &constants), constants.values());
    let findings: Vec<_> = validation.faults().map(|fault| (fault, validation.details(fault))).collect();
    let faults: Vec<String> = findings.iter().map(|(fault, details)| detailed_text(fault, details)).collect();
    let reading = Reading::new(&model, &values);
    let diagram = station.as_ref().map_or_else(
        || Diagram::of_model(&reading),
        |station| Diagram::of_station(station, arguments.automatic),
    );
    let diagram = diagram.inspect_err(|_| faults.iter().for_each(output::note)).map_err(undrawn)?;
    let frames = match (&arguments.trace, &arguments.counterexample) {
        _ if findings.iter().any(|(fault, _)| fault.is_error())
            || (arguments.trace.is_none() && arguments.counterexample.is_none()) =>
        {
            still(diagram.marking(&reading, findings.iter().map(|(_, details)| &details[..])), faults)
        }
        (Some(trace), _) => of_trace(&diagram, model, trace)?,
        (_, obligation) => {
            of_counterexample(&diagram, &model, values.clone(), arguments, obligation.clone())?
        }
    };
    Ok(Some(Drawn { diagram, frames }))
}

fn of_trace(diagram: &Diagram, model: FiniteModel, path: &Path) -> Result<Vec<Frame>, Diagnostic> {
    let text = source::read(path)
        .map_err(|error| Diagnostic::unlocated(format!("cannot read {}: {error}", path.display())))?
        .text;
    let system = System::new(model, &[], true, Deadline::distant());
    let (mut animator, reader) =
        (Animator::new(&system), StateReader::new(&system.model).map_err(Diagnostic::unlocated)?);
    let refusal = match animator.replay(&SourceFile::new(path, text)) {
        Ok(()) => None,
        Err((span, LineError::Impossible(why))) => Some(format!("{span}: {why}")),
        Err((span, LineError::Malformed(mut errors))) => {
            return Err(Diagnostic { span: Some(span), ..errors.remove(0) });
        }
    };
    if animator.steps() > MOST_STEPS + 1 {
        return Err(Diagnostic::unlocated(format!(
            "{} has more than the limit of {MOST_STEPS} steps for a page",
            path.display()
        )));
    }
    let faults: Vec<(Fault, Vec<String>)> = std::mem::take(&mut animator.faults)
        .into_iter()
        .map(|fault| (fault.clone(), fault.details()))
        .collect();
    let (steps, states, mut frames) = (animator.since(0).steps, animator.states(), Vec::new());
    for (step, values) in steps.into_iter().zip(&states) {
        let scene = reader
            .scene(diagram, &Reading::new(&system.model, values), true)
            .map_err(Diagnostic::unlocated)?;
        frames.push(Frame { title: step.call, changes: step.changes, faults: Vec::new(), scene });
    }
    if frames.is_empty() {
        frames = still(Scene::default(), Vec::new());
    }
    let (last, values) = (frames.last_mut().expect("there is a frame"), system.constants.values());
    last.scene.marked = diagram
        .marking(&Reading::new(&system.model, &values), faults.iter().map(|(_, details)| &details[..]))
        .marked;
    last.faults =
        faults.iter().map(|(fault, details)| detailed_text(fault, details)).chain(refusal).collect();
    Ok(frames)
}

fn of_counterexample(
    diagram: &Diagram,
    model: &FiniteModel,
    mut values: Environment,
    arguments: &Arguments,
    only: Option<Selection>,
) -> Result<Vec<Frame>, Diagnostic> {
    let (paths, data, settings) =
        (vec![arguments.model.path.clone()], arguments.model.data.clone(), arguments.model.load.settings());
    let inputs =
        Request { paths, only: Vec::from_iter(only), proofs: None, scripts: false, data, settings }.read();
    inputs.diagnostics.into_iter().find(Diagnostic::is_error).map_or(Ok(()), Err)?;
    let prover =
        Prover { timeout: arguments.timeout, jobs: environment::cores(), engines: Engines::All, cache: None };
    let results = prover.prove(inputs.subjects, |_, _| {});
    let all: Vec<_> = results.iter().flat_map(|proved| proved.results()).collect();
    let on_data =
        all.iter().find(|(_, outcome)| outcome.counterexample.iter().any(|line| line.role == "data"));
    let (task, outcome) = on_data.ok_or_else(|| {
        let is_proved = all.iter().all(|(_, outcome)| outcome.status == Status::Proved);
        Diagnostic::unlocated(if is_proved {
            "there is no counterexample: it is proved"
        } else {
            "no counterexample was found on this data"
        })
    })?;
    let (reader, mut frames) = (StateReader::new(model).map_err(Diagnostic::unlocated)?, Vec::new());
    let shown = |line: &CounterexampleLine| format!("{} = {}", line.name, line.value);
    let of_role = |role| outcome.counterexample.iter().filter(move |line| line.role == role);
    let parameters: Vec<String> = of_role("parameters").map(shown).collect();
    let call = format!("{}({})", task.obligation.group, parameters.join(", "));
    for (roles, title) in [
        (["constants", "before"], "A state that meets the invariant, and may be unreachable".to_owned()),
        (["loop", "after"], format!("After {call}")),
    ] {
        let lines: Vec<_> = roles.into_iter().flat_map(of_role).collect();
        for line in &lines {
            let Some(var) = read_formula(&line.name, &model.scope).ok().and_then(|name| name.as_var()) else {
                continue;
            };
            let term = read_formula_as(&line.value, &model.scope, var.ty).ok();
            let value = term.and_then(|term| Evaluator::new(&values).value(term).ok());
            value.into_iter().for_each(|value| values.bind(var, value));
        }
        let scene =
            reader.scene(diagram, &Reading::new(model, &values), false).map_err(Diagnostic::unlocated)?;
        let changes = lines.iter().filter(|line| !line.incidental).map(|line| shown(line)).collect();
        frames.extend((frames.is_empty() || !lines.is_empty()).then_some(Frame {
            title,
            changes,
            faults: Vec::new(),
            scene,
        }));
    }
    let last = frames.last_mut().expect("there is a frame");
    last.scene.marked = diagram.marking(&Reading::new(model, &values), [&parameters[..]]).marked;
    last.faults = vec![format!("{} is false: {}", task.obligation.id, task.obligation.span.text())];
    Ok(frames)
}
