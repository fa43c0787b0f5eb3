//! Lets the binary find a Z3 library that lies outside the system's search path.

fn main() {
    println!("cargo:rerun-if-changed=build.rs");
    // `tappet new` has these built in.
    println!("cargo:rerun-if-changed=machines");
    println!("cargo:rerun-if-changed=proofs");
    println!("cargo:rerun-if-env-changed=Z3_LIBRARY_PATH_OVERRIDE");
    if let Ok(folder) = std::env::var("Z3_LIBRARY_PATH_OVERRIDE") {
        println!("cargo:rustc-link-arg=-Wl,-rpath,{folder}");
    }
}
