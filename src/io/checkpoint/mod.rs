//! Checkpoint files: from the working types to the stored ones, and back.

mod arrays;
mod envelope;
mod stored;

use super::io_error;
use super::replace::replace;
use crate::scheme::{Method, Setup, State, Stepper};
use crate::{Config, Error, ErrorKind, Value};
use envelope::{BUFFER_BYTES, Lengths, MAX_DESCRIPTION_BYTES};
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;
use stored::{Description, Progress, Setting};

const VERSION: u32 = 1;

fn refuse(cause: impl Into<String>) -> Error {
    Error::new(ErrorKind::Checkpoint, cause)
}

/// For a file with right checksums and wrong contents.
fn malformed(cause: impl std::fmt::Display) -> Error {
    refuse(format!("it is malformed: {cause}"))
}

pub fn write(path: &Path, config: &Config, time: f64, setup: &Setup, state: Option<&State>) -> Result<(), Error> {
    let arrays = state.map_or(Vec::new(), |state| arrays::list(setup, state.has_stepped));
    let description = Description {
        settings: config.entries().map(|(key, value)| (key.into(), store_value(value.clone()))).collect(),
        time,
        progress: state.map(|state| Progress {
            has_stepped: state.has_stepped,
            step_cap: state.step_cap,
            counters: { state.counters }.by_name().map(|(name, count)| (name.into(), *count)).into(),
        }),
        arrays: arrays.iter().map(arrays::Array::stored).collect(),
    };
    let description = bincode::serde::encode_to_vec(&description, stored::encoding())
        .map_err(|cause| Error::new(ErrorKind::Internal, cause.to_string()))?;
    let lengths = Lengths { description: description.len() as u64, arrays: arrays::bytes(&arrays) };
    let body = |out: &mut dyn std::io::Write| {
        out.write_all(&description)?;
        state.into_iter().try_for_each(|state| arrays.iter().try_for_each(|array| array.write(state, out)))
    };
    replace(path, lengths.total(), |file| envelope::write(file, lengths, body)).map_err(io_error)
}

/// A checkpoint that has passed every check short of loading its arrays.
pub struct Opened {
    pub config: Config,
    pub time: f64,
    progress: Option<Progress>,
    arrays: Vec<arrays::Array>,
    file: File,
}

pub fn open(path: &Path) -> Result<Opened, Error> {
    // Opening a pipe would wait for a writer.
    if !std::fs::metadata(path).map_err(io_error)?.is_file() {
        return Err(Error::new(ErrorKind::Io, "it is not a regular file"));
    }
    let mut file = File::open(path).map_err(io_error)?;
    let lengths = envelope::verify(&mut file)?;
    if lengths.description > MAX_DESCRIPTION_BYTES as u64 {
        return Err(malformed("its description is longer than 1 MiB"));
    }
    let mut bytes = vec![0; lengths.description as usize];
    file.read_exact(&mut bytes).map_err(io_error)?;
    let (description, used) =
        bincode::serde::borrow_decode_from_slice(&bytes, stored::encoding()).map_err(malformed)?;
    let Description { settings, time, progress, arrays: stored_arrays } = description;

    let mut config = Config::new();
    for (key, setting) in settings {
        let unreadable = |cause| {
            refuse(format!("it holds a setting that this library cannot use, perhaps from a newer one: {cause}"))
        };
        config.set(&key, load_value(setting)).map_err(unreadable)?;
    }
    let setup = config.with_defaults().resolve().map_err(malformed)?;
    let arrays = progress.as_ref().map_or(Vec::new(), |progress| arrays::list(&setup, progress.has_stepped));
    if !arrays.iter().map(arrays::Array::stored).eq(stored_arrays) || arrays::bytes(&arrays) != lengths.arrays {
        return Err(malformed("its arrays do not fit its grid"));
    }
    if progress.as_ref().is_some_and(|progress| progress.has_stepped) && setup.settings.method != Method::RsImex {
        return Err(malformed("its arrays do not fit its method"));
    }
    if used != bytes.len() || !time.is_finite() || !progress.as_ref().is_none_or(|progress| progress.step_cap > 0.0) {
        return Err(malformed("its description's length, time or step cap is out of range"));
    }
    Ok(Opened { config, time, progress, arrays, file })
}

impl Opened {
    /// Loads the state, if there is one, into a new stepper made from `self.config`.
    pub fn restore(self, stepper: &mut Stepper) -> Result<bool, Error> {
        let Some(progress) = self.progress else { return Ok(false) };
        let (halo, state) = (stepper.setup().grid.halo, stepper.draft());
        let source = &mut BufReader::with_capacity(BUFFER_BYTES, self.file);
        self.arrays.iter().try_for_each(|array| array.read(state, source)).map_err(io_error)?;
        state.solved.iter_mut().for_each(|field| halo.fill(field, 1, &[]));
        (state.has_stepped, state.step_cap) = (progress.has_stepped, progress.step_cap);
        for (name, counter) in state.counters.by_name() {
            // The cap leaves room to go on counting.
            *counter =
                progress.counters.iter().find(|(stored, _)| stored == name).map_or(0, |(_, count)| *count).min(1 << 62);
        }
        stepper.adopt().map_err(malformed)?;
        Ok(true)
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

fn load_value(setting: Setting) -> Value {
    match setting {
        Setting::Integer(n) => Value::Integer(n),
        Setting::Real(x) => Value::Real(x),
        Setting::Text(text) => Value::Text(text),
        Setting::Integers(list) => Value::Integers(list),
        Setting::Reals(list) => Value::Reals(list),
    }
}
