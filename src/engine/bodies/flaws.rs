//! How a body on the grid differs from the shape that its host has given.

use super::{Body, Bounds, Lattice, Outline};
use crate::grid::{Grid, Shape};
use glam::DVec3;

/// Thickening may add this share to the volume without a word. It adds some at every sharp edge.
const TOLERATED: f64 = 0.03;
/// A solid point is lost if there is no solid corner of a cell within so many cells.
const REACH: usize = 2;

pub enum Flaw {
    /// Its distance does not change its sign.
    Shapeless,
    OffTheGrid,
    /// It has thin parts, which now have about this `added` volume on top of the `own` one of the body.
    Thickened {
        own: f64,
        added: f64,
    },
    /// A rod or a grain at this place lies between the corners of the cells.
    Lost(DVec3),
}

impl Body {
    pub fn flaws(&self, grid: &Grid) -> Vec<Flaw> {
        let (bounds, volumes, lost) = match &self.outline {
            Outline::Surface(mesh) => (mesh.bounds(), mesh.volumes(), None),
            Outline::Distance { now, .. } if now.surface.is_none() => return vec![Flaw::Shapeless],
            Outline::Distance { now, .. } => {
                let [own, thick] = [now.given(), now].map(|lattice| self.solid_volume(lattice));
                (now.reach(), Some([own, thick - own]), self.lost_place(grid, now))
            }
        };
        let corner = |bits: usize| DVec3::select([1, 2, 4].map(|bit| bits & bit != 0).into(), bounds.high, bounds.low);
        let Bounds { low, high } = Bounds::around((0..8).map(|bits| self.present_place(corner(bits))));
        let misses =
            |n: usize| !grid.is_periodic(n) && (high[n] < grid.axes[n].ends[0] || low[n] > grid.axes[n].ends[1]);
        if (0..grid.shape.dims).any(misses) {
            return vec![Flaw::OffTheGrid];
        }
        let thickened = volumes.filter(|[own, added]| *added > TOLERATED * own);
        thickened.map(|[own, added]| Flaw::Thickened { own, added }).into_iter().chain(lost.map(Flaw::Lost)).collect()
    }

    fn solid_volume(&self, lattice: &Lattice) -> f64 {
        let spacings = &lattice.spacing.to_array()[..lattice.points.dims];
        let shares = lattice
            .samples()
            .map(|(_, value)| (0.5 - self.sign() * value / lattice.spacing.max_element()).clamp(0.0, 1.0));
        shares.sum::<f64>() * spacings.iter().product::<f64>()
    }

    fn lost_place(&self, grid: &Grid, lattice: &Lattice) -> Option<DVec3> {
        let axes = &grid.axes[..grid.shape.dims];
        let is_seen = |place: DVec3| {
            let mut corners = Shape::new(&[2 * REACH; 3][..axes.len()]).interior().indices().map(|offsets| {
                let mut corner = DVec3::ZERO;
                for (n, axis) in axes.iter().enumerate() {
                    let nearest_first =
                        if offsets[n] % 2 == 1 { offsets[n].div_ceil(2) as isize } else { -(offsets[n] as isize) / 2 };
                    corner[n] = axis
                        .edge((axis.locate(place[n]) as usize).saturating_add_signed(nearest_first).min(axis.cells));
                }
                corner
            });
            corners.any(|corner| self.sign() * lattice.distance(self.own_place(corner)) <= 0.0)
        };
        let is_on_grid =
            |place: DVec3| axes.iter().zip(place.to_array()).all(|(axis, x)| (axis.ends[0]..axis.ends[1]).contains(&x));
        let solid = lattice.samples().filter(|(_, value)| self.sign() * value < 0.0);
        solid.map(|(point, _)| self.present_place(point)).find(|&place| is_on_grid(place) && !is_seen(place))
    }
}
