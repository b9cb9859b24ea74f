//! Where the interface crosses a column of cells, and its curvature from such heights (Popinet 2009).
//!
//! Each mixed cell keeps the height of its own column of five. A column that is looked up within two cells
//! so reaches four, with two layers of ghosts.

use super::{Fractions, Interface, shifted};

const REACH: isize = 2;

/// The distance in cells from the centre of a mixed `cell` to the interface along `axis`. NaN unless the column
/// ends in phase 1 behind a plane with that `normal`, and in phase 2 ahead of it.
#[inline(always)]
pub fn of_column(fractions: &Fractions, cell: [isize; 3], axis: usize, normal: f64) -> f64 {
    let ahead = if normal > 0.0 { 1 } else { -1 };
    let (mut excesses, mut closed_ends) = ([0.0; 2], 0);
    for (excess, (direction, end)) in excesses.iter_mut().zip([(ahead, 0.0), (-ahead, 1.0)]) {
        for step in 1..=REACH {
            let index = fractions.geometry.mirrored_index(axis, cell[axis] + direction * step);
            let next = shifted(cell, axis, index - cell[axis]);
            if fractions.geometry.is_solid(next) {
                break;
            }
            if !fractions.is_mixed(next) {
                closed_ends += u8::from((fractions.share(next) - end).abs() < 0.5);
                break;
            }
            *excess += fractions.share(next) - end;
        }
    }
    if closed_ends == 2 { ahead as f64 * (fractions.share(cell) - 0.5 + excesses[0] + excesses[1]) } else { f64::NAN }
}

/// The columns along one axis, with phase 2 in the direction `ahead`.
#[derive(Clone, Copy)]
pub struct Columns<'a> {
    pub interface: &'a Interface,
    pub fractions: Fractions<'a>,
    pub axis: usize,
    pub ahead: isize,
}

impl Columns<'_> {
    /// The distance from any cell to the nearest such interface, in cells.
    fn height(&self, cell: [isize; 3]) -> Option<f64> {
        let (Self { interface, fractions, axis, ahead }, geometry) = (*self, self.fractions.geometry);
        let cell = geometry.mirrored(cell);
        let fluid = |step: isize| {
            let other = shifted(cell, axis, step);
            Some(other)
                .filter(|_| step.abs() <= REACH && geometry.mirrored(other) == other && !geometry.is_solid(other))
        };
        let is_pure = |step, share| {
            fluid(step).is_some_and(|other| !fractions.is_mixed(other) && fractions.share(other).round() == share)
        };
        [0, -ahead, ahead, -2 * ahead, 2 * ahead].into_iter().find_map(|step| {
            if is_pure(step, 1.0) && is_pure(step + ahead, 0.0) {
                return Some(step as f64 + 0.5 * ahead as f64);
            }
            let other = fluid(step).filter(|&other| fractions.is_mixed(other))?;
            interface.plane(other).filter(|(plane, _)| (plane.normal[axis] > 0.0) == (ahead > 0))?;
            Some(step as f64 + interface.height(other, axis)).filter(|height| height.is_finite())
        })
    }

    /// The divergence of the normal, if the columns around `cell` all have a height.
    pub fn curvature(&self, cell: [isize; 3]) -> Option<f64> {
        let (grid, [a, b]) = (self.fractions.geometry.grid, [1, 2].map(|n| (self.axis + n) % 3));
        let scale = self.ahead as f64 * grid.spacing[self.axis];
        let mut h = [[0.0; 3]; 3];
        for (i, j) in (0..3).flat_map(|i| (0..3).map(move |j| (i, j))) {
            let step = |axis: usize, n: usize| if axis < grid.shape.dims { n as isize - 1 } else { 0 };
            h[i][j] = scale * self.height(shifted(shifted(cell, a, step(a, i)), b, step(b, j)))?;
        }
        let (per_a, per_b) = (grid.inverse_spacing[a], grid.inverse_spacing[b]);
        let (ha, hb) = (0.5 * (h[2][1] - h[0][1]) * per_a, 0.5 * (h[1][2] - h[1][0]) * per_b);
        let haa = (h[0][1] + h[2][1] - 2.0 * h[1][1]) * per_a * per_a;
        let hbb = (h[1][0] + h[1][2] - 2.0 * h[1][1]) * per_b * per_b;
        let hab = 0.25 * ((h[0][0] + h[2][2]) - (h[0][2] + h[2][0])) * per_a * per_b;
        let bending = haa * (1.0 + hb * hb) + hbb * (1.0 + ha * ha) - 2.0 * hab * ha * hb;
        Some(-bending / (1.0 + ha * ha + hb * hb).powf(1.5))
    }
}
