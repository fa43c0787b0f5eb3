//! What `explore`, `animate` and `validate` share.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::options::{DataOptions, Given, LoadOptions};
use super::output::{self, count};
use super::{ExitStatus, diagnostics};
use crate::eval::sampled_binders;
use crate::explore::{Bounds, Fault, FiniteModel, SetSize, System};
use crate::logic::Var;
use crate::model::Link;
use crate::report::clipped;
use crate::source::Diagnostic;
use crate::station::Station;

#[derive(clap::Args)]
pub struct ModelOptions {
    /// A machine, a refinement or an implementation
    #[arg(value_name = "FILE")]
    pub path: PathBuf,
    #[command(flatten)]
    pub data: DataOptions,
    /// The size of one deferred set, or of those that nothing else sizes [default: 2]
    #[arg(long, value_name = "[SET=]N")]
    set_size: Vec<SetSize>,
    #[command(flatten)]
    pub load: LoadOptions,
}

impl ModelOptions {
    /// With `prefers`, the file's preferences give the ends of NAT and INT that the command line does not.
    pub fn load(&self, prefers: bool, diagnostics: &mut Vec<Diagnostic>) -> Option<FiniteModel> {
        Some(self.load_with_station(prefers, diagnostics)?.0)
    }

    /// With the station, if the data is a track plan.
    pub fn load_with_station(
        &self,
        prefers: bool,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<(FiniteModel, Option<Station>)> {
        let mut of_data = Vec::new();
        let data = self.data.read(&mut of_data);
        let bounds = Bounds {
            sizes: &self.set_size,
            prefers_maxint: prefers && self.load.maxint.is_none(),
            prefers_minint: prefers && self.load.minint.is_none(),
        };
        let model = data.and_then(|Given { input, station }| {
            Some((
                FiniteModel::load(&self.path, input.as_ref(), &self.load.settings(), bounds, diagnostics)?,
                station,
            ))
        });
        diagnostics.splice(0..0, of_data);
        model
    }
}

/// For the commands that take steps.
#[derive(clap::Args)]
pub struct SystemOptions {
    /// Let the operations of seen machines fire too
    #[arg(long)]
    fire_seen: bool,
    #[command(flatten)]
    model: ModelOptions,
}

impl SystemOptions {
    pub fn load(&self, diagnostics: &mut Vec<Diagnostic>) -> Option<FiniteModel> {
        Some(self.model.load(true, diagnostics)?.firing_seen(self.fire_seen))
    }
}

/// What the steps leave out, as headings and their texts.
pub fn provisos(system: &System) -> Vec<(&'static str, String)> {
    let (still, functions) = (system.model.held_still(), &system.assumed());
    let mut lines = Vec::new();
    if !still.is_empty() {
        let names: Vec<&str> = still.iter().map(|(_, name)| name.as_str()).collect();
        let can_fire = still.iter().any(|(link, _)| *link == Link::Sees);
        let advice = if can_fire {
            "--fire-seen lets a seen machine's operations fire"
        } else {
            "explore their includer"
        };
        lines.push(("held still", format!("the variables of {}; {advice}", names.join(", "))));
    }
    if !functions.is_empty() {
        lines.push((
            "assumed",
            format!(
                "the definition of {}: too large to list, so computed on demand; a type that the model gives it is not checked either",
                names(functions).join(", ")
            ),
        ));
    }
    lines.extend(sampling().map(|text| ("sampled", text)));
    lines
}

/// What to say if the well-definedness of some binder was checked only in part.
pub fn sampling() -> Option<String> {
    let binders = sampled_binders();
    let others =
        if binders.len() > 1 { format!(" and of {} more", binders.len() - 1) } else { String::new() };
    let first = clipped(binders.first()?, 60);
    Some(format!(
        "the well-definedness of `{first}`{others} was checked on samples only; `tappet prove` checks it in full"
    ))
}

pub fn names(vars: &[Var]) -> Vec<&'static str> {
    vars.iter().map(|var| var.name.as_str()).collect()
}

/// Reports input that cannot be used.
pub fn refuse(errors: &[Diagnostic], as_json: bool) -> ExitStatus {
    if as_json {
        output::json(&json!({ "format": 1, "complete": false, "diagnostics": diagnostics::to_json(errors) }));
    } else {
        diagnostics::print(errors);
    }
    ExitStatus::BadInput
}

pub fn bounds_as_text(model: &FiniteModel) -> String {
    let sizes = model.sizes.iter().map(|(set, size)| format!(", {set} has {}", count(*size, "element")));
    format!(
        "MAXINT = {}, MININT = {}{}",
        model.settings.maxint,
        model.settings.minint,
        sizes.collect::<String>()
    )
}

pub fn bounds_as_json(model: &FiniteModel) -> Value {
    let sets: serde_json::Map<_, _> =
        model.sizes.iter().map(|(set, size)| (set.to_string(), json!(size))).collect();
    json!({ "maxint": model.settings.maxint, "minint": model.settings.minint, "sets": sets })
}

pub fn fault_as_text(fault: &Fault) -> String {
    detailed_text(fault, &fault.details())
}

pub fn detailed_text(fault: &Fault, details: &[String]) -> String {
    let details = details.iter().map(|line| format!("\n    {line}"));
    format!("{}{}", diagnostics::render(&fault.diagnostic(), false), details.collect::<String>())
}

pub fn fault_as_json(fault: &Fault) -> Value {
    detailed_json(fault, &fault.details())
}

pub fn detailed_json(fault: &Fault, details: &[String]) -> Value {
    let mut value = diagnostics::to_json(&[fault.diagnostic()])[0].take();
    value["kind"] = json!(fault.name());
    value["label"] = json!(fault.label.map(|label| label.as_str()));
    value["details"] = json!(details);
    value
}

pub fn save(path: &Path, text: &str) -> Result<(), Diagnostic> {
    let failed = |why: &dyn std::fmt::Display| {
        Diagnostic::unlocated(format!("cannot write {}: {why}", path.display()))
    };
    if crate::model::has_extension(path, crate::model::COMPONENT_EXTENSIONS) {
        return Err(failed(&"that is the name of a component, not of a trace"));
    }
    std::fs::write(path, text).map_err(|error| failed(&error))
}
