//! A stage's entries in the ledger. They repeat the update's formulas on the faces that concern a host.

use super::update::Forces;
use super::{Stage, reference};
use crate::grid::{At, Boundary, Field, Read, Tally};
use crate::scheme::forcing::Forcing;
use crate::scheme::ledger::{Ledger, Load, entry};
use crate::scheme::{Setup, flow};
use crate::simd::{Fallback, Simd};

/// The solved stage.
#[derive(Clone, Copy)]
pub struct Solved<'a> {
    pub reference: &'a Field,
    pub flow: &'a Field,
    pub unknowns: &'a Field,
}

/// Enters what P, M and gravity do over `span`, and what crosses in a stage that ends the step.
pub fn record<S: Simd, const D: usize, const SLIP: bool>(
    stage: &Stage<S>,
    solved: Solved,
    span: f64,
    last: Option<&Forces<D, SLIP>>,
    ledger: &mut Ledger,
) {
    let Stage { sweeper, setup, forcing, survey, call, sources, .. } = *stage;
    let load = Load {
        pressure: (solved.unknowns, 0),
        level: survey.levels[0],
        density: (solved.reference, reference::RHO),
        sources,
    };
    record_pressure(setup, forcing, (solved, load, survey.levels[1]), [span, span / call], ledger);
    last.inspect(|forces| record_transport(setup, forces, ledger));
    ledger.add_solid_force(sweeper, setup, forcing.solid(), load, span / call);
    if setup.model.gravity != [0.0; 3] {
        let (cells, flow, solid, gravity) =
            (solved.reference.view(), solved.flow.view(), forcing.solid(), setup.model.gravity);
        let Tally { sums: [power, mass], .. } = sweeper.reduce(
            setup.grid.shape.interior(),
            (),
            #[inline(always)]
            move |at: At<S>, _| {
                let mut power = at.zero();
                for axis in 0..D {
                    for face in [at, at.shift(axis, 1)] {
                        power +=
                            cells.face_mean(reference::RHO, face, axis) * flow.get(axis, face) * (0.5 * gravity[axis]);
                    }
                }
                Tally { sums: [power, cells.get(reference::RHO, at).only(!solid.holds(at))], peaks: [] }
            },
        );
        let rates = [power, mass * gravity[0], mass * gravity[1], mass * gravity[2]];
        ledger.gravity.iter_mut().zip(rates).for_each(|(sum, rate)| *sum += rate * span * setup.grid.cell_volume());
    }
}

fn record_pressure(
    setup: &Setup,
    forcing: &Forcing,
    (solved, load, potential_level): (Solved, Load, f64),
    [span, share]: [f64; 2],
    ledger: &mut Ledger,
) {
    let grid = &setup.grid;
    for sheet in &mut ledger.sides {
        let (axis, area) = (sheet.side.axis, grid.face_area(sheet.side.axis) * sheet.side.outward());
        let is_wall = grid.halo.sides[axis][sheet.side.end] == Boundary::Wall;
        for (n, column) in sheet.columns().filter(|(_, column)| !forcing.is_solid(column.first)) {
            let mean = |b| 0.5 * (solved.unknowns.at(b, column.first) + solved.unknowns.at(b, column.cell(-1)));
            let p = if is_wall { load.on_wall(setup, column) } else { load.level + mean(0) };
            sheet.component_mut(entry::FORCE)[n] += share * area * p;
            sheet.component_mut(entry::MOMENTUM + axis)[n] += span * area * p;
            if !is_wall {
                let mut power = solved.flow.at(flow::U + axis, column.face()) * p;
                if setup.model.has_slip() {
                    power +=
                        solved.flow.at(flow::j(grid.shape.dims) + axis, column.face()) * (potential_level + mean(1));
                }
                sheet.component_mut(entry::ENERGY)[n] += span * area * power;
            }
        }
    }
}

fn record_transport<const D: usize, const SLIP: bool>(setup: &Setup, forces: &Forces<D, SLIP>, ledger: &mut Ledger) {
    let grid = &setup.grid;
    for sheet in
        ledger.sides.iter_mut().filter(|sheet| grid.halo.sides[sheet.side.axis][sheet.side.end] != Boundary::Wall)
    {
        let (axis, area) = (sheet.side.axis, grid.face_area(sheet.side.axis) * sheet.side.outward());
        for (n, column) in sheet.columns() {
            let flux = forces.carried_through(At::new(Fallback::new(), &grid.shape.all_faces(), column.face()), axis);
            let scalars =
                [(entry::MASSES, flux.masses[0]), (entry::MASSES + 1, flux.masses[1]), (entry::ENERGY, flux.energy)];
            for (component, amount) in scalars.into_iter().chain((entry::MOMENTUM..).zip(flux.momentum.0)) {
                sheet.component_mut(component)[n] += area * amount.first();
            }
        }
    }
}
