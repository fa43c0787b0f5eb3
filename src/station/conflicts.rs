//! Which routes may not be set together.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::routes::{Exit, Route, RouteKind};
use super::sections::Station;

impl Station {
    /// For each route, the others that share a detected section with it or with its overlap, or need a point the other way.
    /// A route that starts at its exit signal carries on the same train's journey, and conflicts only over points.
    pub(super) fn conflicts(&self, routes: &[Route]) -> Vec<BTreeSet<usize>> {
        let circuits = |route: &Route| {
            let overlap = route.beyond.iter().filter(|_| route.kind != RouteKind::CallOn);
            route
                .sections
                .iter()
                .chain(overlap)
                .map(|section| self.sections[*section].circuit)
                .collect::<BTreeSet<_>>()
        };
        let (mut on_circuit, mut on_point) =
            (FxHashMap::<_, Vec<usize>>::default(), FxHashMap::<_, Vec<_>>::default());
        for (index, route) in routes.iter().enumerate() {
            circuits(route)
                .into_iter()
                .for_each(|circuit| on_circuit.entry(circuit).or_default().push(index));
            route
                .points
                .iter()
                .chain(&route.flank)
                .for_each(|(point, position)| on_point.entry(*point).or_default().push((index, *position)));
        }
        let follows = |first: &Route, second: &Route| first.exit == Exit::Signal(second.entry);
        let of_route = |(index, route): (usize, &Route)| {
            let sharing = circuits(route).into_iter().flat_map(|circuit| &on_circuit[&circuit]).copied();
            let sharing =
                sharing.filter(|other| !follows(route, &routes[*other]) && !follows(&routes[*other], route));
            let differing = route.points.iter().chain(&route.flank).flat_map(|(point, position)| {
                on_point[point].iter().filter(move |(_, own)| own != position).map(|(other, _)| *other)
            });
            sharing.chain(differing).filter(|other| *other != index).collect()
        };
        routes.iter().enumerate().map(of_route).collect()
    }
}
