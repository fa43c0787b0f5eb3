//! Time and memory to prove and report generated projects of two sizes: `cargo bench --bench large_project`.
//!
//! With a folder and a number of obligations as its arguments, it only writes such a project there.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

/// With the bound on `level`, each operation has ten obligations.
const SETS: usize = 9;
const SHARDS: usize = 4;

fn joined(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

/// Operations have no goal in common. One operation in ten needs Z3.
fn machine(number: usize, obligations: usize) -> String {
    let operation = |op: usize| {
        let (room, step) = match op % 10 {
            0 => (
                format!("amount{op} : NATURAL & level + 2 * amount{op} < {}", 1_000_000 + number),
                format!("amount{op}"),
            ),
            _ => (format!("amount{op} : NATURAL & level = 0"), op.to_string()),
        };
        let adds = joined(SETS, " || ", |set| format!("set{set} := set{set} \\/ {{item{op}}}"));
        format!(
            "  op{op}(item{op}, amount{op}) = PRE item{op} : ITEM{number} & {room} THEN level := level + {step} || {adds} END"
        )
    };
    format!(
        "MACHINE M{number}\nSETS ITEM{number}\nVARIABLES level, {}\nINVARIANT\n  /* @label bounded */ level : 0..{} &\n{}\n\
         INITIALISATION level := 0 || {}\nOPERATIONS\n{}\nEND\n",
        joined(SETS, ", ", |set| format!("set{set}")),
        1_000_000 + number,
        joined(SETS, " &\n", |set| format!("  /* @label items{set} */ set{set} <: ITEM{number}")),
        joined(SETS, " || ", |set| format!("set{set} := {{}}")),
        joined(obligations / (SETS + 1) - 1, ";\n", operation),
    )
}

fn generate(folder: &Path, total: usize, each: usize) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    (0..total / each)
        .try_for_each(|number| fs::write(folder.join(format!("M{number}.mch")), machine(number, each)))
}

fn tappet(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tappet"));
    command.args(arguments.split(' ')).current_dir(folder).env("TAPPET_CACHE_DIR", folder.join("cache"));
    command
}

/// CPU time and memory are those of Tappet's own process, without its Z3 workers.
fn measure(folder: &Path, name: &str, arguments: &str) -> io::Result<()> {
    let start = Instant::now();
    let child = tappet(folder, arguments).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?.id();
    // SAFETY: `rusage` is plain data, and both pointers are to live locals.
    let (status, usage) = unsafe {
        let (mut status, mut usage) = (-1, std::mem::zeroed::<libc::rusage>());
        libc::wait4(child as libc::pid_t, &mut status, 0, &mut usage);
        (status, usage)
    };
    assert_eq!(status, 0, "`tappet {arguments}` must prove everything");
    let cpu: f64 = [usage.ru_utime, usage.ru_stime]
        .iter()
        .map(|time| time.tv_sec as f64 + time.tv_usec as f64 / 1e6)
        .sum();
    println!(
        "  {name:<24} CPU {cpu:6.2} s  wall {:6.2} s  peak {:4} MiB",
        start.elapsed().as_secs_f64(),
        usage.ru_maxrss / 1024
    );
    Ok(())
}

fn main() -> io::Result<()> {
    if let [_, folder, total, ..] = &std::env::args().collect::<Vec<_>>()[..]
        && let Ok(total) = total.parse()
    {
        return generate(Path::new(folder), total, 500);
    }
    for (total, each) in [(5_000, 500), (50_000, 500), (5_000, 5_000), (50_000, 50_000)] {
        let scratch = tempfile::tempdir()?;
        let folder = scratch.path();
        generate(&folder.join("project"), total, each)?;
        println!("{total} obligations, {each} to a machine");
        measure(folder, "prove, empty cache", "prove project")?;
        measure(folder, "report as HTML, cached", "report project --format html")?;
        for shard in 1..=SHARDS {
            let mut command =
                tappet(folder, &format!("prove project --format json --shard {shard}/{SHARDS}"));
            assert!(command.stdout(File::create(folder.join(shard.to_string()))?).status()?.success());
        }
        let shards = joined(SHARDS, " ", |shard| (shard + 1).to_string());
        measure(folder, "merge as JUnit", &format!("report --format junit --merge {shards}"))?;
    }
    Ok(())
}
