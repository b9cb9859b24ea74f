//! Where the interface crosses a column of cells, and its curvature from such heights (Popinet 2009).
//!
//! A column is looked up within two cells, and reaches four. Two layers of ghosts suffice for that, since a mixed ghost
//! comes with what the two cells on either side of it add to a height.

use super::{Fractions, Interface, Wetting, shifted};
use crate::grid::{Geometry, Side};

const REACH: isize = 2;

/// The half of a column that leads from a mixed cell to the phase with the share `end`.
#[derive(Clone, Copy)]
pub struct Half {
    pub axis: usize,
    pub direction: isize,
    pub end: f64,
}

impl Fractions<'_> {
    /// The smooth share, which is 0 or 1 in pure cells alone. It is NaN in a solid, and beyond an end of the `axis`.
    #[inline(always)]
    fn share_in_column(&self, cell: [isize; 3], axis: usize) -> f64 {
        let index = cell[axis];
        if self.geometry.mirrored_index(axis, index) != index || self.geometry.is_solid(cell) {
            return f64::NAN;
        }
        let share = self.smooth_share(cell);
        if self.is_mixed(cell) { share.clamp(f64::EPSILON, 1.0 - f64::EPSILON) } else { f64::from(share > 0.5) }
    }
}

#[inline(always)]
fn is_mixed(share: f64) -> bool {
    (share > 0.0) & (share < 1.0)
}

impl Half {
    /// By how much the shares of its next cells exceed `end`, times their volumes along the axis. That is NaN unless it
    /// ends within reach, and in that phase.
    pub fn excess(self, fractions: &Fractions, cell: [isize; 3]) -> f64 {
        let mut excess = 0.0;
        for step in 1..=REACH {
            let other = shifted(cell, self.axis, self.direction * step);
            let share = fractions.share_in_column(other, self.axis);
            if !is_mixed(share) {
                return if share == self.end { excess } else { f64::NAN };
            }
            excess += (share - self.end) * fractions.geometry.depth(other, self.axis);
        }
        f64::NAN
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
    /// The distance from the centre of any cell to the nearest such interface.
    fn height(&self, cell: [isize; 3]) -> Option<f64> {
        let volume = match self.axis {
            0 => self.volume_to_interface::<0>(cell),
            1 => self.volume_to_interface::<1>(cell),
            _ => self.volume_to_interface::<2>(cell),
        };
        volume.map(|volume| self.fractions.geometry.offset(cell, self.axis, self.ahead as f64 * volume))
    }

    /// The volume of the column from the middle of a cell's volume to that interface, counted ahead.
    #[inline(always)]
    fn volume_to_interface<const AXIS: usize>(&self, cell: [isize; 3]) -> Option<f64> {
        const LAST: usize = 2 * REACH as usize;
        let (Self { interface, fractions, ahead, .. }, geometry) = (self, &self.fractions.geometry);
        let cell = geometry.mirrored(cell);
        let nth = |n: usize| shifted(cell, AXIS, (n as isize - REACH) * ahead);
        let (mut shares, mut depths) = ([0.0; LAST + 1], [0.0; LAST + 1]);
        for n in 0..=LAST {
            (shares[n], depths[n]) = (fractions.share_in_column(nth(n), AXIS), geometry.depth(nth(n), AXIS));
        }
        let half = 0.5 * depths[2];
        let starts = [-half - depths[1] - depths[0], -half - depths[1], -half, half, half + depths[3]];
        // What lies beyond the mixed cell `n`, which is the last of its run in the direction of a half.
        let beyond = |n: usize, next: Option<&f64>, half: Half| match next {
            Some(&share) => (share == half.end).then_some(0.0),
            None => {
                interface.plane(nth(n)).filter(|(plane, _)| (plane.normal[AXIS] > 0.0) == (*ahead > 0))?;
                Some(interface.ends.excess(fractions, nth(n), half)).filter(|excess| excess.is_finite())
            }
        };
        let ([behind, before], mut has_failed) = (Half::both(AXIS, *ahead), 0u8);
        for n in [2, 1, 3, 0, 4] {
            if shares[n] == 1.0 && shares.get(n + 1) == Some(&0.0) {
                return Some(starts[n + 1]);
            }
            if !is_mixed(shares[n]) || has_failed >> n & 1 == 1 {
                continue;
            }
            let (mut first, mut last) = (n, n);
            while first > 0 && is_mixed(shares[first - 1]) {
                first -= 1;
            }
            while last < LAST && is_mixed(shares[last + 1]) {
                last += 1;
            }
            let low = beyond(first, shares.get(first.wrapping_sub(1)), behind);
            if let Some(excess) = low.and_then(|low| Some(low + beyond(last, shares.get(last + 1), before)?)) {
                return Some((first..last + 1).fold(starts[first] + excess, |sum, n| sum + shares[n] * depths[n]));
            }
            has_failed |= (2 << last) - (1 << first);
        }
        None
    }

    /// The divergence of the normal, if the columns around `cell` all have a height.
    pub fn curvature(&self, cell: [isize; 3], wetting: Wetting) -> Option<f64> {
        let (geometry, across @ [a, b]) = (self.fractions.geometry, [1, 2].map(|n| (self.axis + n) % 3));
        let (grid, may_be_bounded) = (geometry.grid, self.fractions.may_be_bounded(cell));
        let wall = |axis: usize, end: usize| {
            let side = Side { axis, end };
            (may_be_bounded && axis < grid.shape.dims && self.fractions.is_bounded(cell, side))
                .then(|| wetting(cell, side))
        };
        let walls = [[wall(a, 0), wall(a, 1)], [wall(b, 0), wall(b, 1)]];
        let step = |along: usize, n: usize| {
            let is_there = across[along] < grid.shape.dims && walls[along][n / 2].is_none();
            if is_there { n as isize - 1 } else { 0 }
        };
        let mut h = [[0.0; 3]; 3];
        // Those that must exist come first. Along a wall, or an axis that the grid lacks, a column repeats an earlier one.
        for (i, j) in [(1, 1), (0, 1), (2, 1), (1, 0), (1, 2), (0, 0), (0, 2), (2, 0), (2, 2)] {
            let steps = [step(0, i), step(1, j)];
            let same = steps.map(|step| (step + 1) as usize);
            h[i][j] = if same == [i, j] {
                let height = self.height(shifted(shifted(cell, a, steps[0]), b, steps[1]));
                self.ahead as f64 * if i == 1 || j == 1 { height? } else { height.unwrap_or(f64::NAN) }
            } else {
                h[same[0]][same[1]]
            };
        }
        complete_corners(&mut h)?;
        let (along_a, along_b) = (Stencil::new(geometry, cell, a), Stencil::new(geometry, cell, b));
        let is_radial = grid.axes[self.axis].shell.bends() > 0;
        let hoop = |normal: f64| {
            let radius = geometry.per_radius(geometry.at(cell)).first().recip() + self.ahead as f64 * h[1][1];
            (self.ahead * grid.shell().bends() as isize) as f64 * normal / radius
        };
        if walls.as_flattened().iter().any(Option::is_some) {
            let transposed = [0, 1, 2].map(|j| h.map(|line| line[j]));
            let of_a = outward_normals(h, walls, [along_a, along_b]);
            let of_b = outward_normals(transposed, [walls[1], walls[0]], [along_b, along_a]);
            let upright = 1.0 - 0.25 * ((of_a[1] - of_a[0]).powi(2) + (of_b[1] - of_b[0]).powi(2));
            let around = if is_radial { hoop(upright.max(0.0).sqrt()) } else { 0.0 };
            return Some(along_a.divergence(of_a) + along_b.divergence(of_b) + around);
        }
        let ([ha, haa], [hb, hbb]) = (along_a.derivatives(h.map(|line| line[1])), along_b.derivatives(h[1]));
        let hab = ((h[0][0] + h[2][2]) - (h[0][2] + h[2][0])) / (along_a.span() * along_b.span());
        let (bending, steepness) =
            (haa * (1.0 + hb * hb) + hbb * (1.0 + ha * ha) - 2.0 * hab * ha * hb, 1.0 + ha * ha + hb * hb);
        let around = if is_radial { hoop(1.0) } else { -ha * along_a.spread() - hb * along_b.spread() };
        Some((around - bending / steepness) / steepness.sqrt())
    }
}

/// Three neighbouring columns.
#[derive(Clone, Copy)]
struct Stencil {
    /// From the middle one to the low one, and to the high one.
    distances: [f64; 2],
    /// Of the two faces of the middle one, over its volume.
    areas: [f64; 2],
}

impl Stencil {
    fn new(geometry: Geometry, cell: [isize; 3], axis: usize) -> Self {
        if Geometry::new(geometry.grid).is_plain(geometry.at(cell)) {
            let per_length = geometry.grid.inverse_spacing[axis];
            return Self { distances: [geometry.grid.spacing[axis]; 2], areas: [per_length; 2] };
        }
        let (geometry, at) = (Geometry::new(geometry.grid), geometry.at(cell));
        let faces = [at, at.shift(axis, 1)];
        Self {
            distances: faces.map(|face| geometry.per_distance(face, axis).first().recip()),
            areas: faces.map(|face| (geometry.shell(face, axis) * geometry.per_volume(at, axis)).first()),
        }
    }

    fn span(&self) -> f64 {
        self.distances[0] + self.distances[1]
    }

    /// 1/r along a radius, and otherwise 0.
    fn spread(&self) -> f64 {
        self.areas[1] - self.areas[0]
    }

    /// The first and the second.
    fn derivatives(&self, h: [f64; 3]) -> [f64; 2] {
        let [low, high] = self.distances;
        let slopes = [(h[1] - h[0]) / low, (h[2] - h[1]) / high];
        [(slopes[0] * high + slopes[1] * low) / self.span(), 2.0 * (slopes[1] - slopes[0]) / self.span()]
    }

    fn divergence(&self, outward: [f64; 2]) -> f64 {
        self.areas[0] * outward[0] + self.areas[1] * outward[1]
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

/// The normal's outward part at the two ends of the first index of the heights. On a wall, that part is the cosine of
/// the contact angle, so the cells along it feel Young's force.
fn outward_normals(
    h: [[f64; 3]; 3],
    [walls, other_walls]: [[Option<f64>; 2]; 2],
    [own, other]: [Stencil; 2],
) -> [f64; 2] {
    let open = (0..2).filter(|&end| other_walls[end].is_none());
    let width = open.map(|end| other.distances[end]).sum::<f64>().max(f64::MIN_POSITIVE);
    [0, 1].map(|end| {
        let slope = (h[2 * end][1] - h[1][1]) / own.distances[end];
        let cross = 0.5 * ((h[2 * end][2] - h[2 * end][0]) + (h[1][2] - h[1][0])) / width;
        walls[end].unwrap_or(-slope / (1.0 + slope * slope + cross * cross).sqrt())
    })
}
