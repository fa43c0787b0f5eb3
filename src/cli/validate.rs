//! `tappet validate`

use std::time::Duration;

use indexmap::IndexMap;
use serde_json::{Value, json};

use super::model_options::{
    ModelOptions, bounds_as_json, bounds_as_text, fault_as_json, fault_as_text, names, refuse, sampling,
};
use super::options::Format;
use super::{ExitStatus, diagnostics, output};
use crate::explore::{CheckedProperty, Constants, Fault, FaultKind, FiniteModel, PropertyStatus};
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

fn status(judgement: &CheckedProperty) -> &'static str {
    match &judgement.verdict {
        PropertyStatus::Holds => "true",
        PropertyStatus::Solved => "solved",
        PropertyStatus::Unsolved => "unsolved",
        PropertyStatus::Assumed | PropertyStatus::Unchecked(_) => "unknown",
        PropertyStatus::Faulty(fault) if fault.failure.is_none() => "false",
        PropertyStatus::Faulty(fault) => fault.name(),
    }
}

fn why_unchecked(judgement: &CheckedProperty) -> Option<&str> {
    match &judgement.verdict {
        PropertyStatus::Assumed => Some("a function is too large to list; give it a smaller domain"),
        PropertyStatus::Unchecked(reason) => Some(reason),
        _ => None,
    }
}

fn as_json(judgement: &CheckedProperty) -> Value {
    let CheckedProperty { conjunct, kind, .. } = judgement;
    json!({
        "label": conjunct.label.map(|label| label.as_str()),
        "path": conjunct.span.file.path().to_string_lossy(),
        "line": conjunct.span.line(),
        "kind": if *kind == FaultKind::Assertion { "assertion" } else { "property" },
        "status": status(judgement),
        "reason": why_unchecked(judgement),
    })
}

struct Validation<'a> {
    model: &'a FiniteModel,
    constants: &'a Constants,
    /// All but the assertions that were not checked.
    counted: Vec<&'a CheckedProperty>,
}

impl Validation<'_> {
    fn count(&self, wanted: &str) -> usize {
        self.counted.iter().filter(|judgement| status(judgement) == wanted).count()
    }

    fn is_valid(&self) -> bool {
        self.count("true") + self.count("solved") == self.counted.len() && !self.faults().any(Fault::is_error)
    }

    /// One solution is enough, so it is no fault that others may have been missed.
    fn faults(&self) -> impl Iterator<Item = &Fault> {
        let is_unsolved = self.count("unsolved") > 0;
        self.constants
            .faults()
            .filter(move |fault| is_unsolved || fault.is_error() || fault.kind != FaultKind::Setup)
    }

    fn solved_for(&self) -> Vec<&str> {
        [names(&self.constants.open), names(&self.constants.picked)].concat()
    }

    fn unchecked(&self) -> impl Iterator<Item = &CheckedProperty> {
        self.constants.judgements.iter().filter(|judgement| why_unchecked(judgement).is_some())
    }

    fn json(&self, diagnostics: &[Diagnostic]) -> Value {
        json!({
            "format": 1,
            "valid": self.is_valid(),
            "bounds": bounds_as_json(self.model),
            "checked": self.count("true"),
            "chosen": self.count("solved"),
            "properties": self.counted.iter().copied().map(as_json).collect::<Vec<_>>(),
            "not_checked": self.unchecked().map(as_json).collect::<Vec<_>>(),
            "solved_for": self.solved_for(),
            "derived": names(&self.constants.derived),
            "findings": self.faults().map(fault_as_json).collect::<Vec<_>>(),
            "diagnostics": diagnostics::to_json(diagnostics),
        })
    }

    fn lines(&self) -> Vec<String> {
        let mut lines: Vec<String> = self.faults().map(|fault| fault_as_text(fault) + "\n").collect();
        let (checked, chosen) = (self.count("true"), self.count("solved"));
        let apart = format!(" on the data, and {chosen} only for values or sizes that Tappet chose");
        let apart = if chosen > 0 { &apart[..] } else { "" };
        lines.push(format!(
            "{}: {checked} of {} properties hold{apart}",
            self.model.root.name,
            self.counted.len()
        ));
        if !self.solved_for().is_empty() {
            lines.push(format!("not given, so solved for: {}", self.solved_for().join(", ")));
        }
        if !self.constants.derived.is_empty() {
            lines.push(format!(
                "not given, so computed by the model: {}",
                names(&self.constants.derived).join(", ")
            ));
        }
        let mut unchecked = IndexMap::<_, Vec<String>>::new();
        for judgement @ CheckedProperty { conjunct, kind, .. } in self.unchecked() {
            let name = conjunct.label.map_or_else(|| conjunct.span.to_string(), |label| label.to_string());
            let noun = if *kind == FaultKind::Assertion { "assertions" } else { "properties" };
            unchecked.entry((noun, why_unchecked(judgement).unwrap_or_default())).or_default().push(name);
        }
        lines.extend(
            unchecked
                .iter()
                .map(|((noun, why), names)| format!("{noun} not checked ({why}): {}", names.join(", "))),
        );
        lines.push(format!("bounds: {}", bounds_as_text(self.model)));
        lines
    }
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
    let is_counted =
        |one: &&CheckedProperty| one.kind != FaultKind::Assertion || why_unchecked(one).is_none();
    let counted = constants.judgements.iter().filter(is_counted).collect();
    let validation = Validation { model: &model, constants: &constants, counted };
    if as_json {
        output::json(&validation.json(&diagnostics));
    } else {
        diagnostics::print(&diagnostics);
        validation.lines().iter().for_each(output::line);
    }
    if validation.is_valid() { ExitStatus::Success } else { ExitStatus::Incomplete }
}
