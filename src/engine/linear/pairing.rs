//! Which neighbours along one axis merge into a coarse cell.
//!
//! Pairs are counted over the whole grid, so the hierarchy is the same however the grid is shared.
//! A coarse cell belongs to the process that holds its first child.

use std::ops::Range;

/// The tables reach this far beyond their cells, for the lanes of the last pack.
const PADDING: usize = 17;

#[derive(Default)]
pub struct Pairing {
    /// The first child of each coarse cell of the whole axis, and then the number of fine cells.
    starts: Vec<usize>,
    /// The first child of each coarse cell of this process, counted from its first fine cell.
    pub children: Vec<isize>,
    /// The parent of each fine cell of this process, in the whole grid.
    pub parents: Vec<isize>,
    /// Fine over coarse distance between centres, at the low face of each coarse cell of this process.
    pub ratios: Vec<f32>,
    /// Whether all of those have two children, but perhaps the last.
    pub is_halved: bool,
    /// `parents` and `ratios` for the whole axis.
    pub whole_parents: Vec<u32>,
    pub whole_ratios: Vec<f32>,
}

impl Pairing {
    /// Merges neighbours that are no wider than `limit`, and replaces their `widths` by the coarse ones.
    /// This process holds the fine cells `own`.
    pub fn new(widths: &mut Vec<f64>, limit: f64, own: Range<usize>) -> Self {
        let merges = |first: usize| widths.get(first + 1).is_some_and(|next| next.max(widths[first]) <= limit);
        let next = |&first: &usize| (first < widths.len()).then(|| first + 1 + usize::from(merges(first)));
        let starts: Vec<_> = std::iter::successors(Some(0), next).collect();
        let coarse: Vec<f64> = starts.windows(2).map(|ends| widths[ends[0]..ends[1]].iter().sum()).collect();
        let mut pairing = Self { starts, ..Self::default() };
        let (cells, starts) = (pairing.coarse(own.clone()), &pairing.starts);

        let distance = |widths: &[f64], face: usize| widths[face] + widths[(face + widths.len() - 1) % widths.len()];
        let ratio =
            |cell| if coarse.len() > 1 { distance(widths, starts[cell]) / distance(&coarse, cell) } else { 0.0 };
        pairing.whole_ratios = (0..coarse.len()).map(|cell| ratio(cell) as f32).collect();
        pairing.ratios = [&pairing.whole_ratios[cells.clone()], &[0.0; PADDING]].concat();
        let families = (0..).zip(starts.windows(2));
        pairing.whole_parents = families.flat_map(|(parent, ends)| (ends[0]..ends[1]).map(move |_| parent)).collect();

        // The last cells go on as pairs if those before them are, which keeps the last pack regular.
        let last = cells.end - 1;
        let step = (starts[last + 1] - starts[last]).max(starts[last] - starts[last.saturating_sub(1)]);
        let start = |cell: usize| starts[cell.min(last)] + step * cell.saturating_sub(last);
        pairing.children = (cells.start..cells.end + PADDING).map(|cell| (start(cell) - own.start) as isize).collect();
        let parent = |cell: usize| match cell.checked_sub(starts[last]) {
            Some(beyond) => last + beyond / step,
            None => pairing.whole_parents[cell] as usize,
        };
        pairing.parents = (own.start..own.end + PADDING).map(|cell| parent(cell) as isize).collect();
        pairing.is_halved = pairing.parents.windows(3).all(|parents| parents[2] == parents[0] + 1);
        *widths = coarse;
        pairing
    }

    /// The coarse cells that belong to the holder of `fine`.
    pub fn coarse(&self, fine: Range<usize>) -> Range<usize> {
        let count = |end: usize| self.starts.partition_point(|&first| first < end);
        count(fine.start)..count(fine.end)
    }

    /// The first fine cell from `cell` on that is a first child.
    pub fn next_start(&self, cell: usize) -> usize {
        self.starts[self.coarse(0..cell).end]
    }
}
