//! What a report says of the data: whether it meets the axioms, and how it looks.

use rustc_hash::FxHashSet;

use super::model_options::{bounds_as_text, sampling};
use super::options::Given;
use crate::drawing::Diagram;
use crate::explore::{Bounds, Constants, FiniteModel, Reading, Validation};
use crate::proof::Subject;
use crate::report::{CheckedData, DataVerdict};
use crate::runtime::Deadline;
use crate::source::Diagnostic;

/// The data is validated against each component that it fits, but for those that another such component covers.
pub fn check(subjects: &[Subject], given: &Given, diagnostics: &mut Vec<Diagnostic>) -> Option<CheckedData> {
    let input = given.input.as_ref().filter(|_| !subjects.is_empty())?;
    let fitting =
        subjects.iter().filter(|subject| subject.layout.as_ref().is_some_and(|layout| layout.data.is_used));
    let fitting: Vec<_> =
        fitting.filter_map(|subject| Some((subject, subject.component.as_ref()?))).collect();
    let below = fitting
        .iter()
        .flat_map(|(_, root)| root.project().into_iter().map(|part| part.id).filter(|id| *id != root.id));
    let covered: FxHashSet<_> = below.collect();
    let files = input.paths.iter().map(|path| path.display().to_string()).collect();
    let verdict = if fitting.is_empty() { DataVerdict::Unknown } else { DataVerdict::Valid };
    let mut checked =
        CheckedData { files, verdict, summary: Vec::new(), findings: Vec::new(), drawing: None };
    for (subject, root) in fitting.into_iter().filter(|(_, root)| !covered.contains(&root.id)) {
        let mut found = Vec::new();
        let Some(model) =
            FiniteModel::of(root, Some(input), subject.settings.clone(), Bounds::default(), &mut found)
        else {
            checked.verdict = checked.verdict.max(DataVerdict::Unknown);
            checked
                .summary
                .extend(found.iter().map(|error| format!("{}: not checked: {}", root.name, error.message)));
            continue;
        };
        let constants = Constants::of(&model, true, Deadline::distant());
        let validation = Validation::new(&model, &constants);
        let findings: Vec<_> =
            validation.faults().map(|fault| (fault.diagnostic(), validation.details(fault))).collect();
        checked.verdict = checked.verdict.max(match validation.is_valid() {
            true if validation.count("solved") == 0 => DataVerdict::Valid,
            true => DataVerdict::Partial,
            false if findings.iter().any(|(finding, _)| finding.is_error()) => DataVerdict::Invalid,
            false => DataVerdict::Unknown,
        });
        checked
            .summary
            .extend(validation.summary().into_iter().chain([format!("bounds: {}", bounds_as_text(&model))]));
        checked
            .summary
            .extend(constants.warnings.iter().map(|warning| warning.message.clone()).chain(sampling()));
        let values = constants.values();
        let reading = Reading::new(&model, &values);
        if checked.drawing.is_none() && (given.station.is_some() || Diagram::is_defined(&model)) {
            match given
                .station
                .as_ref()
                .map_or_else(|| Diagram::of_model(&reading), |station| Diagram::of_station(station, false))
            {
                Ok(diagram) => {
                    let details = findings.iter().map(|(_, details)| &details[..]);
                    checked.drawing = Some(diagram.svg(&diagram.marking(&reading, details)));
                }
                Err(why) => diagnostics.push(Diagnostic::notice(format!("the data is not drawn: {why}"))),
            }
        }
        checked.findings.extend(findings);
    }
    Some(checked)
}
