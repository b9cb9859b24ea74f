//! What wraps every export: no panic escapes, nothing is printed, and errors become codes.

use super::float_environment::shielded;
use super::*;
use crate::grid::THREAD_NAME;
use crate::{Error, ErrorKind};
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Once, OnceLock};

const MESSAGE_BYTES: usize = 2048;

thread_local! {
    // Neither has a destructor, which would run after the host has unloaded the library.
    static MESSAGE: Cell<[u8; MESSAGE_BYTES]> = const { Cell::new([0; MESSAGE_BYTES]) };
    static IN_CALL: Cell<bool> = const { Cell::new(false) };
}

pub fn last_error() -> *const c_char {
    MESSAGE.with(Cell::as_ptr).cast()
}

/// Runs the body of an export and returns its code.
pub fn guard(body: impl FnOnce() -> Result<(), Error>) -> i32 {
    let (mut body, mut code) = (Some(body), RSIMEX_OK);
    shielded(&mut || {
        silence_own_panics();
        let nested = IN_CALL.replace(true);
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| body.take().map_or(Ok(()), |body| body())));
        IN_CALL.set(nested);
        let outcome = outcome.unwrap_or_else(|panic| {
            let cause = panic.downcast_ref::<&str>().copied().or(panic.downcast_ref::<String>().map(String::as_str));
            Err(Error::new(ErrorKind::Internal, format!("internal error: {}", cause.unwrap_or("unknown cause"))))
        });
        if let Err(error) = outcome {
            code = report(&error);
        }
    });
    code
}

/// The shared library has its own copy of Rust's runtime, so this hook is not the host's. Where the
/// crate is linked into a Rust program, panics outside the library still reach the earlier hook.
fn silence_own_panics() {
    static INSTALL: Once = Once::new();
    if std::thread::panicking() {
        return;
    }
    INSTALL.call_once(|| {
        type Hook = Box<dyn Fn(&panic::PanicHookInfo) + Send + Sync>;
        static EARLIER: OnceLock<Hook> = OnceLock::new();
        EARLIER.get_or_init(panic::take_hook);
        // A closure that captures nothing takes no memory, so unloading the library leaks none.
        panic::set_hook(Box::new(|info| {
            if !IN_CALL.get() && std::thread::current().name() != Some(THREAD_NAME) {
                EARLIER.get().inspect(|earlier| earlier(info));
            }
        }));
    });
}

fn report(error: &Error) -> i32 {
    let mut text = error.to_string().replace('\0', "\\0");
    if text.len() >= MESSAGE_BYTES {
        // What is long is a name or a path, and the cause stands before or after it.
        let boundary = |from: usize| (from..).find(|&index| text.is_char_boundary(index)).unwrap_or(from);
        text.replace_range(boundary(MESSAGE_BYTES / 4)..boundary(text.len() - MESSAGE_BYTES / 2), "...");
    }
    let mut message = [0; MESSAGE_BYTES];
    message[..text.len()].copy_from_slice(text.as_bytes());
    MESSAGE.set(message);
    match error.kind() {
        ErrorKind::Argument => RSIMEX_ERROR_ARGUMENT,
        ErrorKind::Inadmissible => RSIMEX_ERROR_INADMISSIBLE,
        ErrorKind::Numerical => RSIMEX_ERROR_NUMERICAL,
        ErrorKind::Io => RSIMEX_ERROR_IO,
        ErrorKind::Checkpoint => RSIMEX_ERROR_CHECKPOINT,
        ErrorKind::Memory => RSIMEX_ERROR_MEMORY,
        ErrorKind::Internal => RSIMEX_ERROR_INTERNAL,
        ErrorKind::NoState => RSIMEX_ERROR_NO_STATE,
        ErrorKind::Busy => RSIMEX_ERROR_BUSY,
        ErrorKind::Cancelled => RSIMEX_ERROR_CANCELLED,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn message() -> String {
        MESSAGE.with(|message| std::ffi::CStr::from_bytes_until_nul(&message.get()).unwrap().to_str().unwrap().into())
    }

    #[test]
    fn a_panic_becomes_an_internal_error() {
        assert_eq!(guard(|| panic!("index {} is wrong", 7)), RSIMEX_ERROR_INTERNAL);
        assert_eq!(message(), "internal error: index 7 is wrong");
    }

    #[test]
    fn a_long_message_keeps_both_ends() {
        assert_eq!(guard(|| Err(Error::argument(format!("start {} end", "é".repeat(5000))))), RSIMEX_ERROR_ARGUMENT);
        assert!(message().starts_with("start é") && message().ends_with("é end"));
    }

    #[test]
    fn only_headers_of_this_or_an_earlier_minor_version_fit() {
        assert_eq!(rsimex_check_version(RSIMEX_VERSION_MAJOR, RSIMEX_VERSION_MINOR - 1), RSIMEX_OK);
        assert_eq!(rsimex_check_version(RSIMEX_VERSION_MAJOR, RSIMEX_VERSION_MINOR + 1), RSIMEX_ERROR_ARGUMENT);
        assert_eq!(rsimex_check_version(RSIMEX_VERSION_MAJOR + 1, 0), RSIMEX_ERROR_ARGUMENT);
    }

    #[test]
    fn the_header_version_is_the_crate_version() {
        assert_eq!(
            format!("{RSIMEX_VERSION_MAJOR}.{RSIMEX_VERSION_MINOR}.{RSIMEX_VERSION_PATCH}"),
            env!("CARGO_PKG_VERSION")
        );
    }
}
