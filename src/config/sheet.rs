//! Columns of numbers in a CSV file, as spreadsheets save it in any language.

use super::text;
use std::path::Path;

const MOST_NOTES: usize = 100;

/// The text of a file of at most so many MiB.
pub fn load(path: &Path, most: u64) -> Result<String, String> {
    let text = match std::fs::metadata(path).map_err(|cause| cause.to_string())? {
        file if !file.is_file() => return Err("it is not a regular file".into()),
        file if file.len() > most << 20 => return Err(format!("a CSV file may be at most {most} MiB long")),
        _ => text::normalise(&text::decode(&std::fs::read(path).map_err(|cause| cause.to_string())?)),
    };
    if text.contains('\0') { Err("it is not text; save the sheet as CSV".into()) } else { Ok(text) }
}

/// Each row with its line, in the two or more columns that are chosen by their titles. One title is known to be `wanted`, in
/// lower case.
pub fn read(
    text: &str,
    wanted: &str,
    choose: impl FnOnce(&[&str]) -> Result<Vec<usize>, String>,
) -> Result<Vec<(u64, Vec<f64>)>, String> {
    // A heading, notes or a hint at the separator may stand above the titles.
    let has_title =
        |line: &str| line.to_lowercase().split(['\t', ';', '|', ',', '"']).any(|cell| cell.trim() == wanted);
    let above = text.split_inclusive('\n').take(MOST_NOTES).position(has_title);
    let above = above
        .unwrap_or_else(|| text.lines().take_while(|line| line.trim().is_empty() || line.contains("sep=")).count());
    let (lines, text) = (above as u64, &text[text.split_inclusive('\n').take(above).map(str::len).sum()..]);
    let unquoted: String = text.lines().next().unwrap_or_default().split('"').step_by(2).collect();
    let separator = [b'\t', b';', b'|'].into_iter().find(|byte| unquoted.as_bytes().contains(byte)).unwrap_or(b',');
    let mut reader =
        csv::ReaderBuilder::new().delimiter(separator).flexible(true).trim(csv::Trim::All).from_reader(text.as_bytes());
    let titles = reader.headers().map_err(|cause| cause.to_string())?.clone();

    let (chosen, mut rows) = (choose(&titles.iter().collect::<Vec<_>>())?, Vec::new());
    for record in reader.records() {
        let record = record.map_err(|cause| cause.to_string())?;
        let line = lines + record.position().map_or(0, csv::Position::line);
        if record.iter().skip(titles.len()).any(|cell| !cell.is_empty()) {
            return Err(format!("line {line} has more cells than there are titles; a decimal comma would do that"));
        }
        let cells: Vec<_> = chosen.iter().map(|&n| record.get(n).unwrap_or_default().to_owned()).collect();
        let has_units = line == lines + 2
            && !cells[0].contains(char::is_numeric)
            && !cells[0].is_empty()
            && number(&cells[1], '.').is_none();
        rows.extend((record.iter().any(|cell| !cell.is_empty()) && !has_units).then_some((line, cells)));
    }
    if rows.is_empty() {
        return Err("it has no row below its titles".into());
    }
    let mark = decimal_mark(rows.iter().flat_map(|(_, cells)| cells).map(String::as_str))?;
    let numbers = |(line, cells): (u64, Vec<String>)| {
        let of_cell =
            |cell: &String| number(cell, mark).ok_or_else(|| format!("line {line}: {cell:.40?} is no finite number"));
        Ok((line, cells.iter().map(of_cell).collect::<Result<_, String>>()?))
    };
    rows.into_iter().map(numbers).collect()
}

/// Whether `mark` parts the whole digits of a number into thousands.
fn groups(whole: &str, mark: char) -> bool {
    let mut parts = whole.trim_start_matches(['-', '+']).split(mark);
    parts.next().is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'))
        && parts.all(|part| part.len() == 3 && part.bytes().all(|byte| byte.is_ascii_digit()))
}

/// The point or the comma, by the first cell that leaves no doubt.
fn decimal_mark<'a>(mut cells: impl Iterator<Item = &'a str> + Clone) -> Result<char, String> {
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
        )),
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
