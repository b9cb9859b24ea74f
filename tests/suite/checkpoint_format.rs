//! The bytes of a checkpoint, read as docs/checkpoints.md describes them and without bincode.

use crate::cases::coupled::Sides;
use crate::cases::*;
use crate::{assert_close, assert_refused};
use rsimex::{ErrorKind, Solver};
use std::path::{Path, PathBuf};

/// Each sample with its cells and its time. Version 1 has air and water in a closed tank, and
/// version 2 has `coupled::busy` with slip, host data and a ramp that is still to come. Version 3 adds an
/// averaging outlet and an inflow with a velocity per phase, and in a second file viscosity, conduction and tension.
/// A third has a duct that moves, on stretched, axisymmetric cells, and a fourth has two bodies that move.
const SAMPLES: [(&str, [usize; 3], f64); 9] = [
    ("checkpoint-v1-slip-2d.ckpt", [4, 6, 1], 0.25),
    ("checkpoint-v1-dam-3d.ckpt", [4, 4, 2], 0.125),
    ("checkpoint-v1-unstepped-1d.ckpt", [8, 1, 1], 0.0),
    ("checkpoint-v2-coupled-2d.ckpt", [6, 6, 1], 0.0625),
    ("checkpoint-v2-coupled-3d.ckpt", [4, 4, 2], 0.0),
    ("checkpoint-v3-coupled-2d.ckpt", [6, 6, 1], 0.0625),
    ("checkpoint-v3-real-fluids-2d.ckpt", [8, 7, 1], 0.01),
    ("checkpoint-v3-duct-2d.ckpt", [5, 4, 1], 0.01),
    ("checkpoint-v3-bodies-2d.ckpt", [12, 10, 1], 0.01),
];

fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name)
}

struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    fn integer(&mut self, bytes: usize) -> u64 {
        self.0.split_off(..bytes).unwrap().iter().rev().fold(0, |sum, &byte| sum << 8 | u64::from(byte))
    }

    fn real(&mut self) -> f64 {
        f64::from_bits(self.integer(8))
    }

    fn list<T>(&mut self, item: impl Fn(&mut Self) -> T) -> Vec<T> {
        (0..self.integer(8)).map(|_| item(self)).collect()
    }

    fn text(&mut self) -> String {
        String::from_utf8(self.list(|reader| reader.integer(1) as u8)).unwrap()
    }

    fn setting(&mut self) -> String {
        let key = self.text();
        match self.integer(4) {
            0 => format!("{key} = {}", self.integer(8)),
            1 => format!("{key} = {:?}", self.real()),
            2 => format!("{key} = {:?}", self.text()),
            3 => format!("{key} = {:?}", self.list(|reader| reader.integer(8))),
            _ => format!("{key} = {:?}", self.list(Self::real)),
        }
    }
}

#[derive(Debug, PartialEq)]
struct Contents {
    settings: Vec<String>,
    time: f64,
    progress: (u64, f64, Vec<(String, u64)>),
    arrays: Vec<(String, Vec<f64>)>,
    /// From version 2 on.
    coupling: Option<Coupling>,
    /// From version 3 on: the steps that expect voids, and the levels.
    recent: Option<(u64, Vec<f64>)>,
    /// Its properties, what it added, and whether it moved.
    duct: Option<(Vec<String>, [f64; 4], u64)>,
    bodies: Option<Bodies>,
}

/// Their two flags, their loads, and the name and the lists of each.
type Bodies = (u64, Vec<f64>, Vec<(String, Vec<(String, Vec<f64>)>)>);

/// The sides and the sources that the host gave, its data, and what gravity added.
type Coupling = ([Vec<String>; 2], Vec<u8>, Vec<f64>);

fn read(path: &Path) -> Contents {
    let bytes = std::fs::read(path).unwrap();
    let reader = &mut Reader(bytes.strip_prefix(b"\x89RSIMEX\n").unwrap());
    let version = reader.integer(4);
    let [description, rest] = [reader.integer(8), reader.integer(8) + 4];
    assert_eq!(32 + description + rest, bytes.len() as u64);
    assert_eq!(reader.integer(4), u64::from(crc32fast::hash(&bytes[..28])));
    let (settings, time) = (reader.list(Reader::setting), reader.real());
    assert_eq!(reader.integer(1), 1);
    let progress = (reader.integer(1), reader.real(), reader.list(|reader| (reader.text(), reader.integer(8))));
    let directory = reader.list(|reader| (reader.text(), (0..3).map(|_| reader.integer(8)).product::<u64>()));
    let coupling = (version >= 2).then(|| {
        let (names, has_mask) = ([reader.list(Reader::text), reader.list(Reader::text)], reader.integer(1) == 1);
        assert_eq!(has_mask, directory.iter().any(|(name, _)| name == "solid"));
        let gravity = (0..4 * reader.integer(1)).map(|_| reader.real()).collect();
        let host_bytes = reader.integer(8);
        assert_eq!(reader.integer(1), 0);
        (names, host_bytes, gravity)
    });
    let has_tension =
        settings.iter().any(|line| line.starts_with("physics.surface_tension") && !line.ends_with("= 0.0"));
    let recent = (version >= 3).then(|| {
        let (void_steps, reals) = (reader.integer(8), 2 * reader.integer(1) + 4 * u64::from(has_tension));
        (void_steps, (0..reals).map(|_| reader.real()).collect())
    });
    let goes_on = |reader: &Reader| reader.0.len() as u64 > rest;
    let duct = goes_on(reader).then(|| (reader.list(Reader::text), [(); 4].map(|()| reader.real()), reader.integer(1)));
    let body = |reader: &mut Reader| (reader.text(), reader.list(|reader| (reader.text(), reader.list(Reader::real))));
    let bodies = goes_on(reader).then(|| (reader.integer(2), reader.list(Reader::real), reader.list(body)));
    let arrays =
        directory.into_iter().map(|(name, count)| (name, (0..count).map(|_| reader.real()).collect())).collect();
    let coupling = coupling
        .map(|(names, length, gravity)| (names, (0..length).map(|_| reader.integer(1) as u8).collect(), gravity));
    assert_eq!(reader.integer(4), u64::from(crc32fast::hash(&bytes[32..bytes.len() - 4])));
    Contents { settings, time, progress, arrays, coupling, recent, duct, bodies }
}

/// Makes the checksums right again after a change.
fn reseal(bytes: &mut [u8]) {
    let end = bytes.len() - 4;
    let (header, body) = (crc32fast::hash(&bytes[..28]), crc32fast::hash(&bytes[32..end]));
    bytes[28..32].copy_from_slice(&header.to_le_bytes());
    bytes[end..].copy_from_slice(&body.to_le_bytes());
}

#[test]
fn samples_of_every_version_open_whole_and_go_on() {
    for (name, cells, time) in SAMPLES {
        let (mut solver, stored) = (Solver::restart(sample(name)).unwrap(), read(&sample(name)));
        assert_eq!((solver.geometry().cells, solver.time(), stored.time), (cells, time, time));
        stored.progress.2.iter().for_each(|(counter, count)| assert_eq!(solver.count(counter), *count as f64));
        for (field, values) in solver.conserved() {
            assert!(stored.arrays.contains(&(field.into(), values)), "{field} of {name}");
        }

        // Writing it again shows that nothing was dropped.
        let file = tempfile::NamedTempFile::new().unwrap();
        solver.checkpoint(&file).unwrap();
        let again = read(file.path());
        assert!(stored.settings.iter().all(|setting| again.settings.contains(setting)));
        assert_eq!((&again.progress, &again.duct, &again.bodies), (&stored.progress, &stored.duct, &stored.bodies));
        assert!(stored.recent.is_none() || again.recent == stored.recent);
        // A value that was never given is a NaN, so bits are compared.
        let bits = |(name, values): &(String, Vec<f64>)| {
            (name.clone(), values.iter().map(|value| value.to_bits()).collect::<Vec<_>>())
        };
        assert!(stored.arrays.iter().all(|array| again.arrays.iter().map(bits).any(|other| other == bits(array))));
        if let Some((_, host_data, _)) = &stored.coupling {
            assert!(again.coupling == stored.coupling && solver.host_data() == host_data && !host_data.is_empty());
        }

        let water = solver.count("total_m2");
        solver.step(0.1).unwrap();
        let lost = if stored.coupling.is_some() { solver.outflow("m2") } else { 0.0 };
        assert_close(solver.count("total_m2") + lost, water, 1e-12);
    }
}

#[test]
fn a_newer_version_is_named() {
    let (mut bytes, file) = (std::fs::read(sample(SAMPLES[0].0)).unwrap(), tempfile::NamedTempFile::new().unwrap());
    bytes[8] = 200;
    reseal(&mut bytes);
    std::fs::write(&file, bytes).unwrap();
    assert_refused(Solver::restart(&file), ErrorKind::Checkpoint, &["version 200", "newer"]);
}

#[test]
fn forged_contents_with_right_checksums_never_crash() {
    let samples = [0, 3, 5, 7, 8].map(|n| std::fs::read(sample(SAMPLES[n].0)).unwrap());
    let (mut random, mut refusals) = (fastrand::Rng::with_seed(3), 0);
    for intact in samples.iter().cycle().take(8000) {
        let mut bytes = intact.clone();
        let (position, run) = (random.usize(8..bytes.len() - 12), random.choice([1, 1, 8]).unwrap());
        let byte = random.u8(..);
        bytes[position..][..run].fill(random.choice([0, 255, 127, byte]).unwrap());
        reseal(&mut bytes);
        match Solver::restart_from_buffer(&bytes) {
            Ok(mut solver) => {
                // A forged body may be on its way across a million cells.
                solver.set_progress_callback(Some(Box::new(|_, _| std::ops::ControlFlow::Break(()))));
                drop(solver.step(1e-3 * solver.stable_dt().unwrap()));
            }
            Err(error) => {
                assert_eq!(error.kind(), ErrorKind::Checkpoint, "{error}");
                refusals += 1;
            }
        }
    }
    assert!(refusals > 500);
}
