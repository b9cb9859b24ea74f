//! Records: named packs that load and store themselves as neighbouring components.

use super::{At, Read, Write};
use crate::simd::{Pack, Simd, Vector};

pub trait Record<S: Simd>: Copy {
    const COMPONENTS: usize = size_of::<Self>() / size_of::<Pack<S>>();

    fn load(from: &impl Read, first: usize, at: At<S>) -> Self;
    fn store(self, to: &mut impl Write, first: usize, at: At<S>);

    /// Loads from component `next` on, and moves that past the record.
    #[inline(always)]
    fn load_next(from: &impl Read, next: &mut usize, at: At<S>) -> Self {
        *next += Self::COMPONENTS;
        Self::load(from, *next - Self::COMPONENTS, at)
    }

    #[inline(always)]
    fn store_next(self, to: &mut impl Write, next: &mut usize, at: At<S>) {
        self.store(to, *next, at);
        *next += Self::COMPONENTS;
    }
}

/// Makes a struct of records a [`Record`]. Its fields are stored in the order given here.
macro_rules! record {
    ($name:ident $(<$dims:ident>)? { $($field:ident),+ }) => {
        impl<S: $crate::simd::Simd $(, const $dims: usize)?> $crate::grid::Record<S> for $name<S $(, $dims)?> {
            #[inline(always)]
            fn load(from: &impl $crate::grid::Read, mut next: usize, at: $crate::grid::At<S>) -> Self {
                Self { $($field: $crate::grid::Record::load_next(from, &mut next, at)),+ }
            }

            #[inline(always)]
            fn store(self, to: &mut impl $crate::grid::Write, mut next: usize, at: $crate::grid::At<S>) {
                $($crate::grid::Record::store_next(self.$field, to, &mut next, at);)+
            }
        }
    };
}
pub(crate) use record;

impl<S: Simd> Record<S> for Pack<S> {
    #[inline(always)]
    fn load(from: &impl Read, first: usize, at: At<S>) -> Self {
        from.get(first, at)
    }

    #[inline(always)]
    fn store(self, to: &mut impl Write, first: usize, at: At<S>) {
        to.set(first, at, self);
    }
}

impl<S: Simd, const N: usize> Record<S> for [Pack<S>; N] {
    #[inline(always)]
    fn load(from: &impl Read, first: usize, at: At<S>) -> Self {
        from.get_all(first, at)
    }

    #[inline(always)]
    fn store(self, to: &mut impl Write, first: usize, at: At<S>) {
        to.set_all(first, at, self);
    }
}

impl<S: Simd, const D: usize> Record<S> for Vector<S, D> {
    #[inline(always)]
    fn load(from: &impl Read, first: usize, at: At<S>) -> Self {
        from.vector(first, at)
    }

    #[inline(always)]
    fn store(self, to: &mut impl Write, first: usize, at: At<S>) {
        to.set_all(first, at, self.0);
    }
}
