//! Writing a checkpoint to a file or a buffer.

use super::envelope::{self, HEADER_BYTES, Lengths};
use super::stored::{self, Coupling, Description, Progress, Recent, Setting};
use super::{arrays, bodies};
use crate::control::Stepper;
use crate::error::agree;
use crate::grid::{Block, Team};
use crate::io::replace::replace;
use crate::io::{io_error, together};
use crate::setup::Method;
use crate::{Config, Error, ErrorKind, Value};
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
        let (setup, state, forcing) = (self.stepper.setup(), self.stepper.state(), self.stepper.forcing());
        let whole = setup.grid.whole;
        let progress = self.stepper.has_state().then(|| Progress {
            has_stepped: state.has_stepped,
            step_cap: state.step_cap,
            counters: { state.counters }.by_name().map(|(name, count)| (name.into(), *count)).into(),
        });
        let coupling = Coupling {
            sides: forcing
                .borders
                .iter()
                .filter(|border| border.is_given)
                .map(|border| border.side().name().into())
                .collect(),
            sources: forcing.sources.names().map(|source| source.name()).collect(),
            has_mask: forcing.solid.is_some(),
            gravity: (progress.is_some() && setup.settings.method == Method::RsImex).then_some(state.ledger.gravity),
            host_bytes: self.host_data.len() as u64,
            part: (covered != whole.block()).then(|| [covered.first, covered.cells].map(|n| n.map(|n| n as u64))),
        };
        let duct = stored::Duct {
            properties: forcing.duct.given().map(|property| property.name().into()).collect(),
            added: state.ledger.duct,
            has_moved: forcing.duct.has_moved,
        };
        let bodies = bodies::store(self.stepper);
        let arrays = arrays::list(super::VERSION.into(), setup, progress.as_ref(), &coupling, &duct, bodies.is_some());
        let description = Description {
            settings: self.config.entries().map(|(key, value)| (key.into(), store_value(value.clone()))).collect(),
            time: self.time,
            progress,
            arrays: arrays.iter().map(|array| array.stored(whole, covered)).collect(),
        };
        let levels = state.solved_levels.map(|levels| [levels.pressure, levels.potential]);
        let recent = Recent { cavitating_steps: state.cavitating_steps, levels };
        let (parts, mut description) = ((description, &coupling, recent), Vec::new());
        encode(parts, &mut description)?;
        if setup.model.has_tension() {
            encode(state.ledger.tension, &mut description)?;
        }
        if !duct.properties.is_empty() || bodies.is_some() {
            encode(duct, &mut description)?;
        }
        bodies.into_iter().try_for_each(|bodies| encode(bodies, &mut description))?;
        let lengths = Lengths {
            description: description.len() as u64,
            arrays: arrays::bytes(&arrays, whole, covered) + coupling.host_bytes,
        };
        Ok(Plan { description, arrays, covered, lengths })
    }
}

fn encode(part: impl serde::Serialize, bytes: &mut Vec<u8>) -> Result<(), Error> {
    let written = bincode::serde::encode_into_std_write(part, bytes, stored::unlimited_encoding());
    written.map(drop).map_err(|cause| Error::new(ErrorKind::Internal, cause.to_string()))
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
