//! What a graph is made of.

/// The number of no node and no edge.
pub const NONE: u32 = u32::MAX;

/// A connected piece of fluid.
#[derive(Clone, Copy)]
pub struct Node {
    /// The cell that holds it, in the whole grid of its level.
    pub place: [u32; 3],
    /// c, βσ and σ.
    pub moments: [f64; 3],
    /// The largest of the first unknown's couplings.
    pub strongest: f32,
}

#[derive(Clone, Copy)]
pub struct Edge {
    pub ends: [u32; 2],
    pub k: [f32; 2],
    /// The edge before this one that has the same higher end.
    pub previous: u32,
}

impl Edge {
    pub fn new(ends: [u32; 2], k: [f32; 2]) -> Self {
        Self { ends, k, previous: NONE }
    }
}
