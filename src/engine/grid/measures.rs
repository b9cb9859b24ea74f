//! How large cells and faces are, and how far apart. On an even grid without sections each is a constant.
//!
//! A face's `area` has the factors that change along its own axis: that of a shell, and the open share. Fluxes
//! include it. The factors of the other axes are its `breadth`. They cancel in a cell's own balance, so only
//! linear systems and totals need them.
//!
//! Whatever takes room from the fluid does so through two numbers: the open share of a cell, and the openness of a
//! face. Each is a duct's section times what bodies leave open. A mask closes whole cells and their faces.

use super::sizes::Size;
use super::{At, Column, Geometry, Read, View};
use crate::simd::{Pack, Simd};

impl Geometry<'_> {
    #[inline(always)]
    fn size<S: Simd>(&self, size: Size, at: At<S>, axis: usize, if_even: f64) -> Pack<S> {
        match self.sizes(at) {
            Some(sizes) => sizes.get(size, at, axis),
            None => at.splat(if_even),
        }
    }

    #[inline(always)]
    pub fn width<S: Simd>(&self, at: At<S>, axis: usize) -> Pack<S> {
        self.size(Size::Width, at, axis, self.grid.spacing[axis])
    }

    #[inline(always)]
    pub fn per_width<S: Simd>(&self, at: At<S>, axis: usize) -> Pack<S> {
        self.size(Size::PerWidth, at, axis, self.grid.inverse_spacing[axis])
    }

    /// A cell's [`super::Grid::finest_spacing`].
    #[inline(always)]
    pub fn least_width<S: Simd>(&self, at: At<S>) -> Pack<S> {
        let Some(sizes) = self.sizes(at) else { return at.splat(self.grid.finest_spacing()) };
        let mut least = at.splat(f64::MAX);
        for axis in 0..3 {
            if self.grid.whole.cells[axis] > 1 {
                least = least.min(sizes.get(Size::Width, at, axis));
            }
        }
        if self.grid.whole.count() > 1 { least } else { sizes.get(Size::Width, at, 0) }
    }

    /// The inverse of the distance between the centres on the two sides of a face.
    #[inline(always)]
    pub fn per_distance<S: Simd>(&self, face: At<S>, axis: usize) -> Pack<S> {
        self.size(Size::PerDistance, face, axis, self.grid.inverse_spacing[axis])
    }

    /// The parts of that distance which lie in the cell below and in the cell above.
    #[inline(always)]
    pub fn shares<S: Simd>(&self, face: At<S>, axis: usize) -> [Pack<S>; 2] {
        let lower = self.size(Size::LowerShare, face, axis, 0.5);
        [lower, 1.0 - lower]
    }

    /// The values of a face's two cells times those parts. Their sum is the mean from centre to centre.
    #[inline(always)]
    pub fn halves<S: Simd>(&self, field: View, component: usize, face: At<S>, axis: usize) -> [Pack<S>; 2] {
        let ((below, above), [lower, upper]) = (field.across(component, face, axis), self.shares(face, axis));
        [lower * below, upper * above]
    }

    #[inline(always)]
    pub fn mean<S: Simd>(&self, field: View, component: usize, face: At<S>, axis: usize) -> Pack<S> {
        let [below, above] = self.halves(field, component, face, axis);
        below + above
    }

    /// The inverse of the distance from the axis or the centre, on a curved grid.
    #[inline(always)]
    pub fn per_radius<S: Simd>(&self, at: At<S>) -> Pack<S> {
        self.size(Size::PerRadius, at, self.grid.shape.dims - 1, 0.0)
    }

    /// That of a duct.
    #[inline(always)]
    pub fn section<S: Simd>(&self, at: At<S>) -> Pack<S> {
        match self.given_sections(at) {
            Some(sections) => sections.get(at),
            None => at.splat(1.0),
        }
    }

    /// The share of a cell that bodies leave to the fluid.
    #[inline(always)]
    pub fn capacity<S: Simd>(&self, at: At<S>) -> Pack<S> {
        match self.given_capacities(at) {
            Some(capacities) => capacities.view().get(0, at),
            None => at.splat(1.0),
        }
    }

    #[inline(always)]
    pub fn open_share<S: Simd>(&self, at: At<S>) -> Pack<S> {
        self.section(at) * self.capacity(at)
    }

    /// The sections of the cells below and above a face. A solid cell has that of the other.
    #[inline(always)]
    pub fn sections<S: Simd>(&self, face: At<S>, axis: usize) -> [Pack<S>; 2] {
        let (below, above) = (self.section(face.shift(axis, -1)), self.section(face));
        [self.solid(face.shift(axis, -1)).select(above, below), self.solid(face).select(below, above)]
    }

    #[inline(always)]
    fn over_section<S: Simd>(&self, value: Pack<S>, at: At<S>) -> Pack<S> {
        match self.given_sections(at) {
            Some(sections) => value / sections.get(at),
            None => value,
        }
    }

    #[inline(always)]
    fn over_open_share<S: Simd>(&self, value: Pack<S>, at: At<S>) -> Pack<S> {
        match self.given_capacities(at) {
            Some(capacities) => self.over_section(value / capacities.view().get(0, at), at),
            None => self.over_section(value, at),
        }
    }

    /// The section of a face: that of its two half cells in series, which resist in the ratio of `weights`.
    #[inline(always)]
    pub fn face_section<S: Simd>(&self, weights: [Pack<S>; 2], face: At<S>, axis: usize) -> Pack<S> {
        if self.given_sections(face).is_none() {
            return face.splat(1.0);
        }
        let [below, above] = self.sections(face, axis);
        (weights[0] + weights[1]) * (below * above) / (weights[0] * above + weights[1] * below)
    }

    #[inline(always)]
    pub fn openness<S: Simd>(&self, weights: [Pack<S>; 2], face: At<S>, axis: usize) -> Pack<S> {
        self.face_section(weights, face, axis) * self.aperture(face, axis)
    }

    /// The inverse of the sum of a cell's two apertures.
    #[inline(always)]
    pub fn per_apertures<S: Simd>(&self, at: At<S>, axis: usize) -> Pack<S> {
        if self.openings(at).is_none() {
            return at.splat(0.5);
        }
        // The bound leaves room to divide by a section.
        1.0 / (self.aperture(at, axis) + self.aperture(at.shift(axis, 1), axis)).max(1e-200)
    }

    /// What turns the sum of the accelerations of a cell's two faces, each times its openness, into the cell's own.
    #[inline(always)]
    pub fn face_weight<S: Simd>(&self, at: At<S>, axis: usize) -> Pack<S> {
        self.over_section(self.per_apertures(at, axis), at)
    }

    /// The share of a cell's body force that one of its faces bears, if that is a wall at rest.
    #[inline(always)]
    pub fn bearing<S: Simd>(&self, at: At<S>, face: At<S>, axis: usize) -> Pack<S> {
        if self.openings(at).is_none() {
            at.splat(0.5)
        } else {
            self.aperture(face, axis) * self.per_apertures(at, axis)
        }
    }

    /// What turns a flux into the cells that it crosses per time. That cut cells have lent volume does not count.
    #[inline(always)]
    pub fn per_crossing<S: Simd>(&self, at: At<S>, axis: usize) -> Pack<S> {
        let per_volume = self.per_volume(at, axis);
        if self.openings(at).is_none() { per_volume } else { per_volume * self.capacity(at).max(Self::LEAST_CAPACITY) }
    }

    /// The area of a face before sections narrow it.
    #[inline(always)]
    pub fn shell<S: Simd>(&self, face: At<S>, axis: usize) -> Pack<S> {
        self.size(Size::Area, face, axis, 1.0)
    }

    /// 0 on the axis or the centre.
    #[inline(always)]
    pub fn per_shell<S: Simd>(&self, face: At<S>, axis: usize) -> Pack<S> {
        self.size(Size::PerArea, face, axis, 1.0)
    }

    /// The area for what meets the resistances `weights` on the two sides.
    #[inline(always)]
    pub fn area_for<S: Simd>(&self, weights: [Pack<S>; 2], face: At<S>, axis: usize) -> Pack<S> {
        self.shell(face, axis) * self.openness(weights, face, axis)
    }

    #[inline(always)]
    pub fn area<S: Simd>(&self, face: At<S>, axis: usize) -> Pack<S> {
        self.area_for(self.shares(face, axis), face, axis)
    }

    /// What turns the fluxes through a cell's faces of one axis into a rate per volume.
    #[inline(always)]
    pub fn per_volume<S: Simd>(&self, at: At<S>, axis: usize) -> Pack<S> {
        self.over_open_share(self.size(Size::PerVolume, at, axis, self.grid.inverse_spacing[axis]), at)
    }

    /// The divergence of the fluxes stored from `first` on.
    #[inline(always)]
    pub fn divergence<S: Simd, const D: usize>(&self, fluxes: View, first: usize, at: At<S>) -> Pack<S> {
        let mut sum = at.zero();
        for axis in 0..D {
            let per_volume = self.size(Size::PerVolume, at, axis, self.grid.inverse_spacing[axis]);
            sum += fluxes.jump(first + axis, at.shift(axis, 1), axis) * per_volume;
        }
        self.over_open_share(sum, at)
    }

    /// The open volume of a cell, in [`super::Grid::unit_volume`]. A linear system weighs the cell's equations by it.
    #[inline(always)]
    pub fn volume<S: Simd>(&self, at: At<S>) -> Pack<S> {
        let mut volume = self.open_share(at);
        if let Some(sizes) = self.sizes(at) {
            for axis in 0..3 {
                volume = volume * sizes.get(Size::Volume, at, axis);
            }
        }
        volume
    }

    /// `value` over that volume.
    #[inline(always)]
    pub fn over_volume<S: Simd>(&self, value: Pack<S>, at: At<S>) -> Pack<S> {
        if self.is_plain(at) { value } else { value / self.volume(at) }
    }

    /// [`Self::volume`] times [`Self::per_volume`], which the two cells of a face share.
    #[inline(always)]
    pub fn breadth<S: Simd>(&self, face: At<S>, axis: usize) -> Pack<S> {
        let Some(sizes) = self.sizes(face) else { return face.splat(self.grid.inverse_spacing[axis]) };
        sizes.get(Size::Volume, face, (axis + 1) % 3)
            * sizes.get(Size::Volume, face, (axis + 2) % 3)
            * self.grid.per_units[axis]
    }

    #[inline(always)]
    pub fn per_breadth<S: Simd>(&self, face: At<S>, axis: usize) -> Pack<S> {
        let Some(sizes) = self.sizes(face) else { return face.splat(self.grid.spacing[axis]) };
        sizes.get(Size::PerVolume, face, (axis + 1) % 3)
            * sizes.get(Size::PerVolume, face, (axis + 2) % 3)
            * self.grid.unit_volume()
    }

    /// The coupling of a face's two cells in a linear system, for a diffusivity of one.
    #[inline(always)]
    pub fn conductance<S: Simd>(&self, face: At<S>, axis: usize) -> Pack<S> {
        self.area(face, axis) * self.per_distance(face, axis) * self.breadth(face, axis)
    }

    /// The share of its content that a cell exchanges with its neighbours per time, over the diffusivity.
    #[inline(always)]
    pub fn exchange_rate<S: Simd>(&self, at: At<S>) -> Pack<S> {
        let (grid, mut rate) = (self.grid, at.zero());
        if self.is_plain(at) {
            return at.splat(
                grid.inverse_spacing[..grid.shape.dims].iter().map(|per_length| 2.0 * per_length.powi(2)).sum(),
            );
        }
        for axis in 0..grid.shape.dims {
            for face in [at, at.shift(axis, 1)] {
                rate += self.area(face, axis) * self.per_distance(face, axis) * self.per_volume(at, axis);
            }
        }
        rate
    }

    /// What turns the rises across a cell's two faces into its slope. Only those count that lead to other cells of the fluid.
    #[inline(always)]
    pub fn slope_weights<S: Simd>(&self, at: At<S>, axis: usize) -> [Pack<S>; 2] {
        let above = at.shift(axis, 1);
        let joins = [self.joining(at, axis), self.joining(above, axis)];
        let [mut low, mut high] = [at.splat(1.0).only(joins[0]), at.splat(1.0).only(joins[1])];
        let mut per_sum = (joins[0] & joins[1]).select(at.splat(0.5), at.splat(1.0));
        if self.may_meet_bodies(at) {
            (low, high) = (low * self.aperture(at, axis), high * self.aperture(above, axis));
            per_sum = 1.0 / (low + high).max(1e-200);
        }
        [low * per_sum * self.per_distance(at, axis), high * per_sum * self.per_distance(above, axis)]
    }

    /// The true volume of one cell.
    #[inline]
    pub fn cell_volume(&self, cell: [isize; 3]) -> f64 {
        self.volume(self.at(cell)).first() * self.grid.unit_volume()
    }

    /// From the centre of a cell to the place along `axis` that has `volume` more behind it than the middle of the
    /// cell's volume has. Volumes are those of that axis alone.
    #[inline]
    pub fn offset(&self, cell: [isize; 3], axis: usize, volume: f64) -> f64 {
        let shell = self.grid.axes[axis].shell;
        if shell.bends() == 0 {
            return volume;
        }
        let at = self.at(cell);
        let centre = self.per_radius(at).first().recip();
        shell.beyond(centre - 0.5 * self.width(at, axis).first(), 0.5 * self.depth(cell, axis) + volume) - centre
    }

    /// The volume of one cell along `axis` alone. Between planes that is its width.
    #[inline(always)]
    pub fn depth(&self, cell: [isize; 3], axis: usize) -> f64 {
        if self.grid.sizes.is_none() {
            return self.grid.spacing[axis];
        }
        self.size(Size::PerVolume, self.at(cell), axis, self.grid.inverse_spacing[axis]).first().recip()
    }

    /// The inverse of that.
    #[inline(always)]
    pub fn per_depth(&self, cell: [isize; 3], axis: usize) -> f64 {
        if self.grid.sizes.is_none() {
            return self.grid.inverse_spacing[axis];
        }
        self.size(Size::PerVolume, self.at(cell), axis, self.grid.inverse_spacing[axis]).first()
    }

    /// What turns a flux through a face on a side into the true amount that leaves.
    #[inline]
    pub fn outward_breadth(&self, column: Column) -> f64 {
        self.breadth(self.at(column.first), column.side.axis).first() * self.grid.unit_volume() * column.side.outward()
    }

    /// The [`Self::area`] of that face.
    #[inline]
    pub fn side_area(&self, column: Column) -> f64 {
        self.area(self.at(column.face()), column.side.axis).first()
    }

    /// The width of the cell `depth` layers behind that face.
    #[inline]
    pub fn side_width(&self, column: Column, depth: isize) -> f64 {
        self.width(self.at(column.cell(depth)), column.side.axis).first()
    }
}
