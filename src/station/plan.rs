//! A track plan as its file has it, whichever version of railML that is.

use std::path::Path;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::table::TableRow;
use super::track::{EndKind, Port, Track, Vertex, VertexKind};
use super::{railml2, railml3};
use crate::source::xml::{self, Dialect, Element};
use crate::source::{self, Diagnostic, SourceFile, Span};

/// In metres: every station has a longer stretch of plain line.
pub(super) const SHORTEST_PLAN: f64 = 50.0;
const MOST_OBJECTS: usize = 100_000;
const OUT_OF_USE: [(&str, [&str; 2]); 5] = [
    ("virtual", ["true", "1"]),
    ("isVirtual", ["true", "1"]),
    ("disabled", ["true", "1"]),
    ("switchable", ["false", "0"]),
    ("insulatedRail", ["none"; 2]),
];
const DIALECT: Dialect = Dialect {
    attributes: &[
        "id",
        "ref",
        "name",
        "code",
        "entry",
        "pos",
        "dir",
        "type",
        "function",
        "course",
        "orientation",
        "passable",
        "positioningSystemRef",
        "virtual",
        "isVirtual",
        "value",
        "disabled",
        "switchable",
        "insulatedRail",
        "trackContinueCourse",
        "continueCourse",
        "normalPosition",
        "x",
        "y",
        "length",
        "navigability",
        "positionOnA",
        "positionOnB",
        "descriptionLevel",
        "netElementRef",
        "netRelationRef",
        "applicationDirection",
        "intrinsicCoord",
        "measure",
        "isOpenEnd",
        "refersToElement",
        "inPosition",
        "entryRef",
        "exitRef",
        "switchRef",
        "switchPosition",
        "status",
        "radius",
    ],
    with_text: &[],
    ignored: &["metadata"],
    most_nesting: 200,
};

/// The positions of points, as `Way::needs` numbers them: in a table, and in B.
pub const POSITIONS: [(&str, &str); 6] = [
    ("left", "to_left"),
    ("right", "to_right"),
    ("straight", "straight"),
    ("turning", "turning"),
    ("passable", "passable"),
    ("blocking", "blocking"),
];
pub(super) const LEFT: usize = 0;
pub(super) const RIGHT: usize = 1;
pub(super) const STRAIGHT: usize = 2;
pub(super) const TURNING: usize = 3;
pub(super) const PASSABLE: usize = 4;
pub(super) const BLOCKING: usize = 5;

#[derive(Clone, Default)]
pub struct Label {
    /// Made up from the line, if the file gives none.
    pub id: String,
    pub name: Option<String>,
    /// In the file.
    pub line: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SignalKind {
    Main,
    Shunt,
    Distant,
}

pub struct Point {
    pub label: Label,
    pub vertex: usize,
    /// The first is the one in which it rests.
    pub positions: Vec<usize>,
    /// The position for the straight road, if the plan says which that is.
    pub straight: Option<usize>,
    pub normal: Option<usize>,
    /// The point that moves with it, to the same position.
    pub partner: Option<usize>,
}

pub(super) enum MarkKind {
    /// It applies to trains that run towards this end of the segment.
    Signal(SignalKind, usize),
    /// With the name of the section towards one end, if it gives that.
    Detector(Option<(usize, String)>),
    Derailer,
}

/// Something that stands beside a segment.
pub(super) struct Mark {
    pub label: Label,
    pub segment: usize,
    /// In metres from end 0.
    pub at: f64,
    pub kind: MarkKind,
}

pub(super) struct Plan {
    pub file: Arc<SourceFile>,
    pub track: Track,
    /// What the segments are parts of.
    pub tracks: Vec<Label>,
    pub points: Vec<Point>,
    pub marks: Vec<Mark>,
    /// By vertex.
    pub ends: FxHashMap<usize, Label>,
    /// Sections that the plan names, each with the ids of what bounds it.
    pub areas: Vec<(String, Vec<String>)>,
    pub routes: Vec<TableRow>,
    /// What the model has no place for, with how many there are.
    pub left_out: IndexMap<String, usize>,
    /// What had to be assumed, each with the things that it was assumed of.
    pub assumed: IndexMap<&'static str, Vec<String>>,
}

fn is_out_of_use(object: &Element) -> bool {
    OUT_OF_USE.iter().any(|(name, values)| object.attribute(name).is_some_and(|own| values.contains(&own)))
}

impl Plan {
    pub fn read(path: &Path) -> Result<Plan, Diagnostic> {
        let text = source::read(path)
            .map_err(|error| Diagnostic::unlocated(format!("cannot read {}: {error}", path.display())))?;
        let file = SourceFile::new(path, text.text);
        let root = xml::parse(&file, &DIALECT)?;
        let (track, tracks, points, marks, ends, areas, routes, left_out, assumed) = Default::default();
        let mut plan = Plan { file, track, tracks, points, marks, ends, areas, routes, left_out, assumed };
        let (elements, tracks) = (root.descendants("netElement"), root.descendants("trackTopology"));
        if let Some(element) = elements.first().filter(|_| !tracks.is_empty()) {
            return Err(plan.error(element, "this is of railML 3, but the plan also has tracks of railML 2"));
        } else if let Some(include) = root.descendants("include").first() {
            return Err(plan.error(include, "Tappet reads no included file; put its elements here"));
        } else if !elements.is_empty() {
            railml3::read(&root, &mut plan)?;
        } else if !tracks.is_empty() {
            railml2::read(&root, &mut plan)?;
        } else {
            let error = plan
                .error(&root, "this is no track plan: it has neither a `trackTopology` nor a `netElement`");
            return Err(error.with_help("Tappet reads the infrastructure of railML 2 and 3"));
        }
        plan.note_states(&root);
        if plan.track.segments.iter().all(|segment| segment.length < SHORTEST_PLAN) {
            plan.assumed
                .entry("its positions are very close, but are taken as metres, so that detectors may merge")
                .or_default();
        }
        if plan.track.segments.len() + plan.marks.len() > MOST_OBJECTS {
            return Err(
                plan.error(&root, format!("the plan has more than the limit of {MOST_OBJECTS} objects"))
            );
        }
        Ok(plan)
    }

    pub fn span(&self, element: &Element) -> Span {
        Span::new(&self.file, element.start, element.end)
    }

    pub fn error(&self, element: &Element, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(&self.span(element), message)
    }

    pub fn label(&self, element: &Element) -> Label {
        let line = self.span(element).line();
        let inner = || element.child("name")?.attribute("name");
        let designated = || element.child("designator")?.attribute("entry");
        let name = element.attribute("name").or_else(inner).or_else(designated).map(str::trim);
        let id = element.attribute("id").map_or_else(|| format!("{}_{line}", element.name), str::to_owned);
        Label { id, name: name.filter(|name| !name.is_empty()).map(str::to_owned), line }
    }

    /// `None` if the attribute is absent.
    pub fn number(&self, element: &Element, attribute: &str) -> Result<Option<f64>, Diagnostic> {
        let parse = |text: &str| {
            let number = text.trim().parse::<f64>().ok().filter(|number| number.abs() < 1e12);
            number.ok_or_else(|| {
                self.error(element, format!("`{attribute}` is `{text}`, which is not a number"))
            })
        };
        element.attribute(attribute).map(parse).transpose()
    }

    pub fn leave_out(&mut self, what: impl Into<String>) {
        *self.left_out.entry(what.into()).or_default() += 1;
    }

    pub fn assume(&mut self, what: &'static str, of: impl Into<String>) {
        self.assumed.entry(what).or_default().push(of.into());
    }

    pub fn note_if_out_of_use(&mut self, object: &Element) {
        if is_out_of_use(object) {
            let what = "these are marked as virtual, disabled, fixed or not insulated, and are taken to work as usual";
            self.assume(what, self.label(object).id);
        }
    }

    /// Both versions can say in an element of its own that something is closed or only planned.
    fn note_states(&mut self, root: &Element) {
        for state in ["state", "elementState", "infrastructureState"]
            .into_iter()
            .flat_map(|name| root.descendants(name))
        {
            let status = state
                .attribute("status")
                .or(state.attribute("value"))
                .filter(|status| *status != "operational");
            if let Some(status) = status.or(is_out_of_use(state).then_some("disabled")) {
                self.leave_out(format!("`{status}` state (its object is read as if in use)"));
            }
        }
    }

    pub fn add_end(&mut self, port: Port, kind: Option<EndKind>, label: Label) {
        if kind.is_none() {
            self.assume("these ends of track are not described, and are taken as open", &label.id);
        }
        let vertex =
            self.track.add_vertex(Vertex::new(VertexKind::End(kind.unwrap_or(EndKind::Open)), vec![port]));
        self.ends.insert(vertex, label);
    }
}
