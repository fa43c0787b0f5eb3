//! The report as one HTML file that needs nothing else. Without scripts it lacks only the filter.

mod drawing;
mod obligations;
mod outline;
mod safety;
mod sources;
mod tables;

use horrorshow::helper::doctype;
use horrorshow::{Raw, RenderOnce, Template, html, owned_html};

use self::sources::SourceListings;
use super::sanitise::visible;
use super::table::Section;
use super::{DataVerdict, Report, Tally};

/// Nothing is fetched, whatever a file's text may say.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

impl Report {
    pub fn as_html(&self) -> String {
        let sources = &SourceListings::new(&self.sources);
        let (alarms, qualifications, findings, colophon) =
            (self.alarms(), self.grounds(), self.findings(), self.provenance_section());
        let (rules, layout) = (self.rules(), self.data.as_ref().and_then(|data| data.drawing.as_deref()));
        let drawing = drawing::section(&self.results);
        let titles = |sections: &[Section]| sections.iter().map(|section| section.title).collect::<Vec<_>>();
        let has_results = !self.results.is_empty();
        let contents = [
            titles(&alarms),
            rules
                .first()
                .map(|_| super::rules::TITLE)
                .into_iter()
                .chain(layout.map(|_| safety::LAYOUT))
                .collect(),
            titles(&qualifications),
            drawing.iter().map(|_| drawing::TITLE).collect(),
            titles(&findings),
            has_results.then_some(obligations::TITLE).into_iter().collect(),
            vec![sources::TITLE],
            titles(colophon.as_slice()),
        ];
        let page = html! {
            : doctype::HTML;
            html(lang = "en") {
                : head(self);
                body {
                    : summary(self, contents.concat());
                    main {
                        : tables::sections(&alarms, sources);
                        : (!rules.is_empty()).then(|| safety::rules(&rules, sources));
                        : layout.map(safety::layout);
                        : tables::sections(&qualifications, sources);
                        : drawing;
                        : tables::sections(&findings, sources);
                        : has_results.then(|| obligations::section(&self.results, sources));
                        : sources.section();
                        : tables::sections(colophon.as_slice(), sources);
                    }
                    script : Raw(include_str!("report.js"));
                }
            }
        };
        visible(page.into_string().expect("a string takes any text") + "\n")
    }
}

fn anchor(title: &str) -> String {
    title.to_lowercase().replace(' ', "-")
}

fn head(report: &Report) -> impl RenderOnce {
    owned_html! {
        head {
            meta(charset = "utf-8");
            meta(http-equiv = "Content-Security-Policy", content = POLICY);
            meta(name = "viewport", content = "width=device-width, initial-scale=1");
            title : report.title();
            style : Raw(include_str!("report.css"));
        }
    }
}

/// The class that gives its colour.
fn tone(tally: Tally, is_whole: bool) -> &'static str {
    match tally.disproved {
        0 if is_whole && tally.is_all_proved() => "proved",
        0 => "open",
        _ => "disproved",
    }
}

fn summary(report: &Report, contents: Vec<&'static str>) -> impl RenderOnce {
    let caveats = report.caveats();
    let verdict = report.data.as_ref().map_or(DataVerdict::Valid, |data| data.verdict);
    let tone = if report.has_errors() || report.is_contradictory() || verdict == DataVerdict::Invalid {
        "disproved"
    } else {
        tone(Tally::of_all(&report.results), caveats.is_empty() && verdict == DataVerdict::Valid)
    };
    let provenance = &report.provenance;
    owned_html! {
        header {
            h1 : report.title();
            p(class = "faint") : format!("Tappet {}, Z3 {}, {}", provenance.tappet, provenance.z3, report.made);
            div(id = "summary", class = tone) {
                strong : report.opening_line();
                @ for caveat in &caveats { p : caveat; }
            }
            nav {
                @ for title in &contents { a(href = format!("#{}", anchor(title))) : *title; }
            }
        }
    }
}
