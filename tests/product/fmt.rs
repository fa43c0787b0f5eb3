//! `tappet fmt`

use crate::support::Project;

const UNTIDY: &str = r#"MACHINE M DEFINITIONS <lib.def>; Low==-1; Step(a)==BEGIN x:=a;skip END VARIABLES x // state
      /* Two lines
         of comment */
INVARIANT /* @label typed */ x:Low..9&
!y.(y:NAT=>
{y|->-x}~[{1}]/={})


INITIALISATION x:=0 OPERATIONS r<--get=r:=x;set(v)=PRE v:0..9 THEN
IF v>x THEN Step(v) ELSE x:=v||
skip END END END"#;

const TIDY: &str = r#"MACHINE M
DEFINITIONS
    <lib.def>;
    Low == -1;
    Step(a) == BEGIN x := a; skip END
VARIABLES x // state
/* Two lines
   of comment */
INVARIANT
    /* @label typed */ x : Low..9 &
    !y.(y : NAT =>
        {y |-> -x}~[{1}] /= {})

INITIALISATION x := 0
OPERATIONS
    r <-- get = r := x;
    set(v) =
    PRE v : 0..9 THEN
        IF v > x THEN Step(v)
        ELSE
            x := v ||
            skip
        END
    END
END
"#;

#[test]
fn layout_keeps_comments_and_definitions_and_is_stable() {
    let project = Project::of(&[UNTIDY]);
    project.write("lib.def", "DEFINITIONS\n    High == 9\n");
    let run = project.run(&["fmt", "--check", "M.mch"]);
    assert_eq!((run.code, run.stdout.as_str()), (Some(1), "M.mch\n"), "{}", run.stderr);
    assert_eq!(project.read("M.mch"), UNTIDY);
    assert_eq!(project.run(&["fmt", "."]).code, Some(0));
    assert_eq!(project.read("M.mch"), TIDY);
    assert_eq!(project.run(&["fmt", "--check", "."]).code, Some(0));
    assert_eq!(std::fs::read_dir(project.path()).unwrap().count(), 2);
}

#[test]
fn encoding_and_line_ends_are_kept() {
    let project = Project::new();
    project.write("M.mch", b"MACHINE  M /* \xe9 */\r\nEND");
    assert_eq!(project.run(&["fmt", "."]).code, Some(0));
    assert_eq!(std::fs::read(project.path().join("M.mch")).unwrap(), b"MACHINE M /* \xe9 */\r\nEND\r\n");
}

#[test]
fn a_file_that_does_not_parse_or_decode_is_left_alone() {
    for bytes in [&b"MACHINE  M PROPERTIES ( END"[..], b"\xef\xbb\xbfMACHINE  M /* \xe9 */ END"] {
        let project = Project::new();
        project.write("M.mch", bytes);
        assert_eq!(project.run(&["fmt", "."]).code, Some(2));
        assert_eq!(std::fs::read(project.path().join("M.mch")).unwrap(), bytes);
    }
}
