//! Links preCICE, from the folder that `PRECICE_LIBRARY_DIR` names if it is not among the system's.

fn main() {
    println!("cargo::rerun-if-env-changed=PRECICE_LIBRARY_DIR");
    println!("cargo::rustc-link-lib=dylib=precice");
    if let Ok(folder) = std::env::var("PRECICE_LIBRARY_DIR") {
        println!("cargo::rustc-link-search=native={folder}");
        println!("cargo::rustc-link-arg=-Wl,-rpath,{folder}");
    }
}
