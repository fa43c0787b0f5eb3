//! Reading railML, and the routes that it gives.

use serde_json::{Value, json};

use super::{PLAN, ROOT, assert_refused, assert_valid, broken, edit, interlocking, run, texts};
use crate::support::Project;

fn routes(project: &Project, arguments: &str) -> Value {
    run(project, &format!("station routes {arguments} --format json")).json()
}

fn route<'v>(report: &'v Value, name: &str) -> &'v Value {
    let found = report["routes"].as_array().unwrap().iter().find(|route| route["name"] == name);
    found.unwrap_or_else(|| panic!("no {name} in {:?}", texts(&report["routes"], "name")))
}

#[test]
fn a_route_has_its_sections_points_overlap_flank_and_conflicts() {
    let project = interlocking();
    let report = routes(&project, PLAN);
    let expected = json!({
        "name": "B-E", "kind": "main", "entry": "b", "exit": "e", "entry_name": "B", "exit_name": "E",
        "sections": ["TG", "TF", "TE", "T1"], "overlap": ["TD"], "points": { "P2": "left" }, "flank": { "P3": "left" },
        "conflicts": ["A-C", "C-East", "B-F", "D-East"],
    });
    assert_eq!((route(&report, "B-E"), report["routes"].as_array().unwrap().len()), (&expected, 12));
    assert_eq!(route(&report, "D-Buffer")["exit"], "Buffer");
    let longer = routes(&project, &format!("{PLAN} --overlap 200"));
    assert_eq!(route(&longer, "B-E")["overlap"], json!(["TD", "TC"]));
    assert_eq!(route(&longer, "B-E")["points"], json!({ "P2": "left", "P1": "right" }));
}

#[test]
fn a_signal_near_a_detector_stands_at_it_and_a_far_one_cuts_its_section() {
    let project = interlocking();
    edit(&project, PLAN, r#"name="C" pos="1200""#, r#"name="C" pos="1192""#);
    assert_eq!(routes(&project, PLAN)["diagnostics"], json!([]));
    edit(&project, PLAN, r#"pos="1192""#, r#"pos="1100""#);
    let report = routes(&project, PLAN);
    assert!(texts(&report["diagnostics"], "message")[0].ends_with("without detection: c"), "{report:#}");
    assert_eq!(route(&report, "C-East")["sections"], json!(["T1", "TE", "TF", "TG", "TH"]));
    assert_valid(&project, PLAN);
}

#[test]
fn what_the_model_lacks_is_listed() {
    let project = interlocking();
    edit(
        &project,
        PLAN,
        "<signals>",
        r#"<levelCrossing pos="100"/><balise pos="5"/><balise pos="9"/><signals><signal pos="9" dir="up"/>"#,
    );
    let stderr = run(&project, &format!("validate Layout.mch --data {PLAN}")).stderr;
    assert!(
        ["1 x levelCrossing", "2 x balise", "1 x signal with no type"]
            .iter()
            .all(|words| stderr.contains(words)),
        "{stderr}"
    );
}

#[test]
fn a_plan_reads_alike_however_it_was_saved() {
    let project = interlocking();
    let (text, expected) =
        (project.read(PLAN).replace("name=\"A\"", "name=\"\u{c5}s\""), |project: &Project| {
            routes(project, PLAN)
        });
    project.write(PLAN, &text);
    let clean = expected(&project);
    assert_eq!(route(&clean, "\u{c5}s-C")["entry"], "a");
    let wide: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin: Vec<u8> = text.replace("UTF-8", "ISO-8859-1").chars().map(|letter| letter as u8).collect();
    let prefixed = text.replace("<track", "<rail:track").replace("</track", "</rail:track");
    for bytes in [wide, latin, format!("\n\n{}", text.replace('\n', "\r\n")).into(), prefixed.into()] {
        project.write(PLAN, bytes);
        assert_eq!(expected(&project), clean);
    }
}

#[test]
fn a_broken_plan_is_refused_at_its_line() {
    for (old, new, words) in [
        (r#"name="P1" pos="520""#, r#"name="P1" pos="5200""#, ["railml:11:", "within its track"]),
        (r#"pos="1700" dir="down""#, r#"pos="1,700" dir="down""#, ["railml:24:", "not a number"]),
        (r#"ref="loop_from""#, r#"ref="link_to""#, ["railml:12:", "is not joined to it"]),
        (r#" orientation="incoming""#, "", ["railml:15:", "`orientation`"]),
        ("</signals>", "", ["railml:", "not well-formed XML"]),
        ("<tracks>", &"<a>".repeat(300), ["railml:5:", "more than 200 deep"]),
    ] {
        let project = interlocking();
        edit(&project, PLAN, old, new);
        assert_refused(&run(&project, &format!("station routes {PLAN}")), &words);
    }
}

/// Two lines from the west meet at a double slip. Beyond it a crossover joins them, and one has a derailer.
fn version_3() -> String {
    let elements = ["wn", "ws", "mn", "ms", "link", "en", "es"]
        .map(|id| format!(r#"<netElement id="{id}" length="500"/>"#));
    let relations = [
        ("wn", 1, "ms", 1),
        ("ws", 1, "mn", 0),
        ("wn", 1, "mn", 0),
        ("ws", 1, "ms", 1),
        ("mn", 1, "en", 0),
        ("mn", 1, "link", 0),
        ("ms", 0, "es", 0),
        ("link", 1, "es", 0),
    ];
    let relations = relations.map(|(a, on_a, b, on_b)| {
        format!(r#"<netRelation id="{a}_{b}" positionOnA="{on_a}" positionOnB="{on_b}" navigability="Both"><elementA ref="{a}"/><elementB ref="{b}"/></netRelation>"#)
    });
    let object = |kind: &str, id: &str, on: &str, metres: u32, way: &str| {
        format!(
            r#"<{kind} id="{id}" isOpenEnd="true"><spotLocation netElementRef="{on}" pos="{metres}" applicationDirection="{way}"/></{kind}>"#
        )
    };
    let objects = [
        object("border", "north", "wn", 0, "both"),
        object("border", "south", "ws", 0, "both"),
        object("bufferStop", "stop", "en", 500, "normal"),
        object("border", "east", "es", 500, "both"),
        object("signalIS", "sn", "wn", 300, "normal"),
        object("signalIS", "ss", "ws", 300, "normal"),
        object("signalIS", "mid", "ms", 200, "reverse"),
        object("signalIS", "back", "es", 200, "reverse"),
        object("derailerIS", "guard", "en", 100, "both"),
    ];
    let branch = |kind: &str, relation: &str| format!(r#"<{kind}Branch netRelationRef="{relation}"/>"#);
    let switches = [
        (
            "slip",
            [
                branch("straight", "wn_ms"),
                branch("straight", "ws_mn"),
                branch("turning", "wn_mn"),
                branch("turning", "ws_ms"),
            ]
            .concat(),
        ),
        ("one", branch("left", "mn_en") + &branch("right", "mn_link")),
        ("two", branch("left", "ms_es") + &branch("right", "link_es")),
    ];
    format!(
        r#"<railML><infrastructure><topology><netElements>{}</netElements><netRelations>{}</netRelations></topology>
        <functionalInfrastructure><objects>{}</objects><switchesIS>{}</switchesIS></functionalInfrastructure></infrastructure>
        <interlocking><assetsForIL><switchesIL>
        <switchIL id="il1"><refersTo ref="one"/><relatedMovableElement ref="il2"/></switchIL><switchIL id="il2"><refersTo ref="two"/></switchIL>
        </switchesIL></assetsForIL></interlocking></railML>"#,
        elements.concat(),
        relations.concat(),
        objects.concat(),
        switches.map(|(id, branches)| format!(r#"<switchIS id="{id}">{branches}</switchIS>"#)).concat(),
    )
}

#[test]
fn version_3_has_slips_derailers_and_coupled_points() {
    let project = interlocking();
    project.write("plan.xml", version_3());
    let report = routes(&project, "plan.xml");
    assert_eq!(
        route(&report, "sn-mid")["points"],
        json!({ "slip": "straight", "one": "left", "two": "left" })
    );
    assert_eq!(route(&report, "ss-mid")["points"]["slip"], "turning");
    assert_eq!(
        route(&report, "ss-stop")["points"],
        json!({ "slip": "straight", "one": "left", "two": "left", "guard": "passable" })
    );
    assert_eq!(route(&report, "ss-east")["flank"], json!({ "guard": "blocking" }));
    assert_valid(&project, "plan.xml");
    let search = run(&project, &format!("explore {ROOT} --data plan.xml --goal lie(two)=to_right"));
    assert!(search.code == Some(0) && search.stdout.contains("point_positioning_2"), "{}", search.stdout);
}

#[test]
fn a_diamond_lets_no_train_turn_and_a_fork_needs_points() {
    let (project, plan) = (interlocking(), version_3());
    let (start, end) =
        (plan.find(r#"<switchIS id="slip""#).unwrap(), plan.find(r#"<switchIS id="one""#).unwrap());
    project.write("plan.xml", [&plan[..start], &plan[end..]].concat());
    assert!(broken(&project, "plan.xml").0.contains(&"track_forks_only_at_points".into()));
    for curve in [r#"wn_mn" positionOnA="1" positionOnB="0""#, r#"ws_ms" positionOnA="1" positionOnB="1""#] {
        edit(
            &project,
            "plan.xml",
            &format!(r#"{curve} navigability="Both""#),
            &format!(r#"{curve} navigability="None""#),
        );
    }
    let report = routes(&project, "plan.xml");
    let from_north: Vec<_> =
        texts(&report["routes"], "name").into_iter().filter(|name| name.starts_with("sn-")).collect();
    assert_eq!(from_north, ["sn-mid"]);
    assert!(route(&report, "sn-mid")["conflicts"].as_array().unwrap().contains(&"ss-east".into()));
    assert_valid(&project, "plan.xml");
}

#[test]
fn the_two_lines_of_a_diamond_conflict_or_the_plan_is_refused() {
    let project = interlocking();
    let plan = |across: &str| {
        let elements =
            ["w", "n", "e", "s"].map(|id| format!(r#"<netElement id="{id}" length="500"/>"#)).concat();
        let relation = |a: &str, b: &str, way: &str| {
            format!(
                r#"<netRelation positionOnA="1" positionOnB="1" navigability="{way}"><elementA ref="{a}"/><elementB ref="{b}"/></netRelation>"#
            )
        };
        let relations =
            [relation("w", "e", "Both"), relation("n", "s", "Both"), relation("w", across, "None")].concat();
        let crossing = r#"<crossing id="x"><spotLocation netElementRef="w" pos="500"/></crossing>"#;
        format!(
            "<railML><infrastructure><topology>{elements}{relations}</topology><functionalInfrastructure><crossings>{crossing}</crossings></functionalInfrastructure></infrastructure></railML>"
        )
    };
    project.write("plan.xml", plan("n"));
    let report = routes(&project, "plan.xml");
    assert_eq!(route(&report, "w_end0-e_end0")["conflicts"].as_array().unwrap().len(), 3, "{report:#}");
    project.write("plan.xml", plan("e"));
    assert_refused(&run(&project, "station routes plan.xml"), &["plan.xml:1:", "do not meet"]);
}

#[test]
fn what_is_not_read_as_the_plan_states_it_gets_a_warning() {
    let project = interlocking();
    edit(&project, PLAN, r#"name="TB""#, r#"name="T2""#);
    edit(&project, PLAN, r#"name="A""#, r#"name="A" virtual="true""#);
    let area = r#"<tvdSections><tvdSection id="wide"><hasDemarcatingBufferstop ref="stop"/></tvdSection></tvdSections><switchesIL>"#;
    project.write(
        "plan.xml",
        version_3().replace(r#""en" pos="500""#, r#""en" pos="300""#).replace("<switchesIL>", area),
    );
    for (plan, warnings) in [
        (PLAN, ["detected apart: T2", "work as usual: a"]),
        ("plan.xml", ["detected apart: wide", "nearer end: stop"]),
    ] {
        let stderr = run(&project, &format!("station routes {plan}")).stderr;
        assert!(warnings.iter().all(|words| stderr.contains(words)), "{stderr}");
    }
}

/// A line with these objects, and two branches that end at the connections `one` and `two`.
fn line_with(objects: &str) -> String {
    let track = |id: &str, begin: &str, objects: &str| {
        format!(
            r#"<track id="{id}"><trackTopology><trackBegin pos="0">{begin}</trackBegin><trackEnd pos="1000"><openEnd id="{id}_end"/></trackEnd>{objects}</trackTopology></track>"#
        )
    };
    let branch = |id: &str| {
        track(id, &format!(r#"<connection id="{id}_toe" ref="{id}"/>"#), r#"<trainDetector pos="100"/>"#)
    };
    format!(
        "<railml>{}{}{}</railml>",
        track("line", r#"<openEnd id="west"/>"#, objects),
        branch("one"),
        branch("two")
    )
}

fn switch(id: &str, pos: u32, orientation: &str, course: &str) -> String {
    format!(
        r#"<switch id="P{id}" pos="{pos}"><connection id="{id}" ref="{id}_toe" orientation="{orientation}" course="{course}"/></switch>"#
    )
}

#[test]
fn what_shares_a_position_with_points_stands_at_their_toe() {
    let (project, parts) =
        (interlocking(), [switch("one", 500, "incoming", "left"), switch("two", 500, "outgoing", "left")]);
    for [first, second] in [[0, 1], [1, 0]] {
        project.write(
            "plan.xml",
            line_with(&format!(r#"{}{}<trainDetector pos="500"/>"#, parts[first], parts[second])),
        );
        let report = routes(&project, "plan.xml");
        assert_eq!(route(&report, "one_end-two_end")["sections"], json!(["one", "Pone", "Ptwo", "two"]));
    }
}

#[test]
fn a_straight_branch_is_called_straight() {
    let project = interlocking();
    project.write(
        "plan.xml",
        line_with(&(switch("one", 300, "outgoing", "straight") + &switch("two", 600, "outgoing", "left"))),
    );
    assert_eq!(route(&routes(&project, "plan.xml"), "west-one_end")["points"], json!({ "Pone": "straight" }));
}

#[test]
fn track_that_could_be_read_in_two_ways_is_refused() {
    let project = interlocking();
    let slip = r#"<crossing pos="500" type="other:slip"><connection id="one" ref="one_toe" orientation="incoming"/><connection id="two" ref="two_toe" orientation="outgoing"/></crossing>"#;
    let mileage = r#""wn"><intrinsicCoordinate intrinsicCoord="0"><linearCoordinate positioningSystemRef="a" measure="0"/></intrinsicCoordinate><intrinsicCoordinate intrinsicCoord="1"><linearCoordinate positioningSystemRef="a" measure="500"/></intrinsicCoordinate></netElement>"#;
    let other_mileage = r#""wn"><linearCoordinate positioningSystemRef="b" measure="100"/></spotLocation>"#;
    let crossing = r#"<objects><crossing><spotLocation netElementRef="wn" pos="400"/></crossing>"#;
    for (plan, words) in [
        (line_with(slip), "a diamond or a slip"),
        (line_with(r#"<trackEnd pos="9"/>"#), "another `trackEnd`"),
        (line_with("").replacen("<openEnd", "<bufferStop/><openEnd", 1), "has one connection"),
        (line_with("<netElement/>"), "also has tracks of railML 2"),
        (version_3().replace("<objects>", crossing), "do not meet"),
        (
            version_3().replace(r#"id="one""#, r#"id="one" type="doubleSwitchCrossing""#),
            "this slip do not meet",
        ),
        (
            version_3().replace(r#"Both"><elementA ref="link""#, r#"None"><elementA ref="lnik""#),
            "does not join two ends",
        ),
        (
            version_3()
                .replace(r#""wn" length="500"/>"#, mileage)
                .replace(r#""wn" pos="300" applicationDirection="normal"/>"#, other_mileage),
            "first mileage",
        ),
    ] {
        project.write("plan.xml", plan);
        assert_refused(&run(&project, "station routes plan.xml"), &["plan.xml:", words]);
    }
}

#[test]
fn version_3_reads_kilometres_and_signals_with_two_roles() {
    let project = interlocking();
    let roles =
        r#"<signalIS id="mid"><isTrainMovementSignal type="distant"/><isTrainMovementSignal type="main"/>"#;
    let clearance = r#"<objects><trainDetectionElement type="clearancePoint"/>"#;
    let mileage = r#"><intrinsicCoordinate intrinsicCoord="0"><linearCoordinate measure="12"/></intrinsicCoordinate><intrinsicCoordinate intrinsicCoord="1"><linearCoordinate measure="12.5"/></intrinsicCoordinate></netElement>"#;
    project.write("plan.xml", version_3());
    let usual = routes(&project, "plan.xml");
    project.write(
        "plan.xml",
        version_3()
            .replace(r#"<signalIS id="mid" isOpenEnd="true">"#, roles)
            .replace("<objects>", clearance)
            .replace(r#" length="500"/>"#, mileage),
    );
    let report = routes(&project, "plan.xml");
    assert_eq!(report["routes"], usual["routes"]);
    let warnings = report["diagnostics"].to_string();
    assert!(
        ["scaled up", "that they could: mid", "1 x detection element"]
            .iter()
            .all(|words| warnings.contains(words)),
        "{warnings}"
    );
}

#[test]
fn an_unguarded_end_and_a_derailer_at_a_joint_get_a_warning() {
    let project = interlocking();
    let marks = r#"<signal pos="100" dir="up" type="main"/><derailer id="trap" pos="100"/>"#;
    project.write(
        "plan.xml",
        line_with(
            &(switch("one", 300, "incoming", "left") + &switch("two", 600, "incoming", "left") + marks),
        ),
    );
    let stderr = run(&project, "station routes plan.xml").stderr;
    assert!(
        ["come from there: ", "one_end", "wrong side of it: trap"].iter().all(|words| stderr.contains(words)),
        "{stderr}"
    );
}

#[test]
fn signals_on_one_mast_stand_at_one_joint() {
    let project = interlocking();
    let usual = routes(&project, PLAN);
    edit(
        &project,
        PLAN,
        r#"<signal id="a" name="A" pos="300""#,
        "<signal pos=\"295\" dir=\"up\" type=\"distant\"/>\n<signal id=\"a\" name=\"A\" pos=\"295\"",
    );
    assert_eq!(routes(&project, PLAN)["routes"], usual["routes"]);
}

/// Tracks whose ends join any switch or end, so that there are rings, reversing loops and triangles.
fn random_plan(random: &mut fastrand::Rng) -> String {
    let (mut tracks, mut count) = (String::new(), 0);
    let mut connection = |rest: &str| {
        count += 1;
        format!(r#"<connection id="c{count}" ref="@{count}@" {rest}/>"#)
    };
    for track in 0..random.usize(1..5) {
        let mut end = |random: &mut fastrand::Rng| {
            ["<openEnd/>".into(), "<bufferStop/>".into(), connection(""), connection("")][random.usize(..4)]
                .clone()
        };
        let (begin, end) = (end(random), end(random));
        tracks += &format!(
            "<track id=\"t{track}\"><trackTopology>\n<trackBegin>{begin}</trackBegin>\n<trackEnd pos=\"100\">{end}</trackEnd></trackTopology>"
        );
        for _ in 0..random.usize(..9) {
            let (pos, dir) = (random.usize(..=20) * 5, ["up", "down"][random.usize(..2)]);
            let turn = format!(
                r#"orientation="{}" course="{}""#,
                ["incoming", "outgoing"][random.usize(..2)],
                ["left", "right"][random.usize(..2)]
            );
            tracks += &match random.usize(..12) {
                0..3 => format!("\n<switch pos=\"{pos}\">{}</switch>", connection(&turn)),
                3 => format!(
                    "\n<crossing pos=\"{pos}\" type=\"doubleSwitchCrossing\">{}{}</crossing>",
                    connection(r#"orientation="incoming""#),
                    connection(r#"orientation="outgoing""#)
                ),
                4 => format!("\n<derailer pos=\"{pos}\"/>"),
                5..8 => format!("\n<trainDetector pos=\"{pos}\"/>"),
                kind => format!(
                    "\n<signal pos=\"{pos}\" dir=\"{dir}\" type=\"{}\"/>",
                    ["main", "main", "shunting", "distant"][kind - 8]
                ),
            };
        }
        tracks += "</track>";
    }
    let mut ids: Vec<usize> = (1..=count).filter(|id| tracks.contains(&format!("@{id}@"))).collect();
    random.shuffle(&mut ids);
    for pair in ids.chunks_exact(2) {
        tracks = tracks
            .replace(&format!("@{}@", pair[0]), &format!("c{}", pair[1]))
            .replace(&format!("@{}@", pair[1]), &format!("c{}", pair[0]));
    }
    format!("<railml><tracks>{tracks}</tracks></railml>")
}

#[test]
fn the_routes_of_any_plan_meet_the_axioms_and_it_can_be_drawn() {
    let (project, mut valid) = (interlocking(), 0);
    let plans: u64 = std::env::var("TAPPET_TEST_FACTOR").map_or(1, |factor| factor.parse().unwrap()) * 100;
    for seed in 0..plans {
        let plan = random_plan(&mut fastrand::Rng::with_seed(seed));
        project.write("plan.xml", &plan);
        let (checked, drawn) =
            (run(&project, "validate Layout.mch --data plan.xml"), run(&project, "station draw plan.xml"));
        let has_no_route = checked.code == Some(2) && checked.stderr.contains("has no route");
        assert!(
            checked.code == Some(0) || has_no_route,
            "seed {seed}: {plan}\n{}{}",
            checked.stdout,
            checked.stderr
        );
        let is_drawn = drawn.code == Some(0) && !drawn.stdout.contains("NaN");
        assert!(
            is_drawn || (has_no_route && drawn.stderr.contains("has no track")),
            "seed {seed}: {plan}\n{}",
            drawn.stderr
        );
        valid += u64::from(checked.code == Some(0));
    }
    assert!(valid > plans * 2 / 3, "only {valid} plans had routes");
}

#[test]
fn an_imported_machine_stands_alone_and_replaces_nothing_unasked() {
    let project = interlocking();
    edit(&project, PLAN, r#"name="P1""#, r#"name="END */ 1""#);
    let import = format!("station import {PLAN} -o alone/Loop.mch");
    project.write("alone/Loop.mch", "mine");
    assert_refused(&run(&project, &import), &["it exists"]);
    assert_eq!(project.read("alone/Loop.mch"), "mine");
    assert_eq!(run(&project, &format!("{import} --force")).code, Some(0));
    assert_eq!(run(&project, "prove --strict alone").code, Some(0));
    assert_valid(&project, "alone/Loop.mch");
}
