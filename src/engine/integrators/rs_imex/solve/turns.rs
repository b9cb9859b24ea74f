//! The terms of a stage take turns with their work space, which saves a fifth of the memory.

use super::Implicit;
use crate::grid::Field;

/// In the order of a stage. Each turn ends what the one before has stored, apart from the gains of diffusion.
#[derive(Clone, Copy)]
pub enum Turn {
    /// It comes again last.
    Transport,
    Tension,
    Layering,
    Diffusion,
}

impl Implicit {
    pub fn give(&mut self, turn: Turn) {
        let some = |[first, second, third]: [_; 3]| [Some(first), Some(second), Some(third)];
        let tension = self.tension.as_mut().map(|tension| tension.work_space());
        let [planes, curvatures, drafts] = tension.map_or_else(Default::default, some);
        let (stresses, supports) = self.layering.as_mut().map(|layering| layering.work_space()).unzip();
        let diffusion = self.diffusion.as_mut().map(|diffusion| diffusion.work_space());
        let [larger, smaller, gains] = diffusion.map_or_else(Default::default, some);
        Field::hand_over(&mut [Some(self.outflows.work_space()), planes, stresses, larger], turn as usize);
        Field::hand_over(&mut [None, curvatures, supports, smaller], turn as usize);
        Field::hand_over(&mut [None, drafts, None, gains], turn as usize);
    }
}
