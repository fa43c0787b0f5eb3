//! `tappet obligations`

use std::path::PathBuf;

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::options::{Format, LoadOptions};
use super::output::{self, count};
use super::{Outcome, diagnostics};
use crate::logic::{Hypothesis, Term};
use crate::model::{self, Component, Settings};
use crate::obligations::{Obligation, Selection, generate};

const WIDTH: usize = 100;

#[derive(clap::Args)]
pub struct Arguments {
    /// Components, or folders of them
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Only these: ids, groups, globs or indexes, separated by commas
    #[arg(long, value_name = "LIST")]
    only: Option<Selection>,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    load: LoadOptions,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let settings = arguments.load.settings();
    let mut loaded = model::load(&arguments.paths, &settings);
    let list = |component| Listing::new(component, &settings, arguments.only.as_ref());
    let listings: Vec<Listing> = loaded.components.iter().map(|component| list(component)).collect();
    if arguments.only.is_some()
        && !loaded.has_errors()
        && listings.iter().all(|listing| listing.entries.is_empty())
    {
        loaded.diagnostics.push(crate::source::Diagnostic::unlocated("no obligation matches `--only`"));
    }
    match arguments.format {
        Format::Json => output::json(&json!({
            "format": 1,
            "diagnostics": diagnostics::to_json(&loaded.diagnostics),
            "components": listings.iter().map(Listing::to_json).collect::<Vec<_>>(),
        })),
        Format::Text => {
            diagnostics::print(&loaded.diagnostics);
            listings
                .iter()
                .filter(|listing| arguments.only.is_none() || !listing.entries.is_empty())
                .for_each(Listing::print);
        }
    }
    if loaded.has_errors() { Outcome::BadInput } else { Outcome::Success }
}

/// A component's obligations, with each run of shared hypotheses held once.
struct Listing {
    name: String,
    path: String,
    contexts: Vec<Context>,
    entries: Vec<Entry>,
}

/// The hypotheses of an earlier context, by index, and some more.
#[derive(Default)]
struct Context {
    extends: Option<usize>,
    added: Vec<Hypothesis>,
}

struct Entry {
    index: usize,
    obligation: Obligation,
    context: Context,
}

impl Listing {
    fn new(component: &Component, settings: &Settings, only: Option<&Selection>) -> Self {
        let (name, path) = (component.name.to_string(), component.span.file.path().display().to_string());
        let mut chosen: Vec<_> = (1..).zip(generate(component, settings)).collect();
        chosen.retain(|(index, obligation)| only.is_none_or(|only| only.admits(*index, obligation)));
        let mut users = FxHashMap::<*const Hypothesis, usize>::default();
        for block in chosen.iter().flat_map(|(_, obligation)| obligation.hypotheses.blocks()) {
            *users.entry(block.as_ptr()).or_default() += 1;
        }
        let (mut contexts, mut entries, mut named) = (Vec::new(), Vec::new(), FxHashMap::default());
        for (index, obligation) in chosen {
            let blocks = obligation.hypotheses.blocks();
            let known = blocks.iter().rposition(|block| named.contains_key(&block.as_ptr()));
            let mut context =
                Context { extends: known.map(|last| named[&blocks[last].as_ptr()]), added: Vec::new() };
            let unnamed = &blocks[known.map_or(0, |last| last + 1)..];
            for run in unnamed.chunk_by(|one, next| users[&one.as_ptr()] == users[&next.as_ptr()]) {
                context.added = run.concat();
                let last = run[run.len() - 1].as_ptr();
                if users[&last] > 1 {
                    named.insert(last, contexts.len());
                    contexts.push(std::mem::take(&mut context));
                    context.extends = Some(contexts.len() - 1);
                }
            }
            entries.push(Entry { index, obligation, context });
        }
        Self { name, path, contexts, entries }
    }

    fn print(&self) {
        output::line(format_args!(
            "{} ({}): {}\n",
            self.name,
            self.path,
            count(self.entries.len(), "obligation")
        ));
        let mut printed = 0;
        for Entry { index, obligation, context } in &self.entries {
            while context.extends.is_some_and(|needed| printed <= needed) {
                output::line(format_args!(
                    "H{} stands for\n{}",
                    printed + 1,
                    self.contexts[printed].to_text()
                ));
                printed += 1;
            }
            let Obligation { id, span, goal, .. } = obligation;
            output::line(format_args!("{index}. {id}  ({span})\n{}{}", context.to_text(), item("|-", *goal)));
        }
    }

    fn to_json(&self) -> Value {
        let entry = |Entry { index, obligation, context }: &Entry| {
            let mut value = context.to_json();
            let span = &obligation.span;
            value["index"] = json!(index);
            value["id"] = json!(obligation.id);
            value["group"] = json!(obligation.group);
            value["kind"] = json!(obligation.kind.code());
            value["source"] = json!({ "path": span.file.path().to_string_lossy(), "line": span.line(), "column": span.column() });
            value["goal"] = json!(obligation.goal.to_string());
            value
        };
        json!({
            "name": self.name,
            "path": self.path,
            "contexts": self.contexts.iter().map(Context::to_json).collect::<Vec<_>>(),
            "obligations": self.entries.iter().map(entry).collect::<Vec<_>>(),
        })
    }
}

impl Context {
    fn to_text(&self) -> String {
        let earlier = self.extends.map(|index| format!("  H{}\n", index + 1));
        let added =
            self.added.iter().map(|hypothesis| item(&format!("{}:", hypothesis.label), hypothesis.term));
        earlier.into_iter().chain(added).collect()
    }

    fn to_json(&self) -> Value {
        let one = |hypothesis: &Hypothesis| json!({ "label": hypothesis.label.as_str(), "text": hypothesis.term.to_string() });
        json!({ "context": self.extends, "hypotheses": self.added.iter().map(one).collect::<Vec<_>>() })
    }
}

/// `term` after its heading, or under it if it does not fit there.
fn item(heading: &str, term: Term) -> String {
    let text = term.pretty(WIDTH - 6);
    if text.contains('\n') || heading.len() + text.len() + 3 > WIDTH {
        format!("  {heading}\n      {}\n", text.replace('\n', "\n      "))
    } else {
        format!("  {heading} {text}\n")
    }
}
