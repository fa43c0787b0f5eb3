//! A diagram as SVG.

use horrorshow::{Raw, RenderOnce, Template, owned_html};

use super::diagram::DrawnSignal;
use super::{Diagram, Scene};
use crate::source::visible;
use crate::station::{EndKind, Port, Track, VertexKind, Xy, shape_length};

const MARGIN: f64 = 50.0;
/// In characters. The whole name shows under the pointer.
const LONGEST_NAME: usize = 18;

pub(super) fn text_width(text: &str) -> f64 {
    text.chars().count().min(LONGEST_NAME) as f64 * 5.8
}

/// Names differ at their ends.
fn shortened(text: &str, most: usize) -> String {
    let count = text.chars().count();
    if count <= most {
        text.to_owned()
    } else {
        ['\u{2026}'].into_iter().chain(text.chars().skip(count + 1 - most)).collect()
    }
}

/// The point at that distance from a port, or else the far end.
pub(super) fn along(track: &Track, port: Port, mut distance: f64) -> Xy {
    let mut shape = track.segments[port.segment].shape.clone();
    if port.end == 1 {
        shape.reverse();
    }
    for pair in shape.windows(2) {
        let length = shape_length(pair);
        if distance < length {
            return [0, 1].map(|axis| pair[0][axis] + (pair[1][axis] - pair[0][axis]) * distance / length);
        }
        distance -= length;
    }
    shape[shape.len() - 1]
}

/// In which the track leaves a port, with length 1. A segment of no length leaves as the next one does.
pub(super) fn direction(track: &Track, mut port: Port) -> Xy {
    for _ in 0..8 {
        let (from, to) = (along(track, port, 0.0), along(track, port, 1.0));
        let length = shape_length(&[from, to]);
        if length > 1e-9 {
            return [0, 1].map(|axis| (to[axis] - from[axis]) / length);
        }
        let (vertex, arrival) = track.at(Port { end: 1 - port.end, ..port });
        let Some((_, onward)) = track.vertices[vertex].ways_from(arrival).next() else { break };
        port = track.vertices[vertex].ports[onward];
    }
    [1.0, 0.0]
}

fn path(points: &[Xy]) -> String {
    points
        .iter()
        .enumerate()
        .map(|(at, [x, y])| format!("{}{x:.1} {y:.1}", if at == 0 { 'M' } else { 'L' }))
        .collect()
}

fn tenths(number: f64) -> String {
    format!("{number:.1}")
}

/// From `origin`, so far forward and so far to the right.
fn offset(origin: Xy, [dx, dy]: Xy, forward: f64, right: f64) -> Xy {
    [origin[0] + dx * forward - dy * right, origin[1] + dy * forward + dx * right]
}

fn label(class: &'static str, [x, y]: Xy, text: String) -> impl RenderOnce {
    owned_html! { text(class = class, x = tenths(x), y = tenths(y + 3.5)) : &text; }
}

impl Diagram {
    /// For each section, the segment with the most `room`.
    pub(super) fn labelled_segments(&self, room: impl Fn(usize) -> f64) -> Vec<Option<usize>> {
        let mut best = vec![None; self.sections.len()];
        for (index, segment) in self.track.segments.iter().enumerate() {
            if best[segment.owner].is_none_or(|other| room(other) < room(index)) {
                best[segment.owner] = Some(index);
            }
        }
        best
    }

    /// None for one that bears the name of a point, or lies beyond the plan.
    pub(super) fn section_label(&self, section: usize) -> Option<String> {
        let title = &self.sections[section].title;
        (!self.outside.contains(&section) && self.points.iter().all(|point| point.title != *title))
            .then(|| shortened(title, 12))
    }

    /// The longest level stroke of a segment, or else its longest: the length that counts, and the middle.
    fn room(&self, segment: usize) -> (f64, Xy) {
        let stroke = |pair: &[Xy]| {
            let weight = if (pair[0][1] - pair[1][1]).abs() < 0.5 { 1.0 } else { 0.01 };
            (shape_length(pair) * weight, [0, 1].map(|axis| (pair[0][axis] + pair[1][axis]) / 2.0))
        };
        self.track.segments[segment]
            .shape
            .windows(2)
            .map(stroke)
            .max_by(|one, other| one.0.total_cmp(&other.0))
            .unwrap_or_default()
    }

    pub fn svg(&self, scene: &Scene) -> String {
        let all = || self.track.segments.iter().flat_map(|segment| &segment.shape);
        let [left, top] = [0, 1].map(|axis| all().map(|xy| xy[axis]).fold(f64::MAX, f64::min) - MARGIN);
        let [right, bottom] = [0, 1].map(|axis| all().map(|xy| xy[axis]).fold(f64::MIN, f64::max) + MARGIN);
        let (width, height) = ((right - left).ceil(), (bottom - top).ceil());
        let mut outlines = vec![String::new(); self.sections.len()];
        self.track.segments.iter().for_each(|segment| outlines[segment.owner] += &path(&segment.shape));
        let labelled = self.labelled_segments(|segment| self.room(segment).0);
        let picture = owned_html! {
            svg(xmlns = "http://www.w3.org/2000/svg", class = "station", role = "img", width = width, height = height, viewBox = format!("{left:.0} {top:.0} {width} {height}")) {
                style : Raw(include_str!("station.css"));
                rect(class = "paper", x = tenths(left), y = tenths(top), width = width, height = height) {}
                @ for (index, outline) in outlines.iter().enumerate() {
                    @ if let Some(segment) = labelled[index] { : self.section(index, outline, segment, scene); }
                }
                @ for (vertex, port) in self.legs() { : self.gap(vertex, port, scene); }
                @ for vertex in 0..self.track.vertices.len() { : self.vertex(vertex, scene); }
                @ for (index, signal) in self.signals.iter().enumerate() { : self.signal(index, signal, scene); }
            }
        };
        visible(picture.into_string().expect("a string takes any text"))
    }

    fn section(&self, index: usize, outline: &str, segment: usize, scene: &Scene) -> impl RenderOnce {
        let ((room, [x, y]), id) = (self.room(segment), format!("s{index}"));
        let name = self.section_label(index).filter(|name| text_width(name) <= room + 4.0);
        let class = if self.outside.contains(&index) { "section outside" } else { "section" };
        let (train, name_of) = (scene.trains.get(&id).cloned().unwrap_or_default(), &self.sections[index]);
        owned_html! {
            g(id = &id, class = class, data-name = &name_of.identifier, data-state ?= scene.states.get(&id), data-marked ?= scene.marked.contains(&id).then_some("")) {
                title : &name_of.title;
                path(class = "halo", d = outline) {}
                path(class = "rail", d = outline) {}
                : name.map(|name| label("name", [x, y - 10.0], name));
                : label("train", [x, y + 12.0], train);
            }
        }
    }

    fn gap(&self, vertex: usize, port: usize, scene: &Scene) -> impl RenderOnce {
        let (id, own) = (format!("l{vertex}-{port}"), self.track.vertices[vertex].ports[port]);
        let (origin, heading) = (along(&self.track, own, 0.0), direction(&self.track, own));
        let outline = path(&[offset(origin, heading, 6.0, 0.0), offset(origin, heading, 17.0, 0.0)]);
        owned_html! { path(id = &id, class = "leg", d = &outline, data-state ?= scene.states.get(&id)) {} }
    }

    fn vertex(&self, index: usize, scene: &Scene) -> impl RenderOnce {
        let (vertex, id) = (&self.track.vertices[index], format!("v{index}"));
        let (origin, heading) =
            (along(&self.track, vertex.ports[0], 0.0), direction(&self.track, vertex.ports[0]));
        let at = |forward, right| offset(origin, heading, forward, right);
        let names: Vec<&str> =
            self.points_at(index).into_iter().map(|point| &self.points[point].title[..]).collect();
        let slope: f64 = vertex.ports.iter().map(|port| direction(&self.track, *port)[1]).sum();
        let (class, outline, text) = match vertex.kind {
            VertexKind::Joint { is_detected } => (
                if is_detected { "joint" } else { "joint undetected" },
                path(&[at(0.0, -5.0), at(0.0, 5.0)]),
                None,
            ),
            VertexKind::End(EndKind::BufferStop) => {
                ("buffer", path(&[at(4.0, -7.0), at(0.0, -7.0), at(0.0, 7.0), at(4.0, 7.0)]), None)
            }
            VertexKind::End(EndKind::Open) => (
                "end",
                String::new(),
                self.continued.get(&index).map(|number| (at(-14.0, 0.0), format!("({number})"))),
            ),
            _ => {
                let derailer = if vertex.ports.len() == 2 {
                    path(&[at(-4.0, -6.0), at(4.0, 6.0)])
                } else {
                    String::new()
                };
                (
                    "points",
                    derailer,
                    Some((
                        [origin[0], origin[1] + if slope > 0.1 { -21.0 } else { 12.0 }],
                        shortened(&names.join(" "), LONGEST_NAME),
                    )),
                )
            }
        };
        let title = names.join(", ");
        owned_html! {
            g(id = &id, class = class, data-marked ?= scene.marked.contains(&id).then_some("")) {
                @ if !title.is_empty() { title : &title; circle(class = "halo", cx = tenths(origin[0]), cy = tenths(origin[1]), r = 9) {} }
                @ if !outline.is_empty() { path(d = &outline) {} }
                : text.map(|(place, text)| label("name", place, text));
            }
        }
    }

    /// It stands on the right of the track, with its head in the direction of travel.
    fn signal(&self, index: usize, signal: &DrawnSignal, scene: &Scene) -> impl RenderOnce {
        let (port, id) = (self.track.vertices[signal.vertex].ports[signal.port], format!("g{index}"));
        let (origin, heading) = (along(&self.track, port, 0.0), direction(&self.track, port));
        let at = |forward, right| offset(origin, heading, forward, right);
        let post = path(&[at(0.0, 14.0), at(0.0, 24.0)]) + &path(&[at(0.0, 19.0), at(9.0, 19.0)]);
        let ([x, y], radius) = (at(13.0, 19.0), if signal.is_shunt { 3.5 } else { 5.0 });
        let name = (!signal.is_assumed)
            .then(|| label("name", at(6.0, 31.0), shortened(&signal.name.title, LONGEST_NAME)));
        let class = if signal.is_assumed { "signal assumed" } else { "signal" };
        owned_html! {
            g(id = &id, class = class, data-name = &signal.name.identifier, data-state ?= scene.states.get(&id), data-marked ?= scene.marked.contains(&id).then_some("")) {
                title : &signal.name.title;
                circle(class = "halo", cx = tenths(x), cy = tenths(y), r = 6) {}
                path(d = &post) {}
                circle(class = "lamp", cx = tenths(x), cy = tenths(y), r = radius) {}
                : name;
            }
        }
    }
}
