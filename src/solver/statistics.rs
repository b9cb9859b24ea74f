//! Counters of the work done, and totals over the grid.

use super::fields::Quantity;
use crate::Error;
use crate::grid::{At, Sweeper, Tally};
use crate::scheme::{Stepper, conserved};
use crate::simd::{Simd, with_simd};

const TOTALS: [(&str, Quantity); 8] = [
    ("total_m1", Quantity::Mass(0)),
    ("total_m2", Quantity::Mass(1)),
    ("total_mass", Quantity::MixtureDensity),
    ("total_energy", Quantity::Energy),
    ("total_entropy", Quantity::Entropy),
    ("total_momentum_x", Quantity::Momentum { axis: 0 }),
    ("total_momentum_y", Quantity::Momentum { axis: 1 }),
    ("total_momentum_z", Quantity::Momentum { axis: 2 }),
];

pub fn read(stepper: &Stepper, name: &str) -> Result<f64, Error> {
    let mut counters = stepper.state().counters;
    let counters = counters.by_name();
    if let Some((_, count)) = counters.iter().find(|(known, _)| *known == name) {
        return Ok(**count as f64);
    }
    let totals = &TOTALS[..TOTALS.len() - 3 + stepper.setup().grid.shape.dims];
    let Some(&(_, quantity)) = totals.iter().find(|(known, _)| *known == name) else {
        let known = counters.iter().map(|(known, _)| *known).chain(totals.iter().map(|(known, _)| *known));
        return Err(Error::unknown("statistic", name, known));
    };
    Ok(with_simd!(stepper.setup().instructions, simd => total(Sweeper { simd, threaded: false }, stepper, quantity)))
}

fn total<S: Simd>(sweeper: Sweeper<S>, stepper: &Stepper, quantity: Quantity) -> f64 {
    let (setup, cells) = (stepper.setup(), stepper.state().q.view());
    let tally = sweeper.reduce(
        setup.grid.shape.interior(),
        (),
        #[inline(always)]
        move |at: At<S>, _| {
            let state = conserved::load_in_space(&cells, at, setup.grid.shape.dims);
            Tally { sums: [quantity.evaluate(&setup.model, state)], peaks: [] }
        },
    );
    tally.sums[0] * setup.grid.cell_volume()
}
