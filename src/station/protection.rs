//! The overlap and the flank protection of a route.

use rustc_hash::FxHashSet;

use super::routes::{Exit, Route, RouteKind};
use super::sections::Station;

/// How many vertices are searched for points that guard one flank.
const MOST_SEARCHED: usize = 200;

impl Station {
    pub(super) fn add_flank(&self, route: &mut Route) {
        for (vertex, used) in route.junctions.clone() {
            for port in (0..self.track().vertices[vertex].ports.len()).filter(|port| !used.contains(port)) {
                self.guard_flank(route, vertex, port);
            }
        }
    }

    /// A main route to a signal gets one of at least a section and that many metres, where the track allows.
    /// It takes the straightest way that the route's own points leave open.
    pub(super) fn add_overlap(&self, route: &mut Route, mut metres: f64) {
        let (RouteKind::Main, Exit::Signal(exit)) = (route.kind, route.exit) else { return };
        let (mut from, mut here) = self.signals[exit].joint;
        let berth = self.signals[route.entry].joint.0;
        while !self.is_open_end(here)
            && here != berth
            && !route.sections.contains(&here)
            && !route.beyond.contains(&here)
        {
            let passage = self
                .passages(from, here)
                .iter()
                .find(|passage| self.demand(&mut route.points, &passage.needs));
            route.beyond.extend((passage.is_some() || self.sections[here].end.is_some()).then_some(here));
            let Some(passage) = passage else { return };
            (from, here, metres) = (here, passage.to, metres - passage.length);
            // A cut that is there only for the model does not end it.
            let goes_on = self.sections[from].circuit == self.sections[here].circuit
                && !self.stops.contains_key(&(from, here));
            if metres <= 0.0 && !goes_on {
                return;
            }
        }
    }

    /// Follows the track that joins the route at this port back to points that can turn a train away, or to a signal.
    fn guard_flank(&self, route: &mut Route, vertex: usize, port: usize) {
        let (track, mut pending, mut seen) = (self.track(), vec![(vertex, port)], FxHashSet::default());
        while let Some((vertex, port)) = pending.pop().filter(|_| seen.len() < MOST_SEARCHED) {
            let (next, arrival) = track.across(vertex, port);
            let ways: Vec<_> = track.vertices[next].ways_from(arrival).collect();
            let section = |port| self.section_of[track.segment(next, port)];
            match ways[..] {
                _ if !seen.insert((next, arrival)) => {}
                [(_, onward)] if self.stops.contains_key(&(section(onward), section(arrival))) => {}
                [(way, _)] if way.needs.len() == 1 => self.turn_away(route, way.needs[0]),
                _ => pending.extend(ways.iter().map(|(_, onward)| (next, *onward))),
            }
        }
    }

    fn turn_away(&self, route: &mut Route, (point, towards): (usize, usize)) {
        let Some(&away) = self.plan.points[point].positions.iter().find(|position| **position != towards)
        else {
            return;
        };
        let section = self.section_of_point(point);
        let is_own = section == self.signals[route.entry].joint.0
            || route.sections.contains(&section)
            || route.beyond.contains(&section);
        // Passages run both ways, so it is enough to look at those that come from the route.
        let leads_back = route
            .sections
            .iter()
            .flat_map(|own| self.passages(*own, section))
            .any(|passage| passage.needs.contains(&(point, away)));
        let mut all = route.points.clone();
        all.extend(&route.flank);
        if !is_own && !leads_back && self.demand(&mut all, &[(point, away)]) {
            route.points.shift_remove(&point);
            route.flank.insert(point, away);
            route.points.extend(all.into_iter().filter(|(other, _)| !route.flank.contains_key(other)));
        }
    }
}
