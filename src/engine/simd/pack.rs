//! One register of neighbouring cells, with the operators of a number.
//!
//! Each is one instruction behind several layers of calls. With `#[inline]` the compiler folds those layers
//! once, where `#[inline(always)]` would copy them into every kernel first.

use fearless_simd::{Select, Simd, SimdBase, SimdFloat, SimdFloatElement, SimdMask};
use std::ops::{Add, AddAssign, BitAnd, BitOr, Div, Mul, Neg, Not, Sub, SubAssign};

/// A floating-point type that fields store and kernels compute in.
pub trait Precision: SimdFloatElement + bytemuck::Pod + Send + Sync + Neg<Output = Self> {
    /// The widest register of `S`.
    type Register<S: Simd>: SimdFloat<S, Element = Self>;
    fn from_f64(value: f64) -> Self;
    fn from_count(count: isize) -> Self;
    fn to_f64(self) -> f64;
}

macro_rules! precision {
    ($float:ty, $register:ident) => {
        impl Precision for $float {
            type Register<S: Simd> = S::$register;
            #[inline]
            fn from_f64(value: f64) -> Self {
                value as _
            }
            #[inline]
            fn from_count(count: isize) -> Self {
                count as _
            }
            #[inline]
            fn to_f64(self) -> f64 {
                self.into()
            }
        }
    };
}
precision!(f64, f64s);
precision!(f32, f32s);

/// One value for each of [`Pack::LANES`] cells along x.
#[derive(Clone, Copy, Debug)]
pub struct Pack<S: Simd, T: Precision = f64>(pub(super) T::Register<S>);

/// One truth value for each lane of a [`Pack`].
#[derive(Clone, Copy)]
pub struct Mask<S: Simd, T: Precision = f64>(<T::Register<S> as SimdBase<S>>::Mask);

/// A pack, or a number that stands for all lanes.
pub trait Operand<S: Simd, T: Precision>: Copy {
    fn spread(self, simd: S) -> Pack<S, T>;
}

impl<S: Simd, T: Precision> Operand<S, T> for Pack<S, T> {
    #[inline]
    fn spread(self, _: S) -> Self {
        self
    }
}

impl<S: Simd, T: Precision> Operand<S, T> for T {
    #[inline]
    fn spread(self, simd: S) -> Pack<S, T> {
        Pack::splat(simd, self)
    }
}

macro_rules! lanewise {
    ($($name:ident = $inner:ident -> $result:ident),*) => {$(
        #[inline]
        pub fn $name(self, other: impl Operand<S, T>) -> $result<S, T> {
            $result(self.0.$inner(other.spread(self.simd()).0))
        }
    )*};
}

impl<S: Simd, T: Precision> Pack<S, T> {
    pub const LANES: usize = <T::Register<S> as SimdBase<S>>::LEN;

    lanewise!(min = min -> Pack, max = max -> Pack, gt = simd_gt -> Mask, lt = simd_lt -> Mask);

    #[inline]
    pub fn splat(simd: S, value: T) -> Self {
        Self(SimdBase::splat(simd, value))
    }

    #[inline(always)]
    pub fn lane_numbers(simd: S) -> Self {
        const NUMBERS: [f32; 16] = [0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.];
        Self::read(simd, &NUMBERS[..Self::LANES])
    }

    /// Reads exactly [`Self::LANES`] values, of either precision.
    #[inline(always)]
    pub fn read<U: Precision>(simd: S, values: &[U]) -> Self {
        if const { size_of::<U>() == size_of::<T>() } {
            return Self(SimdBase::from_slice(simd, bytemuck::cast_slice(values)));
        }
        let mut pack = Self::splat(simd, T::default());
        for lane in 0..Self::LANES {
            pack.0.as_mut_slice()[lane] = T::from_f64(values[lane].to_f64());
        }
        pack
    }

    /// Writes exactly [`Self::LANES`] values, of either precision.
    #[inline(always)]
    pub fn write<U: Precision>(self, values: &mut [U]) {
        if const { size_of::<U>() == size_of::<T>() } {
            return self.0.store_slice(bytemuck::cast_slice_mut(values));
        }
        for lane in 0..Self::LANES {
            values[lane] = U::from_f64(self.lanes()[lane].to_f64());
        }
    }

    #[inline]
    pub fn lanes(&self) -> &[T] {
        self.0.as_slice()
    }

    #[inline]
    pub fn first(self) -> T {
        self.lanes()[0]
    }

    #[inline]
    pub fn simd(self) -> S {
        fearless_simd::ExtractToken::token(&self.0)
    }

    /// `value` in every lane, on this pack's instruction set.
    #[inline]
    pub fn constant(self, value: T) -> Self {
        Self::splat(self.simd(), value)
    }

    #[inline]
    pub fn abs(self) -> Self {
        Self(self.0.abs())
    }

    #[inline]
    pub fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }

    #[inline]
    pub fn squared(self) -> Self {
        self * self
    }

    /// This value where `keep` holds, and zero elsewhere, even where it is NaN.
    #[inline(always)]
    pub fn only(self, keep: Mask<S, T>) -> Self {
        keep.select(self, self.constant(T::default()))
    }

    /// The even and the odd lanes of `self` followed by `next`.
    #[inline]
    pub fn deinterleave(self, next: Self) -> (Self, Self) {
        let (even, odd) = self.0.deinterleave(next.0);
        (Self(even), Self(odd))
    }

    /// The lanes of the lower halves of `self` and `other`, in turn.
    #[inline]
    pub fn interleave(self, other: Self) -> Self {
        Self(self.0.zip_low(other.0))
    }

    #[inline]
    pub fn sum(self) -> T {
        self.0.reduce_sum()
    }

    #[inline]
    pub fn peak(self) -> T {
        self.0.reduce_max()
    }
}

impl<S: Simd, T: Precision> Mask<S, T> {
    /// True in the first `count` lanes.
    #[inline(always)]
    pub fn first(simd: S, count: isize) -> Self {
        Pack::<S, T>::lane_numbers(simd).lt(T::from_count(count))
    }

    #[inline]
    pub fn select(self, if_true: Pack<S, T>, if_false: Pack<S, T>) -> Pack<S, T> {
        Pack(self.0.select(if_true.0, if_false.0))
    }

    #[inline]
    pub fn in_first_lane(self) -> bool {
        (self & Self::first(fearless_simd::ExtractToken::token(&self.0), 1)).any()
    }

    #[inline]
    pub fn any(self) -> bool {
        self.0.any_true()
    }
}

macro_rules! arithmetic {
    ($($trait:ident $method:ident),*) => {$(
        impl<S: Simd, T: Precision, R: Operand<S, T>> $trait<R> for Pack<S, T> {
            type Output = Self;
            #[inline]
            fn $method(self, other: R) -> Self {
                Self($trait::<T::Register<S>>::$method(self.0, other.spread(self.simd()).0))
            }
        }

        impl<S: Simd> $trait<Pack<S>> for f64 {
            type Output = Pack<S>;
            #[inline(always)]
            fn $method(self, other: Pack<S>) -> Pack<S> {
                other.constant(self).$method(other)
            }
        }
    )*};
}
arithmetic!(Add add, Sub sub, Mul mul, Div div);

impl<S: Simd, T: Precision> AddAssign for Pack<S, T> {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<S: Simd, T: Precision> SubAssign for Pack<S, T> {
    #[inline]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl<S: Simd, T: Precision> Neg for Pack<S, T> {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

macro_rules! logic {
    ($($trait:ident $method:ident),*) => {$(
        impl<S: Simd, T: Precision> $trait for Mask<S, T> {
            type Output = Self;
            #[inline]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
    )*};
}
logic!(BitAnd bitand, BitOr bitor);

impl<S: Simd, T: Precision> Not for Mask<S, T> {
    type Output = Self;
    #[inline]
    fn not(self) -> Self {
        Self(!self.0)
    }
}
