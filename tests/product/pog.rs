//! Atelier B's `.pog` files, in both dialects.

use crate::support::Project;

const TYPES: &str = r#"<TypeInfos>
  <Type id="0"><Id value="INTEGER"/></Type>
  <Type id="1"><Unary_Exp op="POW"><Id value="INTEGER"/></Unary_Exp></Type>
  <Type id="2"><Id value="LAMP"/></Type>
  <Type id="3"><Unary_Exp op="POW"><Id value="LAMP"/></Unary_Exp></Type>
  <Type id="4"><Unary_Exp op="POW"><Generic_Type/></Unary_Exp></Type>
</TypeInfos>"#;

const SPEED: &str = r#"<Id value="speed" typref="0"/>"#;

fn compare(op: &str, left: &str, right: &str) -> String {
    format!(r#"<Exp_Comparison op="{op}">{left}{right}</Exp_Comparison>"#)
}

fn above(name: &str, bound: i32) -> String {
    compare("&gt;i", name, &format!(r#"<Integer_Literal value="{bound}" typref="0"/>"#))
}

fn goal(references: &str, formula: &str) -> String {
    format!("<Simple_Goal><Tag>Check</Tag>{references}<Goal>{formula}</Goal></Simple_Goal>")
}

fn verdicts(body: &str) -> Vec<String> {
    let project = Project::new();
    project.write("Line.pog", format!("<Proof_Obligations>{body}{TYPES}</Proof_Obligations>"));
    project.statuses(&["Line.pog"]).into_iter().map(|(_, status)| status).collect()
}

#[test]
fn a_goal_has_the_hypotheses_that_it_cites_and_no_others() {
    let (fast, moving) = (above(SPEED, 5), above(SPEED, 0));
    let cited = r#"<Ref_Hyp num="1"/>"#;
    let body = format!(
        r#"<Define name="inv">{fast}</Define>
        <Proof_Obligation><Tag>with</Tag><Definition name="inv"/>{}{}</Proof_Obligation>
        <Proof_Obligation><Tag>without</Tag><Local_Hyp num="1">{fast}</Local_Hyp>{}{}{}</Proof_Obligation>"#,
        goal("", &moving),
        goal("", &above(r#"<Id value="speed" suffix="1" typref="0"/>"#, 0)),
        goal("", &moving),
        goal(cited, &moving),
        goal("", &format!(r#"<Binary_Pred op="=&gt;">{cited}{moving}</Binary_Pred>"#)),
    );
    assert_eq!(verdicts(&body), ["proved", "disproved", "disproved", "proved", "proved"]);
}

#[test]
fn sets_are_finite_and_not_empty_and_their_elements_distinct() {
    for (set, element) in [(3, 2), (1, 0)] {
        let lamp = format!(r#"<Id value="LAMP" typref="{set}"/>"#);
        let [red, green] = ["red", "green"].map(|name| format!(r#"<Id value="{name}" typref="{element}"/>"#));
        let goals = [
            compare("/=", &red, &green),
            compare("/=", &lamp, r#"<EmptySet typref="4"/>"#),
            above(&format!(r#"<Unary_Exp op="card">{lamp}</Unary_Exp>"#), 2),
        ];
        let body = format!(
            r#"<Define name="ctx"><Set>{lamp}<Enumerated_Values>{red}{green}</Enumerated_Values></Set></Define>
            <Proof_Obligation><Definition name="ctx"/>{}</Proof_Obligation>"#,
            goals.map(|formula| goal("", &formula)).concat()
        );
        assert_eq!(verdicts(&body), ["proved", "proved", "disproved"]);
    }
}

#[test]
fn a_set_valued_as_integers_has_one_type() {
    let range =
        r#"<Binary_Exp op=".."><Integer_Literal value="1"/><Integer_Literal value="4"/></Binary_Exp>"#;
    let (abstract_set, concrete_set) =
        (r#"<Id value="LAMP" typref="3"/>"#, r#"<Id value="LAMP" typref="1"/>"#);
    let body = format!(
        r#"<Define name="all"><Set>{abstract_set}</Set>{}{}</Define><Proof_Obligation><Definition name="all"/>{}</Proof_Obligation>"#,
        compare("=", concrete_set, range),
        compare(":", r#"<Id value="lit" typref="2"/>"#, abstract_set),
        goal("", &above(r#"<Id value="lit" typref="0"/>"#, 0)),
    );
    assert_eq!(verdicts(&body), ["proved"]);
}

#[test]
fn a_goal_with_an_unread_hypothesis_is_never_disproved() {
    let unread = compare("=", SPEED, &format!(r#"<Unary_Exp op="sizet">{SPEED}</Unary_Exp>"#));
    let goals = [goal("", &above(SPEED, 9)), goal("", &above(SPEED, 0)), goal("", &unread)].concat();
    let body = format!(
        "<Proof_Obligation><Hypothesis>{unread}</Hypothesis><Hypothesis>{}</Hypothesis>{goals}</Proof_Obligation>",
        above(SPEED, 5)
    );
    assert_eq!(verdicts(&body), ["open", "proved", "open"]);
}

#[test]
fn an_empty_or_zero_suffix_is_none() {
    let goals = ["", "0", "1", "10"]
        .map(|suffix| goal("", &above(&format!(r#"<Id value="speed" suffix="{suffix}" typref="0"/>"#), 0)));
    let body = format!(
        "<Proof_Obligation><Hypothesis>{}</Hypothesis>{}</Proof_Obligation>",
        above(SPEED, 5),
        goals.concat()
    );
    assert_eq!(verdicts(&body), ["proved", "proved", "disproved", "disproved"]);
}

#[test]
fn a_goal_that_cites_an_absent_define_names_it_and_is_never_disproved() {
    let body = format!(
        r#"<Proof_Obligation><Definition name="inv"/><Hypothesis>{}</Hypothesis>{}{}</Proof_Obligation>"#,
        above(SPEED, 5),
        goal("", &above(SPEED, 0)),
        goal("", &above(SPEED, 9))
    );
    assert_eq!(verdicts(&body), ["proved", "open"]);
    let project = Project::new();
    project.write("Line.pog", format!("<Proof_Obligations>{body}{TYPES}</Proof_Obligations>"));
    assert!(project.run(&["prove", "Line.pog"]).stdout.contains("no `Define` for `inv`"));
}

#[test]
fn a_broken_file_gets_a_located_error() {
    let deep = "<Goal>".repeat(30_000);
    let twice = format!(
        "<Proof_Obligations><Proof_Obligation>{}</Proof_Obligation></Proof_Obligations>",
        goal("<Goal/>", "")
    );
    let cases = [
        ("<Proof_Obligations>\n<Define>", "Line.pog:2:1"),
        ("<a></b>", "well-formed"),
        ("", "no element"),
        ("<html/>", "Proof_Obligations"),
        (&deep, "nested"),
        (
            "<Proof_Obligations><Define><Expression_Comparison/></Define></Proof_Obligations>",
            "oldest dialect",
        ),
        ("<Proof_Obligations><Group><Simple_Goal/></Group></Proof_Obligations>", "element `Group`"),
        (
            "<Proof_Obligations><Proof_Obligation><Goal/></Proof_Obligation></Proof_Obligations>",
            "element `Goal`",
        ),
        (&twice, "only one `Goal`"),
    ];
    for (text, expected) in cases {
        let project = Project::new();
        project.write("Line.pog", text);
        let run = project.run(&["prove", "Line.pog"]);
        assert!(run.code == Some(2) && run.stderr.contains(expected), "{}", run.stderr);
    }
}

#[test]
fn a_script_for_an_imported_goal_is_stored_and_replayed() {
    let body = format!(
        r#"<Define name="inv">{}</Define>
        <Proof_Obligation><Tag>brake</Tag><Definition name="inv"/>{}</Proof_Obligation>"#,
        above(SPEED, 5),
        goal("", &above(SPEED, 0))
    );
    let project = Project::new();
    project.write("Line.pog", format!("<Proof_Obligations>{body}{TYPES}</Proof_Obligations>"));
    assert_eq!(project.repl(&["Line.pog", "brake.1"], "ah(speed > 3) & pr & dd & pr\n").code, Some(0));
    assert!(project.read("proofs/Line.pog.proof").contains("have speed > 3"));
    assert!(project.run(&["replay", "Line.pog"]).stdout.ends_with("; 1 proved by script\n"));
}

#[test]
fn no_goal_is_passed_over_for_standing_in_the_wrong_place() {
    let goal = "<Simple_Goal><Goal><Nary_Pred op='or'/></Goal></Simple_Goal>";
    let document = |inside: &str| {
        format!("<Proof_Obligations><Proof_Obligation>{inside}</Proof_Obligation></Proof_Obligations>")
    };
    for (text, message) in [
        (document("") + &document(goal), "second root element"),
        (document(&format!("<Tag>{goal}</Tag>")), "cannot stand in `Tag`"),
        (document(&format!("<Hypothesis>{goal}</Hypothesis>")), "cannot stand in `Hypothesis`"),
        (document("<Local_Hyp num='1'/><Local_Hyp num='1'/>"), "has this number"),
    ] {
        let project = Project::new();
        project.write("a.pog", text);
        let run = project.run(&["prove", "a.pog"]);
        assert!(run.code == Some(2) && run.stderr.contains(message), "{}", run.stderr);
    }
}

#[test]
fn a_file_that_goes_against_its_reading_is_refused() {
    let lamps = |names: &[&str]| {
        let values: String = names.iter().map(|name| format!(r#"<Id value="{name}" typref="2"/>"#)).collect();
        format!(r#"<Set><Id value="LAMP" typref="3"/><Enumerated_Values>{values}</Enumerated_Values></Set>"#)
    };
    let maxint =
        compare("=", r#"<Id value="MAXINT" typref="0"/>"#, r#"<Integer_Literal value="99" typref="0"/>"#);
    for (stated, maxint, code) in [
        (lamps(&["red", "green"]) + &lamps(&["red", "green", "white"]), "99", 2),
        (lamps(&["red", "green"]) + &lamps(&["red", "green"]), "99", 1),
        (maxint.clone(), "100", 2),
        (maxint, "99", 1),
    ] {
        let group = format!(r#"<Tag>t</Tag><Definition name="d"/>{}"#, goal("", &above(SPEED, 0)));
        let body =
            format!(r#"<Define name="d">{stated}</Define><Proof_Obligation>{group}</Proof_Obligation>"#);
        let project = Project::new();
        project.write("a.pog", format!("<Proof_Obligations>{body}{TYPES}</Proof_Obligations>"));
        let run = project.run(&["prove", "a.pog", "--maxint", maxint]);
        assert_eq!(run.code, Some(code), "{stated}\n{}{}", run.stdout, run.stderr);
    }
}
