//! Rewriting data that describes points by their legs, as the first form of `Layout` did.

use std::path::Path;

use indexmap::{IndexMap, IndexSet};

use super::machine::{Pairs, RouteRow, Tables, identifiers, is_constant};
use crate::explore::{Bounds, Constants, FaultKind, FiniteModel, Reading};
use crate::model::{DataInput, Loader, Settings};
use crate::runtime::Deadline;
use crate::source::Diagnostic;

const MODEL: &str = "First_layout.mch (built in)";

/// The text of the new machine. `None` if it adds an error to the diagnostics.
pub fn upgrade(
    path: &Path,
    name: &str,
    settings: &Settings,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<String> {
    let usual = Settings::default();
    let root = Loader::new(&usual).with_text(MODEL, include_str!("First_layout.mch")).load_one(
        MODEL.as_ref(),
        &mut Vec::new(),
        diagnostics,
    );
    let model = FiniteModel::of(
        &root?,
        Some(&DataInput::machine(path)),
        settings.clone(),
        Bounds::default(),
        diagnostics,
    )?;
    let constants = Constants::of(&model, false, Deadline::distant());
    let faults: Vec<_> =
        constants.faults().filter(|fault| fault.is_error() && fault.kind != FaultKind::Assertion).collect();
    let mut seen = IndexSet::new();
    let distinct = faults.iter().filter(|fault| seen.insert(fault.message()));
    diagnostics.extend(distinct.map(|fault| fault.diagnostic().with_help(fault.details().join("\n"))));
    let values = constants.values();
    let reading = Reading::new(&model, &values);
    let rows = |formula: &str| {
        reading.rows(formula).ok().filter(|_| model.sizes.is_empty() && constants.open.is_empty())
    };
    let old = faults.is_empty().then(|| OldLayout::read(&rows)).flatten();
    if old.is_none() && faults.is_empty() {
        let error = Diagnostic::unlocated(format!(
            "{} does not give every set and table of a layout with `track` and `leg`",
            path.display()
        ));
        diagnostics.push(error.with_help("data that has a `track_plan` needs no upgrade"));
    }
    let (mut old, mut remarks) = (
        old?,
        vec![format!("Data for Layout, upgraded from {}.", path.file_name().unwrap_or_default().display())],
    );
    let mut names = identifiers();
    let Tables { sections, trains, resting, signal_kind, routes, .. } = &old.tables;
    let all = sections
        .iter()
        .chain(trains)
        .chain(resting.iter().chain(signal_kind).map(|(own, _)| own))
        .chain(routes.iter().map(|row| &row.name));
    for clash in all.filter(|own| !names.claim(own) && is_constant(own)) {
        diagnostics.push(Diagnostic::unlocated(format!(
            "`{clash}` is now the name of a constant; rename that element of {}",
            path.display()
        )));
    }
    let barred = rows(r"(last_section ; berth~) - (runs_on \/ reverses_into)").unwrap_or_default();
    let barred: Vec<String> = barred.iter().map(|pair| pair.join(" then ")).collect();
    remarks.extend((!barred.is_empty()).then(|| format!("`runs_on` and `reverses_into` now come from the track, so these routes may follow each other: {}", barred.join(", "))));
    old.add_passages(&mut remarks);
    old.add_stops(&mut |text| names.fresh(text, "signal"), &mut remarks);
    remarks.extend(
        model
            .has_data_assertions()
            .then(|| "its ASSERTIONS are not carried over; copy those that you want".to_owned()),
    );
    diagnostics.extend(remarks[1..].iter().map(Diagnostic::notice));
    (!diagnostics.iter().any(Diagnostic::is_error))
        .then(|| old.tables.machine(&names.fresh(name, "Station"), &remarks))
}

struct OldLayout {
    tables: Tables,
    /// Each section, with those before it and those after it, going clockwise.
    neighbours: IndexMap<String, [Vec<String>; 2]>,
    /// By the section of the point and that of the leg.
    legs: IndexMap<(String, String), Pairs>,
}

impl OldLayout {
    fn read(rows: &dyn Fn(&str) -> Option<Vec<Vec<String>>>) -> Option<OldLayout> {
        let names = |formula: &str| Some(rows(formula)?.concat());
        let pairs = |formula: &str| -> Option<Pairs> {
            Some(rows(formula)?.into_iter().map(|row| (row[0].clone(), row[1].clone())).collect())
        };
        let mut tables = Tables {
            sections: names("SECTION")?,
            positions: names("POSITION")?,
            trains: names("TRAIN")?,
            resting: pairs("POINT * {normal}")?,
            paired: pairs("paired")?,
            signal_kind: pairs("signal_kind")?,
            repeats: pairs("repeats")?,
            home_route: pairs("home_route")?,
            ..Tables::default()
        };
        let mut routes = IndexMap::new();
        for row in rows("route_kind >< entry_signal >< berth >< first_section")? {
            let [name, kind, signal, berth, first] = row.try_into().ok()?;
            tables.signal_place.insert(signal.clone(), (berth, first));
            let (over, beyond, points, flank) = Default::default();
            routes.insert(name.clone(), RouteRow { name, kind, signal, over, beyond, points, flank });
        }
        let mut places = rows("place")?;
        places.sort_by_key(|row| row[2].parse::<u64>().ok());
        places.into_iter().for_each(|row| routes[&row[0]].over.push(row[1].clone()));
        pairs(r"overlap \/ called_towards")?
            .into_iter()
            .for_each(|(route, section)| routes[&route].beyond.push(section));
        rows("setting")?
            .into_iter()
            .for_each(|row| routes[&row[0]].points.push((row[1].clone(), row[2].clone())));
        tables.routes = routes.into_values().collect();
        let mut neighbours: IndexMap<_, [Vec<String>; 2]> =
            tables.sections.iter().map(|own| (own.clone(), Default::default())).collect();
        for (before, after) in pairs("track")? {
            neighbours[&before][1].push(after.clone());
            neighbours[&after][0].push(before);
        }
        let (homes, mut legs): (IndexMap<_, _>, IndexMap<_, Pairs>) =
            (pairs("point_section")?.into_iter().collect(), IndexMap::new());
        for row in rows("leg")? {
            legs.entry((homes[&row[0]].clone(), row[2].clone()))
                .or_default()
                .push((row[0].clone(), row[1].clone()));
        }
        Some(OldLayout { tables, neighbours, legs })
    }

    fn add_passages(&mut self, remarks: &mut Vec<String>) {
        let mut seen = IndexSet::new();
        for (section, [before, after]) in &self.neighbours {
            let pairs = before.iter().flat_map(|from| after.iter().map(move |to| (from, to)));
            for (from, to) in
                pairs.filter(|(from, to)| from != to && seen.insert((*from.min(to), section, *from.max(to))))
            {
                let needs = [from, to]
                    .into_iter()
                    .filter_map(|side| self.legs.get(&(section.clone(), side.clone())))
                    .flatten();
                self.tables
                    .track_plan
                    .push(([from, section, to].map(String::clone), needs.cloned().collect()));
            }
            if before.iter().chain(after).collect::<IndexSet<_>>().len() < 2
                || before.is_empty()
                || after.is_empty()
            {
                self.tables.buffer_stops.push(section.clone());
            }
        }
        let ends = self.tables.buffer_stops.join(", ");
        remarks.extend((!ends.is_empty()).then(|| {
            format!("these are taken as buffer stops, and belong in `open_ends` if the line goes on: {ends}")
        }));
    }

    /// Drivers used to stop at the end of their route. Now something must stand there to stop them.
    fn add_stops(&mut self, fresh: &mut dyn FnMut(&str) -> String, remarks: &mut Vec<String>) {
        let Tables { routes, signal_kind, signal_place, shunt_limits, track_plan, repeats, .. } =
            &mut self.tables;
        let mut joints = Vec::new();
        for route in routes.iter() {
            let way: Vec<&String> = [&signal_place[&route.signal].0].into_iter().chain(&route.over).collect();
            let &[.., from, last] = &way[..] else { continue };
            let onward = track_plan.iter().filter(|([_, through, _], _)| through == last);
            let onward = onward.filter_map(|([one, _, other], _)| {
                (one == from).then_some(other).or((other == from).then_some(one))
            });
            joints.extend(onward.map(|next| (route.kind == "main_route", (last.clone(), next.clone()))));
        }
        // A signal with no route had no place.
        let is_distant = |signal: &String| repeats.iter().any(|(distant, _)| distant == signal);
        let idle: Vec<String> = signal_kind
            .iter()
            .map(|(signal, _)| signal.clone())
            .filter(|signal| !is_distant(signal) && !signal_place.contains_key(signal))
            .collect();
        let idle_distants: Vec<String> =
            repeats.extract_if(.., |(_, main)| idle.contains(main)).map(|(distant, _)| distant).collect();
        let idle = [idle, idle_distants].concat();
        signal_kind.retain(|(signal, _)| !idle.contains(signal));
        remarks.extend((!idle.is_empty()).then(|| {
            format!(
                "no route starts at these signals, so their places are not known, and they are left out: {}",
                idle.join(", ")
            )
        }));
        joints.sort_by_key(|(is_main, _)| !is_main);
        for (is_main, joint) in joints {
            let mut here = signal_kind.iter().filter(|(signal, _)| signal_place.get(signal) == Some(&joint));
            if here.any(|(_, kind)| kind == "main_signal" || !is_main) || shunt_limits.contains(&joint) {
                continue;
            } else if is_main {
                let signal = fresh(&format!("stop_{}", joint.0));
                remarks.push(format!(
                    "a main route ends between {} and {}, so the signal {signal} is put there",
                    joint.0, joint.1
                ));
                signal_kind.push((signal.clone(), "main_signal".into()));
                signal_place.insert(signal, joint);
            } else {
                remarks.push(format!(
                    "a route on sight ends between {} and {}, so a limit of shunt is put there",
                    joint.0, joint.1
                ));
                shunt_limits.push(joint);
            }
        }
    }
}
