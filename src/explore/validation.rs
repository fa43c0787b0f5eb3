//! Whether data meets all that a model asks of its constants.

use indexmap::{IndexMap, IndexSet};

use super::{CheckedProperty, Constants, Fault, FaultKind, FiniteModel, PropertyStatus};

const MOST_ORIGINS: usize = 6;

impl CheckedProperty {
    pub fn status(&self) -> &'static str {
        match &self.verdict {
            PropertyStatus::Holds => "true",
            PropertyStatus::Solved => "solved",
            PropertyStatus::Unsolved => "unsolved",
            PropertyStatus::Assumed | PropertyStatus::Unchecked(_) => "unknown",
            PropertyStatus::Faulty(fault) if fault.failure.is_none() => "false",
            PropertyStatus::Faulty(fault) => fault.name(),
        }
    }

    pub fn why_unchecked(&self) -> Option<&str> {
        match &self.verdict {
            PropertyStatus::Assumed => Some("a function is too large to list; give it a smaller domain"),
            PropertyStatus::Unchecked(reason) => Some(reason),
            _ => None,
        }
    }
}

/// The words among the details of a fault that may name the elements at fault.
pub fn culprits(details: &[String]) -> IndexSet<&str> {
    let has_instances = details.iter().any(|line| line.starts_with("for "));
    let lines = details
        .iter()
        .filter(|line| if has_instances { line.starts_with("for ") } else { !line.starts_with(' ') });
    let outside_formulas = lines.flat_map(|line| line.split('`').step_by(2));
    outside_formulas
        .flat_map(|text| text.split(|letter: char| !letter.is_alphanumeric() && letter != '_'))
        .collect()
}

pub struct Validation<'a> {
    pub model: &'a FiniteModel,
    pub constants: &'a Constants,
    /// All but the assertions that were not checked.
    pub counted: Vec<&'a CheckedProperty>,
}

impl<'a> Validation<'a> {
    pub fn new(model: &'a FiniteModel, constants: &'a Constants) -> Self {
        let is_counted =
            |one: &&CheckedProperty| one.kind != FaultKind::Assertion || one.why_unchecked().is_none();
        Self { model, constants, counted: constants.judgements.iter().filter(is_counted).collect() }
    }

    pub fn count(&self, wanted: &str) -> usize {
        self.counted.iter().filter(|judgement| judgement.status() == wanted).count()
    }

    pub fn is_valid(&self) -> bool {
        self.count("true") + self.count("solved") == self.counted.len()
            && !self.constants.is_cut_short
            && !self.faults().any(Fault::is_error)
    }

    /// One solution is enough, so it is no fault that others may have been missed.
    pub fn faults(&self) -> impl Iterator<Item = &Fault> {
        let is_unsolved = self.count("unsolved") > 0;
        self.constants
            .faults()
            .filter(move |fault| is_unsolved || fault.is_error() || fault.kind != FaultKind::Setup)
    }

    /// Those of the fault, and where the elements at fault come from.
    pub fn details(&self, fault: &Fault) -> Vec<String> {
        let details = fault.details();
        let origins = culprits(&details)
            .into_iter()
            .filter_map(|name| Some(format!("  {name} is {}", self.model.origin(name)?)));
        let origins: Vec<String> = origins.take(MOST_ORIGINS).collect();
        [details, origins].concat()
    }

    pub fn solved_for(&self) -> Vec<&'static str> {
        self.constants.open.iter().chain(&self.constants.picked).map(|var| var.name.as_str()).collect()
    }

    pub fn derived(&self) -> Vec<&'static str> {
        self.constants.derived.iter().map(|var| var.name.as_str()).collect()
    }

    pub fn unchecked(&self) -> impl Iterator<Item = &CheckedProperty> {
        self.constants.judgements.iter().filter(|judgement| judgement.why_unchecked().is_some())
    }

    /// What was checked, and what was not.
    pub fn summary(&self) -> Vec<String> {
        let (checked, chosen) = (self.count("true"), self.count("solved"));
        let apart = format!(" on the data, and {chosen} only for values or sizes that Tappet chose");
        let apart = if chosen > 0 { &apart[..] } else { "" };
        let mut lines = vec![format!(
            "{}: {checked} of {} properties hold{apart}",
            self.model.root.name,
            self.counted.len()
        )];
        for (how, names) in [("solved for", self.solved_for()), ("computed by the model", self.derived())] {
            lines.extend((!names.is_empty()).then(|| format!("not given, so {how}: {}", names.join(", "))));
        }
        let mut unchecked = IndexMap::<_, Vec<String>>::new();
        for judgement @ CheckedProperty { conjunct, kind, .. } in self.unchecked() {
            let name = conjunct.label.map_or_else(|| conjunct.span.to_string(), |label| label.to_string());
            let noun = if *kind == FaultKind::Assertion { "assertions" } else { "properties" };
            unchecked.entry((noun, judgement.why_unchecked().unwrap_or_default())).or_default().push(name);
        }
        lines.extend(
            unchecked
                .iter()
                .map(|((noun, why), names)| format!("{noun} not checked ({why}): {}", names.join(", "))),
        );
        lines.extend(
            self.constants
                .is_cut_short
                .then(|| "not valid: the time ran out before every check had finished".to_owned()),
        );
        lines
    }
}
