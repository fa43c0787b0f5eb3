//! What a state of a model looks like on a diagram.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::Diagram;
use crate::explore::{FiniteModel, Reading, culprits};
use crate::logic::Term;
use crate::station::Name;

/// Each definition, with the state that it gives to the sections or signals in it. A later one wins.
const STATES: [(&str, &str); 7] = [
    ("DRAW_OVERLAPS", "overlap"),
    ("DRAW_RESERVED", "reserved"),
    ("DRAW_LOCKED", "locked"),
    ("DRAW_OCCUPIED", "occupied"),
    ("DRAW_GREEN", "green"),
    ("DRAW_ON_SIGHT", "on-sight"),
    ("DRAW_POSITIONS", "gap"),
];

/// Its keys are the ids of shapes: `s` and a number for a section, `g` for a signal, `v` for a junction, `l` for a leg.
#[derive(Default, Serialize)]
pub struct Scene {
    pub states: BTreeMap<String, &'static str>,
    /// The names of the trains, by the sections that show them.
    pub trains: BTreeMap<String, String>,
    /// The routes that are only reserved, and those that are locked.
    pub routes: [BTreeSet<String>; 2],
    pub marked: BTreeSet<String>,
}

fn ids<'n>(prefix: char, names: impl Iterator<Item = &'n Name>) -> FxHashMap<&'n str, String> {
    names.enumerate().map(|(index, name)| (&name.identifier[..], format!("{prefix}{index}"))).collect()
}

pub struct StateReader {
    definitions: Vec<(&'static str, &'static str, Term)>,
}

impl StateReader {
    pub fn new(model: &FiniteModel) -> Result<StateReader, String> {
        let own = STATES.into_iter().filter(|(name, _)| model.scope.has_definition(name));
        let read = own.map(|(name, state)| {
            Ok((name, state, model.set(name).map_err(|why| format!("in `{name}`: {why}"))?))
        });
        Ok(StateReader { definitions: read.collect::<Result<_, String>>()? })
    }

    /// Unless the state `is_whole`, what it does not give is not drawn.
    pub fn scene(&self, diagram: &Diagram, reading: &Reading, is_whole: bool) -> Result<Scene, String> {
        let (sections, signals) =
            (ids('s', diagram.sections.iter()), ids('g', diagram.signals.iter().map(|signal| &signal.name)));
        let (mut scene, mut lies) = (Scene::default(), Vec::new());
        for &(name, state, term) in &self.definitions {
            let rows = match reading.rows_of(term) {
                Err(why) if is_whole => return Err(format!("`{name}` cannot be computed: {why}")),
                Err(_) => continue,
                Ok(rows) if state == "gap" => {
                    lies = rows;
                    continue;
                }
                Ok(rows) => rows,
            };
            if state == "green" {
                scene.states.extend(signals.values().map(|id| (id.clone(), "red")));
            }
            for row in rows {
                let Some(id) =
                    if matches!(state, "green" | "on-sight") { &signals } else { &sections }.get(&row[0][..])
                else {
                    continue;
                };
                scene.states.insert(id.clone(), state);
                match (state, row.get(1)) {
                    ("occupied", Some(train)) => {
                        _ = scene
                            .trains
                            .entry(id.clone())
                            .and_modify(|all| *all += &format!(" + {train}"))
                            .or_insert(train.clone())
                    }
                    ("reserved" | "locked", Some(route)) => {
                        _ = scene.routes[usize::from(state == "locked")].insert(route.clone())
                    }
                    _ => {}
                }
            }
        }
        scene.routes[0] = &scene.routes[0] - &scene.routes[1];
        scene.trains = diagram.named_once(scene.trains);
        scene
            .states
            .extend(diagram.closed_legs(&lies).map(|(vertex, port)| (format!("l{vertex}-{port}"), "gap")));
        Ok(scene)
    }
}

impl Diagram {
    /// A long train has its name on one of its sections, and if it can, on one where no name of points is in the way.
    fn named_once(&self, trains: BTreeMap<String, String>) -> BTreeMap<String, String> {
        let owner =
            |(vertex, port)| format!("s{}", self.track.segments[self.track.segment(vertex, port)].owner);
        let with_points: BTreeSet<String> = self.legs().map(owner).collect();
        let (mut all, mut named) = (Vec::from_iter(trains), BTreeSet::new());
        all.sort_by_key(|(id, _)| with_points.contains(id));
        all.into_iter().filter(|(_, train)| named.insert(train.clone())).collect()
    }

    /// The ports through which no way is open, as far as the positions are known.
    fn closed_legs(&self, lies: &[Vec<String>]) -> impl Iterator<Item = (usize, usize)> {
        let lies: FxHashMap<&str, &str> =
            lies.iter().filter_map(|row| Some((&row[0][..], &row.get(1)?[..]))).collect();
        self.legs().filter(move |&(vertex, port)| {
            let is_against = |&(point, position): &(usize, usize)| {
                lies.get(&self.points[point].identifier[..])
                    .is_some_and(|lie| *lie != self.positions[position])
            };
            self.track.vertices[vertex].ways_from(port).all(|(way, _)| way.needs.iter().any(is_against))
        })
    }

    /// The ports that points can close.
    pub(super) fn legs(&self) -> impl Iterator<Item = (usize, usize)> {
        let with_points = (0..self.track.vertices.len()).filter(|vertex| !self.points_at(*vertex).is_empty());
        with_points
            .flat_map(|vertex| (0..self.track.vertices[vertex].ports.len()).map(move |port| (vertex, port)))
    }

    /// Marks what the details of each fault name. A route is marked whole only if nothing else is named.
    pub fn marking<'d>(&self, reading: &Reading, faults: impl IntoIterator<Item = &'d [String]>) -> Scene {
        let (sections, signals) =
            (ids('s', self.sections.iter()), ids('g', self.signals.iter().map(|signal| &signal.name)));
        let at = |vertex: usize| {
            self.points_at(vertex)
                .into_iter()
                .map(move |point| (&self.points[point].identifier[..], format!("v{vertex}")))
        };
        let points: FxHashMap<&str, String> = (0..self.track.vertices.len()).flat_map(at).collect();
        let mut scene = Scene::default();
        for names in faults.into_iter().map(culprits) {
            let mut found: IndexSet<&String> = names
                .iter()
                .filter_map(|name| [&sections, &signals, &points].into_iter().find_map(|ids| ids.get(name)))
                .collect();
            if found.is_empty() {
                found.extend(
                    Diagram::routes(reading)
                        .iter()
                        .filter(|row| names.contains(&row[0][..]))
                        .filter_map(|row| sections.get(&row[1][..])),
                );
            }
            scene.marked.extend(found.into_iter().cloned());
        }
        scene
    }
}
