//! The `components` of the JSON that `prove` prints.

use serde::Serialize;

use crate::proof::{Outcome, Proved, Task};

#[derive(Serialize)]
struct Component<'a> {
    name: &'a str,
    path: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    proof_file: Option<String>,
    obligations: Vec<Obligation<'a>>,
}

#[derive(Serialize)]
struct Obligation<'a> {
    index: usize,
    id: &'a str,
    group: &'a str,
    kind: &'static str,
    file: String,
    line: usize,
    column: usize,
    #[serde(flatten)]
    outcome: &'a Outcome,
}

pub fn components_as_json(results: &[Proved]) -> impl Serialize {
    let components = results.iter().map(|proved| Component {
        name: &proved.subject.name,
        path: proved.subject.path.display().to_string(),
        proof_file: Some(&proved.subject.library)
            .filter(|library| !library.file.is_blank())
            .map(|library| library.path.display().to_string()),
        obligations: proved.results().map(obligation).collect(),
    });
    components.collect::<Vec<_>>()
}

fn obligation<'a>((task, outcome): (&'a Task, &'a Outcome)) -> Obligation<'a> {
    let own = &task.obligation;
    Obligation {
        index: task.index,
        id: &own.id,
        group: &own.group,
        kind: own.kind.code(),
        file: own.span.file.path().display().to_string(),
        line: own.span.line(),
        column: own.span.column(),
        outcome,
    }
}
