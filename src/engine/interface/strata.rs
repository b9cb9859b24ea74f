//! The hydrostatic pressure in a cell that a level surface crosses.

use super::Plane;

/// For each axis, the mean of that pressure over the cell's two faces, less its mean over the faces that gravity crosses.
///
/// It is per difference of the densities. `falls` holds gravity times the width of the cell, and `share` is that of
/// either phase. Only the kink at the surface counts, since a linear pressure has the same mean on every axis.
pub fn pressure_excess(falls: [f64; 3], share: f64) -> [f64; 3] {
    let (falls, level) = (falls.map(f64::abs), Plane::holding(falls, share).offset);
    let on_faces = |axis: usize| {
        let across = [falls[(axis + 1) % 3], falls[(axis + 2) % 3]];
        0.5 * (mean_depth(level - 0.5 * falls[axis], across) + mean_depth(level + 0.5 * falls[axis], across))
    };
    let on_faces = [on_faces(0), on_faces(1), on_faces(2)];
    let weights = falls.map(|fall| fall * fall / super::dot(falls, falls));
    on_faces.map(|own| own - super::dot(weights, on_faces))
}

/// The mean depth of a face, counted where it is positive. Its middle has that `depth`, and its two edges have those `falls`.
fn mean_depth(depth: f64, falls: [f64; 2]) -> f64 {
    let (less, more) = (falls[0].min(falls[1]), falls[0].max(falls[1]));
    // That of the corner on the other side of the surface than the middle.
    let corner = 0.5 * (less + more) - depth.abs();
    depth.max(0.0)
        + match corner {
            ..=0.0 => 0.0,
            _ if corner < less => corner.powi(3) / (6.0 * less * more),
            _ => (3.0 * corner * (corner - less) + less * less) / (6.0 * more),
        }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_film_presses_sideways_with_half_its_depth() {
        for share in [0.01, 0.3, 0.8] {
            let [sideways, upright, _] = pressure_excess([0.0, -2.0, 0.0], share);
            assert!(upright == 0.0 && (sideways - (share * share - share)).abs() < 1e-15);
        }
    }

    #[test]
    fn the_faces_bear_the_weight_under_any_tilt() {
        for (falls, share) in [([0.3, 1.0, 0.0], 0.1), ([0.5, 0.7, 0.2], 0.04), ([1.0, 0.9, 0.6], 0.6)] {
            let level = Plane::holding(falls, share).offset;
            for axis in 0..3 {
                let across = [falls[(axis + 1) % 3], falls[(axis + 2) % 3]];
                let [high, low] = [-0.5, 0.5].map(|end| mean_depth(level + end * falls[axis], across));
                assert!((low - high - share * falls[axis]).abs() < 1e-14);
            }
        }
    }
}
