//! Where the interface crosses a column of cells, and its curvature from such heights (Popinet 2009).
//!
//! Each mixed cell keeps what the two cells on either side of it add to a height. A column that is looked up within
//! two cells so reaches four, with two layers of ghosts.

use super::{Fractions, Interface, Wetting, shifted};
use crate::grid::Side;

const REACH: isize = 2;

/// The half of a column that leads from a mixed cell to the phase with the share `end`.
#[derive(Clone, Copy)]
pub struct Half {
    pub axis: usize,
    pub direction: isize,
    pub end: f64,
}

impl Half {
    /// By how much the shares of its next `steps` cells exceed `end`, and the last of those unless the half ends sooner.
    /// The excess is NaN if it ends in a solid or in the other phase.
    #[inline(always)]
    fn walk(self, fractions: &Fractions, cell: [isize; 3], steps: isize) -> (f64, Option<[isize; 3]>) {
        let (mut excess, mut last) = (0.0, cell);
        for step in 1..=steps {
            let index = cell[self.axis] + self.direction * step;
            last[self.axis] = index;
            if fractions.geometry.mirrored_index(self.axis, index) != index || fractions.geometry.is_solid(last) {
                return (f64::NAN, None);
            }
            if !fractions.is_mixed(last) {
                return (if (fractions.share(last) - self.end).abs() < 0.5 { excess } else { f64::NAN }, None);
            }
            excess += fractions.smooth_share(last) - self.end;
        }
        (excess, Some(last))
    }

    /// The excess, or NaN unless it ends within reach.
    #[inline(always)]
    pub fn excess(self, fractions: &Fractions, cell: [isize; 3]) -> f64 {
        if let (excess, None) = self.walk(fractions, cell, REACH) { excess } else { f64::NAN }
    }

    /// The halves behind and ahead of a plane whose normal points that way along `axis`.
    #[inline(always)]
    pub fn both(axis: usize, ahead: isize) -> [Self; 2] {
        [Self { axis, direction: -ahead, end: 1.0 }, Self { axis, direction: ahead, end: 0.0 }]
    }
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
            let faces_ahead =
                |cell| interface.plane(cell).is_some_and(|(plane, _)| (plane.normal[axis] > 0.0) == (ahead > 0));
            let [behind, before] = [0, 1].map(|n| {
                let half = Half::both(axis, ahead)[n];
                match half.walk(&fractions, other, REACH - half.direction * step) {
                    (excess, None) => excess,
                    (excess, Some(last)) if faces_ahead(last) => excess + interface.excess(last, axis, n),
                    _ => f64::NAN,
                }
            });
            let height = step as f64 + ahead as f64 * (fractions.smooth_share(other) - 0.5 + (behind + before));
            Some(height).filter(|height| height.is_finite())
        })
    }

    /// The divergence of the normal, if the columns around `cell` all have a height.
    pub fn curvature(&self, cell: [isize; 3], wetting: Wetting) -> Option<f64> {
        let (grid, across @ [a, b]) = (self.fractions.geometry.grid, [1, 2].map(|n| (self.axis + n) % 3));
        let walls = across.map(|axis| {
            [0, 1].map(|end| {
                let side = Side { axis, end };
                (axis < grid.shape.dims && self.fractions.is_bounded(cell, side)).then(|| wetting(cell, side))
            })
        });
        let scale = self.ahead as f64 * grid.spacing[self.axis];
        let step = |along: usize, n: usize| {
            let is_there = across[along] < grid.shape.dims && walls[along][n / 2].is_none();
            if is_there { n as isize - 1 } else { 0 }
        };
        let mut h = [[0.0; 3]; 3];
        for (i, j) in (0..3).flat_map(|i| (0..3).map(move |j| (i, j))) {
            let height = self.height(shifted(shifted(cell, a, step(0, i)), b, step(1, j)));
            h[i][j] = scale * if i == 1 || j == 1 { height? } else { height.unwrap_or(f64::NAN) };
        }
        complete_corners(&mut h)?;
        let (per_a, per_b) = (grid.inverse_spacing[a], grid.inverse_spacing[b]);
        if walls.as_flattened().iter().any(Option::is_some) {
            let transposed = [0, 1, 2].map(|j| h.map(|line| line[j]));
            return Some(turn(h, walls, [per_a, per_b]) + turn(transposed, [walls[1], walls[0]], [per_b, per_a]));
        }
        let (ha, hb) = (0.5 * (h[2][1] - h[0][1]) * per_a, 0.5 * (h[1][2] - h[1][0]) * per_b);
        let haa = (h[0][1] + h[2][1] - 2.0 * h[1][1]) * per_a * per_a;
        let hbb = (h[1][0] + h[1][2] - 2.0 * h[1][1]) * per_b * per_b;
        let hab = 0.25 * ((h[0][0] + h[2][2]) - (h[0][2] + h[2][0])) * per_a * per_b;
        let bending = haa * (1.0 + hb * hb) + hbb * (1.0 + ha * ha) - 2.0 * hab * ha * hb;
        Some(-bending / (1.0 + ha * ha + hb * hb).powf(1.5))
    }
}

/// On a steep slope the corners that lie uphill and downhill are out of reach. They get the twist of the others.
fn complete_corners(h: &mut [[f64; 3]; 3]) -> Option<()> {
    const CORNERS: [(usize, usize, f64); 4] = [(0, 0, 1.0), (2, 2, 1.0), (0, 2, -1.0), (2, 0, -1.0)];
    let untwisted = CORNERS.map(|(i, j, _)| h[i][1] + h[1][j] - h[1][1]);
    let twists = [0, 1, 2, 3].map(|n| (h[CORNERS[n].0][CORNERS[n].1] - untwisted[n]) * CORNERS[n].2);
    let twist = [twists[0] + twists[1], twists[2] + twists[3]].into_iter().find(|both| both.is_finite())? / 2.0;
    for (n, (i, j, sign)) in CORNERS.into_iter().enumerate() {
        if h[i][j].is_nan() {
            h[i][j] = untwisted[n] + sign * twist;
        }
    }
    Some(())
}

/// The derivative of the normal's part along the first index of the heights. On a wall, that part is the cosine of
/// the contact angle, so the cells along it feel Young's force.
fn turn(h: [[f64; 3]; 3], [walls, other_walls]: [[Option<f64>; 2]; 2], [per_length, per_width]: [f64; 2]) -> f64 {
    let widths = other_walls.iter().filter(|wall| wall.is_none()).count().max(1) as f64;
    let outward = |end: usize| {
        let slope = (h[2 * end][1] - h[1][1]) * per_length;
        let cross = 0.5 * ((h[2 * end][2] - h[2 * end][0]) + (h[1][2] - h[1][0])) * per_width / widths;
        walls[end].unwrap_or(-slope / (1.0 + slope * slope + cross * cross).sqrt())
    };
    (outward(0) + outward(1)) * per_length
}
