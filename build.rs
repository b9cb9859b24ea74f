//! Link options of the shared library.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // A host may call dlclose while a solver's threads are alive, so the code must stay mapped.
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-z,nodelete");
    }
}
