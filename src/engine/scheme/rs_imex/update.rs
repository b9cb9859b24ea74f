//! The conservative update at the end of a stage.

use super::cavitation::Cavitation;
use super::faces::Push;
use super::reference::{self, Slip};
use super::transport::{Crossing, Transport};
use super::{GAMMA, Implicit, Stage};
use crate::grid::{At, Field, Read, Tally, View};
use crate::model::Conserved;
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
        self.transport.flux(face, axis, face.zero(), &self.crossing)
    }

    /// The change of momentum, energy and w by the implicit terms.
    ///
    /// A cell's acceleration is the mean of its faces'. With the arithmetic mean for the face
    /// density that conserves momentum, and keeps a fluid at hydrostatic rest across any jump.
    #[inline(always)]
    fn forced<S: Simd>(&self, at: At<S>) -> Conserved<S, D, SLIP> {
        let (grid, solved, delta) = (&self.setup.grid, self.push.solved, self.delta);
        for view in [self.reference, solved, self.push.coupling] {
            view.prefetch(D, at, 1);
        }
        let mut forced = Conserved::zero(at.simd);
        let mut potential_slope = Vector::zero(at.simd);
        for axis in 0..D {
            let (gravity, per_length) = (self.setup.model.gravity[axis], grid.inverse_spacing[axis]);
            let (mut kick, mut mass_flux, mut work) = (at.zero(), at.zero(), at.zero());
            for (offset, sign) in [(0, 1.0), (1, -1.0)] {
                let face = at.shift(axis, offset);
                let ((rho_below, rho_above), (p_below, p_above)) =
                    (self.reference.across(reference::RHO, face, axis), solved.across(0, face, axis));
                let (u, free) = (self.flow.get(axis, face), !self.solid.blocks(face, axis));
                let passable = grid.halo.passable(&grid.shape, face, axis) & free;
                kick += (self.push.of(0, face, axis) + delta * gravity).only(passable);
                if let Some(rates) = self.sources {
                    // A wall bears the source of half a cell, as it does the weight.
                    forced.momentum[axis] -= (0.5 * delta * rates.get(conserved::MOMENTUM + axis, at)).only(!passable);
                }
                mass_flux += (rho_below + rho_above) * u;
                // The lighter side sets the pressure of a face.
                let mut power =
                    u * (self.levels[0] + (p_below * rho_above + p_above * rho_below) / (rho_below + rho_above));
                if SLIP {
                    power +=
                        self.flow.get(flow::j(D) + axis, face) * (self.levels[1] + solved.face_mean(1, face, axis));
                    potential_slope[axis] += solved.jump(1, face, axis).only(free) * (0.5 * per_length);
                }
                work += sign * power;
            }
            forced.momentum[axis] += 0.5 * kick * self.reference.get(reference::RHO, at);
            forced.energy += delta * (0.25 * gravity * mass_flux + work * per_length);
        }
        if SLIP {
            let w = self.reference.vector(Slip::<D>::W, at);
            forced.w = (w - potential_slope * delta) * (1.0 / self.reference.get(Slip::<D>::FRICTION, at)) - w;
        }
        forced
    }

    /// The end of the stage that starts from `base`, before α relaxes, and the implicit part of it.
    #[inline(always)]
    fn advance<S: Simd>(
        &self,
        at: At<S>,
        mut base: Conserved<S, D, SLIP>,
    ) -> (Conserved<S, D, SLIP>, Conserved<S, D, SLIP>) {
        if SLIP {
            // The reference holds w after its explicit terms.
            base.w = self.reference.vector(Slip::<D>::W, at);
        }
        let forced = self.forced(at);
        (base.plus(1.0, forced.plus(1.0, self.transport.change(at, &self.crossing))), forced)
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
    let tally = stage.sweeper.reduce(
        grid.shape.interior(),
        q.rows(),
        #[inline(always)]
        move |at: At<S>, q| {
            q.prefetch(D, at);
            let base = match base {
                Some(base) => conserved::load(&base, at),
                None => conserved::load(q, at),
            };
            let (mut new, _) = forces.advance(at, base);
            new.alpha = model.relaxed_alpha(new.matter(), forces.delta);
            let is_solid = forces.solid.holds(at);
            if is_solid.any() {
                new = base.or(is_solid, new);
            }
            conserved::store(q, at, new);
            let Some(cavitation) = cavitation else { return Tally { sums: [], peaks: [at.zero(); 2] } };
            let (predicted, solved) = (forces.reference.get(reference::P, at), forces.push.solved.get(0, at));
            let [collapsed, torn] = cavitation.watch(model.thermo(new.matter()), predicted, solved);
            Tally { sums: [], peaks: [collapsed.only(!is_solid), torn.only(!is_solid)] }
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
    stage.sweeper.run(
        stage.setup.grid.shape.interior(),
        (base.rows(), half_time.rows()),
        #[inline(always)]
        move |at: At<S>, (base, half_time)| {
            start.prefetch(D, at, 0);
            base.prefetch(D, at);
            half_time.prefetch(D, at);
            let old = conserved::load::<S, D, SLIP>(&start, at);
            let (mut new, mut forced) = forces.advance(at, old);
            let instantaneous = model.tau_pressure == 0.0;
            if !instantaneous {
                let relaxed = model.relaxed_alpha(new.matter(), forces.delta);
                forced.alpha = (relaxed - new.alpha).only(relaxed.gt(0.0) & relaxed.lt(1.0));
                new.alpha += forced.alpha;
            }
            let is_solid = forces.solid.holds(at);
            if is_solid.any() {
                (new, forced) = (old.or(is_solid, new), Conserved::zero(at.simd).or(is_solid, forced));
            }
            conserved::store(base, at, old.plus((1.0 - GAMMA) / GAMMA, forced));

            let mut half = old.plus(0.5 / GAMMA, new.plus(-1.0, old));
            if instantaneous {
                half.alpha = model.equilibrium_alpha(half.matter());
            }
            let mut thermo = model.thermo(half.matter());
            let usable = thermo.is_admissible(half.alpha) & !reconstruction.fallen.reaches(Rung::FirstOrder, at);
            if (!usable & at.inside).any() {
                half = half.or(usable, old);
                thermo = model.thermo(half.matter());
            }
            primitive::store(half_time, at, half, thermo);
        },
    );
}
