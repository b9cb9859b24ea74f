//! The conservative update at the end of a stage.

use super::cavitation::Cavitation;
use super::faces::Push;
use super::passes::{Slots, passes};
use super::reference::{self, Slip};
use super::transport::{Crossing, Transport};
use super::{GAMMA, Implicit, Stage};
use crate::grid::{At, Field, Line, Read, Row, Tally, View};
use crate::model::{Conserved, Matter};
use crate::scheme::fallback::Rung;
use crate::scheme::forcing::Solid;
use crate::scheme::reconstruction::primitive;
use crate::scheme::{Failure, Setup, conserved, flow};
use crate::simd::{Simd, Vector};

/// The solved stage: what P, M, gravity and friction do over δ, and what crosses the faces.
#[derive(Clone, Copy)]
pub struct Forces<'a, const D: usize, const SLIP: bool> {
    setup: &'a Setup,
    solid: Solid<'a>,
    sources: Option<View<'a>>,
    reference: View<'a>,
    flow: View<'a>,
    push: Push<'a, D>,
    transport: Transport<'a, D, SLIP>,
    crossing: Crossing<'a, 2>,
    levels: [f64; 2],
    delta: f64,
}

impl<'a, const D: usize, const SLIP: bool> Forces<'a, D, SLIP> {
    /// In a layer of faces: the change of velocity, twice the mass flux, the power, and with slip the jump of M.
    const KICK: usize = Slots::<D, SLIP>::OWN;
    const JUMP: usize = Self::KICK + 3;
    /// In the line: the new state, or a part of it.
    const NEW: usize = Slots::<D, SLIP>::STATES[0];

    pub(super) fn new<S: Simd>(
        stage: &Stage<'a, S>,
        implicit: &'a Implicit,
        flow: &'a Field,
        solved: &'a Field,
    ) -> Self {
        let times = [stage.past, stage.delta];
        Self {
            setup: stage.setup,
            solid: stage.reconstruction.solid,
            sources: stage.sources.map(Field::view),
            reference: implicit.reference.view(),
            flow: flow.view(),
            push: Push::new(stage, &implicit.helmholtz.system.coupling, solved),
            transport: Transport::new(stage),
            crossing: Crossing { flows: [stage.earlier_flow.view(), flow.view()], times },
            levels: stage.survey.levels,
            delta: stage.delta,
        }
    }

    /// What the stage's flow carries through `face`, per area.
    #[inline(always)]
    pub fn carried_through<S: Simd>(&self, face: At<S>, axis: usize) -> Conserved<S, D, SLIP> {
        self.transport.flux(face, axis, &self.crossing).0
    }

    /// The passes over the faces of a row.
    #[inline(always)]
    fn cross_faces<S: Simd>(&self, row: Row<S>, line: &mut Line) {
        let (grid, solved) = (&self.setup.grid, self.push.solved);
        self.transport.find_fluxes(row, line, &self.crossing);
        Slots::<D, SLIP>::each_face(
            row,
            #[inline(always)]
            |face, axis, layer| {
                self.push.coupling.prefetch(D, face, axis..axis + 1, &[0]);
                if axis == 2 {
                    self.reference.prefetch(D, face, reference::RHO..reference::RHO + 1, &[0]);
                    solved.prefetch(D, face, 0..1 + usize::from(SLIP), &[0]);
                }
                let ((rho_below, rho_above), (p_below, p_above)) =
                    (self.reference.across(reference::RHO, face, axis), solved.across(0, face, axis));
                let (u, kick) = (
                    self.flow.get(axis, face),
                    self.push.of(0, face, axis) + self.delta * self.setup.model.gravity[axis],
                );
                let free = !self.solid.blocks(face, axis);
                // The lighter side sets the pressure of a face.
                let mut power =
                    u * (self.levels[0] + (p_below * rho_above + p_above * rho_below) / (rho_below + rho_above));
                if SLIP {
                    power +=
                        self.flow.get(flow::j(D) + axis, face) * (self.levels[1] + solved.face_mean(1, face, axis));
                    line.set_all(layer + Self::JUMP, face, [solved.jump(1, face, axis).only(free)]);
                }
                let passable = grid.halo.passable(&grid.shape, face, axis) & free;
                line.set_all(layer + Self::KICK, face, [kick.only(passable), (rho_below + rho_above) * u, power]);
            },
        );
    }

    /// The change of momentum, energy and w by the implicit terms.
    ///
    /// A cell's acceleration is the mean of its faces'. With the arithmetic mean for the face
    /// density that conserves momentum, and keeps a fluid at hydrostatic rest across any jump.
    #[inline(always)]
    fn forced<S: Simd>(&self, at: At<S>, line: &Line) -> Conserved<S, D, SLIP> {
        let (grid, delta) = (&self.setup.grid, self.delta);
        let mut forced = Conserved::zero(at.simd);
        let mut potential_slope = Vector::zero(at.simd);
        for axis in 0..D {
            let (gravity, per_length) = (self.setup.model.gravity[axis], grid.inverse_spacing[axis]);
            let [(low, below), (high, above)] = Slots::<D, SLIP>::faces(at, axis);
            let ([kick_below, flux_below, power_below], [kick_above, flux_above, power_above]) =
                (line.get_all(low + Self::KICK, below), line.get_all(high + Self::KICK, above));
            forced.momentum[axis] = 0.5 * (kick_below + kick_above) * self.reference.get(reference::RHO, at);
            forced.energy +=
                delta * (0.25 * gravity * (flux_below + flux_above) + (power_below - power_above) * per_length);
            if SLIP {
                potential_slope[axis] =
                    (line.get(low + Self::JUMP, below) + line.get(high + Self::JUMP, above)) * (0.5 * per_length);
            }
        }
        if let Some(rates) = self.sources {
            for axis in 0..D {
                for face in [at, at.shift(axis, 1)] {
                    // A wall bears the source of half a cell, as it does the weight.
                    let is_wall = !grid.halo.passable(&grid.shape, face, axis) | self.solid.blocks(face, axis);
                    forced.momentum[axis] -= (0.5 * delta * rates.get(conserved::MOMENTUM + axis, at)).only(is_wall);
                }
            }
        }
        if SLIP {
            let w = self.reference.vector(Slip::<D>::W, at);
            forced.w = (w - potential_slope * delta) * (1.0 / self.reference.get(Slip::<D>::FRICTION, at)) - w;
        }
        forced
    }

    /// The end of the stage that begins at `start`, before α relaxes, and the implicit part of it.
    #[inline(always)]
    fn advance<S: Simd>(
        &self,
        at: At<S>,
        line: &Line,
        start: Conserved<S, D, SLIP>,
    ) -> (Conserved<S, D, SLIP>, Conserved<S, D, SLIP>) {
        let mut base = start;
        if SLIP {
            // The reference holds w after its explicit terms.
            base.w = self.reference.vector(Slip::<D>::W, at);
        }
        let forced = self.forced(at, line);
        let new = base.plus(1.0, forced.plus(1.0, self.transport.change(at, line)));
        let is_solid = self.solid.holds(at);
        if is_solid.any() {
            (start.or(is_solid, new), Conserved::zero(at.simd).or(is_solid, forced))
        } else {
            (new, forced)
        }
    }
}

/// Ends the step. Without a `base`, the stage starts from what `q` holds.
pub fn finish<S: Simd, const D: usize, const SLIP: bool>(
    stage: &Stage<S>,
    forces: Forces<D, SLIP>,
    base: Option<&Field>,
    q: &mut Field,
) -> Result<(), Failure> {
    let (model, grid, base) = (&stage.setup.model, &stage.setup.grid, base.map(Field::view));
    let cavitation = Cavitation::new(stage);
    let tally = stage.sweeper.reduce_in_passes(
        grid.shape.interior(),
        q.rows(),
        stage.scratch,
        #[inline(always)]
        move |row, line, q, tally| {
            let slot = Forces::<D, SLIP>::NEW;
            forces.cross_faces(row, line);
            passes!(row, |at| {
                q.prefetch(D, at, conserved::used(D, true));
                let base = match base {
                    Some(base) => conserved::load(&base, at),
                    None => conserved::load(q, at),
                };
                let (new, _) = forces.advance(at, line, base);
                conserved::store(q, at, new);
                line.set_all(slot, at, [new.matter().internal]);
            } then {
                let ([alpha, m1, m2], internal) = (q.get_all(conserved::ALPHA, at), line.get(slot, at));
                let mut matter = Matter { alpha, masses: [m1, m2], internal };
                let is_solid = forces.solid.holds(at);
                matter.alpha = is_solid.select(alpha, model.relaxed_alpha(matter, forces.delta));
                q.set(conserved::ALPHA, at, matter.alpha);
                if let Some(cavitation) = cavitation {
                    let (predicted, solved) = (forces.reference.get(reference::P, at), forces.push.solved.get(0, at));
                    let [collapsed, torn] = cavitation.watch(model.thermo(matter), predicted, solved);
                    tally.add(at, Tally { sums: [], peaks: [collapsed.only(!is_solid), torn.only(!is_solid)] });
                }
            });
        },
    );
    cavitation.map_or(Ok(()), |cavitation| cavitation.judge(stage, tally.peaks))
}

/// Ends the first stage of ARS(2,2,2). The second starts from `base`, which has had the first
/// stage's implicit terms for (1 − γ) Δt, and transports the state at half time.
pub fn prepare_second_stage<S: Simd, const D: usize, const SLIP: bool>(
    stage: &Stage<S>,
    forces: Forces<D, SLIP>,
    start: &Field,
    base: &mut Field,
    half_time: &mut Field,
) {
    let (model, start, reconstruction) = (&stage.setup.model, start.view(), stage.reconstruction);
    stage.sweeper.reduce_in_passes::<_, 0, 0>(
        stage.setup.grid.shape.interior(),
        (base.rows(), half_time.rows()),
        stage.scratch,
        #[inline(always)]
        move |row, line, (base, half_time), _| {
            let (slot, instantaneous) = (Forces::<D, SLIP>::NEW, model.tau_pressure == 0.0);
            forces.cross_faces(row, line);
            passes!(row, |at| {
                start.prefetch(D, at, 0..conserved::used(D, SLIP), &[0]);
                base.prefetch(D, at, conserved::used(D, true));
                let old = conserved::load::<S, D, SLIP>(&start, at);
                let (mut new, mut forced) = forces.advance(at, line, old);
                if !instantaneous {
                    let relaxed = model.relaxed_alpha(new.matter(), forces.delta);
                    forced.alpha = (relaxed - new.alpha).only(relaxed.gt(0.0) & relaxed.lt(1.0) & !forces.solid.holds(at));
                    new.alpha += forced.alpha;
                }
                conserved::store(base, at, old.plus((1.0 - GAMMA) / GAMMA, forced));
                conserved::hand_on(line, slot, at, old.plus(0.5 / GAMMA, new.plus(-1.0, old)));
            } then {
                if instantaneous {
                    let half = conserved::load_from::<S, D, SLIP>(line, slot, at);
                    line.set_all(slot + conserved::ALPHA, at, [model.equilibrium_alpha(half.matter())]);
                }
            } then {
                half_time.prefetch(D, at, primitive::components(D, SLIP));
                let mut half = conserved::load_from::<S, D, SLIP>(line, slot, at);
                let mut thermo = model.thermo(half.matter());
                let usable = thermo.is_admissible(half.alpha) & !reconstruction.fallen.reaches(Rung::FirstOrder, at);
                if (!usable & at.inside).any() {
                    half = half.or(usable, conserved::load(&start, at));
                    thermo = model.thermo(half.matter());
                }
                primitive::store(half_time, at, half, thermo);
            });
        },
    );
}
