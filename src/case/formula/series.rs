//! A column of a CSV file, against its column of times.

use crate::table::Table;
use crate::{Context, Result};
use rsimex::internal::{decode_text, unknown_name};
use std::collections::BTreeMap;
use std::path::Path;

const MAX_BYTES: u64 = 1 << 24;
const MOST_NOTES: usize = 100;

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
            let read = || match std::fs::metadata(folder.join(&name))? {
                file if !file.is_file() => Err("it is not a regular file".into()),
                file if file.len() > MAX_BYTES => Err("a CSV file may be at most 16 MiB long".into()),
                _ => Result::Ok(decode_text(&std::fs::read(folder.join(&name))?)),
            };
            let text = read().within(&name)?;
            if text.contains('\0') {
                return Err(format!("{name} is not text; save the sheet as CSV").into());
            }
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
        // A heading, notes or a hint at the separator may stand above the titles.
        let wanted = column.trim().to_lowercase();
        let has_title =
            |line: &str| line.to_lowercase().split(['\t', ';', '|', ',', '"']).any(|cell| cell.trim() == wanted);
        let above = text.split_inclusive('\n').take(MOST_NOTES).position(has_title);
        let above = above
            .unwrap_or_else(|| text.lines().take_while(|line| line.trim().is_empty() || line.contains("sep=")).count());
        let (lines, text) = (above as u64, &text[text.split_inclusive('\n').take(above).map(str::len).sum()..]);
        let unquoted: String = text.lines().next().unwrap_or_default().split('"').step_by(2).collect();
        let separator = [b'\t', b';', b'|'].into_iter().find(|byte| unquoted.as_bytes().contains(byte)).unwrap_or(b',');
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(separator)
            .flexible(true)
            .trim(csv::Trim::All)
            .from_reader(text.as_bytes());
        let titles = reader.headers()?.clone();
        let mut places = (0..titles.len()).filter(|&n| titles[n].to_lowercase() == wanted);
        let is_time = |title: &str| {
            matches!(title.to_lowercase().split([' ', '[', '(', '/', '_']).next(), Some("time")) || title == "t"
        };
        let clock = titles.iter().position(is_time).unwrap_or(0);
        let place = match (places.next(), places.next()) {
            (Some(place), _) if place == clock => {
                return Err(format!("its column {column:?} must hold the time").into());
            }
            (Some(place), None) => place,
            (Some(_), Some(_)) => return Err(format!("it has two columns {column:?}").into()),
            (None, _) => {
                return Err(
                    unknown_name("column", column, titles.iter().filter(|title| !title.is_empty()).take(1000)).into()
                );
            }
        };
        let mut rows = Vec::new();
        for record in reader.records() {
            let record = record?;
            let line = lines + record.position().map_or(0, csv::Position::line);
            if record.iter().skip(titles.len()).any(|cell| !cell.is_empty()) {
                return Err(
                    format!("line {line} has more cells than there are titles; a decimal comma would do that").into()
                );
            }
            let cells = [clock, place].map(|n| record.get(n).unwrap_or_default().to_owned());
            let has_units = line == lines + 2
                && !cells[0].contains(char::is_numeric)
                && !cells[0].is_empty()
                && number(&cells[1], '.').is_none();
            rows.extend((record.iter().any(|cell| !cell.is_empty()) && !has_units).then_some((line, cells)));
        }
        let mark = decimal_mark(rows.iter().flat_map(|(_, cells)| cells).map(String::as_str))?;
        let mut pairs: Vec<[f64; 2]> = Vec::new();
        for (line, cells) in &rows {
            let [time, value] = cells
                .each_ref()
                .map(|cell| number(cell, mark).ok_or(format!("line {line}: {cell:.40?} is no finite number")));
            let pair = [time?, value?];
            if pairs.last().is_some_and(|last| last[0] >= pair[0]) {
                return Err(format!("line {line}: the times must rise").into());
            }
            pairs.push(pair);
        }
        if pairs.is_empty() { Err("it has no row below its titles".into()) } else { Ok(Self(pairs)) }
    }

    pub fn at(&self, time: f64) -> f64 {
        let next = self.0.partition_point(|pair| pair[0] <= time);
        let [from, to] = [next.saturating_sub(1), next.min(self.0.len() - 1)].map(|n| self.0[n]);
        if to[0] > from[0] { from[1] + (to[1] - from[1]) * ((time - from[0]) / (to[0] - from[0])) } else { from[1] }
    }
}

/// Whether `mark` parts the whole digits of a number into thousands.
fn groups(whole: &str, mark: char) -> bool {
    let mut parts = whole.trim_start_matches(['-', '+']).split(mark);
    parts.next().is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'))
        && parts.all(|part| part.len() == 3 && part.bytes().all(|byte| byte.is_ascii_digit()))
}

/// The point or the comma, by the first cell that leaves no doubt.
fn decimal_mark<'a>(mut cells: impl Iterator<Item = &'a str> + Clone) -> Result<char> {
    let certain = |cell: &str| {
        let last = cell.chars().rfind(|letter| ".,".contains(*letter))?;
        let other = if last == '.' { ',' } else { '.' };
        if !groups(cell, last) || cell.contains(other) {
            Some(last)
        } else {
            (cell.matches(last).count() > 1).then_some(other)
        }
    };
    match (cells.clone().find_map(certain), cells.find(|cell| cell.contains(','))) {
        (None, Some(cell)) => Err(format!(
            "the comma in {cell:?} may mark decimals or thousands; save it without the latter, or with more digits"
        )
        .into()),
        (mark, _) => Ok(mark.unwrap_or('.')),
    }
}

fn number(cell: &str, mark: char) -> Option<f64> {
    let cell = cell.replace('\u{2212}', "-");
    let (whole, rest) = cell.split_once(mark).unwrap_or((&cell, ""));
    let grouping = whole.chars().find(|letter| ".,' \u{a0}\u{202f}".contains(*letter));
    let whole =
        grouping.filter(|&letter| groups(whole, letter)).map_or(whole.into(), |letter| whole.replace(letter, ""));
    let point = if cell.contains(mark) { "." } else { "" };
    format!("{whole}{point}{rest}").parse().ok().filter(|value: &f64| value.is_finite() && !whole.contains('.'))
}
