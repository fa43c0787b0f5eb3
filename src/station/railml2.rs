//! The infrastructure of railML 2: tracks with positions, joined by connections.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::plan::{LEFT, Label, Mark, MarkKind, Plan, Point, RIGHT, STRAIGHT, SignalKind, TURNING};
use super::table::{Mention, TableRow};
use super::track::{EndKind, Hand, Port, Vertex, VertexKind, Way, Xy};
use crate::source::Diagnostic;
use crate::source::xml::Element;

/// Positions are rounded, so an object may lie this many metres beyond its track.
const SLACK: f64 = 1.0;
const READ: [&str; 10] = [
    "trackBegin",
    "trackEnd",
    "switch",
    "crossing",
    "signal",
    "trainDetector",
    "trackCircuitBorder",
    "derailer",
    "bufferStop",
    "openEnd",
];

struct Reader<'p, 'x> {
    plan: &'p mut Plan,
    /// Where the plan draws what, by the ids of the track and the element.
    drawn: FxHashMap<(&'x str, &'x str), Xy>,
    /// By id.
    connections: IndexMap<&'x str, (&'x Element, Port)>,
}

pub(super) fn read(root: &Element, plan: &mut Plan) -> Result<(), Diagnostic> {
    let mut drawn = FxHashMap::default();
    for track in root.descendants("trackVis") {
        for element in track.named("trackElementVis") {
            let Some(position) = element.child("position") else { continue };
            let xy = plan.number(position, "x").ok().flatten().zip(plan.number(position, "y").ok().flatten());
            if let (Some(key), Some((x, y))) = (track.attribute("ref").zip(element.attribute("ref")), xy) {
                drawn.entry(key).or_insert([x, y]);
            }
        }
    }
    let mut reader = Reader { plan, drawn, connections: IndexMap::new() };
    for track in root.descendants("track") {
        reader.track(track)?;
    }
    reader.connect()?;
    for area in
        root.descendants("area").into_iter().filter(|area| area.attribute("type") == Some("trackSection"))
    {
        let bounds = area.named("isLimitedBy").filter_map(|limit| Some(limit.attribute("ref")?.to_owned()));
        let label = plan.label(area);
        plan.areas.push((label.name.unwrap_or(label.id), bounds.collect()));
    }
    plan.routes =
        root.descendants("route").into_iter().filter_map(|route| listed_route(route, plan)).collect();
    for name in ["ocp", "controller"] {
        root.descendants(name).iter().for_each(|_| plan.leave_out(name));
    }
    Ok(())
}

fn listed_route(route: &Element, plan: &Plan) -> Option<TableRow> {
    let mention = |text: &str| Mention::in_plan(text, plan.span(route));
    let lie = |one: &Element| {
        Some(mention(&format!("{} ({})", one.attribute("switchRef")?, one.attribute("switchPosition")?)))
    };
    let points = route.named("switchAndPosition").filter_map(lie).collect();
    let ends = [route.attribute("entryRef")?, route.attribute("exitRef")?].map(mention);
    let label = plan.label(route);
    Some(TableRow::of_plan(mention(&label.name.unwrap_or(label.id)), ends, points))
}

/// The objects along a track.
fn placed(track: &Element) -> Vec<&Element> {
    let (mut found, mut pending) = (Vec::new(), Vec::from_iter(track.children.iter().rev()));
    while let Some(next) = pending.pop() {
        if next.attribute("pos").is_some() || next.name == "levelCrossing" || READ.contains(&&next.name[..]) {
            found.push(next);
        } else {
            pending.extend(next.children.iter().rev());
        }
    }
    found
}

/// Below 0 if its toe is towards the higher positions, above 0 if towards the lower, and 0 if it has none.
fn facing(junction: &Element) -> i32 {
    let ways = junction
        .named("connection")
        .map(|one| if one.attribute("orientation") == Some("incoming") { -1 } else { 1 });
    ways.sum::<i32>().signum()
}

fn hand(course: Option<&str>) -> Option<Hand> {
    match course? {
        "left" => Some(Hand::Left),
        "right" => Some(Hand::Right),
        _ => None,
    }
}

impl<'x> Reader<'_, 'x> {
    fn track(&mut self, track: &'x Element) -> Result<(), Diagnostic> {
        let objects = placed(track);
        let end = |name: &str| match objects
            .iter()
            .copied()
            .filter(|object| object.name == name)
            .collect::<Vec<_>>()[..]
        {
            [] => Err(self.plan.error(track, format!("this track has no `{name}`"))),
            [only] => Ok(only),
            [_, second, ..] => Err(self.plan.error(second, format!("this track has another `{name}`"))),
        };
        let ends = [end("trackBegin")?, end("trackEnd")?];
        let low = self.plan.number(ends[0], "pos")?.unwrap_or(0.0);
        let high = self.plan.number(ends[1], "pos")?.filter(|high| *high >= low);
        let high = high.ok_or_else(|| {
            self.plan.error(ends[1], "this needs a `pos`, no less than that of `trackBegin`")
        })?;
        let (mut junctions, mut marks, mut bends) = (Vec::new(), Vec::new(), Vec::new());
        let drawn =
            |object: &Element| self.drawn.get(&track.attribute("id").zip(object.attribute("id"))?).copied();
        for object in objects
            .iter()
            .copied()
            .filter(|object| !object.name.starts_with("trackBegin") && object.name != "trackEnd")
        {
            let is_read = READ[..8].contains(&&object.name[..]);
            let at = self
                .plan
                .number(object, "pos")
                .or_else(|error| if is_read { Err(error) } else { Ok(None) })?;
            let at = at.filter(|at| (low - SLACK..=high + SLACK).contains(at)).map(|at| at.clamp(low, high));
            bends.extend(at.filter(|at| low < *at && *at < high).zip(drawn(object)));
            match (&object.name[..], at) {
                (name, _) if !is_read => self.plan.leave_out(name),
                (_, None) => {
                    return Err(self.plan.error(
                        object,
                        format!("this needs a `pos` from {low} to {high}, within its track"),
                    ));
                }
                ("switch" | "crossing", Some(at)) => junctions.push((at, object)),
                (_, Some(at)) => marks.push((at, object)),
            }
        }
        // Points that share a position stand toe to toe.
        junctions.sort_by(|one, other| one.0.total_cmp(&other.0).then(facing(one.1).cmp(&facing(other.1))));
        for pair in junctions
            .windows(2)
            .filter(|pair| pair[0].0 == pair[1].0 && facing(pair[0].1) == facing(pair[1].1))
        {
            self.plan.assume(
                "these points share their position with others, and are taken in the order of the file",
                self.plan.label(pair[1].1).id,
            );
        }
        bends.sort_by(|one, other| one.0.total_cmp(&other.0));
        let stops: Vec<(f64, &Element)> =
            [(low, ends[0])].into_iter().chain(junctions).chain([(high, ends[1])]).collect();
        let places: Vec<Option<Xy>> = stops.iter().map(|(_, object)| drawn(object)).collect();
        let (owner, first) = (self.plan.tracks.len(), self.plan.track.segments.len());
        self.plan.tracks.push(self.plan.label(track));
        for (pair, xy) in stops.windows(2).zip(places.windows(2)) {
            let between = bends[bends.partition_point(|(at, _)| *at <= pair[0].0)..]
                .iter()
                .take_while(|(at, _)| *at < pair[1].0);
            let shape = xy[0]
                .zip(xy[1])
                .map(|(from, to)| [from].into_iter().chain(between.map(|(_, xy)| *xy)).chain([to]).collect());
            self.plan.track.add_segment(pair[1].0 - pair[0].0, shape.unwrap_or_default(), owner);
        }
        let last = first + stops.len() - 2;
        self.end(ends[0], Port { segment: first, end: 0 })?;
        self.end(ends[1], Port { segment: last, end: 1 })?;
        for (segment, index) in (first..last).zip(1..) {
            self.junction(stops[index].1, segment, places[index])?;
        }
        for (at, object) in marks {
            for kind in self.mark_kinds(object) {
                // A signal at the very position of points stands before them, and anything else at their toe.
                let is_beyond = |junction: &Element| match kind {
                    MarkKind::Signal(_, end) => end == 0,
                    _ => facing(junction) < 0,
                };
                let index = stops[1..stops.len() - 1]
                    .partition_point(|(own, junction)| *own < at || (*own == at && is_beyond(junction)));
                let label = self.plan.label(object);
                let (next, junction) = stops[index + 1];
                if next == at && junction.name == "crossing" && !matches!(kind, MarkKind::Signal(..)) {
                    self.plan.assume(
                        "these stand at the very position of a crossing, and are put on its lower side",
                        &label.id,
                    );
                }
                self.plan.marks.push(Mark { label, segment: first + index, at: at - stops[index].0, kind });
            }
        }
        Ok(())
    }

    fn mark_kinds(&mut self, object: &Element) -> Vec<MarkKind> {
        let towards: &[usize] = match object.attribute("dir") {
            Some("up") => &[1],
            Some("down") => &[0],
            Some("both") => &[0, 1],
            _ => &[],
        };
        self.plan.note_if_out_of_use(object);
        let kind = match (&object.name[..], object.attribute("type"), object.attribute("function")) {
            ("derailer", ..) => return vec![MarkKind::Derailer],
            ("trackCircuitBorder", ..) if towards.len() == 1 => {
                return vec![MarkKind::Detector(self.plan.label(object).name.map(|name| (towards[0], name)))];
            }
            ("trainDetector" | "trackCircuitBorder", ..) => return vec![MarkKind::Detector(None)],
            (_, Some("combined"), _) => {
                self.plan.leave_out("distant aspect of a combined signal");
                Ok(SignalKind::Main)
            }
            (_, Some("main"), _) | (_, None, Some("home" | "exit" | "blocking" | "intermediate")) => {
                Ok(SignalKind::Main)
            }
            (_, Some("shunting"), _) => Ok(SignalKind::Shunt),
            (_, Some("distant"), _) => Ok(SignalKind::Distant),
            (_, Some(other), _) => Err(format!("signal of type `{other}`")),
            (_, None, _) => Err("signal with no type, such as a board".to_owned()),
        };
        match kind {
            Ok(kind) if !towards.is_empty() => {
                return towards.iter().map(|end| MarkKind::Signal(kind, *end)).collect();
            }
            Ok(_) => self.plan.leave_out("signal with no direction"),
            Err(what) => self.plan.leave_out(what),
        }
        Vec::new()
    }

    fn end(&mut self, end: &'x Element, port: Port) -> Result<(), Diagnostic> {
        let says_how = |child: &&Element| {
            ["connection", "bufferStop", "openEnd", "switch", "crossing"].contains(&&child.name[..])
        };
        let stated: Vec<&Element> = end.children.iter().filter(says_how).collect();
        if stated.len() > 1 || stated.iter().any(|child| child.child("connection").is_some()) {
            return Err(self
                .plan
                .error(end, "an end of track has one connection, buffer stop or open end, and no points"));
        } else if let Some(connection) = end.child("connection") {
            return self.note_connection(connection, port);
        }
        let kinds = [
            ("bufferStop", EndKind::BufferStop),
            ("openEnd", EndKind::Open),
            ("macroscopicNode", EndKind::Open),
        ];
        let found = kinds.into_iter().find_map(|(name, kind)| Some((end.child(name)?, kind)));
        let named =
            found.map(|(child, _)| child).filter(|child| child.attribute("id").is_some()).unwrap_or(end);
        self.plan.add_end(port, found.map(|(_, kind)| kind), self.plan.label(named));
        Ok(())
    }

    fn note_connection(&mut self, connection: &'x Element, port: Port) -> Result<(), Diagnostic> {
        let id = connection
            .attribute("id")
            .ok_or_else(|| self.plan.error(connection, "this connection has no `id`"))?;
        match self.connections.insert(id, (connection, port)) {
            None => Ok(()),
            Some((first, _)) => {
                let error = self.plan.error(connection, format!("two connections have the id `{id}`"));
                Err(error.with_related(&self.plan.span(first), "the other"))
            }
        }
    }

    /// It stands after `segment`. Port 0 is on that one, port 1 on the next, and the others are its connections.
    fn junction(&mut self, object: &'x Element, segment: usize, place: Option<Xy>) -> Result<(), Diagnostic> {
        let mut vertex = Vertex::new(
            VertexKind::Junction,
            vec![Port { segment, end: 1 }, Port { segment: segment + 1, end: 0 }],
        );
        let (mut branches, owner) = (Vec::new(), self.plan.track.segments[segment].owner);
        for connection in object.named("connection") {
            let toe = match connection.attribute("orientation") {
                Some("outgoing") => 0,
                Some("incoming") => 1,
                _ => {
                    return Err(self
                        .plan
                        .error(connection, "this needs an `orientation`, `incoming` or `outgoing`"));
                }
            };
            let stub = self.plan.track.add_segment(0.0, place.map_or_else(Vec::new, |xy| vec![xy; 2]), owner);
            self.note_connection(connection, Port { segment: stub, end: 1 })?;
            let opposite = hand(object.attribute("trackContinueCourse"))
                .map(|own| if own == Hand::Left { Hand::Right } else { Hand::Left });
            let side = hand(connection.attribute("course")).or(opposite);
            vertex.hands.extend(side.map(|side| (vertex.ports.len(), side)));
            branches.push(Branch { port: vertex.ports.len(), toe, side, connection });
            vertex.ports.push(Port { segment: stub, end: 0 });
        }
        let ways = match (&object.name[..], &branches[..]) {
            ("switch", [only]) => switch(only),
            ("switch", [one, other])
                if one.toe == other.toe && one.side.zip(other.side).is_some_and(|(a, b)| a != b) =>
            {
                [vec![([0, 1], Some(STRAIGHT))], switch(one).split_off(1), switch(other).split_off(1)]
                    .concat()
            }
            ("switch" | "crossing", [one, other]) if one.toe != other.toe => {
                self.crossing(object, [one, other])?
            }
            _ => {
                let help = "a switch has one connection, or a left and a right one; a crossing has an incoming and an outgoing one";
                return Err(self
                    .plan
                    .error(object, format!("the connections of this {} make no sense", object.name))
                    .with_help(help));
            }
        };
        let (point, mut positions) =
            (self.plan.points.len(), Vec::from_iter(ways.iter().filter_map(|(_, position)| *position)));
        positions.dedup();
        let is_branch_straight =
            branches.len() == 1 && branches[0].connection.attribute("course") == Some("straight");
        for (index, (between, position)) in ways.into_iter().enumerate() {
            let is_straight = if branches.len() == 1 {
                (index == 0) != is_branch_straight
            } else {
                position.is_none_or(|own| own == STRAIGHT)
            };
            vertex.ways.push(Way {
                between,
                needs: Vec::from_iter(position.map(|position| (point, position))),
                is_straight,
            });
        }
        let vertex = self.plan.track.add_vertex(vertex);
        if !positions.is_empty() {
            let straight = Some(positions[usize::from(is_branch_straight)]);
            let normal = match object.attribute("normalPosition") {
                Some("straight") => straight,
                word => hand(word).map(position_of).filter(|position| positions.contains(position)),
            };
            positions.sort_by_key(|position| Some(*position) != normal);
            self.plan.points.push(Point {
                label: self.plan.label(object),
                vertex,
                positions,
                straight,
                normal,
                partner: None,
            });
        }
        Ok(())
    }

    fn crossing(&mut self, object: &Element, branches: [&Branch; 2]) -> Result<Ways, Diagnostic> {
        let kind = object.attribute("type").unwrap_or_default();
        if object.name == "crossing"
            && !["", "simpleCrossing", "simpleSwitchCrossing", "doubleSwitchCrossing"].contains(&kind)
        {
            let error = self.plan.error(object, format!("is this `{kind}` a diamond or a slip?"));
            return Err(error.with_help(
                "give it the type `simpleCrossing`, `simpleSwitchCrossing` or `doubleSwitchCrossing`",
            ));
        }
        let is_slip = kind.ends_with("SwitchCrossing") || object.name == "switch";
        let curves = branches
            .iter()
            .filter(|branch| is_slip && branch.connection.attribute("passable") != Some("false"));
        let curves: Vec<_> = curves.map(|branch| ([branch.toe, branch.port], Some(TURNING))).collect();
        if kind == "simpleSwitchCrossing" && curves.len() == 2 {
            self.plan.assume(
                "these single slips do not say which curve they have, and are taken to have both",
                self.plan.label(object).id,
            );
        }
        let straight = (!curves.is_empty()).then_some(STRAIGHT);
        Ok([vec![([0, 1], straight), ([branches[0].port, branches[1].port], straight)], curves].concat())
    }

    fn connect(&mut self) -> Result<(), Diagnostic> {
        for (index, (id, (connection, port))) in self.connections.iter().enumerate() {
            let wanted = connection.attribute("ref").unwrap_or_default();
            match self.connections.get_full(wanted) {
                None => {
                    self.plan
                        .assume("these connections name none in the plan", format!("{id} to `{wanted}`"));
                    self.plan.add_end(*port, None, Label { name: None, ..self.plan.label(connection) });
                }
                Some((own, _, (other, _))) if own == index || other.attribute("ref") != Some(id) => {
                    let error = self.plan.error(
                        connection,
                        format!("`{id}` is joined to `{wanted}`, but `{wanted}` is not joined to it"),
                    );
                    return Err(error.with_related(&self.plan.span(other), "the other"));
                }
                Some((own, _, (_, far))) if own > index => {
                    _ = self.plan.track.add_vertex(Vertex::new(VertexKind::Plain, vec![*port, *far]))
                }
                Some(_) => {}
            }
        }
        Ok(())
    }
}

/// The ports of each, and the position of the points that it needs.
type Ways = Vec<([usize; 2], Option<usize>)>;

struct Branch<'x> {
    port: usize,
    /// The port of the host track from which a train can turn into it.
    toe: usize,
    side: Option<Hand>,
    connection: &'x Element,
}

fn position_of(hand: Hand) -> usize {
    if hand == Hand::Left { LEFT } else { RIGHT }
}

/// The way along the host track, and then the branch.
fn switch(branch: &Branch) -> Ways {
    let is_straight = branch.connection.attribute("course") == Some("straight");
    let handless = if is_straight { (TURNING, STRAIGHT) } else { (STRAIGHT, TURNING) };
    let (host, own) = branch.side.map(position_of).map_or(handless, |own| (LEFT + RIGHT - own, own));
    vec![([0, 1], Some(host)), ([branch.toe, branch.port], Some(own))]
}
