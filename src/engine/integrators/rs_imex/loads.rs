//! What the pressure of a stage does to the bodies, and the work of all walls that move.

use super::acceleration::Acceleration;
use super::reference::{self, Reference};
use super::{Solution, Stage};
use crate::bodies::DVec3;
use crate::bodies::loads::{self, Bookkeeper, Load};
use crate::grid::{At, Field, Geometry, Read, Sweeper, Tally};
use crate::linear::PRESSURE;
use crate::simd::{Simd, baseline};
use crate::state::conserved;
use crate::state::ledger::Ledger;
use crate::transport::squeeze::Squeeze;

/// Enters what the implicit part of a stage does over `span`. `q` is the state that has had it, with the `sections`
/// that it is counted in. It gains the work of the force that accelerates a cut cell beyond its faces.
pub(super) fn record<S: Simd>(
    stage: &Stage<S>,
    reference: &Reference,
    solution: Solution,
    span: f64,
    (q, sections): (&mut Field, Geometry),
    ledger: &mut Ledger,
) {
    let Stage { setup, geometry, forcing, squeeze, delta, .. } = *stage;
    let Some(cuts) = &forcing.cuts else {
        if squeeze.is_some() {
            ledger.duct[0] += span / delta * work_of_duct(stage.sweeper.on(baseline()), stage, solution);
        }
        return;
    };
    let (acceleration, gravity) = (Acceleration::new(stage, reference), DVec3::from_array(setup.model.gravity));
    let mut keeper =
        Bookkeeper { bodies: &forcing.bodies, entries: &mut ledger.bodies, call: stage.call, is_last: stage.is_last };
    let mut lifted = [0.0];
    for wall in &cuts.walls {
        let (at, rho) = (geometry.at(wall.cell), reference.cells.at(reference::RHO, wall.cell));
        let [inertia, weight] = loads::inertia(geometry, wall, rho, gravity, |face, axis| {
            if geometry.passable(geometry.at(face), axis).in_first_lane() {
                return acceleration.with_pressure(solution.unknowns, geometry.at(face), axis).first();
            }
            stage.sources.map_or(0.0, |rates| -rates.force_along(axis, at).first() / rho)
        });
        let (p, velocity) =
            (stage.survey.levels.pressure + solution.unknowns.at(PRESSURE, wall.cell), wall.velocity.at(stage.pace));
        let yielded =
            Squeeze::of(&squeeze, at).map_or(0.0, |cell| cell.yielded.first()) * geometry.cell_volume(wall.cell);
        *q.at_mut(conserved::ENERGY, wall.cell) -= span * velocity.dot(inertia) / sections.cell_volume(wall.cell);
        lifted[0] += span * velocity.dot(weight);
        let load = Load { pressure: Some(p), force: inertia + weight, ..Load::default() };
        keeper.enter(wall, load, span, -span * (p * yielded / delta + velocity.dot(load.force)));
    }
    if let Some(team) = setup.grid.team().filter(|_| squeeze.is_some() && stage.gravity.acts()) {
        team.reduce(&mut lifted, &mut []);
    }
    ledger.gravity[0] += lifted[0];
}

fn work_of_duct<S: Simd, R: Simd>(sweeper: Sweeper<S>, stage: &Stage<R>, solution: Solution) -> f64 {
    let (Stage { geometry, squeeze, .. }, level) = (*stage, stage.survey.levels.pressure);
    let tally = sweeper.reduce(geometry.grid.shape.interior(), (), move |at: At<S>, _| {
        let yielded = Squeeze::of(&squeeze, at).map_or(at.zero(), |cell| cell.yielded) * geometry.volume(at);
        let work = -yielded * (level + solution.unknowns.view().get(PRESSURE, at));
        Tally { sums: [work.only(geometry.fluid(at))], peaks: [] }
    });
    tally.sums[0] * geometry.grid.unit_volume()
}
