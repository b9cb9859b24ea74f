//! The source imports as docs/architecture.md says.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

fn entries(folder: &Path) -> Vec<PathBuf> {
    std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect()
}

/// The Rust files at or below `path`.
fn sources(path: &Path) -> Vec<PathBuf> {
    if path.is_dir() {
        return entries(path).iter().flat_map(|entry| sources(entry)).collect();
    }
    path.extension().is_some_and(|extension| extension == "rs").then(|| path.into()).into_iter().collect()
}

fn code_of(file: &Path) -> String {
    let text = std::fs::read_to_string(file).unwrap();
    text.lines().flat_map(|line| [line.split("//").next().unwrap(), "\n"]).collect()
}

/// The names that directly follow `prefix` in the paths of `code`, as `a` and `b` do in `prefix{a::c, b}`.
fn names_after(prefix: &str, code: &str) -> Vec<String> {
    let word = |text: &str| text.trim_start().chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect();
    let mut names = Vec::new();
    for (start, _) in code.match_indices(prefix).filter(|(start, _)| !code[..*start].ends_with("::")) {
        let (rest, mut depth) = (&code[start + prefix.len()..], 0);
        names.push(word(rest));
        for (n, c) in rest.char_indices() {
            depth += i32::from(c == '{') - i32::from(c == '}');
            match (depth, c) {
                (0, _) => break,
                (1, '{' | ',') => names.push(word(&rest[n + 1..])),
                _ => {}
            }
        }
    }
    names
}

/// The modules of a folder that lie on or lead to a circle of imports among them. `root` is that of their crate.
fn circling(root: &Path, folder: &Path) -> Vec<String> {
    let inside = folder.strip_prefix(root).unwrap().iter().map(|name| format!("{}::", name.display()));
    let absolute = format!("crate::{}", inside.collect::<String>());
    let imports_of = |module: &Path| {
        let of_file = |file: &PathBuf| {
            let depth = file.strip_prefix(folder).unwrap().iter().count() - usize::from(file.ends_with("mod.rs"));
            let prefixes = [absolute.clone(), "super::".repeat(depth)];
            prefixes
                .into_iter()
                .filter(|prefix| !prefix.is_empty())
                .flat_map(|prefix| names_after(&prefix, &code_of(file)))
                .collect::<Vec<_>>()
        };
        sources(module).iter().flat_map(of_file).collect::<BTreeSet<_>>()
    };
    let name = |module: &Path| module.file_stem().unwrap().display().to_string();
    let modules = entries(folder).into_iter().filter(|entry| !entry.join("Cargo.toml").exists());
    let mut left: BTreeMap<_, _> = modules.map(|module| (name(&module), imports_of(&module))).collect();
    while let Some((leaf, _)) =
        left.iter().find(|(own, imports)| imports.iter().all(|other| other == *own || !left.contains_key(other)))
    {
        left.remove(&leaf.clone());
    }
    left.into_keys().collect()
}

#[test]
fn imports_point_one_way() {
    let table = include_str!("../../docs/architecture.md").split("\n## ").nth(1).unwrap();
    let folders: Vec<_> = table.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next()).collect();
    let engine = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/engine");
    assert_eq!(entries(&engine).iter().filter(|entry| entry.is_dir()).count(), folders.len());
    for (n, folder) in folders.iter().enumerate() {
        for file in sources(&engine.join(folder)) {
            let later =
                names_after("crate::", &code_of(&file)).into_iter().find(|name| folders[n + 1..].contains(&&**name));
            assert_eq!(later, None, "{}", file.display());
        }
    }
}

#[test]
fn siblings_import_in_no_circle() {
    let top = Path::new(env!("CARGO_MANIFEST_DIR"));
    let files = ["src", "bindings/precice/src"].map(|folder| sources(&top.join(folder))).concat();
    for folder in files.iter().map(|file| file.parent().unwrap()).collect::<BTreeSet<_>>() {
        let root = folder.ancestors().find(|up| ["lib.rs", "main.rs"].iter().any(|name| up.join(name).exists()));
        assert_eq!(circling(root.unwrap(), folder), [""; 0], "in {}", folder.display());
    }
}

#[test]
fn a_circle_is_found_through_groups_and_subfolders() {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join("top");
    std::fs::create_dir_all(folder.join("b")).unwrap();
    let write = |name: &str, code: &str| std::fs::write(folder.join(name), code).unwrap();
    write("a.rs", "use super::{Thing, b::{One, Two}};");
    write("b/inner.rs", "use super::super::c::Three;");
    write("c.rs", "// use super::a;");
    assert_eq!(circling(root.path(), &folder), [""; 0]);
    write("c.rs", "fn f() { crate::top::a::g() }");
    assert_eq!(circling(root.path(), &folder), ["a", "b", "c"]);
}
