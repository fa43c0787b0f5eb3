//! From the files that a user names to a station with its routes, and on to data.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::compare::differences;
use super::machine::{Pairs, RouteRow, Tables, identifiers};
use super::plan::{POSITIONS, Plan, SignalKind};
use super::routes::{Lies, Route};
use super::sections::Station;
use super::table::Table;
use super::tabled_routes::{TabledRoute, resolve};
use super::track::EndKind;
use crate::model::{DataInput, Identifiers, has_extension};
use crate::sheet;
use crate::source::{Diagnostic, SourceFile};

pub const PLAN_EXTENSIONS: &[&str] = &["railml", "xml"];
const MOST_NAMED: usize = 12;
const TRAINS: usize = 2;

pub struct Import {
    pub station: Station,
    /// What the topology gives.
    pub(super) derived: Vec<Route>,
    pub(super) tabled: Option<Vec<TabledRoute>>,
    pub(super) overlap_metres: f64,
    pub files: Vec<Arc<SourceFile>>,
    /// What the model lacks and what was assumed, in sentences.
    pub remarks: Vec<String>,
    identifiers: Identifiers,
}

/// What `--data` names: one machine; or tables; or a track plan, with or without a control table.
/// With a plan comes the station, for drawing. `None` if it adds an error to the diagnostics.
pub fn read_data(
    paths: &[PathBuf],
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<(DataInput, Option<Station>)> {
    let (plans, tables): (Vec<_>, Vec<_>) =
        paths.iter().cloned().partition(|path| has_extension(path, PLAN_EXTENSIONS));
    let machine = tables.iter().find(|path| !has_extension(path, sheet::EXTENSIONS));
    let read = match (&plans[..], machine) {
        ([], Some(only)) if paths.len() == 1 => Ok((DataInput::machine(only), None)),
        (_, Some(machine)) => Err(Diagnostic::unlocated(format!(
            "{} is taken as a data machine, which stands alone",
            machine.display()
        ))
        .with_help("give one machine, or any number of tables, or a track plan and its control table")),
        ([], None) => {
            let mut files = Vec::new();
            read_sheets(paths, &mut files).map(|sheets| (DataInput::tables(paths, files, sheets), None))
        }
        ([plan, own @ ..], None) => {
            Import::read(plan, &[own, &tables].concat(), 0.0, diagnostics).and_then(|mut import| {
                import.warn_of_differences(diagnostics);
                let (text, origins) = import.machine(None)?;
                let ordered = [&plans[..], &tables].concat();
                Ok((DataInput::station(&ordered, import.files, text, origins), Some(import.station)))
            })
        }
    };
    read.map_err(|error| diagnostics.push(error)).ok()
}

fn read_sheets(paths: &[PathBuf], files: &mut Vec<Arc<SourceFile>>) -> Result<Vec<sheet::Sheet>, Diagnostic> {
    let all = paths.iter().map(|path| sheet::read(path, files)).collect::<Result<Vec<_>, _>>()?;
    Ok(all.into_iter().flatten().collect())
}

fn named(all: &[String]) -> String {
    let more =
        if all.len() > MOST_NAMED { format!(" and {} more", all.len() - MOST_NAMED) } else { String::new() };
    if all.is_empty() { more } else { format!(": {}{more}", all[..all.len().min(MOST_NAMED)].join(", ")) }
}

impl Import {
    /// A table may also be a plan, whose own routes are then meant. Warnings are added to `diagnostics`.
    pub fn read(
        path: &Path,
        tables: &[PathBuf],
        overlap_metres: f64,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Import, Diagnostic> {
        let (plan, mut identifiers) = (Plan::read(path)?, identifiers());
        let mut files = vec![Arc::clone(&plan.file)];
        let table = match tables {
            [] => None,
            [own] if has_extension(own, PLAN_EXTENSIONS) => {
                let other = Plan::read(own)?;
                if other.routes.is_empty() {
                    let error = Diagnostic::unlocated(format!(
                        "{} stands for the control table, but lists no routes",
                        own.display()
                    ));
                    return Err(error.with_help("Tappet reads one track plan at a time"));
                }
                files.extend((own != path).then_some(other.file));
                Some(Table::of_plan(own.display().to_string(), other.routes))
            }
            _ => Some(Table::read(&read_sheets(tables, &mut files)?, diagnostics)?),
        };
        POSITIONS.iter().for_each(|(_, name)| _ = identifiers.claim(name));
        let mut station = Station::of(plan, &mut identifiers);
        let (mut derived, impossible) = station.paths(|signal| station.usual_kind(signal))?;
        for route in &mut derived {
            station.add_overlap(route, overlap_metres);
            station.add_flank(route);
        }
        for signal in impossible {
            let what = "a way from each of these signals is no route, as it meets itself or needs coupled points to differ";
            station.plan.assume(what, &station.signals[signal].name.title);
        }
        let tabled = table.as_ref().map(|table| resolve(&station, table)).transpose()?;
        let mut import =
            Import { station, derived, tabled, overlap_metres, files, remarks: Vec::new(), identifiers };
        import.remarks = import.remarks(table.as_ref(), tables.first().is_some_and(|own| own == path));
        diagnostics.extend(import.remarks.iter().map(Diagnostic::notice));
        Ok(import)
    }

    /// The routes of the data. A table that says nothing of the ends of the track gets those from the topology.
    fn routes(&self) -> Vec<&Route> {
        let Some(tabled) = &self.tabled else { return self.derived.iter().collect() };
        let is_filled = !self.has_tabled_ends();
        let at_ends =
            self.derived.iter().filter(|route| is_filled && !self.station.is_between_signals(route));
        tabled.iter().map(|own| &own.route).chain(at_ends).collect()
    }

    pub(super) fn has_tabled_ends(&self) -> bool {
        self.tabled.iter().flatten().any(|own| !self.station.is_between_signals(&own.route))
    }

    /// The axioms demand no overlap, no flank and no list of conflicts, so a table may be valid and still differ.
    fn warn_of_differences(&self, diagnostics: &mut Vec<Diagnostic>) {
        let all = differences(self);
        let first = all.iter().take(MOST_NAMED).map(|own| format!("the table differs from the plan: {own}"));
        let rest = (all.len() > MOST_NAMED).then(|| {
            format!("`tappet station routes PLAN --table TABLE` lists all {} differences", all.len())
        });
        diagnostics.extend(first.chain(rest).map(Diagnostic::notice));
    }

    fn remarks(&self, table: Option<&Table>, has_own_routes: bool) -> Vec<String> {
        let (station, plan) = (&self.station, &self.station.plan);
        let lone = station
            .signals
            .iter()
            .filter(|signal| signal.kind == SignalKind::Distant && station.announced(signal).is_none())
            .count();
        let others = [
            ("distant signal that announces no single main signal", lone),
            (
                "route (to use those, give the plan as the table too)",
                if has_own_routes { 0 } else { plan.routes.len() },
            ),
        ];
        let left_out = plan
            .left_out
            .iter()
            .map(|(what, count)| (&what[..], *count))
            .chain(others)
            .filter(|(_, count)| *count > 0);
        let left_out: Vec<String> = left_out.map(|(what, count)| format!("{count} x {what}")).collect();
        let mut lines = Vec::from_iter(
            (!left_out.is_empty()).then(|| format!("the model leaves out {}", left_out.join("; "))),
        );
        lines.extend(plan.assumed.iter().map(|(what, of)| format!("{what}{}", named(of))));
        let starts: FxHashSet<usize> = self.routes().iter().map(|route| route.entry).collect();
        let sidings = station.signals.iter().enumerate().filter(|(index, signal)| {
            signal.is_assumed && signal.kind == SignalKind::Shunt && starts.contains(index)
        });
        let sidings: Vec<String> = sidings.map(|(_, signal)| signal.name.title.clone()).collect();
        lines.extend((!sidings.is_empty()).then(|| {
            format!(
                "no signal leads out from these buffer stops, so a train is taken to wait for leave{}",
                named(&sidings)
            )
        }));
        let idle = station
            .signals
            .iter()
            .enumerate()
            .filter(|(index, signal)| signal.is_assumed && !starts.contains(index));
        let idle: Vec<String> = idle.map(|(_, signal)| signal.name.title.clone()).collect();
        lines.extend((!idle.is_empty()).then(|| format!("no signal guards the way from these ends of track, so no train is taken to come from there{}", named(&idle))));
        let mut lines: Vec<String> =
            lines.into_iter().map(|line| format!("{}: {line}", plan.file.path().display())).collect();
        let Some((table, first)) = table.and_then(|table| Some((table, table.rows.first()?))) else {
            return lines;
        };
        let filled = [
            ("the sections", first.sections.is_none()),
            ("all points", first.points.is_none()),
            ("the trailing points", first.points.is_some() && table.mapping.facing_only),
            ("the routes to and from the ends of the track", self.routes().len() > table.rows.len()),
        ];
        let absent = [("an overlap", first.overlap.is_none()), ("flank protection", first.flank.is_none())];
        for (start, all, between) in [
            ("it does not give these, so they come from the plan: ", &filled[..], ", "),
            ("it has no column for it, so none of its routes has ", &absent, " or "),
        ] {
            let own: Vec<&str> = all.iter().filter(|(_, is_so)| *is_so).map(|(what, _)| *what).collect();
            lines.extend((!own.is_empty()).then(|| format!("{}: {start}{}", table.title, own.join(between))));
        }
        lines
    }

    /// The text of its data machine, and where each of the elements comes from.
    pub fn machine(&mut self, name: Option<&str>) -> Result<(String, FxHashMap<String, String>), Diagnostic> {
        let mut identifiers = std::mem::take(&mut self.identifiers);
        let (station, routes) = (&self.station, self.routes());
        let path = station.plan.file.path();
        if routes.is_empty() {
            return Err(Diagnostic::unlocated(format!(
                "{} has no route: no way leads from a signal to a signal or an end",
                path.display()
            )));
        }
        let names: Vec<String> =
            routes.iter().map(|route| identifiers.fresh(&route.title, "route")).collect();
        let mut tables = track_tables(station);
        if tables.resting.is_empty() {
            // A set of B is never empty.
            tables.resting.push((identifiers.fresh("no_point", "point"), POSITIONS[0].1.into()));
        }
        tables.trains =
            (1..=TRAINS).map(|number| identifiers.fresh(&format!("train{number}"), "train")).collect();
        if !routes.iter().any(|route| station.is_open_end(station.signals[route.entry].joint.0)) {
            tables.home_route = tables
                .trains
                .iter()
                .cloned()
                .zip(homes(station, &routes).map(|route| names[route].clone()))
                .collect();
        }
        let sections = |all: &[usize]| {
            all.iter().map(|section| station.sections[*section].name.identifier.clone()).collect()
        };
        let row = |(route, name): (&&Route, &String)| RouteRow {
            name: name.clone(),
            kind: route.kind.words().1.into(),
            signal: station.signals[route.entry].name.identifier.clone(),
            over: sections(&route.sections),
            beyond: sections(&route.beyond),
            points: lies(station, &route.points),
            flank: lies(station, &route.flank),
        };
        tables.routes = routes.iter().zip(&names).map(row).collect();
        let at = |title: &str, line: usize| format!("`{title}` in {}, line {line}", path.display());
        let signals = station
            .signals
            .iter()
            .map(|signal| (signal.name.identifier.clone(), at(&signal.name.title, signal.label.line)));
        let points = station
            .points
            .iter()
            .zip(&station.plan.points)
            .map(|(name, point)| (name.identifier.clone(), at(&name.title, point.label.line)));
        let rows = self
            .tabled
            .iter()
            .flatten()
            .zip(&names)
            .map(|(own, name)| (name.clone(), format!("`{}` in {}", own.route.title, own.place)));
        let origins = signals.chain(points).chain(rows).collect();
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let sources: Vec<String> = self
            .files
            .iter()
            .map(|file| file.path().file_name().unwrap_or_default().display().to_string())
            .collect();
        let heading = format!("Data for Layout, made from {}.", sources.join(" and "));
        Ok((
            tables.machine(
                &identifiers.fresh(name.unwrap_or(&stem), "Station"),
                &[&[heading], &self.remarks[..]].concat(),
            ),
            origins,
        ))
    }
}

fn lies(station: &Station, lies: &Lies) -> Pairs {
    lies.iter()
        .map(|(point, position)| (station.points[*point].identifier.clone(), POSITIONS[*position].1.into()))
        .collect()
}

/// Routes at whose ends trains can stand, clear of points and of each other.
fn homes(station: &Station, routes: &[&Route]) -> impl Iterator<Item = usize> {
    let with_points: FxHashSet<usize> =
        (0..station.points.len()).map(|point| station.section_of_point(point)).collect();
    let mut circuits = FxHashSet::default();
    (0..routes.len()).filter(move |route| {
        routes[*route].sections.last().is_some_and(|last| {
            !with_points.contains(last) && circuits.insert(station.sections[*last].circuit)
        })
    })
}

/// All but the routes and the trains.
fn track_tables(station: &Station) -> Tables {
    let section = |section: usize| station.sections[section].name.identifier.clone();
    let point = |point: usize| station.points[point].identifier.clone();
    let mut tables = Tables { positions: POSITIONS.map(|(_, name)| name.into()).into(), ..Tables::default() };
    let mut first_of_circuit = FxHashMap::default();
    for (index, own) in station.sections.iter().enumerate() {
        tables.sections.push(section(index));
        let first = *first_of_circuit.entry(own.circuit).or_insert(index);
        tables.circuit.extend((first != index).then(|| (section(index), section(first))));
        match own.end {
            Some((EndKind::Open, _)) => tables.open_ends.push(section(index)),
            Some((EndKind::BufferStop, _)) => tables.buffer_stops.push(section(index)),
            None => {}
        }
    }
    for (&(from, through), passages) in &station.passages {
        for passage in passages.iter().filter(|passage| from < passage.to) {
            let needs = lies(station, &passage.needs.iter().copied().collect());
            tables.track_plan.push(([from, through, passage.to].map(section), needs));
        }
    }
    for (index, own) in station.plan.points.iter().enumerate() {
        tables.resting.push((point(index), POSITIONS[own.positions[0]].1.into()));
        tables.paired.extend(own.partner.map(|partner| (point(index), point(partner))));
    }
    for signal in &station.signals {
        let name = signal.name.identifier.clone();
        let kind = match signal.kind {
            SignalKind::Distant => {
                let Some(main) = station.announced(signal) else { continue };
                tables.repeats.push((name.clone(), station.signals[main].name.identifier.clone()));
                "distant_signal"
            }
            kind => {
                tables.signal_place.insert(name.clone(), (section(signal.joint.0), section(signal.joint.1)));
                if kind == SignalKind::Main { "main_signal" } else { "shunt_signal" }
            }
        };
        tables.signal_kind.push((name, kind.into()));
    }
    tables
}
