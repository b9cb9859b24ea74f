//! The conditions of the sides in a stage.
//!
//! The kernels give a side with values zero gradients. These passes over its faces then put the conditions
//! into the face flow and the linear system, so they cost nothing inside the grid.

use super::super::stage::memory::Memory;
use super::super::stage::reference::{self, response, slip};
use super::super::stage::sides::Pass;
use super::face_flow::slip_mass;
use crate::forcing::{Condition, Flow, Opening};
use crate::grid::{Allocator, Column, Field, OutOfMemory, Sheet};
use crate::integrators::clock::Clock;
use crate::linear::{self, POTENTIAL, PRESSURE, System};
use crate::setup::{Kind, Setup, value};
use crate::simd::scalar;
use crate::state::{Purity, flow, surroundings};

/// The faces with values, in the present stage.
pub struct BoundaryFaces(Vec<BoundaryFace>);

struct BoundaryFace {
    column: Column,
    /// The side's and the face's place in the surroundings, and the kind, if they keep a running mean.
    mean: Option<(usize, usize, Kind)>,
    condition: Condition,
    /// Of an opening.
    tie: Tie,
}

/// How an opening draws P and M of its cell towards the values outside.
#[derive(Clone, Copy, Default)]
struct Tie {
    /// P and M on the face if the predicted flow stood, less their levels.
    targets: [f64; 2],
    /// 1/ρ and θρc₁c₂.
    mobilities: [f64; 2],
    /// The share of a difference from the targets that is left, once the flow has yielded to it.
    firmness: f64,
    /// θ, or 0 where the slip is given.
    theta: f64,
}

impl Tie {
    fn on_face(&self, unknown: usize, inside: f64) -> f64 {
        inside + (self.targets[unknown] - inside) * self.firmness
    }
}

impl Pass<'_> {
    fn unknowns(&self) -> std::ops::Range<usize> {
        PRESSURE..1 + usize::from(self.interior.setup.model.has_potential())
    }

    /// δ/Δx.
    fn ratio(&self, column: Column) -> f64 {
        self.delta / self.geometry.side_width(column, 0)
    }

    /// The coupling through a face, over its mobility.
    fn reach(&self, column: Column) -> f64 {
        let breadth = self.geometry.breadth(self.geometry.at(column.first), column.side.axis).first();
        self.ratio(column) * self.delta * breadth * self.geometry.side_area(column)
    }

    /// The share of a push that friction leaves to a face.
    fn kept(&self, column: Column) -> f64 {
        let slope = self.reference.drag().map(|drag| drag.slope(self.geometry.at(column.face()), column.side.axis));
        slope.map_or(1.0, |slope| 1.0 / (1.0 + slope.first()))
    }

    fn cell(&self, component: usize, column: Column) -> f64 {
        self.reference.cells.at(component, column.first)
    }

    fn set_flow(&self, column: Column, given: Flow, flow: &mut Field) {
        let (axis, dims, area) = (column.side.axis, self.dims(), self.geometry.side_area(column));
        *flow.at_mut(flow::U + axis, column.face()) = given.u * area;
        if self.interior.setup.model.has_potential() {
            *flow.at_mut(flow::j(dims) + axis, column.face()) = given.j * area;
            *flow.at_mut(flow::w(dims) + axis, column.face()) = given.w;
        }
    }

    fn flow(&self, column: Column, flow: &Field) -> Flow {
        let (dims, has_slip) = (self.dims(), self.interior.setup.model.has_potential());
        let at = |first: usize| flow.at(first + column.side.axis, column.face());
        let [j, w] = if has_slip { [at(flow::j(dims)), at(flow::w(dims))] } else { [0.0; 2] };
        let area = self.geometry.side_area(column).max(f64::MIN_POSITIVE);
        Flow { u: at(flow::U) / area, j: j / area, w }
    }

    /// Puts the flow that there would be without ∇P and ∇M on an opening, and returns its tie.
    fn predict_opening(&self, column: Column, opening: Opening, memory: &Memory, flow: &mut Field) -> Tie {
        let (interior, model, outward) = (self.interior, &self.interior.setup.model, column.side.outward());
        let u = interior.face_velocity(&self.reference.cells, reference::V, column, opening.is_radiating)
            + memory.at_opening(interior, column, opening.is_radiating)
            + self.delta * self.gravity.outward(self.geometry, column, 0) * outward
            + self.reference.pull().map_or(0.0, |pull| self.delta * pull.at(column.side.axis, column.face()))
            + self.braking(column, 0, None);
        let mut predicted = Flow { u: u * self.kept(column), ..opening.anchor };
        let (mut tie, mut beta) = (Tie::default(), 0.0);
        tie.mobilities[PRESSURE] = self.kept(column) / self.cell(reference::RHO, column);
        let drive = opening.slip.filter(|_| model.has_potential());
        if let Some(drive) = drive {
            let alpha = scalar(self.cell(slip::alpha(self.dims()), column));
            let [m1, m2] = [0, 1].map(|phase| scalar(self.cell(slip::masses(self.dims()) + phase, column)));
            let mobility = slip_mass(m1, m2, alpha.min(1.0 - alpha), Purity::new(&interior.setup.settings)).first();
            tie.theta = 1.0 / self.cell(slip::friction(self.dims()), column);
            tie.mobilities[POTENTIAL] = tie.theta * mobility * drive.supply;
            predicted.w = self.flow(column, flow).w;
            predicted.j = tie.mobilities[POTENTIAL] * predicted.w;
            beta = self.reference.response.at(response::BETA, column.first);
        }
        self.set_flow(column, predicted, flow);
        let p = opening.p + opening.resistance * predicted.beyond(opening.anchor, beta) * outward;
        tie.targets[PRESSURE] = p - self.levels.pressure;
        if let Some(drive) = drive {
            let rise = tie.targets[PRESSURE] + drive.head - self.cell(reference::P, column);
            tie.targets[POTENTIAL] = self.cell(slip::mu(self.dims()), column) + beta * rise + drive.potential;
        }
        let mobility = tie.mobilities[PRESSURE] + beta * beta * tie.mobilities[POTENTIAL];
        Tie { firmness: 1.0 / (1.0 + 2.0 * opening.resistance * self.ratio(column) * mobility), ..tie }
    }

    /// Makes the kernels see `value`, less its level, on the face. It pushes a flow of that `mobility`.
    fn impose(&self, column: Column, unknown: usize, value: f64, mobility: f64, into: (&mut Field, &mut Field)) {
        let (coupling, unknowns) = into;
        let component = linear::coupling(unknown, self.dims(), column.side.axis);
        *coupling.at_mut(component, column.face()) = self.reach(column) * mobility;
        *unknowns.at_mut(unknown, column.cell(-1)) = 2.0 * value - unknowns.at(unknown, column.first);
    }

    /// The tie with its targets counted from the levels of the guess, which are those of the last step.
    fn for_guess(&self, mut tie: Tie) -> Tie {
        tie.targets[PRESSURE] += self.levels.pressure - self.guessed_levels.pressure;
        tie.targets[POTENTIAL] += self.levels.potential - self.guessed_levels.potential;
        tie
    }

    fn impose_tie(&self, column: Column, tie: &Tie, coupling: &mut Field, unknowns: &mut Field) {
        for unknown in self.unknowns().filter(|&unknown| unknown == PRESSURE || tie.theta > 0.0) {
            let value = tie.on_face(unknown, unknowns.at(unknown, column.first));
            self.impose(column, unknown, value, tie.mobilities[unknown], (coupling, unknowns));
        }
    }
}

impl BoundaryFaces {
    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Self, OutOfMemory> {
        allocator.reserved(setup.grid.boundary_faces()).map(Self)
    }

    /// Finds the conditions at the end of the stage, and puts them into the predicted `flow`.
    pub fn predict(
        &mut self,
        pass: Pass,
        clock: Clock,
        memory: &Memory,
        flow: &mut Field,
        coupling: &mut Field,
        guess: &mut Field,
    ) {
        self.0.clear();
        for mut given in pass.interior.forcing.faces_with_values(pass.dims(), clock.share) {
            if clock.row.is_midpoint {
                // P is that of the middle of the step.
                given.values[value::P] =
                    pass.interior.forcing.borders[given.side].value(value::P, given.face, clock.sources_share);
            }
            let (column, (_, condition)) = (given.column, pass.interior.face(&given, false));
            let mut tie = Tie::default();
            match condition {
                Condition::Free => {}
                Condition::Closed => pass.set_flow(column, Flow::default(), flow),
                Condition::Flow { flow: given, .. } => pass.set_flow(column, given, flow),
                Condition::Opening(opening) => {
                    tie = pass.predict_opening(column, opening, memory, flow);
                    pass.impose_tie(column, &pass.for_guess(tie), coupling, guess);
                }
            }
            let mean = pass.interior.lag(column.side).map(|_| (given.side, given.face, given.kind));
            self.0.push(BoundaryFace { column, mean, condition, tie });
        }
    }

    fn openings(&self) -> impl Iterator<Item = &BoundaryFace> {
        self.0.iter().filter(|face| matches!(face.condition, Condition::Opening(_)))
    }

    /// Ties the cells at openings to the values half a cell away. Unless it `solves_potential`, M is μ*.
    pub fn anchor(&self, pass: Pass, solves_potential: bool, system: &mut System) {
        for &BoundaryFace { column, ref tie, .. } in self.openings() {
            let [to_pressure, to_potential] =
                tie.mobilities.map(|mobility| 2.0 * tie.firmness * pass.reach(column) * mobility);
            for unknown in pass.unknowns() {
                *system.coupling.at_mut(linear::coupling(unknown, pass.dims(), column.side.axis), column.face()) = 0.0;
            }
            system.tie_pressure(column.first, to_pressure, tie.targets[PRESSURE]);
            if solves_potential {
                system.tie_potential(column.first, to_potential, tie.targets[POTENTIAL]);
            } else if to_potential > 0.0 {
                let outflow = to_potential * (pass.cell(slip::mu(pass.dims()), column) - tie.targets[POTENTIAL]);
                let beta = pass.reference.response.at(response::BETA, column.first);
                *system.rhs.at_mut(PRESSURE, column.first) -= beta * outflow;
            }
        }
    }

    /// Sets P and M of each face for the update, and lets them drive the openings.
    pub fn correct(&self, pass: Pass, flow: &mut Field, coupling: &mut Field, unknowns: &mut Field) {
        for &BoundaryFace { column, condition, ref tie, .. } in &self.0 {
            let p = match condition {
                Condition::Free => continue,
                Condition::Opening(opening) => {
                    pass.impose_tie(column, tie, coupling, unknowns);
                    let push = |unknown| {
                        let rise = unknowns.at(unknown, column.cell(-1)) - unknowns.at(unknown, column.first);
                        -pass.ratio(column) * rise * column.side.outward()
                    };
                    let mut new = pass.flow(column, flow);
                    new.u += tie.mobilities[PRESSURE] * push(PRESSURE);
                    if tie.theta > 0.0 {
                        new.j += tie.mobilities[POTENTIAL] * push(POTENTIAL);
                        new.w += tie.theta * push(POTENTIAL);
                    } else {
                        new.w = opening.anchor.w;
                    }
                    pass.set_flow(column, new, flow);
                    continue;
                }
                Condition::Flow { flow: given, p } => {
                    pass.set_flow(column, given, flow);
                    p.map_or_else(|| pass.pressure_on(column, false, unknowns, flow), |p| p - pass.levels.pressure)
                }
                Condition::Closed => pass.pressure_on(column, true, unknowns, flow),
            };
            pass.impose(
                column,
                PRESSURE,
                p,
                pass.kept(column) / pass.cell(reference::RHO, column),
                (coupling, unknowns),
            );
        }
    }

    /// Where the phases drift, sets the slip of the faces that do not take it from their cell.
    pub fn set_drift(&self, pass: Pass, flow: &mut Field) {
        for &BoundaryFace { column, condition, .. } in &self.0 {
            let w = match condition {
                Condition::Closed => 0.0,
                Condition::Flow { flow, .. } | Condition::Opening(Opening { anchor: flow, slip: None, .. }) => flow.w,
                Condition::Free | Condition::Opening(_) => continue,
            };
            *flow.at_mut(flow::drift(pass.dims()) + column.side.axis, column.face()) =
                w * pass.geometry.side_area(column);
        }
    }

    /// The largest speed through a side, over the cell size.
    pub fn rate(&self, pass: Pass, flow: &Field) -> f64 {
        let rate = |column: Column| pass.flow(column, flow).u.abs() * pass.ratio(column) / pass.delta;
        self.0.iter().fold(0.0, |most, face| rate(face.column).max(most))
    }

    /// Lets the running means follow the `flow` and the `unknowns` at the end of a step.
    pub fn follow(&self, pass: Pass, flow: &Field, unknowns: &Field, sheets: &mut [Sheet]) {
        for &BoundaryFace { column, mean, .. } in &self.0 {
            let (Some((side, face, kind)), Some(lag)) = (mean, pass.interior.lag(column.side)) else { continue };
            let mut follow = |component: usize, value: f64| {
                let mean = &mut sheets[side].component_mut(component)[face];
                *mean = value + lag * (*mean - value);
            };
            if kind != Kind::Open {
                let (axis, Flow { u, w, .. }) = (column.side.axis, pass.flow(column, flow));
                let p = 0.5 * (unknowns.at(PRESSURE, column.first) + unknowns.at(PRESSURE, column.cell(-1)));
                follow(surroundings::V + axis, u);
                if pass.interior.setup.model.has_potential() {
                    follow(surroundings::w(pass.dims()) + axis, w);
                } else if pass.interior.setup.model.drifts() {
                    // u alone is held, and it is that of the volume.
                    follow(surroundings::w(pass.dims()) + axis, 0.0);
                }
                follow(surroundings::P, pass.levels.pressure + p);
            }
        }
    }
}
