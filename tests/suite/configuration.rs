//! Reading and checking configurations.

use crate::assert_refused;
use crate::cases::*;
use rsimex::{Config, ErrorKind, Solver};

const TEXT: &str = "# Luft über Wasser\n[grid]\ncells = [8, 4]\nupper = [2, 1.5]\n\n[phase1]\ngamma = 1.4\ncv = 717\n\n\
                    [phase2]\ngamma = 2.8\ncv = 1495.0\n\n[boundary]\nx_low = \"wall\"\nx_high = \"open\"\n";

#[test]
fn setters_and_text_give_the_same_configuration() -> Result<(), rsimex::Error> {
    let mut config = Config::new();
    config.set("grid.cells", &[8, 4][..])?.set("grid.upper", &[2.0, 1.5][..])?;
    config.set("phase1.gamma", 1.4)?.set("phase1.cv", 717)?.set("phase2.gamma", 2.8)?.set("phase2.cv", 1495.0)?;
    config.set("boundary.x_low", "wall")?.set("Boundary.X_High", "OPEN")?;
    assert_refused(config.set("phase1.gamma", 0.5), ErrorKind::Argument, &["phase1.gamma", "above 1", "0.5"]);
    assert_eq!(config, Config::parse(TEXT)?);
    let grid = Solver::new(&config)?.geometry();
    assert_eq!((grid.dims, grid.cells, grid.lower, grid.upper), (2, [8, 4, 1], [0.0; 3], [2.0, 1.5, 0.0]));
    Ok(())
}

#[test]
fn files_are_read_as_editors_save_them() {
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<_>>();
    let marked = format!("\u{feff}{TEXT}");
    let variants = [
        marked.clone().into_bytes(),
        TEXT.replace('\n', "\r\n").into_bytes(),
        TEXT.to_uppercase().into_bytes(),
        TEXT.chars().map(|latin1| latin1 as u8).collect(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(TEXT, u16::to_le_bytes),
    ];
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("case.toml");
    for bytes in variants {
        std::fs::write(&path, bytes).unwrap();
        assert_eq!(Config::load(&path).unwrap(), Config::parse(TEXT).unwrap());
    }
    std::fs::write(&path, vec![b' '; 2 << 20]).unwrap();
    assert_refused(Config::load(&path), ErrorKind::Argument, &["1 MiB"]);
    assert_refused(Config::load(folder.path().join("absent.toml")), ErrorKind::Io, &["absent.toml"]);
}

#[test]
fn a_slip_in_the_syntax_gets_its_line_and_the_mend() {
    for (value, mend) in [
        ("1,4", "decimal point"),
        ("1.d0", "1.0e0"),
        (".5", "0.5"),
        ("2.", "1.0"),
        ("Infinity", "as inf"),
        ("wall", "quotes"),
    ] {
        assert_refused(Config::parse(&TEXT.replace("1.4", value)), ErrorKind::Argument, &["line 7", value, mend]);
    }
    assert_refused(Config::parse(&format!("a = {}", "[".repeat(100_000))), ErrorKind::Argument, &["line 1"]);
}

#[test]
fn each_wrong_key_is_named() {
    let cases: &[(&str, &[&str])] = &[
        ("scheme.ordr = 2", &["scheme.ordr", "did you mean \"scheme.order\""]),
        ("gravity = [0, 1]", &["did you mean \"physics.gravity\""]),
        ("scheme.order = 3", &["scheme.order", "1 to 2", "3"]),
        ("scheme.cfl = nan", &["scheme.cfl", "NaN"]),
        ("scheme.cfl = true", &["scheme.cfl", "another type"]),
        ("scheme.cfl = 0.1\nscheme.CFL = 0.2", &["scheme.cfl", "twice"]),
        ("scheme.limiter = 'superbee'", &["superbee", "minmod"]),
        ("relaxation.tau_friction = -1", &["relaxation.tau_friction", "-1"]),
        ("parallel.threads = 0", &["parallel.threads"]),
        ("grid.cells = [8, 0]", &["grid.cells", "[8, 0]"]),
        ("grid.cells = [8.5, 4]", &["grid.cells"]),
        ("grid.cells = [2, 2, 2, 2]", &["grid.cells", "1 to 3"]),
        ("grid.upper = [1]", &["grid.upper", "1 entries"]),
        ("grid.lower = [0, 1]", &["grid.upper must exceed", "along y"]),
        ("boundary.y_low = 'wall'", &["boundary.y_high", "periodic"]),
        ("boundary.z_low = 'wall'", &["boundary.z_low", "no z axis"]),
        ("physics.reference_p = 1e5", &["physics.reference_T is missing"]),
        ("physics.reference_p = -1\nphysics.reference_T = 1", &["physics.reference_p", "-1"]),
        ("physics.reference_p = 1\nphysics.reference_T = 1\nphase2.s0 = 1", &["phase2.s0"]),
    ];
    for (lines, words) in cases {
        assert_refused(Case::new(&[8, 4], [AIR, WATER]).with(lines).create(), ErrorKind::Argument, words);
    }
    assert_refused(Solver::new(&Config::new()), ErrorKind::Argument, &["grid.cells is missing"]);
}

#[test]
fn a_grid_too_large_for_memory_is_refused() {
    for cells in [&[1 << 40][..], &[200_000, 200_000], &[1 << 60; 3]] {
        assert_refused(Case::new(cells, [AIR, WATER]).create(), ErrorKind::Memory, &["grid.cells", "bytes"]);
    }
}
