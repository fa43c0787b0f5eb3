//! A real client, set up by the very lines that `docs/editors.md` shows.

use std::path::Path;
use std::process::{Command, Stdio};

use crate::support::{Project, in_repository};

#[test]
fn neovim_works_with_the_documented_setup() {
    let project = Project::new();
    assert_eq!(project.run(&["new", "level crossing"]).code, Some(0));
    let (machine, refinement) = ("level crossing/Crossing.mch", "level crossing/Crossing_signal.ref");
    let as_on_windows = |text: &str| format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let laid_out = as_on_windows(&project.read(machine));
    project.write(machine, laid_out.replace("    leave =", "leave ="));

    let page = std::fs::read_to_string(in_repository("docs/editors.md")).unwrap();
    let (setup, _) = page.split_once("```lua\n").unwrap().1.split_once("```").unwrap();
    project.write("init.lua", setup);
    project.write("session.lua", include_str!("session.lua"));
    let binaries = Path::new(env!("CARGO_BIN_EXE_tappet")).parent().unwrap();
    let mut neovim = Command::new("nvim");
    neovim.args(["--headless", "-n", "-i", "NONE", "-u", "init.lua", refinement]);
    neovim
        .args(["-c", "luafile session.lua", "-c", "cquit"])
        .current_dir(project.path())
        .stdin(Stdio::null());
    neovim.env("PATH", format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap()));
    for folder in ["XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME", "XDG_CACHE_HOME", "TAPPET_CACHE_DIR"]
    {
        neovim.env(folder, project.cache());
    }
    let output = neovim.output().expect("this test needs `nvim`, which `make test` installs");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert_eq!(
        project.read(machine),
        laid_out.replace("approaching & barriers = lowered THEN", "approaching THEN")
    );
}
