//! The pressure that surface tension holds in a fluid at rest.

use crate::{Result, field};
use rsimex::Solver;

/// That pressure in each cell of a solver's state, counted from the last cell. Each connected piece of the
/// interface has the jump of its mean curvature.
pub fn pressure(solver: &Solver, tension: f64) -> Result<Vec<f64>> {
    let (cells, alpha, curvatures) = (solver.geometry().cells, field(solver, "alpha1")?, mean_curvatures(solver)?);
    let (strides, mut p) = ([1, cells[0], cells[0] * cells[1]], vec![0.0; alpha.len()]);
    for cell in (0..alpha.len()).rev() {
        let Some(axis) = (0..3).find(|&axis| cell / strides[axis] % cells[axis] + 1 < cells[axis]) else { continue };
        let known = cell + strides[axis];
        let curvature = curvatures[cell].or(curvatures[known]).unwrap_or(0.0);
        p[cell] = p[known] + tension * curvature * (alpha[cell] - alpha[known]);
    }
    Ok(p)
}

/// None in the cells without an interface.
fn mean_curvatures(solver: &Solver) -> Result<Vec<Option<f64>>> {
    let (areas, curvatures) = (field(solver, "interface_area")?, field(solver, "interface_curvature")?);
    let ([nx, ny, nz], mut means) = (solver.geometry().cells, vec![None; areas.len()]);
    let near = |index: usize, count: usize| index.saturating_sub(1)..(index + 2).min(count);
    for start in 0..areas.len() {
        if areas[start] == 0.0 || means[start].is_some() {
            continue;
        }
        let (mut piece, mut visited) = (vec![start], 0);
        means[start] = Some(0.0);
        while let Some(&cell) = piece.get(visited) {
            let rows =
                near(cell / (nx * ny), nz).flat_map(|k| near(cell / nx % ny, ny).map(move |j| nx * (j + ny * k)));
            let around = rows.flat_map(|row| near(cell % nx, nx).map(move |i| row + i));
            piece.extend(around.filter(|&other| areas[other] > 0.0 && means[other].replace(0.0).is_none()));
            visited += 1;
        }
        let area: f64 = piece.iter().map(|&cell| areas[cell]).sum();
        let mean = piece.iter().map(|&cell| areas[cell] * curvatures[cell]).sum::<f64>() / area;
        piece.into_iter().for_each(|cell| means[cell] = Some(mean));
    }
    Ok(means)
}
