//! Case files and their output, on the public Rust API.

pub mod case;
mod formula;
mod hydrostatic;
mod initial;
pub mod npy;
pub mod output;
mod picture;
mod probes;
pub mod table;

use rsimex::Solver;

/// A failure, as the message for the user.
pub type Failure = Box<dyn std::error::Error>;
pub type Result<T> = std::result::Result<T, Failure>;

pub const AXES: [&str; 3] = ["x", "y", "z"];

/// Puts what was being done before the message of a failure.
pub trait Context<T> {
    fn within(self, context: impl std::fmt::Display) -> Result<T>;
}

impl<T, E: std::fmt::Display> Context<T> for std::result::Result<T, E> {
    fn within(self, context: impl std::fmt::Display) -> Result<T> {
        self.map_err(|cause| format!("{context}: {cause}").into())
    }
}

/// Refuses `name`, and suggests the nearest of `known`.
pub fn unknown<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> Failure {
    let shown: String = name.chars().take(80).collect();
    let nearest =
        known.into_iter().min_by_key(|known| strsim::damerau_levenshtein(&shown.to_lowercase(), &known.to_lowercase()));
    format!(
        "unknown {what} {shown:?}{}",
        nearest.map(|known| format!("; did you mean \"{known}\"?")).unwrap_or_default()
    )
    .into()
}

/// How many equal steps `span` needs. Round-off adds none.
pub fn count_steps(span: f64, stable_dt: f64) -> f64 {
    const SLACK: f64 = 1e-9;
    (span / stable_dt * (1.0 - SLACK)).ceil().max(1.0)
}

/// A field, packed with x fastest.
pub fn field(solver: &Solver, name: &str) -> Result<Vec<f64>> {
    let mut values = vec![0.0; solver.geometry().cells.iter().product()];
    solver.get_field(name, &mut values, None)?;
    Ok(values)
}

/// The least and the greatest of `values` in the cells that are not `solid`.
pub fn range(values: &[f64], solid: &[f64]) -> (f64, f64) {
    let fluid = values.iter().zip(solid).filter(|(_, solid)| **solid == 0.0);
    fluid.fold((f64::INFINITY, f64::NEG_INFINITY), |(least, most), (&value, _)| (least.min(value), most.max(value)))
}
