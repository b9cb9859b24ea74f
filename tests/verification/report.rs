//! One table of the verification page, and the arrays behind its figure.

use std::path::{Path, PathBuf};

/// The head of a table of [`Report::below`], [`Report::above`] and [`Report::near`].
pub const CHECKS: &str = "Case | Quantity | Ours | Expected | Verdict";

pub struct Report {
    pub folder: PathBuf,
    table: String,
    /// The checks that were not met.
    pub misses: Vec<String>,
}

impl Report {
    pub fn new(folder: &Path) -> Self {
        std::fs::create_dir_all(folder).unwrap();
        Self { folder: folder.into(), table: String::new(), misses: Vec::new() }
    }

    /// `cells` are separated by " | ". The first row is the head.
    pub fn row(&mut self, cells: impl AsRef<str>) {
        let (cells, is_head) = (cells.as_ref(), self.table.is_empty());
        println!("{cells}");
        self.table += &format!("| {cells} |\n");
        if is_head {
            self.table += &format!("{}|\n", "|---".repeat(cells.split('|').count()));
        }
    }

    /// A check that has no row of its own.
    pub fn needs(&mut self, what: impl Into<String>, is_met: bool) {
        self.misses.extend((!is_met).then(|| what.into()));
    }

    fn judge(&mut self, what: &str, figures: String, is_met: bool) {
        self.row(format!("{what} | {figures} | {}", if is_met { "met" } else { "**missed**" }));
        self.needs(what, is_met);
    }

    pub fn below(&mut self, what: &str, ours: f64, limit: f64) {
        self.judge(what, format!("{ours:.1e} | below {limit:e}"), ours < limit);
    }

    pub fn above(&mut self, what: &str, ours: f64, limit: f64) {
        self.judge(what, format!("{ours:.3} | above {limit}"), ours > limit);
    }

    pub fn near(&mut self, what: &str, ours: f64, expected: f64, percent: f64) {
        let digits = (4.0 - expected.abs().log10()).max(0.0) as usize;
        let is_met = (ours / expected - 1.0).abs() <= percent / 100.0;
        self.judge(what, format!("{ours:.digits$} | {expected:.digits$} ± {percent} %"), is_met);
    }

    /// Saves raw doubles.
    pub fn array(&self, name: &str, values: &[f64]) {
        std::fs::write(self.folder.join(name), values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>())
            .unwrap();
    }

    /// Replaces what stands between the two markers of `name` on the page.
    pub fn publish(&self, name: &str) {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/verification.md");
        let (page, marker) = (std::fs::read_to_string(&path).unwrap(), format!("<!-- {name} -->\n"));
        let [before, _, after] = page.split(&marker).collect::<Vec<_>>()[..] else {
            panic!("the page needs {marker} twice")
        };
        std::fs::write(path, [before, &format!("\n{}\n", self.table), after].join(&marker)).unwrap();
    }
}

pub fn columns(values: impl IntoIterator<Item = f64>) -> String {
    values.into_iter().map(|value| format!("{value:.2e}")).collect::<Vec<_>>().join(" | ")
}
