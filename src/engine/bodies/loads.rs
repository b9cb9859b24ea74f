//! What the fluid has done to the bodies in the latest call, as one list of numbers in the ledger.
//!
//! Each body has a head, then its loads as means over the call, and then the same at the end of the call.

use super::{Bodies, Body, Wall};
use crate::grid::{Component, Geometry, Team};
use crate::state::Gravity;
use glam::DVec3;
use std::ops::Range;

/// In the head: the mean force with the whole pressure, and the energy that the body has given to the fluid.
pub const ABSOLUTE_FORCE: usize = 0;
pub const ENERGY: usize = 3;
const HEAD: usize = 4;

/// Among the loads. Each vertex has a force and a heat, as the whole body has.
pub const TORQUE: usize = 0;
pub const FORCE: usize = 3;
pub const HEAT: usize = 6;
pub const PER_VERTEX: usize = 4;

impl Body {
    fn loads(&self) -> usize {
        FORCE + PER_VERTEX * (1 + self.vertices.places.len())
    }

    /// Within its entries: the means, and the values at the end.
    pub fn load_ranges(&self) -> [Range<usize>; 2] {
        [HEAD..HEAD + self.loads(), HEAD + self.loads()..HEAD + 2 * self.loads()]
    }
}

impl Bodies {
    /// Those of each body.
    pub fn entries(&self) -> impl Iterator<Item = Range<usize>> {
        self.list.iter().scan(0, |end, body| {
            let start = std::mem::replace(end, *end + body.load_ranges()[1].end);
            Some(start..*end)
        })
    }

    pub(super) fn place_entries(&mut self) {
        let mut end = 0;
        for body in &mut self.list {
            (body.first_entry, end) = (end, end + body.load_ranges()[1].end);
        }
    }

    pub fn entry_count(&self) -> usize {
        self.entries().last().map_or(0, |last| last.end)
    }

    /// The sum over all bodies of one number of the head.
    pub fn total(&self, entries: &[f64], component: usize) -> f64 {
        self.entries().fold(0.0, |sum, own| sum + entries[own.start + component])
    }

    pub fn clear_end_loads(&self, entries: &mut [f64]) {
        self.list
            .iter()
            .zip(self.entries())
            .for_each(|(body, own)| entries[own][body.load_ranges()[1].clone()].fill(0.0));
    }
}

/// What one cell does to its body, per time.
#[derive(Clone, Copy, Default)]
pub struct Load {
    /// It acts on the whole wall.
    pub pressure: Option<f64>,
    /// A further force, and the way from the cell's centre to where it acts.
    pub force: DVec3,
    pub offset: DVec3,
    pub heat: f64,
}

/// Enters loads.
pub struct Bookkeeper<'a> {
    pub bodies: &'a Bodies,
    pub geometry: Geometry<'a>,
    pub entries: &'a mut [f64],
    /// The length of the call.
    pub call: f64,
    /// Whether the loads are those at the end of a step.
    pub is_last: bool,
}

impl Bookkeeper<'_> {
    /// The load acts over `time`, in which the body gives that `energy` to the fluid.
    pub fn enter(&mut self, wall: &Wall, load: Load, time: f64, energy: f64) {
        let body = &self.bodies.list[wall.body];
        let own = &mut self.entries[body.first_entry..];
        let section = self.geometry.section(self.geometry.at(wall.cell)).first();
        let [absolute, gauge] =
            [0.0, body.reference_p].map(|level| load.pressure.map_or(0.0, |p| section * (p - level)));
        let force = gauge * wall.area + load.force;
        let torque = gauge * wall.moment + wall.arm.cross(force) + load.offset.cross(load.force);
        let add = |sums: &mut [f64], values: [f64; 4], weight: f64| {
            sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
        };
        add(own, (absolute * wall.area + load.force).extend(0.0).to_array(), time / self.call);
        own[ENERGY] += energy;
        for (range, weight) in body.load_ranges().into_iter().zip([time / self.call, self.is_last.into()]) {
            let (loads, values) = (&mut own[range], force.extend(load.heat).to_array());
            add(&mut loads[TORQUE..FORCE], torque.extend(0.0).to_array(), weight);
            add(&mut loads[FORCE..], values, weight);
            for (vertex, share) in wall.spot.each().filter(|(_, share)| *share > 0.0) {
                add(&mut loads[FORCE + PER_VERTEX * (1 + vertex)..], values, weight * share);
            }
        }
    }
}

/// The force that a cell of density `rho` puts on its body beyond its pressure: what the pressure of its centre lacks
/// to give the open faces their accelerations. `acceleration` is that of a face, times the face's section.
pub fn inertia(geometry: Geometry, wall: &Wall, rho: f64, acceleration: impl Fn([isize; 3], usize) -> f64) -> DVec3 {
    let (at, mut sum) = (geometry.at(wall.cell), DVec3::ZERO);
    for (side, face, _) in wall.around(geometry.grid.shape.dims) {
        let (axis, aperture) = (side.axis, geometry.aperture(geometry.at(face), side.axis).first());
        let taken = (geometry.capacity(at) * geometry.per_apertures(at, axis)).first();
        sum[axis] += if aperture > 0.0 { (0.5 - taken) * aperture * acceleration(face, axis) } else { 0.0 };
    }
    sum * rho * wall.volume
}

/// The weight of a cell beyond that which its open faces bear.
pub fn weight(geometry: Geometry, wall: &Wall, density: Component, gravity: Gravity) -> DVec3 {
    let (at, mut sum) = (geometry.at(wall.cell), DVec3::ZERO);
    for (side, face, _) in wall.around(geometry.grid.shape.dims) {
        let (face, axis) = (geometry.at(face), side.axis);
        let masses = geometry.halves(density.field.view(), density.index, face, axis);
        let own = gravity.on_half_cell(&geometry, masses, [at, face], axis);
        sum[axis] += (0.5 * (geometry.capacity(at) - geometry.aperture(face, axis)) * own).first();
    }
    sum * density.field.at(density.index, wall.cell) * geometry.section(at).first() * wall.volume
}

/// Makes the entries of every process the sums of all. Each has few that are not 0.
pub fn add_up(team: &Team, entries: &mut [f64]) {
    let own = || entries.iter().enumerate().filter(|(_, value)| **value != 0.0).map(|(n, &value)| [n as f64, value]);
    let counts = team.collect([own().count() as u64]);
    let all: Vec<[f64; 2]> = team.gather(
        counts.iter().map(|[count]| *count as usize * size_of::<[f64; 2]>()),
        |bytes| own().for_each(|pair| bytes.extend(bytemuck::cast_slice(&pair))),
        bytemuck::pod_collect_to_vec,
    );
    entries.fill(0.0);
    all.into_iter().for_each(|[n, value]| entries[n as usize] += value);
}
