//! The infrastructure of railML 3: net elements, joined by relations, with objects located on them.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cutting::{Classes, SNAPPING_DISTANCE};
use super::plan::{
    LEFT, Label, Mark, MarkKind, Plan, Point, RIGHT, SHORTEST_PLAN, STRAIGHT, SignalKind, TURNING,
};
use super::table::{Mention, TableRow};
use super::track::{EndKind, Hand, Port, Track, Vertex, VertexKind, Way, Xy, shape_length};
use crate::source::Diagnostic;
use crate::source::xml::Element;

/// The segment, the metres along it, and the ends towards which an object applies.
type Spot = (usize, f64, &'static [usize]);

/// In metres, for an element of which nothing tells the length.
const USUAL_LENGTH: f64 = 1000.0;

const MAIN_FUNCTIONS: [&str; 7] = ["main", "entry", "exit", "intermediate", "block", "group", "junction"];
const BRANCHES: [(&str, usize); 4] =
    [("leftBranch", LEFT), ("rightBranch", RIGHT), ("straightBranch", STRAIGHT), ("turningBranch", TURNING)];
const READ_ASSETS: [&str; 5] = ["signalIL", "switchIL", "derailerIL", "tvdSection", "route"];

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

/// Whether two of its ways have no port in common, as at a diamond or a slip.
fn has_two_lines(vertex: &Vertex) -> bool {
    let are_apart = |one: &Way, other: &Way| !one.between.iter().any(|port| other.between.contains(port));
    vertex.ways.iter().any(|one| vertex.ways.iter().any(|other| are_apart(one, other)))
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
    read_assets(&assets, plan);
    Ok(())
}

fn read_assets(assets: &[&Element], plan: &mut Plan) {
    let objects: FxHashMap<&str, &str> =
        assets.iter().filter_map(|asset| asset.attribute("id").zip(reference(asset, "refersTo"))).collect();
    let object = |id: Option<&str>| id.map(|id| objects.get(id).copied().unwrap_or(id).to_owned());
    let points: FxHashMap<String, usize> =
        plan.points.iter().map(|point| point.label.id.clone()).zip(0..).collect();
    for asset in assets {
        let (label, mention) = (plan.label(asset), |text: String| Mention::in_plan(&text, plan.span(asset)));
        let title = label.name.unwrap_or(label.id);
        if asset.name == "tvdSection" {
            let bounds = asset.children.iter().filter(|child| child.name.starts_with("hasDemarcating"));
            plan.areas.push((title, bounds.filter_map(|bound| object(bound.attribute("ref"))).collect()));
        } else if asset.name == "route" {
            let end = |name| object(reference(asset.child(name)?, "refersTo")).map(mention);
            let lie = |one: &Element| {
                Some(mention(format!(
                    "{} ({})",
                    object(reference(one, "refersToSwitch"))?,
                    one.attribute("inPosition")?
                )))
            };
            // The halves of a slip lie left or right, which says nothing of the slip as one point.
            let is_of_slip = |one: &Element| {
                object(reference(one, "refersToSwitch"))
                    .and_then(|id| points.get(&id))
                    .is_some_and(|point| plan.points[*point].positions.contains(&TURNING))
            };
            let lies = asset
                .named("facingSwitchInPosition")
                .filter(|one| !is_of_slip(one))
                .filter_map(lie)
                .collect();
            match end("routeEntry").zip(end("routeExit")) {
                Some(ends) => plan.routes.push(TableRow::of_plan(mention(title), ends.into(), lies)),
                None => plan.leave_out("route with no entry or no exit"),
            }
        } else if !READ_ASSETS.contains(&&asset.name[..]) {
            plan.leave_out(&asset.name);
        } else if let Some(other) = object(reference(asset, "relatedMovableElement")) {
            let own = object(asset.attribute("id")).and_then(|id| points.get(&id).copied());
            match own.zip(points.get(&other).copied()) {
                // The halves of a slip are one point here.
                Some((own, other)) if own == other => {}
                Some((own, other)) if can_pair(plan, own, other) => {
                    let resting = plan.points[own].positions.clone();
                    (plan.points[own].partner, plan.points[other].partner) = (Some(other), Some(own));
                    plan.points[other].positions = resting;
                }
                _ => plan.leave_out("coupling that is not of a crossover's two ends (each moves alone)"),
            }
        }
    }
}

/// Whether a leg of each leads to the same leg of the other, so that they lie alike.
fn can_pair(plan: &Plan, one: usize, other: usize) -> bool {
    let leg = |point: usize, position: usize| {
        let vertex = &plan.track.vertices[plan.points[point].vertex];
        let way = vertex.ways.iter().find(|way| way.needs == [(point, position)])?;
        way.between.into_iter().find(|port| vertex.ways_from(*port).count() == 1)
    };
    let joins = |position| {
        let (mut vertex, mut port) = plan.track.across(plan.points[one].vertex, leg(one, position)?);
        while plan.track.vertices[vertex].kind == VertexKind::Plain {
            (vertex, port) = plan.track.across(vertex, 1 - port);
        }
        Some(vertex == plan.points[other].vertex && Some(port) == leg(other, position))
    };
    let is_free = plan.points[one].partner.is_none_or(|own| own == other)
        && plan.points[other].partner.is_none_or(|own| own == one);
    is_free && [LEFT, RIGHT].into_iter().any(|position| joins(position) == Some(true))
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

    /// Its places on elements of the level `Micro`.
    fn spots(&mut self, object: &Element) -> Result<Vec<Spot>, Diagnostic> {
        object.named("spotLocation").filter_map(|spot| self.spot(spot).transpose()).collect()
    }

    fn locate(&mut self, object: &Element) -> Result<Option<Spot>, Diagnostic> {
        let spots = self.spots(object)?;
        if spots.is_empty() {
            self.plan.leave_out(format!("{} that is on no element of the level `Micro`", object.name));
        } else if spots.len() > 1 {
            self.plan.assume(
                "these have several locations, of which the first is taken",
                self.plan.label(object).id,
            );
        }
        Ok(spots.first().copied())
    }

    fn spot(&mut self, spot: &Element) -> Result<Option<Spot>, Diagnostic> {
        let Some(&(segment, mileage)) = spot.attribute("netElementRef").and_then(|id| self.elements.get(id))
        else {
            return Ok(None);
        };
        let mileage = mileage.filter(|_| {
            system(spot).zip(self.systems[segment].as_deref()).is_none_or(|(one, other)| one == other)
        });
        let length = self.plan.track.segments[segment].length;
        let fraction = match (self.plan.number(spot, "intrinsicCoord")?, self.plan.number(spot, "pos")?) {
            (Some(fraction), metres) => {
                if metres.is_some_and(|metres| (metres - fraction * length).abs() > SNAPPING_DISTANCE) {
                    self.plan.assume("the `pos` and the `intrinsicCoord` of these locations disagree, and the second is taken", self.plan.label(spot).id);
                }
                Some(fraction)
            }
            (None, Some(metres)) => Some(metres / length),
            (None, None) => {
                self.measure(spot)?.zip(mileage).map(|(at, [from, to])| (at - from) / (to - from))
            }
        };
        let fraction = fraction.filter(|fraction| (-0.001..=1.001).contains(fraction));
        let fraction =
            fraction.ok_or_else(|| self.plan.error(spot, "this gives no place within its element, by a `pos`, an `intrinsicCoord` or the element's first mileage"))?;
        let towards: &[usize] = match spot.attribute("applicationDirection") {
            Some("normal") => &[1],
            Some("reverse") => &[0],
            Some("both") => &[0, 1],
            _ => &[],
        };
        Ok(Some((segment, fraction.clamp(0.0, 1.0) * length, towards)))
    }

    fn object(&mut self, object: &Element) -> Result<(), Diagnostic> {
        let name = object.name.trim_end_matches("IS");
        let is_end =
            name == "bufferStop" || (name == "border" && object.attribute("isOpenEnd") == Some("true"));
        match name {
            "switch" => return self.switch(object),
            "crossing" => return self.check_crossing(object),
            "track" => return Ok(()),
            "trainDetectionElement"
                if object
                    .attribute("type")
                    .is_some_and(|kind| !["axleCounter", "insulatedRailJoint"].contains(&kind)) =>
            {
                self.plan.leave_out("detection element that is no axle counter and no insulated joint");
                return Ok(());
            }
            "signal" | "trainDetectionElement" | "derailer" => {}
            _ if is_end => {}
            _ => {
                self.plan.leave_out(&object.name);
                return Ok(());
            }
        }
        let Some((segment, at, towards)) = self.locate(object)? else { return Ok(()) };
        let label = self.plan.label(object);
        let kinds = match name {
            "derailer" => vec![MarkKind::Derailer],
            "trainDetectionElement" => vec![MarkKind::Detector(None)],
            "signal" => match self.signal_kind(object) {
                Ok(kind) if !towards.is_empty() => {
                    towards.iter().map(|end| MarkKind::Signal(kind, *end)).collect()
                }
                other => {
                    self.plan.leave_out(other.err().unwrap_or("signal with no direction"));
                    return Ok(());
                }
            },
            _ => {
                let own = &self.plan.track.segments[segment];
                let end = usize::from(at > own.length / 2.0);
                let kind = if name == "border" { EndKind::Open } else { EndKind::BufferStop };
                let is_moved = at.min(own.length - at) > SNAPPING_DISTANCE;
                match own.ends[end] {
                    Track::UNATTACHED => {
                        if is_moved {
                            self.plan.assume(
                                "these ends lie within an element, and are moved to its nearer end",
                                &label.id,
                            );
                        }
                        self.plan.add_end(Port { segment, end }, Some(kind), label);
                    }
                    _ => self.plan.leave_out(format!("{name} where the track goes on, or has another end")),
                }
                return Ok(());
            }
        };
        self.plan.marks.extend(kinds.into_iter().map(|kind| Mark {
            label: label.clone(),
            segment,
            at,
            kind,
        }));
        Ok(())
    }

    /// Lines that cross and do not meet in the topology would be taken as apart.
    fn check_crossing(&mut self, crossing: &Element) -> Result<(), Diagnostic> {
        let spots = self.spots(crossing)?;
        let track = &self.plan.track;
        let nearest = spots.into_iter().map(|(segment, at, _)| {
            let own = &track.segments[segment];
            (at.min(own.length - at) <= SNAPPING_DISTANCE)
                .then(|| own.ends[usize::from(at > own.length / 2.0)])
        });
        let named = crossing.children.iter().filter_map(|branch| branch.attribute("netRelationRef"));
        let vertices: FxHashSet<_> = named.map(|id| Some(self.relations.get(id)?.0)).chain(nearest).collect();
        if let [Some(only)] = Vec::from_iter(vertices)[..]
            && track.vertices.get(only).is_some_and(has_two_lines)
        {
            return Ok(());
        }
        let help = "end four elements there, and relate those that no train can pass between with `navigability=\"None\"`";
        Err(self
            .plan
            .error(crossing, "the lines of this crossing do not meet in the topology")
            .with_help(help))
    }

    /// One that says nothing of itself is a main signal. So is one of which that is one of several roles.
    fn signal_kind(&mut self, signal: &Element) -> Result<SignalKind, &'static str> {
        let assets = signal.attribute("id").and_then(|id| self.assets.get(id)).map_or(&[][..], Vec::as_slice);
        let moves: Vec<_> =
            signal.named("isTrainMovementSignal").chain(signal.named("isEtcsSignal")).collect();
        let functions = assets.iter().filter_map(|asset| asset.attribute("function"));
        let stated: Vec<&str> =
            functions.chain(moves.iter().filter_map(|own| own.attribute("type"))).collect();
        let is_other =
            signal.children.iter().any(|child| child.name.starts_with("is") && child.name != "isValid");
        if is_other && assets.is_empty() && moves.is_empty() {
            return Err("signal that gives no authority to move");
        }
        let is_virtual =
            signal.named("signalConstruction").any(|own| own.attribute("type") == Some("virtual"));
        if is_virtual || (is_other && moves.is_empty() && stated.is_empty()) {
            self.plan.assume(
                "these signals are virtual or have another purpose, and are taken to stop trains",
                self.plan.label(signal).id,
            );
        }
        let role = |word: &str| match word {
            "shunting" => (1, Ok(SignalKind::Shunt)),
            "distant" => (2, Ok(SignalKind::Distant)),
            "repeater" => (3, Err("signal of type `repeater`")),
            _ => (0, Ok(SignalKind::Main)),
        };
        let (rank, kind) =
            stated.iter().map(|word| role(word)).min_by_key(|(rank, _)| *rank).unwrap_or(role(""));
        if stated.iter().any(|word| role(word).0 != rank || (rank == 0 && !MAIN_FUNCTIONS.contains(word))) {
            let what = "these signals have several roles or an unknown one, and are taken to stop the most trains that they could";
            self.plan.assume(what, self.plan.label(signal).id);
        }
        kind
    }

    fn switch(&mut self, switch: &Element) -> Result<(), Diagnostic> {
        let (point, mut positions, mut found) = (self.plan.points.len(), Vec::new(), Vec::new());
        // Some exports give every switch the same `continueCourse`, so the radii come first.
        let has_no_radius = |name: &str| {
            switch
                .child(name)
                .and_then(|branch| branch.attribute("radius")?.parse::<f64>().ok())
                .map(|radius| radius == 0.0)
        };
        let radii = has_no_radius("leftBranch")
            .zip(has_no_radius("rightBranch"))
            .filter(|(left, right)| left != right);
        let straight = match radii
            .map(|(is_left, _)| if is_left { "left" } else { "right" })
            .or(switch.attribute("continueCourse"))
        {
            _ if switch.child("straightBranch").is_some() => Some(STRAIGHT),
            Some("left") => Some(LEFT),
            Some("right") => Some(RIGHT),
            _ => None,
        };
        for (name, position) in BRANCHES {
            for branch in switch.named(name) {
                let way = branch.attribute("netRelationRef").and_then(|id| self.relations.get(id));
                let way = way.filter(|(vertex, _)| found.first().is_none_or(|(first, _, _)| first == vertex));
                let (vertex, way) = *way.ok_or_else(|| {
                    self.plan.error(branch, "this names no passable relation at its switch")
                })?;
                found.push((vertex, way, position));
                positions.push(position);
            }
        }
        // Its parts, if it has any, have the branches. A fork that is left without points fails validation.
        let Some(&(at, ..)) = found.first() else {
            self.plan.leave_out("switch with no branches");
            return Ok(());
        };
        let is_slip = switch.attribute("type").is_some_and(|kind| kind.ends_with("SwitchCrossing"));
        if is_slip && !has_two_lines(&self.plan.track.vertices[at]) {
            return Err(self.plan.error(switch, "the lines of this slip do not meet in the topology"));
        }
        let vertex = &mut self.plan.track.vertices[at];
        vertex.kind = VertexKind::Junction;
        for (_, way, position) in found {
            vertex.ways[way].needs.push((point, position));
            vertex.ways[way].is_straight = straight.is_none_or(|straight| straight == position);
            let leg = vertex.ways[way].between.into_iter().find(|port| vertex.ways_from(*port).count() == 1);
            let hand = [Hand::Left, Hand::Right].get(position).copied();
            vertex.hands.extend(leg.zip(hand));
        }
        positions.dedup();
        positions.sort_by_key(|position| Some(*position) != straight);
        let label = self.plan.label(switch);
        self.plan.points.push(Point { label, vertex: at, positions, straight, normal: None, partner: None });
        Ok(())
    }
}
