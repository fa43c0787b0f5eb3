//! The infrastructure of railML 3: net elements, joined by relations, with objects located on them.

mod assets;
mod objects;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cutting::Classes;
use super::plan::{Label, Plan, SHORTEST_PLAN};
use super::track::{Port, Track, Vertex, VertexKind, Way, Xy, shape_length};
use crate::source::Diagnostic;
use crate::source::xml::Element;

/// In metres, for an element of which nothing tells the length.
const USUAL_LENGTH: f64 = 1000.0;

struct Reader<'p, 'x> {
    plan: &'p mut Plan,
    /// The segment of each element, with the mileage of its two ends.
    elements: FxHashMap<&'x str, (usize, Option<[f64; 2]>)>,
    /// For each segment, the positioning system of that mileage.
    systems: Vec<Option<String>>,
    /// The vertex and the way of each relation that a train can follow.
    relations: FxHashMap<&'x str, (usize, usize)>,
    /// The interlocking's views of each signal, by the signal's id.
    assets: FxHashMap<&'x str, Vec<&'x Element>>,
    /// Whether some mileage is a plain number of metres, so that `4.500` has a separator of thousands.
    has_metres: bool,
}

fn reference<'x>(element: &'x Element, child: &str) -> Option<&'x str> {
    element.child(child)?.attribute("ref")
}

fn system(located: &Element) -> Option<&str> {
    located.child("linearCoordinate")?.attribute("positioningSystemRef")
}

/// The objects in each of the lists of `container`.
fn listed<'x>(root: &'x Element, containers: &[&str]) -> Vec<&'x Element> {
    let lists =
        containers.iter().flat_map(|name| root.descendants(name)).flat_map(|container| &container.children);
    lists
        .filter(|list| !["name", "designator"].contains(&&list.name[..]))
        .flat_map(|list| &list.children)
        .collect()
}

pub(super) fn read(root: &Element, plan: &mut Plan) -> Result<(), Diagnostic> {
    let levels = root
        .descendants("level")
        .into_iter()
        .filter(|level| level.attribute("descriptionLevel") == Some("Micro"));
    let micro: FxHashSet<&str> = levels
        .flat_map(|level| level.named("networkResource"))
        .filter_map(|one| one.attribute("ref"))
        .collect();
    let assets = listed(root, &["assetsForIL", "assetsForInterlocking"]);
    let measures =
        root.descendants("linearCoordinate").into_iter().filter_map(|one| one.attribute("measure"));
    let has_metres = measures.into_iter().any(|text| text.parse::<f64>().is_ok_and(|metres| metres >= 100.0));
    let mut by_object = FxHashMap::<_, Vec<_>>::default();
    for asset in assets.iter().filter(|asset| asset.name == "signalIL") {
        plan.note_if_out_of_use(asset);
        by_object.entry(reference(asset, "refersTo").unwrap_or_default()).or_default().push(*asset);
    }
    let (elements, systems, relations) = Default::default();
    let mut reader = Reader { plan, elements, systems, relations, assets: by_object, has_metres };
    let projections = root.descendants("linearElementProjection").into_iter();
    let projections: FxHashMap<_, _> =
        projections.filter_map(|one| Some((one.attribute("refersToElement")?, one))).collect();
    for element in root.descendants("netElement") {
        let id =
            element.attribute("id").ok_or_else(|| reader.plan.error(element, "this element has no `id`"))?;
        let is_aggregate = element.children.iter().any(|child| child.name.starts_with("elementCollection"));
        if micro.contains(id) || (micro.is_empty() && !is_aggregate) {
            reader.element(element, id, projections.get(id).copied())?;
        } else {
            reader.plan.leave_out("netElement that is not of the level `Micro`");
        }
    }
    reader.check_lengths(root);
    reader.join(&root.descendants("netRelation"))?;
    for object in listed(root, &["functionalInfrastructure"]) {
        reader.object(object)?;
    }
    for segment in 0..plan.track.segments.len() {
        for end in [0, 1]
            .into_iter()
            .filter(|end| plan.track.segments[segment].ends[*end] == Track::UNATTACHED)
            .collect::<Vec<_>>()
        {
            let own = &plan.tracks[segment];
            let label = Label { id: format!("{}_end{end}", own.id), name: None, line: own.line };
            plan.add_end(Port { segment, end }, None, label);
        }
    }
    assets::read(&assets, plan);
    Ok(())
}

impl<'x> Reader<'_, 'x> {
    fn measure(&mut self, located: &Element) -> Result<Option<f64>, Diagnostic> {
        let Some(coordinate) = located.child("linearCoordinate") else { return Ok(None) };
        let text = coordinate.attribute("measure").unwrap_or_default();
        let is_grouped = self.has_metres
            && text.split_once('.').is_some_and(|(whole, rest)| {
                (1..=2).contains(&whole.len()) && whole != "0" && rest.len() == 3
            });
        if is_grouped {
            self.plan.assume("the point in these mileages is taken to mark thousands", text);
        }
        Ok(self
            .plan
            .number(coordinate, "measure")?
            .map(|metres| if is_grouped { metres * 1000.0 } else { metres }))
    }

    fn element(
        &mut self,
        element: &Element,
        id: &'x str,
        projection: Option<&Element>,
    ) -> Result<(), Diagnostic> {
        let (mut mileage, mut bends) = ([None; 2], Vec::new());
        let xy = |plan: &Plan, at: &Element| Some([plan.number(at, "x").ok()??, plan.number(at, "y").ok()??]);
        let own_system = element.descendants("intrinsicCoordinate").into_iter().find_map(system);
        self.systems.push(own_system.map(str::to_owned));
        for coordinate in element.descendants("intrinsicCoordinate") {
            let Some(at) = self.plan.number(coordinate, "intrinsicCoord")? else { continue };
            bends.extend(
                coordinate.child("geometricCoordinate").and_then(|own| Some((at, xy(self.plan, own)?))),
            );
            if (at == 0.0 || at == 1.0) && system(coordinate) == own_system {
                mileage[at as usize] = mileage[at as usize].or(self.measure(coordinate)?);
            }
        }
        bends.sort_by(|one, other| one.0.total_cmp(&other.0));
        let drawn =
            projection.into_iter().flat_map(|own| own.named("coordinate")).filter_map(|at| xy(self.plan, at));
        let shapes: [Vec<Xy>; 2] = [drawn.collect(), bends.into_iter().map(|(_, xy)| xy).collect()];
        let shape = shapes.into_iter().find(|shape| shape.len() > 1).unwrap_or_default();
        let mileage = mileage[0].zip(mileage[1]).map(<[f64; 2]>::from);
        let lengths = [
            self.plan.number(element, "length")?,
            mileage.map(|[from, to]| (to - from).abs()),
            Some(shape_length(&shape)),
        ];
        let length = lengths.into_iter().flatten().find(|length| *length > 0.0).unwrap_or(USUAL_LENGTH);
        let segment = self.plan.track.add_segment(length, shape, self.plan.tracks.len());
        self.plan.tracks.push(Label { name: None, ..self.plan.label(element) });
        match self.elements.insert(id, (segment, mileage)) {
            None => Ok(()),
            Some(_) => Err(self.plan.error(element, format!("two elements have the id `{id}`"))),
        }
    }

    /// Lengths decide which signals stand at a detector, and which detectors are one.
    fn check_lengths(&mut self, root: &Element) {
        let is_unstated = |element: &&Element| {
            element.attribute("length").is_none()
                && element.attribute("id").is_some_and(|id| self.elements.contains_key(id))
        };
        let unstated = root.descendants("netElement").into_iter().filter(is_unstated).count();
        let segments = &mut self.plan.track.segments;
        let longest = segments.iter().map(|own| own.length).fold(0.0, f64::max);
        if unstated == segments.len() && longest < SHORTEST_PLAN {
            let scale = if longest * 1000.0 < SHORTEST_PLAN { USUAL_LENGTH / longest } else { 1000.0 };
            segments.iter_mut().for_each(|own| own.length *= scale);
            self.plan
                .assumed
                .entry("its mileage or drawing is too short to be in metres, and is scaled up")
                .or_default();
        } else if unstated > 0 {
            self.plan
                .assumed
                .entry("where an element states no length, its mileage or drawing is taken to be in metres")
                .or_default();
        }
    }

    /// Makes a vertex of each group of related ends. The two lines of a diamond are related only as impassable.
    fn join(&mut self, relations: &[&'x Element]) -> Result<(), Diagnostic> {
        let (mut classes, mut passable) = (Classes::new(2 * self.plan.track.segments.len()), Vec::new());
        let mut impassable = Vec::new();
        for relation in relations {
            let port = |element, position| -> Result<Option<Port>, Diagnostic> {
                let Some((segment, _)) = reference(relation, element).and_then(|id| self.elements.get(id))
                else {
                    return Ok(None);
                };
                match self.plan.number(relation, position)? {
                    Some(end) if end == 0.0 || end == 1.0 => {
                        Ok(Some(Port { segment: *segment, end: end as usize }))
                    }
                    _ => Err(self.plan.error(relation, format!("this needs a `{position}` of 0 or 1"))),
                }
            };
            let is_passable = relation.attribute("navigability") != Some("None");
            match (port("elementA", "positionOnA")?, port("elementB", "positionOnB")?) {
                (Some(one), Some(other)) if one != other => {
                    classes.join(2 * one.segment + one.end, 2 * other.segment + other.end);
                    if is_passable { &mut passable } else { &mut impassable }.push((*relation, [one, other]));
                }
                (None, None) if !is_passable => {}
                (None, None) => self.plan.leave_out("netRelation that is not of the level `Micro`"),
                _ => {
                    return Err(self.plan.error(
                        relation,
                        "this relation does not join two ends of elements of the level `Micro`",
                    ));
                }
            }
            if is_passable && relation.attribute("navigability") != Some("Both") {
                self.plan.assume(
                    "these relations are taken to be passable both ways",
                    self.plan.label(relation).id,
                );
            }
        }
        let (mut vertices, first) = (IndexMap::<usize, Vertex>::new(), self.plan.track.vertices.len());
        for (relation, ports) in passable {
            let entry = vertices.entry(classes.find(2 * ports[0].segment + ports[0].end));
            let (index, vertex) = (
                first + entry.index(),
                entry.or_insert_with(|| Vertex::new(VertexKind::Junction, Vec::new())),
            );
            let mut between = ports.map(|port| {
                vertex.ports.iter().position(|own| *own == port).unwrap_or_else(|| {
                    vertex.ports.push(port);
                    vertex.ports.len() - 1
                })
            });
            between.sort();
            if vertex.ports.len() > 8 {
                return Err(self.plan.error(relation, "more than 8 tracks meet here"));
            }
            let way = vertex.ways.iter().position(|way| way.between == between).unwrap_or(vertex.ways.len());
            vertex.ways.extend((way == vertex.ways.len()).then(|| Way::plain(between)));
            self.relations.extend(relation.attribute("id").map(|id| (id, (index, way))));
        }
        for vertex in vertices.into_values() {
            let kind = if vertex.ports.len() == 2 { VertexKind::Plain } else { VertexKind::Junction };
            self.plan.track.add_vertex(Vertex { kind, ..vertex });
        }
        for (relation, ports) in impassable {
            if ports
                .iter()
                .any(|port| self.plan.track.segments[port.segment].ends[port.end] == Track::UNATTACHED)
            {
                self.plan.assume(
                    "these impassable relations name an end that leads nowhere, and are taken as no crossing",
                    self.plan.label(relation).id,
                );
            }
        }
        Ok(())
    }
}
