//! Links preCICE, from the folder that `PRECICE_LIBRARY_DIR` names if it is not among the system's.

fn main() {
    println!("cargo::rerun-if-env-changed=PRECICE_LIBRARY_DIR");
    println!("cargo::rustc-link-lib=dylib=precice");
    if let Ok(folder) = std::env::var("PRECICE_LIBRARY_DIR") {
        println!("cargo::rustc-link-search=native={folder}");
    }
    let folders =
        ["DEP_RSIMEX_MPI_FOLDERS", "PRECICE_LIBRARY_DIR"].into_iter().filter_map(|name| std::env::var(name).ok());
    folders
        .filter(|folder| !folder.is_empty())
        .for_each(|folder| println!("cargo::rustc-link-arg=-Wl,-rpath,{folder}"));
}
