//! The interface as a host reads it: its area, normal and curvature in each cell.

use super::heights::Columns;
use super::{Fractions, Interface, Plane, Wetting, dot, shifted, unit};
use crate::grid::Side;
use glam::DVec3;

/// The distance in cells at which a plane no longer counts for a fit.
const FIT_RADIUS: f64 = 3.0;

#[derive(Clone, Copy)]
pub struct Surface<'a> {
    pub interface: &'a Interface,
    pub fractions: Fractions<'a>,
}

impl Surface<'_> {
    #[inline(always)]
    pub(super) fn plane(&self, cell: [isize; 3]) -> Option<(Plane, f64)> {
        let is_mixed = !self.fractions.geometry.is_solid(cell) && self.fractions.is_mixed(cell);
        if is_mixed { self.interface.plane(cell) } else { None }
    }

    /// A plane's normal in lengths, and not in cells.
    #[inline(always)]
    pub(super) fn gradient(&self, cell: [isize; 3], plane: Plane) -> [f64; 3] {
        let (geometry, radial) = (self.fractions.geometry, self.fractions.dims() - 1);
        let along = |axis: usize| plane.normal[axis] * geometry.per_depth(cell, axis);
        let mut gradient = [along(0), along(1), along(2)];
        if geometry.grid.shell().bends() > 0 {
            gradient[radial] *= geometry.grid.shell().area(self.radius(cell, plane));
        }
        gradient
    }

    /// Where on a curved grid a plane comes nearest to the middle of its cell.
    fn radius(&self, cell: [isize; 3], plane: Plane) -> f64 {
        let (geometry, radial) = (self.fractions.geometry, self.fractions.dims() - 1);
        let foot = (plane.normal[radial] * plane.offset / dot(plane.normal, plane.normal)).clamp(-0.5, 0.5);
        let centre = geometry.per_radius(geometry.at(cell)).first().recip();
        centre + geometry.offset(cell, radial, foot * geometry.depth(cell, radial))
    }

    fn widths(&self, cell: [isize; 3]) -> [f64; 3] {
        [0, 1, 2].map(|axis| self.fractions.geometry.width(self.fractions.geometry.at(cell), axis).first())
    }

    /// The same, with 0 along an axis that the grid lacks.
    pub(super) fn extent(&self, cell: [isize; 3]) -> DVec3 {
        DVec3::from_array(self.widths(cell)) * DVec3::new(1.0, 1.0, f64::from(self.fractions.dims() == 3))
    }

    /// The way between the centres of two cells that are at most two apart along each axis.
    pub(super) fn between(&self, from: [isize; 3], to: [isize; 3]) -> DVec3 {
        let width = |cell, axis: usize| self.fractions.geometry.width(self.fractions.geometry.at(cell), axis).first();
        DVec3::from_array([0, 1, 2].map(|axis| match to[axis] - from[axis] {
            0 => 0.0,
            cells => {
                let skipped = if cells.abs() > 1 { width(shifted(from, axis, cells / 2), axis) } else { 0.0 };
                cells.signum() as f64 * (0.5 * (width(from, axis) + width(to, axis)) + skipped)
            }
        }))
    }

    /// The pieces of a cell's interface, as their areas times their normals. It shares a face that parts
    /// the two phases with its neighbour.
    fn pieces(&self, cell: [isize; 3]) -> impl Iterator<Item = [f64; 3]> {
        let (fractions, geometry) = (self.fractions, self.fractions.geometry);
        let facet = self.plane(cell).map(|(plane, sharpness)| {
            self.gradient(cell, plane).map(|along| along * sharpness * plane.growth() * geometry.cell_volume(cell))
        });
        let pure = move |cell| (!geometry.is_solid(cell) && !fractions.is_mixed(cell)).then(|| fractions.share(cell));
        let faces = Side::all(fractions.dims()).filter_map(move |side| {
            let other = geometry.mirrored(shifted(cell, side.axis, side.outward() as isize));
            let mut piece = [0.0; 3];
            piece[side.axis] = 0.5 * (pure(cell)?.round() - pure(other)?.round()) * side.outward();
            let face = geometry.at(shifted(cell, side.axis, side.end as isize));
            let area = (geometry.area(face, side.axis) * geometry.breadth(face, side.axis)).first();
            Some(piece.map(|along| along * area * geometry.grid.unit_volume()))
        });
        facet.into_iter().chain(faces)
    }

    pub fn area(&self, cell: [isize; 3]) -> f64 {
        self.pieces(cell).fold(0.0, |sum, piece| sum + dot(piece, piece).sqrt())
    }

    /// The unit vector from phase 1 into phase 2, or zero.
    pub fn normal(&self, cell: [isize; 3]) -> [f64; 3] {
        let sum = self.pieces(cell).fold([0.0; 3], |sum, piece| [0, 1, 2].map(|axis| sum[axis] + piece[axis]));
        if dot(sum, sum) > 0.0 { unit(sum) } else { [0.0; 3] }
    }

    /// The divergence of that normal, or zero in a cell without a plane.
    pub fn curvature(&self, cell: [isize; 3], wetting: Wetting) -> f64 {
        let otherwise = || self.curvature_without_heights(cell, wetting);
        self.plane(cell).map_or(0.0, |_| self.curvature_from_heights(cell, wetting).unwrap_or_else(otherwise))
    }

    pub(super) fn curvature_without_heights(&self, cell: [isize; 3], wetting: Wetting) -> f64 {
        let kink = if self.fractions.may_be_bounded(cell) { self.kink(cell, wetting) } else { 0.0 };
        self.curvature_from_planes(cell) + self.curvature_around(cell) + kink
    }

    /// The part of the curvature that comes from going round the axis or the centre.
    fn curvature_around(&self, cell: [isize; 3]) -> f64 {
        let (bends, radial) = (self.fractions.geometry.grid.shell().bends(), self.fractions.dims() - 1);
        if bends == 0 {
            return 0.0;
        }
        let plane = self.plane(cell).map_or(Plane { normal: self.direction(cell), offset: 0.0 }, |(plane, _)| plane);
        if plane.normal == [0.0; 3] {
            return 0.0;
        }
        let radius = self.radius(cell, plane).max(0.5 * self.widths(cell)[radial]);
        bends as f64 * unit(self.gradient(cell, plane))[radial] / radius
    }

    /// The normal in cells, and of any length. A pure cell has one from its neighbours.
    fn direction(&self, cell: [isize; 3]) -> [f64; 3] {
        match (self.plane(cell), self.fractions.dims()) {
            (Some((plane, _)), _) => plane.normal,
            (None, 1) => self.fractions.block::<1>(cell).fall::<1>(),
            (None, 2) => self.fractions.block::<2>(cell).fall::<2>(),
            (None, _) => self.fractions.block::<3>(cell).fall::<3>(),
        }
    }

    /// The same in lengths.
    pub fn heading(&self, cell: [isize; 3]) -> [f64; 3] {
        self.gradient(cell, Plane { normal: self.direction(cell), offset: 0.0 })
    }

    /// From the steepest columns that close. Those that run into a wall next to the cell know no contact angle.
    pub(super) fn curvature_from_heights(&self, cell: [isize; 3], wetting: Wetting) -> Option<f64> {
        let (Self { interface, fractions }, normal, mut axes) = (*self, self.direction(cell), [0, 1, 2]);
        let is_free = |axis: usize| (0..2).all(|end| !fractions.is_bounded(cell, Side { axis, end }));
        axes.sort_by(|&a, &b| normal[b].abs().total_cmp(&normal[a].abs()));
        let mut steep = axes.into_iter().filter(|&axis| normal[axis] != 0.0 && is_free(axis));
        let columns = |axis: usize| Columns { interface, fractions, axis, ahead: normal[axis].signum() as isize };
        steep.find_map(|axis| columns(axis).curvature(cell, wetting))
    }

    /// What the contact angle adds to a curvature that was found without it. A film along a wall has no contact
    /// line, so it fades with the fall of the share along the wall.
    fn kink(&self, cell: [isize; 3], wetting: Wetting) -> f64 {
        let (fractions, widths) = (self.fractions, self.widths(cell));
        let share = |side: Side| {
            let offset = if fractions.is_bounded(cell, side) { 0 } else { side.outward() as isize };
            (fractions.share(shifted(cell, side.axis, offset)), offset as f64)
        };
        let slope = |axis: usize| {
            let [(low, from), (high, to)] = [0, 1].map(|end| share(Side { axis, end }));
            (high - low) / (to - from).max(1.0) / widths[axis]
        };
        let on_wall = |side: Side| {
            let slopes = [0, 1, 2].map(|axis| if axis < fractions.dims() { slope(axis) } else { 0.0 });
            let (across, all) = (slopes[side.axis], dot(slopes, slopes).sqrt().max(f64::MIN_POSITIVE));
            let along = ((all * all - across * across).max(0.0)).sqrt() * widths[side.axis];
            let scarcer = fractions.share(cell).min(1.0 - fractions.share(cell)).max(f64::MIN_POSITIVE);
            let line = (along / scarcer).min(1.0);
            line * (wetting(cell, side) + side.outward() * across / all) / widths[side.axis]
        };
        let is_wall = |&side: &Side| fractions.is_bounded(cell, side) && !fractions.geometry.grid.is_centre(side);
        Side::all(fractions.dims()).filter(is_wall).map(on_wall).sum()
    }

    /// The curvature of the sphere that best fits the planes nearby (Guennebaud and Gross 2007). It serves where
    /// columns do not close, as on drops of a few cells.
    fn curvature_from_planes(&self, cell: [isize; 3]) -> f64 {
        let (geometry, spacing) = (self.fractions.geometry, self.widths(cell));
        let foot = |plane: Plane| DVec3::from_array(plane.normal) * plane.offset;
        let centre = self.plane(cell).map_or(DVec3::ZERO, |(plane, _)| foot(plane));
        let (mut total, mut spread, mut flare, mut places, mut normals) = (0.0, 0.0, 0.0, DVec3::ZERO, DVec3::ZERO);
        self.fractions.visit_mixed_near(
            cell,
            #[inline(always)]
            |other| {
                let Some((plane, sharpness)) = self.interface.plane(other) else { return };
                let steps = |axis: usize| (other[axis] - cell[axis]) as f64;
                let offset = DVec3::new(steps(0), steps(1), steps(2)) + foot(plane) - centre;
                let nearness = 1.0 - offset.length_squared() * FIT_RADIUS.powi(-2);
                if nearness <= 0.0 {
                    return;
                }
                let weight = sharpness * plane.growth() * nearness.powi(2);
                let (place, normal) =
                    (offset * DVec3::from_array(spacing), DVec3::from_array(unit(self.gradient(other, plane))));
                (total, spread, flare) =
                    (total + weight, spread + weight * place.dot(place), flare + weight * place.dot(normal));
                (places, normals) = (places + weight * place, normals + weight * normal);
            },
        );
        // A lone plane has no spread, and no curvature.
        let least = 0.01 * (total * geometry.least_width(geometry.at(cell)).first()).powi(2) + f64::MIN_POSITIVE;
        let variance = (total * spread - places.dot(places)).max(least);
        (self.fractions.dims() - 1) as f64 * (total * flare - places.dot(normals)) / variance
    }
}
