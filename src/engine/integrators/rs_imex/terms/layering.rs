//! What gravity does in the mixed cells of a sharp interface, beyond pulling at their mass.
//!
//! P is the mean of the pressures at the top and at the bottom of a cell. Where the heavy phase lies below the light
//! one, the mean on its sides is less. Without that stress a thin film would be driven far too hard, and waves would
//! gain energy. With it, a level surface rests under gravity of any direction.

use super::super::stage::Stage;
use super::super::stage::reference::{self, Reference, matter};
use crate::forcing::Given;
use crate::grid::{Allocator, At, Column, Entry, Field, Geometry, OutOfMemory, Read, View, Write, axes};
use crate::interface::{Fractions, dot, pressure_excess, shifted};
use crate::linear::PRESSURE;
use crate::setup::{Kind, Setup, value};
use crate::simd::{Pack, Simd, scalar};
use crate::state::{Gravity, Survey, primitive};

/// A cell counts as fully layered while its surface is within 45° of level.
const LEVEL_COSINE_SQUARED: f64 = 0.5;
/// Where the neighbours say nothing, the heavy phase lies below: its share is taken to rise by this much of the scarcer one.
const BIAS: f64 = 0.01;
/// The stress fades out as the share of the weight that the pressure bears falls between these. One that followed every
/// change of that share would lag and feed waves, or in free fall keep itself up.
const FALLING: [f64; 2] = [0.4, 0.7];
/// A slow wave keeps the memory of its face flow for up to so many stable steps.
const LONGEST_MEMORY: f64 = 32.0;
/// A wave is slow if transport alone would allow more than so many times the stable step.
const SLOW: f64 = 3.0;

/// Work space.
pub struct Layering {
    /// For each axis, what it adds to P at rest.
    stresses: Field,
    /// The share of that which acts. It is 0 in free fall.
    supports: Field,
    /// What the given pressure of an outlet lacks.
    lacks: Vec<(Column, f64)>,
    /// Its own part of the pull, if surface tension has the other.
    own_pull: Option<Field>,
}

impl Layering {
    pub fn can_act(setup: &Setup) -> bool {
        setup.settings.is_sharp && setup.grid.shape.dims > 1
    }

    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Self, OutOfMemory> {
        let (shape, lacks) = (setup.grid.shape, allocator.reserved(setup.grid.boundary_faces())?);
        let mut field = |components| Field::new(allocator, shape, components);
        let own_pull = setup.model.has_tension().then(|| field(shape.dims)).transpose()?;
        Ok(Self { stresses: field(shape.dims)?, supports: field(1)?, lacks, own_pull })
    }

    /// The time in which the face flow is to forget how it differs from its cells. A memory of a few steps damps a wave most.
    pub fn memory_time(setup: &Setup, survey: &Survey) -> f64 {
        let crossing =
            setup.settings.cfl * setup.grid.finest_spacing() / (setup.grid.shape.dims as f64 * survey.mixture_speed);
        survey.stable_dt * (crossing / (SLOW * survey.stable_dt)).powi(2).clamp(1.0, LONGEST_MEMORY)
    }

    pub fn work_space(&mut self) -> (&mut Field, &mut Field) {
        (&mut self.stresses, &mut self.supports)
    }

    pub fn own_pull(&self) -> Option<View<'_>> {
        self.own_pull.as_ref().map(Field::view)
    }

    /// Fills the pull of `reference`, or adds to that of surface tension.
    pub fn pull<S: Simd>(&mut self, stage: &Stage<S>, reference: &mut Reference) {
        let Stage { setup, geometry, gravity, memory, .. } = *stage;
        let (grid, fractions) = (&setup.grid, Fractions::new(setup, geometry, &reference.matter));
        let layers = Layers { fractions, geometry, gravity, start: memory.primitives };
        self.find_lacks(layers, || stage.forcing.faces_with_values(grid.shape.dims, stage.clock.share));
        self.stresses.fill(0.0);
        fractions.fill_mixed(&mut self.stresses, |cell, entry| layers.stress(cell, entry));
        grid.halo.fill(&mut self.stresses, 1, &[]);
        for &(column, lack) in &self.lacks {
            *self.stresses.at_mut(column.side.axis, column.cell(-1)) += 2.0 * lack;
        }

        let pressure =
            if stage.has_solved { (stage.earlier.unknowns, PRESSURE) } else { (&reference.cells, reference::P) };
        let (stresses, tension) = (self.stresses.view(), self.own_pull.is_some().then(|| reference.pull.view()));
        self.supports.fill(1.0);
        fractions.fill_mixed(&mut self.supports, |cell, entry| {
            entry[0] = layers.support(cell, pressure, stresses, tension);
        });
        grid.halo.fill(&mut self.supports, 1, &[]);

        let (supports, cells) = (self.supports.view(), reference.cells.view());
        stage.sweeper.reading(&|| [stresses.stream().with_neighbours()]).run(
            grid.shape.all_faces(),
            (reference.pull.rows(), self.own_pull.as_mut().map(Field::rows)),
            #[inline(always)]
            move |face: At<S>, (pull, own_pull)| {
                axes!(grid.shape.dims, |axis| {
                    let ((below, above), mut acceleration) = (stresses.across(axis, face, axis), face.zero());
                    if (below.abs() + above.abs()).gt(0.0).any() {
                        let (lower, upper) = supports.across(0, face, axis);
                        let force = (below * lower - above * upper) * geometry.per_distance(face, axis);
                        acceleration = (force / geometry.mean(cells, reference::RHO, face, axis))
                            .only(geometry.passable(face, axis));
                    }
                    if let Some(own_pull) = own_pull {
                        own_pull.set(axis, face, acceleration);
                        acceleration += pull.get(axis, face);
                    }
                    pull.set(axis, face, acceleration);
                });
            },
        );
    }

    /// A host may give an outlet the hydrostatic pressure of each face's centre. On the face that the surface crosses,
    /// that is less than P at rest, which the faces above and below tell.
    fn find_lacks<F: Iterator<Item = Given>>(&mut self, layers: Layers, faces: impl Fn() -> F) {
        let (grid, outlets) = (layers.geometry.grid, || faces().filter(|given| given.kind == Kind::Outlet));
        self.lacks.clear();
        if !grid.anywhere(outlets().next().is_some()) {
            return;
        }
        // Those faces may belong to another process, so the pressures go through a field.
        let given = &mut self.stresses;
        given.fill(f64::NAN);
        outlets().for_each(|face| *given.at_mut(face.column.side.axis, face.column.first) = face.values[value::P]);
        grid.halo.wrap(given, 1);
        self.lacks.extend(outlets().filter_map(|face| Some((face.column, layers.lack(&face, given)?))));
    }
}

/// The work on single cells.
#[derive(Clone, Copy)]
struct Layers<'a> {
    /// At the end of the stage.
    fractions: Fractions<'a>,
    geometry: Geometry<'a>,
    gravity: Gravity<'a>,
    /// The primitive variables at the start of the step.
    start: View<'a>,
}

impl Layers<'_> {
    /// Gravity times the width of a cell, along each axis.
    #[inline]
    fn falls(&self, cell: [isize; 3]) -> [f64; 3] {
        let (at, mut falls) = (self.geometry.at(cell), [0.0; 3]);
        for axis in 0..self.fractions.dims() {
            falls[axis] = (self.gravity.in_cell(at, axis) * self.geometry.width(at, axis)).first();
        }
        falls
    }

    #[inline]
    fn densities(&self, cell: [isize; 3]) -> [f64; 2] {
        let [one, two, t] =
            [primitive::RHO_T, primitive::RHO_T + 1, primitive::T].map(|n| scalar(self.start.at(n, cell)));
        self.fractions.setup.model.densities_of([one, two], t).map(Pack::first)
    }

    /// The faces of a cell that lead to another along `axis`. Each has the index of the cell above it.
    #[inline]
    fn joints(&self, cell: [isize; 3], axis: usize) -> impl Iterator<Item = [isize; 3]> {
        let faces = [cell, shifted(cell, axis, 1)].into_iter();
        faces.filter(move |&face| self.geometry.joining(self.geometry.at(face), axis).in_first_lane())
    }

    fn stress(&self, cell: [isize; 3], entry: &mut Entry) {
        let (falls, share, [one, two]) = (self.falls(cell), self.fractions.smooth_share(cell), self.densities(cell));
        if falls == [0.0; 3] {
            return;
        }
        // Only open faces count, so a level surface is exactly level next to a solid too.
        let mut rises = [0.0; 3];
        for axis in 0..self.fractions.dims() {
            let alpha = |cell| self.fractions.primitives.at(matter::ALPHA, cell);
            let jumps = self.joints(cell, axis).map(|face| alpha(face) - alpha(shifted(face, axis, -1)));
            let (sum, count) = jumps.fold((0.0, 0f64), |(sum, count), jump| (sum + jump, count + 1.0));
            rises[axis] = (one - two).signum() * sum / count.max(1.0);
        }
        let downward = dot(rises, falls) / dot(falls, falls).sqrt();
        let (sideways, downward) =
            ((dot(rises, rises) - downward * downward).max(0.0), downward + BIAS * share.min(1.0 - share));
        let squared = (downward * downward + sideways).max(f64::MIN_POSITIVE);
        let layered = (downward * downward.abs() / (LEVEL_COSINE_SQUARED * squared)).clamp(-1.0, 1.0);
        let excess = pressure_excess(falls, share);
        (0..self.fractions.dims()).for_each(|axis| entry[axis] = layered * (one - two).abs() * excess[axis]);
    }

    /// From the multiple of the rises of pressure at rest that best fits those of the latest `pressure`.
    fn support(&self, cell: [isize; 3], (field, p): (&Field, usize), stresses: View, tension: Option<View>) -> f64 {
        let (geometry, falls, mut borne, mut whole) = (self.geometry, self.falls(cell), 0.0, 0.0);
        for axis in (0..3).filter(|&axis| falls[axis] != 0.0) {
            for face in self.joints(cell, axis).map(|face| geometry.at(face)) {
                let masses = geometry.halves(self.start, primitive::RHO, face, axis);
                let mass = (masses[0] + masses[1]) / geometry.per_distance(face, axis);
                let at_rest = mass * self.gravity.on_face(masses, face, axis) - stresses.jump(axis, face, axis);
                let rise =
                    field.view().jump(p, face, axis) - tension.map_or(face.zero(), |pull| mass * pull.get(axis, face));
                borne += (rise * at_rest).first() * falls[axis].powi(2);
                whole += (at_rest * falls[axis]).squared().first();
            }
        }
        if whole > 0.0 { ((borne / whole - FALLING[0]) / (FALLING[1] - FALLING[0])).clamp(0.0, 1.0) } else { 1.0 }
    }

    /// That of an outlet's face, from the `given` pressures of its side. None unless a surface crosses it.
    fn lack(&self, face: &Given, given: &Field) -> Option<f64> {
        let Column { first: cell, side, .. } = face.column;
        let alpha = Some(face.values[value::ALPHA]).filter(|alpha| !alpha.is_nan());
        let share = alpha.map_or(self.fractions.smooth_share(cell), |alpha| self.fractions.purity.share(alpha));
        let (falls, [one, two]) = (self.falls(cell), self.densities(cell));
        let axis =
            (0..3).filter(|&axis| axis != side.axis).max_by(|&a, &b| falls[a].abs().total_cmp(&falls[b].abs()))?;
        let most = 0.5 * (one - two).abs() * falls[axis].abs() * share.min(1.0 - share);
        let (own, down) = ((share * one + (1.0 - share) * two) * falls[axis], falls[axis].signum() as isize);
        let [(above, upper), (below, lower)] = [(-down, one.min(two)), (down, one.max(two))].map(|(step, rho)| {
            let other = shifted(cell, axis, step * isize::from(most > 0.0));
            (given.at(side.axis, other), own + rho * self.falls(other)[axis])
        });
        let lack = above + (below - above) * upper / (upper + lower) - face.values[value::P];
        (lack > 0.0 && most > 0.0).then(|| lack.min(most))
    }
}
