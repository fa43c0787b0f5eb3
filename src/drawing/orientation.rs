//! Making all track run from left to right. Rings and reversing loops are cut open.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::Diagram;
use crate::station::{EndKind, Port, Track, Vertex, VertexKind};

/// For each port of each vertex, whether it leads to the right.
pub(super) type Sides = Vec<Vec<bool>>;

/// The two ends of a way are on opposite sides.
fn sides_within(vertex: &Vertex, first: usize, is_right: bool) -> Vec<bool> {
    let mut sides = vec![None; vertex.ports.len()];
    for start in [first].into_iter().chain(0..sides.len()) {
        let mut pending = vec![(
            start,
            if start == first || vertex.ways_from(start).next().is_some() { is_right } else { !is_right },
        )];
        while let Some((port, side)) = pending.pop() {
            if sides[port].is_none() {
                sides[port] = Some(side);
                pending.extend(vertex.ways_from(port).map(|(_, other)| (other, !side)));
            }
        }
    }
    sides.into_iter().flatten().collect()
}

pub(super) fn orient(diagram: &mut Diagram) -> Sides {
    let (track, mut turned) = (&diagram.track, Vec::new());
    let mut sides: Sides = vec![Vec::new(); track.vertices.len()];
    for segment in 0..track.segments.len() {
        let (start, port) = track.at(Port { segment, end: 0 });
        let mut pending = VecDeque::from([(start, port, true)]);
        while let Some((vertex, port, is_right)) = pending.pop_front() {
            if sides[vertex].is_empty() {
                sides[vertex] = sides_within(&track.vertices[vertex], port, is_right);
                pending.extend(sides[vertex].iter().enumerate().map(|(port, side)| {
                    let (next, arrival) = track.across(vertex, port);
                    (next, arrival, !side)
                }));
            }
        }
        let (end, far_port) = track.across(start, port);
        turned.extend((sides[start][port] == sides[end][far_port]).then_some(segment));
    }
    // A joint's port 1 is towards rising positions, or towards the later section.
    let joints = track.vertices.iter().zip(&sides).filter(|(vertex, _)| vertex.is_joint());
    if joints.map(|(_, own)| if own[1] { 1 } else { -1 }).sum::<i64>() < 0 {
        sides.iter_mut().flatten().for_each(|side| *side = !*side);
    }
    turned.into_iter().for_each(|segment| sever(diagram, &mut sides, segment));
    while let Some(segment) = in_ring(&diagram.track, &sides) {
        sever(diagram, &mut sides, segment);
    }
    sides
}

fn sever(diagram: &mut Diagram, sides: &mut Sides, segment: usize) {
    let (track, number) = (&mut diagram.track, diagram.continued.len() / 2 + 1);
    track.split(segment, 0.5, VertexKind::Plain);
    for port in track.vertices.pop().expect("it has just been added").ports {
        let end = track.add_vertex(Vertex::new(VertexKind::End(EndKind::Open), vec![port]));
        let (other, arrival) = track.across(end, 0);
        sides.push(vec![!sides[other][arrival]]);
        diagram.continued.insert(end, number);
    }
}

/// From left to right, and else by `key`. Those on a ring, or to the right of one, are left out.
pub(super) fn in_order(track: &Track, sides: &Sides, key: impl Fn(usize) -> i64) -> Vec<usize> {
    let mut waiting: Vec<usize> =
        sides.iter().map(|own| own.iter().filter(|is_right| !**is_right).count()).collect();
    let mut ready: BinaryHeap<_> = (0..sides.len())
        .filter(|vertex| waiting[*vertex] == 0)
        .map(|vertex| Reverse((key(vertex), vertex)))
        .collect();
    let mut order = Vec::new();
    while let Some(Reverse((_, vertex))) = ready.pop() {
        order.push(vertex);
        for (next, _) in (0..sides[vertex].len())
            .filter(|port| sides[vertex][*port])
            .map(|port| track.across(vertex, port))
        {
            waiting[next] -= 1;
            ready.extend((waiting[next] == 0).then(|| Reverse((key(next), next))));
        }
    }
    order
}

/// The segment in the middle of the longest plain line of some ring.
fn in_ring(track: &Track, sides: &Sides) -> Option<usize> {
    let mut is_left_over = vec![true; sides.len()];
    in_order(track, sides, |_| 0).into_iter().for_each(|vertex| is_left_over[vertex] = false);
    let (mut vertex, mut walked) = (is_left_over.iter().position(|own| *own)?, indexmap::IndexMap::new());
    while !walked.contains_key(&vertex) {
        let port = (0..sides[vertex].len())
            .find(|port| !sides[vertex][*port] && is_left_over[track.across(vertex, *port).0])?;
        walked.insert(vertex, track.segment(vertex, port));
        vertex = track.across(vertex, port).0;
    }
    let is_junction = |(vertex, _): &(usize, usize)| track.vertices[*vertex].kind == VertexKind::Junction;
    let mut ring: Vec<(usize, usize)> = walked.split_off(walked.get_index_of(&vertex)?).into_iter().collect();
    let first = ring.iter().position(is_junction).unwrap_or(0);
    ring.rotate_left(first);
    let line = ring.chunk_by(|_, next| !is_junction(next)).max_by_key(|line| line.len())?;
    Some(line[line.len() / 2].1)
}
