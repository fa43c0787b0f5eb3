//! What there is to draw, from a track plan or from a model's definitions.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::{coordinates, layout};
use crate::explore::{FiniteModel, Reading};
use crate::station::{EndKind, Name, POSITIONS, Port, SignalKind, Station, Track, Vertex, VertexKind, Way};

const MOST_SEGMENTS: usize = 10_000;

pub(super) struct DrawnSignal {
    pub name: Name,
    pub vertex: usize,
    /// The port by which a train that passes it leaves.
    pub port: usize,
    pub is_shunt: bool,
    /// The plan has none there.
    pub is_assumed: bool,
}

/// Once it is made, every segment has a shape in pixels, and its owner is its section.
#[derive(Default)]
pub struct Diagram {
    pub(super) track: Track,
    pub(super) sections: Vec<Name>,
    pub(super) signals: Vec<DrawnSignal>,
    pub(super) points: Vec<Name>,
    pub(super) positions: Vec<String>,
    /// The ends at which a ring or a loop was cut open. Two have each number.
    pub(super) continued: FxHashMap<usize, usize>,
    /// The sections that lie beyond the plan.
    pub(super) outside: Vec<usize>,
}

/// The rows of a definition, if the model has it. `widths` are the numbers of parts that a member may have.
fn table(reading: &Reading, name: &str, widths: &[usize]) -> Result<Vec<Vec<String>>, String> {
    if !reading.model.scope.has_definition(name) {
        return Ok(Vec::new());
    }
    let rows = reading.rows(name).map_err(|why| format!("`{name}` cannot be computed: {why}"))?;
    match rows.first().filter(|row| !widths.contains(&row.len())) {
        Some(row) => {
            Err(format!("a member of `{name}` has {} parts, and should have {}", row.len(), widths[0]))
        }
        None => Ok(rows),
    }
}

/// For each section, the pairs of its neighbours that rails join.
type Passages = IndexMap<usize, IndexMap<[usize; 2], Vec<(usize, usize)>>>;

impl Diagram {
    pub fn is_defined(model: &FiniteModel) -> bool {
        model.scope.has_definition("DRAW_TRACK")
    }

    fn check_size(&self) -> Result<(), String> {
        match self.track.segments.len() {
            0 => Err("it has no track".into()),
            1..=MOST_SEGMENTS => Ok(()),
            _ => Err(format!("it has more than the limit of {MOST_SEGMENTS} pieces of track")),
        }
    }

    /// By the plan's coordinates, if it has a sound schematic and the layout need not be `automatic`.
    pub fn of_station(station: &Station, automatic: bool) -> Result<Diagram, String> {
        let (track, numbers) = without_plain_vertices(station);
        let stops = station.signals.iter().filter(|signal| signal.kind != SignalKind::Distant);
        let signals = stops.map(|signal| DrawnSignal {
            name: signal.name.clone(),
            vertex: numbers[signal.vertex],
            port: signal.port,
            is_shunt: signal.kind == SignalKind::Shunt,
            is_assumed: signal.is_assumed,
        });
        let mut diagram = Diagram {
            track,
            sections: station.sections.iter().map(|section| section.name.clone()).collect(),
            signals: signals.collect(),
            points: station.points.clone(),
            positions: POSITIONS.map(|(_, name)| name.to_owned()).into(),
            continued: FxHashMap::default(),
            outside: (0..station.sections.len()).filter(|section| station.is_open_end(*section)).collect(),
        };
        diagram.check_size()?;
        if automatic || !coordinates::is_schematic(station.track()) || !coordinates::scale(&mut diagram) {
            layout::lay_out(&mut diagram);
        }
        Ok(diagram)
    }

    pub fn of_model(reading: &Reading) -> Result<Diagram, String> {
        if !Diagram::is_defined(reading.model) {
            return Err(
                "it needs a definition such as `DRAW_TRACK == track`, which says which section follows which"
                    .into(),
            );
        }
        let (mut sections, mut points, mut positions) =
            (IndexSet::<String>::new(), IndexSet::new(), IndexSet::new());
        let mut number = |name: &String| sections.insert_full(name.clone()).0;
        let rows = table(reading, "DRAW_TRACK", &[3, 2])?;
        rows.iter().for_each(|row| _ = number(&row[0]));
        let rows: Vec<Vec<usize>> = rows.iter().map(|row| row.iter().map(&mut number).collect()).collect();
        let joints: IndexSet<(usize, usize)> = rows
            .iter()
            .flat_map(|row| row.windows(2))
            .map(|pair| (pair[0], pair[1]))
            .filter(|(a, b)| a != b)
            .collect();
        if joints.len() > 2 * MOST_SEGMENTS {
            return Err(format!("it has more than the limit of {MOST_SEGMENTS} pieces of track"));
        }
        let (mut passages, mut onward) = (Passages::new(), FxHashMap::<usize, Vec<usize>>::default());
        rows.iter()
            .filter(|row| row.len() == 2)
            .for_each(|row| onward.entry(row[0]).or_default().push(row[1]));
        let of_pairs = rows.iter().filter(|row| row.len() == 2).flat_map(|row| {
            onward.get(&row[1]).into_iter().flatten().take(8).map(|to| [row[0], row[1], *to])
        });
        for [from, through, to] in
            rows.iter().filter_map(|row| <[usize; 3]>::try_from(&row[..]).ok()).chain(of_pairs)
        {
            if from != to && from != through && through != to {
                passages.entry(through).or_default().entry([from.min(to), from.max(to)]).or_default();
            }
        }
        let known = |name: &String| sections.get_index_of(name);
        for row in table(reading, "DRAW_POINTS", &[5, 4])? {
            let (places, [point, position]) = row.split_last_chunk::<2>().expect("it has four parts");
            let need = (points.insert_full(point.clone()).0, positions.insert_full(position.clone()).0);
            // With four parts, a row is a section, the leg that it leads to, the point and its position.
            let (through, sides) =
                (known(&places[places.len() - 2]), [known(&places[0]), known(&places[places.len() - 1])]);
            let own = through.and_then(|through| passages.get_mut(&through)).into_iter().flatten();
            let fits = |between: &[usize; 2]| {
                sides[3 - places.len()..].iter().all(|side| side.is_some_and(|side| between.contains(&side)))
            };
            own.filter(|(between, needs)| fits(between) && !needs.contains(&need))
                .for_each(|(_, needs)| needs.push(need));
        }
        let buffers: Vec<usize> =
            table(reading, "DRAW_BUFFER_STOPS", &[1])?.iter().filter_map(|row| known(&row[0])).collect();
        let (track, places) = star_track(sections.len(), &joints, &passages, &buffers);
        let name = |text: &String| Name { title: text.clone(), identifier: text.clone() };
        let shunts: IndexSet<String> =
            table(reading, "DRAW_SHUNT_SIGNALS", &[1])?.concat().into_iter().collect();
        let signal = |row: &Vec<String>| {
            let &(vertex, port) = places.get(&known(&row[1]).zip(known(&row[2]))?)?;
            Some(DrawnSignal {
                name: name(&row[0]),
                vertex,
                port,
                is_shunt: shunts.contains(&row[0]),
                is_assumed: false,
            })
        };
        let mut diagram = Diagram {
            track,
            signals: table(reading, "DRAW_SIGNALS", &[3])?.iter().filter_map(signal).collect(),
            sections: sections.iter().map(name).collect(),
            points: points.iter().map(name).collect(),
            positions: positions.into_iter().collect(),
            ..Diagram::default()
        };
        diagram.check_size()?;
        layout::lay_out(&mut diagram);
        Ok(diagram)
    }

    /// Each route, with one of its sections.
    pub(super) fn routes(reading: &Reading) -> Vec<Vec<String>> {
        table(reading, "DRAW_ROUTES", &[2]).unwrap_or_default()
    }

    /// The points at a vertex.
    pub(super) fn points_at(&self, vertex: usize) -> IndexSet<usize> {
        self.track.vertices[vertex].ways.iter().flat_map(|way| &way.needs).map(|(point, _)| *point).collect()
    }
}

/// By two sections: the vertex of their joint, and its port towards the second.
type JointVertices = FxHashMap<(usize, usize), (usize, usize)>;

/// A model does not say where the points lie within a section, so all its ways meet in the middle.
fn star_track(
    count: usize,
    joints: &IndexSet<(usize, usize)>,
    passages: &Passages,
    buffers: &[usize],
) -> (Track, JointVertices) {
    let (mut track, mut neighbours) = (Track::default(), vec![IndexSet::new(); count]);
    joints
        .iter()
        .for_each(|&(one, other)| _ = (neighbours[one].insert(other), neighbours[other].insert(one)));
    let (mut ports, none) = (FxHashMap::default(), IndexMap::new());
    for (section, own) in neighbours.iter().enumerate().filter(|(_, own)| !own.is_empty()) {
        let through = passages.get(&section).unwrap_or(&none);
        if own.len() == 1 || (own.len() == 2 && through.values().any(Vec::is_empty)) {
            let segment = track.add_segment(2.0, Vec::new(), section);
            ports.extend(own.iter().zip(0..).map(|(other, end)| ((section, *other), Port { segment, end })));
            let kind = if buffers.contains(&section) { EndKind::BufferStop } else { EndKind::Open };
            own.iter().filter(|_| own.len() == 1).for_each(|_| {
                _ = track.add_vertex(Vertex::new(VertexKind::End(kind), vec![Port { segment, end: 1 }]))
            });
            continue;
        }
        let mut vertex = Vertex::new(VertexKind::Junction, Vec::new());
        for other in own {
            let segment = track.add_segment(1.0, Vec::new(), section);
            vertex.ports.push(Port { segment, end: 0 });
            ports.insert((section, *other), Port { segment, end: 1 });
        }
        for (between, needs) in through {
            let between = between.map(|side| own.get_index_of(&side).expect("a passage joins neighbours"));
            vertex.ways.push(Way {
                between,
                needs: needs.clone(),
                is_straight: needs.iter().all(|(_, position)| *position == 0),
            });
        }
        track.add_vertex(vertex);
    }
    let mut places = FxHashMap::default();
    for &(one, other) in joints {
        if !places.contains_key(&(one, other)) {
            let vertex = track.add_vertex(Vertex::new(
                VertexKind::Joint { is_detected: true },
                vec![ports[&(one, other)], ports[&(other, one)]],
            ));
            places.extend([((one, other), (vertex, 1)), ((other, one), (vertex, 0))]);
        }
    }
    (track, places)
}

/// With the new number of each vertex that is kept.
fn without_plain_vertices(station: &Station) -> (Track, Vec<usize>) {
    let (old, mut track) = (station.track(), Track::default());
    let kept: Vec<usize> =
        (0..old.vertices.len()).filter(|vertex| old.vertices[*vertex].kind != VertexKind::Plain).collect();
    let (mut ports, mut numbers) = (FxHashMap::default(), vec![0; old.vertices.len()]);
    for &vertex in &kept {
        for port in 0..old.vertices[vertex].ports.len() {
            let (mut at, mut length, mut shape) = ((vertex, port), 0.0, Vec::new());
            while !ports.contains_key(&(vertex, port)) {
                let Port { segment, end } = old.vertices[at.0].ports[at.1];
                let (own, (next, arrival)) = (&old.segments[segment], old.across(at.0, at.1));
                length += own.length;
                if end == 0 {
                    shape.extend(&own.shape)
                } else {
                    shape.extend(own.shape.iter().rev())
                }
                if old.vertices[next].kind == VertexKind::Plain {
                    at = (next, 1 - arrival);
                } else {
                    let segment =
                        track.add_segment(length, std::mem::take(&mut shape), station.section_of[segment]);
                    ports.extend([
                        ((vertex, port), Port { segment, end: 0 }),
                        ((next, arrival), Port { segment, end: 1 }),
                    ]);
                }
            }
        }
    }
    for vertex in kept {
        let own = (0..old.vertices[vertex].ports.len()).map(|port| ports[&(vertex, port)]).collect();
        numbers[vertex] = track.add_vertex(Vertex { ports: own, ..old.vertices[vertex].clone() });
    }
    (track, numbers)
}
