//! Runs every case at full size. Rewrites the tables of docs/verification.md, and leaves the data of
//! its figures for figures.py. Fails if a check is missed that is not among the known ones.
//!
//! Usage: verify DATA_FOLDER [CASE...], with cases such as P1 or R4.

mod bodies;
mod capillary;
#[path = "../cases/mod.rs"]
mod cases;
mod fluids;
mod geometry;
mod hazards;
mod marine;
mod mixtures;
mod paper;
mod report;
mod sharp;
mod steam;
mod turbulence;
mod viscous;

use report::Report;
use std::process::ExitCode;

/// Sections and their checks. docs/verification.md gives the cause of each.
const KNOWN_MISSES: [(&str, &str); 16] = [
    ("F4", "F4 Without zones | Height in the tenth, m"),
    ("F4", "F4 With zones | Height in the tenth, m"),
    ("F6", "F6 Rolling tank | The same to a body with its walls on faces"),
    ("U1", "U2 Re = 1e4, roughness 0, body | Nu over Gnielinski's"),
    ("F1", "F3 Extreme 3 | Error of the heave, which is -0.214"),
    ("F7", "99 % of the seeds"),
    ("G2", "G2 Spherical, 50 cells | Least radius"),
    ("G2", "G2 Spherical, 100 cells | Least radius"),
    ("G2", "G2 Spherical, 200 cells | Least radius"),
    ("G2", "G2 Axisymmetric, 100 cells | Least radius"),
    ("D4", "D4 | The same against the experiment"),
    ("D4", "D4 | Speed in the bed, over that of the top"),
    ("D4", "D5 2D | Loss, Pa"),
    ("D4", "D7 Heap | Height after 10 s against 1 s, mm"),
    ("D9", "D10 R12, 120 cells | L1 of α at 0.5 s"),
    ("D11", "1,000 problems | Those within 1e-6 of their packing limit"),
];

/// The cases, each of which fills the table of its name.
type Section = (&'static str, fn(&mut Report));

fn main() -> ExitCode {
    let sections: [Section; 57] = [
        ("P1", paper::vortex),
        ("P2", paper::riemann_problems),
        ("P3", paper::bubbles),
        ("P4", paper::shear_layers),
        ("P5", paper::low_mach_limit),
        ("P6", paper::order_in_time),
        ("R1", fluids::tanks),
        ("R4", fluids::tubes),
        ("R6", fluids::waves_and_slip),
        ("R9", fluids::shock_and_helium),
        ("R10", hazards::open_sides),
        ("R11", hazards::cavities),
        ("R12", hazards::faucets),
        ("R13", hazards::random_problems),
        ("R14", hazards::plane_shocks),
        ("R15", hazards::combinations),
        ("S1", sharp::vortices),
        ("S2", sharp::dams),
        ("S3", sharp::tank_and_cushion),
        ("S5", sharp::guarantees),
        ("S6", sharp::wave_on_a_box),
        ("V1", viscous::exact_flows),
        ("V3", viscous::driven_cavity),
        ("V4", viscous::honey),
        ("V5", viscous::heated_cavity),
        ("T1", capillary::drops_and_waves),
        ("G1", geometry::rest_and_order),
        ("G2", geometry::bubbles),
        ("G3", geometry::blasts),
        ("G4", geometry::ducts),
        ("G6", geometry::wall_layers),
        ("B1", bodies::exact_flows),
        ("B2", bodies::cylinder),
        ("B5", bodies::swing),
        ("B6", bodies::floating_box),
        ("D1", mixtures::bubbles_and_sand),
        ("D3", mixtures::dusty_shock),
        ("D4", mixtures::beds),
        ("D6", mixtures::columns),
        ("D9", mixtures::limits),
        ("D11", mixtures::random_problems),
        ("D12", hazards::combinations_with_mixtures),
        ("W1", steam::properties),
        ("W2", steam::pipes),
        ("W7", steam::fronts),
        ("W9", steam::cavities),
        ("W10", steam::random_starts),
        ("W11", hazards::combinations_with_real_water),
        ("U1", turbulence::channels_and_pipes),
        ("U3", turbulence::step_and_sand),
        ("U4", turbulence::waves_and_eddies),
        ("U7", turbulence::scalars),
        ("U8", hazards::combinations_with_eddies),
        ("F1", marine::free_bodies),
        ("F4", marine::tanks),
        ("F6", marine::frames),
        ("F7", hazards::combinations_with_free_bodies),
    ];
    let mut arguments = std::env::args().skip(1);
    let folder = std::path::PathBuf::from(arguments.next().expect("usage: verify DATA_FOLDER [CASE...]"));
    let chosen: Vec<_> = arguments.collect();
    let unknown = chosen.iter().find(|name| sections.iter().all(|(known, _)| known != name));
    assert!(unknown.is_none(), "the sections are {:?}", sections.map(|(name, _)| name));
    let mut misses = Vec::new();
    for (name, run) in
        sections.into_iter().filter(|(name, _)| chosen.is_empty() || chosen.iter().any(|choice| choice == name))
    {
        let mut report = Report::new(&folder);
        run(&mut report);
        report.publish(name);
        let news = report.misses.iter().filter(|miss| !KNOWN_MISSES.contains(&(name, miss)));
        misses.extend(news.map(|miss| format!("{name}: {miss}")));
    }
    misses.iter().for_each(|miss| eprintln!("missed in {miss}"));
    ExitCode::from(u8::from(!misses.is_empty()))
}
