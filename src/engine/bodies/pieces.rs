//! The pieces of a surface, and which points they enclose.
//!
//! A shell is a closed set of facets. A piece is a shell with all those that lie wholly inside it, which are its cavities
//! and what floats in them. The surface encloses what any piece does, so pieces may touch, overlap or be there twice.

use super::Bounds;
use super::tree::{Facet, Tree};
use glam::DVec3;
use std::collections::{BTreeMap, BTreeSet};

/// A shell touches another if they are nearer than this share of the size of the surface. STL has single precision.
const TOUCHING: f64 = 1e-6;

/// The bits of a vertex's coordinates, or its number.
type Key = [u64; 3];

fn by_place(vertices: &[DVec3]) -> impl Fn(u32) -> Key + Copy {
    |vertex| (vertices[vertex as usize] + 0.0).to_array().map(f64::to_bits)
}

/// Where a facet meets another: at an edge, or in 2D at a vertex.
struct Joint {
    ends: [Key; 2],
    facet: u32,
    /// 1 or −1. Two neighbours that face the same way have opposite ones.
    sense: i32,
}

/// Those of the facets with these `numbers`, sorted by their ends.
fn joints(dims: usize, facets: &[Facet], numbers: impl Iterator<Item = u32>, key: impl Fn(u32) -> Key) -> Vec<Joint> {
    let joint = |facet: u32, n: usize| {
        let [one, other] = [n, if dims == 2 { n } else { (n + 1) % 3 }].map(|n| key(facets[facet as usize][n]));
        let sense = if one < other || (dims == 2 && n == 0) { 1 } else { -1 };
        (dims == 2 || one != other).then_some(Joint { ends: [one.min(other), one.max(other)], facet, sense })
    };
    let mut joints: Vec<_> = numbers.flat_map(|facet| (0..dims).filter_map(move |n| joint(facet, n))).collect();
    joints.sort_unstable_by_key(|joint| joint.ends);
    joints
}

fn meetings(joints: &[Joint]) -> impl Iterator<Item = &[Joint]> {
    joints.chunk_by(|one, other| one.ends == other.ends)
}

/// The two ends of an edge with an odd number of facets, or in 2D such a vertex twice. Equal vertices count as one.
pub fn find_gap(dims: usize, vertices: &[DVec3], facets: &[Facet]) -> Option<[DVec3; 2]> {
    let joints = joints(dims, facets, 0..facets.len() as u32, by_place(vertices));
    let odd = meetings(&joints).find(|same| same.len() % 2 == 1)?;
    Some(odd[0].ends.map(|bits| DVec3::from_array(bits.map(f64::from_bits))))
}

/// For each of `count` facets, the first of those that it is connected to where at most `crowd` of them meet.
fn connect(count: usize, joints: &[Joint], crowd: usize) -> Vec<u32> {
    fn root(firsts: &mut [u32], mut facet: u32) -> u32 {
        while firsts[facet as usize] != facet {
            firsts[facet as usize] = firsts[firsts[facet as usize] as usize];
            facet = firsts[facet as usize];
        }
        facet
    }
    let mut firsts: Vec<_> = (0..count as u32).collect();
    for pair in meetings(joints).filter(|same| same.len() <= crowd).flat_map(|same| same.windows(2)) {
        let [one, other] = [0, 1].map(|n| root(&mut firsts, pair[n].facet));
        firsts[one.max(other) as usize] = one.min(other);
    }
    (0..count as u32).map(|facet| root(&mut firsts, facet)).collect()
}

/// The `groups` of facets for which the senses at some joint have a sum that `is_flawed`.
fn flawed(joints: &[Joint], groups: &[u32], is_flawed: impl Fn(i32) -> bool) -> BTreeSet<u32> {
    let (mut found, mut senses) = (BTreeSet::new(), Vec::new());
    for same in meetings(joints) {
        senses.clear();
        senses.extend(same.iter().map(|joint| (groups[joint.facet as usize], joint.sense)));
        senses.sort_unstable();
        let own = senses.chunk_by(|one, other| one.0 == other.0);
        found.extend(own.filter(|own| is_flawed(own.iter().map(|(_, sense)| sense).sum())).map(|own| own[0].0));
    }
    found
}

/// How a facet counts when a ray crosses it.
#[derive(Clone, Copy, PartialEq)]
enum Count {
    /// Each crossing leads into its shell or out of it, whichever way the facets face.
    Toggles,
    /// Its shell is a tangle whose facets all face out, or all in. It encloses what it winds around.
    Winds,
    /// It repeats another facet.
    Idle,
}

/// The shell of each facet, named by its first facet, and how the facet counts.
fn find_shells(Tree { dims, facets, vertices, .. }: &Tree) -> Vec<(u32, Count)> {
    let (count, by_place) = (facets.len(), by_place(vertices));
    let mut shells = vec![None; count];
    let left = |shells: &[Option<_>]| (0..count as u32).filter(|&n| shells[n as usize].is_none()).collect::<Vec<_>>();
    let claim = |shells: &mut [Option<_>], numbers: Vec<u32>, key: &dyn Fn(u32) -> Key| {
        let joints = joints(*dims, facets, numbers.iter().copied(), key);
        let groups = connect(count, &joints, 2);
        let open = flawed(&joints, &groups, |sum| sum % 2 != 0);
        for n in numbers.into_iter().map(|n| n as usize).filter(|&n| !open.contains(&groups[n])) {
            shells[n] = Some((groups[n], Count::Toggles));
        }
    };
    // The host's own numbers tell pieces apart even where their corners coincide.
    for key in [&(|vertex: u32| [u64::from(vertex), 0, 0]) as &dyn Fn(u32) -> Key, &by_place] {
        let numbers = left(&shells);
        claim(&mut shells, numbers, key);
    }

    let mut copies = BTreeMap::<_, Vec<u32>>::new();
    for n in left(&shells) {
        let mut corners = facets[n as usize].map(by_place);
        corners[..*dims].sort_unstable();
        copies.entry([corners[0], corners[1], corners[dims - 1]]).or_default().push(n);
    }
    claim(&mut shells, copies.values().map(|same| same[0]).collect(), &by_place);
    for same in copies.values() {
        let original = shells[same[0] as usize];
        same[1..].iter().for_each(|&n| shells[n as usize] = original.map(|(shell, _)| (shell, Count::Idle)));
    }

    let joints = joints(*dims, facets, left(&shells).into_iter(), by_place);
    let tangles = connect(count, &joints, usize::MAX);
    let unoriented = flawed(&joints, &tangles, |sum| sum != 0);
    let tangled = |first: u32| (first, if unoriented.contains(&first) { Count::Toggles } else { Count::Winds });
    shells.into_iter().zip(&tangles).map(|(shell, &first)| shell.unwrap_or_else(|| tangled(first))).collect()
}

#[derive(Clone)]
pub struct Pieces {
    shells: Vec<(u32, Count)>,
    /// For each shell, the outermost one around it, which names their piece.
    outermost: Vec<u32>,
    /// Work space, and the result of [`Self::enclosing`].
    found: Vec<(u32, i32)>,
}

impl Pieces {
    pub fn new(tree: &Tree) -> Self {
        let (count, shells) = (tree.facets.len(), find_shells(tree));
        let mut pieces = Self { shells, outermost: (0..count as u32).collect(), found: Vec::with_capacity(count) };
        let mut order: Vec<_> = (0..count).collect();
        order.sort_by_key(|&facet| pieces.shells[facet].0);
        let shells = pieces.shells.clone();
        let mut around = BTreeMap::new();
        for facets in order.chunk_by(|&one, &other| shells[one].0 == shells[other].0) {
            around.insert(shells[facets[0]].0, pieces.shells_around(tree, facets));
        }
        for (&shell, others) in &around {
            let outermost = others.iter().find(|other| around[other].is_empty());
            pieces.outermost[shell as usize] = outermost.copied().unwrap_or(shell);
        }
        pieces
    }

    /// The shells that hold these `facets` of another one, and neither touch nor cross them.
    fn shells_around(&mut self, tree: &Tree, facets: &[usize]) -> Vec<u32> {
        let (own, Bounds { low, high }) = (self.shells[facets[0]].0, tree.bounds());
        self.find_shells_at(tree, tree.middle(facets[0]));
        let mut others: Vec<_> = self.found.iter().map(|&(shell, _)| shell).filter(|&shell| shell != own).collect();
        for corners in facets.iter().map(|&facet| tree.corners(facet)) {
            for n in 0..if others.is_empty() { 0 } else { tree.dims } {
                let point = corners[n];
                tree.visit_within(point, TOUCHING * low.distance(high), |facet| {
                    others.retain(|&other| other != self.shells[facet].0)
                });
                tree.cast(point, corners[(n + 1) % tree.dims] - point, |facet, share| {
                    others.retain(|&other| share > 1.0 || other != self.shells[facet].0);
                });
            }
        }
        others
    }

    /// The piece that a facet belongs to.
    pub fn of(&self, facet: usize) -> u32 {
        self.outermost[self.shells[facet].0 as usize]
    }

    /// Leaves the shells that enclose a point in `found`.
    fn find_shells_at(&mut self, tree: &Tree, point: DVec3) {
        let Self { shells, found, .. } = self;
        found.clear();
        tree.cast(point, tree.ray(), |facet, _| {
            let (shell, count) = shells[facet];
            found.extend((count != Count::Idle).then(|| (shell, tree.area(facet).dot(tree.ray()).signum() as i32)));
        });
        add_up(found, |shell, sum| if shells[shell as usize].1 == Count::Winds { sum != 0 } else { sum % 2 != 0 });
    }

    /// Finds the pieces that enclose a point, and returns whether there are any.
    pub fn sound(&mut self, tree: &Tree, point: DVec3) -> bool {
        self.find_shells_at(tree, point);
        self.found.iter_mut().for_each(|entry| *entry = (self.outermost[entry.0 as usize], 1));
        add_up(&mut self.found, |_, sum| sum % 2 != 0);
        !self.found.is_empty()
    }

    /// Those of the latest [`Self::sound`].
    pub fn enclosing(&self) -> impl Iterator<Item = u32> {
        self.found.iter().map(|&(piece, _)| piece)
    }
}

/// Leaves one entry for each name whose sum `stays`.
fn add_up(entries: &mut Vec<(u32, i32)>, stays: impl Fn(u32, i32) -> bool) {
    entries.sort_unstable();
    entries.dedup_by(|later, kept| {
        kept.1 += if later.0 == kept.0 { later.1 } else { 0 };
        later.0 == kept.0
    });
    entries.retain(|&(name, sum)| stays(name, sum));
}
