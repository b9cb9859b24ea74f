//! Sides with a level of water, and their waves.

use super::Config;
use crate::Error;
use crate::grid::{AXIS_NAMES, Grid, Side};
use crate::model::Model;
use crate::setup::Sea;
use crate::waves::{Refusal, Train, Water};

/// Waves grow over so many periods, unless `ramp` says otherwise.
const RAMP_PERIODS: f64 = 2.0;

impl Config {
    pub(super) fn seas(&self, grid: &Grid, model: &Model) -> Result<Vec<Sea>, Error> {
        let has_sea = |side: &Side| self.makes_waves(*side) || self.of_side(*side, "level").is_some();
        grid.bounded_sides().filter(has_sea).map(|side| self.sea(side, grid, model)).collect()
    }

    fn makes_waves(&self, side: Side) -> bool {
        self.choice(&format!("boundary.{}", side.name())).is_ok_and(|kind| kind == "waves")
    }

    fn of_side(&self, side: Side, name: &str) -> Option<f64> {
        self.real(&format!("boundary.{}.{name}", side.name())).ok()
    }

    fn sea(&self, side: Side, grid: &Grid, model: &Model) -> Result<Sea, Error> {
        let (key, given) = (format!("boundary.{}", side.name()), |name| self.of_side(side, name));
        let refuse = |words: &str| Err(Error::argument(format!("{key}{words}")));
        let level = self.real(&format!("{key}.level"))?;
        let top = match (0..3).filter(|&axis| model.gravity[axis] != 0.0).collect::<Vec<_>>()[..] {
            [axis] if axis != side.axis => Side { axis, end: usize::from(model.gravity[axis] < 0.0) },
            _ => return refuse(".level needs an upright side, with physics.gravity along one of the other axes"),
        };
        let ends = grid.axes[top.axis].ends;
        let [room, below] = [ends[top.end] - level, level - ends[1 - top.end]].map(|length| length * top.outward());
        let (depth, current) = (given("depth").unwrap_or(below), -side.outward() * given("current").unwrap_or(0.0));
        let water = Water { depth: depth.max(0.0), gravity: model.gravity[top.axis].abs(), current };
        let still = Sea { side, top, level, train: Train::calm(water), absorbed_speed: None, zone: 0.0 };
        if !self.makes_waves(side) {
            return if given("alpha1").is_some() {
                refuse(".alpha1 is set, but follows from its level")
            } else {
                Ok(still)
            };
        }
        let (zone, along) = (given("zone").unwrap_or(0.0), &grid.axes[side.axis]);
        if below <= 0.0 || room <= 0.0 {
            return refuse(&format!(
                ".level is {level:?}, but {} runs from {:?} to {:?}",
                AXIS_NAMES[top.axis], ends[0], ends[1]
            ));
        } else if grid.shell().bends() > 0 {
            return refuse(" \"waves\" needs grid.geometry \"cartesian\"");
        } else if model.has_potential() {
            return refuse(" \"waves\" needs one velocity, or physics.slip = \"momentum\"");
        } else if zone > along.ends[1] - along.ends[0] || zone > 0.0 && zone < along.width(side.end * (along.cells - 1))
        {
            return refuse(&format!(".zone is {zone:?}, but must be 0, or from one cell to the length of the grid"));
        } else if current.abs() >= water.long_wave_speed() {
            return refuse(&format!(".current must be slower than long waves, at {:.4}", water.long_wave_speed()));
        }
        let train = self.train(side, water)?;
        if train.crest() >= room {
            return refuse(&format!(
                " has crests {:.4} above its level, but the grid ends after {room:.4}",
                train.crest()
            ));
        }
        // A side that knows no period expects the waves of another.
        let period = given("period").or_else(|| grid.bounded_sides().find_map(|other| self.of_side(other, "period")));
        let leaving = period.and_then(|period| Water { current: -current, ..water }.wavenumber(period));
        let speed = leaving.map_or(water.long_wave_speed(), |wavenumber| water.phase_speed(wavenumber));
        Ok(Sea { train, absorbed_speed: Some(speed.max(current.abs())), zone, ..still })
    }

    fn train(&self, side: Side, water: Water) -> Result<Train, Error> {
        let (key, given) = (format!("boundary.{}", side.name()), |name| self.of_side(side, name));
        let is_irregular = self.choice(&format!("{key}.spectrum")).is_ok_and(|name| name == "jonswap");
        if given("seed").is_some() && !is_irregular {
            return Err(Error::argument(format!("{key}.seed needs spectrum = \"jonswap\"")));
        }
        let height = if is_irregular { self.real(&format!("{key}.height"))? } else { given("height").unwrap_or(0.0) };
        if height == 0.0 {
            return Ok(Train::calm(water));
        }
        let period = self.real(&format!("{key}.period"))?;
        let made = if is_irregular {
            Train::jonswap(water, height, period, given("seed").unwrap_or(0.0) as u64)
        } else {
            Train::steady(water, height, period)
        };
        let mut train = made.map_err(|refusal| {
            Error::argument(match refusal {
                Refusal::Blocked => {
                    format!("{key}.current is so fast against waves of period {period:?} that they cannot travel")
                }
                Refusal::TooSteep(most) => format!(
                    "{key}.height is {height:?}, which is too steep for a period of {period:?} in a depth of {:?}; \
                     such waves can be made up to about {most:.3e}",
                    water.depth
                ),
            })
        })?;
        train.ramp = given("ramp").unwrap_or(RAMP_PERIODS * period);
        Ok(train)
    }
}
