//! Voids that open and close within a step.
//!
//! A stage first takes the tangent of each cell's [`VolumeCurve`]. That would overfill a void that closes, and hold a
//! tension that is not real. Plain Newton would jump across the bend of the curve and back. So the next tangent
//! touches where the curve meets the line that the cell's own faces offer, with its neighbours held. The curves are concave,
//! so the pressures then rise from round to round, towards the solution.

use super::super::stage::Stage;
use super::super::stage::reference::{self, Reference, response, slip, void};
use super::compression::Compression;
use crate::grid::{At, Field, Read, Record, Rows, Tally, View, Write};
use crate::linear::PRESSURE;
use crate::model::{Matter, Model, Thermo, VolumeCurve};
use crate::simd::{Pack, Simd, scalar};
use crate::state::primitive;

/// A tangent may miss the pressure of the gas by that pressure itself, and this share of the range of pressure.
pub const TOLERANCE: f64 = 1e-2;
/// A cell may end with twice its solved pressure, and this share of a water hammer's.
const TOLERATED_HAMMER: f64 = 0.25;
/// Gas counts as having at least this share of the highest pressure, so that a void's compliance stays finite.
const LEAST_GAS_PRESSURE: f64 = 1e-8;

pub fn least_gas_pressure<S: Simd>(stage: &Stage<S>) -> f64 {
    LEAST_GAS_PRESSURE
        * (stage.survey.pressure_range - (stage.setup.model.least_pressure() - stage.survey.levels.pressure))
}

#[derive(Clone, Copy)]
pub struct Voids<'a> {
    gas: usize,
    model: &'a Model,
    /// That of P.
    level: f64,
    least_gas_pressure: f64,
}

/// The volume that a cell loses, and the x of its `curve` at which its tangent gives that up.
#[inline(always)]
fn on_curve<S: Simd>(
    compression: &Compression,
    curve: VolumeCurve<S>,
    cells: &impl Read,
    own: &impl Read,
    at: At<S>,
) -> [Pack<S>; 2] {
    let lost = compression.lost(own, at);
    [lost, cells.get(reference::P, at) - curve.vacuum + lost / own.get(response::COMPLIANCE, at)]
}

impl<'a> Voids<'a> {
    /// None where no liquid can cavitate, and for real fluids, which have curves of their own.
    pub fn new<S: Simd>(stage: &Stage<'a, S>) -> Option<Self> {
        let (model, level) = (&stage.setup.model, stage.survey.levels.pressure);
        let gas = model.cavitating_gas().filter(|_| !model.is_real())?;
        Some(Self { gas, model, level, least_gas_pressure: least_gas_pressure(stage) })
    }

    /// Gives a drained void some gas, in a state that is only linearised about.
    #[inline(always)]
    pub fn top_up<S: Simd>(&self, matter: &mut Matter<S>, thermo: &mut Thermo<S>) {
        self.model.top_up(self.gas, self.least_gas_pressure, matter, thermo);
    }

    /// Stores what the curve needs of the predicted state.
    #[inline(always)]
    pub fn note<S: Simd>(&self, matter: Matter<S>, thermo: Thermo<S>, stored: &mut Rows, at: At<S>) {
        stored.set_all(0, at, self.model.gas_in(self.gas, matter, thermo));
    }

    /// The curve through the predicted state.
    #[inline(always)]
    fn first_curve<S: Simd>(
        &self,
        gas: View,
        cells: &impl Read,
        own: &impl Read,
        carried: View,
        at: At<S>,
    ) -> VolumeCurve<S> {
        let (matter, p) =
            ([gas.get(0, at), gas.get(1, at), carried.get(primitive::T, at)], cells.get(reference::P, at));
        self.model.volume_curve(self.gas, matter, (p, self.level), own.get(response::COMPLIANCE, at))
    }

    /// How far the solved `flow` and `unknowns` are from the curves, over what is allowed.
    pub fn residual<S: Simd>(self, stage: &Stage<S>, reference: &Reference, flow: &Field, unknowns: &Field) -> f64 {
        let (compression, carried, unknowns) =
            (Compression::new(stage, flow, &reference.swept), stage.carried.view(), unknowns.view());
        let (stored, cells, own) = (reference.voids.view(), reference.cells.view(), reference.response.view());
        let (least, vacuum) = (TOLERANCE * stage.survey.pressure_range, self.model.least_pressure() - self.level);
        let (gas, has_curves) = (reference.gas.view(), reference.moves > 0);
        let reads =
            || [cells.stream().only(reference::P..reference::V), unknowns.stream().only(PRESSURE..PRESSURE + 1)];
        let tally = stage.sweeper.reading(&reads).reduce(
            stage.setup.grid.shape.interior(),
            (),
            #[inline(always)]
            move |at: At<S>, _| {
                // While a pressure changes by less than half, its first tangent is well within the tolerance.
                let predicted = cells.get(reference::P, at);
                if !has_curves && !(2.0 * (unknowns.get(PRESSURE, at) - predicted).abs()).gt(predicted - vacuum).any() {
                    return Tally { sums: [], peaks: [at.zero()] };
                }
                let curve = if has_curves {
                    VolumeCurve::load(&stored, void::CURVE, at)
                } else {
                    self.first_curve(gas, &cells, &own, carried, at)
                };
                let [lost, x] = on_curve(&compression, curve, &cells, &own, at);
                let error = (curve.meet(at.zero(), lost) - x) / (x.max(0.0) + least);
                Tally { sums: [], peaks: [error.only(compression.geometry.fluid(at))] }
            },
        );
        tally.peaks[0]
    }

    /// Moves each cell's tangent, for the solved `flow` and the `coupling` of its faces.
    pub fn follow<S: Simd>(self, stage: &Stage<S>, reference: &mut Reference, coupling: &Field, flow: &Field) {
        let (compression, has_curves) = (Compression::new(stage, flow, &reference.swept), reference.moves > 0);
        let (geometry, coupling, carried) = (stage.geometry, coupling.view(), stage.carried.view());
        let (dims, has_slip, gas) = (geometry.grid.shape.dims, self.model.has_potential(), reference.gas.view());
        stage.sweeper.run(
            geometry.grid.shape.interior(),
            (reference.cells.rows(), reference.response.rows(), reference.voids.rows()),
            #[inline(always)]
            move |at: At<S>, (cells, own, stored)| {
                let curve = if has_curves {
                    VolumeCurve::load(stored, void::CURVE, at)
                } else {
                    self.first_curve(gas, cells, own, carried, at)
                };
                let beta = if has_slip { own.get(response::BETA, at) } else { at.zero() };
                let (k, [lost, x]) =
                    (compression.offered(coupling, beta, at), on_curve(&compression, curve, cells, own, at));
                let new = curve.meet(k, lost + k * x);
                let compliance = curve.compliance(new, lost.abs(), self.least_gas_pressure);
                let p = curve.vacuum + new - curve.compression(new) / compliance;
                if has_slip {
                    // M stays the same function of P.
                    cells.set(
                        slip::mu(dims),
                        at,
                        cells.get(slip::mu(dims), at) + beta * (p - cells.get(reference::P, at)),
                    );
                }
                own.set(response::COMPLIANCE, at, compliance);
                cells.set(reference::P, at, p);
                if !has_curves {
                    curve.store(stored, void::CURVE, at);
                    stored.set(void::COMPLIANCE, at, compliance);
                }
            },
        );
        reference.moves += 1;
        reference.fill_ghosts(stage.setup);
    }
}

/// Finds the cells that a stage has overfilled. A curve is that of the matter which the earlier flow would bring. Where
/// a void closes, the solved flow may bring liquid in place of gas.
#[derive(Clone, Copy)]
pub struct Overfilling {
    vacuum: f64,
    level: f64,
    tolerated: f64,
}

impl Overfilling {
    /// None where no liquid can cavitate, or the step follows its sound.
    pub fn new<S: Simd>(stage: &Stage<S>) -> Option<Self> {
        let (model, survey) = (&stage.setup.model, &stage.survey);
        let gas = model.cavitating_gas().filter(|_| survey.outruns_sound(stage.setup, stage.clock.dt))?;
        let vacuum = model.least_pressure();
        let density = model.phases[1 - gas].density(scalar(vacuum), scalar(survey.hottest)).first();
        // The highest speed that the flow has, or that its pressure can give.
        let speed = survey.mixture_speed.max((survey.pressure_range / density).sqrt());
        let hammer = density * model.sound_scales(survey.hottest)[1 - gas] * speed;
        Some(Self { vacuum, level: survey.levels.pressure, tolerated: TOLERATED_HAMMER * hammer })
    }

    /// Positive where a cell's new `p` is too high for its `predicted` and its `solved` one, which lack their level.
    #[inline(always)]
    pub fn excess<S: Simd>(&self, p: Pack<S>, predicted: Pack<S>, solved: Pack<S>) -> Pack<S> {
        let expected = solved.max(predicted) + (self.level - self.vacuum);
        p - self.vacuum - expected - expected.abs() - self.tolerated
    }
}
