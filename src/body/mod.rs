//! Bodies as hosts and checkpoints describe them: by lists of numbers, each of which is checked.

pub mod shapes;
pub mod values;
