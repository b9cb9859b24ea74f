//! Fluids from tables: those of a host, of a file and of IAPWS.

use super::{Config, Value, sheet};
use crate::error::unknown_name;
use crate::model::real::{Entry, Flaw, MAX_ENTRIES, Table, column};
use crate::{Error, ErrorKind};
use std::path::Path;
use std::sync::Arc;

pub const KEYS: [&str; 2] = ["phase1.table", "phase2.table"];
const MAX_MIB: u64 = 64;

/// The place of each column among the `titles`, unless it is left out. Other titles are refused if one of them
/// may have been meant for that.
fn places(titles: &[&str]) -> Result<[Option<usize>; column::NAMES.len()], String> {
    let (mut places, mut stranger) = ([None; _], None);
    for (place, title) in titles.iter().enumerate().filter(|(_, title)| !title.is_empty()) {
        let found = column::NAMES.iter().position(|name| name.eq_ignore_ascii_case(title));
        match found {
            Some(n) if places[n].replace(place).is_some() => return Err(format!("it has two columns {title:?}")),
            Some(_) => {}
            None => stranger = stranger.or(Some(title)),
        }
    }
    if let Some(title) = stranger.filter(|_| places.contains(&None)) {
        return Err(unknown_name("column", title, column::NAMES));
    }
    match (0..column::VISCOSITY).find(|&n| places[n].is_none()) {
        Some(n) => {
            Err(format!("it lacks the column {:?}; a table needs p, T, rho, h and s, in SI units", column::NAMES[n]))
        }
        None => Ok(places),
    }
}

pub fn check_length(entries: usize) -> Result<(), Error> {
    if entries > MAX_ENTRIES {
        return Err(Error::argument(format!("it has {entries} entries, but may have at most {MAX_ENTRIES}")));
    }
    Ok(())
}

/// `name` gives the words for the number of an entry.
pub fn build(entries: &[Entry], name: impl Fn(usize) -> String) -> Result<Table, Error> {
    check_length(entries.len())?;
    Table::new(entries).map_err(|flaw| match flaw {
        Flaw::Memory(cause) => cause.into(),
        Flaw::Unsound(None, cause) => Error::argument(cause),
        Flaw::Unsound(Some(number), cause) => {
            let [p, t, ..] = entries[number];
            Error::argument(format!("{}, at p = {p:?} and T = {t:?}: {cause}", name(number)))
        }
    })
}

fn read(path: &Path) -> Result<Vec<Entry>, Error> {
    let kind = if path.is_file() { ErrorKind::Argument } else { ErrorKind::Io };
    let text = sheet::load(path, MAX_MIB).map_err(|cause| Error::new(kind, cause))?;
    check_length(text.lines().filter(|line| line.contains(char::is_numeric)).count())?;
    let mut found = [None; _];
    let choose = |titles: &[&str]| {
        found = places(titles)?;
        Ok(found.into_iter().flatten().collect())
    };
    let rows = sheet::read(&text, column::NAMES[column::DENSITY], choose).map_err(Error::argument)?;
    let entry = |(_, row): &(u64, Vec<f64>)| {
        let mut values = row.iter().copied();
        found.map(|place| place.and_then(|_| values.next()).unwrap_or(0.0))
    };
    let entries: Vec<_> = rows.iter().map(entry).collect();
    build(&entries, |number| format!("line {}", rows[number].0)).map(|_| entries)
}

impl Config {
    /// Gives `phase`, which is 1 or 2, the fluid of a table. Its `columns` are those of docs/fluids.md, by their names.
    pub fn set_table(&mut self, phase: usize, columns: &[(&str, &[f64])]) -> Result<&mut Self, Error> {
        let key = KEYS
            .get(phase.wrapping_sub(1))
            .ok_or_else(|| Error::argument(format!("phase must be 1 or 2, not {phase}")))?;
        let gather = || {
            let places = places(&columns.iter().map(|(name, _)| *name).collect::<Vec<_>>()).map_err(Error::argument)?;
            let (first, count) = (columns[0].0, columns[0].1.len());
            if let Some((name, values)) = columns.iter().find(|(_, values)| values.len() != count) {
                return Err(Error::argument(format!("{name} has {} values, but {first} has {count}", values.len())));
            }
            check_length(count)?;
            let entries: Vec<Entry> =
                (0..count).map(|n| places.map(|place| place.map_or(0.0, |place| columns[place].1[n]))).collect();
            build(&entries, |number| format!("entry {number}")).map(|_| entries)
        };
        self.tables[phase - 1] = Some(Arc::new(gather().map_err(|error| error.within(key))?));
        self.values.remove(key);
        Ok(self)
    }

    /// Makes the names of its files start from `folder`.
    pub(crate) fn find_tables_from(&mut self, folder: &Path) -> Result<(), Error> {
        for key in KEYS {
            if let Some(Value::Text(name)) = self.values.get_mut(key) {
                let path = folder.join(&name).into_os_string().into_string();
                *name = path.map_err(|path| Error::argument(format!("{key}: the path {path:?} is not UTF-8")))?;
            }
        }
        Ok(())
    }

    /// Reads the files whose entries it does not hold yet.
    pub(crate) fn read_tables(&mut self) -> Result<(), Error> {
        for (key, entries) in KEYS.into_iter().zip(&mut self.tables) {
            if let (Some(Value::Text(name)), None) = (self.values.get(key), &entries) {
                *entries =
                    Some(Arc::new(read(Path::new(name)).map_err(|error| error.within(format_args!("{key}: {name}")))?));
            }
        }
        Ok(())
    }
}
