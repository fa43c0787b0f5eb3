//! The interlocking's part of railML 3: track circuits, routes and coupled points.

use rustc_hash::FxHashMap;

use super::reference;
use crate::source::xml::Element;
use crate::station::plan::{LEFT, Plan, RIGHT, TURNING};
use crate::station::table::{Mention, TableRow};
use crate::station::track::VertexKind;

const READ_ASSETS: [&str; 5] = ["signalIL", "switchIL", "derailerIL", "tvdSection", "route"];

pub(super) fn read(assets: &[&Element], plan: &mut Plan) {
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
