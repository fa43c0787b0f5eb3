//! The routes that the topology allows: from each signal to the next that applies, or to an end of the track.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::plan::{Label, SignalKind};
use super::sections::{Passage, Station, distinct};
use crate::source::Diagnostic;

const MOST_ROUTES: usize = 20_000;
const MOST_STEPS: usize = 2_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RouteKind {
    Main,
    Shunt,
    CallOn,
}

impl RouteKind {
    pub const ALL: [RouteKind; 3] = [RouteKind::Main, RouteKind::Shunt, RouteKind::CallOn];

    /// In a table, and in B.
    pub fn words(self) -> (&'static str, &'static str) {
        match self {
            RouteKind::Main => ("main", "main_route"),
            RouteKind::Shunt => ("shunt", "shunt_route"),
            RouteKind::CallOn => ("call-on", "call_on_route"),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Exit {
    Signal(usize),
    /// With its section.
    End(usize),
}

/// Points with their positions.
pub(super) type Lies = IndexMap<usize, usize>;

#[derive(Clone)]
pub struct Route {
    pub(super) title: String,
    pub(super) kind: RouteKind,
    pub(super) entry: usize,
    pub(super) exit: Exit,
    pub(super) sections: Vec<usize>,
    /// Its overlap, or the section that a call-on route stops short of.
    pub(super) beyond: Vec<usize>,
    /// Those in its sections and its overlap.
    pub(super) points: Lies,
    pub(super) flank: Lies,
    /// Each junction in its sections, with the ports of arrival and departure.
    pub(super) junctions: Vec<(usize, [usize; 2])>,
}

struct Search<'s> {
    station: &'s Station,
    /// The joints from which some signal of the plan can be reached. `None` if the plan has none.
    signalled: Option<FxHashSet<(usize, usize)>>,
    steps: usize,
    found: Vec<Route>,
    /// The signals from which a way runs through one section twice, or needs coupled points to differ.
    impossible: Vec<usize>,
}

impl Station {
    /// With no overlaps, and with the signals from which a way is no route.
    pub(super) fn paths(
        &self,
        kind_of: impl Fn(usize) -> Option<RouteKind>,
    ) -> Result<(Vec<Route>, Vec<usize>), Diagnostic> {
        let mut search = Search {
            station: self,
            signalled: self.signalled(),
            steps: 0,
            found: Vec::new(),
            impossible: Vec::new(),
        };
        for (entry, signal) in self.signals.iter().enumerate() {
            let Some(kind) = kind_of(entry) else { continue };
            if !search.extend(entry, kind, &mut vec![signal.joint.0, signal.joint.1], &mut Vec::new()) {
                let message = format!(
                    "{}: there are too many routes from `{}`",
                    self.plan.file.path().display(),
                    signal.name.title
                );
                let help = format!(
                    "the limits are {MOST_ROUTES} routes in all, and {MOST_STEPS} sections passed in finding them"
                );
                return Err(Diagnostic::unlocated(message).with_help(help));
            }
        }
        let titles = distinct(search.found.iter().map(|route| {
            format!("{}-{}", self.signals[route.entry].name.title, self.exit_title(route.exit))
        }));
        search.found.iter_mut().zip(titles).for_each(|(route, title)| route.title = title);
        search.impossible.dedup();
        Ok((search.found, search.impossible))
    }

    pub(super) fn usual_kind(&self, signal: usize) -> Option<RouteKind> {
        match self.signals[signal].kind {
            SignalKind::Main => Some(RouteKind::Main),
            SignalKind::Shunt => Some(RouteKind::Shunt),
            SignalKind::Distant => None,
        }
    }

    /// Many control tables have no other routes.
    pub(super) fn is_between_signals(&self, route: &Route) -> bool {
        !self.signals[route.entry].is_assumed && matches!(route.exit, Exit::Signal(_))
    }

    pub(super) fn exit_label(&self, exit: Exit) -> &Label {
        match exit {
            Exit::Signal(signal) => &self.signals[signal].label,
            Exit::End(section) => {
                &self.plan.ends[&self.sections[section].end.expect("the route ends there").1]
            }
        }
    }

    pub(super) fn exit_title(&self, exit: Exit) -> &str {
        match exit {
            Exit::Signal(signal) => &self.signals[signal].name.title,
            Exit::End(_) => self.exit_label(exit).name.as_ref().unwrap_or(&self.exit_label(exit).id),
        }
    }

    fn signalled(&self) -> Option<FxHashSet<(usize, usize)>> {
        let real =
            self.signals.iter().filter(|signal| !signal.is_assumed && signal.kind != SignalKind::Distant);
        let mut pending: Vec<(usize, usize)> = real.map(|signal| signal.joint).collect();
        let mut found: FxHashSet<_> = pending.iter().copied().collect();
        while let Some((through, to)) = pending.pop() {
            let earlier = self.passages(to, through).iter().map(|back| (back.to, through));
            pending.extend(earlier.filter(|joint| found.insert(*joint)).collect::<Vec<_>>());
        }
        Some(found).filter(|found| !found.is_empty())
    }

    /// Adds these positions, with those of coupled points. False, with no change, if one of them is taken.
    pub(super) fn demand(&self, lies: &mut Lies, needs: &[(usize, usize)]) -> bool {
        let with_partner = |&(point, position): &(usize, usize)| {
            [Some(point), self.plan.points[point].partner]
                .into_iter()
                .flatten()
                .map(move |point| (point, position))
        };
        let before = lies.len();
        let agrees = needs
            .iter()
            .flat_map(with_partner)
            .all(|(point, position)| *lies.entry(point).or_insert(position) == position);
        if !agrees {
            lies.truncate(before);
        }
        agrees
    }
}

impl<'s> Search<'s> {
    /// `way` is the berth and the sections so far. False if a limit is passed.
    fn extend(
        &mut self,
        entry: usize,
        kind: RouteKind,
        way: &mut Vec<usize>,
        taken: &mut Vec<&'s Passage>,
    ) -> bool {
        let (station, &[.., from, here]) = (self.station, &way[..]) else { return true };
        self.steps += 1 + way.len() / 64;
        // A train is let in from an end only towards a signal.
        let needs_signal = station.signals[entry].is_assumed && self.signalled.is_some();
        if needs_signal && self.signalled.as_ref().is_some_and(|joints| !joints.contains(&(from, here))) {
            return true;
        } else if station.sections[here].end.is_some() && !needs_signal {
            self.add(entry, kind, Exit::End(here), way, taken);
        }
        for passage in station.passages(from, here) {
            let stops = station.stops.get(&(here, passage.to)).into_iter().flatten().copied();
            let stops = stops.filter(|signal| {
                kind != RouteKind::Main || station.signals[*signal].kind == SignalKind::Main
            });
            taken.push(passage);
            if let Some(exit) = stops.min_by_key(|signal| station.signals[*signal].kind != SignalKind::Main) {
                self.add(entry, kind, Exit::Signal(exit), way, taken);
            } else if way.contains(&passage.to) {
                self.impossible.push(entry);
            } else {
                way.push(passage.to);
                if !self.extend(entry, kind, way, taken) {
                    return false;
                }
                way.pop();
            }
            taken.pop();
        }
        self.steps <= MOST_STEPS && self.found.len() <= MOST_ROUTES
    }

    fn add(&mut self, entry: usize, kind: RouteKind, exit: Exit, way: &[usize], taken: &[&Passage]) {
        let mut points = Lies::new();
        self.steps += way.len();
        if !taken.iter().all(|passage| self.station.demand(&mut points, &passage.needs)) {
            return self.impossible.push(entry);
        }
        let junctions = taken.iter().flat_map(|passage| passage.junctions.iter().copied()).collect();
        let (title, beyond, flank) = Default::default();
        self.found.push(Route {
            title,
            kind,
            entry,
            exit,
            sections: way[1..].to_vec(),
            beyond,
            points,
            flank,
            junctions,
        });
    }
}
