//! CSV files and workbooks as `--data`.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;

use crate::support::{Project, assert_refused};

const MODEL: &str = r#"MACHINE Yard
    SETS ROUTE; SECTION; POINT; LIE = {reverse, right_hand, normal}
    CONSTANTS entry, metres, over, lies, fast, remark, balises, next, most
    PROPERTIES entry : ROUTE --> SECTION & metres : ROUTE +-> NATURAL & over : ROUTE +-> seq(SECTION) &
      lies : ROUTE +-> (POINT +-> LIE) & fast <: ROUTE & remark : ROUTE +-> STRING &
      balises <: struct(code : NAT, live : BOOL) & next : SECTION <-> SECTION & most : NAT END"#;
const ROUTES: &str = "Route,Entry,Metres (m),Over,Lies,Fast,Remark
in,\u{c5}s 1,1200,\"\u{c5}s 1, 2/b\",\"in (normal), 7 (reverse)\",x,\"say \"\"a\\b\"\"\"
2,2/b,,-,,,
";
const READ: &str = r#"entry = {in |-> As_1, route_2 |-> section_2_b}
metres = {in |-> 1200}
over = {in |-> {1 |-> As_1, 2 |-> section_2_b}, route_2 |-> {}}
lies = {in |-> {point_in |-> normal, point_7 |-> reverse}, route_2 |-> {}}
fast = {in}
remark = {in |-> "say \"a\\b\""}
balises = {rec(code : 1, live : TRUE), rec(code : 2, live : FALSE)}
next = {As_1 |-> section_2_b}
most = 3"#;
const OTHERS: [(&str, &str); 3] =
    [("balises", "Live,Code\nyes,1\nno,2\n"), ("next", "To,From\n2/b,\u{c5}s 1\n"), ("limits", "most\n3\n")];

fn yard() -> Project {
    let project = Project::of(&[MODEL]);
    project.write("routes.csv", ROUTES);
    OTHERS.iter().for_each(|(name, text)| project.write(&format!("{name}.csv"), text));
    project
}

fn with_data(command: &str, files: &str) -> Vec<String> {
    [command, "Yard.mch"]
        .into_iter()
        .chain(files.split(' ').flat_map(|file| ["--data", file]))
        .map(str::to_owned)
        .collect()
}

const ALL: &str = "routes.csv balises.csv next.csv limits.csv";

fn constants(project: &Project, files: &str) -> String {
    project.write("input", "constants\n");
    let input = std::fs::File::open(project.path().join("input")).unwrap();
    let output = project.command(&with_data("animate", files)).stdin(input).output().unwrap();
    let stdout = String::from_utf8(output.stdout).unwrap();
    let lines: Vec<&str> =
        stdout.lines().filter(|line| line.starts_with(char::is_lowercase) && line.contains(" = ")).collect();
    lines.join("\n") + &String::from_utf8(output.stderr).unwrap()
}

#[test]
fn tables_give_sets_relations_functions_and_records_however_they_were_saved() {
    let project = yard();
    let semicolons = "Route;Entry;Metres;Over;Lies;Fast;Remark\nin;\u{c5}s 1;1 200;\u{c5}s 1, 2/b;in: Normal + 7: reverse;WAHR;\"say \"\"a\\b\"\"\"\n2;2/b\n";
    let saved: [Vec<u8>; 8] = [
        ROUTES.into(),
        format!("\u{feff}{}", ROUTES.replace('\n', "\r\n")).into(),
        ROUTES.chars().map(|letter| letter as u8).collect(),
        semicolons.replace(';', "\t").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        format!("sep=;\n{semicolons}").into(),
        format!("Routes of the yard;;;\n\n{semicolons};;;;\n\n").into(),
        ROUTES.replace('\u{c5}', "A\u{30a}").replace("1200", "\u{a0}12\u{200b}00 ").into(),
        ROUTES.replace("2,2/b", "=\"2\",<p><span>2/b</span></p>").into(),
    ];
    for bytes in saved {
        project.write("routes.csv", &bytes);
        assert_eq!(constants(&project, ALL), READ, "{}", String::from_utf8_lossy(&bytes));
    }
}

fn zipped(files: &[(String, String)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in files {
        archive.start_file(name, SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// The XML of its rows, from that of each cell.
fn rows(table: &str, row: &str, cell: impl Fn(usize, usize, &str) -> String) -> String {
    let records = csv::ReaderBuilder::new().has_headers(false).from_reader(table.as_bytes()).into_records();
    let cells = |(number, record): (usize, csv::StringRecord)| -> String {
        record.iter().enumerate().map(|(column, text)| cell(number, column, text)).collect()
    };
    (1..).zip(records.flatten()).map(|record| format!("<{row}>{}</{row}>", cells(record))).collect()
}

fn xlsx(sheets: &[(&str, &str)], edit: impl Fn(String) -> String) -> Vec<u8> {
    let cell = |row: usize, column: usize, text: &str| match (
        format!("{}{row}", char::from(b'A' + column as u8)),
        text.parse::<u32>(),
    ) {
        (at, Ok(number)) => format!(r#"<c r="{at}"><v>{number}</v></c>"#),
        (at, Err(_)) => format!(r#"<c r="{at}" t="inlineStr"><is><t>{text}</t></is></c>"#),
    };
    let (mut files, mut names, mut links) = (Vec::new(), String::new(), String::new());
    for (number, (name, table)) in (1..).zip(sheets) {
        names += &format!(r#"<sheet name="{name}" sheetId="{number}" r:id="r{number}"/>"#);
        let kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet";
        links +=
            &format!(r#"<Relationship Id="r{number}" Type="{kind}" Target="worksheets/s{number}.xml"/>"#);
        files.push((
            format!("xl/worksheets/s{number}.xml"),
            edit(format!("<worksheet><sheetData>{}</sheetData></worksheet>", rows(table, "row", cell))),
        ));
    }
    let relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    files.push(("_rels/.rels".into(), format!(r#"<Relationships><Relationship Id="r" Type="{relations}/officeDocument" Target="xl/workbook.xml"/></Relationships>"#)));
    files.push((
        "xl/workbook.xml".into(),
        format!(r#"<workbook xmlns:r="{relations}"><sheets>{names}</sheets></workbook>"#),
    ));
    files.push(("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{links}</Relationships>")));
    zipped(&files)
}

fn ods(sheets: &[(&str, &str)], edit: impl Fn(String) -> String) -> Vec<u8> {
    let cell = |_, _, text: &str| {
        format!(r#"<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>"#)
    };
    let table = |(name, table): &(&str, &str)| {
        format!(r#"<table:table table:name="{name}">{}</table:table>"#, rows(table, "table:table-row", cell))
    };
    let content = format!(
        "<office:document-content>{}</office:document-content>",
        sheets.iter().map(table).collect::<String>()
    );
    let files = [
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet".into()),
        ("META-INF/manifest.xml", "<manifest:manifest/>".into()),
        ("content.xml", edit(content)),
    ];
    zipped(&files.map(|(name, text)| (name.to_owned(), text)))
}

#[test]
fn a_workbook_reads_as_its_sheets_would() {
    let (project, sheets) = (yard(), [&[("Routes", ROUTES)], &OTHERS[..]].concat());
    project.write("book.xlsx", xlsx(&sheets, |text| text));
    project.write("book.ods", ods(&sheets, |text| text));
    assert_eq!([constants(&project, "book.xlsx"), constants(&project, "book.ods")], [READ; 2]);
    project.write(
        "book.xlsx",
        xlsx(&sheets, |text| text.replace(r#"r="C2"><v>1200"#, r#"r="C2" t="e"><v>#REF!"#)),
    );
    assert_refused(
        &project.run(&with_data("validate", "book.xlsx")),
        &["book.xlsx, sheet `Routes`, row 2, column C", "#REF!"],
    );
    let merged = |text: String| {
        text.replace("</sheetData>", r#"</sheetData><mergeCells><mergeCell ref="C2:C3"/></mergeCells>"#)
    };
    project.write("book.xlsx", xlsx(&sheets, merged));
    assert!(constants(&project, "book.xlsx").contains("metres = {in |-> 1200, route_2 |-> 1200}"));
    for (old, new, words) in [
        (
            "</sheetData>",
            r#"</sheetData><mergeCells><mergeCell ref="B3:C3"/></mergeCells>"#,
            ["row 3, column C", "merged"],
        ),
        ("<v>1200</v>", "<v>3.4</v>", ["row 2, column C", "a fraction"]),
        ("<v>1200</v>", "<f>600*2</f><v/>", ["row 2, column C", "saved with no value"]),
    ] {
        project.write("book.xlsx", xlsx(&sheets[..1], |text| text.replace(old, new)));
        assert_refused(&project.run(&with_data("validate", "book.xlsx")), &words);
    }
}

#[test]
fn a_workbook_past_a_limit_is_refused() {
    let (project, sheets) = (yard(), [("Routes", ROUTES)]);
    let repeated = |text: String| {
        text.replace("<table:table-row>", r#"<table:table-row table:number-rows-repeated="300000">"#)
    };
    project.write("book.ods", ods(&sheets, repeated));
    assert_refused(&project.run(&with_data("validate", "book.ods")), &["book.ods", "the limit"]);
    project.write("book.xlsx", xlsx(&sheets, |text| text + &" ".repeat(257 << 20)));
    assert_refused(&project.run(&with_data("validate", "book.xlsx")), &["book.xlsx", "256 MiB"]);
    project.write("book.xlsx", &xlsx(&sheets, |text| text)[..400]);
    assert_refused(&project.run(&with_data("validate", "book.xlsx")), &["cannot read book.xlsx"]);
}

#[test]
fn what_is_in_doubt_is_asked_about_at_its_cell() {
    for (old, new, words) in [
        ("(reverse)", "(R)", ["row 2, column E", "`reverse` or `right_hand`"]),
        ("1200", "1.200", ["row 2, column C", "not a whole number"]),
        ("1200", "\"1,200\"", ["row 2, column C", "one number, or a list"]),
        ("1200", "#N/A", ["row 2, column C", "shows the error"]),
        (",x,", ",?,", ["row 2, column F", "yes or no"]),
        ("\n2,2/b", "\n\nIn,2/b", ["row 4, column A", "is `In` the `in`"]),
        ("\n2,2/b", "\n,2/b", ["row 3, column A", "blank"]),
        (",-,,,", ",-,,,,stray", ["row 3, column H", "under no heading"]),
        ("2,2/b", "2,\"2/b", ["row 3", "not closed"]),
        ("Metres (m)", "Metrs", ["row 1, column C", "leaves out its `metres`"]),
        ("Route,", "Name,", ["row 1", "which column has the `ROUTE`"]),
        ("Route,", "early,2/b,1,2/b,7: normal,,\nRoute,", ["row 1", "could be a row of the table"]),
        ("\n2,2/b", "\nEntry,Route\n2,2/b", ["row 3", "other headings"]),
        ("\n2,2/b", "\n\"2, 3\",2/b", ["row 3, column A", "or a list"]),
        ("\n2,2/b", "\n2 in,2/b\n2,2/b", ["row 3, column A", "or a list"]),
        ("\n2,2/b", "\n2,\"\"\"\"", ["row 3, column B", "or a mark"]),
        (",-,,,\n", ",-,,,\"\n3,2/b,,-,,,\"\n", ["row 3", "not closed"]),
        ("Remark", "#REF!", ["row 2, column G", "under no heading"]),
        ("\n2,2/b", "\n2,Err:502", ["row 3, column B", "shows the error"]),
        ("\n2,2/b", "\n2,<p><s>2/b</s></p>", ["row 3, column B", "struck through"]),
        (",-,,,\n", ",-,,,\"so\n3,2/b,,-,,,so\"\n", ["row 3", "not closed"]),
        ("(reverse)", "(re.verse)", ["row 2, column E", "no element of `LIE`"]),
    ] {
        let project = yard();
        project.write("routes.csv", ROUTES.replacen(old, new, 1));
        assert_refused(&project.run(&with_data("validate", ALL)), &[&["routes.csv"], &words[..]].concat());
    }
}

#[test]
fn a_mapping_names_columns_and_settles_cells() {
    let project = yard();
    project.write(
        "sub/own.csv",
        ROUTES.replace("Route,Entry", "Nr,Start").replace("(reverse)", "(R)") + "Checked by the designer\n",
    );
    let mapping = "[[table]]\nfile = 'own.csv'\nlast_row = 3\ncolumns = { ROUTE = 'Nr', entry = 'B' }\nvalues.R = 'reverse'\n";
    project.write("sub/map.toml", mapping);
    let files = ALL.replace("routes.csv", "sub/map.toml");
    assert_eq!(constants(&project, &files), READ);
    for (old, new, words) in [
        ("last_row", "lastrow", "map.toml:3:1"),
        ("'Nr'", "'Number'", "no heading `Number`"),
        ("entry =", "entri =", "did you mean `entry`"),
    ] {
        project.write("sub/map.toml", mapping.replace(old, new));
        assert_refused(&project.run(&with_data("validate", &files)), &[words]);
    }
}

#[test]
fn a_set_with_a_table_of_its_own_is_closed_and_a_finding_names_its_row() {
    let project = yard();
    project.write("ROUTE.csv", "Route\nin\n2\nout\n");
    let run = project.run(&with_data("validate", &format!("{ALL} ROUTE.csv")));
    assert!(
        run.code == Some(1) && run.stdout.contains("out is `out` in ROUTE.csv, row 4, column A"),
        "{}",
        run.stdout
    );
    project.write("ROUTE.csv", "Route\nin\n");
    assert_refused(
        &project.run(&with_data("validate", &format!("{ALL} ROUTE.csv"))),
        &["row 3, column A", "not in the table of `ROUTE`"],
    );
}

#[test]
fn no_table_and_no_first_row_is_passed_over() {
    let project = yard();
    project.write("next.csv", "west,east\neast,west\n");
    assert_refused(&project.run(&with_data("validate", ALL)), &["no row has headings for `next`"]);
    project.write("other.csv", "a,b\n1,2\n");
    assert_refused(&project.run(&with_data("validate", "routes.csv other.csv")), &["other.csv is not read"]);
    assert_refused(&project.run(&with_data("validate", "routes.csv routes.csv")), &["both give `entry`"]);
    assert_refused(&project.run(&with_data("validate", "routes.csv Yard.mch")), &["stands alone"]);
}

#[test]
fn a_set_is_read_from_lists_or_from_answers_and_never_holds_an_answer() {
    let project = Project::of(&["MACHINE Yard SETS ROUTE CONSTANTS fast PROPERTIES fast <: ROUTE END"]);
    for (table, read) in [
        ("Route ID;Fast\nR1;yes\nR2;no\n", "fast = {R1}"),
        ("Fast\n\"[R1, \u{202a}R2]\"\nR3\n", "fast = {R1, R2, R3}"),
        ("Fast\n<DIV>R1</DIV><div>R2<BR>R3</div>\n", "fast = {R1, R2, R3}"),
    ] {
        project.write("own.csv", table);
        assert_eq!(constants(&project, "own.csv"), read);
    }
    project.write("own.csv", "Nr;Fast\nR1;yes\n");
    assert_refused(&project.run(&with_data("validate", "own.csv")), &["row 2, column B", "a yes or no"]);
    for list in ["Route 1\nRoute 2\n", "R1\nRoute 2\nR3\n"] {
        project.write("fast.csv", list);
        assert_refused(&project.run(&with_data("validate", "fast.csv")), &["the first row of the table"]);
    }
}
