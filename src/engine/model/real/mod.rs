//! Fluids that need a search for their state: those from tables, and those that change their phase.
//!
//! The phases share one pressure. A state keeps its p, T₁ and T₂ as a [`Point`], from which every property follows
//! directly, and from which the next search starts.

mod boiling;
mod entries;
mod exchange;
mod flash;
mod fluid;
mod fluids;
mod inverse;
mod spline;
mod table;

pub use entries::{Entry, Flaw, MAX_ENTRIES, column};
pub use exchange::{Lag, Parcel, Tangent};
pub use flash::{Purpose, Room, Settled};
pub use fluid::Fluid;
pub use fluids::{Described, Point, RealFluids};
pub use table::Table;
