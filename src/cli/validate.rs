//! `tappet validate`

use serde_json::json;

use super::options::Format;
use super::running::{ModelOptions, bounds_as_json, bounds_as_text, fault_as_json, fault_as_text, refuse};
use super::{Outcome, diagnostics, output};
use crate::explore::{Constants, Verdict};

#[derive(clap::Args)]
pub struct Arguments {
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    model: ModelOptions,
}

fn status(verdict: &Verdict) -> &'static str {
    match verdict {
        Verdict::Holds => "true",
        Verdict::Solved => "solved",
        Verdict::Unsolved => "unsolved",
        Verdict::Faulty(fault) if fault.failure.is_none() => "false",
        Verdict::Faulty(fault) => fault.name(),
    }
}

pub fn run(arguments: &Arguments) -> Outcome {
    let mut diagnostics = Vec::new();
    let Some(model) = arguments.model.load(&mut diagnostics) else {
        return refuse(&diagnostics, arguments.format == Format::Json);
    };
    let constants = Constants::of(&model, true);
    let statuses: Vec<&str> = constants.verdicts.iter().map(|(_, verdict)| status(verdict)).collect();
    let met = statuses.iter().filter(|status| matches!(**status, "true" | "solved")).count();
    // One solution is enough, so it is no fault that others may have been missed.
    let faults: Vec<_> = constants.faults().filter(|_| met < statuses.len()).collect();
    let open: Vec<&str> = constants.open.iter().map(|var| var.name.as_str()).collect();
    if arguments.format == Format::Json {
        let properties = constants.verdicts.iter().zip(&statuses).map(|((conjunct, _), status)| {
            let (label, path) =
                (conjunct.label.map(|label| label.as_str()), conjunct.span.file.path().to_string_lossy());
            json!({ "label": label, "path": path, "line": conjunct.span.line(), "status": status })
        });
        output::json(&json!({
            "format": 1,
            "valid": met == statuses.len(),
            "bounds": bounds_as_json(&model),
            "properties": properties.collect::<Vec<_>>(),
            "solved_for": open,
            "findings": faults.iter().map(|fault| fault_as_json(fault)).collect::<Vec<_>>(),
            "diagnostics": diagnostics::to_json(&diagnostics),
        }));
    } else {
        diagnostics::print(&diagnostics);
        faults.iter().for_each(|fault| output::line(format_args!("{}\n", fault_as_text(fault))));
        output::line(format_args!("{}: {met} of {} properties hold", model.root.name, statuses.len()));
        if !open.is_empty() {
            output::line(format_args!("not given, so solved for: {}", open.join(", ")));
        }
        if !model.sizes.is_empty() {
            output::line(format_args!("bounds: {}", bounds_as_text(&model)));
        }
    }
    if met == statuses.len() { Outcome::Success } else { Outcome::Incomplete }
}
