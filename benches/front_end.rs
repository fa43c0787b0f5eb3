//! Time and memory to check and to lay out large components, at two sizes: `cargo bench --bench front_end`.

use std::process::Command;
use std::time::Instant;

use tappet::model::{Settings, load_texts};
use tappet::source::{SourceFile, with_large_stack};

fn joined(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

fn clauses(shape: &str, count: usize) -> String {
    let state = "VARIABLES xx INVARIANT xx : NAT INITIALISATION xx := 0";
    match shape {
        "maplets" => format!(
            "CONSTANTS tt PROPERTIES tt = {{{}}}",
            joined(count, ",\n", |n| format!("{n} |-> {}", n + 1))
        ),
        "conjuncts" => {
            format!("CONSTANTS tt PROPERTIES {}", joined(count, " &\n", |n| format!("tt({n}) = {n} - 1")))
        }
        "elements" => format!("SETS SS = {{{}}}", joined(count, ",\n", |n| format!("e{n}"))),
        _ => format!(
            "{state} OPERATIONS {}",
            joined(count, ";\n", |n| format!("op{n}(pp) = PRE pp < {n} THEN xx := pp END"))
        ),
    }
}

fn measure(shape: &str, count: usize) {
    let text = format!("MACHINE M {} END", clauses(shape, count));
    let start = Instant::now();
    assert_eq!(load_texts(&[("M.mch", &text)], &Settings::default()).components.len(), 1);
    let (check, start) = (start.elapsed(), Instant::now());
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).map_or("unknown", str::trim);
    assert!(tappet::syntax::format(&SourceFile::new("M.mch", text)).is_ok());
    println!("{count:>9} {shape:<10}  check {check:>8.1?}  peak {peak:>10}  fmt {:>8.1?}", start.elapsed());
}

fn main() -> std::io::Result<()> {
    if let [_, shape, count] = &std::env::args().collect::<Vec<_>>()[..]
        && let Ok(count) = count.parse()
    {
        with_large_stack(|| measure(shape, count));
        return Ok(());
    }
    for (shape, count) in
        [("maplets", 100_000), ("conjuncts", 10_000), ("elements", 10_000), ("operations", 1_000)]
    {
        for count in [count, 10 * count] {
            // A process each, so that the peak memory is that of one size.
            assert!(
                Command::new(std::env::current_exe()?).args([shape, &count.to_string()]).status()?.success()
            );
        }
    }
    Ok(())
}
