//! Where the grid lies in the partner's space.

use rsimex_case::table::{Table, number};
use rsimex_case::{AXES, Result};

pub struct Frame {
    /// For each axis of the grid, the partner's axis and its direction.
    pub axes: Vec<(usize, f64)>,
    /// The partner's coordinates of the grid's point 0.
    origin: Vec<f64>,
}

impl Frame {
    pub fn read(table: &mut Table, dims: usize) -> Result<Self> {
        let axis = |name: &String| {
            let (name, sign) = name.strip_prefix('-').map_or((&**name, 1.0), |name| (name, -1.0));
            Some((AXES.iter().position(|axis| axis.eq_ignore_ascii_case(name))?, sign))
        };
        let names = table.names("axes")?.unwrap_or(AXES[..dims].iter().map(|&axis| axis.into()).collect());
        let are_distinct =
            |axes: &Vec<(usize, f64)>| (0..3).filter(|&n| axes.iter().any(|axis| axis.0 == n)).count() == dims;
        let axes =
            names.iter().map(axis).collect::<Option<Vec<_>>>().filter(|axes| axes.len() == dims && are_distinct(axes));
        let axes =
            axes.ok_or(format!("{} must name {dims} different axes, such as \"y\" or \"-z\"", table.name("axes")))?;
        let origin = table.get("origin", "a list of up to 3 numbers", |value| {
            value.as_array().filter(|list| list.len() <= 3)?.iter().map(number).collect()
        })?;
        Ok(Self { axes, origin: origin.unwrap_or_default() })
    }

    /// How many dimensions the partner's space needs.
    pub fn dims(&self) -> usize {
        self.axes.iter().map(|(axis, _)| axis + 1).fold(self.origin.len(), usize::max)
    }

    pub fn point(&self, ours: [f64; 3]) -> [f64; 3] {
        let mut theirs = [0, 1, 2].map(|axis| self.origin.get(axis).copied().unwrap_or(0.0));
        self.axes.iter().zip(ours).for_each(|(&(axis, sign), coordinate)| theirs[axis] += sign * coordinate);
        theirs
    }
}
