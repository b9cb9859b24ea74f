//! What crosses the sides, and what gravity, surface tension and a duct add.

use super::super::stage::Stage;
use super::super::stage::forces::{Acceleration, Forces, cell_work};
use super::super::stage::reference::{self, Reference};
use crate::forcing::{Heating, Property};
use crate::grid::{At, Boundary, Component, Field, Geometry, Read, Side, Stream, Sweeper, Tally, View, axes};
use crate::linear::PRESSURE;
use crate::setup::Setup;
use crate::simd::{Fallback, Simd, baseline};
use crate::state::ledger::{Ledger, Load, Stress, entry};
use crate::transport::fluxes::{Flux, Transport};

/// Enters what the `forces` of a stage do over the step. They come from its `reference` and its solved `unknowns`.
pub fn record_forces<S: Simd, const D: usize, const SLIP: bool>(
    stage: &Stage<S>,
    forces: Forces<D>,
    (reference, unknowns): (&Reference, &Field),
    contact: Option<Stress>,
    ledger: &mut Ledger,
) {
    let Stage { sweeper, geometry, clock, sources, .. } = *stage;
    let load = Load {
        pressure: Component { field: unknowns, index: PRESSURE },
        level: forces.levels.pressure,
        density: Component { field: &reference.cells, index: reference::RHO },
        force: sources.map(|rates| rates.force()),
        gravity: forces.acceleration.gravity,
        contact,
    };
    record_on_sides::<D, SLIP>(&forces, load, [clock.weight, clock.weight / clock.call], ledger);
    ledger.add_solid_force(sweeper, geometry, load, clock.weight / clock.call);

    if stage.forcing.duct.has(Property::Section) || reference.has_friction {
        add(stage, &mut ledger.duct, duct_force(sweeper.on(baseline()), forces, load));
    }
}

/// Enters what gravity and surface tension do. Phases that drift know the rates of their weight. `parts` are gravity's in the pull.
pub fn record_pulls<S: Simd, const D: usize>(
    stage: &Stage<S>,
    forces: Forces<D>,
    (of_drift, parts): (Option<[f64; 4]>, [Option<View>; 2]),
    ledger: &mut Ledger,
) {
    let (all, has_tension) = (forces.acceleration, stage.setup.model.has_tension());
    let weighs = of_drift.is_none() && stage.gravity.acts();
    of_drift.into_iter().for_each(|rates| add(stage, &mut ledger.gravity, rates));
    if weighs || all.pull.is_some() {
        let of_gravity = if has_tension { parts } else { [all.pull, None] };
        let pulls = Pulls { weighs, of_gravity, with_tension: all.pull.filter(|_| has_tension) };
        let [gravity, tension] = body_forces(stage.sweeper, forces, pulls);
        add(stage, &mut ledger.gravity, gravity);
        add(stage, &mut ledger.tension, tension);
    }
}

/// Enters what Coriolis' force and the zones have done over a step, from its last `stage`.
pub fn record_pushes<S: Simd>(stage: &Stage<S>, ledger: &mut Ledger) {
    let weight = stage.clock.dt * stage.setup.grid.unit_volume();
    for (sums, rates) in [&mut ledger.gravity, &mut ledger.zone].into_iter().zip(stage.pushes) {
        sums.iter_mut().zip(rates).for_each(|(sum, rate)| *sum += rate * weight);
    }
}

/// What the wall of a duct has given to the fluid over a step, from its last `stage`.
pub fn heat_of_duct<S: Simd>(stage: &Stage<S>) -> f64 {
    fn total<S: Simd>(sweeper: Sweeper<S>, geometry: Geometry, heating: Heating) -> f64 {
        let power = move |at: At<S>, _: &mut ()| Tally {
            sums: [(heating.get(at) * geometry.volume(at)).only(geometry.fluid(at))],
            peaks: [],
        };
        sweeper.reduce(geometry.grid.shape.interior(), (), power).sums[0] * geometry.grid.unit_volume()
    }
    let heating = stage.forcing.duct.heating(stage.clock.sources_share);
    heating.map_or(0.0, |heating| stage.clock.dt * total(stage.sweeper.on(baseline()), stage.geometry, heating))
}

/// Enters `rates` per unit of volume.
pub fn add<S: Simd>(stage: &Stage<S>, sums: &mut [f64; 4], rates: [f64; 4]) {
    let unit = stage.setup.grid.unit_volume();
    sums.iter_mut().zip(rates).for_each(|(sum, rate)| *sum += rate * stage.clock.weight * unit);
}

/// What accelerates the faces, apart from P.
#[derive(Clone, Copy)]
struct Pulls<'a> {
    /// Whether gravity itself counts.
    weighs: bool,
    of_gravity: [Option<View<'a>>; 2],
    /// The sum of those and surface tension, if there is any.
    with_tension: Option<View<'a>>,
}

/// The power and the force of gravity, and of surface tension, per unit of volume.
fn body_forces<S: Simd, const D: usize>(sweeper: Sweeper<S>, forces: Forces<D>, pulls: Pulls) -> [[f64; 4]; 2] {
    let all @ Acceleration { geometry, gravity, predicted, .. } = forces.acceleration;
    let falls: [_; D] = std::array::from_fn(|axis| pulls.weighs && gravity.acts_along(axis));
    let reads = || {
        let pulls =
            [pulls.of_gravity[0], pulls.of_gravity[1], pulls.with_tension].map(|pull| Stream::of(pull).on_faces());
        ([predicted.stream().only(reference::RHO..reference::P), forces.flow.stream().only(0..D).on_faces()], pulls)
    };
    let Tally { sums, .. } = sweeper.reading(&reads).fitted_to(geometry).reduce(
        geometry.grid.shape.interior(),
        (),
        #[inline(always)]
        move |at: At<S>, _| {
            let half_mass = (0.5 * predicted.get(reference::RHO, at) * geometry.volume(at)).only(geometry.fluid(at));
            let mut sums = [at.zero(); 8];
            axes!(D, |axis| {
                let faces = [at, at.shift(axis, 1)];
                let (mut own, mut of_tension) = ([at.zero(); 2], [at.zero(); 2]);
                for n in 0..2 {
                    if let Some(pull) = &pulls.of_gravity[n] {
                        own = [own[0] + pull.get(axis, at), own[1] + pull.get(axis, faces[1])];
                    }
                }
                if let Some(pull) = &pulls.with_tension {
                    of_tension = [pull.get(axis, at) - own[0], pull.get(axis, faces[1]) - own[1]];
                }
                // A pull acts on few faces.
                let pulled = own[0].abs() + own[1].abs() + of_tension[0].abs() + of_tension[1].abs();
                if falls[axis] || pulled.gt(0.0).any() {
                    let mut works = [[at.zero(); 2]; 2];
                    for end in 0..2 {
                        let (face, masses) = (faces[end], all.masses(faces[end], axis));
                        // A body bears the rest of a cut cell's weight, while a pull acts on the open faces alone.
                        let mut open_mass = half_mass;
                        if geometry.may_meet_bodies(at) {
                            open_mass = half_mass * geometry.aperture(face, axis) / geometry.capacity(at);
                        }
                        sums[1 + axis] += open_mass * own[end];
                        sums[5 + axis] += open_mass * of_tension[end];
                        if falls[axis] {
                            sums[1 + axis] += half_mass * gravity.on_half_cell(&geometry, masses, [at, face], axis);
                            own[end] += gravity.on_face(masses, face, axis);
                        }
                        works[0][end] = forces.work(masses, own[end], face, axis);
                        works[1][end] = forces.work(masses, of_tension[end], face, axis);
                    }
                    sums[0] += cell_work(&geometry, at, axis, works[0]) * geometry.breadth(at, axis);
                    sums[4] += cell_work(&geometry, at, axis, works[1]) * geometry.breadth(at, axis);
                }
            });
            Tally { sums, peaks: [] }
        },
    );
    [0, 4].map(|first| std::array::from_fn(|n| sums[first + n]))
}

/// The force of a duct's walls, per unit of volume: the pressure on each change of section, and what each half cell
/// gains in the update beyond one in a smooth, straight duct.
fn duct_force<S: Simd, const D: usize>(sweeper: Sweeper<S>, forces: Forces<D>, load: Load) -> [f64; 4] {
    let (acceleration, geometry) = (forces.acceleration, forces.acceleration.geometry);
    let tally = sweeper.reduce(geometry.grid.shape.interior(), (), move |at: At<S>, _| {
        let mut sums = [at.zero(); 4];
        let half_mass =
            0.5 * acceleration.predicted.get(reference::RHO, at) * geometry.volume(at) / geometry.open_share(at);
        for side @ Side { axis, end } in Side::all(D) {
            let face = at.shift(axis, end as isize);
            let (masses, passable) = (acceleration.masses(face, axis), geometry.passable(face, axis));
            let (section, aperture) = (geometry.section(at), geometry.aperture(face, axis));
            let mut straight = section * acceleration.with_pressure(forces.push.unknowns, face, axis);
            if acceleration.gravity.felt.is_some() {
                straight += section
                    * (acceleration.gravity.in_cell(at, axis) - acceleration.gravity.on_face(masses, face, axis));
            }
            let gain = (forces.acceleration_of(face, axis) - straight) * aperture;
            let p = passable.select(forces.pressure(masses, face, axis), load.on_wall(&geometry, at, side));
            let step = (geometry.face_section(masses, face, axis) - section) * aperture * geometry.shell(face, axis);
            let mut on_step = p * step * side.outward() * geometry.breadth(face, axis);
            if load.contact.is_some() {
                let step = geometry.area(face, axis) - section * aperture * geometry.shell(face, axis);
                on_step += (load.contact(at) * step * side.outward() * geometry.breadth(face, axis)).only(passable);
            }
            sums[1 + axis] += ((half_mass * gain).only(passable) + on_step).only(geometry.fluid(at));
        }
        Tally { sums, peaks: [] }
    });
    tally.sums
}

/// P and M act on the sides over `span`, which is that `share` of the call.
fn record_on_sides<const D: usize, const SLIP: bool>(
    forces: &Forces<D>,
    load: Load,
    [span, share]: [f64; 2],
    ledger: &mut Ledger,
) {
    let geometry = forces.acceleration.geometry;
    for sheet in &mut ledger.sides {
        let axis = sheet.side.axis;
        let is_wall = geometry.grid.halo.sides[axis][sheet.side.end] == Boundary::Wall;
        for (n, column) in sheet.columns().filter(|(_, column)| !geometry.is_solid(column.first)) {
            let (face, breadth) = (geometry.at(column.face()), geometry.outward_breadth(column));
            let p = if is_wall {
                load.on_side(geometry, column)
            } else {
                let masses = forces.acceleration.masses(face, axis);
                sheet.component_mut(entry::ENERGY)[n] +=
                    span * breadth * forces.power::<_, SLIP>(masses, face, axis).first();
                let is_open = load.contact.is_some_and(|stress| stress.openings.at(axis, column.face()) > 0.0);
                forces.pressure(masses, face, axis).first()
                    + if is_open { 0.0 } else { load.contact(geometry.at(column.first)).first() }
            };
            let area = breadth * geometry.side_area(column);
            sheet.component_mut(entry::FORCE)[n] += share * area * p;
            sheet.component_mut(entry::MOMENTUM + axis)[n] += span * area * p;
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
            let (face, axis, breadth) = (geometry.at(column.face()), sheet.side.axis, geometry.outward_breadth(column));
            let flux = joined_flux(setup, transport, face, axis);
            let scalars =
                [(entry::MASSES, flux.masses[0]), (entry::MASSES + 1, flux.masses[1]), (entry::ENERGY, flux.energy)];
            for (component, amount) in scalars.into_iter().chain((entry::MOMENTUM..).zip(flux.momentum.0)) {
                sheet.component_mut(component)[n] += breadth * amount.first();
            }
        }
    }
}

fn joined_flux<const D: usize, const SLIP: bool>(
    setup: &Setup,
    transport: &Transport<D, SLIP>,
    face: At<Fallback>,
    axis: usize,
) -> Flux<Fallback, D> {
    if SLIP && setup.model.drifts() { transport.phase_flux(face, axis).joined() } else { transport.flux(face, axis) }
}

/// The update has stored the mass on the low faces of each cell, for the scalars. This adds the faces beyond the last cells.
pub fn complete_fluxes<const D: usize, const SLIP: bool>(
    setup: &Setup,
    transport: &Transport<D, SLIP>,
    fluxes: &mut Field,
) {
    let grid = &setup.grid;
    if setup.scalars.is_empty() {
        return;
    }
    grid.halo.wrap(fluxes, 1);
    for side in grid.bounded_sides().filter(|&side| side.end == 1 && grid.touches(side)) {
        for face in side.columns(grid.shape).map(|column| column.face()) {
            let masses = match grid.halo.sides[side.axis][side.end] {
                Boundary::Wall => [0.0; 2],
                _ => joined_flux(setup, transport, transport.geometry().at(face), side.axis)
                    .masses
                    .map(|mass| mass.first()),
            };
            setup
                .carriers()
                .enumerate()
                .for_each(|(n, phases)| *fluxes.at_mut(n * D + side.axis, face) = phases.of(masses));
        }
    }
}
