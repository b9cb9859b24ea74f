//! What a stage enters in the ledger, from the fluxes and the forces of its update.

pub mod balances;
pub mod loads;
