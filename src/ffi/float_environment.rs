//! Shields the library from the host's floating-point modes, and the host from its flags.
//!
//! Vector code computes on lanes that it later discards, so it raises flags and would trip a host's
//! traps. Worker threads are started under this shield and inherit its modes.

use std::cell::Cell;

thread_local! {
    /// The environment of the host, during a call.
    static HOST: Cell<registers::State> = const { Cell::new(registers::DEFAULT) };
}

/// Runs `work` with default rounding, no traps and gradual underflow, then restores modes and flags.
/// `work` must not unwind.
pub fn shielded(work: &mut dyn FnMut()) {
    let outer = HOST.replace(registers::read());
    registers::write(registers::DEFAULT);
    call(work);
    registers::write(HOST.replace(outer));
}

/// Inside [`shielded`], runs a host's `callback` in the host's environment, and keeps what it does to that.
pub fn as_host(callback: &mut dyn FnMut()) {
    registers::write(HOST.get());
    call(callback);
    HOST.set(registers::read());
    registers::write(registers::DEFAULT);
}

/// The compiler assumes the default modes, so no arithmetic may be moved across a switch.
#[inline(never)]
fn call(work: &mut dyn FnMut()) {
    std::hint::black_box(work)();
}

#[cfg(target_arch = "x86_64")]
mod registers {
    use std::arch::asm;

    pub(super) type State = u32;
    /// MXCSR. Rust code does not use the x87 unit here.
    pub(super) const DEFAULT: State = 0x1f80;

    pub fn read() -> u32 {
        let mut state = 0;
        // SAFETY: stores four bytes to a live `u32`.
        unsafe { asm!("stmxcsr [{}]", in(reg) &mut state, options(nostack)) };
        state
    }

    pub fn write(state: u32) {
        // SAFETY: the value is the default, or one read from the register, so no reserved bit is
        // set. `shielded` does no arithmetic while the host's modes are in force.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &state, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod registers {
    use std::arch::asm;

    pub(super) type State = [u64; 2];
    /// FPCR and FPSR.
    pub(super) const DEFAULT: State = [0; 2];

    pub fn read() -> [u64; 2] {
        let (control, status);
        // SAFETY: reads two registers that user code may read.
        unsafe { asm!("mrs {}, fpcr", "mrs {}, fpsr", out(reg) control, out(reg) status, options(nostack)) };
        [control, status]
    }

    pub fn write([control, status]: [u64; 2]) {
        // SAFETY: the values are the defaults, or ones read from the registers. `shielded` does no
        // arithmetic while the host's modes are in force.
        unsafe { asm!("msr fpcr, {}", "msr fpsr, {}", in(reg) control, in(reg) status, options(nostack)) };
    }
}

/// Elsewhere the host must call with the default modes.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod registers {
    pub(super) type State = u32;
    pub(super) const DEFAULT: State = 0;

    pub fn read() -> u32 {
        DEFAULT
    }

    pub fn write(_: u32) {}
}
