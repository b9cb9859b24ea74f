//! Shapes of bodies as hosts really give them: in pieces, thin, across the end of a periodic axis, or out of place.

use crate::cases::bodies::*;
use crate::cases::grids::AXISYMMETRIC;
use crate::cases::sharp::ball;
use crate::cases::*;
use crate::{assert_close, listen};
use rsimex::{Solver, When};
use std::f64::consts::PI;

fn empty(cells: &[usize], options: &str) -> Solver {
    Case::named(cells, ["air", "water"]).with(options).create().unwrap()
}

fn open_volume(solver: &Solver) -> f64 {
    solver.wet("volume").iter().sum()
}

/// The vertices and the facets of a box, turned about the middle of the grid.
fn brick(dims: usize, low: [f64; 3], high: [f64; 3]) -> (Vec<f64>, Vec<i64>) {
    let (corners, facets) =
        if dims == 3 { cube(0.0, 1.0) } else { (rectangle([0.0; 2], [1.0; 2]).into(), vec![0, 1, 1, 2, 2, 3, 3, 0]) };
    let vertex = |corner: &[f64]| {
        let [x, y, z] = [0, 1, 2].map(|axis| if corner.get(axis) == Some(&1.0) { high[axis] } else { low[axis] } - 0.5);
        let (sin, cos) = 0.47f64.sin_cos();
        [0.503 + cos * x - sin * y, 0.497 + sin * x + cos * y, 0.5 + z].into_iter().take(dims)
    };
    (corners.chunks(dims).flat_map(vertex).collect(), facets)
}

#[test]
fn pieces_add_up_whichever_way_they_are_given() {
    let bars = [([0.22, 0.22, 0.22], [0.78, 0.36, 0.78]), ([0.22, 0.64, 0.22], [0.78, 0.78, 0.78])];
    let frame: Vec<_> =
        bars.into_iter().chain(bars.map(|ends| <[_; 2]>::from(ends).map(|[x, y, z]| [y, x, z]).into())).collect();
    let (outer, inner) = (([0.2; 3], [0.8; 3]), ([0.35; 3], [0.65; 3]));
    for dims in [2, 3] {
        let cells = &[if dims == 2 { 47 } else { 23 }; 3][..dims];
        let solid = |boxes: &[([f64; 3], [f64; 3])], is_welded: bool, flips: bool| {
            let (mut vertices, mut facets) = (Vec::<f64>::new(), Vec::new());
            for (n, &(low, high)) in boxes.iter().enumerate() {
                let (own, mut numbers) = brick(dims, low, high);
                let first = vertices.len() / dims;
                vertices.extend(own);
                if flips && n % 2 == 1 {
                    numbers.reverse();
                }
                let same = |n: usize| {
                    vertices.chunks(dims).position(|vertex| vertex == &vertices[dims * n..][..dims]).unwrap()
                };
                facets.extend(
                    numbers.into_iter().map(|n| first + n as usize).map(|n| if is_welded { same(n) } else { n } as i64),
                );
            }
            let mut solver = empty(cells, "");
            solver.set_body_surface(BODY, &vertices, &facets).unwrap();
            1.0 - open_volume(&solver)
        };
        let mut apart = empty(cells, "");
        for (n, &(low, high)) in frame.iter().enumerate() {
            let (vertices, facets) = brick(dims, low, high);
            apart.set_body_surface(&format!("bar{n}"), &vertices, &facets).unwrap();
        }
        assert_close(1.0 - open_volume(&apart), 0.2352 * if dims == 3 { 0.56 } else { 1.0 }, 0.04);
        for (is_welded, flips) in [(false, false), (false, true), (true, false)] {
            assert_close(solid(&frame, is_welded, flips), 1.0 - open_volume(&apart), 0.005);
            assert_close(solid(&[outer, outer], is_welded, flips), solid(&[outer], false, false), 1e-12);
            assert_close(
                solid(&[outer, inner], is_welded, flips),
                solid(&[outer], false, false) - solid(&[inner], false, false),
                1e-9,
            );
        }
    }
}

#[test]
fn a_plate_on_long_cells_is_thickened_only_as_it_turns() {
    for is_surface in [true, false] {
        let mut solver = empty(&[20, 200], "grid.upper = [2, 1]");
        match is_surface {
            true => solver.polygon(&rectangle([-1.0, 0.481], [3.0, 0.521])),
            false => solver.shape(When::Now, [-0.5, 2.5], 601, |[_, y, _]| (y - 0.501).abs() - 0.02),
        }
        assert_close(2.0 - open_volume(&solver), 2.0 * 0.04, 1e-3);

        // Upright, it lies between the corners of the cells.
        let mut solver = empty(&[10, 100], "");
        match is_surface {
            true => solver.polygon(&rectangle([0.25, 0.48], [0.85, 0.52])),
            false => solver
                .shape(When::Now, [0.0, 1.0], 201, |[x, y, _]| ((y - 0.5).abs() - 0.02).max((x - 0.55).abs() - 0.3)),
        }
        solver.put(When::Now, &[("centre", &[0.55, 0.5])]);
        solver.fill(&[("alpha1", 1.0), ("p", 1e5), ("T", 300.0)]);
        solver.put(When::EndOfStep, &[("rotation", &[0.5 * PI])]);
        solver.step(1.0).unwrap();
        assert_eq!(solver.field("solid")[5 + 10 * 50], 1.0);
    }
}

#[test]
fn a_disc_across_a_periodic_end_is_whole() {
    for ends in [[-0.25, 1.25], [-0.21, 0.75], [-2.0, 1.0]] {
        let mut solver = empty(&[32, 32], "");
        solver.shape(When::Now, ends, 193, ball(&[0.04, 0.5], 0.157));
        assert_close(1.0 - open_volume(&solver), PI * 0.157 * 0.157, 0.015);
    }
}

#[test]
fn a_mirrored_needle_has_mirrored_volumes() {
    let [own, mirrored] = [[0.482, 0.75], [0.518, 0.25]].map(|[from, to]| {
        let mut solver = empty(&[28, 17], AXISYMMETRIC);
        solver.polygon(&rectangle([from, -0.004], [to, 0.004]));
        solver.field("volume")
    });
    let back: Vec<_> = mirrored.chunks(28).flat_map(|row| row.iter().rev().copied()).collect();
    assert!(relative_gap(&own, &back) < 1e-12);
}

#[test]
fn a_body_that_is_not_what_was_given_gets_a_warning() {
    type Maker = fn(&mut Solver);
    let makers: [(Maker, &str); 5] = [
        (|solver| solver.polygon(&circle([0.5, 0.5], 0.2, 100)), ""),
        (|solver| solver.polygon(&circle([500.0, 500.0], 200.0, 100)), "wholly outside the grid"),
        (|solver| solver.polygon(&rectangle([0.2, 0.5], [0.8, 0.51])), "from a volume of about 6.00e-3"),
        (
            |solver| {
                solver
                    .shape(When::Now, [0.0, 1.0], 101, |[x, y, _]| ((y - 0.5).abs() - 0.005).max((x - 0.5).abs() - 0.3))
            },
            "thickened",
        ),
        (|solver| solver.shape(When::Now, [0.0, 1.0], 201, ball(&[0.55, 0.55], 0.012)), "body \"body\""),
    ];
    for ((make, words), is_late) in makers.into_iter().flat_map(|maker| [(maker, false), (maker, true)]) {
        let mut solver = Case::named(&[10, 10], ["air", "water"]).bounded("xy", "wall").create().unwrap();
        let (warnings, air) = (listen(&mut solver), [("alpha1", 1.0), ("p", 1e5), ("T", 300.0)]);
        if is_late {
            solver.fill(&air);
        }
        make(&mut solver);
        solver.fill(&air);
        assert!(
            warnings().contains(words) && warnings().lines().count() == usize::from(!words.is_empty()),
            "{}",
            warnings()
        );
    }
    let mut solver = empty(&[10, 10, 10], "");
    let warnings = listen(&mut solver);
    let strut = |at @ [_, y, z]: [f64; 3]| ball(&[0.15, 0.55, 0.55], 0.14)(at).min((y - 0.55).hypot(z - 0.55) - 0.03);
    solver.shape(When::Now, [0.0, 1.0], 21, strut);
    solver.fill(&[("alpha1", 1.0), ("p", 1e5), ("T", 300.0)]);
    assert!(warnings().contains("vanishes") || solver.field("volume")[755 - 200 + 2] < 1e-3, "{}", warnings());
}
