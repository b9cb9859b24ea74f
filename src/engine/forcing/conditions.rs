//! What each kind of boundary face asks of the implicit solve, and the state that crosses it.

use super::{Face, Given, Interior};
use crate::grid::Side;
use crate::model::{Medium, Mixture};
use crate::setup::{Kind, Sea, value};
use crate::state::surroundings;

/// The relative excess of pressure at which a degassing side lets out all that slips towards it.
const VENTING: f64 = 0.01;

#[derive(Clone, Copy, Debug)]
pub enum Condition {
    /// A wall at rest.
    Closed,
    /// Nothing is imposed, as for supersonic outflow.
    Free,
    /// A given flow and, where it enters faster than sound, a given pressure.
    Flow {
        flow: Flow,
        p: Option<f64>,
    },
    Opening(Opening),
}

/// u, J and w along the axis of a side.
#[derive(Clone, Copy, Debug, Default)]
pub struct Flow {
    pub u: f64,
    pub j: f64,
    pub w: f64,
}

/// A face whose pressure is `p` at the flow `anchor`, and rises by `resistance` times a further outward u + βJ.
#[derive(Clone, Copy, Debug)]
pub struct Opening {
    pub p: f64,
    pub anchor: Flow,
    pub resistance: f64,
    /// Whether the resistance is that of sound, which holds the velocity firmly.
    pub is_radiating: bool,
    /// None where the slip stays that of the anchor.
    pub slip: Option<SlipDrive>,
}

/// How the outside acts on the slip.
#[derive(Clone, Copy, Debug)]
pub struct SlipDrive {
    /// The pressure that entering phases have spent on their speed.
    pub head: f64,
    /// What that adds to μ.
    pub potential: f64,
    /// The share of the face's ρc₁c₂ that can slip. A phase that the outside lacks cannot enter.
    pub supply: f64,
}

impl Flow {
    fn supplied(self, share: f64) -> Self {
        Self { j: share * self.j, ..self }
    }

    /// By how much its u + βJ exceeds that of `other`.
    pub fn beyond(self, other: Self, beta: f64) -> f64 {
        self.u - other.u + beta * (self.j - other.j)
    }
}

/// The speeds at which the phases of `face` come in.
fn entering_speeds(face: &Face, side: Side) -> [f64; 2] {
    face.phase_velocities(side.axis).map(|v| (-v * side.outward()).max(0.0))
}

fn supply(inside: &Face, outside: &Face, side: Side) -> f64 {
    let entering = (0..2).filter(|&phase| entering_speeds(inside, side)[phase] > 0.0);
    entering.map(|phase| outside.mix.volumes()[phase] / inside.mix.volumes()[phase]).fold(1.0, f64::min)
}

impl Interior<'_> {
    /// The state on a face and its condition. `enters` tells whether the mixture is coming in.
    pub fn face(&self, given: &Given, enters: bool) -> (Face, Condition) {
        let (own, mut implied) =
            (Face::of_cell(self.setup, self.primitives, given.column.first), self.implied(given.column));
        if entering_speeds(&own, given.column.side) != [0.0; 2] {
            // Extrapolated upstream, a slip would feed its own gradient.
            implied.w = own.w;
        }
        match given.kind {
            Kind::Wall | Kind::NoSlip => self.wall(given, own, implied),
            Kind::Inflow => self.inflow(given, implied),
            Kind::Degassing => self.degassing(given, own, implied, enters),
            Kind::Outlet if !given.values[value::P].is_nan() => {
                let sea = self.setup.seas.iter().find(|sea| sea.side == given.column.side);
                match sea.and_then(|sea| Some((sea, sea.absorbed_speed?))) {
                    Some(sea) => self.waves(given, sea, [own, implied], enters),
                    None => self.outlet(given, own, implied, enters),
                }
            }
            Kind::Open if !self.surroundings.is_empty() => self.open(given, own, implied, enters),
            Kind::Outlet | Kind::Open => (own, Condition::Free),
        }
    }

    fn flow(&self, face: &Face, side: Side) -> Flow {
        let (u, w) = (face.flowing(&self.setup.model, side.axis), face.w[side.axis]);
        Flow { u, j: face.slip_mass() * w, w }
    }

    /// The dispersed phase leaves in proportion to the excess of pressure, but no faster than it slips through the other,
    /// which stays. Beyond the side there is none of that other, so it does not come in where the face `enters`.
    fn degassing(&self, given: &Given, mut face: Face, implied: Face, enters: bool) -> (Face, Condition) {
        let (model, side) = (&self.setup.model, given.column.side);
        let (phase, axis, inside) = (face.dispersed(model), side.axis, implied.mix.pressure(model));
        let outward = side.outward() * [1.0, -1.0][phase];
        face.w[axis] = (face.w[axis] * outward).max(0.0) * outward;
        let speed = face.w[axis] * [1.0, -1.0][phase];
        face.v[axis] = speed * face.mix.masses()[phase] / face.mix.density();
        let at_first = self.surroundings.get(given.side).map(|sheet| sheet.component(surroundings::P)[given.face]);
        let outside = Some(given.values[value::P]).filter(|p| !p.is_nan()).or(at_first).unwrap_or(inside);
        let (excess, share) = ((VENTING * outside.abs()).max(1e-100), face.mix.volumes()[phase]);
        // Where it has gathered it need not slip, and passes as through an orifice.
        let most = speed.abs().max(share * (2.0 * excess / face.mix.density()).sqrt());
        // So much slip makes sure that the other phase draws on the outside.
        let flow = Flow { u: share * most * side.outward(), j: 0.0, w: 4.0 * most * outward };
        if enters {
            face.mix.alpha = [1.0 - f64::EPSILON, f64::EPSILON][phase];
        }
        if inside >= outside + excess && share < 0.5 {
            return (face, Condition::Flow { flow, p: None });
        }
        let (anchor, resistance) = (Flow { u: 0.0, ..flow }, excess / (share * most));
        (face, Condition::Opening(Opening { p: outside, anchor, resistance, is_radiating: false, slip: None }))
    }

    /// Whether what lies beyond a face can come in, where the mixture flows out at `outflow`.
    pub fn admits(&self, given: &Given, outflow: f64) -> bool {
        let own = || Face::of_cell(self.setup, self.primitives, given.column.first);
        let drifts_in = || given.kind == Kind::Degassing || entering_speeds(&own(), given.column.side) != [0.0; 2];
        outflow <= 0.0 || self.setup.model.drifts() && drifts_in()
    }

    fn wall(&self, given: &Given, own: Face, implied: Face) -> (Face, Condition) {
        let (side, is_solid) = (given.column.side, self.forcing.is_blocked(given.column));
        let u = if is_solid { 0.0 } else { given.values[value::WALL_VELOCITY] };
        // An extrapolated state would keep feeding its own gradient.
        let mut face = if u * side.outward() < 0.0 { own } else { implied };
        face.mix.take_pressures_of(&self.setup.model, &implied.mix);
        (face.v[side.axis], face.w[side.axis]) = (u, 0.0);
        (face, if u == 0.0 { Condition::Closed } else { Condition::Flow { flow: self.flow(&face, side), p: None } })
    }

    fn inflow(&self, given: &Given, mut face: Face) -> (Face, Condition) {
        let (setup, values, side) = (self.setup, &given.values, given.column.side);
        let filled = |mut face: Face, p| {
            face.fill(setup, values, p);
            face.set_velocities(setup, values, side);
            face
        };
        if let Some(p) = Some(values[value::P]).filter(|p| !p.is_nan()) {
            let face = filled(face, p);
            if -face.v[side.axis] * side.outward() >= face.medium(setup).sound_speed() {
                return (face, Condition::Flow { flow: self.flow(&face, side), p: Some(p) });
            }
        }
        let (inside, entering) = (face, filled(face, face.mix.pressure(&setup.model)));
        let drifts_in = setup.model.drifts() && entering_speeds(&entering, side) != [0.0; 2];
        if entering.v[side.axis] * side.outward() <= 0.0 || drifts_in {
            face = entering;
        } else {
            face.set_velocities(setup, values, side);
        }
        let flow = self.flow(&face, side);
        let Some(lag) = self.lag(side) else { return (face, Condition::Flow { flow, p: None }) };
        let p = self.surroundings[given.side].component(surroundings::P)[given.face];
        let resistance = inside.medium(setup).jump(0.0).1 / lag;
        (face, Condition::Opening(Opening { p, anchor: flow, resistance, is_radiating: true, slip: None }))
    }

    /// The share of a change that the running means of a side have not followed yet, if it lets sound out.
    pub fn lag(&self, side: Side) -> Option<f64> {
        let time = self.setup.presets[side.axis][side.end].averaging_time;
        (time > 0.0).then(|| 1.0 / (1.0 + self.elapsed / time))
    }

    /// Backflow comes from rest at the given p and T. If it brought its kinetic energy for free, it could
    /// feed itself without bound.
    fn outlet(&self, given: &Given, own: Face, mut face: Face, enters: bool) -> (Face, Condition) {
        let (setup, side, at_rest) = (self.setup, given.column.side, given.values[value::P]);
        let (speeds, inside) = (entering_speeds(&own, side), own.medium(setup));
        let mut outside = Face { v: [0.0; 3], w: [0.0; 3], ..own };
        outside.fill(setup, &given.values, at_rest);
        let ([m1, m2], [k1, k2]) = (own.mix.masses(), speeds.map(|speed| 0.5 * speed * speed));
        let (mut head, mut resistance) = (m1 * k1 + m2 * k2, m1 * speeds[0] + m2 * speeds[1]);
        let (supply, inward) = (supply(&own, &outside, side), -own.v[side.axis] * side.outward());
        let kinetic = 0.5 * inward.max(0.0).powi(2);
        // A phase that the outside lacks does not come in, and spends nothing on its slip.
        head -= (1.0 - supply) * (head - (m1 + m2) * kinetic);
        if inward > 0.0 {
            if [value::T, value::PHASE_T].iter().all(|&n| given.values[n].is_nan()) {
                // The temperature inside is no longer that at rest.
                outside.mix.warm(&setup.model, kinetic);
            }
            let nozzle = Nozzle::new(outside.medium(setup), kinetic);
            (outside.mix, head) = (nozzle.state, head - (m1 + m2) * kinetic + nozzle.fall);
            resistance += (outside.mix.density() - (m1 + m2)) * inward;
            if let Some(sonic) = nozzle.choked_speed
                && own.mix.pressure(&setup.model) + inside.jump(0.0).1 * (sonic - inward) <= at_rest - head
            {
                outside.v[side.axis] = -sonic * side.outward();
                return (outside, Condition::Flow { flow: self.flow(&outside, side), p: Some(at_rest - head) });
            }
        }
        let slip = Some(SlipDrive { head, potential: k2 - k1, supply });
        let anchor = self.flow(&own, side).supplied(supply);
        let mut opening = Opening { p: at_rest - head, anchor, resistance, is_radiating: false, slip };
        if let Some(lag) = self.lag(side) {
            let mean = Face::beyond(setup, &self.surroundings[given.side], given.face);
            let (mean, (beta, share)) =
                (self.flow(&Face { v: mean.v, w: mean.w, ..own }, side).supplied(supply), own.slip_response(setup));
            let impedance = lag * share * inside.jump(0.0).1;
            opening.p += impedance * opening.anchor.beyond(mean, beta) * side.outward();
            (opening.resistance, opening.is_radiating) = (resistance + impedance, true);
        }
        let condition = self.unless_sonic(side, &own, &inside, opening);
        if enters {
            face = outside;
            face.v[side.axis] = own.v[side.axis];
            self.let_drift_in(&own, &mut face, side);
        } else if let Condition::Opening(Opening { p, is_radiating: false, .. }) = condition {
            face.mix.shift_pressure_to(&setup.model, p);
        }
        (face, condition)
    }

    /// A wave of that `speed` has a pressure of ρ · speed times its velocity, at every depth. The face allows just that
    /// beyond the pressure and the velocity of the sea, so such a wave leaves.
    fn waves(
        &self,
        given: &Given,
        (sea, speed): (&Sea, f64),
        [own, implied]: [Face; 2],
        enters: bool,
    ) -> (Face, Condition) {
        let (setup, side, values) = (self.setup, given.column.side, &given.values);
        let (p, mut outside) = (values[value::P], own);
        outside.fill(setup, values, p);
        let resistance = speed * own.mix.density().max(outside.mix.density());
        let anchor = Flow { u: values[value::v(side.axis)], ..self.flow(&own, side) };
        let slip = Some(SlipDrive { head: 0.0, potential: 0.0, supply: 1.0 });
        outside.v[sea.top.axis] = values[value::v(sea.top.axis)];
        outside.mix.set_pressure(&setup.model, implied.mix.pressure(&setup.model));
        self.let_drift_in(&own, &mut outside, side);
        let opening = Opening { p, anchor, resistance, is_radiating: false, slip };
        (if enters { outside } else { implied }, Condition::Opening(opening))
    }

    /// The face is the end of an endless tube that holds the surroundings. Its pressure and velocity are
    /// those behind a shock or a rarefaction that runs into them.
    fn open(&self, given: &Given, own: Face, implied: Face, enters: bool) -> (Face, Condition) {
        let (setup, side, sheet) = (self.setup, given.column.side, &self.surroundings[given.side]);
        let beyond = Face::beyond(setup, sheet, given.face);
        let far = beyond.medium(setup);
        let (far_p, far_flow) = (sheet.component(surroundings::P)[given.face], self.flow(&beyond, side));
        let (inward, inside) = (-far_flow.u * side.outward(), own.medium(setup));
        let rise = own.mix.pressure(&setup.model) - far.state.pressure(&setup.model);
        let (mut outside, mut impedance) = far.jump(rise.max(0.0));
        // A wave that the stream sweeps back in never gets out.
        if impedance <= far.state.density() * inward {
            return (beyond, Condition::Flow { flow: far_flow, p: Some(far_p) });
        }
        if rise < 0.0 {
            let to_sonic = |now: &Medium, gained: f64| now.jump(0.0).1 * (now.sound_speed() - inward - gained);
            let (expanded, fall, gained) = far.expand(|now, fall, gained| (-rise - fall).min(to_sonic(now, gained)));
            (outside, impedance) = (expanded, if gained > 0.0 { fall / gained } else { impedance });
            let lead = inward + gained + own.v[side.axis] * side.outward();
            if to_sonic(&outside, gained) < -rise - fall && -rise - fall > inside.jump(0.0).1 * lead {
                let mut face = beyond.behind(outside);
                face.v[side.axis] -= gained * side.outward();
                return (face, Condition::Flow { flow: self.flow(&face, side), p: Some(far_p - fall) });
            }
        }
        let mut outside = beyond.behind(outside);
        let supply = supply(&own, &outside, side);
        let ((beta, share), anchor) = (beyond.slip_response(setup), self.flow(&own, side).supplied(supply));
        let p = far_p + share * impedance * anchor.beyond(far_flow, beta) * side.outward();
        let slip = Some(SlipDrive { head: 0.0, potential: 0.0, supply });
        let opening = Opening { p, anchor, resistance: share * impedance, is_radiating: true, slip };
        outside.v[side.axis] = implied.v[side.axis];
        self.let_drift_in(&own, &mut outside, side);
        (if enters { outside } else { implied }, self.unless_sonic(side, &own, &inside, opening))
    }

    /// Where the phases drift, those of the `outside` come in as fast as those of the `own` cell move. One that comes in
    /// against the other finds no more room than that leaves.
    fn let_drift_in(&self, own: &Face, outside: &mut Face, side: Side) {
        if !self.setup.model.drifts() {
            return;
        }
        match entering_speeds(own, side).map(|speed| speed > 0.0) {
            [true, false] => outside.mix.alpha = outside.mix.alpha.min(own.mix.alpha),
            [false, true] => outside.mix.alpha = outside.mix.alpha.max(own.mix.alpha),
            _ => {}
        }
        let [v1, v2] = own.phase_velocities(side.axis);
        outside.w[side.axis] = v1 - v2;
        outside.v[side.axis] = v2 + (v1 - v2) * outside.mix.masses()[0] / outside.mix.density();
    }

    fn unless_sonic(&self, side: Side, own: &Face, inside: &Medium, opening: Opening) -> Condition {
        let (speed, sound) = (own.v[side.axis] * side.outward(), inside.sound_speed());
        let (p, rho) = (inside.state.pressure(&self.setup.model), inside.state.density());
        // Only a shock can carry the pressure upstream against supersonic flow.
        let is_swept_out = || match self.setup.model.is_real() {
            true => opening.p <= p || inside.jump(opening.p - p).1 <= rho * speed,
            false => opening.p - p <= rho * (speed * speed - sound * sound),
        };
        if speed >= sound && is_swept_out() {
            return Condition::Free;
        }
        // A lower pressure than makes the face sonic has no effect: the flow is choked.
        // A liquid first falls to its boiling pressure, where its sound slows down at once.
        let (end, gained) = inside.until_boiling(p - opening.p).unwrap_or((*inside, 0.0));
        let sound = end.sound_speed();
        let lacking = (sound - speed - gained).max(0.0);
        let (headroom, sonic) =
            (gained + lacking, end.state.pressure(&self.setup.model) - end.state.density() * sound * lacking);
        if opening.p + opening.resistance * headroom < sonic {
            return Condition::Opening(Opening { p: sonic, resistance: 0.0, is_radiating: false, ..opening });
        }
        Condition::Opening(opening)
    }
}

/// Fluid that has sped up from rest, at constant entropy and total enthalpy.
struct Nozzle {
    state: Mixture,
    /// Of the pressure.
    fall: f64,
    /// The speed of sound, if it was reached first.
    choked_speed: Option<f64>,
}

impl Nozzle {
    /// `kinetic` is the energy per mass that it is to gain.
    fn new(at_rest: Medium, kinetic: f64) -> Self {
        let gained = |now: &Medium, fall: f64| at_rest.enthalpy_above(now, fall);
        let sonic = |now: &Medium| 0.5 * now.sound_speed().powi(2);
        // The density falls on the way. A jump that went too far would not be taken back, so each stays short.
        let (end, fall, _) = at_rest.expand(|now, fall, _| {
            let lacking = (kinetic.min(sonic(now)) - gained(now, fall)).max(0.0);
            now.state.density() * lacking / (1.0 + 0.5 * lacking / sonic(now))
        });
        Self {
            state: end.state,
            fall,
            choked_speed: (sonic(&end) < kinetic).then(|| (2.0 * gained(&end, fall)).sqrt()),
        }
    }
}
