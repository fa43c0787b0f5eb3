//! Large input, input past the limits, and damaged input.

use fastrand::Rng;

use super::{accepted, load, refused};
use crate::source::{SourceFile, with_large_stack};
use crate::syntax::format;

#[test]
fn large_tables_are_ordinary() {
    let maplets: Vec<_> = (0..100_000).map(|index| format!("{index} |-> {}", index + 1)).collect();
    let conjuncts: Vec<_> = (0..10_000).map(|index| format!("tt({index}) > 0")).collect();
    let sum = vec!["1"; 50_000].join(" + ");
    let text = format!(
        "MACHINE M CONSTANTS tt PROPERTIES tt = {{{}}} & {} & {sum} > 0 END",
        maplets.join(", "),
        conjuncts.join(" & ")
    );
    let machine = accepted(&[&text]);
    assert_eq!(machine.properties.len(), 10_002);
    assert_eq!(machine.properties[0].term.args()[1].args().len(), 100_000);
}

#[test]
fn each_limit_is_refused_by_name() {
    let doubling: String = (0..40).map(|level| format!("D{level} == D{0} + D{0}; ", level + 1)).collect();
    let chain: String = (0..1_100).map(|level| format!("D{level} == D{}; ", level + 1)).collect();
    for (clauses, expected) in [
        (format!("PROPERTIES {}", "(".repeat(6_000)), "limit of 5000 levels"),
        (format!("PROPERTIES {}1", "- ".repeat(6_000)), "limit of 5000 levels"),
        (format!("PROPERTIES {}1", "2 ** ".repeat(6_000)), "limit of 5000 levels"),
        (format!("INITIALISATION {}", "BEGIN ".repeat(6_000)), "limit of 5000 levels"),
        (format!("PROPERTIES 1{}", "+1".repeat(200_001)), "limit of 200000 operators"),
        (format!("PROPERTIES {}", "9".repeat(10_001)), "limit of 10000 digits"),
        (format!("DEFINITIONS {doubling} PROPERTIES D0 = 1"), "tokens"),
        (format!("DEFINITIONS {chain} PROPERTIES D0 = 1"), "limit of 1000"),
    ] {
        refused(&[&format!("MACHINE M {clauses} END")], expected);
    }
}

const DEVELOPMENT: [&str; 5] = [
    "DEFINITIONS Twice ( aa ) == aa + aa ; \"shared.def\"",
    "MACHINE Part ( SS , nn ) CONSTRAINTS nn : NAT SETS EE = { e1 , e2 } VARIABLES ff , rr \n
     INVARIANT /* @label typed */ ff : SS +-> EE & rr : struct ( aa : 0 .. nn , bb : BOOL ) \n
     INITIALISATION ff := { } || rr := rec ( aa : 0 , bb : TRUE ) OPERATIONS \n
     put ( ss ) = PRE ss : SS THEN ff ( ss ) := e1 END ; oo <-- get = oo := rr ' aa END",
    "MACHINE Top SETS DD DEFINITIONS \"shared.def\" ; Low == 1 - 1 CONSTANTS cc PROPERTIES cc = Twice ( Low ) * 2 \n
     INCLUDES one.Part ( DD , cc ) PROMOTES one.get CONCRETE_VARIABLES xx INVARIANT xx : NAT & // note \n
     ! dd . ( dd : DD => card ( one.ff ~ [ { e1 } ] ) >= SIGMA ( ii ) . ( ii : { 1 } | - ii ) ) \n
     ASSERTIONS % ii . ( ii : NAT | [ ii ] ) /= { } ; 1.5 > 0.5 INITIALISATION xx : ( xx > 0 ) OPERATIONS \n
     run ( dd ) = SELECT dd : DD THEN one.put ( dd ) WHEN xx = 0 THEN ANY yy WHERE yy > xx THEN xx :: { yy } END ELSE \n
     CASE xx OF EITHER 1 , 2 THEN skip ELSE LET zz BE zz = IF xx = 1 THEN 2 ELSE 3 END IN xx := zz END END END END END",
    "REFINEMENT Mid REFINES Top INCLUDES one.Part ( DD , cc ) INITIALISATION xx := 1 END",
    "IMPLEMENTATION Code REFINES Mid IMPORTS one.Part ( DD , cc ) PROMOTES one.get VALUES DD = 1 .. 3 ; cc = 0 \n
     INITIALISATION xx := 1 LOCAL_OPERATIONS reset = xx := 0 OPERATIONS reset = xx := 0 ; run ( dd ) = VAR ii IN \n
     ii <-- one.get ; WHILE ii > 0 DO ii := ii - 1 ; reset INVARIANT xx = xx$0 VARIANT ii END END END",
];

/// Set `TAPPET_FUZZ_RUNS` for a longer search.
#[test]
fn mutated_sources_never_panic() {
    accepted(&DEVELOPMENT);
    let words: Vec<&str> = DEVELOPMENT
        .iter()
        .flat_map(|text| text.split(' '))
        .chain(["\"", "/*", "é", "<", "$0", "∅", "\0"])
        .collect();
    let runs = std::env::var("TAPPET_FUZZ_RUNS").ok().and_then(|runs| runs.parse().ok()).unwrap_or(1_500);
    let mut survivors = 0;
    for seed in 0..runs {
        let mut rng = Rng::with_seed(seed);
        let victim = rng.usize(..DEVELOPMENT.len());
        let mut parts: Vec<&str> = DEVELOPMENT[victim].split(' ').collect();
        for _ in 0..rng.usize(1..=3) {
            let (at, word) = (rng.usize(..parts.len()), words[rng.usize(..words.len())]);
            let is_name = |word: &str| word.starts_with(char::is_alphanumeric) && word.len() < 4;
            match rng.u8(..8) {
                0 => parts.insert(at, word),
                1 => parts[at] = "",
                2 => parts.truncate(at + 1),
                3 => parts[at] = word,
                // A name for a name usually still parses, and so reaches the later passes.
                _ => {
                    let names: Vec<_> = (0..parts.len()).filter(|index| is_name(parts[*index])).collect();
                    if let (Some(to), Some(from)) = (rng.choice(&names), rng.choice(&names)) {
                        parts[*to] = parts[*from];
                    }
                }
            }
        }
        let (mutant, mut texts) = (parts.join(" "), DEVELOPMENT);
        texts[victim] = &mutant;
        let loaded =
            std::panic::catch_unwind(|| load(&texts)).unwrap_or_else(|_| panic!("seed {seed}: {mutant}"));
        assert!(
            loaded.has_errors() || loaded.components.len() == 4,
            "seed {seed} fails in silence: {mutant}"
        );
        for span in loaded
            .diagnostics
            .iter()
            .flat_map(|found| found.span.iter().chain(found.related.iter().map(|(span, _)| span)))
        {
            assert!(span.file.text().get(span.start..span.end).is_some(), "seed {seed}: {mutant}");
        }
        let laid_out = with_large_stack(|| format(&SourceFile::new("M.mch", &mutant)));
        if !loaded.has_errors() {
            let once = laid_out.unwrap_or_else(|errors| panic!("seed {seed}: {errors:?}"));
            assert_eq!(format(&SourceFile::new("M.mch", &once)).ok(), Some(once), "seed {seed}");
            survivors += 1;
        }
    }
    assert!(survivors > runs / 50, "{survivors}");
}
