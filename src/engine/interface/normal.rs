//! The plane that fits a cell and its neighbours.
//!
//! Youngs' normal is corrected by one Gauss-Newton step towards the plane that best predicts the face neighbours
//! (Pilliod and Puckett 2004). Nothing is chosen among candidates, and opposite neighbours are added first, so
//! symmetric flows stay symmetric.

use super::fractions::Block;
use super::{Plane, dot, shifted, unit};

/// A plane rules fully once the share falls by this much of the scarcer phase from cell to cell. Where it falls
/// by less, round-off might set the normal.
const SHARP_FALL: f64 = 0.25;
/// Holds the normal in the directions about which the neighbours say nothing.
const DAMPING: f64 = 0.01;

/// The plane of the middle cell of `block`, and its sharpness.
#[inline]
pub fn fit<const D: usize>(block: &Block) -> (Plane, f64) {
    let (own, fall) = (block.at([0; 3]), block.fall::<D>());
    let sharpness = (dot(fall, fall) / (SHARP_FALL * own.min(1.0 - own)).powi(2)).min(1.0);
    if sharpness < f64::EPSILON {
        return (Plane { normal: [0.0; 3], offset: 0.0 }, 0.0);
    }
    let youngs = Plane::holding(unit(fall), own);
    (if D == 1 { youngs } else { Plane::holding(corrected::<D>(youngs, block), own) }, sharpness)
}

/// A turn of the normal by `x` moves the plane in the neighbours along an axis by ∓x·t, where t is the part
/// of that axis which lies in the plane.
#[inline]
fn corrected<const D: usize>(plane: Plane, block: &Block) -> [f64; 3] {
    let (n, mut matrix, mut rhs) = (plane.normal, [[0.0; 3]; 3], [0.0; 3]);
    for axis in 0..D {
        let low = Plane { offset: plane.offset + n[axis], ..plane };
        let high = Plane { offset: plane.offset - n[axis], ..plane };
        let (low_gain, low_error) = (low.growth(), block.at(shifted([0; 3], axis, -1)) - low.share());
        let (high_gain, high_error) = (high.growth(), block.at(shifted([0; 3], axis, 1)) - high.share());
        let t = |other: usize| f64::from(other == axis) - n[axis] * n[other];
        for row in 0..D {
            rhs[row] += t(row) * (low_gain * low_error - high_gain * high_error);
            for column in 0..D {
                matrix[row][column] += t(row) * t(column) * (low_gain * low_gain + high_gain * high_gain);
            }
        }
    }
    (0..3).for_each(|axis| matrix[axis][axis] += DAMPING);
    // Cramer's rule.
    let minors = [cross(matrix[1], matrix[2]), cross(matrix[2], matrix[0]), cross(matrix[0], matrix[1])];
    let per_determinant = dot(matrix[0], minors[0]).recip();
    let turned = |axis: usize| n[axis] + dot(minors[axis], rhs) * per_determinant;
    [turned(0), turned(1), turned(2)]
}

#[inline]
fn cross(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}
