//! The calls that build a configuration.

use super::arguments::{self, Output, text, values};
use super::guard::guard;
use super::handles::CONFIGS;
use super::rsimex_config;
use crate::config::tables;
use crate::{Config, Error, Value};
use std::ffi::c_char;

/// Makes a configuration with no key set. out: the new handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_config_create(out: *mut *mut rsimex_config) -> i32 {
    guard(|| {
        // SAFETY: the header's conventions.
        let out = unsafe { Output::new("out", out) }?;
        CONFIGS.insert(Config::new()).map(|handle| out.write(handle))
    })
}

/// Reads a configuration from TOML text. out: the new handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_config_parse(toml: *const c_char, out: *mut *mut rsimex_config) -> i32 {
    guard(|| {
        // SAFETY: the header's conventions.
        let (toml, out) = unsafe { (arguments::bytes("toml", toml)?, Output::new("out", out)?) };
        Config::parse_bytes(toml).and_then(|config| CONFIGS.insert(config)).map(|handle| out.write(handle))
    })
}

/// Reads a configuration from a TOML file. out: the new handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_config_load(path: *const c_char, out: *mut *mut rsimex_config) -> i32 {
    guard(|| {
        // SAFETY: the header's conventions.
        let (path, out) = unsafe { (arguments::path(path)?, Output::new("out", out)?) };
        Config::load(path).and_then(|config| CONFIGS.insert(config)).map(|handle| out.write(handle))
    })
}

/// # Safety
/// `key` is null or a NUL-terminated string.
unsafe fn set(config: *mut rsimex_config, key: *const c_char, value: impl Into<Value>) -> Result<(), Error> {
    // SAFETY: the caller's promise.
    let key = unsafe { text("key", key) }?;
    CONFIGS.change(config, |config| config.set(key, value).map(drop))
}

/// Sets a key that takes a count or a number, such as "scheme.order". One that is on or off takes 1 or 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_config_set_integer(config: *mut rsimex_config, key: *const c_char, value: i64) -> i32 {
    // SAFETY: the header's conventions.
    guard(|| unsafe { set(config, key, value) })
}

/// Sets a key that takes a number, such as "phase1.gamma".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_config_set_real(config: *mut rsimex_config, key: *const c_char, value: f64) -> i32 {
    // SAFETY: the header's conventions.
    guard(|| unsafe { set(config, key, value) })
}

/// Sets a key that takes a choice, such as "boundary.x_low".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_config_set_string(
    config: *mut rsimex_config,
    key: *const c_char,
    value: *const c_char,
) -> i32 {
    // SAFETY: the header's conventions.
    guard(|| unsafe { set(config, key, text("value", value)?) })
}

/// Sets a key that takes a count or a number per axis, such as "grid.cells".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_config_set_integers(
    config: *mut rsimex_config,
    key: *const c_char,
    list: *const i64,
    count: i64,
) -> i32 {
    // SAFETY: the header's conventions.
    guard(|| unsafe { set(config, key, values("list", list, Config::check_count(text("key", key)?, count)?)?) })
}

/// Sets a key that takes a number per axis, such as "grid.upper", or per face, such as "grid.edges_x".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_config_set_reals(
    config: *mut rsimex_config,
    key: *const c_char,
    list: *const f64,
    count: i64,
) -> i32 {
    // SAFETY: the header's conventions.
    guard(|| unsafe { set(config, key, values("list", list, Config::check_count(text("key", key)?, count)?)?) })
}

/// Gives a phase, which is 1 or 2, the fluid of a table. names: so many columns, among "p", "T", "rho", "h" and "s", which it
/// needs, and "viscosity" and "conductivity". Commas or spaces part them. values: the columns one after another, each with so many
/// entries. They are copied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_config_set_table(
    config: *mut rsimex_config,
    phase: i32,
    names: *const c_char,
    values: *const f64,
    entries: i64,
    columns: i64,
) -> i32 {
    guard(|| {
        // SAFETY: the header's conventions.
        let names: Vec<_> =
            unsafe { text("names", names) }?.split([',', ' ']).filter(|name| !name.is_empty()).collect();
        if columns != names.len() as i64 || entries < 1 {
            let counts = format!("names lists {} columns, and values has {columns} of {entries} entries", names.len());
            return Err(Error::argument(counts));
        }
        tables::check_length(entries as usize).map_err(|error| error.within("the table"))?;
        // SAFETY: the header's conventions.
        let values = unsafe { arguments::values("values", values, entries.saturating_mul(columns)) }?;
        let columns: Vec<_> = names.into_iter().zip(values.chunks(entries as usize)).collect();
        CONFIGS.change(config, |config| config.set_table(phase.max(0) as usize, &columns).map(drop))
    })
}

/// Frees a configuration. Solvers made from it live on. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn rsimex_config_destroy(config: *mut rsimex_config) {
    guard(|| CONFIGS.remove(config));
}
