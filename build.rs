//! Link options of the shared library.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // A host may call dlclose while a solver's threads are alive, so the code must stay mapped.
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-z,nodelete");
    }
    if std::env::var_os("CARGO_FEATURE_MPI").is_some() {
        let folders = mpi_folders();
        folders.iter().for_each(|folder| println!("cargo::rustc-link-arg=-Wl,-rpath,{folder}"));
        // The programs that link this crate read it as DEP_RSIMEX_MPI_FOLDERS.
        println!("cargo::metadata=mpi_folders={}", folders.join(":"));
    }
}

/// Where MPI's compiler looks for its libraries. The loader may not look there by itself.
fn mpi_folders() -> Vec<String> {
    println!("cargo::rerun-if-env-changed=MPICC");
    let shown = std::process::Command::new(std::env::var_os("MPICC").unwrap_or("mpicc".into())).arg("-show").output();
    let flags = shown.map(|output| String::from_utf8_lossy(&output.stdout).into_owned()).unwrap_or_default();
    flags.split_whitespace().filter_map(|flag| Some(flag.strip_prefix("-L")?.trim_matches('"').into())).collect()
}
