//! The level of the liquid at fixed places, with a row per step.

use super::history::History;
use crate::table::{Table, number};
use crate::{Context, Result, ranks};
use rsimex::Solver;
use rsimex::internal::edges;
use std::path::PathBuf;

pub struct Gauges {
    /// Along gravity, from the top down.
    edges: Vec<f64>,
    /// The centres of those cells, for one gauge after the other.
    points: Vec<f64>,
    history: History,
}

impl Gauges {
    /// None unless the table has any. Writes nothing yet.
    pub fn read(table: &mut Table, solver: &Solver, path: PathBuf) -> Result<Option<Self>> {
        let dims = solver.geometry().dims;
        let wanted = format!(
            "a list of places with {} horizontal coordinates each, such as [{:?}]",
            dims - 1,
            vec![0.5; dims - 1]
        );
        let place = |value: &toml::Value| {
            let parts = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
            parts.iter().map(number).collect::<Option<Vec<_>>>().filter(|place| place.len() == dims - 1)
        };
        let places =
            table.get("gauges", &wanted, |value| value.as_array()?.iter().map(place).collect::<Option<Vec<_>>>())?;
        let Some(places) = places.filter(|places| !places.is_empty()) else { return Ok(None) };
        let gravity = crate::gravity(solver.config());
        let [up] = (0..gravity.len()).filter(|&axis| gravity[axis] != 0.0).collect::<Vec<_>>()[..] else {
            return Err("output.gauges needs physics.gravity along one axis".into());
        };
        let mut edges = edges(solver, up);
        if gravity[up] < 0.0 {
            edges.reverse();
        }
        let mut points = Vec::new();
        for place in &places {
            points.extend(
                edges.windows(2).flat_map(|ends| [&place[..up], &[0.5 * (ends[0] + ends[1])], &place[up..]].concat()),
            );
        }
        let gauges =
            Self { edges, points, history: History::new(path, (1..=places.len()).map(|n| format!("level[{n}]"))) };
        gauges.row(solver).within("output.gauges").map(|_| Some(gauges))
    }

    /// The top, less all the gas below it. A solid counts as gas unless there is liquid above it.
    fn row(&self, solver: &Solver) -> Result<Vec<f64>> {
        let (dims, cells) = (solver.geometry().dims, self.edges.len() - 1);
        let [alphas, solids] = ["alpha1", "solid"].map(|name| ranks::sample(solver, name, &self.points));
        let [one, two] = ["rho1", "rho2"].map(|name| ranks::sample(solver, name, &self.points[..dims]));
        let (alphas, solids, is_first_light) = (alphas?, solids?, one?[0] < two?[0]);
        let level = |(alphas, solids): (&[f64], &[f64])| {
            let (mut level, mut is_submerged) = (self.edges[0], false);
            for ((ends, &alpha), &solid) in self.edges.windows(2).zip(alphas).zip(solids) {
                let of_fluid = if is_first_light { alpha } else { 1.0 - alpha };
                let dry = if solid < 0.5 { of_fluid } else { f64::from(!is_submerged) };
                is_submerged |= dry < 0.5;
                level += dry * (ends[1] - ends[0]);
            }
            level
        };
        Ok(alphas.chunks(cells).zip(solids.chunks(cells)).map(level).collect())
    }

    pub fn record(&mut self, solver: &Solver) -> Result<()> {
        self.history.record(solver, &self.row(solver)?)
    }
}
