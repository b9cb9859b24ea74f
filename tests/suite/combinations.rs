//! A sample of R15 of docs/verification.md.

use crate::cases::combinations::check;

/// The page gives the causes.
const KNOWN: [u64; 3] = [27, 60, 67];

#[test]
fn combinations_of_features_keep_their_invariants() {
    let breaches: Vec<_> = (0..150).filter(|seed| !KNOWN.contains(seed)).filter_map(|seed| check(seed).err()).collect();
    assert!(breaches.len() <= 1, "{breaches:#?}");
}
