//! The logarithm and the exponential of a pack, which also keeps results independent of the host's libm.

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

    /// Accurate to twelve digits, which is ample for a correlation. The argument is held within ±700.
    #[inline(always)]
    pub fn exp(self) -> Self {
        // Adding 2^52 rounds to an integer, and leaves it in the lowest bits.
        let (x, bias) = (self.max(-700.0).min(700.0), TWO_TO_52 + 1023.0);
        let biased = x * LN_2.recip() + bias;
        let (rest, mut series) = (x - (biased - bias) * LN_2, x.constant(1.0));
        for order in [10.0, 9.0, 8.0, 7.0, 6.0, 5.0, 4.0, 3.0, 2.0, 1.0f64] {
            series = series * (rest * order.recip()) + 1.0;
        }
        series * Self(SimdFloat::from_bits(biased.0.to_bits() << MANTISSA_BITS))
    }

    /// For a base that is not negative.
    #[inline(always)]
    pub fn powf(self, exponent: f64) -> Self {
        (self.max(f64::MIN_POSITIVE).ln() * exponent).exp()
    }

    /// From 0 at `low` to 1 at `high`, without a kink at either.
    #[inline(always)]
    pub fn smooth_step(self, [low, high]: [f64; 2]) -> Self {
        let x = ((self - low) * (high - low).recip()).max(0.0).min(1.0);
        x * x * (3.0 - 2.0 * x)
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
                assert!((scalar(x.ln()).exp().first() / x - 1.0).abs() < 1e-12, "exp ln {x}");
            }
        }
    }
}
