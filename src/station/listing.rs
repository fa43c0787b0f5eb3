//! The control table that the topology gives, for people and for programs.

use indexmap::IndexMap;
use serde::{Serialize, Serializer};

use super::import::Import;
use super::plan::POSITIONS;
use super::routes::Lies;

#[derive(Serialize)]
pub struct ListedRoute<'s> {
    pub name: &'s str,
    pub kind: &'static str,
    /// The plan's ids.
    pub entry: &'s str,
    pub exit: &'s str,
    pub entry_name: &'s str,
    pub exit_name: &'s str,
    pub sections: Vec<&'s str>,
    pub overlap: Vec<&'s str>,
    #[serde(serialize_with = "as_object")]
    pub points: IndexMap<&'s str, &'static str>,
    #[serde(serialize_with = "as_object")]
    pub flank: IndexMap<&'s str, &'static str>,
    pub conflicts: Vec<&'s str>,
}

fn as_object<S: Serializer>(lies: &IndexMap<&str, &str>, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(lies)
}

impl ListedRoute<'_> {
    /// These are read back as a control table.
    pub const HEADINGS: [&'static str; 9] =
        ["Route", "Kind", "Entry", "Exit", "Sections", "Overlap", "Points", "Flank", "Conflicts"];

    pub fn cells(&self) -> [String; 9] {
        let lies = |lies: &IndexMap<&str, &str>| {
            lies.iter()
                .map(|(point, position)| format!("{point} ({position})"))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let [name, kind, entry, exit] =
            [self.name, self.kind, self.entry_name, self.exit_name].map(str::to_owned);
        [
            name,
            kind,
            entry,
            exit,
            self.sections.join(", "),
            self.overlap.join(", "),
            lies(&self.points),
            lies(&self.flank),
            self.conflicts.join(", "),
        ]
    }
}

impl Import {
    pub fn listing(&self) -> Vec<ListedRoute<'_>> {
        let (station, routes) = (&self.station, &self.derived);
        let circuits = |sections: &[usize]| {
            station.circuits_of(sections).into_iter().map(|circuit| &station.circuits[circuit][..]).collect()
        };
        let lies = |lies: &Lies| {
            lies.iter()
                .map(|(point, position)| (&station.points[*point].title[..], POSITIONS[*position].0))
                .collect()
        };
        let listed = routes.iter().zip(station.conflicts(routes)).map(|(route, conflicts)| ListedRoute {
            name: &route.title,
            kind: route.kind.words().0,
            entry: &station.signals[route.entry].label.id,
            exit: &station.exit_label(route.exit).id,
            entry_name: &station.signals[route.entry].name.title,
            exit_name: station.exit_title(route.exit),
            sections: circuits(&route.sections),
            overlap: circuits(&route.beyond),
            points: lies(&route.points),
            flank: lies(&route.flank),
            conflicts: conflicts.into_iter().map(|other| &routes[other].title[..]).collect(),
        });
        listed.collect()
    }
}
