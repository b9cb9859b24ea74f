//! From a host's lists to the shape of a body.

use super::values::{self, check_values};
use crate::Error;
use crate::bodies::{Bounds, DVec3, Lattice, Mesh, find_gap};
use crate::grid::{Allocator, Shape};
use std::sync::Arc;

const MAX_NAME: usize = 64;
const MAX_FACETS: usize = 1 << 24;
/// What a body takes per facet or vertex while it is being set, at most.
const BYTES_PER_FACET: usize = 512;

/// A signed distance, negative inside, at the points of an even lattice. Each list has one entry per axis.
#[derive(Clone, Copy, Debug)]
pub struct Distances<'a> {
    /// With x fastest.
    pub values: &'a [f64],
    /// The number of points, which is at least 2.
    pub points: &'a [usize],
    /// The first point.
    pub lower: &'a [f64],
    /// The last point.
    pub upper: &'a [f64],
}

pub fn lattice(dims: usize, Distances { values, points, lower, upper }: Distances) -> Result<Arc<Lattice>, Error> {
    if [points.len(), lower.len(), upper.len()] != [dims; 3] {
        return Err(Error::argument(format!("points, lower and upper need {dims} entries each")));
    }
    if points.iter().any(|&count| count < 2)
        || points.iter().try_fold(1usize, |all, &n| all.checked_mul(n)) != Some(values.len())
    {
        let length = values.len();
        return Err(Error::argument(format!(
            "points is {points:?}, but must be 2 or more, and multiply to the {length} values"
        )));
    }
    [("lower", lower), ("upper", upper), ("values", values)]
        .iter()
        .try_for_each(|(name, list)| check_values(name, list, |_| None))?;
    if (0..dims).any(|axis| upper[axis] - lower[axis] < values::LARGEST.recip()) {
        return Err(Error::argument(format!("upper is {upper:?}, but must exceed lower, which is {lower:?}")));
    }
    let (mut copy, [low, high]) =
        (Allocator::new().reserved(values.len())?, [lower, upper].map(|end| values::points(end, 0..dims)[0]));
    copy.extend(values);
    Ok(Arc::new(Lattice::new(Shape::new(points), Bounds { low, high }, copy)))
}

/// The mesh, and its vertices.
pub fn mesh(dims: usize, vertices: &[f64], facets: &[i64]) -> Result<(Mesh, Vec<DVec3>), Error> {
    let count = vertices.len() / dims;
    if dims == 1 {
        return Err(Error::argument("a surface needs a grid in 2D or 3D; give a distance"));
    }
    if !(vertices.len().is_multiple_of(dims) && facets.len().is_multiple_of(dims))
        || count <= dims
        || (facets.is_empty() && dims == 3)
    {
        return Err(Error::argument(format!(
            "a surface in {dims}D needs {dims} numbers for each facet and for each of at least {} vertices, but facets has {} and vertices has {}",
            dims + 1,
            facets.len(),
            vertices.len()
        )));
    }
    if count.max(facets.len()) > dims * MAX_FACETS {
        return Err(Error::argument(format!("a surface may have at most {MAX_FACETS} facets")));
    }
    check_values("vertices", vertices, |_| None)?;
    if let Some(n) = facets.iter().position(|vertex| !(0..count as i64).contains(vertex)) {
        return Err(Error::argument(format!(
            "facets[{n}] is {}, but the vertices count from 0 to {}",
            facets[n],
            count - 1
        )));
    }
    drop(Allocator::new().reserved::<[u8; BYTES_PER_FACET]>(count.max(facets.len() / dims))?);
    let facets: Vec<_> = match facets {
        [] => (0..count as u32).map(|n| [n, (n + 1) % count as u32, (n + 1) % count as u32]).collect(),
        _ => {
            facets.chunks(dims).map(|facet| [facet[0], facet[1], facet[dims - 1]].map(|vertex| vertex as u32)).collect()
        }
    };
    let vertices = values::points(vertices, 0..dims);
    match find_gap(dims, &vertices, &facets).map(|ends| ends.map(|end| format!("{:?}", &end.to_array()[..dims]))) {
        Some([end, _]) if dims == 2 => Err(Error::argument(format!("the surface is not closed: a line ends at {end}"))),
        Some([from, to]) => Err(Error::argument(format!(
            "the surface is not closed: a facet lacks its neighbour at the edge from {from} to {to}"
        ))),
        None => Ok((Mesh::new(dims, &vertices, facets), vertices)),
    }
}

pub fn check_name(name: &str) -> Result<(), Error> {
    if !(1..=MAX_NAME).contains(&name.len())
        || !name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte))
    {
        return Err(Error::argument(format!("a name must be 1 to {MAX_NAME} letters, digits, _ or -")));
    }
    Ok(())
}
