//! Vector arithmetic, and the choice of instruction set at run time.
//!
//! Every formula that a kernel calls must be `#[inline(always)]`: only code inlined into the
//! dispatched function is compiled for the wider instruction set. Iterator adaptors may stay calls.

mod logarithm;
mod pack;
mod vector;

pub use fearless_simd::{Fallback, Level, Simd, dispatch};
pub use pack::{Mask, Operand, Pack, Precision};
pub use vector::Vector;

/// A pack in portable arithmetic, for applying the kernels' formulas to a single value.
#[inline]
pub fn scalar(value: f64) -> Pack<Fallback> {
    Pack::splat(Fallback::new(), value)
}

/// The mask that goes with [`scalar`].
#[inline]
pub fn every_lane() -> Mask<Fallback> {
    scalar(1.0).gt(0.0)
}

/// The instruction set of every processor that the library runs on, for kernels whose speed matters little.
#[cfg(target_arch = "x86_64")]
pub fn baseline() -> impl Simd {
    Level::baseline().as_sse2().expect("every x86-64 processor has SSE2")
}

#[cfg(not(target_arch = "x86_64"))]
pub fn baseline() -> impl Simd {
    Fallback::new()
}

/// Hints that the cache line at `address` will be needed soon.
#[inline(always)]
pub fn prefetch(address: usize) {
    // SAFETY: a prefetch never faults and changes nothing, whatever the address.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch(std::ptr::without_provenance(address), std::arch::x86_64::_MM_HINT_T1)
    };
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// The best instruction set that this processor has, short of AVX-512.
pub fn at_most_avx2() -> Level {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = Level::new().as_avx2() {
        return Level::Avx2(avx2);
    }
    Level::baseline()
}

/// Whether this build has kernels that `level` can run.
pub fn has_kernels(level: Level) -> bool {
    #[cfg(all(target_arch = "x86_64", feature = "avx2-only"))]
    if level.as_avx2().is_none() {
        return false;
    }
    let _ = level;
    true
}

/// Evaluates `$body` with `$simd` bound to the token of `$level`.
///
/// On x86-64 this leaves out the SSE4.2 copy that `fearless_simd::dispatch!` would compile.
#[cfg(all(target_arch = "x86_64", not(feature = "avx2-only")))]
#[macro_export]
macro_rules! with_simd {
    ($level:expr, $simd:ident => $body:expr) => {{
        let level: $crate::simd::Level = $level;
        if let Some($simd) = level.as_avx512() {
            $body
        } else if let Some($simd) = level.as_avx2() {
            $body
        } else {
            let $simd = level.as_sse2().expect("every x86-64 processor has SSE2");
            $body
        }
    }};
}

/// Evaluates `$body` with `$simd` bound to the AVX2 token of `$level`.
#[cfg(all(target_arch = "x86_64", feature = "avx2-only"))]
#[macro_export]
macro_rules! with_simd {
    ($level:expr, $simd:ident => $body:expr) => {{
        let $simd = $crate::simd::Level::as_avx2($level).expect("creation refuses a level without kernels");
        $body
    }};
}

/// Evaluates `$body` with `$simd` bound to the token of `$level`.
#[cfg(not(target_arch = "x86_64"))]
#[macro_export]
macro_rules! with_simd {
    ($level:expr, $simd:ident => $body:expr) => {
        $crate::simd::dispatch!($level, $simd => $body)
    };
}
pub use with_simd;
