//! The scalars and the turbulence of the current state, and their part in a step.

use super::{Call, Stepper};
use crate::grid::Sweeper;
use crate::scalars::{self, Passage};
use crate::setup::by_dimension;
use crate::simd::{Simd, with_simd};
use crate::state::{Retry, surroundings};
use crate::transport::fallen::Fallen;
use crate::turbulence::{Eddies, Flow};

impl Stepper {
    /// None without turbulence.
    pub fn eddies(&self) -> Option<&Eddies> {
        self.eddies.as_ref()
    }

    /// Must follow every change of the state or of its walls. That `part` of the step has passed for which the bodies were last cut.
    pub(super) fn renew_eddies(&mut self, part: f64) {
        let (setup, scalars) = (&self.setup, &mut self.current.scalars);
        if !setup.scalars.is_empty() {
            setup.grid.halo.fill(scalars, 1, &[]);
        }
        let Some(eddies) = self.eddies.as_mut().filter(|_| self.has_state) else { return };
        if std::mem::take(&mut self.has_new_walls) {
            eddies.find_walls(setup, &mut self.forcing);
        }
        fn renew<S: Simd, const D: usize>(
            sweeper: Sweeper<S>,
            eddies: &mut Eddies,
            given: (&crate::setup::Setup, &crate::forcing::Forcing, Flow),
        ) {
            eddies.renew::<S, D>(sweeper, given.0, given.1, given.2);
        }
        let flow = Flow { primitives: &self.primitives, scalars, share: self.share, part };
        by_dimension!(setup, renew(eddies, (setup, &self.forcing, flow)));
    }

    /// Completes a draft that has passed its survey. If it is `mixed`, some cells have traded their content before the step.
    pub(super) fn carry_scalars(&mut self, call: Call, dt: f64, mixed: bool) -> Result<(), Retry> {
        let Some(work) = self.integrator.lend().filter(|_| !self.setup.scalars.is_empty()) else { return Ok(()) };
        let passage = Passage {
            setup: &self.setup,
            forcing: &self.forcing,
            from: &self.current,
            primitives: &self.primitives,
            eddies: self.eddies.as_ref(),
            dt,
            shares: [call.share(), Call { remaining: call.remaining - dt, ..call }.share()],
        };
        if mixed {
            let (geometry, fallen) = (passage.geometries()[0], Fallen(Some(&self.fallen)));
            with_simd!(self.setup.instructions, simd => {
                super::fallback::add_mixed_mass(self.setup.sweeper(simd), &self.setup, geometry, fallen, &self.primitives, work.fluxes)
            });
        }
        by_dimension!(self.setup, scalars::advance(passage, work, &mut self.next))
    }

    /// Takes the scalars behind the `chosen` faces of each side for those beyond them.
    pub(super) fn take_scalars_beyond(&mut self, chosen: impl Fn(crate::grid::Side, usize) -> bool) {
        let (setup, state) = (&self.setup, &mut self.current);
        for (number, scalar) in setup.scalars.iter().enumerate() {
            for sheet in &mut state.surroundings {
                for (n, column) in sheet.columns().filter(|(n, column)| chosen(column.side, *n)) {
                    let masses = [0, 1].map(|phase| state.q.at(crate::state::conserved::MASSES + phase, column.first));
                    sheet.component_mut(surroundings::scalars(setup) + number)[n] =
                        state.scalars.at(number, column.first) / scalar.phases.of(masses);
                }
            }
        }
    }
}
