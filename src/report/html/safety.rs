//! The safety rules, and the drawing of the data.

use horrorshow::{Raw, RenderOnce, owned_html};

use super::anchor;
use super::sources::SourceListings;
use crate::report::rules::{PARAGRAPH, Rule, TITLE};

pub(super) const LAYOUT: &str = "Layout";

pub(super) fn rules(rules: &[Rule], sources: &SourceListings) -> impl RenderOnce {
    owned_html! {
        section(id = anchor(TITLE)) {
            h2 : TITLE;
            p : PARAGRAPH;
            @ for rule in rules {
                div(class = "rule") {
                    b(class = rule.status) : rule.status;
                    p : &rule.words;
                    @ for formula in &rule.formulas {
                        small { : &formula.label; br; : sources.link(&formula.place); }
                        code : &formula.text;
                    }
                }
            }
        }
    }
}

pub(super) fn layout(svg: &str) -> impl RenderOnce {
    owned_html! {
        section(id = anchor(LAYOUT)) {
            h2 : LAYOUT;
            figure : Raw(svg);
        }
    }
}
