//! `tappet validate`, and `--data`.

use serde_json::{Value, json};

use crate::support::Project;

const CONTEXT: &str =
    "MACHINE Plan SETS ROUTE; SECTION; SIDE = {left, right} CONSTANTS entry, exit, side, spare PROPERTIES
    /* @label entry_type */ entry : ROUTE --> SECTION & exit : ROUTE --> SECTION & side : SIDE &
    /* @label goes_somewhere */ !rr.(rr : ROUTE => entry(rr) /= exit(rr)) &
    spare : SECTION - (ran(entry) \\/ ran(exit)) END";
const MACHINE: &str =
    "MACHINE M SEES Plan VARIABLES at INVARIANT at : SECTION INITIALISATION at :: ran(entry)
    OPERATIONS run(rr) = PRE rr : ROUTE & entry(rr) = at THEN at := exit(rr) END END";
const DATA: &str = "MACHINE Data SETS ROUTE = {out, home}; SECTION = {aa, bb, cc}; SIDE = {left, right}
    CONSTANTS entry, exit, side PROPERTIES
    entry = {out |-> aa, home |-> bb} & exit = {out |-> bb, home |-> aa} & side = left END";

fn run(command: &str, data: &str) -> crate::support::Run {
    Project::of(&[CONTEXT, MACHINE, data]).run(&[command, "M.mch", "--data", "Data.mch", "--format", "json"])
}

#[test]
fn data_fills_a_seen_machine_and_the_rest_is_solved() {
    let validated = run("validate", DATA);
    assert_eq!((validated.code, &validated.json()["solved_for"]), (Some(0), &json!(["spare"])));
    let explored = run("explore", DATA);
    assert_eq!((explored.code, &explored.json()["states"]), (Some(0), &json!(2)));
}

#[test]
fn a_broken_property_names_the_element() {
    for (old, new, label, detail) in [
        ("home |-> aa", "home |-> bb", "goes_somewhere", "for rr = home"),
        (", home |-> bb", "", "entry_type", "`entry` has no value for home"),
    ] {
        for command in ["validate", "explore"] {
            let run = run(command, &DATA.replace(old, new));
            let finding = &run.json()["findings"][0];
            assert_eq!(
                (run.code, &finding["label"], &finding["details"][0]),
                (Some(1), &json!(label), &json!(detail))
            );
        }
    }
    assert_eq!(run("validate", &DATA.replace(", cc", "")).json()["valid"], false);
}

#[test]
fn data_that_does_not_fit_is_refused() {
    for (old, new) in [("left, right", "right, left"), ("side = left", "side = 3")] {
        assert_eq!(run("validate", &DATA.replace(old, new)).code, Some(2), "{new}");
    }
}

/// Validates `M` against `Data`.
fn validate(components: &[&str], more: &[&str]) -> (Option<i32>, Value) {
    let run = Project::of(components)
        .run(&[&["validate", "M.mch", "--data", "Data.mch", "--format", "json"], more].concat());
    (run.code, run.json())
}

#[track_caller]
fn is_refused(components: &[&str], expected: &str) {
    let (code, report) = validate(components, &[]);
    assert_eq!((code, report["diagnostics"][0]["message"].as_str()), (Some(2), Some(expected)));
}

#[test]
fn a_preference_never_narrows_what_data_is_checked_against() {
    let machine = "MACHINE M DEFINITIONS SET_PREF_MAXINT == 2 CONSTANTS speed
        PROPERTIES speed : seq(INTEGER) & !ii.(ii : NAT1 & ii <= size(speed) => speed(ii) < 200) END";
    let components = [machine, "MACHINE Data CONSTANTS speed PROPERTIES speed = [60, 60, 300] END"];
    let (code, report) = validate(&components, &[]);
    assert_eq!((code, &report["bounds"]["maxint"]), (Some(1), &json!(2_147_483_647)));
    let explored =
        Project::of(&components).run(&["explore", "M.mch", "--data", "Data.mch", "--allow-deadlock"]);
    assert!(explored.code == Some(1) && explored.stdout.contains("for ii = 3"), "{}", explored.stdout);
}

#[test]
fn a_name_that_is_ambiguous_or_misspelt_is_refused() {
    let twins = [
        "MACHINE M SEES Up, Down END",
        "MACHINE Up SEES Slow END",
        "MACHINE Down SEES Fast END",
        "MACHINE Slow CONSTANTS speed PROPERTIES speed : 0..60 END",
        "MACHINE Fast CONSTANTS speed PROPERTIES speed : 0..160 END",
    ];
    let with = |data| [&twins[..], &[data]].concat();
    is_refused(
        &with("MACHINE Data CONSTANTS speed PROPERTIES speed = 90 END"),
        "`speed` could be that of `Slow` or of `Fast`",
    );
    assert_eq!(validate(&with("MACHINE Data SEES Fast PROPERTIES speed = 90 END"), &[]).0, Some(0));
    assert_eq!(validate(&with("MACHINE Data SEES Slow PROPERTIES speed = 90 END"), &[]).0, Some(1));

    let machine =
        "MACHINE M SETS TRACK CONSTANTS siding, speed PROPERTIES siding : TRACK & speed : 0..60 END";
    for (data, message) in [
        ("SETS TRACK = {main, siding}", "`siding` is an element here, but a constant in the model"),
        ("CONSTANTS TRACK PROPERTIES TRACK = 1..2", "`TRACK` is a constant here, but a set in the model"),
        (
            "CONSTANTS Speed PROPERTIES Speed = 90 & Speed > 0",
            "the model has no `Speed`, and the data leaves out its `speed`",
        ),
        ("SETS TRACKS = {main}", "the model has no `TRACKS`, and the data leaves out its `TRACK`"),
    ] {
        is_refused(&[machine, &format!("MACHINE Data {data} END")], message);
    }
    let helper =
        "MACHINE Data CONSTANTS speed, speeds PROPERTIES speeds = {20, 40} & speed = max(speeds) END";
    assert_eq!(validate(&[machine, helper], &[]).1["diagnostics"], json!([]));
}

#[test]
fn what_holds_only_by_choice_is_counted_apart() {
    let machine = "MACHINE M SETS TRAIN CONSTANTS speed, margin, fleet
        PROPERTIES speed : 0..160 & margin : 0..9 & speed + margin > 100 & fleet = card(TRAIN) & fleet < speed END";
    let counts = |data: &str| {
        let (code, report) = validate(&[machine, &format!("MACHINE Data {data} END")], &[]);
        json!([code, report["checked"], report["chosen"], report["solved_for"]])
    };
    assert_eq!(counts("CONSTANTS speed PROPERTIES speed = 95"), json!([0, 1, 4, ["margin"]]));
    assert_eq!(
        counts("SETS TRAIN = {t1} CONSTANTS speed, margin PROPERTIES speed = 95 & margin : 7..7"),
        json!([0, 5, 0, []])
    );
}

#[test]
fn every_assertion_is_checked_or_listed() {
    let run = |assertion: &str| {
        let machine = format!(
            "MACHINE M CONSTANTS speed, margin PROPERTIES speed : NAT & margin : NAT & margin <= speed
             VARIABLES xx INVARIANT xx : NAT ASSERTIONS {assertion} INITIALISATION xx := 0 END"
        );
        let (code, report) =
            validate(&[&machine, "MACHINE Data CONSTANTS speed PROPERTIES speed = 500000 END"], &[]);
        json!([code, report["not_checked"].as_array().unwrap().len(), report["findings"][0]["kind"]])
    };
    assert_eq!(run("margin < 500001"), json!([0, 0, null]));
    assert_eq!(run("margin < 400000"), json!([1, 0, "assertion"]));
    assert_eq!(run("speed < 9"), json!([1, 0, "assertion"]));
    assert_eq!(run("xx >= 0"), json!([0, 1, null]));
}

const TABLE: &str = "MACHINE M SETS ROUTE CONSTANTS table, paired, speed, slowest PROPERTIES
    table : ROUTE +-> struct(limit : NAT, lit : BOOL) & paired : ROUTE <-> ROUTE &
    speed = %rr.(rr : ROUTE | table(rr)'limit) & slowest = min(ran(speed)) & slowest > 0 END";

fn table(rows: &str) -> String {
    format!(
        "MACHINE Data SETS ROUTE = {{R1, R2}} CONSTANTS table, paired PROPERTIES paired = {{}} & table = {{{rows}}} END"
    )
}

#[test]
fn the_model_types_the_data_and_names_what_is_missing() {
    let row = "R1 |-> rec(limit : 40, lit : TRUE)";
    assert_eq!(
        validate(&[TABLE, &table(&format!("{row}, R2 |-> rec(limit : 9, lit : TRUE)"))], &[]).0,
        Some(0)
    );
    let (code, report) = validate(&[TABLE, &table(row)], &[]);
    assert_eq!((code, &report["solved_for"]), (Some(1), &json!([])));
    assert!(report["findings"][0]["details"].to_string().contains("`table` has no value for R2"), "{report}");
    for (fields, expected) in [
        ("limit : 40", "the field `lit` is missing"),
        ("limt : 40, lit : TRUE", "expected the field `limit`, found `limt`"),
        ("limit : 40, lit : 1", "in the field `lit`, expected BOOL, found INTEGER"),
    ] {
        let (_, report) = validate(&[TABLE, &table(&format!("R1 |-> rec({fields})"))], &[]);
        assert!(report["diagnostics"][0]["message"].as_str().unwrap().ends_with(expected), "{report}");
    }
}

/// Trying every pair of 12,000 rows would exhaust the evaluator.
#[test]
fn rules_over_pairs_of_rows_use_an_index() {
    for (rows, rule) in [
        (
            "%ii.(ii : 1..12000 | rec(km : KM))",
            "!(aa, bb).(aa : dom(rows) & bb : dom(rows) & aa /= bb => rows(aa)'km /= rows(bb)'km)",
        ),
        (
            "ran(%ii.(ii : 1..12000 | rec(nr : ii, km : KM)))",
            "!aa.(aa : rows => not(#bb.(bb : rows & bb'km = aa'km & bb /= aa)))",
        ),
        (
            "%ii.(ii : 1..12000 | KM |-> TRUE)",
            "!(aa, bb, km, xx, yy).(aa |-> (km |-> xx) : rows & bb |-> (km |-> yy) : rows => aa = bb)",
        ),
    ] {
        for (km, status) in [("3 * ii", "true"), ("ii mod 11999", "false")] {
            let machine = format!(
                "MACHINE M CONSTANTS rows PROPERTIES rows = {} ASSERTIONS {rule} END",
                rows.replace("KM", km)
            );
            let project = Project::of(&[&machine]);
            assert_eq!(
                project.run(&["validate", "M.mch", "--format", "json"]).json()["properties"][1]["status"],
                status,
                "{rule}"
            );
            if status == "false" {
                assert_eq!(
                    project.statuses(&["M.mch", "--only", "*THM", "--timeout", "60"])[0].1,
                    "disproved",
                    "{rule}"
                );
            }
        }
    }
}

#[test]
fn prove_looks_for_a_counterexample_on_the_data_first() {
    let machine = MACHINE.replace("at : SECTION", "at : ran(entry)");
    let project = Project::of(&[
        CONTEXT,
        &machine,
        &DATA.replace("home |-> aa", "home |-> cc").replace("cc}; SIDE", "cc, dd}; SIDE"),
    ]);
    let values = |more: &[&str]| {
        let report =
            project.run(&[&["prove", "M.mch", "--only", "run", "--format", "json"], more].concat()).json();
        let obligations = report["components"][0]["obligations"].as_array().unwrap().clone();
        let lines =
            obligations.iter().flat_map(|one| one["counterexample"].as_array().cloned().unwrap_or_default());
        lines
            .map(|line| format!("{} = {}", line["name"].as_str().unwrap(), line["value"].as_str().unwrap()))
            .collect::<Vec<_>>()
    };
    assert!(values(&[]).iter().any(|line| line.starts_with("rr = ROUTE")));
    assert_eq!(
        values(&["--data", "Data.mch"]),
        ["layout = Data", "spare = dd", "at = bb", "rr = home", "at = cc"]
    );
    // The goal holds of this layout, but not of every one.
    project.write("Data.mch", DATA);
    assert!(values(&["--data", "Data.mch"]).iter().any(|line| line.starts_with("rr = ROUTE")));
}

fn statuses(components: &[&str]) -> Value {
    let (code, report) = validate(components, &[]);
    let statuses = report["properties"].as_array().unwrap().iter().map(|one| one["status"].clone());
    json!([code, statuses.collect::<Vec<_>>()])
}

#[test]
fn an_index_does_not_hide_a_row_on_which_a_rule_is_undefined() {
    let machine = "MACHINE M CONSTANTS rows, speed PROPERTIES rows <: struct(code : NAT, next : NAT) & speed : NAT +-> NAT &
        !(aa, bb).(aa : rows & bb : rows & speed(bb'code) > 0 & aa'next = bb'code => aa /= bb) END";
    for (first, expected) in
        [(1, json!([0, ["true", "true", "true"]])), (2, json!([1, ["true", "true", "undefined"]]))]
    {
        let data = format!(
            "MACHINE Data CONSTANTS rows, speed PROPERTIES speed = %ii.(ii : {first}..9000 | 40) &
             rows = ran(%ii.(ii : 1..9000 | rec(code : ii, next : ii + 1))) END"
        );
        assert_eq!(statuses(&[machine, &data]), expected);
    }
}

#[test]
fn a_misspelt_name_is_refused_whatever_else_speaks_of_the_constant() {
    for (properties, data) in [
        ("before : NAT <-> NAT & before = before~", "Before PROPERTIES Before = {1 |-> 2}"),
        ("before = {1 |-> 2}~", "Before PROPERTIES Before = {1 |-> 2}"),
        ("before : 0..9", "Before, before PROPERTIES before : NAT & Before = 20"),
    ] {
        is_refused(
            &[
                &format!("MACHINE M CONSTANTS before PROPERTIES {properties} END"),
                &format!("MACHINE Data CONSTANTS {data} END"),
            ],
            "the model has no `Before`, and the data leaves out its `before`",
        );
    }
}

#[test]
fn a_function_too_large_to_list_must_be_well_defined() {
    let data = "MACHINE Data CONSTANTS gap PROPERTIES gap = 777777 END";
    for (properties, code) in [
        ("scale = 1 & ff = %xx.(xx : NATURAL | 9 / (xx * xx + gap))", 0),
        ("scale = 1 & ff = %xx.(xx : NATURAL | 9 / (xx mod 1000003 - gap))", 1),
        ("scale : 1..2 & ff = %xx.(xx : NATURAL | scale / (xx - gap))", 1),
    ] {
        let machine = format!("MACHINE M CONSTANTS gap, scale, ff PROPERTIES gap : NAT & {properties} END");
        assert_eq!(validate(&[&machine, data], &[]).0, Some(code), "{properties}");
    }
}

#[test]
fn a_value_that_the_model_picks_among_those_of_the_data_is_a_choice() {
    let machine = "MACHINE M CONSTANTS speed, limit PROPERTIES limit : NAT & speed = limit & speed < 100 END";
    let data = "MACHINE Data CONSTANTS speed, limit PROPERTIES speed : {40, 300} & limit = 40 END";
    assert_eq!(statuses(&[machine, data]), json!([0, ["true", "solved", "solved"]]));
    assert_eq!(validate(&[machine, data], &[]).1["solved_for"], json!(["speed"]));
    let indirect = "MACHINE Data CONSTANTS speed, limit, seen PROPERTIES seen : {40, 300} & speed = seen & limit = 40 END";
    assert_eq!(statuses(&[machine, indirect]), json!([0, ["true", "solved", "solved"]]));
    assert_eq!(
        validate(&[machine, "MACHINE Data CONSTANTS limit PROPERTIES limit = 40 END"], &[]).1["derived"],
        json!(["speed"])
    );
}

#[test]
fn exploring_checks_the_assertions_about_the_data() {
    let machine = |assertion: &str| {
        format!(
            "MACHINE M DEFINITIONS SET_PREF_MAXINT == 2 CONSTANTS top PROPERTIES top : INTEGER ASSERTIONS {assertion} END"
        )
    };
    for (of_model, of_data) in [("btrue", "top < 5"), ("!ii.(ii : NAT & ii <= top => ii < 5)", "btrue")] {
        let data = format!("MACHINE Data CONSTANTS top PROPERTIES top = 9 ASSERTIONS {of_data} END");
        let run = Project::of(&[&machine(of_model), &data])
            .run(&["explore", "M.mch", "--data", "Data.mch", "--format", "json"]);
        assert_eq!(run.json()["assertions"], "violated", "{}", run.stdout);
    }
}

#[test]
fn a_set_that_is_too_large_to_list_hides_no_fault() {
    for clauses in [
        "PROPERTIES cc : 0..3 & ff = %ii.(ii : 0..99 | ii) ASSERTIONS (%xx.(xx : NAT | ff(xx)))(cc) < 2",
        "PROPERTIES cc = 1 & ff : {%nn.(nn : NATURAL | 1 / nn)} & ff(1) = 1",
        "PROPERTIES cc : 0..1 & ff = 1 & (%nn.(nn : NATURAL | 5 / nn))(1) > cc",
        "PROPERTIES ff = 1 & cc = (%nn.(nn : NATURAL | 5 / nn))(ff)",
    ] {
        let project = Project::of(&[&format!("MACHINE M CONSTANTS cc, ff {clauses} END")]);
        let run = project.run(&["validate", "M.mch", "--format", "json"]);
        assert_eq!(
            (run.code, &run.json()["findings"][0]["kind"]),
            (Some(1), &json!("undefined")),
            "{clauses}"
        );
    }
}

#[test]
fn an_alias_gives_a_constant_no_value() {
    let model = "MACHINE M CONSTANTS speed, lim PROPERTIES speed = 50 & lim : 0..99 END";
    let validate = |data| Project::of(&[model, data]).run(&["validate", "M.mch", "--data", "D.mch"]);
    let aliased = validate("MACHINE D CONSTANTS speed, lim PROPERTIES lim = speed END");
    assert!(
        aliased.stdout.lines().any(|line| line.starts_with("not given") && line.ends_with(": speed")),
        "{}",
        aliased.stdout
    );
    let misspelt = validate("MACHINE D CONSTANTS speed, lim, Speed PROPERTIES Speed = 500 & lim = speed END");
    assert!(
        misspelt.code == Some(2) && misspelt.stderr.contains("leaves out its `speed`"),
        "{}",
        misspelt.stderr
    );
}

#[test]
fn the_data_cannot_choose_its_values_by_the_constraints_that_it_owes() {
    let part = "MACHINE P(cap) CONSTRAINTS cap > 5 END";
    for (model, data, code, said) in [
        (
            "CONSTANTS kk PROPERTIES kk : NAT",
            "INCLUDES P(kk) CONSTANTS kk PROPERTIES kk : {1, 7}",
            1,
            "kk = 1",
        ),
        (
            "INCLUDES P(6) CONSTANTS kk PROPERTIES kk : NAT",
            "INCLUDES aa.P(kk) CONSTANTS kk PROPERTIES kk = 1",
            2,
            "cannot give arguments",
        ),
    ] {
        let project =
            Project::of(&[part, &format!("MACHINE M {model} END"), &format!("MACHINE D {data} END")]);
        let run = project.run(&["validate", "M.mch", "--data", "D.mch"]);
        let output = run.stdout + &run.stderr;
        assert!(run.code == Some(code) && output.contains(said), "{data}\n{output}");
    }
}

#[test]
fn data_is_checked_without_the_preferences_though_they_size_a_set() {
    for (property, code) in [("kk : NAT", 0), ("kk + 3 /: NAT", 1)] {
        let definitions = "DEFINITIONS SET_PREF_MAXINT == 3; scope_SS == MAXINT";
        let model = format!("MACHINE M SETS SS {definitions} CONSTANTS kk PROPERTIES {property} END");
        let project = Project::of(&[&model, "MACHINE D CONSTANTS kk PROPERTIES kk = 1 END"]);
        let run = project.run(&["explore", "M.mch", "--data", "D.mch", "--allow-deadlock"]);
        assert_eq!(run.code, Some(code), "{}{}", run.stdout, run.stderr);
    }
}

#[test]
fn a_run_that_the_time_limit_cuts_short_fails() {
    // No index fits, so the rule has 10^10 pairs to try.
    let rule = "!(aa, bb).(aa : rows & bb : rows & {aa} = {bb + 100000} => aa = bb)";
    for clause in ["&", "ASSERTIONS"] {
        let model = format!("MACHINE M CONSTANTS rows PROPERTIES rows = 1..100000 {clause} {rule} END");
        let run = Project::of(&[&model]).run(&["validate", "M.mch", "--timeout", "0.05", "--format", "json"]);
        assert_eq!((run.code, &run.json()["properties"][1]["status"]), (Some(1), &json!("unknown")));
    }
}

#[test]
fn no_short_cut_passes_over_a_missing_row() {
    for rule in [
        "!ii.(ii : 1..rows => (kind(ii) = fast => top >= 80) & (kind(ii) = slow => top >= 40))",
        "!ii.(ii : 1..rows => IF kind(ii) = slow THEN 40 ELSE 80 END <= 100)",
        "!ii.(ii : 1..rows => ii |-> kind(ii) : (1..rows) * KIND)",
        "!ii.(ii : 1..rows => card({kind(ii)}) * 0 <= 5)",
        "#ii.(ii : 1..rows & kind(ii) = slow)",
        "!(ii, jj).(ii : 1..rows & jj : 1..20 & kind(ii) = slow => jj <= 20)",
        "!ii.(ii : 1..rows => !jj.(jj : 1..20 => (kind(ii) = slow => jj >= 1) & jj <= 20))",
        "!(ii, jj).(jj : 1..2 & ii : 1..rows & kind(ii) = slow & ii < 3 => ii > 0)",
        "!jj.(jj : 1..2 => %ii.(ii : 1..rows | kind(ii) |-> jj) : 1..rows --> KIND * INTEGER)",
    ] {
        for (rows, lacking) in [(9, 1), (600, 1), (3000, 1), (3000, 0)] {
            let table = format!("rows = {rows} & top = 80 & kind = (1..rows - {lacking}) * {{slow}}");
            let model = format!(
                "MACHINE M SETS KIND = {{slow, fast}} CONSTANTS rows, top, kind PROPERTIES {table} & {rule} END"
            );
            let report = Project::of(&[&model]).run(&["validate", "M.mch", "--format", "json"]).json();
            let expected = if lacking == 0 { "true" } else { "undefined" };
            assert_eq!(report["properties"][3]["status"], expected, "{rows}: {rule}");
        }
    }
}

#[test]
fn data_is_held_to_all_that_its_machines_owe() {
    let model = "MACHINE M SETS SS CONSTANTS cc PROPERTIES cc : INTEGER END";
    let others = [
        "MACHINE Above(pp) CONSTRAINTS pp : INTEGER & pp > 5 END",
        "MACHINE Three(PP) CONSTRAINTS card(PP) = 3 END",
        "MACHINE Part INCLUDES Above(cc) CONSTANTS cc PROPERTIES cc : 1..6 END",
        "MACHINE Ctx CONSTANTS dd PROPERTIES dd : 1..6 END",
        "MACHINE Spec SEES Ctx CONSTANTS cc PROPERTIES cc : INTEGER & cc > 5 END",
        "MACHINE Loose SEES Ctx CONSTANTS cc, spare PROPERTIES cc : INTEGER & spare : NAT & cc > 5 + spare END",
        "MACHINE Any(PP) END",
        "MACHINE Two SETS SS = {ff, gg} END",
        "MACHINE Middle SEES Two END",
    ];
    for (file, data, code) in [
        ("D.mch", "MACHINE D SEES Part END", 1),
        ("D.imp", "IMPLEMENTATION D REFINES Spec SEES Ctx VALUES cc = dd END", 1),
        ("D.imp", "IMPLEMENTATION D REFINES Spec SEES Ctx VALUES cc = dd + 5 END", 0),
        ("D.imp", "IMPLEMENTATION D REFINES Loose SEES Ctx VALUES cc = dd END", 1),
        ("D.imp", "IMPLEMENTATION D REFINES Loose SEES Ctx VALUES cc = dd + 5 END", 0),
        ("D.mch", "MACHINE D INCLUDES Any(1..cc) CONSTANTS cc PROPERTIES cc = 0 END", 1),
        ("D.mch", "MACHINE D INCLUDES Any(1..cc) CONSTANTS cc PROPERTIES cc = 1 END", 0),
        ("D.mch", "MACHINE D SETS SS INCLUDES Three(SS) END", 1),
        ("D.mch", "MACHINE D SEES Middle SETS SS = {aa, bb, ee} END", 2),
    ] {
        let run =
            Project::of(&[&others[..], &[model, data]].concat()).run(&["validate", "M.mch", "--data", file]);
        assert_eq!(run.code, Some(code), "{data}\n{}{}", run.stdout, run.stderr);
    }
}

#[test]
fn a_namesake_of_the_data_gives_the_model_no_argument() {
    let above = "MACHINE Above(pp) CONSTRAINTS pp : INTEGER & pp > 5 END";
    let project = Project::of(&[above, "MACHINE M INCLUDES Above(cc) CONSTANTS cc PROPERTIES cc : 1..9 END"]);
    project.write("data/Above.mch", above);
    project.write("data/D.mch", "MACHINE D INCLUDES Above(9) END");
    assert_eq!(project.run(&["validate", "M.mch", "--data", "data/D.mch"]).code, Some(1));
}

#[test]
fn an_undefined_part_is_found_wherever_it_stands() {
    for (constants, properties) in [
        ("cc", "/* @label ll */ (cc : NAT & cc = {1 |-> 2}(3))"),
        ("cc", "LET kk BE kk = 0 IN cc > kk & cc = 1 / kk END"),
        (
            "kk, ff, cc",
            "kk : 0..2 & ff = %nn.(nn : 0..3 | IF nn = 0 THEN kk ELSE ff(nn - 1) END) &
             /* @label ll */ (cc : NAT & cc = 6 / ff(3))",
        ),
        (
            "ff, pp",
            "pp = {1 |-> 0, 2 |-> 1} &
             ff = %nn.(nn : 0..30 & pp(nn) >= 0 & nn : dom(pp) | IF nn = 1 THEN 0 ELSE ff(pp(nn)) END)",
        ),
        ("bb", "bb = 1..600 & #ii.(ii : bb & 10 / (ii * ii - (max(bb) - 77) * (max(bb) - 77)) < 5)"),
        ("cc", "cc = 1 & (2 ** (10 ** 9) / 0 = 1 or cc = 1)"),
        (
            "cc",
            "cc = 1 & (cc = 2 => #nn.(nn : NATURAL & 100 / (nn * nn - 1522756) = 0)) &
                (cc = 1 => #nn.(nn : NATURAL & 100 / (nn * nn - 1522756) = 0))",
        ),
        (
            "ff, spare",
            "ff = {1 |-> 1} & spare = 1..0 & (!rr.(rr : spare => #qq.(qq : 1..2 & ff(qq) = ff(qq))) =>
                #qq.(qq : 1..2 & ff(qq) = ff(qq)))",
        ),
        ("", "#ii.(ii : 1..400000 & 10 / (ii * ii - 90000000000) < 5)"),
    ] {
        let declared = if constants.is_empty() { String::new() } else { format!("CONSTANTS {constants}") };
        let project =
            Project::of(&[&format!("MACHINE M {declared} PROPERTIES {properties} OPERATIONS op = skip END")]);
        for command in ["validate", "explore"] {
            let run = project.run(&[command, "M.mch"]);
            assert_eq!(run.code, Some(1), "{properties}\n{}{}", run.stdout, run.stderr);
        }
    }
}

#[test]
fn a_described_table_is_checked_at_every_row_and_samples_are_owned_up_to() {
    let explore = |invariant: &str| {
        let model = format!(
            "MACHINE M CONSTANTS speed PROPERTIES speed = (1..2000) * {{80}} <+ {{3 |-> 120}}
             VARIABLES xx INVARIANT xx : 0..1 & {invariant} INITIALISATION xx := 0 OPERATIONS op = xx := 1 - xx END"
        );
        let run = Project::of(&[&model]).run(&["explore", "M.mch", "--format", "json"]);
        (run.code, run.json()["sampled"].as_array().unwrap().len())
    };
    assert_eq!(
        explore("#bb.(bb : 1..2000 & speed(IF bb = 1900 THEN 0 ELSE bb END) > 100 + xx)"),
        (Some(1), 0)
    );
    assert_eq!(explore("#bb.(bb : 1..2000 & speed(bb) > 100 + xx)"), (Some(0), 0));
    assert_eq!(explore("#ii.(ii : NATURAL & 10 / (ii * ii - 90000000001) < 5 + xx)"), (Some(0), 1));
}

#[test]
fn what_the_data_computes_from_a_chosen_size_is_not_counted_as_data() {
    let project = Project::of(&[
        "MACHINE M SETS SS CONSTANTS cc PROPERTIES cc : NAT & cc < 3 END",
        "MACHINE D SETS SS CONSTANTS cc, nn PROPERTIES nn = card(SS) & cc : {nn} END",
    ]);
    let run = project.run(&["validate", "M.mch", "--data", "D.mch"]);
    assert!(run.stdout.contains("0 of 2 properties hold"), "{}", run.stdout);
}

#[test]
fn a_typed_formula_never_takes_a_name_in_another_sense() {
    let top = |clauses: &str| {
        format!(
            "MACHINE M {clauses} VARIABLES xx INVARIANT xx : 0..9 INITIALISATION xx := 5 OPERATIONS op = skip END"
        )
    };
    let hidden = "MACHINE I CONSTANTS limit PROPERTIES limit = 10 DEFINITIONS ok == (xx = 5)
        VARIABLES xx INVARIANT xx : 0..1 INITIALISATION xx := 1 END";
    for (clauses, claim, more) in [
        ("DEFINITIONS limit == 3", "AG {xx <= limit}", &["--data", "D.mch"][..]),
        ("SEES S DEFINITIONS limit == 3", "AG {xx <= limit}", &[]),
        ("SEES S", "AG {ok}", &[]),
    ] {
        let data = "MACHINE D CONSTANTS limit PROPERTIES limit = 10 END";
        let project = Project::of(&[&top(clauses), "MACHINE S SEES I END", hidden, data]);
        let run = project.run(&[&["explore", "M.mch", "--ctl", claim], more].concat());
        assert_eq!(run.code, Some(2), "{clauses}\n{}{}", run.stdout, run.stderr);
    }
}

#[test]
fn a_hazard_a_refusal_or_a_chain_that_could_be_read_in_two_ways_is_refused() {
    let project = Project::of(&[
        "MACHINE M DEFINITIONS limit == 2 VARIABLES xx INVARIANT xx : 0..9 INITIALISATION xx := 0
         OPERATIONS fail = xx := 5; rr <-- look = rr := xx END",
        "MACHINE D CONSTANTS limit PROPERTIES limit = 9 END",
    ]);
    project.write("ambiguous.trace", "INITIALISATION\nrefuse fail where xx > limit\n");
    project.write("plain.trace", "INITIALISATION\nrefuse look --> ? where xx > 0\n");
    for (command, more, code) in [
        ("explore", &["--cut-sets", "fail", "--hazard", "xx > limit"][..], 2),
        ("explore", &["--ctl", "AG ({xx > 1} => {xx > 2} => {xx = 5})"], 2),
        ("animate", &["--replay", "ambiguous.trace"], 2),
        ("animate", &["--replay", "plain.trace"], 0),
    ] {
        let run = project.run(&[&[command, "M.mch", "--data", "D.mch"], more].concat());
        assert_eq!(run.code, Some(code), "{more:?}\n{}{}", run.stdout, run.stderr);
    }
}

#[test]
fn a_check_of_well_definedness_that_does_not_finish_does_not_pass() {
    let costly = format!("first({}(1..250000) * {{cc}}{})", "rev(".repeat(22), ")".repeat(22));
    let machine =
        format!("MACHINE M CONSTANTS cc PROPERTIES cc : 1..2 & (10 / ({costly} - 1) > 0 or cc > 0) END");
    let run = Project::of(&[&machine]).run(&["validate", "M.mch", "--format", "json"]);
    assert_eq!((run.code, &run.json()["valid"]), (Some(1), &json!(false)), "{}", run.stdout);
}

#[test]
fn a_choice_reaches_through_functions_that_call_each_other() {
    let machine = "MACHINE M SETS SS CONSTANTS nn, ff, gg PROPERTIES nn = card(SS) &
        ff : INTEGER +-> INTEGER & gg : INTEGER +-> INTEGER & ff = %xx.(xx : 0..3 | gg(xx)) &
        gg = %xx.(xx : 0..3 | IF xx = 0 THEN nn ELSE ff(xx - 1) END) & ff(3) = 2 END";
    let report = Project::of(&[machine]).run(&["validate", "M.mch", "--format", "json"]).json();
    assert_eq!(report["properties"].as_array().unwrap().last().unwrap()["status"], "solved");
}
