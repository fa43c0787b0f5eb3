//! Using the coordinates that a plan gives.

use super::Diagram;
use super::layout::ROW;
use super::svg::{along, direction};
use crate::station::{EndKind, Hand, Port, Track, VertexKind, Xy, shape_length};

/// In pixels: half the segments are drawn at least this long.
const USUAL_LENGTH: f64 = 110.0;
const WIDEST: f64 = 40_000.0;
const STUB: f64 = 30.0;

fn strokes(track: &Track) -> impl Iterator<Item = &[Xy]> {
    track.segments.iter().flat_map(|segment| segment.shape.windows(2))
}

fn is_level(stroke: &[Xy]) -> bool {
    (stroke[0][1] - stroke[1][1]).abs() < 1e-6 && (stroke[0][0] - stroke[1][0]).abs() > 1e-6
}

/// Whether all of it is drawn, mostly level, and joined up. Survey coordinates are not level, and some exports do not join.
pub(super) fn is_schematic(track: &Track) -> bool {
    if track.segments.iter().any(|segment| segment.shape.len() < 2) {
        return false;
    }
    let whole: f64 = strokes(track).map(shape_length).sum();
    let level: f64 = strokes(track).filter(|stroke| is_level(stroke)).map(shape_length).sum();
    let meet = |pair: &[Port]| {
        shape_length(&[along(track, pair[0], 0.0), along(track, pair[1], 0.0)]) <= whole * 1e-4
    };
    level > whole / 2.0 && track.vertices.iter().all(|vertex| vertex.ports.windows(2).all(meet))
}

/// False, with no change, if the picture would be too large.
pub(super) fn scale(diagram: &mut Diagram) -> bool {
    let track = &mut diagram.track;
    let sorted = |mut values: Vec<f64>| {
        values.sort_by(f64::total_cmp);
        values
    };
    let lengths = sorted(
        track
            .segments
            .iter()
            .map(|segment| shape_length(&segment.shape))
            .filter(|length| *length > 1e-6)
            .collect(),
    );
    let rows = sorted(strokes(track).filter(|stroke| is_level(stroke)).map(|stroke| stroke[0][1]).collect());
    let gaps = sorted(rows.windows(2).map(|pair| pair[1] - pair[0]).filter(|gap| *gap > 1e-6).collect());
    let Some(across) = lengths.get(lengths.len() / 2).map(|length| USUAL_LENGTH / length) else {
        return false;
    };
    let down = gaps.get(gaps.len() / 4).map_or(across, |gap| ROW / gap)
        * if is_upside_down(track) { -1.0 } else { 1.0 };
    let extent = |axis: usize| {
        let all = sorted(strokes(track).flatten().map(|xy| xy[axis]).collect());
        all[all.len() - 1] - all[0]
    };
    if extent(0) * across > WIDEST || extent(1) * down.abs() > WIDEST {
        return false;
    }
    track
        .segments
        .iter_mut()
        .flat_map(|segment| &mut segment.shape)
        .for_each(|xy| *xy = [xy[0] * across, xy[1] * down]);
    for vertex in (0..track.vertices.len())
        .filter(|vertex| track.vertices[*vertex].kind == VertexKind::End(EndKind::Open))
        .collect::<Vec<_>>()
    {
        let ((joint, arrival), port) = (track.across(vertex, 0), track.vertices[vertex].ports[0]);
        let (start, inwards) =
            (along(track, port, 0.0), direction(track, track.vertices[joint].ports[1 - arrival]));
        let mut shape = vec![[start[0] - inwards[0] * STUB, start[1] - inwards[1] * STUB], start];
        shape.rotate_left(port.end);
        track.segments[port.segment].shape = shape;
    }
    true
}

/// In some plans y rises up the page. The hands of the points tell.
fn is_upside_down(track: &Track) -> bool {
    let votes = track.vertices.iter().flat_map(|vertex| {
        vertex.hands.iter().filter_map(|&(port, hand)| {
            let toe = vertex.ways_from(port).next()?.1;
            let other = vertex.ways_from(toe).map(|(_, leg)| leg).find(|leg| *leg != port)?;
            let (own, other) = (direction(track, vertex.ports[port]), direction(track, vertex.ports[other]));
            let is_left = other[0] * own[1] - other[1] * own[0] < 0.0;
            Some(if is_left == (hand == Hand::Left) { 1 } else { -1 })
        })
    });
    votes.sum::<i64>() < 0
}
