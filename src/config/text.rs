//! From the bytes of a file to dotted keys and their values.

use super::Value;
use crate::{Error, ErrorKind};
use std::io::Read;
use std::path::Path;

const MAX_BYTES: usize = 1 << 20;

pub fn read(path: &Path) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|cause| Error::new(ErrorKind::Io, format!("cannot read the configuration: {cause}")))?;
    check_length(bytes.len()).map(|()| bytes)
}

fn check_length(bytes: usize) -> Result<(), Error> {
    if bytes > MAX_BYTES { Err(Error::argument("a configuration may be at most 1 MiB long")) } else { Ok(()) }
}

/// Keys and values are ASCII, so bytes of an unknown code page can be replaced: in a comment they
/// do no harm, and anywhere else they are refused.
pub fn decode(bytes: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let mut text =
            String::from_utf16_lossy(&bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect::<Vec<_>>());
        text.extend((bytes.len() % 2 == 1).then_some(char::REPLACEMENT_CHARACTER));
        text
    };
    match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    }
}

pub fn normalise(text: &str) -> String {
    text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n")
}

/// Every dotted key outside the `skipped` tables and keys, with its value unless that has a type which no key takes.
pub fn entries(text: &str, skipped: &[&str]) -> Result<Vec<(String, Option<Value>)>, Error> {
    check_length(text.len())?;
    let text = normalise(text);
    let mut entries = flatten(&text.parse().map_err(|error| explain(&text, &error))?);
    let is_within =
        |name: &str, outer: &str| format!("{name}.").to_lowercase().starts_with(&format!("{outer}.").to_lowercase());
    entries.retain(|(name, _)| !skipped.iter().any(|outer| is_within(name, outer)));
    Ok(entries)
}

/// The parser limits how deeply tables nest.
fn flatten(table: &toml::Table) -> Vec<(String, Option<Value>)> {
    let expand = |(name, content): (&String, &toml::Value)| match content {
        // A scalar needs no key of its own.
        toml::Value::Table(keys) if name.eq_ignore_ascii_case("scalar") => {
            let bare = keys.iter().filter(|(_, own)| own.as_table().is_some_and(toml::Table::is_empty));
            let bare = bare.map(|(own, _)| (format!("{own}.phase"), Some("both".into())));
            flatten(keys).into_iter().chain(bare).map(|(key, value)| (format!("{name}.{key}"), value)).collect()
        }
        toml::Value::Table(keys) => {
            flatten(keys).into_iter().map(|(key, value)| (format!("{name}.{key}"), value)).collect()
        }
        value => vec![(name.clone(), convert(value))],
    };
    table.iter().flat_map(expand).collect()
}

fn convert(value: &toml::Value) -> Option<Value> {
    match value {
        toml::Value::Integer(n) => Some(Value::Integer(*n)),
        toml::Value::Float(x) => Some(Value::Real(*x)),
        toml::Value::Boolean(flag) => Some((*flag).into()),
        toml::Value::String(text) => Some(Value::Text(text.clone())),
        toml::Value::Array(list) => {
            let real = |item: &toml::Value| item.as_float().or(item.as_integer().map(|n| n as f64));
            let integers = list.iter().map(toml::Value::as_integer).collect::<Option<_>>().map(Value::Integers);
            integers.or_else(|| list.iter().map(real).collect::<Option<_>>().map(Value::Reals))
        }
        _ => None,
    }
}

/// A syntax error with its line and, for the usual slips, the mend.
fn explain(text: &str, error: &toml::de::Error) -> Error {
    let position = error.span().map_or(0, |span| span.start).min(text.len());
    let number = text.as_bytes()[..position].iter().filter(|&&byte| byte == b'\n').count();
    let line = text.lines().nth(number).unwrap_or_default().trim();
    let value = line.split('#').next().and_then(|code| code.split_once('=')).map_or("", |(_, value)| value.trim());
    let padded = format!(" {value} ");
    let has = |test: fn(u8, u8, u8) -> bool| padded.as_bytes().windows(3).any(|w| test(w[0], w[1], w[2]));
    let mend = if line.split('#').next().is_some_and(|code| code.contains('\u{a0}')) {
        "; replace the no-break space by a plain one"
    } else if has(|a, b, c| {
        (a.is_ascii_digit() || a == b'.') && matches!(b, b'd' | b'D') && b"+-0123456789".contains(&c)
    }) {
        "; write the exponent with e and digits on both sides of the point, as in 1.0e0"
    } else if has(|a, b, c| b == b'.' && a.is_ascii_digit() != c.is_ascii_digit()) {
        "; write digits on both sides of the point, as in 0.5 or 1.0"
    } else if !value.starts_with(['[', '{']) && has(|a, b, c| a.is_ascii_digit() && b == b',' && c.is_ascii_digit()) {
        "; write a decimal point, as in 1.4, or put a list in brackets"
    } else if value.trim_start_matches('+').to_lowercase().starts_with("inf") {
        "; write infinity as inf"
    } else if value.starts_with(|first: char| first.is_alphabetic() || "“”‘’„".contains(first)) {
        "; put text in straight double quotes"
    } else {
        ""
    };
    Error::argument(format!("line {} is not valid TOML ({}): {line:.200}{mend}", number + 1, error.message().trim()))
}
