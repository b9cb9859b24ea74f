//! The loop of every nonlinear solve.

use crate::state::{Counters, Retry};

const MAX_ROUNDS: u32 = 20;

/// Repeats `round`, which is told its number, until the residual that it returns is at most 1. A solve that runs out
/// of rounds is counted.
pub fn converge(
    counters: &mut Counters,
    mut round: impl FnMut(u32, &mut Counters) -> Result<f64, Retry>,
) -> Result<(), Retry> {
    for number in 0..MAX_ROUNDS {
        let residual = round(number, counters)?;
        // A NaN is left to the survey, which names its cell.
        if residual <= 1.0 || residual.is_nan() {
            return Ok(());
        }
    }
    counters.unconverged_solves += 1;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_solve_that_runs_out_of_rounds_is_counted() {
        for (first, rounds, unconverged) in [(1.0, 1, 0), (5.0, 4, 0), (1e30, u64::from(MAX_ROUNDS), 1)] {
            let mut counters = Counters::default();
            let halve = |round: u32, counters: &mut Counters| {
                counters.linear_solves += 1;
                Ok(first / f64::from(1 << round))
            };
            converge(&mut counters, halve).unwrap();
            assert_eq!((counters.linear_solves, counters.unconverged_solves), (rounds, unconverged));
        }
    }
}
