//! Fluids from a host's arrays and from files.

use crate::cases::coupled::bytes_of;
use crate::cases::steam::{properties::*, *};
use crate::cases::*;
use crate::{assert_refused, listen};
use rsimex::{Config, Error, ErrorKind, Solver};

const GRID: &str = "grid.cells = [16]\ngrid.upper = [1]\nphysics.phase_change = true";

type Columns = Vec<(String, Vec<f64>)>;

fn from_arrays(tables: [&Columns; 2]) -> Result<Solver, Error> {
    let mut config = Config::parse(GRID)?;
    for (phase, table) in (1..).zip(tables) {
        config.set_table(phase, &table.iter().map(|(name, values)| (&name[..], &values[..])).collect::<Vec<_>>())?;
    }
    Solver::new(&config)
}

fn stirred(mut solver: Solver) -> Solver {
    let v = solver.centres().iter().map(|[x, ..]| 5.0 * (6.3 * x).sin()).collect();
    solver.load(&[("alpha1", vec![0.3; 16]), ("p", vec![7e5; 16]), ("T", vec![300.0; 16]), ("v_x", v)]);
    solver.step(0.02).unwrap();
    solver
}

#[test]
fn arrays_in_any_order_are_as_good_as_a_file_and_a_checkpoint_needs_neither() {
    let (folder, [gas, mut liquid]) =
        (tempfile::tempdir().unwrap(), ["r134a-gas.csv", "r134a-liquid.csv"].map(columns));
    std::fs::copy(data("r134a-gas.csv"), folder.path().join("gas.csv")).unwrap();
    std::fs::copy(data("r134a-liquid.csv"), folder.path().join("liquid.csv")).unwrap();
    let path = folder.path().join("solver.toml");
    std::fs::write(&path, format!("{GRID}\nphase1.table = 'gas.csv'\nphase2.table = 'liquid.csv'")).unwrap();
    let mut solver = stirred(Solver::new(&Config::load(path).unwrap()).unwrap());
    drop(folder);
    liquid.reverse();
    liquid.push(("remarks".into(), liquid[0].1.clone()));
    liquid.iter_mut().for_each(|(_, values)| values.reverse());
    assert_eq!(stirred(from_arrays([&gas, &liquid]).unwrap()).fingerprint(), solver.fingerprint());
    let mut restarted = Solver::restart_from_buffer(&bytes_of(&solver)).unwrap();
    [&mut solver, &mut restarted].into_iter().for_each(|own| own.step(0.02).unwrap());
    assert!(bytes_of(&solver) == bytes_of(&restarted) && largest(solver.field("evaporation")) > 0.0);
}

#[test]
fn a_flaw_of_a_table_is_named_with_its_entry() {
    let [gas, liquid] = ["r134a-gas.csv", "r134a-liquid.csv"].map(columns);
    let refused = |change: &dyn Fn(&mut Columns), words: &[&str]| {
        let mut flawed = liquid.clone();
        change(&mut flawed);
        assert_refused(from_arrays([&gas, &flawed]), ErrorKind::Argument, &[words, &["phase2.table"]].concat());
    };
    refused(&|table| table[3].1[40] = f64::NAN, &["entry 40", "h is NaN"]);
    refused(&|table| table[2].1[40] *= 0.9, &["entry 40", "rho must rise with p"]);
    refused(&|table| table[3].1.iter_mut().for_each(|h| *h *= 1e-3), &["entry", "unstable", "units"]);
    refused(&|table| table.iter_mut().for_each(|(_, values)| _ = values.remove(40)), &["T = 250.0 is missing"]);
    refused(&|table| table.iter_mut().for_each(|(_, values)| values.push(values[7])), &["same p and T"]);
    refused(&|table| table.iter_mut().for_each(|(_, values)| values.resize(250_001, 1.0)), &["at most 250000"]);
    refused(&|table| _ = table.remove(4), &["lacks the column \"s\""]);
    refused(&|table| table[5].0 = "viscosty".into(), &["viscosity"]);

    let file = tempfile::NamedTempFile::new().unwrap();
    let text = std::fs::read_to_string(data("r134a-liquid.csv")).unwrap();
    std::fs::write(&file, text.replacen("2600000,240,", "2600000,-240,", 1)).unwrap();
    let case = refrigerant(&[4]).with(&format!("phase2.table = {:?}", file.path()));
    assert_refused(case.create(), ErrorKind::Argument, &["phase2.table", "line 13", "T is -240"]);
    assert_refused(case.with("phase2.table = 'nowhere.csv'").create(), ErrorKind::Io, &["nowhere.csv"]);
}

#[test]
fn a_state_beyond_a_table_or_near_the_critical_point_is_reported() {
    let cases = [(refrigerant(&[4]), [1.0, 2e5, 400.0]), (boiling(&[4], &[1.0]), [0.5, 21.5e6, 645.0])];
    for (case, state) in cases {
        let mut solver = case.create().unwrap();
        let warnings = listen(&mut solver);
        solver.load(&[0, 1, 2].map(|n| (["alpha1", "p", "T"][n], vec![state[n]; 4])));
        solver.step(1e-3).unwrap();
        assert!(warnings().contains("beyond") && warnings().contains("cell"), "{}", warnings());
        assert!(solver.count("cells_beyond_tables") >= 4.0);
    }
    assert_eq!(stirred(refrigerant(&[16]).with(PHASE_CHANGE).create().unwrap()).count("cells_beyond_tables"), 0.0);
}
