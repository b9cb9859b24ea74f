//! The host's pointers as checked Rust values.

use super::{rsimex_input, rsimex_layout};
use crate::{Error, Input, Layout};
use std::ffi::{CStr, c_char};
use std::path::Path;

/// More fields than this cannot belong together, whatever later releases add.
const MAX_INPUTS: i64 = 1000;

fn check<T>(name: &str, pointer: *const T) -> Result<(), Error> {
    match pointer {
        _ if pointer.is_null() => Err(Error::argument(format!("{name} is NULL"))),
        _ if !pointer.is_aligned() => {
            Err(Error::argument(format!("{name} is not aligned to {} bytes", align_of::<T>())))
        }
        _ => Ok(()),
    }
}

fn checked_length<T>(name: &str, pointer: *const T, length: i64) -> Result<usize, Error> {
    check(name, pointer)?;
    let fits = usize::try_from(length).ok().filter(|&length| length <= isize::MAX as usize / size_of::<T>());
    fits.ok_or_else(|| Error::argument(format!("the length of {name} is {length}, which no buffer can have")))
}

/// # Safety
/// `pointer` is null, or points to a NUL-terminated string that outlives `'a`.
pub unsafe fn bytes<'a>(name: &str, pointer: *const c_char) -> Result<&'a [u8], Error> {
    check(name, pointer)?;
    // SAFETY: it is not null, and the caller vouches for the rest.
    Ok(unsafe { CStr::from_ptr(pointer) }.to_bytes())
}

/// # Safety
/// As for [`bytes`].
pub unsafe fn text<'a>(name: &str, pointer: *const c_char) -> Result<&'a str, Error> {
    // SAFETY: the contract is the same.
    let bytes = unsafe { bytes(name, pointer) }?;
    str::from_utf8(bytes).map_err(|_| Error::argument(format!("{name} is not UTF-8: \"{}\"", bytes.escape_ascii())))
}

/// # Safety
/// As for [`bytes`].
pub unsafe fn path<'a>(pointer: *const c_char) -> Result<&'a Path, Error> {
    // SAFETY: the contract is the same.
    #[cfg(unix)]
    let path: &std::ffi::OsStr = std::os::unix::ffi::OsStrExt::from_bytes(unsafe { bytes("path", pointer) }?);
    // SAFETY: the contract is the same.
    #[cfg(not(unix))]
    let path = unsafe { text("path", pointer) }?;
    Ok(Path::new(path))
}

/// # Safety
/// `pointer` is null, or points to `length` values that do not change during `'a`.
pub unsafe fn values<'a, T>(name: &str, pointer: *const T, length: i64) -> Result<&'a [T], Error> {
    if length == 0 {
        return Ok(&[]);
    }
    let length = checked_length(name, pointer, length)?;
    // SAFETY: it is aligned, not null and not too long, and the caller vouches for the rest.
    Ok(unsafe { std::slice::from_raw_parts(pointer, length) })
}

/// # Safety
/// `pointer` is null, or points to `length` values that nothing else uses during `'a`.
pub unsafe fn buffer<'a, T>(name: &str, pointer: *mut T, length: i64) -> Result<&'a mut [T], Error> {
    if length == 0 {
        return Ok(&mut []);
    }
    let length = checked_length(name, pointer, length)?;
    // SAFETY: it is aligned, not null and not too long, and the caller vouches for the rest.
    Ok(unsafe { std::slice::from_raw_parts_mut(pointer, length) })
}

/// # Safety
/// `pointer` is null, or points to a layout.
pub unsafe fn layout(pointer: *const rsimex_layout) -> Option<Layout> {
    // SAFETY: it is read only if it is not null, and the caller vouches for the rest.
    let rsimex_layout { offset, stride } = (!pointer.is_null()).then(|| unsafe { pointer.read_unaligned() })?;
    Some(Layout { offset, stride })
}

/// # Safety
/// As for [`values`], and likewise for the pointers inside each field.
pub unsafe fn inputs<'a>(fields: *const rsimex_input, count: i64) -> Result<Vec<Input<'a>>, Error> {
    if !(0..=MAX_INPUTS).contains(&count) {
        return Err(Error::argument(format!("count is {count}, which is no number of fields")));
    }
    let mut inputs = Vec::new();
    // SAFETY: the contract.
    unsafe {
        for (index, field) in values("fields", fields, count)?.iter().enumerate() {
            let name = text("name", field.name).map_err(|error| error.within(format_args!("fields[{index}]")))?;
            let data = values("data", field.data, field.length).map_err(|error| error.within(name))?;
            inputs.push(
                layout(field.layout).map_or(Input::new(name, data), |layout| Input::with_layout(name, data, layout)),
            );
        }
    }
    Ok(inputs)
}

/// A place for a result, checked before the work and written only after it.
pub struct Output<T>(*mut T);

impl<T> Output<T> {
    /// # Safety
    /// `pointer` is null, or can be written for as long as the result lives.
    pub unsafe fn new(name: &str, pointer: *mut T) -> Result<Self, Error> {
        check(name, pointer).map(|()| Self(pointer))
    }

    /// For a result that the host may decline with a null pointer.
    ///
    /// # Safety
    /// As for [`Self::new`].
    pub unsafe fn optional(pointer: *mut T) -> Self {
        Self(pointer)
    }

    pub fn write(self, value: T) {
        if !self.0.is_null() {
            // SAFETY: the constructor's caller vouched for it.
            unsafe { self.0.write_unaligned(value) }
        }
    }
}
