//! Local remedies for cells that a step has left inadmissible.
//!
//! Each failure of a cell or of a neighbour moves the cell one rung down. All rungs conserve mass,
//! momentum and energy, and last for one step.

use super::forcing::Solid;
use super::reconstruction::primitive;
use super::{Setup, conserved};
use crate::grid::{At, Field, Read, Sweeper, Tally, View};
use crate::model::Conserved;
use crate::simd::{Mask, Simd};

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Rung {
    /// No slopes, and the state at the start of the step is what the cell sends out.
    FirstOrder = 1,
    /// Friction is instantaneous.
    Locked = 2,
    /// The cell first trades a fixed share of its content with its neighbours. That also helps
    /// where a cell cools at a finite rate, so that no step would be short enough.
    Mixed = 3,
}

/// The rung of each cell, if any cell has fallen.
#[derive(Clone, Copy)]
pub struct Fallen<'a>(pub Option<View<'a>>);

impl Fallen<'_> {
    #[inline(always)]
    pub fn reaches<S: Simd>(&self, rung: Rung, at: At<S>) -> Mask<S> {
        match self.0 {
            Some(rungs) => !rungs.get(0, at).lt(f64::from(rung as u8)),
            None => Mask::first(at.simd, 0),
        }
    }

    /// The faces with a cell on either side that reaches `rung`.
    #[inline(always)]
    pub fn borders<S: Simd>(&self, rung: Rung, face: At<S>, axis: usize) -> Mask<S> {
        self.reaches(rung, face) | self.reaches(rung, face.shift(axis, -1))
    }
}

/// Moves the inadmissible cells of `primitives`, and their neighbours, one rung down. Returns how
/// many cells have fallen so far, and whether any is to be mixed.
pub fn mark<S: Simd>(sweeper: Sweeper<S>, setup: &Setup, primitives: &Field, rungs: &mut Field) -> (u64, bool) {
    let cells = primitives.view();
    let tally = sweeper.reduce(
        setup.grid.shape.interior(),
        rungs.rows(),
        #[inline(always)]
        move |at: At<S>, rungs| {
            let mut coldest = cells.get(primitive::T, at);
            for axis in 0..setup.grid.shape.dims {
                coldest = coldest
                    .min(cells.get(primitive::T, at.shift(axis, -1)))
                    .min(cells.get(primitive::T, at.shift(axis, 1)));
            }
            let rung = rungs.get(0, at) + at.splat(1.0).only(!coldest.gt(0.0));
            rungs.set(0, at, rung);
            Tally { sums: [rung.min(1.0)], peaks: [rung] }
        },
    );
    setup.grid.halo.fill(rungs, 1, &[]);
    (tally.sums[0] as u64, tally.peaks[0] >= f64::from(Rung::Mixed as u8))
}

/// Writes `from`, whose primitive variables are given, after [`Rung::Mixed`] has acted on it.
pub fn mix<S: Simd, const D: usize, const SLIP: bool>(
    sweeper: Sweeper<S>,
    setup: &Setup,
    (fallen, solid): (Fallen, Solid),
    (from, primitives): (&Field, &Field),
    to: &mut Field,
) {
    let (grid, from, cells) = (&setup.grid, from.view(), primitives.view());
    sweeper.run(
        setup.grid.shape.interior(),
        to.rows(),
        #[inline(always)]
        move |at: At<S>, to| {
            let own = setup.model.conserved(primitive::load::<S, D, SLIP>(cells, at));
            let mut gain = Conserved::zero(at.simd);
            for axis in 0..D {
                for side in 0..2 {
                    let other = setup.model.conserved(primitive::load(cells, at.shift(axis, 2 * side - 1)));
                    let face = at.shift(axis, side);
                    let joins = grid.halo.joining(&grid.shape, face, axis) & !solid.blocks(face, axis);
                    let trades = fallen.borders(Rung::Mixed, face, axis) & joins;
                    gain = gain.plus(1.0, other.plus(-1.0, own).or(trades, Conserved::zero(at.simd)));
                }
            }
            conserved::store(to, at, conserved::load(&from, at).plus(0.125 / D as f64, gain));
        },
    );
}
