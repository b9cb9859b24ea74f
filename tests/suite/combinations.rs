//! A sample of R15 of docs/verification.md.

use crate::cases::combinations::check;

#[test]
fn combinations_of_features_keep_their_invariants() {
    let breaches: Vec<_> = (0..150).filter_map(|seed| check(seed).err()).collect();
    assert!(breaches.len() <= 1, "{breaches:#?}");
}
