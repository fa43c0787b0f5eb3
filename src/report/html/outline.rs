//! A drawing of many components: one to a row, each under the one that it refines or that owns it.

use horrorshow::{RenderOnce, owned_html};

use super::drawing::{LETTER_WIDTH, LONGEST_NAME, shape};
use crate::proof::SubjectResults;
use crate::report::architecture::ComponentNode;
use crate::report::sanitise::clipped;

const ROW: usize = 36;
const BOX_HEIGHT: usize = 28;
const INDENT: usize = 26;
const DEEPEST: usize = 10;
const NOTE_WIDTH: usize = 150;
const LONGEST_LINKS: usize = 70;

struct Row {
    node: usize,
    depth: usize,
    /// The row above that it hangs from.
    parent: Option<usize>,
}

fn rows(nodes: &[ComponentNode]) -> Vec<Row> {
    let mut children = vec![Vec::new(); nodes.len()];
    let mut has_parent: Vec<bool> =
        nodes.iter().map(|node| node.links.iter().any(|(verb, _)| *verb == "refines")).collect();
    for (from, node) in nodes.iter().enumerate() {
        for &(verb, to) in &node.links {
            match verb {
                "refines" => children[to].push((from, 0)),
                "imports" | "includes" if !std::mem::replace(&mut has_parent[to], true) => {
                    children[from].push((to, 1))
                }
                _ => {}
            }
        }
    }
    // What a component owns comes before its refinements.
    children.iter_mut().for_each(|own| own.sort_by_key(|(_, step)| std::cmp::Reverse(*step)));
    // Components that hang from each other have no root, so all are tried after the roots.
    let starts = (0..nodes.len()).filter(|node| !has_parent[*node]).chain(0..nodes.len());
    let (mut rows, mut is_drawn) = (Vec::new(), vec![false; nodes.len()]);
    for node in starts {
        let mut pending = vec![Row { node, depth: 0, parent: None }];
        while let Some(row) = pending.pop() {
            if !std::mem::replace(&mut is_drawn[row.node], true) {
                let child = |&(node, step): &(usize, usize)| Row {
                    node,
                    depth: (row.depth + step).min(DEEPEST),
                    parent: Some(rows.len()),
                };
                pending.extend(children[row.node].iter().rev().map(child));
                rows.push(row);
            }
        }
    }
    rows
}

fn links(node: &ComponentNode, nodes: &[ComponentNode]) -> String {
    let by_verb = node.links.chunk_by(|one, next| one.0 == next.0).map(|links| {
        format!(
            "{} {}",
            links[0].0,
            links.iter().map(|(_, to)| nodes[*to].name()).collect::<Vec<_>>().join(", ")
        )
    });
    by_verb.collect::<Vec<_>>().join("; ")
}

pub(super) fn figure(nodes: &[ComponentNode], results: &[SubjectResults]) -> impl RenderOnce + use<> {
    let rows = rows(nodes);
    let longest = nodes.iter().map(|node| node.name().chars().count()).max().unwrap_or(0).min(LONGEST_NAME);
    let box_width = (longest + 2) * LETTER_WIDTH + NOTE_WIDTH;
    let corner = |at: usize| (2 + rows[at].depth * INDENT, 2 + at * ROW);
    let shapes: Vec<_> = (0..rows.len())
        .map(|at| (shape(&nodes[rows[at].node], corner(at), results), links(&nodes[rows[at].node], nodes)))
        .collect();
    let line = |at: usize| {
        let ((left, top), (x, y)) = (corner(rows[at].parent?), corner(at));
        let (start, middle) = (format!("M{} {}", left + INDENT / 2, top + BOX_HEIGHT), y + BOX_HEIGHT / 2);
        Some(if x == left { format!("{start}V{y}") } else { format!("{start}V{middle}H{x}") })
    };
    let lines: String = (0..rows.len()).filter_map(line).collect();
    let text_x = shapes.iter().map(|(shape, _)| shape.x).max().unwrap_or(0) + box_width + 14;
    let (width, height) = (text_x + (LONGEST_LINKS + 3) * 7, rows.len() * ROW);
    owned_html! {
        figure(class = "outline") {
            svg(width = width, height = height, viewBox = format!("0 0 {width} {height}")) {
                path(d = &lines) {}
                @ for (shape, links) in &shapes {
                    a(class = shape.tone, href ?= shape.target.as_ref()) {
                        rect(x = shape.x, y = shape.y, width = box_width, height = BOX_HEIGHT, rx = 6) {}
                        text(class = "name", x = shape.x + 8, y = shape.y + 19) : &shape.name;
                        text(class = "count", x = shape.x + box_width - 8, y = shape.y + 19) : &shape.note;
                    }
                    text(class = "verb", x = text_x, y = shape.y + 19) { title : links; : clipped(links, LONGEST_LINKS); }
                }
            }
        }
    }
}
