//! `tappet validate`

use std::time::Duration;

use serde_json::{Value, json};

use super::model_options::{
    ModelOptions, bounds_as_json, bounds_as_text, detailed_json, detailed_text, refuse, sampling,
};
use super::options::Format;
use super::{ExitStatus, diagnostics, output};
use crate::explore::{CheckedProperty, Constants, FaultKind, Validation};
use crate::runtime::Deadline;
use crate::source::Diagnostic;

#[derive(clap::Args)]
pub struct Arguments {
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = super::prover_options::seconds)]
    timeout: Option<Duration>,
    #[command(flatten)]
    model: ModelOptions,
}

fn as_json(judgement: &CheckedProperty) -> Value {
    let CheckedProperty { conjunct, kind, .. } = judgement;
    json!({
        "label": conjunct.label.map(|label| label.as_str()),
        "path": conjunct.span.file.path().to_string_lossy(),
        "line": conjunct.span.line(),
        "kind": if *kind == FaultKind::Assertion { "assertion" } else { "property" },
        "status": judgement.status(),
        "reason": judgement.why_unchecked(),
    })
}

fn json(validation: &Validation, diagnostics: &[Diagnostic]) -> Value {
    let findings = validation.faults().map(|fault| detailed_json(fault, &validation.details(fault)));
    json!({
        "format": 1,
        "valid": validation.is_valid(),
        "bounds": bounds_as_json(validation.model),
        "checked": validation.count("true"),
        "chosen": validation.count("solved"),
        "properties": validation.counted.iter().copied().map(as_json).collect::<Vec<_>>(),
        "not_checked": validation.unchecked().map(as_json).collect::<Vec<_>>(),
        "solved_for": validation.solved_for(),
        "derived": validation.derived(),
        "findings": findings.collect::<Vec<_>>(),
        "diagnostics": diagnostics::to_json(diagnostics),
    })
}

pub fn run(arguments: &Arguments) -> ExitStatus {
    let deadline = arguments.timeout.map_or_else(Deadline::distant, Deadline::after);
    let (mut diagnostics, as_json) = (Vec::new(), arguments.format == Format::Json);
    let Some(model) = arguments.model.load(false, &mut diagnostics) else {
        return refuse(&diagnostics, as_json);
    };
    let constants = Constants::of(&model, true, deadline);
    diagnostics.extend(constants.warnings.iter().cloned());
    diagnostics.extend(sampling().map(|text| Diagnostic::warning(&model.root.span, text)));
    let validation = Validation::new(&model, &constants);
    if as_json {
        output::json(&json(&validation, &diagnostics));
    } else {
        diagnostics::print(&diagnostics);
        validation
            .faults()
            .for_each(|fault| output::line(detailed_text(fault, &validation.details(fault)) + "\n"));
        validation.summary().iter().for_each(output::line);
        output::line(format_args!("bounds: {}", bounds_as_text(&model)));
    }
    if validation.is_valid() { ExitStatus::Success } else { ExitStatus::Incomplete }
}
