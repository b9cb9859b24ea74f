//! A spatial vector whose components are packs.

use super::{Mask, Pack, Simd};
use std::ops::{Add, Index, IndexMut, Mul, Sub};

#[derive(Clone, Copy, Debug)]
pub struct Vector<S: Simd, const D: usize>(pub [Pack<S>; D]);

impl<S: Simd, const D: usize> Vector<S, D> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self([Pack::splat(simd, 0.0); D])
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> Pack<S> {
        let mut sum = self[0] * other[0];
        for axis in 1..D {
            sum += self[axis] * other[axis];
        }
        sum
    }

    #[inline(always)]
    pub fn squared(self) -> Pack<S> {
        self.dot(self)
    }

    /// The image in a mirror normal to `axis`.
    #[inline(always)]
    pub fn mirrored(self, axis: usize) -> Self {
        self.with(axis, -self.along(axis))
    }

    /// One component. Unlike an index, an `axis` that varies at run time leaves the vector in registers.
    #[inline(always)]
    pub fn along(self, axis: usize) -> Pack<S> {
        let mut component = self[0];
        for other in 1..D {
            component = if other == axis { self[other] } else { component };
        }
        component
    }

    /// The same with another component along `axis`.
    #[inline(always)]
    pub fn with(mut self, axis: usize, component: Pack<S>) -> Self {
        for other in 0..D {
            self[other] = if other == axis { component } else { self[other] };
        }
        self
    }

    /// This vector where `keep` holds, and `other` elsewhere.
    #[inline(always)]
    pub fn or(mut self, keep: Mask<S>, other: Self) -> Self {
        for axis in 0..D {
            self[axis] = keep.select(self[axis], other[axis]);
        }
        self
    }
}

impl<S: Simd, const D: usize> Index<usize> for Vector<S, D> {
    type Output = Pack<S>;
    #[inline(always)]
    fn index(&self, axis: usize) -> &Pack<S> {
        &self.0[axis]
    }
}

impl<S: Simd, const D: usize> IndexMut<usize> for Vector<S, D> {
    #[inline(always)]
    fn index_mut(&mut self, axis: usize) -> &mut Pack<S> {
        &mut self.0[axis]
    }
}

macro_rules! componentwise {
    ($($trait:ident $method:ident),*) => {$(
        impl<S: Simd, const D: usize> $trait for Vector<S, D> {
            type Output = Self;
            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for axis in 0..D {
                    self[axis] = self[axis].$method(other[axis]);
                }
                self
            }
        }
    )*};
}
componentwise!(Add add, Sub sub);

impl<S: Simd, const D: usize, R: Copy> Mul<R> for Vector<S, D>
where
    Pack<S>: Mul<R, Output = Pack<S>>,
{
    type Output = Self;
    #[inline(always)]
    fn mul(mut self, factor: R) -> Self {
        for axis in 0..D {
            self[axis] = self[axis] * factor;
        }
        self
    }
}
