//! A stage's entries in the ledger. They repeat the update's formulas on the faces that concern a host.

use super::acceleration::{Acceleration, face_pressure};
use super::friction::Drag;
use super::reference::{self, Reference};
use super::{Solution, Stage};
use crate::forcing::Property;
use crate::grid::{At, Boundary, Component, Geometry, Read, Side, Stream, Sweeper, Tally};
use crate::linear::{POTENTIAL, PRESSURE};
use crate::setup::Setup;
use crate::simd::{Simd, baseline};
use crate::state::ledger::{Ledger, Load, entry};
use crate::state::{Gravity, flow};
use crate::transport::fluxes::Transport;

/// Enters what P, M, gravity, surface tension and a duct do over `span`.
pub(super) fn record_forces<S: Simd, const D: usize>(
    stage: &Stage<S>,
    reference: &Reference,
    solution: Solution,
    span: f64,
    ledger: &mut Ledger,
) {
    let Stage { sweeper, setup, geometry, gravity, survey, call, sources, .. } = *stage;
    let load = Load {
        pressure: Component { field: solution.unknowns, index: PRESSURE },
        level: survey.levels.pressure,
        density: Component { field: &reference.cells, index: reference::RHO },
        force: sources.map(|rates| rates.force()),
        gravity,
    };
    let sides = OnSides { setup, geometry, solution, load, potential_level: survey.levels.potential };
    sides.record(span, span / call, ledger);
    ledger.add_solid_force(sweeper, geometry, load, span / call);
    let all = Acceleration::new(stage, reference);
    let add = |sums: &mut [f64; 4], rates: [f64; 4]| {
        sums.iter_mut().zip(rates).for_each(|(sum, rate)| *sum += rate * span * setup.grid.unit_volume());
    };
    if gravity.acts() {
        add(&mut ledger.gravity, body_force::<S, D>(sweeper, Acceleration { pull: None, ..all }, solution));
    }
    if all.pull.is_some() {
        let gravity = Gravity { uniform: &[0.0; 3], along_x: None };
        add(&mut ledger.tension, body_force::<S, D>(sweeper, Acceleration { gravity, ..all }, solution));
    }
    if stage.forcing.duct.has(Property::Section) || reference.has_friction {
        let drag = reference.drag().map(|drag| (drag, stage.delta.recip()));
        add(&mut ledger.duct, duct_force(sweeper.on(baseline()), all, drag, solution, load));
    }
}

/// The power and the force of an acceleration, per unit of volume.
fn body_force<S: Simd, const D: usize>(
    sweeper: Sweeper<S>,
    acceleration: Acceleration,
    solution: Solution,
) -> [f64; 4] {
    let (Acceleration { geometry, gravity, predicted, .. }, flow) = (acceleration, solution.flow.view());
    let falls: [_; D] = std::array::from_fn(|axis| gravity.acts_along(axis));
    let reads = || {
        let moved = flow.stream().only(0..D).on_faces().when(gravity.acts());
        [predicted.stream().only(reference::RHO..reference::P), moved, Stream::of(acceleration.pull).on_faces()]
    };
    let tally = sweeper.reading(&reads).fitted_to(geometry).reduce(
        geometry.grid.shape.interior(),
        (),
        #[inline(always)]
        move |at: At<S>, _| {
            let half_mass = (0.5 * predicted.get(reference::RHO, at) * geometry.volume(at)).only(geometry.fluid(at));
            let mut sums = [at.zero(); 4];
            for axis in 0..D {
                let faces = [at, at.shift(axis, 1)];
                // Surface tension acts on few faces.
                let acts = match &acceleration.pull {
                    Some(pull) => (pull.get(axis, at).abs() + pull.get(axis, faces[1]).abs()).gt(0.0).any(),
                    None => falls[axis],
                };
                if !acts {
                    continue;
                }
                let half_volume = 0.5 * geometry.width(at, axis) * geometry.breadth(at, axis);
                for face in faces {
                    let masses = acceleration.masses(face, axis);
                    let mut own = acceleration.of_body(masses, face, axis);
                    sums[0] += half_volume * (masses[0] + masses[1]) * flow.get(flow::U + axis, face) * own;
                    if geometry.has_solids() {
                        own = geometry.unblocked(face, axis).select(own, gravity.in_cell(at, axis));
                    }
                    if geometry.has_bodies() && acceleration.pull.is_some() {
                        own = geometry.over_section(own * geometry.aperture(face, axis), at);
                    }
                    sums[1 + axis] += half_mass * own;
                }
            }
            Tally { sums, peaks: [] }
        },
    );
    tally.sums
}

/// The force of a duct's walls, per unit of volume: the pressure on each change of section, and what else each half
/// cell gains beyond a free one. The `drag` comes with 1/δ.
fn duct_force<S: Simd>(
    sweeper: Sweeper<S>,
    acceleration: Acceleration,
    drag: Option<(Drag, f64)>,
    Solution { flow, unknowns }: Solution,
    load: Load,
) -> [f64; 4] {
    let geometry = acceleration.geometry;
    let tally = sweeper.reduce(geometry.grid.shape.interior(), (), move |at: At<S>, _| {
        let (section, mut sums) = (geometry.section(at), [at.zero(); 4]);
        let mass = acceleration.predicted.get(reference::RHO, at) * geometry.volume(at) / section;
        for side @ Side { axis, end } in Side::all(geometry.grid.shape.dims) {
            let face = at.shift(axis, end as isize);
            let (masses, passable) = (acceleration.masses(face, axis), geometry.passable(face, axis));
            let widening = geometry.openness(masses, face, axis) - section;
            let mut gain = widening * acceleration.with_pressure(unknowns, face, axis);
            if let Some((drag, per_delta)) = drag {
                let change = drag.change(flow.view().get(flow::U + axis, face), face, axis);
                gain += change * geometry.per_shell(face, axis) * per_delta;
            }
            let p = passable.select(
                load.level + face_pressure(unknowns.view(), masses, face, axis),
                load.on_wall(&geometry, at, side),
            );
            let on_step = p * widening * side.outward() * geometry.shell(face, axis) * geometry.breadth(face, axis);
            sums[1 + axis] += ((0.5 * mass * gain).only(passable) + on_step).only(geometry.fluid(at));
        }
        Tally { sums, peaks: [] }
    });
    tally.sums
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
            let axis = sheet.side.axis;
            let is_wall = grid.halo.sides[axis][sheet.side.end] == Boundary::Wall;
            for (n, column) in sheet.columns().filter(|(_, column)| !self.geometry.is_solid(column.first)) {
                let mean = |unknown| 0.5 * (unknowns.at(unknown, column.first) + unknowns.at(unknown, column.cell(-1)));
                let p =
                    if is_wall { self.load.on_side(self.geometry, column) } else { self.load.level + mean(PRESSURE) };
                let breadth = self.geometry.outward_breadth(column);
                let area = breadth * self.geometry.side_area(column);
                sheet.component_mut(entry::FORCE)[n] += share * area * p;
                sheet.component_mut(entry::MOMENTUM + axis)[n] += span * area * p;
                if !is_wall {
                    let mut power = flow.at(flow::U + axis, column.face()) * p;
                    if self.setup.model.has_slip() {
                        let slip = flow.at(flow::j(grid.shape.dims) + axis, column.face());
                        power += slip * (self.potential_level + mean(POTENTIAL));
                    }
                    sheet.component_mut(entry::ENERGY)[n] += span * breadth * power;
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
    let (grid, geometry) = (&setup.grid, transport.geometry());
    for sheet in
        ledger.sides.iter_mut().filter(|sheet| grid.halo.sides[sheet.side.axis][sheet.side.end] != Boundary::Wall)
    {
        for (n, column) in sheet.columns() {
            let (flux, breadth) =
                (transport.flux(geometry.at(column.face()), sheet.side.axis), geometry.outward_breadth(column));
            let scalars =
                [(entry::MASSES, flux.masses[0]), (entry::MASSES + 1, flux.masses[1]), (entry::ENERGY, flux.energy)];
            for (component, amount) in scalars.into_iter().chain((entry::MOMENTUM..).zip(flux.momentum.0)) {
                sheet.component_mut(component)[n] += breadth * amount.first();
            }
        }
    }
}
