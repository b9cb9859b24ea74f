//! Counters of the work done, and totals over the grid.

use super::fields::{self, Quantity, Shape};
use crate::Error;
use crate::bodies::loads;
use crate::control::Stepper;
use crate::grid::{At, Read, Sweeper, Tally, Team, Traffic};
use crate::simd::{Simd, with_simd};

use crate::state::ledger::Ledger;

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

/// Totals are those of this process, and add up to those of the whole grid.
pub fn read(stepper: &Stepper, name: &str) -> Result<f64, Error> {
    let (setup, state) = (stepper.setup(), stepper.state());
    let (dims, traffic) = (setup.grid.shape.dims, setup.grid.team().map(Team::traffic).unwrap_or_default());
    let Traffic { messages, bytes, reductions, gathers } = traffic;
    let sent = [("messages", messages), ("bytes_sent", bytes), ("reductions", reductions), ("gathers", gathers)];
    let counts = { state.counters }.by_name().map(|(name, count)| (name, *count)).into_iter().chain(sent);
    let added = [
        (Ledger::GRAVITY_NAMES, state.ledger.gravity),
        (Ledger::TENSION_NAMES, state.ledger.tension),
        (Ledger::DUCT_NAMES, state.ledger.duct),
        (Ledger::ZONE_NAMES, state.ledger.zone),
    ];
    let added = added.into_iter().flat_map(|(names, sums)| names.into_iter().zip(sums).take(1 + dims));
    let added = added.chain([("body_energy", stepper.forcing().bodies.total(&state.ledger.bodies, loads::ENERGY))]);
    let added = added.chain([("cells_beyond_tables", stepper.survey().cells_beyond.iter().sum::<u64>() as f64)]);
    let added = added.map(|(name, sum)| (name, if setup.grid.rank() == 0 { sum } else { 0.0 }));
    let mut ready = counts.map(|(name, count)| (name, count as f64)).chain(added);
    let totals = &TOTALS[..TOTALS.len() - 3 + dims];
    let known = ready.clone().map(|(known, _)| known).chain(totals.iter().map(|(known, _)| *known));
    if Ledger::GRAVITY_NAMES.contains(&name) {
        super::needs_default_method(setup, name)?;
    }
    if name == "total_evaporation" {
        let (rates, cells) = (&state.ledger.evaporation, setup.grid.shape.interior().indices());
        return Ok(cells.take_while(|_| setup.model.changes_phase()).fold(0.0, |sum, cell| sum + rates.value(0, cell)));
    }
    if let Some(number) = name.strip_prefix("total_").and_then(|own| fields::scalar_named(setup, own)) {
        return Ok(super::scalars::total(stepper, number));
    }
    if name == "interface_area" {
        let surface = fields::surface(stepper, name)?;
        return Ok(setup.grid.shape.interior().indices().map(|cell| Shape::Area.of(stepper, surface, cell)).sum());
    }
    if let Some((_, value)) = ready.find(|(known, _)| *known == name) {
        return Ok(value);
    }
    let Some(&(_, quantity)) = totals.iter().find(|(known, _)| *known == name) else {
        return Err(Error::unknown("statistic", name, known));
    };
    Ok(with_simd!(setup.instructions, simd => total(Sweeper::serial(simd), stepper, quantity)))
}

fn total<S: Simd>(sweeper: Sweeper<S>, stepper: &Stepper, quantity: Quantity) -> f64 {
    let (setup, bulge) = (stepper.setup(), fields::bulge(stepper));
    let geometry = stepper.forcing().holding(setup);
    let tally = sweeper.reduce(
        setup.grid.shape.interior(),
        (),
        #[inline(always)]
        move |at: At<S>, _| {
            let volume = geometry.volume(at) * (1.0 + bulge.map_or(at.zero(), |bulge| bulge.view().get(0, at)));
            Tally {
                sums: [(quantity.in_cell(setup, stepper.state(), at) * volume).only(geometry.fluid(at))],
                peaks: [],
            }
        },
    );
    tally.sums[0] * setup.grid.unit_volume()
}
