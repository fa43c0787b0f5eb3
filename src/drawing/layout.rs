//! Laying track out as a signaller would: level lines in the order of their mileage, joined by sloping branches.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::Diagram;
use super::levels::{Tie, levels};
use super::orientation::{Sides, in_order, orient};
use super::svg::text_width;
use crate::station::{Hand, Port, Track, VertexKind};

/// In pixels, as are the others.
pub(super) const ROW: f64 = 80.0;
/// How far a branch runs along while it crosses one row.
const RUN: f64 = 50.0;
const SHORTEST: f64 = 26.0;
/// Between two lines in one row.
const GAP: f64 = 50.0;

/// Track that goes straight on through its junctions.
struct Line {
    /// From left to right. The first and the last may belong to other lines.
    vertices: Vec<usize>,
    segments: Vec<usize>,
}

struct Lines {
    all: Vec<Line>,
    of_vertex: Vec<usize>,
    /// Whether each is a crossover, which slopes all the way and takes no row.
    is_link: Vec<bool>,
}

/// The left and the right port of the way that a line takes through a vertex.
fn straight_through(track: &Track, sides: &Sides, vertex: usize) -> Option<[usize; 2]> {
    let ways = track.vertices[vertex]
        .ways
        .iter()
        .filter(|way| sides[vertex][way.between[0]] != sides[vertex][way.between[1]]);
    let mut between = ways.min_by_key(|way| !way.is_straight)?.between;
    between.sort_by_key(|port| sides[vertex][*port]);
    Some(between)
}

fn lines(diagram: &Diagram, sides: &Sides) -> Lines {
    let track = &diagram.track;
    let through: Vec<_> = (0..sides.len()).map(|vertex| straight_through(track, sides, vertex)).collect();
    let (mut all, mut of_vertex) = (Vec::new(), vec![usize::MAX; sides.len()]);
    for start in 0..sides.len() {
        for port in (0..sides[start].len())
            .filter(|port| sides[start][*port] && through[start].is_none_or(|[_, right]| right != *port))
        {
            let (mut line, mut next) =
                (Line { vertices: vec![start], segments: Vec::new() }, Some((start, port)));
            while let Some((vertex, port)) = next {
                let (far, arrival) = track.across(vertex, port);
                line.segments.push(track.segment(vertex, port));
                line.vertices.push(far);
                next = through[far].filter(|[left, _]| *left == arrival).map(|[_, right]| (far, right));
            }
            for (at, vertex) in line.vertices.iter().enumerate() {
                if through[*vertex].is_none() || (0 < at && at < line.segments.len()) {
                    of_vertex[*vertex] = all.len();
                }
            }
            all.push(line);
        }
    }
    let mut is_signalled = vec![false; sides.len()];
    diagram.signals.iter().for_each(|signal| is_signalled[signal.vertex] = true);
    let is_link = |(index, line): (usize, &Line)| {
        let [first, inner @ .., last] = &line.vertices[..] else { return false };
        let hosts = [of_vertex[*first], of_vertex[*last]];
        let is_bare = inner.len() <= 2
            && inner.iter().all(|vertex| track.vertices[*vertex].is_joint() && !is_signalled[*vertex]);
        is_bare && hosts[0] != hosts[1] && !hosts.contains(&index)
    };
    Lines { is_link: all.iter().enumerate().map(is_link).collect(), all, of_vertex }
}

/// In metres. Lengths round a loop may not add up, so each line is measured whole from where it is first met.
fn mileages(track: &Track, sides: &Sides, lines: &Lines) -> Vec<f64> {
    let mut mileages = vec![None; sides.len()];
    let mut starts: Vec<&Line> = lines.all.iter().collect();
    starts.sort_by_key(|line| std::cmp::Reverse(line.segments.len()));
    for line in starts {
        let mut pending = VecDeque::from([(line.vertices[0], 0.0)]);
        while let Some((vertex, mileage)) = pending.pop_front() {
            if mileages[vertex].is_some() {
                continue;
            }
            mileages[vertex] = Some(mileage);
            for (port, is_right) in sides[vertex].iter().enumerate() {
                let (next, length) =
                    (track.across(vertex, port).0, track.segments[track.segment(vertex, port)].length);
                let step = (next, if *is_right { mileage + length } else { mileage - length });
                if lines.of_vertex[next] == lines.of_vertex[vertex] {
                    pending.push_front(step)
                } else {
                    pending.push_back(step)
                }
            }
        }
    }
    mileages.into_iter().map(Option::unwrap_or_default).collect()
}

/// Whether the branch on `segment` leaves `vertex` upwards.
fn leaves_upwards(
    track: &Track,
    sides: &Sides,
    vertex: usize,
    segment: usize,
    is_right: bool,
) -> Option<bool> {
    let own = &track.vertices[vertex];
    let hand = own
        .hands
        .iter()
        .find(|(port, _)| own.ports[*port].segment == segment && sides[vertex][*port] == is_right);
    hand.map(|(_, hand)| (*hand == Hand::Left) == is_right)
}

fn rows(track: &Track, sides: &Sides, lines: &Lines, rank: &[usize]) -> Vec<usize> {
    let level_lines: Vec<usize> = (0..lines.all.len()).filter(|line| !lines.is_link[*line]).collect();
    let number = |line: usize| level_lines.binary_search(&line).expect("a junction is on a level line");
    let (mut ties, mut spans) = (Vec::new(), Vec::new());
    for (index, line) in lines.all.iter().enumerate() {
        let last = line.segments.len();
        let ends = [
            (line.vertices[0], line.segments[0], true),
            (line.vertices[last], line.segments[last - 1], false),
        ];
        spans.extend((!lines.is_link[index]).then(|| rank[ends[0].0]..=rank[ends[1].0]));
        for (end, (vertex, segment, is_right)) in
            ends.into_iter().enumerate().filter(|(_, (vertex, ..))| lines.of_vertex[*vertex] != index)
        {
            let other = if lines.is_link[index] { lines.of_vertex[ends[1 - end].0] } else { index };
            let is_above = leaves_upwards(track, sides, vertex, segment, is_right);
            ties.push(Tie {
                lines: [number(lines.of_vertex[vertex]), number(other)],
                at: rank[vertex],
                is_above,
            });
        }
    }
    let levels = levels(&spans, &ties);
    (0..lines.all.len()).map(|line| if lines.is_link[line] { 0 } else { levels[number(line)] }).collect()
}

/// The room that each segment needs for the names beside it.
fn widths(diagram: &Diagram) -> Vec<f64> {
    let track = &diagram.track;
    let mut widths = vec![SHORTEST; track.segments.len()];
    for (section, segment) in
        diagram.labelled_segments(|segment| track.segments[segment].length).into_iter().enumerate()
    {
        if let Some((segment, label)) = segment.zip(diagram.section_label(section)) {
            widths[segment] = widths[segment].max(text_width(&label) + 12.0);
        }
    }
    let signalled: FxHashSet<usize> = diagram.signals.iter().map(|signal| signal.vertex).collect();
    let is_near = |segment: usize| track.segments[segment].ends.iter().all(|end| signalled.contains(end));
    for signal in diagram.signals.iter().filter(|signal| !signal.is_assumed) {
        for Port { segment, .. } in &track.vertices[signal.vertex].ports {
            widths[*segment] = widths[*segment]
                .max(32.0)
                .max(text_width(&signal.name.title) * if is_near(*segment) { 1.0 } else { 0.6 } + 12.0);
        }
    }
    widths
}

pub(super) fn lay_out(diagram: &mut Diagram) {
    let sides = orient(diagram);
    let (lines, mut widths, track) = (lines(diagram, &sides), widths(diagram), &mut diagram.track);
    let mileages = mileages(track, &sides, &lines);
    let (order, mut rank) =
        (in_order(track, &sides, |vertex| (mileages[vertex] * 10.0) as i64), vec![0; sides.len()]);
    order.iter().enumerate().for_each(|(at, vertex)| rank[*vertex] = at);
    let rows = rows(track, &sides, &lines, &rank);
    let row_of = |vertex: usize| rows[lines.of_vertex[vertex]];
    for (index, line) in lines.all.iter().enumerate() {
        let last = line.segments.len();
        let run = |one: usize, other: usize| one.abs_diff(other) as f64 * RUN;
        if lines.is_link[index] {
            line.segments.iter().for_each(|segment| {
                widths[*segment] =
                    SHORTEST.max(run(row_of(line.vertices[0]), row_of(line.vertices[last])) / last as f64)
            });
        } else {
            widths[line.segments[0]] += run(row_of(line.vertices[0]), rows[index]);
            widths[line.segments[last - 1]] += run(row_of(line.vertices[last]), rows[index]);
        }
    }
    let (mut x, mut reached, mut free) =
        (vec![0.0_f64; sides.len()], 0.0_f64, vec![0.0_f64; rows.iter().max().map_or(0, |last| last + 1)]);
    for &vertex in &order {
        let left = (0..sides[vertex].len()).filter(|port| !sides[vertex][*port]);
        let after = left
            .map(|port| x[track.across(vertex, port).0] + widths[track.segment(vertex, port)])
            .reduce(f64::max);
        reached = reached.max(after.unwrap_or(free[row_of(vertex)]));
        x[vertex] = reached;
        if matches!(track.vertices[vertex].kind, VertexKind::End(_)) {
            free[row_of(vertex)] = reached + GAP;
        }
    }
    for (index, line) in lines.all.iter().enumerate() {
        let (y, last) = (|row: usize| row as f64 * ROW, line.segments.len());
        let [from, to] = [line.vertices[0], line.vertices[last]].map(|vertex| [x[vertex], y(row_of(vertex))]);
        let place = |at: usize| match lines.is_link[index] {
            true => [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * at as f64 / last as f64),
            false => [x[line.vertices[at]], y(row_of(line.vertices[at]))],
        };
        for (at, &segment) in line.segments.iter().enumerate() {
            let (left, right, level) = (place(at), place(at + 1), y(rows[index]));
            let bends = [
                [left[0] + (left[1] - level).abs() / ROW * RUN, level],
                [right[0] - (right[1] - level).abs() / ROW * RUN, level],
            ];
            let mut shape =
                if lines.is_link[index] { vec![left, right] } else { vec![left, bends[0], bends[1], right] };
            shape.dedup();
            if track.segments[segment].ends[0] != line.vertices[at] {
                shape.reverse();
            }
            track.segments[segment].shape = shape;
        }
    }
}
