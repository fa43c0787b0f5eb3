//! The text of a data machine for the interlocking's `Layout`.

use indexmap::IndexMap;

use crate::model::Identifiers;
use crate::source::SourceFile;
use crate::syntax::{TokenRange, tokenize};

const WIDTH: usize = 110;
const DEFINITIONS: &str = include_str!("../../machines/interlocking/Tables.def");
/// The names in these may not be given to anything of a station.
const MODEL: [&str; 7] = [
    DEFINITIONS,
    include_str!("../../machines/interlocking/Layout.mch"),
    include_str!("../../machines/interlocking/Reserving.def"),
    include_str!("../../machines/interlocking/Rails.def"),
    include_str!("../../machines/interlocking/Interlocking.mch"),
    include_str!("../../machines/interlocking/Interlocking_points.ref"),
    include_str!("../../machines/interlocking/Interlocking_signals.ref"),
];
const CONSTANTS: &str = "track_plan, signal_place, control_table,
  passage, needs, open_ends, buffer_stops, circuit, point_section, paired, resting, signal_kind, before_signal,
  after_signal, shunt_limits, repeats, route_kind, entry_signal, berth, route_sections, place, first_section,
  last_section, overlap, called_towards, route_points, setting, flank_points, comes_from, leads_to, runs_on,
  reverses_into, home_route, home_section";

pub(super) type Pairs = Vec<(String, String)>;

pub(super) struct RouteRow {
    pub name: String,
    pub kind: String,
    pub signal: String,
    pub over: Vec<String>,
    pub beyond: Vec<String>,
    pub points: Pairs,
    pub flank: Pairs,
}

/// Everything in it is a B identifier.
#[derive(Default)]
pub(super) struct Tables {
    pub sections: Vec<String>,
    pub positions: Vec<String>,
    pub trains: Vec<String>,
    pub track_plan: Vec<([String; 3], Pairs)>,
    pub open_ends: Vec<String>,
    pub buffer_stops: Vec<String>,
    /// Only where a section is not its own circuit.
    pub circuit: Pairs,
    /// Every point is here.
    pub resting: Pairs,
    pub paired: Pairs,
    /// Every signal is here.
    pub signal_kind: Pairs,
    pub signal_place: IndexMap<String, (String, String)>,
    pub shunt_limits: Pairs,
    pub repeats: Pairs,
    pub routes: Vec<RouteRow>,
    pub home_route: Pairs,
}

/// With the model's own names taken.
pub(super) fn identifiers() -> Identifiers {
    let mut names = Vec::new();
    for tokens in MODEL.iter().filter_map(|text| tokenize(&SourceFile::new("", *text)).ok()) {
        names.extend((0..tokens.list().len()).map(|index| tokens.text(TokenRange::token(index)).to_owned()));
    }
    Identifiers::avoiding(names.iter().map(String::as_str))
}

pub(super) fn is_constant(name: &str) -> bool {
    CONSTANTS.split(',').any(|own| own.trim() == name) || ["main_stops", "shunt_stops"].contains(&name)
}

/// In braces, on as many lines as it takes.
fn set(items: impl IntoIterator<Item = String>) -> String {
    let mut lines: Vec<String> = Vec::new();
    for item in items {
        match lines.last_mut().filter(|line| line.len() + item.len() + 8 <= WIDTH) {
            Some(line) => line.extend([", ", &item]),
            None => lines.push(item),
        }
    }
    match &lines[..] {
        [] => "{}".into(),
        [only] if only.len() < 80 => format!("{{{only}}}"),
        _ => format!("{{\n    {}}}", lines.join(",\n    ")),
    }
}

fn maplets(pairs: &Pairs) -> impl Iterator<Item = String> {
    pairs.iter().map(|(from, to)| format!("{from} |-> {to}"))
}

fn inline(pairs: &Pairs) -> String {
    format!("{{{}}}", maplets(pairs).collect::<Vec<_>>().join(", "))
}

impl Tables {
    pub fn machine(&self, name: &str, remarks: &[String]) -> String {
        let keys = |pairs: &Pairs| set(pairs.iter().map(|(key, _)| key.clone()));
        let list = |names: &[String]| set(names.iter().cloned());
        let row = |RouteRow { name, kind, signal, over, beyond, points, flank }: &RouteRow| {
            let (over, beyond, points, flank) =
                (over.join(", "), beyond.join(", "), inline(points), inline(flank));
            format!(
                "\n    {name} |-> rec(kind: {kind}, signal: {signal},\n      over: [{over}], beyond: [{beyond}],\n      points: {points}, flank: {flank})"
            )
        };
        let tables = [
            (
                "track_plan",
                set(self
                    .track_plan
                    .iter()
                    .map(|(sections, lies)| format!("{} |-> {}", sections.join(" |-> "), inline(lies)))),
            ),
            ("open_ends", list(&self.open_ends)),
            ("buffer_stops", list(&self.buffer_stops)),
            ("circuit", format!("id(SECTION) <+ {}", set(maplets(&self.circuit)))),
            ("resting", set(maplets(&self.resting))),
            ("paired", set(maplets(&self.paired))),
            ("signal_kind", set(maplets(&self.signal_kind))),
            (
                "signal_place",
                set(self
                    .signal_place
                    .iter()
                    .map(|(signal, (before, after))| format!("{signal} |-> ({before} |-> {after})"))),
            ),
            ("shunt_limits", set(maplets(&self.shunt_limits))),
            ("repeats", set(maplets(&self.repeats))),
            ("control_table", format!("{{{}}}", self.routes.iter().map(row).collect::<Vec<_>>().join(","))),
            ("home_route", set(maplets(&self.home_route))),
        ];
        let tables: String = tables
            .iter()
            .map(|(name, value)| format!("  /* @label {name} */\n  {name} = {value} &\n\n"))
            .collect();
        let is_plain = |letter: char| !letter.is_control() && !"*@".contains(letter);
        let remarks: Vec<String> = remarks
            .iter()
            .map(|remark| remark.chars().filter(|letter| is_plain(*letter)).collect())
            .collect();
        format!(
            "/* {remarks} */
MACHINE {name}

SETS
  SECTION = {sections};
  ROUTE = {routes};
  POINT = {points};
  POSITION = {positions};
  SIGNAL = {signals};
  TRAIN = {trains};
  ROUTE_KIND = {{main_route, shunt_route, call_on_route}};
  SIGNAL_KIND = {{main_signal, shunt_signal, distant_signal}}

ABSTRACT_CONSTANTS
  {CONSTANTS}

{DEFINITIONS}
PROPERTIES
  tables_are_typed &

{tables}  read_off_the_tables
END
",
            remarks = remarks.join("\n   "),
            sections = list(&self.sections),
            routes = set(self.routes.iter().map(|row| row.name.clone())),
            points = keys(&self.resting),
            positions = list(&self.positions),
            signals = keys(&self.signal_kind),
            trains = list(&self.trains),
        )
    }
}
