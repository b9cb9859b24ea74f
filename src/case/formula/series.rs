//! A column of a CSV file, against its column of times.

use crate::table::Table;
use crate::{Context, Result};
use rsimex::internal::{sheet, unknown_name};
use std::collections::BTreeMap;
use std::path::Path;

const MAX_MIB: u64 = 16;

/// The texts of a case's CSV files, by their names.
#[derive(Clone, Default)]
pub struct Files(pub BTreeMap<String, String>);

/// The file and the column, if `value` is `{ file = "name.csv", column = "p" }`.
fn source(value: &toml::Value) -> Result<Option<[String; 2]>> {
    let Some(mut table) = value.as_table().map(|table| Table::new("", table.clone())) else { return Ok(None) };
    let Some(column) = table.text("column")? else { return Ok(None) };
    let file = table.required_text("file");
    table.finish().and(file).map(|file| Some([file, column]))
}

impl Files {
    /// Reads those that are named anywhere in `value`.
    pub fn load(&mut self, value: &toml::Value, folder: &Path) -> Result<()> {
        if let Some([name, _]) = source(value)?.filter(|[name, _]| !self.0.contains_key(name)) {
            let text = sheet::load(&folder.join(&name), MAX_MIB).within(&name)?;
            self.0.insert(name, text);
        }
        let inner =
            value.as_table().into_iter().flat_map(|table| table.values()).chain(value.as_array().into_iter().flatten());
        inner.into_iter().try_for_each(|value| self.load(value, folder))
    }

    /// The series that `value` names, if it names one.
    pub fn series(&self, value: &toml::Value) -> Result<Option<Series>> {
        let Some([name, column]) = source(value)? else { return Ok(None) };
        let text = self.0.get(&name).ok_or_else(|| format!("{name} was not read with the case"))?;
        Series::read(text, &column).within(name).map(Some)
    }
}

/// Pairs of a time and a value. It is linear between them, and constant beyond.
pub struct Series(Vec<[f64; 2]>);

impl Series {
    pub fn read(text: &str, column: &str) -> Result<Self> {
        let wanted = column.trim().to_lowercase();
        let choose = |titles: &[&str]| {
            let mut places = (0..titles.len()).filter(|&n| titles[n].to_lowercase() == wanted);
            let is_time = |title: &str| {
                matches!(title.to_lowercase().split([' ', '[', '(', '/', '_']).next(), Some("time")) || title == "t"
            };
            let clock = titles.iter().copied().position(is_time).unwrap_or(0);
            let place = match (places.next(), places.next()) {
                (Some(place), _) if place == clock => {
                    return Err(format!("its column {column:?} must hold the time"));
                }
                (Some(place), None) => place,
                (Some(_), Some(_)) => return Err(format!("it has two columns {column:?}")),
                (None, _) => {
                    return Err(unknown_name(
                        "column",
                        column,
                        titles.iter().copied().filter(|title| !title.is_empty()).take(1000),
                    ));
                }
            };
            Ok(vec![clock, place])
        };
        let mut pairs: Vec<[f64; 2]> = Vec::new();
        for (line, row) in sheet::read(text, &wanted, choose)? {
            if pairs.last().is_some_and(|last| last[0] >= row[0]) {
                return Err(format!("line {line}: the times must rise").into());
            }
            pairs.push([row[0], row[1]]);
        }
        Ok(Self(pairs))
    }

    pub fn at(&self, time: f64) -> f64 {
        let next = self.0.partition_point(|pair| pair[0] <= time);
        let [from, to] = [next.saturating_sub(1), next.min(self.0.len() - 1)].map(|n| self.0[n]);
        if to[0] > from[0] { from[1] + (to[1] - from[1]) * ((time - from[0]) / (to[0] - from[0])) } else { from[1] }
    }
}
