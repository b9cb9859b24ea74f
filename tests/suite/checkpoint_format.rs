//! The bytes of a checkpoint, read as docs/checkpoints.md describes them and without bincode.

use crate::cases::coupled::Sides;
use crate::cases::*;
use crate::{assert_close, assert_refused};
use rsimex::{ErrorKind, Solver};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Each sample with its cells and its time. Version 1 has air and water in a closed tank, and
/// version 2 has `coupled::busy` with slip, host data and a ramp that is still to come. Version 3 adds an
/// averaging outlet and an inflow with a velocity per phase, and in a second file viscosity, conduction and tension.
/// A third has a duct that moves, on stretched, axisymmetric cells, and a fourth has two bodies that move.
/// Version 4 has a body in a duct, with viscosity, conduction and tension, and a second file with slip. A third has tables of R134a that
/// boils, with two temperatures, a mass flux and a compliant, heated duct. A fourth has two scalars and SST, a fifth a frame, a sixth waves, a seventh a free body,
/// and an eighth the mean flow of a dam break.
const SAMPLES: [(&str, [usize; 3], f64); 17] = [
    ("checkpoint-v1-slip-2d.ckpt", [4, 6, 1], 0.25),
    ("checkpoint-v1-dam-3d.ckpt", [4, 4, 2], 0.125),
    ("checkpoint-v1-unstepped-1d.ckpt", [8, 1, 1], 0.0),
    ("checkpoint-v2-coupled-2d.ckpt", [6, 6, 1], 0.0625),
    ("checkpoint-v2-coupled-3d.ckpt", [4, 4, 2], 0.0),
    ("checkpoint-v3-coupled-2d.ckpt", [6, 6, 1], 0.0625),
    ("checkpoint-v3-real-fluids-2d.ckpt", [8, 7, 1], 0.01),
    ("checkpoint-v3-duct-2d.ckpt", [5, 4, 1], 0.01),
    ("checkpoint-v3-bodies-2d.ckpt", [12, 10, 1], 0.01),
    ("checkpoint-v4-body-in-duct-2d.ckpt", [11, 9, 1], 0.01),
    ("checkpoint-v4-slip-3d.ckpt", [4, 3, 2], 0.01),
    ("checkpoint-v4-tables-2d.ckpt", [5, 3, 1], 0.01),
    ("checkpoint-v4-scalars-2d.ckpt", [6, 5, 1], 0.01),
    ("checkpoint-v4-frame-2d.ckpt", [6, 5, 1], 0.01),
    ("checkpoint-v4-waves-2d.ckpt", [6, 5, 1], 0.01),
    ("checkpoint-v4-free-body-2d.ckpt", [11, 9, 1], 0.01),
    ("checkpoint-v4-mean-flow-2d.ckpt", [6, 5, 1], 0.25),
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

#[derive(Debug, Default, PartialEq)]
struct Contents {
    settings: Vec<String>,
    time: f64,
    progress: (u64, f64),
    counters: Vec<(String, u64)>,
    arrays: Vec<(String, Vec<f64>)>,
    host_data: Vec<u8>,
    /// The bytes of every other section that says something. Those of an older version are sorted into sections.
    others: BTreeMap<String, Vec<u8>>,
}

type Directory = Vec<(String, u64)>;

impl<'a> Reader<'a> {
    fn bytes(&mut self, count: usize) -> &'a [u8] {
        self.0.split_off(..count).unwrap()
    }

    /// The bytes that `read` takes.
    fn span<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> &'a [u8] {
        let before = self.0;
        read(self);
        &before[..before.len() - self.0.len()]
    }

    fn progress(&mut self, contents: &mut Contents) {
        contents.progress = (self.integer(1), self.real());
        contents.counters = self.list(|reader| (reader.text(), reader.integer(8)));
    }

    fn directory(&mut self) -> Directory {
        self.list(|reader| (reader.text(), (0..3).map(|_| reader.integer(8)).product()))
    }

    fn sections(&mut self, contents: &mut Contents) -> Directory {
        let mut directory = Vec::new();
        while !self.0.is_empty() {
            let (tag, length) = (self.text(), self.integer(8));
            let section = &mut Reader(self.bytes(length as usize));
            match &*tag {
                "settings" => contents.settings = section.list(Reader::setting),
                "time" => contents.time = section.real(),
                "progress" => section.progress(contents),
                "arrays" => directory = section.directory(),
                _ => assert!(contents.others.insert(tag, section.bytes(length as usize).into()).is_none()),
            }
            assert!(section.0.is_empty());
        }
        directory
    }

    fn untagged(&mut self, version: u64, contents: &mut Contents) -> Directory {
        (contents.settings, contents.time) = (self.list(Reader::setting), self.real());
        assert_eq!(self.integer(1), 1);
        self.progress(contents);
        let (directory, mut parts) = (self.directory(), Vec::new());
        let optional = |reader: &mut Self, count: usize| {
            let is_there = reader.integer(1) as usize;
            reader.bytes(count * is_there)
        };
        if version >= 2 {
            parts.extend(["sides", "sources"].map(|tag| (tag, self.span(|reader| reader.list(Reader::text)))));
            contents.others.extend((self.integer(1) == 1).then(|| ("mask".into(), Vec::new())));
            contents.others.insert("gravity".into(), optional(self, 32).into());
            parts.extend([("host_bytes", self.bytes(8)), ("part", optional(self, 48))]);
        }
        if version >= 3 {
            parts.extend([("cautious_steps", self.bytes(8)), ("levels", optional(self, 16))]);
            let is_tension = |line: &String| line.starts_with("physics.surface_tension") && !line.ends_with("= 0.0");
            parts.extend(contents.settings.iter().any(is_tension).then(|| ("tension", self.bytes(32))));
        }
        if !self.0.is_empty() {
            parts.push(("duct", self.span(|reader| (reader.list(Reader::text), reader.bytes(33)))));
            parts.push(("bodies", self.0));
        }
        parts.retain(|(_, bytes)| bytes.iter().any(|&byte| byte != 0));
        contents.others.extend(parts.into_iter().map(|(tag, bytes)| (tag.into(), bytes.into())));
        directory
    }
}

fn read(path: &Path) -> Contents {
    let (bytes, mut contents) = (std::fs::read(path).unwrap(), Contents::default());
    let reader = &mut Reader(bytes.strip_prefix(b"\x89RSIMEX\n").unwrap());
    let version = reader.integer(4);
    let [length, rest] = [reader.integer(8), reader.integer(8) + 4];
    assert_eq!(32 + length + rest, bytes.len() as u64);
    assert_eq!(reader.integer(4), u64::from(crc32fast::hash(&bytes[..28])));
    let description = &mut Reader(reader.bytes(length as usize));
    let directory =
        if version < 4 { description.untagged(version, &mut contents) } else { description.sections(&mut contents) };
    assert_eq!(contents.others.contains_key("mask"), directory.iter().any(|(name, _)| name == "solid"));
    contents.arrays =
        directory.into_iter().map(|(name, count)| (name, (0..count).map(|_| reader.real()).collect())).collect();
    let host_bytes = contents.others.get("host_bytes").map_or(0, |bytes| Reader(bytes).integer(8));
    contents.host_data = reader.bytes(host_bytes as usize).into();
    assert_eq!(reader.integer(4), u64::from(crc32fast::hash(&bytes[32..bytes.len() - 4])));
    contents
}

/// Each flag, load and list in a section of bodies, with a name. A later version may add loads and lists.
fn parts_of_bodies(bytes: &[u8]) -> BTreeMap<String, Vec<u64>> {
    let (reader, bits) = (&mut Reader(bytes), |reader: &mut Reader| reader.integer(8));
    let mut parts = BTreeMap::from([("flags".into(), vec![reader.integer(2)])]);
    parts.extend(reader.list(bits).into_iter().enumerate().map(|(n, load)| (format!("load {n}"), vec![load])));
    for (body, lists) in reader.list(|own| (own.text(), own.list(|own| (own.text(), own.list(bits))))) {
        parts.extend(lists.into_iter().map(|(name, values)| (format!("{body} {name}"), values)));
    }
    assert!(reader.0.is_empty());
    parts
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
        stored.counters.iter().for_each(|(counter, count)| assert_eq!(solver.count(counter), *count as f64));
        for (field, values) in solver.conserved() {
            let found = stored.arrays.iter().find(|(array, _)| array == field);
            let is_absent_slip = field.starts_with("w_") && values.iter().all(|&w| w == 0.0);
            assert!(found.map_or(is_absent_slip, |(_, array)| *array == values), "{field} of {name}");
        }

        // Writing it again shows that nothing was dropped.
        let file = tempfile::NamedTempFile::new().unwrap();
        solver.checkpoint(&file).unwrap();
        let again = read(file.path());
        assert!(stored.settings.iter().all(|setting| again.settings.contains(setting)));
        assert!(
            again.progress == stored.progress && stored.counters.iter().all(|count| again.counters.contains(count))
        );
        for (tag, bytes) in &stored.others {
            if tag == "bodies" {
                let [old, new] = [bytes, &again.others[tag]].map(|bytes| parts_of_bodies(bytes));
                old.iter().for_each(|(part, values)| assert_eq!(new.get(part), Some(values), "{part} of {name}"));
            } else {
                assert_eq!(again.others.get(tag), Some(bytes), "{tag} of {name}");
            }
        }
        // A value that was never given is a NaN, so bits are compared.
        let bits = |(name, values): &(String, Vec<f64>)| {
            (name.clone(), values.iter().map(|value| value.to_bits()).collect::<Vec<_>>())
        };
        assert!(stored.arrays.iter().all(|array| again.arrays.iter().map(bits).any(|other| other == bits(array))));
        let is_coupled = !name.contains("v1");
        assert!(
            solver.host_data() == stored.host_data
                && again.host_data == stored.host_data
                && is_coupled != stored.host_data.is_empty()
        );

        let water = solver.count("total_m2");
        solver.step(0.1).unwrap();
        let lost = if is_coupled { solver.outflow("m2") + 0.1 * solver.count("total_evaporation") } else { 0.0 };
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
fn an_unknown_or_a_doubled_section_is_named() {
    let intact = std::fs::read(sample(SAMPLES[9].0)).unwrap();
    for (tag, words) in [("rain", "does not know"), ("time", "twice")] {
        let section = [&4u64.to_le_bytes()[..], tag.as_bytes(), &8u64.to_le_bytes(), &[0; 8]].concat();
        let mut bytes = [&intact[..32], &section, &intact[32..]].concat();
        let length = Reader(&intact[12..]).integer(8) + section.len() as u64;
        bytes[12..20].copy_from_slice(&length.to_le_bytes());
        reseal(&mut bytes);
        assert_refused(Solver::restart_from_buffer(&bytes), ErrorKind::Checkpoint, &[tag, words]);
    }
}

#[test]
fn forged_contents_with_right_checksums_never_crash() {
    let samples = [0, 3, 5, 7, 8, 9, 10, 11, 12, 13, 15, 16].map(|n| std::fs::read(sample(SAMPLES[n].0)).unwrap());
    let (mut random, mut refusals) = (fastrand::Rng::with_seed(3), 0);
    for intact in samples.iter().cycle().take(10_000) {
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
