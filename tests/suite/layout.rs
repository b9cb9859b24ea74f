//! The engine's folders import as docs/architecture.md says.

use std::path::Path;

fn text_of(folder: &Path) -> String {
    let read = |path: &Path| if path.is_dir() { text_of(path) } else { std::fs::read_to_string(path).unwrap() };
    std::fs::read_dir(folder).unwrap().map(|entry| read(&entry.unwrap().path())).collect()
}

#[test]
fn imports_point_one_way() {
    let table = include_str!("../../docs/architecture.md").split("\n## ").nth(1).unwrap();
    let folders: Vec<_> = table.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next()).collect();
    let engine = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/engine");
    let present = std::fs::read_dir(&engine).unwrap().filter(|entry| entry.as_ref().unwrap().path().is_dir());
    assert_eq!(present.count(), folders.len());
    for (n, folder) in folders.iter().enumerate() {
        let text = text_of(&engine.join(folder));
        for later in &folders[n + 1..] {
            assert!(!text.contains(&format!("crate::{later}")), "{folder} imports {later}");
        }
    }
}
