//! The report as JUnit XML: a suite about the run, then one for each component.
//!
//! It keeps to `junit-10.xsd` of Jenkins' xUnit plug-in, which refuses any attribute that it does not list.

use std::io;

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use super::details::{in_columns, manner};
use super::sanitise::{one_line, visible};
use super::table::SourceLine;
use super::{DataVerdict, Report, Tally};
use crate::obligations::is_contradiction;
use crate::proof::{Status, SubjectResults};
use crate::source::Diagnostic;

type Xml = Writer<Vec<u8>>;

fn element(
    xml: &mut Xml,
    name: &str,
    attributes: &[(&str, &str)],
    content: impl FnOnce(&mut Xml) -> io::Result<()>,
) -> io::Result<()> {
    xml.create_element(name)
        .with_attributes(attributes.iter().copied())
        .write_inner_content(content)
        .map(drop)
}

fn leaf(xml: &mut Xml, name: &str, attributes: &[(&str, &str)], text: &str) -> io::Result<()> {
    let element = xml.create_element(name).with_attributes(attributes.iter().copied());
    if text.is_empty() { element.write_empty() } else { element.write_text_content(BytesText::new(text)) }
        .map(drop)
}

/// `counts` are of tests, failures and errors.
fn suite(
    xml: &mut Xml,
    tag: &str,
    name: &str,
    counts: [usize; 3],
    others: &[(&str, &str)],
    content: impl FnOnce(&mut Xml) -> io::Result<()>,
) -> io::Result<()> {
    let [tests, failures, errors] = counts.map(|count| count.to_string());
    let usual = [("name", name), ("tests", &tests), ("failures", &failures), ("errors", &errors)];
    element(xml, tag, &[&usual, others].concat(), content)
}

impl Report {
    pub fn as_junit(&self) -> String {
        let mut xml = Writer::new_with_indent(Vec::new(), b' ', 2);
        self.write_junit(&mut xml).expect("a vector takes any bytes");
        visible(format!("{}\n", String::from_utf8_lossy(&xml.into_inner())))
    }

    fn write_junit(&self, xml: &mut Xml) -> io::Result<()> {
        let placed = |own: &Diagnostic| match &own.span {
            Some(span) => format!("{}: {}", SourceLine::of(span), own.message),
            None => own.message.clone(),
        };
        let (contradictions, doubts): (Vec<_>, Vec<_>) =
            self.vacuity.iter().partition(|own| is_contradiction(own));
        let errors = self.diagnostics.iter().filter(|own| own.is_error()).chain(contradictions);
        let of_data = self.data.iter().flat_map(|data| &data.findings).map(|(finding, _)| finding);
        let errors: Vec<_> = errors.chain(of_data.filter(|finding| finding.is_error())).map(placed).collect();
        let unsure = self
            .data
            .iter()
            .filter(|data| matches!(data.verdict, DataVerdict::Partial | DataVerdict::Unknown));
        let skipped: Vec<_> = self
            .caveats()
            .into_iter()
            .chain(doubts.into_iter().map(placed))
            .chain(unsure.map(|data| data.sentence().to_owned()))
            .collect();
        let (tally, notes) = (Tally::of_all(&self.results), errors.len() + skipped.len());
        let counts = [notes + tally.obligations, tally.obligations - tally.proved, errors.len()];
        let skips = skipped.len().to_string();
        xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
        suite(xml, "testsuites", &one_line(&self.title()), counts, &[], |xml| {
            suite(xml, "testsuite", "report", [notes, 0, errors.len()], &[("skipped", &skips)], |xml| {
                element(xml, "properties", &[], |xml| self.write_properties(xml))?;
                for (verdict, message) in
                    errors.iter().map(|own| ("error", own)).chain(skipped.iter().map(|own| ("skipped", own)))
                {
                    element(xml, "testcase", &[("classname", "report"), ("name", message)], |xml| {
                        leaf(xml, verdict, &[("message", message)], "")
                    })?;
                }
                leaf(xml, "system-out", &[], &self.front_matter())
            })?;
            self.results.iter().try_for_each(|proved| write_component(xml, proved))
        })
    }

    fn write_properties(&self, xml: &mut Xml) -> io::Result<()> {
        let hashes =
            self.provenance.sources.iter().map(|file| (format!("blake3 {}", file.path), file.blake3.clone()));
        let mut properties = self.circumstances().into_iter().chain(hashes);
        properties
            .try_for_each(|(name, value)| leaf(xml, "property", &[("name", &name), ("value", &value)], ""))
    }
}

fn write_component(xml: &mut Xml, proved: &SubjectResults) -> io::Result<()> {
    let (name, tally) = (proved.subject.name.as_str(), Tally::of(&proved.outcomes));
    let file = proved.subject.path.display().to_string();
    let counts = [tally.obligations, tally.obligations - tally.proved, 0];
    suite(xml, "testsuite", name, counts, &[("skipped", "0"), ("file", &file)], |xml| {
        proved.results().try_for_each(|(task, outcome)| {
            let own = &task.obligation;
            let time = format!("{:.3}", outcome.millis as f64 / 1000.0);
            let attributes = [("classname", name), ("name", &own.id), ("time", &time)];
            let (word, details) = (outcome.status.word(), in_columns(own, outcome, ""));
            element(xml, "testcase", &attributes, |xml| match outcome.status {
                Status::Proved => leaf(xml, "system-out", &[], &details),
                Status::Disproved | Status::Open | Status::Assumed => leaf(
                    xml,
                    "failure",
                    &[("type", word), ("message", &format!("{word} ({})", manner(outcome)))],
                    &details,
                ),
            })
        })
    })
}
