//! The signals, detectors, points and ends that railML 3 locates on its net elements.

use rustc_hash::FxHashSet;

use super::{Reader, system};
use crate::source::Diagnostic;
use crate::source::xml::Element;
use crate::station::cutting::SNAPPING_DISTANCE;
use crate::station::plan::{LEFT, Mark, MarkKind, Point, RIGHT, STRAIGHT, SignalKind, TURNING};
use crate::station::track::{EndKind, Hand, Port, Track, Vertex, VertexKind, Way};

/// The segment, the metres along it, and the ends towards which an object applies.
type Spot = (usize, f64, &'static [usize]);

const MAIN_FUNCTIONS: [&str; 7] = ["main", "entry", "exit", "intermediate", "block", "group", "junction"];
const BRANCHES: [(&str, usize); 4] =
    [("leftBranch", LEFT), ("rightBranch", RIGHT), ("straightBranch", STRAIGHT), ("turningBranch", TURNING)];

/// Whether two of its ways have no port in common, as at a diamond or a slip.
fn has_two_lines(vertex: &Vertex) -> bool {
    let are_apart = |one: &Way, other: &Way| !one.between.iter().any(|port| other.between.contains(port));
    vertex.ways.iter().any(|one| vertex.ways.iter().any(|other| are_apart(one, other)))
}

impl Reader<'_, '_> {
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

    pub(super) fn object(&mut self, object: &Element) -> Result<(), Diagnostic> {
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
