//! Cutting a plan's track into sections, at its detectors and signals and wherever else the model needs a joint.

use rustc_hash::{FxHashMap, FxHashSet};

use super::plan::{BLOCKING, Label, Mark, MarkKind, PASSABLE, Plan, Point, SignalKind};
use super::track::{EndKind, Port, Track, VertexKind};

/// In metres: a signal this near to a detector stands at it.
pub(super) const SNAPPING_DISTANCE: f64 = 10.0;
/// In metres: detectors this near to each other are one.
const SAME_PLACE: f64 = 0.5;
/// A section with more is cut between them, so that the ways through it stay few.
const MOST_JUNCTIONS: usize = 8;

const DETECTED: VertexKind = VertexKind::Joint { is_detected: true };
const UNDETECTED: VertexKind = VertexKind::Joint { is_detected: false };

/// A partition of numbers.
pub(super) struct Classes(Vec<usize>);

impl Classes {
    pub fn new(size: usize) -> Self {
        Classes((0..size).collect())
    }

    /// The least member of its class.
    pub fn find(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    /// False if they were in one class already.
    pub fn join(&mut self, one: usize, other: usize) -> bool {
        let (one, other) = (self.find(one), self.find(other));
        self.0[one.max(other)] = one.min(other);
        one != other
    }

    /// Of segments, joined through the vertices that `joins`.
    pub fn of_segments(track: &Track, joins: impl Fn(VertexKind) -> bool) -> Self {
        let mut classes = Classes::new(track.segments.len());
        for vertex in track.vertices.iter().filter(|vertex| joins(vertex.kind)) {
            vertex.ports.windows(2).for_each(|pair| _ = classes.join(pair[0].segment, pair[1].segment));
        }
        classes
    }

    pub fn of_sections(track: &Track) -> Self {
        Classes::of_segments(track, |kind| !matches!(kind, VertexKind::Joint { .. }))
    }
}

pub(super) struct PlacedSignal {
    pub label: Label,
    pub kind: SignalKind,
    pub vertex: usize,
    /// The port by which a train that passes it leaves.
    pub port: usize,
    /// The plan has none here, but a train that starts from an end of the track must be given leave to.
    pub is_assumed: bool,
}

pub(super) struct Detector {
    pub id: String,
    pub vertex: usize,
    /// A port, and the name of the section there.
    pub names: Option<(usize, String)>,
}

pub(super) fn cut(plan: &mut Plan) -> (Vec<PlacedSignal>, Vec<Detector>) {
    let (mut signals, mut detectors) = place_marks(plan);
    let is_undetected = detectors.is_empty();
    merge_detectors(&mut plan.track, &mut detectors);
    snap(&plan.track, &mut signals);
    for signal in signals.iter().filter(|signal| signal.kind != SignalKind::Distant) {
        let kind = &mut plan.track.vertices[signal.vertex].kind;
        if *kind == VertexKind::Plain {
            *kind = if is_undetected { DETECTED } else { UNDETECTED };
            if !is_undetected {
                plan.assume(
                    "these signals stand at no detector, so a section is cut there without detection",
                    &signal.label.id,
                );
            }
        }
    }
    if is_undetected {
        plan.assumed
            .entry("the plan has no train detection, which is assumed at each signal and behind all points")
            .or_default();
        detect_behind_points(&mut plan.track);
    }
    separate_junctions(&mut plan.track);
    close_ends(plan, &mut signals);
    while join_sections_once(&mut plan.track) {}
    (signals, detectors)
}

/// Gives each mark a vertex of its own, whose port 1 is towards the segment's end 1.
fn place_marks(plan: &mut Plan) -> (Vec<PlacedSignal>, Vec<Detector>) {
    let mut marks = std::mem::take(&mut plan.marks);
    marks.sort_by(|one, other| one.segment.cmp(&other.segment).then(other.at.total_cmp(&one.at)));
    for pair in marks.windows(2).filter(|pair| (pair[0].segment, pair[0].at) == (pair[1].segment, pair[1].at))
    {
        for derailer in pair.iter().filter(|mark| matches!(mark.kind, MarkKind::Derailer)) {
            plan.assume("these derailers share their position with a signal or a joint, and may be taken to be on the wrong side of it", &derailer.label.id);
        }
    }
    let (mut signals, mut detectors, mut last) = (Vec::new(), Vec::new(), None);
    for Mark { label, segment, at, kind } in marks {
        let (length, is_derailer) = (plan.track.segments[segment].length, matches!(kind, MarkKind::Derailer));
        let vertex = match last {
            Some((place, vertex)) if place == (segment, at) && !is_derailer => vertex,
            _ => plan.track.split(
                segment,
                if length > 0.0 { (at / length).min(1.0) } else { 0.0 },
                VertexKind::Plain,
            ),
        };
        last = (!is_derailer).then_some(((segment, at), vertex));
        let own = &mut plan.track.vertices[vertex];
        match kind {
            MarkKind::Signal(kind, port) => {
                signals.push(PlacedSignal { label, kind, vertex, port, is_assumed: false })
            }
            MarkKind::Detector(names) => {
                own.kind = DETECTED;
                detectors.push(Detector { id: label.id, vertex, names });
            }
            MarkKind::Derailer => {
                own.kind = VertexKind::Junction;
                own.ways[0].needs.push((plan.points.len(), PASSABLE));
                let (positions, normal) = (vec![BLOCKING, PASSABLE], Some(BLOCKING));
                plan.points.push(Point {
                    label,
                    vertex,
                    positions,
                    straight: Some(PASSABLE),
                    normal,
                    partner: None,
                });
            }
        }
    }
    signals.sort_by_key(|signal| signal.label.line);
    (signals, detectors)
}

/// The vertices that follow a port, up to the first that is not plain: each with the port of arrival and the distance.
fn onward(track: &Track, vertex: usize, port: usize) -> impl Iterator<Item = (usize, usize, f64)> {
    let step = |vertex, port, distance: f64| {
        let (next, arrival) = track.across(vertex, port);
        (next, arrival, distance + track.segments[track.segment(vertex, port)].length)
    };
    std::iter::successors(Some(step(vertex, port, 0.0)), move |&(next, arrival, distance)| {
        (track.vertices[next].kind == VertexKind::Plain && next != vertex)
            .then(|| step(next, 1 - arrival, distance))
    })
}

/// Where one track ends and the next begins, each may have the same detector.
fn merge_detectors(track: &mut Track, detectors: &mut [Detector]) {
    let mut moved = FxHashMap::default();
    for vertex in detectors.iter().map(|detector| detector.vertex) {
        let twin = [0, 1].into_iter().find_map(|port| {
            let near =
                onward(track, vertex, port).take_while(|(.., distance)| *distance <= SAME_PLACE).last();
            near.filter(|(next, ..)| *next != vertex && track.vertices[*next].kind == DETECTED)
                .map(|(next, arrival, _)| (next, arrival == port))
        });
        if let Some(twin) = twin.filter(|_| track.vertices[vertex].kind == DETECTED) {
            track.vertices[vertex].kind = VertexKind::Plain;
            moved.insert(vertex, twin);
        }
    }
    for detector in detectors {
        while let Some(&(twin, is_turned)) = moved.get(&detector.vertex) {
            detector.vertex = twin;
            detector.names.iter_mut().filter(|_| is_turned).for_each(|(port, _)| *port = 1 - *port);
        }
    }
}

/// A signal does not move past, or on to, another stop that faces the same way. Those on one mast move together.
fn snap(track: &Track, signals: &mut [PlacedSignal]) {
    let is_stop = |signal: &PlacedSignal| signal.kind != SignalKind::Distant;
    let mut taken: FxHashSet<(usize, usize)> =
        signals.iter().filter(|signal| is_stop(signal)).map(|signal| (signal.vertex, signal.port)).collect();
    let mut moved = FxHashMap::default();
    for signal in signals.iter_mut().filter(|signal| track.vertices[signal.vertex].kind == VertexKind::Plain)
    {
        if let Some(place) = moved.get(&(signal.vertex, signal.port)) {
            (signal.vertex, signal.port) = *place;
            taken.extend(is_stop(signal).then_some(*place));
            continue;
        }
        let nearest = [0, 1].into_iter().filter_map(|side| {
            let facing = |(vertex, arrival, distance)| {
                (vertex, if side == signal.port { 1 - arrival } else { arrival }, distance)
            };
            let near = onward(track, signal.vertex, side).take_while(|(vertex, _, distance)| {
                *distance <= SNAPPING_DISTANCE && track.vertices[*vertex].ports.len() == 2
            });
            let last =
                near.map(facing).take_while(|(vertex, port, _)| !taken.contains(&(*vertex, *port))).last();
            last.filter(|(vertex, ..)| track.vertices[*vertex].kind == DETECTED)
        });
        if let Some((vertex, port, _)) = nearest.min_by(|one, other| one.2.total_cmp(&other.2)) {
            moved.insert((signal.vertex, signal.port), (vertex, port));
            (signal.vertex, signal.port) = (vertex, port);
            taken.extend(is_stop(signal).then_some((vertex, port)));
        }
    }
}

/// Makes a joint in the segment at a port, at that fraction of its length. Gives the joint, and its port towards `vertex`.
fn cut_beside(
    track: &mut Track,
    vertex: usize,
    port: usize,
    fraction: f64,
    kind: VertexKind,
) -> (usize, usize) {
    let Port { segment, end } = track.vertices[vertex].ports[port];
    (track.split(segment, if end == 0 { fraction } else { 1.0 - fraction }, kind), end)
}

/// Cuts half way along the longest segment of the plain line that starts at a port.
fn cut_plain_line(track: &mut Track, vertex: usize, port: usize, kind: VertexKind) {
    let segments = onward(track, vertex, port).map(|(next, arrival, _)| track.segment(next, arrival));
    let longest =
        segments.max_by(|one, other| track.segments[*one].length.total_cmp(&track.segments[*other].length));
    track.split(longest.expect("a port has a segment"), 0.5, kind);
}

/// The ports of junctions from which plain line leads to another junction.
fn links(track: &Track, vertex: usize) -> impl Iterator<Item = (usize, usize, usize)> {
    let ports = 0..if track.vertices[vertex].kind == VertexKind::Junction {
        track.vertices[vertex].ports.len()
    } else {
        0
    };
    ports.filter_map(move |port| {
        let (next, arrival, _) = onward(track, vertex, port).last()?;
        (track.vertices[next].kind == VertexKind::Junction && (vertex, port) < (next, arrival))
            .then_some((port, next, arrival))
    })
}

fn detect_behind_points(track: &mut Track) {
    for vertex in 0..track.vertices.len() {
        let is_leg = |vertex: usize, port| {
            track.vertices[vertex].ports.len() > 3 || track.vertices[vertex].ways_from(port).count() == 1
        };
        let behind = links(track, vertex)
            .filter(|(port, next, arrival)| is_leg(vertex, *port) || is_leg(*next, *arrival));
        for (port, ..) in behind.collect::<Vec<_>>() {
            cut_plain_line(track, vertex, port, DETECTED);
        }
    }
}

/// A passage is known by its two neighbours, so no section may have two ways between them.
fn separate_junctions(track: &mut Track) {
    let (mut sections, mut reached) = (Classes::of_sections(track), Classes::new(track.vertices.len()));
    let mut junctions = FxHashMap::<usize, usize>::default();
    let mut all = Vec::new();
    for (vertex, own) in track.vertices.iter().enumerate().filter(|(_, own)| own.kind == VertexKind::Junction)
    {
        let section = sections.find(own.ports[0].segment);
        *junctions.entry(section).or_default() += 1;
        all.extend(links(track, vertex).map(|(port, next, _)| (section, vertex, port, next)));
    }
    for (section, vertex, port, next) in all {
        if junctions[&section] > MOST_JUNCTIONS || !reached.join(vertex, next) {
            cut_plain_line(track, vertex, port, UNDETECTED);
        }
    }
}

/// Each end gets a section with nothing else in it, and a signal out of it.
fn close_ends(plan: &mut Plan, signals: &mut Vec<PlacedSignal>) {
    let stops = signals.iter().filter(|signal| signal.kind != SignalKind::Distant);
    let signalled: FxHashSet<(usize, usize)> = stops.map(|signal| (signal.vertex, signal.port)).collect();
    let track = &mut plan.track;
    for vertex in 0..track.vertices.len() {
        let VertexKind::End(end) = track.vertices[vertex].kind else { continue };
        let (next, arrival, _) = onward(track, vertex, 0).last().expect("a port has a segment");
        let (joint, inwards) = match end {
            EndKind::Open => cut_beside(track, vertex, 0, 0.0, DETECTED),
            EndKind::BufferStop if track.vertices[next].is_joint() => (next, arrival),
            EndKind::BufferStop => cut_beside(track, vertex, 0, 0.5, UNDETECTED),
        };
        if !signalled.contains(&(joint, 1 - inwards)) {
            let kind = if end == EndKind::Open { SignalKind::Main } else { SignalKind::Shunt };
            signals.push(PlacedSignal {
                label: plan.ends[&vertex].clone(),
                kind,
                vertex: joint,
                port: 1 - inwards,
                is_assumed: true,
            });
        }
    }
}

/// Puts a short section between two that meet twice, or where one meets itself. Says whether there were any.
fn join_sections_once(track: &mut Track) -> bool {
    let (mut sections, mut seen, mut again) = (Classes::of_sections(track), FxHashSet::default(), Vec::new());
    for (vertex, own) in track.vertices.iter().enumerate().filter(|(_, own)| own.is_joint()) {
        let [one, other] = [0, 1].map(|port| sections.find(own.ports[port].segment));
        if one == other || !seen.insert((one.min(other), one.max(other))) {
            again.push(vertex);
        }
    }
    for vertex in &again {
        let length = |port: &usize| track.segments[track.segment(*vertex, *port)].length;
        let port = usize::from(length(&1) > length(&0));
        cut_beside(track, *vertex, port, 0.3, UNDETECTED);
    }
    !again.is_empty()
}
