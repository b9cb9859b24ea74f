//! Case files as people save them, and their mistakes.

use crate::*;

const GASES: &str = "grid = { cells = [3, 2], upper = [3, 2] }
phase1 = { gamma = 1.4, cv = 1 }
phase2 = { gamma = 2, cv = 1 }
run.end_time = 0.01
";

fn npy(description: &str, is_fortran: bool, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!(
        "{{'descr': '{description}', 'fortran_order': {}, 'shape': {shape}, }}\n",
        if is_fortran { "True" } else { "False" }
    );
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
}

fn start(desk: &Desk, initial: &str) -> rsimex_case::Result<rsimex::Solver> {
    rsimex_case::case::Case::parse(format!("{GASES}{initial}"), &[], "case")?.start(desk.0.path())
}

#[test]
fn regions_definitions_and_arrays_make_the_state() {
    let desk = Desk::new();
    let floats: Vec<_> = [1f32, 4., 2., 5., 3., 6.].iter().flat_map(|value| value.to_be_bytes()).collect();
    std::fs::write(desk.path("c.npy"), npy(">f4", false, "(3, 2)", &floats)).unwrap();
    std::fs::write(desk.path("f.npy"), npy("|b1", true, "(3, 2)", &[0, 1, 0, 0, 0, 1])).unwrap();
    let initial = "[define]\na = 'b / 10'\nb = { file = 'c.npy' }\n[initial]\nalpha1 = 'a'\np = 1\nT = 1
        [[initial.region]]\nwhere = { file = 'f.npy' }\nv_x = 'x + 10 * y'
        [[initial.region]]\nwhere = 'x > 2 and y > dy'\nalpha1 = 0.9";
    let solver = start(&desk, initial).unwrap();
    assert_eq!(field(&solver, "alpha1"), [0.1, 0.2, 0.3, 0.4, 0.5, 0.9]);
    assert!(l1(&field(&solver, "v_x"), &[0.0, 6.5, 0.0, 0.0, 0.0, 17.5]) < 1e-14);
}

#[test]
fn edges_come_from_a_list_a_formula_or_a_file() {
    let desk = Desk::new();
    let bytes: Vec<_> = [0f64, 0.5, 2.0].iter().flat_map(|value| value.to_le_bytes()).collect();
    std::fs::write(desk.path("y.npy"), npy("<f8", false, "(3,)", &bytes)).unwrap();
    let text = format!("{GASES}initial = {{ alpha1 = 0.5, p = 1, T = 'dy' }}\nduct.section = 'y'\nsolid.kind = 'wall'");
    let start = |edges: &str| {
        rsimex_case::case::Case::parse(text.clone(), &[format!("grid.edges_y = {edges}")], "case")?.start(desk.0.path())
    };
    for edges in ["[0, 0.5, 2]", "'2 * s^2'", "{ file = 'y.npy' }"] {
        let solver = start(edges).unwrap();
        assert!(
            l1(&field(&solver, "T")[2..4], &[0.5, 1.5]) < 1e-14 && field(&solver, "volume")[2..4] == [0.125, 1.875]
        );
    }
    for (edges, words) in
        [("'2 * x'", "unknown name"), ("'2 - 2 * s'", "must rise"), ("'y.npy'", "file ="), ("1", "a list")]
    {
        assert!(start(edges).unwrap_err().to_string().contains(words), "{edges}");
    }
}

#[test]
fn an_array_from_numpy_is_indexed_along_x_first() {
    let values = rsimex_case::formula::npy::read(&include_bytes!("../data/array.npy")[..], &[3, 2]).unwrap();
    assert_eq!(values, [1.0, 3.0, 5.0, 2.0, 4.0, 6.0]);
}

#[test]
fn a_case_means_the_same_however_it_was_saved() {
    let (desk, text) = (Desk::new(), std::fs::read_to_string(example("sloshing")).unwrap());
    let utf16: Vec<_> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let shouted = text.to_uppercase().replace("TRUE", "true");
    let results = [
        text.as_bytes(),
        &utf16,
        text.replace('\n', "\r\n").as_bytes(),
        &[b"# 20 \xb0C\n", text.as_bytes()].concat(),
        shouted.as_bytes(),
    ]
    .map(|bytes| {
        std::fs::write(desk.path("case.toml"), bytes).unwrap();
        desk.run("case.toml", &["grid.cells = [8, 8]", "run.end_time = 0.1"]);
        std::fs::read(desk.path("out/probes.csv")).unwrap()
    });
    assert!(results.iter().all(|result| *result == results[0]));
}

#[test]
fn mistakes_are_named_before_anything_is_written() {
    let (desk, sound) = (Desk::new(), "initial = { alpha1 = 0.5, p = 1, T = 1 }\n");
    let header_bomb = [&b"\x93NUMPY\x02\x00\xff\xff\xff\xff"[..], &[b'('; 5000]].concat();
    for (name, bytes) in [
        ("turned", npy("<f8", false, "(2, 3)", &[0; 48])),
        ("short", npy("<f8", false, "(3, 2)", &[0; 40])),
        ("bomb", header_bomb),
    ] {
        std::fs::write(desk.path(format!("{name}.npy")), bytes).unwrap();
    }
    for (text, words) in [
        ("[intial]\np = 1", "did you mean \"initial\""),
        ("[initial]\nalpha = 1", "did you mean \"initial.alpha1\""),
        ("[initial]\np = 1,5", "line 6"),
        ("[initial]\np = 1.d0", "write the exponent with e"),
        ("[initial]\np = .5", "0.5"),
        ("[initial]\np = '1,5 * x'", "initial.p: at \",5 * x\": write a decimal point"),
        ("[initial]\np = 'z'", "unknown name \"z\""),
        ("[initial]\np = 1\nP = 2", "initial.p is given twice"),
        ("initial = { alpha1 = 0.5, p = 1, T = 'ln(x - 1)' }", "T is NaN in cell [0, 0]"),
        ("initial = { alpha1 = 0.5, p = 1 }", "\"T\" is missing"),
        ("initial = { alpha1 = 0.5, p = 1, T = 1, hydrostatic = true }", "needs physics.gravity"),
        ("[[initial.region]]\nwhere = 'x < 1'\np = 1", "initial.p is not"),
        ("[[initial.region]]\nwhere = 'sqrt(x - 1) > 0'", "initial.region[1].where is not a number"),
        ("define = { a = 'b', b = 'a' }", "refers to itself"),
        ("define = { x = 1 }", "define.x is taken"),
        ("initial.p = 'a.npy'", "write { file = \"a.npy\" }"),
        ("initial.p = { file = 'turned.npy' }", "save its transpose"),
        ("initial.p = { file = 'short.npy' }", "truncated"),
        ("initial.p = { file = 'bomb.npy' }", "longer than 1 KiB"),
        (&format!("{sound}output.png = ['pressure']"), "output.png: unknown field"),
        (&format!("{sound}output.csv = ['p']"), "for grids in 1D"),
        (&format!("{sound}output.probes = [[0,5, 0,5]]"), "2 coordinates each"),
        (&format!("{sound}output.evry = 1"), "did you mean \"output.every\""),
        (&format!("{sound}run.checkpoint_every = 0"), "positive"),
        (&format!("initial.p = {}", "[".repeat(100_000)), "line 5"),
        (&"#".repeat(2 << 20), "1 MiB"),
    ] {
        std::fs::write(desk.path("case.toml"), format!("{GASES}{text}")).unwrap();
        let message = desk.ends_with(1, &["run", "case.toml"]);
        assert!(
            message.contains(words) && message.contains("case.toml") && !desk.path("case.out").exists(),
            "{text:.80}: {message}"
        );
    }
}

#[test]
fn damaged_cases_and_arrays_never_panic() {
    let (desk, mut random) = (Desk::new(), fastrand::Rng::with_seed(11));
    let case = "[define]\nr = 'hypot(x, -y)^2'\n[initial]\nalpha1 = 'if(r < 2, 0, 1)'\np = { file = 'p.npy' }\nT = 1\n[[initial.region]]\nwhere = 'x>1'\nT = 2";
    let array = npy("<i4", false, "(3, 2)", &[1; 24]);
    let mut spoil = |intact: &[u8]| {
        let mut bytes = intact.to_vec();
        for _ in 0..random.usize(..3) {
            let (place, letters) = (random.usize(..bytes.len()), b"09-(),'[]{}=.\n\0\xffUSVf");
            let inserted = vec![letters[random.usize(..letters.len())]; random.usize(..3)];
            bytes.splice(place..place + random.usize(..2), inserted);
        }
        bytes
    };
    let accepted = (0..5000).filter(|_| {
        std::fs::write(desk.path("p.npy"), spoil(&array)).unwrap();
        start(&desk, &String::from_utf8_lossy(&spoil(case.as_bytes()))).is_ok()
    });
    assert!((500..4500).contains(&accepted.count()));
}

#[test]
fn a_suspect_case_runs_with_a_warning() {
    let (desk, case) = (Desk::new(), example("advected_bubble"));
    let run = |setting| desk.ends_with(0, &["run", &case, "--set", "grid.cells = [4, 4]", "--set", setting]);
    assert!(run("physics.gravity = [0, -1]").contains("warning: gravity acts along y"));
    assert!(!run("physics.gravity = [0, 0]").contains("warning"));
}
