//! An array that a host hands over.

use super::layout::Layout;

/// One field of a state, of a side or of the sources.
#[derive(Clone, Copy, Debug)]
pub struct Input<'a> {
    pub(super) name: &'a str,
    pub(super) data: &'a [f64],
    pub(super) layout: Option<Layout>,
}

impl<'a> Input<'a> {
    /// Values packed with x fastest.
    pub fn new(name: &'a str, data: &'a [f64]) -> Self {
        Self { name, data, layout: None }
    }

    /// Values that lie as `layout` says.
    pub fn with_layout(name: &'a str, data: &'a [f64], layout: Layout) -> Self {
        Self { name, data, layout: Some(layout) }
    }
}
