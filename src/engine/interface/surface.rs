//! The interface as a host reads it: its area, normal and curvature in each cell.

use super::heights::Columns;
use super::{Fractions, Interface, Plane, dot, shifted, unit};
use crate::grid::Side;

#[derive(Clone, Copy)]
pub struct Surface<'a> {
    pub interface: &'a Interface,
    pub fractions: Fractions<'a>,
}

impl Surface<'_> {
    fn plane(&self, cell: [isize; 3]) -> Option<(Plane, f64)> {
        let is_mixed = !self.fractions.geometry.is_solid(cell) && self.fractions.is_mixed(cell);
        self.interface.plane(cell).filter(|_| is_mixed)
    }

    /// A plane's normal in lengths, and not in cells.
    fn gradient(&self, plane: Plane) -> [f64; 3] {
        [0, 1, 2].map(|axis| plane.normal[axis] * self.fractions.geometry.grid.inverse_spacing[axis])
    }

    /// The pieces of a cell's interface, as their areas times their normals. It shares a face that parts
    /// the two phases with its neighbour.
    fn pieces(&self, cell: [isize; 3]) -> impl Iterator<Item = [f64; 3]> {
        let (fractions, geometry) = (self.fractions, self.fractions.geometry);
        let facet = self.plane(cell).map(|(plane, sharpness)| {
            self.gradient(plane).map(|along| along * sharpness * plane.growth() * geometry.grid.cell_volume())
        });
        let pure = move |cell| (!geometry.is_solid(cell) && !fractions.is_mixed(cell)).then(|| fractions.share(cell));
        let faces = Side::all(fractions.dims()).filter_map(move |side| {
            let other = geometry.mirrored(shifted(cell, side.axis, side.outward() as isize));
            let mut piece = [0.0; 3];
            piece[side.axis] = 0.5 * (pure(cell)?.round() - pure(other)?.round()) * side.outward();
            Some(piece.map(|along| along * geometry.grid.face_area(side.axis)))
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
    pub fn curvature(&self, cell: [isize; 3]) -> f64 {
        let (Self { interface, fractions }, Some((plane, _))) = (*self, self.plane(cell)) else { return 0.0 };
        let mut axes = [0, 1, 2];
        axes.sort_by(|&a, &b| plane.normal[b].abs().total_cmp(&plane.normal[a].abs()));
        let mut steep = axes.into_iter().filter(|&axis| plane.normal[axis] != 0.0);
        let columns = |axis: usize| Columns { interface, fractions, axis, ahead: plane.normal[axis].signum() as isize };
        steep.find_map(|axis| columns(axis).curvature(cell)).unwrap_or_else(|| self.turning(cell, plane))
    }

    /// The curvature from how the normal turns towards the neighbours. It serves where columns do not close,
    /// as on drops of a few cells.
    fn turning(&self, cell: [isize; 3], own: Plane) -> f64 {
        let (geometry, dims) = (self.fractions.geometry, self.fractions.dims());
        let point = |plane: Plane, offset: [isize; 3]| {
            let reach = plane.offset / dot(plane.normal, plane.normal);
            [0, 1, 2].map(|axis| (offset[axis] as f64 + reach * plane.normal[axis]) * geometry.grid.spacing[axis])
        };
        let (place, normal) = (point(own, [0; 3]), unit(self.gradient(own)));
        let (mut turned, mut squares) = (0.0, 0.0);
        for n in 0..3_isize.pow(dims as u32) {
            let offset = [0, 1, 2].map(|axis| if axis < dims { n / 3_isize.pow(axis as u32) % 3 - 1 } else { 0 });
            let other = [0, 1, 2].map(|axis| cell[axis] + offset[axis]);
            let Some((plane, _)) = self.plane(other).filter(|_| geometry.mirrored(other) == other) else { continue };
            let (there, its_normal) = (point(plane, offset), unit(self.gradient(plane)));
            // The far side of a thin sheet does not count.
            let weight = plane.growth() * dot(normal, its_normal).max(0.0);
            let chord = [0, 1, 2].map(|axis| there[axis] - place[axis]);
            turned += weight * (dot(its_normal, chord) - dot(normal, chord));
            squares += weight * dot(chord, chord);
        }
        if squares > 0.0 { (dims - 1) as f64 * turned / squares } else { 0.0 }
    }
}
