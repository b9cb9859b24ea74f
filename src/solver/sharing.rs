//! Sharing a grid among processes.

use crate::error::{agree, agree_on};
use crate::grid::{AXIS_NAMES, Block, GHOSTS, Shape, Team};
use crate::setup::Setup;
use crate::{Config, Error};
use std::sync::Arc;

/// The processes, and the cells of this one if the host has chosen them.
#[derive(Clone)]
pub struct Share {
    pub team: Arc<Team>,
    pub block: Option<Block>,
}

/// The set-up of this process. `config` must have its defaults, and gets the entries of its tables.
pub fn resolve(config: &mut Config, share: Option<&Share>) -> Result<Setup, Error> {
    let resolved = config
        .read_tables()
        .and_then(|()| config.resolve())
        .and_then(|setup| super::scalars::check_names(&setup).map(|()| setup));
    let Some(Share { team, block }) = share else { return resolved };
    let mut setup = agree(Some(team), resolved)?;
    let keys: Vec<_> = config.entries().filter(|(key, _)| *key != "parallel.threads").collect();
    let sums = config
        .tables
        .each_ref()
        .map(|table| table.as_ref().map(|entries| crc32fast::hash(bytemuck::cast_slice(entries))));
    agree_on(Some(team), "the configuration", (keys, sums))?;
    agree_on(Some(team), "whether a box is given", block.is_some())?;
    let blocks = match block {
        Some(Block { first: [i, j, k], cells: [nx, ny, nz] }) => {
            let all = team.collect([i, j, k, nx, ny, nz].map(|&n| n as u64)).into_iter().map(|n| n.map(|n| n as usize));
            let blocks: Vec<_> =
                all.map(|[i, j, k, nx, ny, nz]| Block { first: [i, j, k], cells: [nx, ny, nz] }).collect();
            check(setup.grid.whole, &blocks).map(|()| blocks)?
        }
        None => divide(setup.grid.whole, team.size())?,
    };
    setup.grid.share(team.clone(), &blocks);
    Ok(setup)
}

/// Even blocks with the least area between them, numbered with x fastest.
fn divide(whole: Shape, count: usize) -> Result<Vec<Block>, Error> {
    let divisors = |n: usize| (1..=n).filter(move |divisor| n.is_multiple_of(*divisor));
    let all = divisors(count).flat_map(|px| divisors(count / px).map(move |py| [px, py, count / px / py]));
    let fits = |parts: &[usize; 3]| (0..3).all(|axis| parts[axis] == 1 || whole.cells[axis] >= GHOSTS * parts[axis]);
    // A cut across x shortens the rows that vectors run along, and scatters its messages in memory.
    let cost = |parts: &[usize; 3]| -> f64 {
        (0..3).map(|axis| [3.0, 1.01, 1.0][axis] * (parts[axis] - 1) as f64 / whole.cells[axis] as f64).sum()
    };
    let parts = all.filter(fits).min_by(|a, b| cost(a).total_cmp(&cost(b))).ok_or_else(|| {
        let cells = &whole.cells[..whole.dims];
        Error::argument(format!("{cells:?} cells cannot be divided into {count} boxes that are {GHOSTS} cells thick"))
    })?;
    let cut = |axis: usize, n: usize| (whole.cells[axis] as u128 * n as u128 / parts[axis] as u128) as usize;
    let block = |index: [usize; 3]| Block {
        first: [0, 1, 2].map(|axis| cut(axis, index[axis])),
        cells: [0, 1, 2].map(|axis| cut(axis, index[axis] + 1) - cut(axis, index[axis])),
    };
    Ok(Shape { dims: 3, cells: parts }.interior().indices().map(block).collect())
}

/// Refuses blocks that are not a Cartesian decomposition.
fn check(whole: Shape, blocks: &[Block]) -> Result<(), Error> {
    let refuse = |cause: String| Err(Error::argument(format!("the boxes are no Cartesian decomposition: {cause}")));
    let mut places = 1usize;
    for (axis, name) in AXIS_NAMES.into_iter().enumerate() {
        let mut spans: Vec<_> =
            blocks.iter().enumerate().map(|(rank, block)| (block.first[axis], block.cells[axis], rank)).collect();
        spans.sort_unstable();
        spans.dedup_by_key(|&mut (first, cells, _)| (first, cells));
        let mut reached = 0;
        for &(first, cells, rank) in &spans {
            if first != reached {
                return refuse(format!(
                    "along {name}, that of rank {rank} starts at cell {first} and not at {reached}"
                ));
            }
            if cells < GHOSTS && spans.len() > 1 {
                return refuse(format!("along {name}, that of rank {rank} has {cells} cells and needs {GHOSTS}"));
            }
            reached = reached.saturating_add(cells);
        }
        if reached != whole.cells[axis] {
            return refuse(format!("along {name} they cover {reached} cells, but the grid has {}", whole.cells[axis]));
        }
        places = places.saturating_mul(spans.len());
    }
    let mut corners: Vec<_> = blocks.iter().map(|block| block.first).collect();
    corners.sort_unstable();
    corners.dedup();
    if corners.len() != blocks.len() || places != blocks.len() {
        return refuse(format!(
            "their cuts make {places} boxes, and the {} ranks hold {}",
            blocks.len(),
            corners.len()
        ));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn our_own_division_is_cartesian_and_even() {
        for (cells, count) in [(&[128, 128, 128][..], 1000), (&[7, 50], 6), (&[100], 7), (&[9, 1, 4], 8)] {
            let (whole, blocks) = (Shape::new(cells), divide(Shape::new(cells), count).unwrap());
            check(whole, &blocks).unwrap();
            let spread =
                |axis: usize| blocks.iter().map(|block| block.cells[axis].abs_diff(blocks[0].cells[axis])).max();
            assert!(blocks.len() == count && (0..3).all(|axis| spread(axis) <= Some(1)));
        }
        assert!(divide(Shape::new(&[5, 3]), 3).is_err());
    }

    #[test]
    fn gaps_overlaps_slivers_and_staggered_cuts_are_refused() {
        let block = |[i, j, nx, ny]: [usize; 4]| Block { first: [i, j, 0], cells: [nx, ny, 1] };
        for (boxes, words) in [
            (&[[0, 0, 4, 8], [5, 0, 3, 8]][..], "starts at cell 5 and not at 4"),
            (&[[0, 0, 5, 8], [4, 0, 4, 8]], "starts at cell 4 and not at 5"),
            (&[[0, 0, 7, 8], [7, 0, 1, 8]], "has 1 cells"),
            (&[[0, 0, 4, 8], [4, 0, 3, 8]], "cover 7 cells"),
            (&[[0, 0, 8, 8], [0, 0, 8, 8]], "2 ranks hold 1"),
            (&[[0, 0, 4, 4], [4, 4, 4, 4]], "make 4 boxes"),
            (&[[0, 0, 8, 4], [0, 4, 3, 4], [3, 4, 5, 4]], "along x"),
        ] {
            let error = check(Shape::new(&[8, 8]), &boxes.iter().copied().map(block).collect::<Vec<_>>()).unwrap_err();
            assert!(error.to_string().contains(words), "{error}");
        }
    }
}
