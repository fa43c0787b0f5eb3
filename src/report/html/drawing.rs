//! A drawing of the components on a grid. Each lies to the right of all that it refines or refers to.

use std::cmp::Ordering;

use horrorshow::{RenderOnce, owned_html};

use super::{anchor, outline, tone};
use crate::proof::SubjectResults;
use crate::report::Tally;
use crate::report::architecture::{Architecture, ComponentNode};
use crate::report::sanitise::clipped;

pub(super) const TITLE: &str = "Components";

/// With more, arrows cross too often to be followed.
const MOST_ON_GRID: usize = 10;
const BOX_HEIGHT: usize = 48;
const ROW_GAP: usize = 44;
const COLUMN_GAP: usize = 92;
const MARGIN: usize = 4;
pub(super) const LETTER_WIDTH: usize = 8;
pub(super) const LONGEST_NAME: usize = 32;

struct Grid {
    /// The column and the row of each node.
    cells: Vec<(usize, usize)>,
    box_width: usize,
}

pub(super) struct DrawnBox {
    pub x: usize,
    pub y: usize,
    pub name: String,
    pub note: String,
    pub tone: &'static str,
    pub target: Option<String>,
}

struct DrawnLink {
    verb: &'static str,
    path: String,
    label_at: (usize, usize),
}

impl Grid {
    /// A node takes the row of its first link if that is free, so that a line of refinements is straight.
    fn of(nodes: &[ComponentNode]) -> Grid {
        let (mut cells, mut free_rows) = (Vec::<(usize, usize)>::new(), Vec::new());
        for node in nodes {
            let column = node.links.iter().map(|(_, other)| cells[*other].0 + 1).max().unwrap_or(0);
            free_rows.resize(free_rows.len().max(column + 1), 0);
            let below_all = || free_rows.iter().copied().max().unwrap_or(0);
            let row = node
                .links
                .first()
                .map_or_else(below_all, |(_, first)| cells[*first].1)
                .max(free_rows[column]);
            free_rows[column] = row + 1;
            cells.push((column, row));
        }
        let longest = nodes.iter().map(|node| node.name().chars().count()).max().unwrap_or(0);
        Grid { cells, box_width: (longest.clamp(16, LONGEST_NAME) + 3) * LETTER_WIDTH }
    }

    fn corner(&self, node: usize) -> (usize, usize) {
        let (column, row) = self.cells[node];
        (MARGIN + column * (self.box_width + COLUMN_GAP), MARGIN + row * (BOX_HEIGHT + ROW_GAP))
    }

    /// An arrow that skips a column runs in the gap below its row, where no box is.
    fn arrow(&self, from: usize, verb: &'static str, to: usize) -> DrawnLink {
        let ((left, top), (to_left, to_top)) = (self.corner(from), self.corner(to));
        let (end_x, bend) = (to_left + self.box_width, to_left + self.box_width + COLUMN_GAP / 2);
        let skipped = self.cells[from].0 - self.cells[to].0 - 1;
        if skipped == 0 {
            let (start_y, end_y) = (top + BOX_HEIGHT / 2, to_top + BOX_HEIGHT / 2);
            let path = format!("M{left} {start_y}C{bend} {start_y} {bend} {end_y} {end_x} {end_y}");
            // Beside its own box, clear of the gaps between rows.
            let label_y = match end_y.cmp(&start_y) {
                Ordering::Less => start_y - 18,
                Ordering::Equal => start_y - 5,
                Ordering::Greater => start_y + 20,
            };
            return DrawnLink { verb, path, label_at: (bend, label_y) };
        }
        let step = (skipped - 1) % 3;
        let (start_x, start_y, end_y) = (left + 16 + 12 * step, top + BOX_HEIGHT, to_top + BOX_HEIGHT - 8);
        let (lane, last_gap) = (start_y + 14 + 12 * step, end_x + COLUMN_GAP);
        let path =
            format!("M{start_x} {start_y}V{lane}H{last_gap}C{bend} {lane} {bend} {end_y} {end_x} {end_y}");
        DrawnLink { verb, path, label_at: (start_x + 30, lane + 2) }
    }
}

pub(super) fn shape(node: &ComponentNode, (x, y): (usize, usize), results: &[SubjectResults]) -> DrawnBox {
    let (note, tone) = node.result.map_or(("not in this report".into(), "outside"), |at| {
        let (tally, left_out) = (Tally::of(&results[at].outcomes), results[at].subject.left_out);
        (format!("{} of {} proved", tally.proved, tally.obligations + left_out), tone(tally, left_out == 0))
    });
    DrawnBox {
        x,
        y,
        name: clipped(node.name(), LONGEST_NAME),
        note,
        tone,
        target: node.result.map(|at| format!("#c{at}")),
    }
}

pub(super) fn section(results: &[SubjectResults]) -> Option<impl RenderOnce + use<>> {
    let nodes = Architecture::of(results).nodes;
    let (grid, outline) = match nodes.len() <= MOST_ON_GRID {
        true => (Some(grid(&nodes, results)?), None),
        false => (None, Some(outline::figure(&nodes, results))),
    };
    Some(owned_html! { section(id = anchor(TITLE)) { h2 : TITLE; : grid; : outline; } })
}

fn grid(nodes: &[ComponentNode], results: &[SubjectResults]) -> Option<impl RenderOnce + use<>> {
    let grid = Grid::of(nodes);
    let shapes: Vec<_> =
        nodes.iter().enumerate().map(|(at, node)| shape(node, grid.corner(at), results)).collect();
    let links =
        nodes.iter().enumerate().flat_map(|(from, node)| node.links.iter().map(move |link| (from, *link)));
    let arrows: Vec<_> = links
        .map(|(from, (verb, to))| {
            (grid.arrow(from, verb, to), format!("{} {verb} {}", nodes[from].name(), nodes[to].name()))
        })
        .collect();
    let width = shapes.iter().map(|shape| shape.x).max()? + grid.box_width + MARGIN;
    let height = shapes.iter().map(|shape| shape.y).max()? + BOX_HEIGHT + ROW_GAP;
    Some(owned_html! {
        figure {
            svg(width = width, height = height, viewBox = format!("0 0 {width} {height}")) {
                : arrowhead();
                @ for (arrow, tip) in &arrows { path(class = arrow.verb, d = &arrow.path) { title : tip; } }
                @ for (arrow, _) in &arrows { text(class = "verb", x = arrow.label_at.0, y = arrow.label_at.1) : arrow.verb; }
                @ for shape in &shapes { : labelled_box(shape, grid.box_width); }
            }
        }
    })
}

fn arrowhead() -> impl RenderOnce {
    owned_html! {
        marker(id = "arrowhead", markerWidth = 7, markerHeight = 6, refX = 7, refY = 3, orient = "auto") {
            polygon(points = "0,0 7,3 0,6") {}
        }
    }
}

fn labelled_box(shape: &DrawnBox, width: usize) -> impl RenderOnce {
    owned_html! {
        a(class = shape.tone, href ?= shape.target.as_ref()) {
            rect(x = shape.x, y = shape.y, width = width, height = BOX_HEIGHT, rx = 6) {}
            text(class = "name", x = shape.x + width / 2, y = shape.y + 20) : &shape.name;
            text(x = shape.x + width / 2, y = shape.y + 38) : &shape.note;
        }
    }
}
