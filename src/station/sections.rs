//! A plan in the model's terms: named sections, the passages through them, and signals at their joints.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cutting::{Classes, Detector, PlacedSignal, cut};
use super::plan::{Label, Plan, SignalKind};
use super::track::{EndKind, Track, VertexKind};
use crate::model::Identifiers;
use crate::sheet::folded;

const LONG_NAME: usize = 20;

#[derive(Clone, Default)]
pub struct Name {
    /// For people: the plan's name if no other of its kind has that, and else its id.
    pub title: String,
    /// In B.
    pub identifier: String,
}

pub struct Section {
    pub name: Name,
    /// The stretch that is detected as one, to which it belongs.
    pub(super) circuit: usize,
    /// With the vertex.
    pub(super) end: Option<(EndKind, usize)>,
}

pub struct Signal {
    pub name: Name,
    pub kind: SignalKind,
    pub vertex: usize,
    /// The port by which a train that passes it leaves.
    pub port: usize,
    pub is_assumed: bool,
    pub(super) label: Label,
    /// The sections before it and after it.
    pub(super) joint: (usize, usize),
}

#[derive(Clone, Default)]
pub(super) struct Passage {
    pub to: usize,
    pub needs: Vec<(usize, usize)>,
    /// Each junction, with the ports of arrival and departure.
    pub junctions: Vec<(usize, [usize; 2])>,
    pub curves: usize,
    pub length: f64,
}

pub struct Station {
    pub(super) plan: Plan,
    pub sections: Vec<Section>,
    /// For each segment.
    pub section_of: Vec<usize>,
    pub signals: Vec<Signal>,
    pub points: Vec<Name>,
    /// The titles of the circuits.
    pub(super) circuits: Vec<String>,
    /// By the section from which they come, and the one that they run through.
    pub(super) passages: IndexMap<(usize, usize), Vec<Passage>>,
    /// The signals at each joint, but for distant ones.
    pub(super) stops: FxHashMap<(usize, usize), Vec<usize>>,
}

/// Makes the texts differ, and frees them of what separates the items of a list.
pub(super) fn distinct(texts: impl IntoIterator<Item = String>) -> Vec<String> {
    let (mut seen, mut counts) = (FxHashSet::default(), FxHashMap::<String, usize>::default());
    let own = |text: String| {
        let text = text.replace(|letter: char| ",;+".contains(letter) || letter.is_control(), " ");
        let count = counts.entry(folded(&text)).or_default();
        loop {
            *count += 1;
            let title = if *count == 1 { text.clone() } else { format!("{text}.{count}") };
            if seen.insert(title.to_lowercase()) {
                return title;
            }
        }
    };
    texts.into_iter().map(own).collect()
}

fn titles<'l>(labels: impl Iterator<Item = &'l Label> + Clone) -> Vec<String> {
    let mut bearers = FxHashMap::<String, usize>::default();
    labels
        .clone()
        .filter_map(|label| label.name.as_deref())
        .for_each(|name| *bearers.entry(folded(name)).or_default() += 1);
    distinct(labels.map(|label| {
        label.name.clone().filter(|name| bearers[&folded(name)] == 1).unwrap_or_else(|| label.id.clone())
    }))
}

/// Numbers the classes from 0, in order along the tracks, and gives the number of each segment's.
fn numbered(mut classes: Classes, track: &Track) -> (Vec<usize>, usize) {
    let (mut numbers, mut order) = (indexmap::IndexSet::new(), Vec::from_iter(0..track.segments.len()));
    order.sort_by_key(|segment| {
        (track.segments[*segment].origin.0, track.segments[*segment].origin.1.to_bits())
    });
    numbers.extend(order.into_iter().map(|segment| classes.find(segment)));
    (
        (0..track.segments.len()).map(|segment| numbers.insert_full(classes.find(segment)).0).collect(),
        numbers.len(),
    )
}

/// Without the words that all of them have, as in `Point 627 at Kolbotn`, if they are long and that leaves a name.
fn without_common_words(titles: Vec<String>) -> Vec<String> {
    let is_common = |word: &&str| titles.iter().all(|title| title.split(' ').any(|own| own == *word));
    let common: Vec<&str> =
        titles.iter().take(1).flat_map(|title| title.split(' ')).filter(is_common).collect();
    let short = |title: &String| {
        title.split_whitespace().filter(|word| !common.contains(word)).collect::<Vec<_>>().join(" ")
    };
    let is_better = titles.iter().all(|title| title.len() > LONG_NAME && !short(title).is_empty());
    if is_better { distinct(titles.iter().map(short)) } else { titles }
}

impl Station {
    pub(super) fn of(mut plan: Plan, identifiers: &mut Identifiers) -> Station {
        let (signals, detectors) = cut(&mut plan);
        let (track, count) = (&plan.track, plan.track.segments.len());
        let (section_of, section_count) = numbered(Classes::of_sections(track), track);
        let is_within = |kind| kind != VertexKind::Joint { is_detected: true };
        let (circuit_of, circuit_count) = numbered(Classes::of_segments(track, is_within), track);
        let mut name =
            |title: String, kind: &str| Name { identifier: identifiers.fresh(&title, kind), title };
        let point_titles = without_common_words(titles(plan.points.iter().map(|point| &point.label)));
        let (circuits, divided) =
            circuit_titles(&plan, &detectors, &circuit_of, circuit_count, &point_titles);
        let points = point_titles.into_iter().map(|title| name(title, "point")).collect();
        let signal_titles = titles(signals.iter().map(|signal| &signal.label));
        let signal = |(PlacedSignal { label, kind, vertex, port, is_assumed }, title)| {
            let joint =
                (section_of[track.segment(vertex, 1 - port)], section_of[track.segment(vertex, port)]);
            Signal { name: name(title, "signal"), kind, vertex, port, is_assumed, label, joint }
        };
        let signals: Vec<Signal> = signals.into_iter().zip(signal_titles).map(signal).collect();
        let (mut of_section, mut sizes) = (vec![0; section_count], vec![0; circuit_count]);
        (0..count).for_each(|segment| of_section[section_of[segment]] = circuit_of[segment]);
        of_section.iter().for_each(|circuit| sizes[*circuit] += 1);
        let mut named = vec![0; circuit_count];
        let section = |circuit: usize| {
            named[circuit] += 1;
            let part = if sizes[circuit] > 1 { format!("/{}", named[circuit]) } else { String::new() };
            Section { name: name(format!("{}{part}", circuits[circuit]), "section"), circuit, end: None }
        };
        let mut sections: Vec<Section> = of_section.into_iter().map(section).collect();
        for (vertex, own) in track.vertices.iter().enumerate() {
            if let VertexKind::End(kind) = own.kind {
                sections[section_of[own.ports[0].segment]].end = Some((kind, vertex));
            }
        }
        let mut stops = FxHashMap::<_, Vec<usize>>::default();
        for (index, signal) in
            signals.iter().enumerate().filter(|(_, signal)| signal.kind != SignalKind::Distant)
        {
            stops.entry(signal.joint).or_default().push(index);
        }
        let passages = passages(track, &section_of);
        for name in divided {
            plan.assume("these track circuits are not one stretch between detectors, so each stretch is taken as detected apart", name);
        }
        Station { plan, sections, section_of, signals, points, circuits, passages, stops }
    }

    pub fn track(&self) -> &Track {
        &self.plan.track
    }

    pub(super) fn passages(&self, from: usize, through: usize) -> &[Passage] {
        self.passages.get(&(from, through)).map_or(&[], Vec::as_slice)
    }

    pub(super) fn section_of_point(&self, point: usize) -> usize {
        self.section_of[self.track().segment(self.plan.points[point].vertex, 0)]
    }

    pub fn is_open_end(&self, section: usize) -> bool {
        matches!(self.sections[section].end, Some((EndKind::Open, _)))
    }

    /// The circuits of these sections in order, without what lies beyond the plan.
    pub(super) fn circuits_of(&self, sections: &[usize]) -> indexmap::IndexSet<usize> {
        sections
            .iter()
            .filter(|section| !self.is_open_end(**section))
            .map(|section| self.sections[*section].circuit)
            .collect()
    }

    /// The main signal that a distant one announces, if there is just one.
    pub(super) fn announced(&self, distant: &Signal) -> Option<usize> {
        let track = self.track();
        let (mut pending, mut seen, mut found) =
            (vec![(distant.vertex, distant.port)], FxHashSet::default(), FxHashSet::default());
        while let Some((vertex, port)) = pending.pop().filter(|_| found.len() < 2 && seen.len() < 1000) {
            let (next, arrival) = track.across(vertex, port);
            for (_, onward) in
                track.vertices[next].ways_from(arrival).filter(|(_, onward)| seen.insert((next, *onward)))
            {
                let joint = (
                    self.section_of[track.segment(next, arrival)],
                    self.section_of[track.segment(next, onward)],
                );
                match self
                    .stops
                    .get(&joint)
                    .into_iter()
                    .flatten()
                    .find(|signal| self.signals[**signal].kind == SignalKind::Main)
                {
                    Some(main) => _ = found.insert(*main),
                    None => pending.push((next, onward)),
                }
            }
        }
        found.iter().next().copied().filter(|_| found.len() == 1 && seen.len() < 1000)
    }
}

/// The plan's own name for each, or else that of its first point, of its end, or of its longest track.
/// With them come the plan's names that fit no single circuit.
fn circuit_titles(
    plan: &Plan,
    detectors: &[Detector],
    circuit_of: &[usize],
    count: usize,
    points: &[String],
) -> (Vec<String>, Vec<String>) {
    let circuit = |vertex: usize, port: usize| circuit_of[plan.track.segment(vertex, port)];
    let (mut given, mut bounds) = (vec![None::<String>; count], vec![FxHashSet::<&str>::default(); count]);
    for Detector { id, vertex, names } in detectors {
        [0, 1].into_iter().for_each(|port| _ = bounds[circuit(*vertex, port)].insert(id));
        names.iter().for_each(|(port, name)| _ = given[circuit(*vertex, *port)].get_or_insert(name.clone()));
    }
    let mut beside = FxHashMap::<&str, Vec<usize>>::default();
    (0..count).for_each(|own| bounds[own].iter().for_each(|id| beside.entry(id).or_default().push(own)));
    let ends: FxHashMap<&str, usize> =
        plan.ends.iter().map(|(vertex, label)| (&label.id[..], *vertex)).collect();
    let mut divided = Vec::new();
    for (name, ids) in &plan.areas {
        let known: FxHashSet<&str> =
            ids.iter().map(String::as_str).filter(|id| beside.contains_key(id)).collect();
        let inner = |vertex: usize| {
            if plan.track.vertices[vertex].kind == VertexKind::End(EndKind::Open) {
                let (joint, arrival) = plan.track.across(vertex, 0);
                circuit(joint, 1 - arrival)
            } else {
                circuit(vertex, 0)
            }
        };
        let has_ends =
            |own: usize| ids.iter().filter_map(|id| ends.get(&id[..])).all(|vertex| inner(*vertex) == own);
        let near = known.iter().min().map_or(&[][..], |id| &beside[id]);
        if let [own] =
            near.iter().filter(|own| bounds[**own] == known && has_ends(**own)).collect::<Vec<_>>()[..]
        {
            given[*own].get_or_insert(name.clone());
        } else {
            divided.push(name.clone());
        }
    }
    let mut seen = FxHashSet::default();
    divided.extend(given.iter().flatten().filter(|name| !seen.insert(*name)).cloned());
    let mut made = vec![(String::new(), -1.0); count];
    let tracks = titles(plan.tracks.iter());
    for (segment, own) in plan.track.segments.iter().enumerate() {
        if own.length > made[circuit_of[segment]].1 {
            made[circuit_of[segment]] = (tracks[own.owner].clone(), own.length);
        }
    }
    plan.points
        .iter()
        .zip(points)
        .rev()
        .for_each(|(point, title)| made[circuit(point.vertex, 0)].0 = title.clone());
    for (vertex, label) in plan
        .ends
        .iter()
        .filter(|(vertex, _)| plan.track.vertices[**vertex].kind == VertexKind::End(EndKind::Open))
    {
        made[circuit(*vertex, 0)].0 = format!("beyond {}", label.name.as_ref().unwrap_or(&label.id));
    }
    // The plan's own names come first, so that they are not the ones to be numbered.
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by_key(|own| given[*own].is_none());
    let texts = distinct(order.iter().map(|own| given[*own].clone().unwrap_or_else(|| made[*own].0.clone())));
    let mut found: Vec<(usize, String)> = order.into_iter().zip(texts).collect();
    found.sort();
    (found.into_iter().map(|(_, title)| title).collect(), divided)
}

fn passages(track: &Track, section_of: &[usize]) -> IndexMap<(usize, usize), Vec<Passage>> {
    let mut all = IndexMap::<_, Vec<Passage>>::new();
    let joints = (0..track.vertices.len()).filter(|vertex| track.vertices[*vertex].is_joint());
    for (joint, port) in joints.flat_map(|joint| [(joint, 0), (joint, 1)]) {
        let key = (section_of[track.segment(joint, 1 - port)], section_of[track.segment(joint, port)]);
        let mut pending = vec![(joint, port, Passage::default())];
        while let Some((vertex, port, mut passage)) = pending.pop() {
            passage.length += track.segments[track.segment(vertex, port)].length;
            let (next, arrival) = track.across(vertex, port);
            if track.vertices[next].is_joint() {
                all.entry(key)
                    .or_default()
                    .push(Passage { to: section_of[track.segment(next, 1 - arrival)], ..passage });
                continue;
            }
            for (way, onward) in track.vertices[next].ways_from(arrival) {
                let mut longer = passage.clone();
                longer.needs.extend(&way.needs);
                longer.junctions.extend(
                    (track.vertices[next].kind == VertexKind::Junction).then_some((next, [arrival, onward])),
                );
                longer.curves += usize::from(!way.is_straight);
                pending.push((next, onward, longer));
            }
        }
    }
    all.values_mut().for_each(|own| own.sort_by_key(|passage| passage.curves));
    all
}
