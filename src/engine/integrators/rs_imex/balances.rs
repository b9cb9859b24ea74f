//! A stage's entries in the ledger. They repeat the update's formulas on the faces that concern a host.

use super::reference::{self, Reference};
use super::{Solution, Stage};
use crate::grid::{At, Boundary, Component, Geometry, Read, Tally, View};
use crate::linear::{POTENTIAL, PRESSURE};
use crate::setup::Setup;
use crate::simd::{Fallback, Simd};
use crate::state::flow;
use crate::state::ledger::{Ledger, Load, entry};
use crate::transport::fluxes::Transport;

/// Enters what P, M, gravity and surface tension do over `span`.
pub(super) fn record_forces<S: Simd>(
    stage: &Stage<S>,
    reference: &Reference,
    solution: Solution,
    span: f64,
    ledger: &mut Ledger,
) {
    let Stage { sweeper, setup, geometry, survey, call, sources, .. } = *stage;
    let load = Load {
        pressure: Component { field: solution.unknowns, index: PRESSURE },
        level: survey.levels.pressure,
        density: Component { field: &reference.cells, index: reference::RHO },
        force: sources.map(|rates| rates.force()),
    };
    let sides = OnSides { setup, geometry, solution, load, potential_level: survey.levels.potential };
    sides.record(span, span / call, ledger);
    ledger.add_solid_force(sweeper, setup, geometry, load, span / call);
    if setup.model.gravity != [0.0; 3] {
        add_body_force(stage, reference, solution, (setup.model.gravity, None), span, &mut ledger.gravity);
    }
    if let Some(pull) = reference.pull() {
        add_body_force(stage, reference, solution, ([0.0; 3], Some(pull)), span, &mut ledger.tension);
    }
}

/// Adds the energy and the momentum that an acceleration gives over `span`. It has a uniform part, and one per face.
fn add_body_force<S: Simd>(
    stage: &Stage<S>,
    reference: &Reference,
    solution: Solution,
    (uniform, per_face): ([f64; 3], Option<View>),
    span: f64,
    sums: &mut [f64; 4],
) {
    let (cells, flow, geometry) = (reference.cells.view(), solution.flow.view(), stage.geometry);
    let dims = geometry.grid.shape.dims;
    let reads = || [cells.stream().only(reference::RHO..reference::P), flow.stream().only(0..dims).on_faces()];
    let Tally { sums: rates, .. } = stage.sweeper.reading(&reads).reduce(
        geometry.grid.shape.interior(),
        (),
        #[inline(always)]
        move |at: At<S>, _| {
            let (rho, mut sums) = (cells.get(reference::RHO, at).only(geometry.fluid(at)), [at.zero(); 4]);
            for axis in 0..3 {
                for face in [at, at.shift(axis, 1)] {
                    if axis < dims {
                        let mut half = at.splat(0.5 * uniform[axis]);
                        if let Some(per_face) = &per_face {
                            half += 0.5 * per_face.get(axis, face);
                        }
                        sums[0] += cells.face_mean(reference::RHO, face, axis) * flow.get(flow::U + axis, face) * half;
                        sums[1 + axis] += rho * half;
                    }
                }
            }
            Tally { sums, peaks: [] }
        },
    );
    sums.iter_mut().zip(rates).for_each(|(sum, rate)| *sum += rate * span * geometry.grid.cell_volume());
}

/// P and M on the sides.
struct OnSides<'a> {
    setup: &'a Setup,
    geometry: Geometry<'a>,
    solution: Solution<'a>,
    load: Load<'a>,
    potential_level: f64,
}

impl OnSides<'_> {
    /// They act over `span`, which is that `share` of the call.
    fn record(&self, span: f64, share: f64, ledger: &mut Ledger) {
        let (grid, Solution { flow, unknowns }) = (&self.setup.grid, self.solution);
        for sheet in &mut ledger.sides {
            let (axis, area) = (sheet.side.axis, grid.face_area(sheet.side.axis) * sheet.side.outward());
            let is_wall = grid.halo.sides[axis][sheet.side.end] == Boundary::Wall;
            for (n, column) in sheet.columns().filter(|(_, column)| !self.geometry.is_solid(column.first)) {
                let mean = |unknown| 0.5 * (unknowns.at(unknown, column.first) + unknowns.at(unknown, column.cell(-1)));
                let p = if is_wall { self.load.on_wall(self.setup, column) } else { self.load.level + mean(PRESSURE) };
                sheet.component_mut(entry::FORCE)[n] += share * area * p;
                sheet.component_mut(entry::MOMENTUM + axis)[n] += span * area * p;
                if !is_wall {
                    let mut power = flow.at(flow::U + axis, column.face()) * p;
                    if self.setup.model.has_slip() {
                        let slip = flow.at(flow::j(grid.shape.dims) + axis, column.face());
                        power += slip * (self.potential_level + mean(POTENTIAL));
                    }
                    sheet.component_mut(entry::ENERGY)[n] += span * area * power;
                }
            }
        }
    }
}

/// Enters what crosses the sides in the stage that ends a step.
pub fn record_transport<const D: usize, const SLIP: bool>(
    setup: &Setup,
    transport: &Transport<D, SLIP>,
    ledger: &mut Ledger,
) {
    let grid = &setup.grid;
    for sheet in
        ledger.sides.iter_mut().filter(|sheet| grid.halo.sides[sheet.side.axis][sheet.side.end] != Boundary::Wall)
    {
        let (axis, area) = (sheet.side.axis, grid.face_area(sheet.side.axis) * sheet.side.outward());
        for (n, column) in sheet.columns() {
            let flux = transport.flux(At::new(Fallback::new(), &grid.shape.all_faces(), column.face()), axis);
            let scalars =
                [(entry::MASSES, flux.masses[0]), (entry::MASSES + 1, flux.masses[1]), (entry::ENERGY, flux.energy)];
            for (component, amount) in scalars.into_iter().chain((entry::MOMENTUM..).zip(flux.momentum.0)) {
                sheet.component_mut(component)[n] += area * amount.first();
            }
        }
    }
}
