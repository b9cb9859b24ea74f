//! How a graph derives from the level above it.

use super::level::{Finer, Graph};
use super::parts::{Edge, NONE, Node};
use super::{make_room, refill};
use crate::grid::OutOfMemory;
use crate::linear::merge::Merge;
use std::array::from_fn;

/// A coupling below this share of the strongest one at both of its ends does not merge them. It is a narrow gap.
const WEAK: f32 = 0.25;

/// The work space, which all levels share.
#[derive(Default)]
pub struct Coarsening {
    /// Those of the latest graph.
    pub edges: Vec<Edge>,
    /// The finer nodes, each in the place of its parent.
    children: Vec<([u32; 3], f32)>,
    /// For each node, the latest edge whose higher end it is.
    latest: Vec<u32>,
}

impl Coarsening {
    /// Finds the nodes, the edges and the border of the graph below `finer`. Places merge as the cells of the grids do,
    /// and in pairs below the coarsest grid. Returns false if any process lacks the memory.
    pub fn merge<const B: usize>(&mut self, finer: &impl Finer, merge: Option<&Merge>, graph: &mut Graph) -> bool {
        let outcome = self.find_nodes(finer, merge, graph).and_then(|()| self.find_edges::<B>(finer, merge, graph));
        let is_built = finer.border().all_agree(outcome.is_ok());
        if is_built {
            let Graph { border, parents, nodes, .. } = graph;
            border.coarsen(finer.border(), parents, nodes, |places| ratio(merge, places));
        }
        is_built
    }

    fn find_nodes(&mut self, finer: &impl Finer, merge: Option<&Merge>, graph: &mut Graph) -> Result<(), OutOfMemory> {
        let ([count, _], children, parents) = (finer.size(), &mut self.children, &mut graph.parents);
        make_room(children, count)?;
        make_room(parents, count)?;
        // Until the pieces have numbers, each node's entry leads towards the first node of its piece.
        let mut pieces = 0;
        finer.each_node(|Node { place, strongest, .. }, is_coupled| {
            let parent = |axis: usize| {
                merge.map_or(place[axis] / 2, |merge| merge.axes[axis].whole_parents[place[axis] as usize])
            };
            children.push((from_fn(parent), strongest));
            parents.push(if is_coupled { parents.len() as u32 } else { NONE });
            pieces += usize::from(is_coupled);
        });
        finer.each_edge(|ends, k| {
            let [(place, strongest), (other_place, other_strongest)] = ends.map(|end| children[end]);
            let is_weak = k[0] < WEAK * strongest.min(other_strongest);
            if place == other_place && !is_weak {
                let [one, other] = ends.map(|end| root(parents, end));
                parents[one.max(other)] = one.min(other) as u32;
                pieces -= usize::from(one != other);
            }
        });
        make_room(&mut graph.nodes, pieces)?;
        let mut n = 0;
        finer.each_node(|child, is_coupled| {
            if parents[n] as usize == n {
                parents[n] = graph.nodes.len() as u32;
                graph.nodes.push(Node { place: children[n].0, ..child });
            } else if is_coupled {
                parents[n] = parents[parents[n] as usize];
                let moments = &mut graph.nodes[parents[n] as usize].moments;
                *moments = from_fn(|m| moments[m] + child.moments[m]);
            }
            n += 1;
        });
        Ok(())
    }

    fn find_edges<const B: usize>(
        &mut self,
        finer: &impl Finer,
        merge: Option<&Merge>,
        graph: &Graph,
    ) -> Result<(), OutOfMemory> {
        let Self { edges, latest, .. } = self;
        make_room(edges, finer.size()[1])?;
        refill(latest, graph.nodes.len(), NONE)?;
        finer.each_edge(|ends, k| {
            let [one, other] = ends.map(|end| graph.parents[end]);
            if one == other {
                return;
            }
            let (ends, mut known) = ([one.min(other), one.max(other)], latest[one.max(other) as usize]);
            while let Some(edge) = edges.get_mut(known as usize) {
                if edge.ends[0] == ends[0] {
                    return (0..B).for_each(|b| edge.k[b] += k[b]);
                }
                known = edge.previous;
            }
            let previous = std::mem::replace(&mut latest[ends[1] as usize], edges.len() as u32);
            edges.push(Edge { ends, k, previous });
        });
        for edge in edges {
            let ratio = ratio(merge, edge.ends.map(|end| graph.nodes[end as usize].place));
            edge.k = edge.k.map(|k| k * ratio);
        }
        Ok(())
    }
}

#[inline]
fn root(forest: &mut [u32], mut n: usize) -> usize {
    while forest[n] as usize != n {
        forest[n] = forest[forest[n] as usize];
        n = forest[n] as usize;
    }
    n
}

/// As on the grids, a coupling falls with the distance between the centres of two cells.
#[inline]
fn ratio(merge: Option<&Merge>, [one, other]: [[u32; 3]; 2]) -> f32 {
    let Some(axis) = (0..3).find(|&axis| one[axis] != other[axis]) else { return 1.0 };
    let face = if one[axis].abs_diff(other[axis]) == 1 { one[axis].max(other[axis]) } else { 0 };
    merge.map_or(0.5, |merge| merge.axes[axis].whole_ratios[face as usize])
}
