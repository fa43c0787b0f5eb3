//! Where an engineer's control table differs from the one that the topology gives.

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::import::Import;
use super::plan::POSITIONS;
use super::routes::{Exit, Lies, Route, RouteKind};
use super::sections::Station;
use super::tabled_routes::TabledRoute;

#[derive(Serialize)]
pub struct Difference {
    pub route: String,
    /// In the table, if the route is there.
    pub place: Option<String>,
    pub message: String,
}

impl std::fmt::Display for Difference {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{} {}", self.route, self.message)?;
        self.place.iter().try_for_each(|place| write!(out, " ({place})"))
    }
}

pub fn differences(import: &Import) -> Vec<Difference> {
    let (station, Some(tabled)) = (&import.station, &import.tabled) else { return Vec::new() };
    let routes: Vec<Route> =
        tabled.iter().map(|own| as_it_should_be(station, own, import.overlap_metres)).collect();
    let has_conflicts = tabled.iter().any(|own| own.conflicts.is_some());
    let (conflicts, mut found) =
        (if has_conflicts { station.conflicts(&routes) } else { Vec::new() }, Vec::new());
    for (index, (own, right)) in tabled.iter().zip(&routes).enumerate() {
        let mut messages = of_route(station, own, right);
        if let Some((listed, conflicts)) = own.conflicts.as_ref().zip(conflicts.get(index)) {
            let titles = |all: Vec<usize>| all.into_iter().map(|other| routes[other].title.clone()).collect();
            messages.extend(said(
                "does not list its conflict with",
                titles(conflicts.iter().copied().filter(|other| !listed.contains(other)).collect()),
            ));
            messages.extend(said(
                "has no reason on the plan to conflict with",
                titles(listed.iter().copied().filter(|other| !conflicts.contains(other)).collect()),
            ));
        }
        found.extend(messages.into_iter().map(|message| Difference {
            route: own.route.title.clone(),
            place: Some(own.place.clone()),
            message,
        }));
    }
    // A siding may be reached by a route of any kind.
    let is_to_siding = |route: &Route| matches!(route.exit, Exit::End(end) if !station.is_open_end(end));
    let is_main = |route: &Route| route.kind == RouteKind::Main && !is_to_siding(route);
    let listed: FxHashSet<_> = tabled
        .iter()
        .map(|own| (is_main(&own.route), own.path.entry, own.path.exit, &own.path.sections))
        .collect();
    let has_ends = import.has_tabled_ends();
    for route in import.derived.iter().filter(|route| has_ends || station.is_between_signals(route)) {
        if !listed.contains(&(is_main(route), route.entry, route.exit, &route.sections)) {
            found.push(Difference {
                route: route.title.clone(),
                place: None,
                message: "is on the plan, and not in the table".into(),
            });
        }
    }
    found
}

/// Which way an overlap goes is the engineer's to choose, and so is its length beyond `overlap_metres`.
fn as_it_should_be(station: &Station, tabled: &TabledRoute, overlap_metres: f64) -> Route {
    let mut route =
        Route { title: tabled.route.title.clone(), kind: tabled.route.kind, ..tabled.path.clone() };
    let ends =
        [route.sections.last().copied()].into_iter().flatten().chain(tabled.route.beyond.iter().copied());
    let way: Vec<usize> = ends.collect();
    for (index, pair) in way.windows(2).enumerate().filter(|_| route.kind != RouteKind::CallOn) {
        let onward = station
            .passages(pair[0], pair[1])
            .iter()
            .filter(|passage| way.get(index + 2).is_none_or(|next| passage.to == *next));
        let misses = |needs: &[(usize, usize)]| {
            needs.iter().filter(|(point, position)| tabled.route.points.get(point) != Some(position)).count()
        };
        let passage = onward.min_by_key(|passage| misses(&passage.needs));
        let is_behind = route.sections.contains(&pair[1]);
        if is_behind || (passage.is_none() && station.sections[pair[1]].end.is_none()) {
            break;
        }
        route.beyond.push(pair[1]);
        passage.into_iter().for_each(|passage| _ = station.demand(&mut route.points, &passage.needs));
    }
    if tabled.has_overlap && (route.beyond.is_empty() || overlap_metres > 0.0) {
        let mut longer = Route { beyond: Vec::new(), ..route.clone() };
        station.add_overlap(&mut longer, overlap_metres);
        if longer.beyond.len() > route.beyond.len() {
            route = longer;
        }
    }
    if tabled.has_flank {
        station.add_flank(&mut route);
    }
    route
}

fn said(start: &str, names: Vec<String>) -> Option<String> {
    (!names.is_empty()).then(|| format!("{start} {}", names.join(", ")))
}

fn of_route(station: &Station, tabled: &TabledRoute, right: &Route) -> Vec<String> {
    let own = &tabled.route;
    let only_in = |one: &[usize], other: &[usize]| {
        station
            .circuits_of(one)
            .difference(&station.circuits_of(other))
            .map(|circuit| station.circuits[*circuit].clone())
            .collect()
    };
    let lie = |point: usize, position: usize| {
        format!("{} ({})", station.points[point].title, POSITIONS[position].0)
    };
    let position_in =
        |route: &Route, point: &usize| route.points.get(point).or(route.flank.get(point)).copied();
    let absent = |lies: &Lies, from: &Route| {
        lies.iter()
            .filter(|(point, _)| position_in(from, point).is_none())
            .map(|(point, position)| lie(*point, *position))
            .collect()
    };
    let wrong = right.points.iter().chain(&right.flank).filter_map(|(point, position)| {
        let set = position_in(own, point).filter(|set| set != position)?;
        Some(format!("sets {}, but needs it {}", lie(*point, set), POSITIONS[*position].0))
    });
    let is_run_over = |point: usize| right.sections.contains(&station.section_of_point(point));
    let is_overlap = own.kind != RouteKind::CallOn;
    let shortfall = if own.beyond.is_empty() {
        "has no overlap; the plan has room for one in"
    } else {
        "has an overlap that leaves out"
    };
    let others = [
        said("leaves out the sections", only_in(&right.sections, &own.sections)),
        said("does not run through", only_in(&own.sections, &right.sections)),
        said(shortfall, only_in(&right.beyond, &own.beyond)),
        said("has an overlap that does not lead on to", only_in(&own.beyond, &right.beyond))
            .filter(|_| is_overlap),
        said("does not set", absent(&right.points, own)),
        said(
            "runs over its flank points",
            own.flank
                .iter()
                .filter(|(point, _)| is_run_over(**point))
                .map(|(point, position)| lie(*point, *position))
                .collect(),
        ),
        said("does not guard its flank with", absent(&right.flank, own)),
        said("has no need on the plan for", [absent(&own.points, right), absent(&own.flank, right)].concat()),
    ];
    wrong.chain(others.into_iter().flatten()).collect()
}
