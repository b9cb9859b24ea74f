//! The calls that build a configuration.

use super::arguments::{self, Output, text, values};
use super::guard::guard;
use super::handles::CONFIGS;
use super::rsimex_config;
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

/// Sets a key that takes a count or a number, such as "scheme.order".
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

/// Frees a configuration. Solvers made from it live on. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn rsimex_config_destroy(config: *mut rsimex_config) {
    guard(|| CONFIGS.remove(config));
}
