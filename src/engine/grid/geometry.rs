//! Where the fluid is: the grid with its walls, its solid cells, and what bodies leave open. Kernels ask this, and never the mask.

use super::sizes::Sizes;
use super::{At, Boundary, Field, Grid, Moment, Openings, Ramp, Read, Row, Stream, Zone};
use crate::simd::{Fallback, Mask, Pack, Simd};
use std::ops::Range;

#[derive(Clone, Copy)]
pub struct Geometry<'a> {
    pub grid: &'a Grid,
    /// 1 in solid cells and 0 elsewhere, ghosts included.
    mask: Option<&'a Field>,
    /// None on an even grid.
    sizes: Option<&'a Sizes>,
    /// Those of a duct, ghosts included.
    sections: Option<Ramp<'a>>,
    /// The share of each cell that bodies leave to the fluid.
    capacities: Option<&'a Field>,
    openings: Option<&'a Openings>,
    is_plain: bool,
    /// Away from the bodies.
    is_plain_elsewhere: bool,
}

impl<'a> Geometry<'a> {
    /// A cut cell holds at least this share of its widest aperture.
    pub const LEAST_CAPACITY: f64 = 0.4;

    /// The grid alone.
    #[inline]
    pub fn new(grid: &'a Grid) -> Self {
        let sizes = grid.sizes.as_deref();
        let is_plain = sizes.is_none();
        Self {
            grid,
            mask: None,
            sizes,
            sections: None,
            capacities: None,
            openings: None,
            is_plain,
            is_plain_elsewhere: is_plain,
        }
    }

    #[inline]
    pub fn with_mask(self, mask: Option<&'a Field>) -> Self {
        Self { mask, ..self }
    }

    #[inline]
    pub fn with_duct(self, sections: Option<Ramp<'a>>) -> Self {
        Self { sections, is_plain: false, is_plain_elsewhere: false, ..self }
    }

    #[inline]
    pub fn with_capacities(self, capacities: &'a Field) -> Self {
        Self { capacities: Some(capacities), is_plain: false, ..self }
    }

    /// At the start of a step.
    #[inline]
    pub fn with_openings(self, openings: &'a Openings) -> Self {
        Self { mask: Some(&openings.solid), openings: Some(openings), is_plain: false, ..self }.at_moment(Moment::Start)
    }

    /// The same at another moment of a step in which bodies move.
    #[inline]
    pub fn at_moment(self, moment: Moment) -> Self {
        self.openings.map_or(self, |openings| self.with_capacities(&openings.capacities[moment as usize]))
    }

    #[inline]
    pub fn all_sections(&self) -> Option<Ramp<'a>> {
        self.sections
    }

    #[inline]
    pub fn all_capacities(&self) -> Option<&'a Field> {
        self.capacities
    }

    /// Whether a duct or a body changes the volumes of the cells.
    pub fn has_open_shares(&self) -> bool {
        self.sections.is_some() || self.capacities.is_some()
    }

    /// The same after `share` of the call.
    #[inline]
    pub fn after(self, share: f64) -> Self {
        Self { sections: self.sections.map(|sections| Ramp { share, ..sections }), ..self }
    }

    /// Whether the grid is even, and there is no duct, nor a body near the pack. The costly kernels have a copy for that.
    #[inline(always)]
    pub fn is_plain<S: Simd>(&self, at: At<S>) -> bool {
        at.is_plain || self.is_plain || at.is_clear && self.is_plain_elsewhere
    }

    /// The packs of a row that are not plain or may meet solids, by their first cells.
    #[inline(always)]
    pub fn irregular<S: Simd>(&self, row: Row<S>) -> Range<usize> {
        match (self.is_plain && self.mask.is_none(), self.is_plain_elsewhere) {
            (true, _) => 0..0,
            (false, true) => row.near_bodies(),
            (false, false) => 0..usize::MAX,
        }
    }

    /// None without bodies.
    #[inline]
    pub fn zone(&self) -> Option<&'a Zone> {
        self.openings.map(|openings| &openings.zone)
    }

    #[inline(always)]
    pub(super) fn openings<S: Simd>(&self, at: At<S>) -> Option<&'a Openings> {
        self.openings.filter(|_| !(at.is_plain || at.is_clear))
    }

    #[inline(always)]
    pub fn has_bodies(&self) -> bool {
        self.openings.is_some()
    }

    #[inline(always)]
    pub fn has_sections(&self) -> bool {
        self.sections.is_some()
    }

    #[inline(always)]
    pub fn may_meet_bodies<S: Simd>(&self, at: At<S>) -> bool {
        self.openings(at).is_some()
    }

    /// The share of a face that bodies leave open.
    #[inline(always)]
    pub fn aperture<S: Simd>(&self, face: At<S>, axis: usize) -> Pack<S> {
        match self.openings(face) {
            Some(openings) => openings.apertures.view().get(axis, face),
            None => face.splat(1.0),
        }
    }

    /// The faces that a body covers.
    #[inline(always)]
    pub fn covered<S: Simd>(&self, face: At<S>, axis: usize) -> Mask<S> {
        !self.aperture(face, axis).gt(0.0)
    }

    /// The same for one face.
    #[inline]
    pub fn is_covered(&self, face: [isize; 3], axis: usize) -> bool {
        self.openings.is_some_and(|openings| openings.apertures.at(axis, face) == 0.0)
    }

    #[inline(always)]
    pub(super) fn sizes<S: Simd>(&self, at: At<S>) -> Option<&'a Sizes> {
        if at.is_plain { None } else { self.sizes }
    }

    #[inline(always)]
    pub(super) fn given_sections<S: Simd>(&self, at: At<S>) -> Option<&Ramp<'a>> {
        self.sections.as_ref().filter(|_| !at.is_plain)
    }

    #[inline(always)]
    pub(super) fn given_capacities<S: Simd>(&self, at: At<S>) -> Option<&'a Field> {
        self.capacities.filter(|_| !(at.is_plain || at.is_clear))
    }

    /// One cell or face, for the formulas that take packs.
    #[inline(always)]
    pub fn at(&self, index: [isize; 3]) -> At<Fallback> {
        At::new(Fallback::new(), &self.grid.shape.all_faces(), index)
    }

    #[inline(always)]
    pub fn has_solids(&self) -> bool {
        self.mask.is_some()
    }

    #[inline(always)]
    fn mask<S: Simd>(&self, at: At<S>) -> Option<&'a Field> {
        self.mask.filter(|_| !(at.is_plain || at.is_clear))
    }

    #[inline(always)]
    pub fn may_meet_solids<S: Simd>(&self, at: At<S>) -> bool {
        self.mask(at).is_some()
    }

    /// Little is read of the solid cells of bodies.
    pub fn stream(&self) -> Stream {
        self.mask.filter(|_| !self.has_bodies()).map(Field::stream).unwrap_or_default()
    }

    /// Whether one cell, which may be a ghost, is solid.
    #[inline]
    pub fn is_solid(&self, cell: [isize; 3]) -> bool {
        self.mask.is_some_and(|mask| mask.at(0, cell) > 0.0)
    }

    /// The stretches of a row whose cells are fluid, and joined to each other.
    pub fn runs(&self, row: (usize, usize)) -> impl Iterator<Item = Range<usize>> {
        let (length, mut end) = (self.grid.shape.cells[0], 0);
        let cut = self.openings.filter(|openings| !openings.zone.span(row, 1).is_empty());
        let mask = self.mask.filter(|_| cut.is_some() || !self.has_bodies());
        let solid = mask.map_or(&[][..], |mask| mask.line(0, row, length));
        let apertures = cut.map_or(&[][..], |openings| openings.apertures.line(0, row, length));
        let next = move |line: &[f64], from: usize, value: f64| {
            line.iter().skip(from).position(|&own| own == value).map_or(length, |n| from + n)
        };
        std::iter::from_fn(move || {
            let start = if solid.is_empty() { end } else { next(solid, end, 0.0) };
            end = next(apertures, start + 1, 0.0);
            end = next(&solid[..end.min(solid.len())], start, 1.0).min(end);
            (start < length).then_some(start..end)
        })
    }

    /// The same cell, or its mirror image if it lies beyond a side that has no cells there.
    #[inline]
    pub fn mirrored(&self, [i, j, k]: [isize; 3]) -> [isize; 3] {
        [self.mirrored_index(0, i), self.mirrored_index(1, j), self.mirrored_index(2, k)]
    }

    #[inline(always)]
    pub fn mirrored_index(&self, axis: usize, index: isize) -> isize {
        let count = self.grid.shape.cells[axis] as isize;
        if (0..count).contains(&index) || self.grid.halo.sides[axis][usize::from(index > 0)].has_cells_beyond() {
            return index;
        }
        if index < 0 { -1 - index } else { 2 * count - 1 - index }.min(count - 1).max(0)
    }

    /// Whether a pack of faces reaches an end of this process's cells.
    #[inline(always)]
    pub fn may_be_on_side<S: Simd>(&self, face: At<S>, axis: usize) -> bool {
        let [i, j, k] = face.index;
        let (first, last) = [(i, i + Pack::<S>::LANES as isize - 1), (j, j), (k, k)][axis];
        first == 0 || last >= self.grid.shape.cells[axis] as isize
    }

    /// The faces with a cell below them, and those with a cell above.
    #[inline(always)]
    pub fn has_cells<S: Simd>(&self, face: At<S>, axis: usize) -> [Mask<S>; 2] {
        let ([low, high], count) = (self.grid.halo.sides[axis], self.grid.shape.cells[axis] as isize);
        [
            !face.below(axis, isize::from(!low.has_cells_beyond())),
            face.below(axis, count + isize::from(high.has_cells_beyond())),
        ]
    }

    #[inline(always)]
    pub fn solid<S: Simd>(&self, at: At<S>) -> Mask<S> {
        match self.mask(at) {
            Some(mask) => mask.view().get(0, at).gt(0.0),
            None => Mask::first(at.simd, 0),
        }
    }

    #[inline(always)]
    pub fn fluid<S: Simd>(&self, at: At<S>) -> Mask<S> {
        !self.solid(at)
    }

    /// The faces with no solid cell on either side, which no body covers.
    #[inline(always)]
    pub fn unblocked<S: Simd>(&self, face: At<S>, axis: usize) -> Mask<S> {
        match self.mask(face) {
            Some(mask) => !(mask.view().face_mean(0, face, axis).gt(0.0) | self.covered(face, axis)),
            None => !Mask::first(face.simd, 0),
        }
    }

    /// The faces that fluid can cross.
    #[inline(always)]
    pub fn passable<S: Simd>(&self, face: At<S>, axis: usize) -> Mask<S> {
        let [low, high] = self.grid.halo.sides[axis];
        self.with_ends(face, axis, [low != Boundary::Wall, high != Boundary::Wall])
    }

    /// The faces that join two different cells of fluid.
    #[inline(always)]
    pub fn joining<S: Simd>(&self, face: At<S>, axis: usize) -> Mask<S> {
        let ([low, high], is_divided) = (self.grid.halo.sides[axis], self.grid.shape.cells[axis] > 1);
        self.with_ends(face, axis, [low.has_cells_beyond() && is_divided, high.has_cells_beyond() && is_divided])
    }

    /// The unblocked faces, with or without those at each end of the axis.
    #[inline(always)]
    fn with_ends<S: Simd>(&self, face: At<S>, axis: usize, [low, high]: [bool; 2]) -> Mask<S> {
        let end = self.grid.shape.cells[axis] as isize + isize::from(high);
        !face.below(axis, isize::from(!low)) & face.below(axis, end) & self.unblocked(face, axis)
    }
}
