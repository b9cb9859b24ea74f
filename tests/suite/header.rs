//! The committed header is what cbindgen makes of the source.

#[test]
fn header_is_current() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let config = cbindgen::Config::from_file(root.join("cbindgen.toml")).unwrap();
    let mut generated = Vec::new();
    cbindgen::Builder::new()
        .with_config(config)
        .with_src(root.join("src/ffi/mod.rs"))
        .generate()
        .unwrap()
        .write(&mut generated);
    let names = str::from_utf8(&generated).unwrap().lines().filter_map(|line| line.strip_prefix("#define "));
    names.for_each(|name| assert!(name.starts_with("RSIMEX_"), "a private constant has leaked: {name}"));
    let path = root.join("include/rsimex.h");
    if std::env::var_os("RSIMEX_WRITE_HEADER").is_some() {
        std::fs::write(&path, &generated).unwrap();
    }
    assert!(std::fs::read(path).unwrap() == generated, "include/rsimex.h is stale: run `make header`");
}
