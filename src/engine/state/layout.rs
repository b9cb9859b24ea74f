//! Where a field keeps each quantity, and under which name.
//!
//! Every field of a state has one such table. Offsets, sizes, the reflection of vectors on walls and the arrays of a
//! checkpoint all follow from it.

use crate::grid::{AXIS_NAMES, Allocator, Field, OutOfMemory, Shape};
use crate::model::Model;

/// Physics whose quantities exist only where it is on.
#[derive(Clone, Copy, PartialEq)]
pub enum Extra {
    Slip,
    /// The two kinds of slip. See [`Model::has_potential`] and [`Model::drifts`].
    Potential,
    Drift,
    Contact,
    /// See [`Model::real`].
    Real,
}

impl Extra {
    /// Those that the conserved variables can have, with their names in a checkpoint.
    pub const ALL: [(Self, &str); 1] = [(Self::Slip, "slip")];
}

/// A set of them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Extras(u32);

impl Extras {
    pub const NONE: Self = Self(0);

    pub fn of(model: &Model) -> Self {
        Self::NONE
            .with(Extra::Slip, model.has_slip())
            .with(Extra::Potential, model.has_potential())
            .with(Extra::Drift, model.drifts())
            .with(Extra::Contact, model.mixing.packing.is_some())
            .with(Extra::Real, model.is_real())
    }

    /// These, and that one too if it `is_on`.
    pub const fn with(self, extra: Extra, is_on: bool) -> Self {
        Self(self.0 | (is_on as u32) << extra as u32)
    }

    pub const fn has(self, extra: Extra) -> bool {
        self.include(Self::NONE.with(extra, true))
    }

    const fn include(self, others: Self) -> bool {
        self.0 & others.0 == others.0
    }
}

/// One quantity.
#[derive(Clone, Copy)]
pub struct Part {
    name: &'static str,
    is_vector: bool,
    needs: Extras,
}

pub const fn scalar(name: &'static str) -> Part {
    Part { name, is_vector: false, needs: Extras::NONE }
}

pub const fn vector(name: &'static str) -> Part {
    Part { is_vector: true, ..scalar(name) }
}

impl Part {
    pub const fn only_with(self, extra: Extra) -> Self {
        Self { needs: self.needs.with(extra, true), ..self }
    }

    fn components(self, dims: usize) -> usize {
        if self.is_vector { dims } else { 1 }
    }
}

/// An offset that is known before the grid is.
#[derive(Clone, Copy)]
pub struct Place {
    scalars: usize,
    vectors: usize,
}

impl Place {
    #[inline(always)]
    pub const fn at(self, dims: usize) -> usize {
        self.scalars + self.vectors * dims
    }

    /// Of a part that no vector precedes.
    pub const fn fixed(self) -> usize {
        assert!(self.vectors == 0);
        self.scalars
    }
}

/// The parts of a field, in order. Those that are off leave no gap.
pub struct Layout(pub &'static [Part]);

impl Layout {
    /// Where a part starts, for kernels. It must not depend on which extras are on.
    pub const fn place(&self, name: &str) -> Place {
        let (mut place, mut n, mut assumed) = (Place { scalars: 0, vectors: 0 }, 0, 0);
        while !is_same(self.0[n].name.as_bytes(), name.as_bytes()) {
            *(if self.0[n].is_vector { &mut place.vectors } else { &mut place.scalars }) += 1;
            (assumed, n) = (assumed | self.0[n].needs.0, n + 1);
        }
        assert!(self.0[n].needs.include(Extras(assumed)), "another extra precedes it, so look it up in `components`");
        place
    }

    /// The parts that are on, each with its first component.
    fn parts(&self, dims: usize, extras: Extras) -> impl Iterator<Item = (usize, Part)> + use<> {
        let present = self.0.iter().filter(move |part| extras.include(part.needs));
        present.scan(0, move |next, &part| Some((std::mem::replace(next, *next + part.components(dims)), part)))
    }

    pub fn count(&self, dims: usize, extras: Extras) -> usize {
        self.parts(dims, extras).map(|(_, part)| part.components(dims)).sum()
    }

    pub fn allocate(&self, allocator: &mut Allocator, shape: Shape, extras: Extras) -> Result<Field, OutOfMemory> {
        Field::new(allocator, shape, self.count(shape.dims, extras))
    }

    /// The name of each component in turn, with its axis if it belongs to a vector.
    pub fn components(&self, dims: usize, extras: Extras) -> impl Iterator<Item = (String, Option<usize>)> + use<> {
        self.parts(dims, extras).flat_map(move |(_, part)| {
            (0..part.components(dims)).map(move |axis| match part.is_vector {
                true => (format!("{}_{}", part.name, AXIS_NAMES[axis]), Some(axis)),
                false => (part.name.into(), None),
            })
        })
    }

    /// Hands `fill` the first components of the vectors, which a wall reflects.
    pub fn with_vectors(&self, dims: usize, extras: Extras, fill: impl FnOnce(&[usize])) {
        let (mut firsts, vectors) = ([0; 8], self.parts(dims, extras).filter(|(_, part)| part.is_vector));
        let count = firsts.iter_mut().zip(vectors).map(|(slot, (first, _))| *slot = first).count();
        fill(&firsts[..count]);
    }
}

const fn is_same(one: &[u8], other: &[u8]) -> bool {
    match (one, other) {
        ([first, rest @ ..], [its_first, its_rest @ ..]) => *first == *its_first && is_same(rest, its_rest),
        _ => one.is_empty() && other.is_empty(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LAYOUT: Layout = Layout(&[scalar("a"), vector("v"), vector("w").only_with(Extra::Slip), scalar("z")]);

    #[test]
    fn an_extra_that_is_off_leaves_no_gap() {
        let names = |extras| LAYOUT.components(2, extras).map(|(name, _)| name).collect::<Vec<_>>();
        let slip = Extras::NONE.with(Extra::Slip, true);
        assert_eq!(names(Extras::NONE), ["a", "v_x", "v_y", "z"]);
        assert_eq!(names(slip), ["a", "v_x", "v_y", "w_x", "w_y", "z"]);
        assert_eq!([LAYOUT.place("w").at(3), LAYOUT.count(3, slip)], [4, 8]);
        LAYOUT.with_vectors(2, slip, |firsts| assert_eq!(firsts, [1, 3]));
    }

    #[test]
    #[should_panic(expected = "another extra precedes it")]
    fn a_part_that_moves_has_no_fixed_place() {
        LAYOUT.place("z");
    }
}
