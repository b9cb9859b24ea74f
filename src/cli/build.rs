//! Lets the command find the MPI that the library was built with.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if let Some(folders) = std::env::var("DEP_RSIMEX_MPI_FOLDERS").ok().filter(|folders| !folders.is_empty()) {
        println!("cargo::rustc-link-arg=-Wl,-rpath,{folders}");
    }
}
