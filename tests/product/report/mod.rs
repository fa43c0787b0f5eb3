//! `tappet report`, and `prove` with `--shard` and `--watch`.

pub mod browser;
mod content;
mod escaping;
mod safety_case;
mod shards;
mod watch;

use std::process::Command;

use serde_json::Value;

use crate::support::Project;

const FORMATS: [&str; 6] = ["text", "md", "csv", "json", "junit", "html"];

const LIMITS: &str = "MACHINE Limits CONSTANTS most PROPERTIES /* @label roomy */ most : 2..9 END";

/// `overrun` breaks `bounded`, and `never` cannot run.
const SIDING: &str = "MACHINE Siding
SEES Limits
VARIABLES wagons
INVARIANT
  /* @label counted */ wagons : NATURAL &
  /* @label bounded */ wagons <= most
INITIALISATION wagons := 0
OPERATIONS
  enter = PRE /* @label room */ wagons < most THEN wagons := wagons + 1 END;
  overrun = wagons := wagons + 1;
  never = PRE wagons < 0 THEN skip END
END
";

const SIDING_R: &str = "REFINEMENT Siding_r
REFINES Siding
SEES Limits
VARIABLES axles
INVARIANT /* @label glued */ axles = 2 * wagons
INITIALISATION axles := 0
OPERATIONS
  enter = axles := axles + 2;
  overrun = axles := axles + 2;
  never = skip
END
";

fn yard() -> Project {
    Project::of(&[LIMITS, SIDING, SIDING_R])
}

fn words(line: &str) -> Vec<&str> {
    line.split(' ').collect()
}

/// What another program prints. A test that needs one fails without it.
fn output_of(command: &mut Command) -> String {
    let output =
        command.output().unwrap_or_else(|error| panic!("{command:?}: {error}; `make tools` installs it"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Python's readers are independent of our writers.
pub fn read_with_python(project: &Project, expression: &str) -> Value {
    let program = format!("import csv, json, xml.etree.ElementTree as xml; print(json.dumps({expression}))");
    serde_json::from_str(&output_of(
        Command::new("python3").args(["-c", &program]).current_dir(project.path()),
    ))
    .unwrap()
}

fn csv_rows(project: &Project, file: &str) -> Vec<Value> {
    let rows = read_with_python(
        project,
        &format!("list(csv.DictReader(open('{file}', encoding='utf-8-sig', newline=''), strict=True))"),
    );
    rows.as_array().unwrap().clone()
}

fn find<'a>(list: &'a Value, field: &str, value: &str) -> &'a Value {
    list.as_array()
        .unwrap()
        .iter()
        .find(|item| item[field] == value)
        .unwrap_or_else(|| panic!("no {value} in {list}"))
}
