//! Whether the next coarser grid would join much fluid that walls part.

use crate::grid::Shape;
use crate::linear::level::Level;
use crate::linear::merge::Merge;
use std::ops::Range;

/// A hidden wall that is shorter than this many of the finest cells costs less in iterations than graphs do in time.
/// Every sharp tip hides one, and so does a round body where it grazes a coarse cell.
const HARMLESS_CELLS: f64 = 4.0;

/// `finest` is the whole of the finest grid.
pub fn hides_walls(grid: &Level, merge: &Merge, finest: Shape) -> bool {
    let mut splits = [count_splits(grid, merge) as f64];
    grid.halo.team.iter().for_each(|team| team.reduce(&mut splits, &mut []));
    let dims = finest.cells.iter().filter(|&&cells| cells > 1).count() as i32;
    let cells: usize = merge.axes.iter().map(|axis| axis.whole_parents.len()).product();
    // Both sides are areas of wall, to the power of `dims`.
    splits[0].powi(dims) * (finest.count() as f64 / cells as f64).powi(dims - 1)
        >= HARMLESS_CELLS.powi(dims * (dims - 1))
}

/// The number of this process's coarse cells that hold more than one piece of fluid.
fn count_splits(grid: &Level, merge: &Merge) -> usize {
    let extent = merge.covered.extent;
    let families = |axis: usize, from: usize| {
        let starts = merge.axes[axis].children[from..].windows(2);
        starts
            .map(move |ends| ends[0] as usize..extent[axis].min(ends[1] as usize))
            .take_while(|range| !range.is_empty())
    };
    let mut splits = 0;
    for (rows, planes) in families(2, 0).flat_map(|planes| families(1, 0).map(move |rows| (rows, planes.clone()))) {
        let Some(closed) = closed_faces(grid, [0..extent[0], rows.clone(), planes.clone()]) else { continue };
        let from = merge.axes[0].children.partition_point(|&first| first <= closed.start as isize).saturating_sub(1);
        let near = families(0, from).take_while(|along| along.start < closed.end);
        splits += near.filter(|along| is_split(grid, [along.clone(), rows.clone(), planes.clone()])).count();
    }
    splits
}

/// The stretch along x in which some faces between the `cells` have no coupling.
fn closed_faces(grid: &Level, cells: [Range<usize>; 3]) -> Option<Range<usize>> {
    let (mut start, mut end) = (usize::MAX, 0);
    for (j, k) in cells[2].clone().flat_map(|k| cells[1].clone().map(move |j| (j, k))) {
        for axis in (0..grid.shape.dims).filter(|&axis| [1, j, k][axis] > cells[axis].start) {
            let first = usize::from(axis == 0);
            let line = &grid.coupling.line(axis, (j, k), cells[0].end)[first..];
            // Chunks without an early exit are vectorised.
            let is_closed = |chunk: &[f32]| chunk.iter().fold(false, |found, &k| found | (k == 0.0));
            if let Some(low) = line.chunks(CHUNK).position(is_closed) {
                let high = line.chunks(CHUNK).rposition(is_closed).unwrap_or(low);
                (start, end) = (start.min(first + CHUNK * low), end.max(first + CHUNK * (high + 1)));
            }
        }
    }
    (start < end).then_some(start..end)
}

const CHUNK: usize = 16;

/// Whether those of the `cells` that have any coupling fall apart. There are one or two along each axis.
fn is_split(grid: &Level, cells: [Range<usize>; 3]) -> bool {
    let cell = |corner: usize| [0, 1, 2].map(|axis| cells[axis].start + (corner >> axis & 1));
    let is_open = |mut face: [usize; 3], axis: usize, end: usize| {
        face[axis] += end;
        grid.coupling.value(axis, face) > 0.0
    };
    let long_axes: usize = (0..3).map(|axis| (cells[axis].len() - 1) << axis).sum();
    // For each corner, the bits of those that it is joined to.
    let (mut joined, mut coupled) = ([0u8; 8], 0u8);
    for corner in (0..=long_axes).filter(|corner| corner & !long_axes == 0) {
        for axis in 0..grid.shape.dims {
            let (low, high) = (is_open(cell(corner), axis, 0), is_open(cell(corner), axis, 1));
            coupled |= u8::from(low | high) << corner;
            if low && corner >> axis & 1 == 1 {
                joined[corner] |= 1 << (corner ^ 1 << axis);
                joined[corner ^ 1 << axis] |= 1 << corner;
            }
        }
    }
    let (mut reached, mut seen) = (coupled & coupled.wrapping_neg(), 0);
    while reached != seen {
        let corner = (reached & !seen).trailing_zeros();
        (reached, seen) = (reached | joined[corner as usize], seen | 1 << corner);
    }
    reached != coupled
}
