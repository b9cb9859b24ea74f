//! The natural logarithm of a pack, which also keeps results independent of the host's libm.

use super::{Pack, Simd};
use fearless_simd::SimdFloat;
use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

const MANTISSA_BITS: u32 = 52;
const TWO_TO_52: f64 = (1u64 << MANTISSA_BITS) as f64;

impl<S: Simd> Pack<S> {
    /// Accurate to two units in the last place for positive normal numbers; meaningless for others.
    #[inline(always)]
    pub fn ln(self) -> Self {
        // Split into 2^exponent * m, with m between 1/√2 and √2.
        let low = FRAC_1_SQRT_2.to_bits();
        let shifted = self.0.to_bits() + (1f64.to_bits() - low);
        let m = Self(SimdFloat::from_bits((shifted & ((1 << MANTISSA_BITS) - 1)) + low));
        let biased = Self(SimdFloat::from_bits((shifted >> MANTISSA_BITS) | TWO_TO_52.to_bits()));
        let exponent = biased - (TWO_TO_52 + 1023.0);

        // ln m = 2 atanh s, and |s| < 0.172.
        let s = (m - 1.0) / (m + 1.0);
        let z = s.squared();
        let mut series = s.constant(2.0 / 21.0);
        for odd in [19.0, 17.0, 15.0, 13.0, 11.0, 9.0, 7.0, 5.0, 3.0] {
            series = series * z + 2.0 / odd;
        }
        exponent * LN_2 + (2.0 * s + s * z * series)
    }
}

#[cfg(test)]
mod tests {
    use crate::simd::scalar;

    #[test]
    fn agrees_with_the_standard_library() {
        let mut random = fastrand::Rng::with_seed(1);
        for range in [1e-6, 1.0, 700.0] {
            for _ in 0..20_000 {
                let x = (range * (2.0 * random.f64() - 1.0)).exp();
                let ours = scalar(x).ln().first();
                assert!((ours - x.ln()).abs() <= 2.0 * f64::EPSILON * x.ln().abs(), "ln {x} = {ours}");
            }
        }
    }
}
