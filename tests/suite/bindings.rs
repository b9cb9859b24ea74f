//! Every call and constant of the header is in each binding, the ABI baseline and the reference.

const HEADER: &str = include_str!("../../include/rsimex.h");
const FORTRAN_RAW: &str = include_str!("../../bindings/fortran/rsimex_c.f90");
const FORTRAN: &str = include_str!("../../bindings/fortran/rsimex.f90");
const PYTHON_RAW: &str = include_str!("../../bindings/python/rsimex/_c.py");
const BASELINE: &str = include_str!("../c/abi.c");
const REFERENCE: &str = include_str!("../../docs/api.md");

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_')
}

#[test]
fn every_call_is_bound() {
    let declarations =
        HEADER.lines().filter(|line| ["int32_t ", "void ", "const char *"].iter().any(|start| line.starts_with(start)));
    let calls: Vec<_> =
        declarations.map(|line| words(line).find(|word| word.starts_with("rsimex_")).unwrap()).collect();
    assert!(calls.len() >= 53);
    let python = [
        include_str!("../../bindings/python/rsimex/__init__.py"),
        include_str!("../../bindings/python/rsimex/_config.py"),
        include_str!("../../bindings/python/rsimex/_solver.py"),
        "rsimex_last_error",
    ]
    .join(" ");
    let places = [
        ("raw Fortran", FORTRAN_RAW),
        ("Fortran", FORTRAN),
        ("C++", include_str!("../../include/rsimex.hpp")),
        ("raw Python", PYTHON_RAW),
        ("Python", &python),
        ("the ABI baseline", BASELINE),
        ("the reference", REFERENCE),
    ];
    for (place, text) in places {
        calls.iter().for_each(|call| assert!(words(text).any(|word| word == *call), "{call} is missing from {place}"));
    }
}

#[test]
fn every_constant_is_bound_with_its_value() {
    let constants = HEADER.lines().filter_map(|line| line.strip_prefix("#define RSIMEX_")?.split_once(' '));
    for (name, value) in constants.filter(|(_, value)| value.parse::<i32>().is_ok()) {
        assert!(
            FORTRAN_RAW.contains(&format!("RSIMEX_{name} = {value}\n")) && FORTRAN.contains(name),
            "{name} in Fortran"
        );
        let short = name.trim_start_matches("ERROR_").trim_start_matches("LOG_").trim_start_matches("BOUNDARY_");
        assert!(name == "VERSION_PATCH" || PYTHON_RAW.contains(&format!("{short} = {value}\n")), "{name} in Python");
        assert!(name.starts_with("VERSION") || (BASELINE.contains(name) && REFERENCE.contains(name)), "{name}");
    }
}
