//! The curvature of the interface where it meets a body.
//!
//! Heights fail there, since the columns are cut. Each mixed cell has one point of the interface, in the part that the
//! body leaves open. A curved surface is fitted to those points, such that it meets the body at the contact angle.

use super::{Plane, Surface, unit};
use crate::grid::{Allocator, Field, GHOSTS, OutOfMemory, Shape};
use glam::DVec3;

/// The distance in cells at which a point no longer counts for a fit, and the same for the line of contact.
const REACH: [f64; 2] = [2.9, 4.0];
/// The weight of the contact angle, against that of one point.
const ANGLE_WEIGHT: f64 = 60.0;
/// Holds what the points say nothing about.
const DAMPING: f64 = 1e-4;
/// The highest curvature, per cell.
const SHARPEST: f64 = 2.0;
const FITS: usize = 3;
const BISECTIONS: i32 = 16;

/// The surface of a body, as a cell sees it.
#[derive(Clone, Copy)]
pub struct Shore {
    /// It points into the fluid.
    pub normal: DVec3,
    /// Of the cell's centre.
    pub distance: f64,
    /// Of the contact angle.
    pub cosine: f64,
}

/// For each cell that a body cuts or covers.
pub type Shores<'a> = &'a (dyn Fn([isize; 3]) -> Option<Shore> + Sync);

/// The components of a mixed cell's entry: the area of its facet, the way from its centre to the middle of that, and its shore.
const AREA: usize = 0;
const POINT: usize = 1;
const NORMAL: usize = 4;
const DISTANCE: usize = 7;
const COSINE: usize = 8;

/// A facet as another sees it.
struct Neighbour {
    /// Between their points.
    way: DVec3,
    normal: DVec3,
    area: f64,
    /// From 1 down to 0 at the reach of a fit.
    nearness: f64,
    /// As its point sees it. Its normal is 0 if there is none.
    shore: Shore,
}

/// Work space.
pub struct Contacts(Field);

/// A place, and the value of a linear function there.
type Corner = (DVec3, f64);

/// Hands `visit` the simplices that make up the part of one where that value is positive, and their shares of the cell.
fn clip(corners: &mut [Corner], share: f64, visit: &mut dyn FnMut(&[Corner], f64)) {
    let Some(inner) = corners.iter().position(|corner| corner.1 > 0.0) else { return };
    let Some(outer) = corners.iter().position(|corner| corner.1 < 0.0) else { return visit(corners, share) };
    let along = corners[inner].1 / (corners[inner].1 - corners[outer].1);
    let crossing = (corners[inner].0.lerp(corners[outer].0, along), 0.0);
    for (replaced, piece) in [(outer, along), (inner, 1.0 - along)] {
        let kept = std::mem::replace(&mut corners[replaced], crossing);
        clip(corners, share * piece, visit);
        corners[replaced] = kept;
    }
}

/// The share of a cell that is open and lies where `level` is positive, and that share times its centroid.
fn measure(dims: usize, widths: DVec3, shore: Shore, level: impl Fn(DVec3) -> f64) -> (f64, DVec3) {
    const ORDERS: [[usize; 3]; 6] = [[0, 1, 2], [1, 0, 2], [0, 2, 1], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
    let (orders, mut sums) = (&ORDERS[..if dims == 2 { 2 } else { 6 }], (0.0, DVec3::ZERO));
    for order in orders {
        let mut corners = [(-0.5 * widths, 0.0); 4];
        (0..dims).for_each(|n| corners[n + 1].0 = corners[n].0 + widths * DVec3::AXES[order[n]]);
        corners.iter_mut().for_each(|corner| corner.1 = shore.distance + corner.0.dot(shore.normal));
        clip(&mut corners[..=dims], 1.0 / orders.len() as f64, &mut |open, share| {
            let mut corners = [0, 1, 2, dims].map(|n| (open[n].0, level(open[n].0)));
            clip(&mut corners[..=dims], share, &mut |part, share| {
                sums = (
                    sums.0 + share,
                    sums.1 + part.iter().map(|corner| corner.0).sum::<DVec3>() * (share / part.len() as f64),
                );
            });
        });
    }
    sums
}

/// The area and the middle of the facet with that `normal` which has `share` of the open part of a cell behind it.
fn facet(dims: usize, widths: DVec3, shore: Shore, normal: DVec3, share: f64) -> (f64, DVec3) {
    let behind = |offset: f64| measure(dims, widths, shore, |point| offset - point.dot(normal));
    let span = normal.abs().dot(widths);
    let offset = if shore.normal == DVec3::ZERO {
        Plane::holding((normal * widths).to_array(), share).offset
    } else {
        let wanted = share * measure(dims, widths, shore, |_| 1.0).0;
        (2..BISECTIONS).fold(0.0, |offset, n| offset + (span * 0.5f64.powi(n)).copysign(wanted - behind(offset).0))
    };
    let [low, high] = [-1.0, 1.0].map(|sign| offset + sign * span * 0.5f64.powi(BISECTIONS - 1));
    let [(less, before), (more, after)] = [low, high].map(behind);
    if more > less {
        ((more - less) / (high - low) * span, (after - before) / (more - less))
    } else {
        (0.0, DVec3::ZERO)
    }
}

/// The least squares of some linear equations in five unknowns.
#[derive(Default)]
struct Squares([[f64; 6]; 5]);

impl Squares {
    /// The last number of the `equation` is its right-hand side.
    fn add(&mut self, weight: f64, equation: [f64; 6]) {
        for (row, own) in self.0.iter_mut().zip(equation) {
            row.iter_mut().zip(equation).for_each(|(sum, other)| *sum += weight * own * other);
        }
    }

    fn solve(Self(mut rows): Self) -> [f64; 5] {
        (0..5).for_each(|n| rows[n][n] += DAMPING);
        for n in 0..5 {
            let pivot = rows[n].map(|entry| entry / rows[n][n]);
            rows = rows.map(|row| std::array::from_fn(|column| row[column] - row[n] * pivot[column]));
            rows[n] = pivot;
        }
        rows.map(|row| row[5])
    }
}

impl Contacts {
    pub fn new(allocator: &mut Allocator, shape: Shape) -> Result<Self, OutOfMemory> {
        Field::new(allocator, shape, COSINE + 1).map(Self)
    }

    /// Finds the shores and the points.
    pub(super) fn survey(&mut self, surface: Surface, shores: Shores) {
        let (fractions, dims) = (surface.fractions, surface.fractions.dims());
        fractions.fill_mixed(&mut self.0, |cell, entry| {
            let Some((plane, _)) = surface.plane(cell) else { return entry[AREA] = 0.0 };
            let (widths, normal) = (surface.extent(cell), DVec3::from_array(unit(surface.gradient(cell, plane))));
            let none = Shore { normal: DVec3::ZERO, distance: 1.0, cosine: 0.0 };
            let shore = shores(cell).unwrap_or(none);
            let (area, point) = facet(dims, widths, shore, normal, fractions.smooth_share(cell));
            (entry[AREA], entry[DISTANCE], entry[COSINE]) = (area, shore.distance, shore.cosine);
            (0..3).for_each(|axis| (entry[POINT + axis], entry[NORMAL + axis]) = (point[axis], shore.normal[axis]));
        });
        fractions.geometry.grid.halo.wrap(&mut self.0, GHOSTS);
    }

    fn vector(&self, first: usize, cell: [isize; 3]) -> DVec3 {
        DVec3::from_array([0, 1, 2].map(|axis| self.0.at(first + axis, cell)))
    }

    /// Hands `visit` the facets near that of a cell. The sides of the grid are mirrors.
    fn visit_facets(&self, surface: Surface, cell: [isize; 3], mut visit: impl FnMut(Neighbour)) {
        let (geometry, dims) = (surface.fractions.geometry, surface.fractions.dims());
        let (own, widths) = (self.vector(POINT, cell), surface.extent(cell).max(DVec3::splat(f64::MIN_POSITIVE)));
        for offsets in Shape::new(&[5; 3][..dims]).interior().indices() {
            let image = [0, 1, 2].map(|axis| if axis < dims { cell[axis] + offsets[axis] as isize - 2 } else { 0 });
            let other = geometry.mirrored(image);
            let Some((plane, _)) = surface.plane(other) else { continue };
            let signs = DVec3::from_array([0, 1, 2].map(|axis| if other[axis] == image[axis] { 1.0 } else { -1.0 }));
            let (point, wall) = (signs * self.vector(POINT, other), signs * self.vector(NORMAL, other));
            let (way, area) = (surface.between(cell, image) + point - own, self.0.at(AREA, other));
            let nearness = (1.0 - (way / widths).length_squared() / REACH[0].powi(2)).max(0.0);
            let shore = Shore {
                normal: wall,
                distance: self.0.at(DISTANCE, other) + point.dot(wall),
                cosine: self.0.at(COSINE, other),
            };
            visit(Neighbour {
                way,
                normal: signs * DVec3::from_array(unit(surface.gradient(other, plane))),
                area,
                nearness,
                shore,
            });
        }
    }

    /// None unless a mixed cell nearby has a shore.
    pub(super) fn curvature(&self, surface: Surface, cell: [isize; 3]) -> Option<f64> {
        let (plane, geometry) = (surface.plane(cell)?.0, surface.fractions.geometry);
        let mut normal = DVec3::from_array(unit(surface.gradient(cell, plane)));
        let length = surface.extent(cell).max_element();
        let (mut total, mut wall, mut height, mut cosine) = (0.0, DVec3::ZERO, 0.0, 0.0);
        self.visit_facets(surface, cell, |Neighbour { way, area, shore, .. }| {
            let weight = shore.normal.length_squared() * area / (0.1 + shore.distance.abs() / length).powi(4);
            (total, wall) = (total + weight, wall + weight * shore.normal);
            (height, cosine) =
                (height + weight * (shore.distance - way.dot(shore.normal)), cosine + weight * shore.cosine);
        });
        let (wall, height, cosine) = (wall.try_normalize()?, (height / total / length).max(0.0), cosine / total);

        let (own, mut curvature) = (normal, 0.0);
        // A film along the body has no line of contact nearby.
        let nearness = 1.0 - height / (REACH[1] * own.cross(wall).length()).max(f64::MIN_POSITIVE);
        for _ in 0..FITS {
            let flat = if surface.fractions.dims() == 2 { DVec3::Z } else { normal.any_orthonormal_vector() };
            let along = normal.cross(wall).try_normalize().unwrap_or(flat);
            let (up, mut squares) = (along.cross(normal), Squares::default());
            self.visit_facets(surface, cell, |other| {
                let [t, s, z] = [up, along, normal].map(|axis| other.way.dot(axis) / length);
                // The far side of a thin drop does not count.
                let weight = other.area * other.nearness.powi(2) * (1.0 + 2.0 * other.normal.dot(own)).clamp(0.0, 1.0);
                squares.add(weight, [t, s, -0.5 * (t * t + z * z), -0.5 * s * s, -t * s, z]);
            });
            // On a circle, the cosine changes with the height above the wall by the curvature.
            squares.add(
                ANGLE_WEIGHT * nearness.max(0.0).powi(4),
                [up.dot(wall), 0.0, height, 0.0, 0.0, normal.dot(wall) + cosine],
            );
            let [rise, tilt, across, around, _] = Squares::solve(squares);
            let turned = normal - rise * up - tilt * along;
            (normal, curvature) = (turned.normalize(), (across + around) / turned.length());
        }
        let (bends, radial) = (geometry.grid.shell().bends(), surface.fractions.dims() - 1);
        let radius = || geometry.per_radius(geometry.at(cell)).first().recip() + self.0.at(POINT + radial, cell);
        let hoop = if bends > 0 { normal[radial] / radius().max(0.5 * length) } else { 0.0 };
        Some(curvature.clamp(-SHARPEST, SHARPEST) / length + hoop)
    }
}
