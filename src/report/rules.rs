//! The safety rules and the assumptions that a model's comments put into words.

use serde::Serialize;

use super::invariants::{Invariant, conjuncts};
use super::sanitise::one_line;
use super::table::{Cell, Section, SourceLine, Table};
use super::{DataVerdict, Report, Tally};
use crate::model::{COMPONENT_EXTENSIONS, has_extension};
use crate::source::Span;

pub(super) const TITLE: &str = "Safety rules";
pub(super) const PARAGRAPH: &str = "A rule is \"proved\" if it holds in every state that the model can reach on this data. It is \
    \"conditional\" if its own obligations are proved, but it rests on others that are not, or on data that is not valid.";
/// From the worst to the best.
const STATUSES: [&str; 4] = ["unproved", "unchecked", "conditional", "proved"];

#[derive(Serialize)]
pub(super) struct Rule {
    pub words: String,
    pub status: &'static str,
    pub formulas: Vec<Formula>,
}

#[derive(Serialize)]
pub(super) struct Formula {
    pub label: String,
    pub text: String,
    #[serde(flatten)]
    pub place: SourceLine,
}

/// What stands just before a conjunct.
enum Lead {
    /// A comment of its own.
    Words(String),
    /// A blank line, or the keyword of its clause.
    Break,
    Nothing,
}

fn lead(span: &Span) -> Lead {
    let (mut rest, mut lines) = (&span.file.text()[..span.start], Vec::new());
    loop {
        let before = rest.trim_end_matches(|letter: char| letter.is_whitespace() || letter == '(');
        let is_apart = rest[before.len()..].matches('\n').count() > 1;
        let last_line = before.rsplit('\n').next().unwrap_or_default();
        let block = before.strip_suffix("*/").and_then(|open| open.rsplit_once("/*"));
        let comment = last_line
            .trim_start()
            .strip_prefix("//")
            .map(|text| (&before[..before.len() - last_line.len()], text))
            .or(block);
        // A comment at the end of a line belongs to what is on that line.
        let is_own = |(earlier, text): &(&str, &str)| {
            let start = earlier.rsplit('\n').next().unwrap_or_default().trim();
            text.trim_start().starts_with('@') || start.is_empty() || !rest[before.len()..].contains('\n')
        };
        match comment.filter(|comment| !is_apart && is_own(comment)) {
            Some((earlier, text)) => {
                let text = text.trim_start_matches(['*', '/', '!']).trim();
                // What stands above a rule is not part of its words.
                let is_above_rule = lines.last().is_some_and(|below: &&str| is_rule(below));
                lines.extend(Some(text).filter(|text| !text.starts_with('@') && !is_above_rule));
                rest = earlier;
            }
            None if !lines.is_empty() => {
                return Lead::Words(one_line(&lines.into_iter().rev().collect::<Vec<_>>().join(" ")));
            }
            None if is_apart
                || !last_line
                    .split("//")
                    .next()
                    .unwrap_or_default()
                    .trim_end()
                    .ends_with(['&', ';', '/']) =>
            {
                return Lead::Break;
            }
            None => return Lead::Nothing,
        }
    }
}

fn is_rule(words: &str) -> bool {
    words.strip_prefix("Rule").is_some_and(|rest| rest.starts_with([' ', '.', ':']))
}

/// With the indentation of its later lines kept, less that of the first.
fn as_written(span: &Span) -> String {
    let margin = span.source_line().len() - span.source_line().trim_start().len();
    let line = |line: &str| {
        line.get(..margin)
            .filter(|start| start.trim().is_empty())
            .map_or(line, |_| &line[margin..])
            .to_owned()
    };
    span.text().lines().map(line).collect::<Vec<_>>().join("\n")
}

impl Report {
    /// Those under a comment that starts with `Rule`; or if there is no such comment, all the invariants and assertions.
    pub(super) fn rules(&self) -> Vec<Rule> {
        let Some(data) = &self.data else { return Vec::new() };
        let is_sure = data.verdict == DataVerdict::Valid && !self.is_contradictory();
        let (mut rules, mut is_open) = (Vec::<Rule>::new(), false);
        for (at, span, Invariant { label, place, status, .. }) in conjuncts(&self.results) {
            let subject = &self.results[at].subject;
            if !subject
                .component
                .as_ref()
                .is_some_and(|component| component.project().iter().any(|part| part.has_state()))
            {
                continue;
            }
            let is_covered = is_sure && subject.layout.is_some();
            let status = if status == "proved" && !is_covered { "conditional" } else { status };
            let words = match lead(span) {
                Lead::Words(words) => Some(words),
                Lead::Nothing if is_open => None,
                _ => Some(String::new()),
            };
            if let Some(words) = words {
                is_open = !words.is_empty();
                rules.push(Rule {
                    words: if is_open { words } else { label.replace('_', " ") },
                    status,
                    formulas: Vec::new(),
                });
            }
            let rule = rules.last_mut().expect("the first conjunct opens a rule");
            rule.status =
                STATUSES.into_iter().find(|worst| [status, rule.status].contains(worst)).unwrap_or(status);
            rule.formulas.push(Formula { label, text: as_written(span), place });
        }
        if rules.iter().any(|rule| is_rule(&rule.words)) {
            rules.retain(|rule| is_rule(&rule.words));
        }
        rules
    }

    /// With data, the first thing that a document says.
    pub(super) fn opening_line(&self) -> String {
        let (rules, tally) = (self.rules(), Tally::of_all(&self.results));
        let Some(data) = self.data.as_ref().filter(|_| !rules.is_empty() && !self.has_errors()) else {
            return self.headline();
        };
        let proved = rules.iter().filter(|rule| rule.status == "proved").count();
        let rest = if tally.is_all_proved() && self.caveats().is_empty() && !self.is_contradictory() {
            data.sentence().into()
        } else {
            self.headline()
        };
        format!("{proved} of {} safety rules are proved for this data; {rest}", rules.len())
    }

    pub(super) fn rules_section(&self) -> Option<Section> {
        let table = |rule: Rule| {
            let row = |Formula { label, text, place }| {
                vec![Cell::Text(label), Cell::Place(place), Cell::Code(text)]
            };
            Table::new(
                format!("{} ({})", rule.words, rule.status),
                &["label", "source", "formula"],
                rule.formulas.into_iter().map(row),
            )
        };
        let tables: Vec<Table> = self.rules().into_iter().map(table).collect();
        (!tables.is_empty()).then_some(Section {
            title: TITLE,
            paragraph: PARAGRAPH,
            tables,
            is_alarm: false,
        })
    }

    /// The comments that start with `Assumption`: what the model takes the world to be like.
    pub(super) fn stated_assumptions(&self) -> Table {
        let components = self.sources.iter().filter(|file| has_extension(file.path(), COMPONENT_EXTENSIONS));
        let rows = components.flat_map(|file| {
            file.text().match_indices("/* Assumption").filter_map(move |(start, marker)| {
                let (words, _) = file.text()[start + marker.len()..].split_once("*/")?;
                let words = one_line(words.trim_start_matches(['s', '.', ':', ' ']).trim());
                Some(vec![Cell::Place(SourceLine::of(&Span::new(file, start, start))), Cell::Text(words)])
            })
        });
        Table::new("What the model takes for granted", &["source", "assumption"], rows)
    }
}
