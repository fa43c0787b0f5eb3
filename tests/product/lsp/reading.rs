//! Errors, hover, definition, outline, formatting and the life cycle.

use serde_json::{Value, json};

use super::client::{Client, range};
use crate::support::Project;

const TRACK: &str = "MACHINE Track\nSETS SECTION\nCONSTANTS exits\nPROPERTIES exits <: SECTION\nEND\n";
const YARD: &str = "MACHINE Yard
SEES Track
VARIABLES busy
INVARIANT busy <: SECTION
INITIALISATION busy := exits
OPERATIONS
    clear = busy := {}
END
";

#[test]
fn errors_come_and_go_with_the_text() {
    let project = Project::of(&[TRACK]);
    let mut client = Client::new(&project, Value::Null);
    client.open("Yard.mch", &YARD.replace(":= exits", ":= exist"));
    let error = client.wait_for_text("Yard.mch", "`exist`");
    assert_eq!((&error["range"], &error["severity"]), (&range((4, 23), (4, 28)), &json!(1)));
    client.edit("Yard.mch", 2, YARD);
    client.wait_for("Yard.mch", <[Value]>::is_empty);
    client.edit("Yard.mch", 3, "MACHINE");
    client.wait_for("Yard.mch", |all| all.len() == 1);
    client.tell("didClose", "Yard.mch");
    client.wait_for("Yard.mch", <[Value]>::is_empty);
}

#[test]
fn an_error_in_another_buffer_shows_where_that_is_named() {
    let project = Project::of(&[TRACK, YARD]);
    let mut client = Client::new(&project, Value::Null);
    client.open("Yard.mch", YARD);
    client.open("Track.mch", TRACK);
    client.edit("Track.mch", 2, &TRACK.replace("<: SECTION", "<: SECTOR"));
    let error = client.wait_for_text("Yard.mch", "Track.mch:4: ");
    assert_eq!(error["range"], range((1, 5), (1, 10)));
    let source = json!({ "uri": client.uri("Track.mch"), "range": range((3, 20), (3, 26)) });
    assert_eq!(error["relatedInformation"][0]["location"], source);
    client.tell("didClose", "Track.mch");
    client.wait_for_text("Yard.mch", "obligations proved");
}

#[test]
fn names_lead_into_include_folders_with_odd_names() {
    let project = Project::new();
    project.write("voie é #1/Track.mch", TRACK);
    project.write("my yard/Limits.def", "DEFINITIONS\n    none == {}\n");
    let text = YARD.replace("busy := {}", "busy := none").replace("END", "DEFINITIONS \"Limits.def\"\nEND");
    let mut client = Client::new(&project, json!({ "include": ["voie é #1"] }));
    let (yard, track) = ("my%20yard/Yard.mch", client.uri("voie%20%C3%A9%20%231/Track.mch"));
    client.open(yard, &text);
    assert_eq!(
        client.ask("definition", yard, (4, 25)),
        json!({ "uri": track, "range": range((2, 10), (2, 15)) })
    );
    assert_eq!(
        client.ask("definition", yard, (1, 10)),
        json!({ "uri": track, "range": range((0, 8), (0, 13)) })
    );
    let limits = client.uri("my%20yard/Limits.def");
    assert_eq!(
        client.ask("definition", yard, (6, 21)),
        json!({ "uri": limits, "range": range((1, 4), (1, 8)) })
    );
    let mut hover = |at| client.ask("hover", yard, at)["contents"]["value"].take();
    assert_eq!(hover((4, 23)), "exits : POW(SECTION)\nconstant, declared at Track.mch:3");
    assert_eq!(hover((2, 10)), "busy : POW(SECTION)\nvariable, declared at Yard.mch:3");
    assert_eq!(hover((6, 21)), "none == {}\ndefinition, declared at Limits.def:2");
    assert_eq!([hover((3, 2)), hover((99, 99))], [Value::Null, Value::Null]);

    let mut without = Client::new(&project, Value::Null);
    without.open(yard, &text);
    without.wait_for_text(yard, "cannot find the file `Track.mch`");
    project.write("my yard/Track.mch", TRACK);
    without.wait_for_text(yard, "obligations proved");
}

#[test]
fn columns_count_utf16_units_and_the_byte_order_mark() {
    let project = Project::new();
    let mut client = Client::new(&project, Value::Null);
    let text =
        "\u{feff}MACHINE M /* 🚂é */ CONSTANTS aa\r\nPROPERTIES\r\n/* 🚂🚂 */ aa = 1 & bb = 2\r\nEND\r\n";
    client.open("M.mch", text);
    assert_eq!(client.wait_for_text("M.mch", "`bb`")["range"], range((2, 20), (2, 22)));
    assert_eq!(client.ask("definition", "M.mch", (2, 11))["range"], range((0, 31), (0, 33)));
    assert_eq!(client.ask("hover", "M.mch", (0, 33))["range"], range((0, 31), (0, 33)));
    for outside in [(0, 30), (2, 10), (2, 4)] {
        assert_eq!(client.ask("hover", "M.mch", outside), Value::Null);
    }
}

#[test]
fn the_outline_nests_declarations_in_their_component() {
    let project = Project::of(&[TRACK]);
    let mut client = Client::new(&project, Value::Null);
    client.open("Yard.mch", YARD);
    let outline = client.ask("documentSymbol", "Yard.mch", (0, 0));
    let (yard, members) = (&outline[0], &outline[0]["children"]);
    assert_eq!([&yard["name"], &members[0]["name"], &members[1]["name"]], ["Yard", "busy", "clear"]);
    assert_eq!(members[1]["range"], range((6, 4), (6, 22)));
    assert_eq!(members[1]["selectionRange"], range((6, 4), (6, 9)));
}

#[test]
fn formatting_changes_only_the_lines_that_need_it() {
    let project = Project::new();
    let mut client = Client::new(&project, Value::Null);
    client.open("Yard.mch", &format!("\u{feff}{}", YARD.replace("    clear", "clear").replace('\n', "\r\n")));
    let edit = json!({ "range": range((6, 0), (7, 0)), "newText": "    clear = busy := {}\r\n" });
    assert_eq!(client.ask("formatting", "Yard.mch", (0, 0)), json!([edit]));
    client.edit("Yard.mch", 2, YARD);
    assert_eq!(client.ask("formatting", "Yard.mch", (0, 0)), json!([]));
}

#[test]
fn every_prefix_of_a_file_is_answered_for() {
    let project = Project::of(&[TRACK]);
    let mut client = Client::new(&project, Value::Null);
    let text = YARD.replace("SEES", "/* é */ SEES");
    client.open("Yard.mch", "");
    for (version, (end, _)) in (2..).zip(text.trim_end().char_indices()) {
        client.edit("Yard.mch", version, &text[..end]);
        for what in ["hover", "definition", "documentSymbol", "formatting"] {
            assert_eq!(client.ask(what, "Yard.mch", (2, 11)), Value::Null, "{what} in {}", &text[..end]);
        }
    }
    client.wait_for("Yard.mch", |all| all.len() == 1 && all[0]["severity"] == 1);
}

#[test]
fn definition_files_and_unnamed_buffers_are_served() {
    let project = Project::new();
    let mut client = Client::new(&project, Value::Null);
    client.open("Limits.def", "DEFINITIONS most == 3\n");
    assert_eq!(client.wait_for("Limits.def", |_| true), [] as [Value; 0]);
    client.open("untitled:Track", TRACK);
    assert_eq!(client.ask("definition", "untitled:Track", (3, 12))["uri"], "untitled:Track");
}

#[test]
fn requests_out_of_turn_or_out_of_shape_are_refused() {
    let project = Project::new();
    let mut client = Client::uninitialized(&project);
    assert_eq!(client.request("shutdown", Value::Null), Err(-32002));
    for options in [json!({ "includes": [] }), json!({ "timeout": -1 }), json!({ "maxint": 0 }), json!(3)] {
        assert_eq!(client.request("initialize", json!({ "initializationOptions": options })), Err(-32602));
    }
    client.request("initialize", json!({})).unwrap();
    client.notify("textDocument/didOpen", json!({ "textDocument": 3 }));
    assert_eq!(client.request("textDocument/rename", json!({})), Err(-32601));
    assert_eq!(client.request("textDocument/hover", json!({ "position": "here" })), Err(-32602));
    assert_eq!(client.ask("hover", "Unopened.mch", (0, 0)), Value::Null);
    assert_eq!(client.request("shutdown", Value::Null), Ok(Value::Null));
    assert_eq!(client.request("textDocument/hover", json!({})), Err(-32600));
    assert_eq!(client.exit(), Some(0));
    assert_eq!(Client::new(&project, Value::Null).exit(), Some(1));
}
