//! One HTML file that steps through states on a diagram, and needs nothing else.

use horrorshow::helper::doctype;
use horrorshow::{Raw, Template, html};
use serde::Serialize;

use super::{Diagram, Scene};
use crate::source::visible;

const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";
const KEY: [(&str, &str); 5] = [
    ("occupied", "occupied"),
    ("locked", "route locked"),
    ("reserved", "route reserved"),
    ("overlap", "overlap"),
    ("marked", "at fault"),
];

#[derive(Serialize)]
pub struct Frame {
    pub title: String,
    pub changes: Vec<String>,
    pub faults: Vec<String>,
    #[serde(flatten)]
    pub scene: Scene,
}

impl Diagram {
    /// Without scripts it shows the last of the frames, of which there is at least one.
    pub fn page(&self, title: &str, frames: &[Frame]) -> String {
        let last = &frames[frames.len() - 1];
        // JSON that goes into a page may not close its element, nor hold what `visible` would rewrite.
        let data = serde_json::to_string(frames).expect("every key is a string");
        let escaped = |unit: u16| match char::from_u32(unit.into())
            .filter(|letter| (' '..='~').contains(letter) && *letter != '<')
        {
            Some(letter) => letter.to_string(),
            None => format!("\\u{unit:04x}"),
        };
        let data: String = data.encode_utf16().map(escaped).collect();
        let page = html! {
            : doctype::HTML;
            html(lang = "en") {
                head {
                    meta(charset = "utf-8");
                    meta(http-equiv = "Content-Security-Policy", content = POLICY);
                    meta(name = "viewport", content = "width=device-width, initial-scale=1");
                    title : title;
                    style : Raw(include_str!("page.css"));
                }
                body {
                    h1 : title;
                    nav {
                        button(id = "first", title = "Home") : "First";
                        button(id = "back", title = "Left arrow") : "Back";
                        button(id = "next", title = "Right arrow") : "Next";
                        button(id = "last", title = "End") : "Last";
                        button(id = "play") : "Play";
                        input(id = "slider", type = "range", min = 0, max = frames.len() - 1, aria-label = "Step");
                        label { input(id = "fit", type = "checkbox"); : " Fit to the window"; }
                    }
                    h2(id = "step", aria-live = "polite") : &last.title;
                    figure : Raw(self.svg(&last.scene));
                    p(class = "key") {
                        @ for (class, meaning) in KEY { span(class = class) : meaning; }
                        : "A gap shows the way that points do not lie. A yellow signal allows a move on sight.";
                    }
                    pre(id = "faults") : last.faults.join("\n");
                    p(id = "routes") {}
                    pre(id = "changes") : last.changes.join("\n");
                    script(id = "frames", type = "application/json") : Raw(&data);
                    script : Raw(include_str!("page.js"));
                }
            }
        };
        visible(page.into_string().expect("a string takes any text"))
    }
}
