//! The JSON of `prove`, and that of `report`, which adds to it.

use serde::Serialize;
use serde_json::{Map, Value, json};

use super::assumptions::{ListedAssumption, assumptions};
use super::details::source_text;
use super::invariants::{Invariant, invariants};
use super::levels::{Chain, chains};
use super::rules::Rule;
use super::summary::relied_on;
use super::table::SourceLine;
use super::{CheckedData, Provenance, Report, ShardNote, Tally};
use crate::proof::{Outcome, SubjectResults, Task};
use crate::source::Diagnostic;

const FORMAT: u32 = 1;

#[derive(Serialize)]
struct ResultsJson<'a> {
    format: u32,
    #[serde(flatten)]
    provenance: Provenance,
    #[serde(skip_serializing_if = "Option::is_none")]
    shard: Option<ShardNote>,
    diagnostics: Value,
    relies_on: Vec<&'static str>,
    components: Vec<ComponentJson<'a>>,
}

#[derive(Serialize)]
struct ReportJson<'a> {
    format: u32,
    summary: Summary,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    rules: Vec<Rule>,
    #[serde(skip_serializing_if = "Option::is_none")]
    validation: Option<Value>,
    vacuity: Vec<DiagnosticJson<'a>>,
    assumptions: Vec<ListedAssumption>,
    diagnostics: Value,
    relies_on: Vec<&'static str>,
    made: &'a str,
    #[serde(flatten)]
    provenance: &'a Provenance,
    shards: Option<usize>,
    levels: Vec<Chain<'a>>,
    invariants: Vec<Invariant>,
    components: Vec<ComponentJson<'a>>,
}

#[derive(Serialize)]
struct Summary {
    headline: String,
    caveats: Vec<String>,
    all_proved: bool,
    partial: bool,
    left_out: usize,
    #[serde(flatten)]
    tally: Tally,
}

#[derive(Serialize)]
struct DiagnosticJson<'a> {
    message: &'a str,
    #[serde(flatten)]
    place: Option<SourceLine>,
}

#[derive(Serialize)]
struct ComponentJson<'a> {
    name: &'a str,
    path: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    proof_file: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    status: Option<Vec<Map<String, Value>>>,
    obligations: Vec<ObligationJson<'a>>,
}

#[derive(Serialize)]
struct ObligationJson<'a> {
    index: usize,
    id: &'a str,
    group: &'a str,
    kind: &'static str,
    file: String,
    line: usize,
    column: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    text: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    goal: Option<String>,
    #[serde(flatten)]
    outcome: &'a Outcome,
}

pub fn results_as_json(
    results: &[SubjectResults],
    provenance: Provenance,
    shard: Option<ShardNote>,
    diagnostics: Value,
) -> impl Serialize {
    ResultsJson {
        format: FORMAT,
        provenance,
        shard,
        diagnostics,
        relies_on: relied_on(results),
        components: results.iter().map(ComponentJson::brief).collect(),
    }
}

impl Report {
    /// `diagnostics` has the form that every command gives it.
    pub fn as_json(&self, diagnostics: Value) -> String {
        let (tally, left_out) = (Tally::of_all(&self.results), self.left_out());
        let all_proved =
            tally.is_all_proved() && left_out == 0 && !self.has_errors() && !self.is_contradictory();
        let whole = ReportJson {
            format: FORMAT,
            summary: Summary {
                headline: self.headline(),
                caveats: self.caveats(),
                all_proved,
                partial: left_out > 0,
                left_out,
                tally,
            },
            rules: self.rules(),
            validation: self.data.as_ref().map(CheckedData::json),
            vacuity: self.vacuity.iter().map(DiagnosticJson::of).collect(),
            assumptions: assumptions(&self.results),
            diagnostics,
            relies_on: relied_on(&self.results),
            made: &self.made,
            provenance: &self.provenance,
            shards: self.shards,
            levels: chains(&self.results),
            invariants: invariants(&self.results),
            components: self.results.iter().map(ComponentJson::full).collect(),
        };
        serde_json::to_string_pretty(&whole).expect("every key is a string") + "\n"
    }
}

impl<'a> DiagnosticJson<'a> {
    fn of(diagnostic: &'a Diagnostic) -> Self {
        Self { message: &diagnostic.message, place: diagnostic.span.as_ref().map(SourceLine::of) }
    }
}

impl<'a> ComponentJson<'a> {
    fn brief(proved: &'a SubjectResults) -> Self {
        ComponentJson {
            name: &proved.subject.name,
            path: proved.subject.path.display().to_string(),
            proof_file: Some(&proved.subject.library)
                .filter(|library| !library.file.is_blank())
                .map(|library| library.path.display().to_string()),
            status: None,
            obligations: proved.results().map(obligation).collect(),
        }
    }

    fn full(proved: &'a SubjectResults) -> Self {
        let mut component = Self::brief(proved);
        for (shown, task) in component.obligations.iter_mut().zip(&proved.subject.tasks) {
            shown.text = source_text(&task.obligation);
            shown.goal = Some(task.obligation.goal.to_string());
        }
        let row = |(group, tally): (&str, Tally)| {
            let figures = Tally::STATUS_COLUMNS.into_iter().zip(tally.status_row().map(Value::from));
            figures.chain([("group", json!(group))]).map(|(name, value)| (name.to_string(), value)).collect()
        };
        ComponentJson { status: Some(Tally::by_group(proved).into_iter().map(row).collect()), ..component }
    }
}

fn obligation<'a>((task, outcome): (&'a Task, &'a Outcome)) -> ObligationJson<'a> {
    let own = &task.obligation;
    ObligationJson {
        index: task.index,
        id: &own.id,
        group: &own.group,
        kind: own.kind.code(),
        file: own.span.file.path().display().to_string(),
        line: own.span.line(),
        column: own.span.column(),
        text: None,
        goal: None,
        outcome,
    }
}
