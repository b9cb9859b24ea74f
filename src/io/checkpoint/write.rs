//! Writing a checkpoint to a file or a buffer.

use super::envelope::{self, HEADER_BYTES, Lengths};
use super::stored::{self, Description, Progress, Setting, unless_empty};
use super::{arrays, bodies, frame};
use crate::control::Stepper;
use crate::error::agree;
use crate::grid::{Block, Team};
use crate::io::replace::replace;
use crate::io::{io_error, together};
use crate::setup::Method;
use crate::state::layout::Extra;
use crate::{Config, Error, Value};
use std::io;
use std::path::Path;

#[derive(Clone, Copy)]
pub struct Contents<'a> {
    pub config: &'a Config,
    pub time: f64,
    pub stepper: &'a Stepper,
    pub host_data: &'a [u8],
}

/// Where everything goes.
struct Plan {
    description: Vec<u8>,
    arrays: Vec<arrays::Array>,
    covered: Block,
    lengths: Lengths,
}

impl Contents<'_> {
    pub fn write_file(self, path: &Path) -> Result<(), Error> {
        let grid = &self.stepper.setup().grid;
        if let Some(team) = grid.team() {
            return self.write_together(team, path);
        }
        let plan = self.plan(grid.block())?;
        replace(path, plan.lengths.total(), |file| self.write_in_order(&plan, file)).map_err(io_error)
    }

    /// A buffer holds the cells of this process only.
    pub fn buffer_size(self) -> Result<usize, Error> {
        Ok(self.plan(self.stepper.setup().grid.block())?.lengths.total() as usize)
    }

    pub fn write_buffer(self, buffer: &mut [u8]) -> Result<usize, Error> {
        let plan = self.plan(self.stepper.setup().grid.block())?;
        let (needed, offered) = (plan.lengths.total() as usize, buffer.len());
        let short =
            || Error::argument(format!("the buffer's length is {offered}, but the checkpoint needs {needed} bytes"));
        self.write_in_order(&plan, buffer.get_mut(..needed).ok_or_else(short)?).map_err(io_error).map(|()| needed)
    }

    fn write_in_order(self, plan: &Plan, out: impl io::Write) -> io::Result<()> {
        envelope::write(out, plan.lengths, |out| {
            out.write_all(&plan.description)?;
            self.for_each_row(plan, &mut |_, bytes| out.write_all(bytes))?;
            out.write_all(self.host_data)
        })
    }

    /// The description and the host's data are those of the first process.
    fn write_together(self, team: &Team, path: &Path) -> Result<(), Error> {
        let plan = agree(Some(team), self.plan(self.stepper.setup().grid.whole.block()))?;
        let [description, arrays] = team.collect([plan.lengths.description, plan.lengths.arrays])[0];
        let (lengths, start) = (Lengths { description, arrays }, HEADER_BYTES as u64 + description);
        let body = |out: &mut together::Pieces| {
            if team.rank() == 0 {
                out.write_at(lengths.end() - self.host_data.len() as u64, self.host_data)?;
                out.write_at(0, &[&lengths.header()[..], &plan.description].concat())?;
            }
            self.for_each_row(&plan, &mut |offset, bytes| out.write_at(start + offset, bytes))
        };
        let seal = |written: &Path| {
            let mut file = agree(Some(team), std::fs::File::open(written).map_err(io_error))?;
            Ok((lengths.end(), envelope::checksum(&mut file, lengths, Some(team))?.to_vec()))
        };
        together::write(Some(team), path, lengths.total(), |out| body(out).map_err(io_error), seal)
    }

    /// Hands over each row of this process, with its offset among the arrays.
    fn for_each_row(self, plan: &Plan, out: &mut dyn FnMut(u64, &[u8]) -> io::Result<()>) -> io::Result<()> {
        let (grid, mut start) = (&self.stepper.setup().grid, 0);
        for array in &plan.arrays {
            for (offset, row) in array.rows(grid, plan.covered) {
                let line = array.line(self.stepper.state(), self.stepper.forcing(), row);
                if cfg!(target_endian = "little") {
                    out(start + offset, bytemuck::cast_slice(line))?;
                } else {
                    out(start + offset, &line.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>())?;
                }
            }
            start += array.bytes(grid.whole, plan.covered);
        }
        Ok(())
    }

    fn plan(self, covered: Block) -> Result<Plan, Error> {
        let (setup, mut stored) = (self.stepper.setup(), self.describe());
        let (whole, arrays) = (setup.grid.whole, arrays::list(super::VERSION.into(), setup, &stored));
        stored.arrays = Some(arrays.iter().map(|array| array.stored(whole, covered)).collect());
        stored.part = (covered != whole.block()).then(|| [covered.first, covered.cells].map(|n| n.map(|n| n as u64)));
        let description = stored.encode()?;
        let lengths = Lengths {
            description: description.len() as u64,
            arrays: arrays::bytes(&arrays, whole, covered) + self.host_data.len() as u64,
        };
        Ok(Plan { description, arrays, covered, lengths })
    }

    /// All sections but those that follow from the arrays.
    fn describe(self) -> Description {
        let (setup, forcing) = (self.stepper.setup(), self.stepper.forcing());
        let state = Some(self.stepper.state()).filter(|_| self.stepper.has_state());
        let given = forcing.borders.iter().filter(|border| border.is_given);
        let extras = Extra::ALL.into_iter().filter(|&(extra, _)| state.is_some_and(|state| state.extras.has(extra)));
        Description {
            settings: Some(
                self.config.entries().map(|(key, value)| (key.into(), store_value(value.clone()))).collect(),
            ),
            tables: unless_empty(
                self.config.tables.each_ref().map(|table| table.as_deref().cloned().unwrap_or_default()),
            ),
            mass_flux: given.clone().next().map(drop),
            time: Some(self.time),
            progress: state.map(|state| Progress {
                has_stepped: state.has_stepped,
                step_cap: state.step_cap,
                counters: { state.counters }.by_name().map(|(name, count)| (name.into(), *count)).into(),
            }),
            extras: unless_empty(extras.map(|(_, name)| name.into()).collect()),
            cautious_steps: state.and_then(|state| unless_empty(state.cautious_steps)),
            levels: state.and_then(|state| state.solved_levels).map(|levels| [levels.pressure, levels.potential]),
            averaged_dt: state.and_then(|state| unless_empty(state.averaged_dt)),
            gravity: state.filter(|_| setup.settings.method == Method::RsImex).map(|state| state.ledger.gravity),
            tension: state.filter(|_| setup.model.has_tension()).map(|state| state.ledger.tension),
            sides: unless_empty(given.map(|border| border.side().name().into()).collect()),
            sources: unless_empty(forcing.sources.names().map(|source| source.name(self.stepper.setup())).collect()),
            mask: forcing.solid.is_some().then_some(()),
            duct: unless_empty(stored::Duct {
                properties: forcing.duct.given().map(|property| property.name().into()).collect(),
                added: self.stepper.state().ledger.duct,
                has_moved: forcing.duct.has_moved,
            }),
            bodies: bodies::store(self.stepper),
            leaps: self.stepper.forcing().cuts.as_ref().filter(|cuts| !cuts.are_current).map(drop),
            frame: forcing.frame.as_ref().map(|own| frame::store(&own.motion)),
            zone: state.and_then(|state| unless_empty(state.ledger.zone)),
            host_bytes: unless_empty(self.host_data.len() as u64),
            arrays: None,
            part: None,
        }
    }
}

fn store_value(value: Value) -> Setting {
    match value {
        Value::Integer(n) => Setting::Integer(n),
        Value::Real(x) => Setting::Real(x),
        Value::Text(text) => Setting::Text(text),
        Value::Integers(list) => Setting::Integers(list),
        Value::Reals(list) => Setting::Reals(list),
    }
}
