//! The motion of the grid.

use super::forcing::{When, identify};
use super::{Input, Solver, needs_default_method};
use crate::bodies::DVec3;
use crate::error::agree_on;
use crate::{Error, ErrorKind};

const NAMES: [&str; 4] = ["acceleration", "centre", "rotation", "angular_velocity"];

impl Solver {
    /// Lets the grid accelerate and turn, as docs/waves.md describes it. What is not named stays.
    pub fn set_frame(&mut self, when: When, fields: &[Input]) -> Result<(), Error> {
        let given = self.agree(self.check_frame(when, fields))?;
        agree_on(self.team(), "the frame and its time", (given, when))?;
        let room = self.stepper.make_room_for_frame().map_err(Error::from);
        let (room, [acceleration, centre, rotation, spin]) = (self.agree(room)?, given);
        self.stepper.change_frame(room, |motion| {
            motion.centre = centre.unwrap_or(motion.centre);
            when.ends().for_each(|end| motion.acceleration[end] = acceleration.unwrap_or(motion.acceleration[end]));
            let path = &mut motion.turning;
            path.coasts |= when == When::Now && spin.is_some();
            let lists = [(&mut path.places, &mut path.end_places), (&mut path.velocities, &mut path.end_velocities)];
            for ((now, end), new) in lists.into_iter().zip([rotation, spin]) {
                match (new, when) {
                    (Some(new), When::Now) => (*now, *end) = (vec![new], None),
                    (Some(new), When::EndOfStep) => *end = Some(vec![new]),
                    (None, _) => {}
                }
            }
        });
        Ok(())
    }

    #[cfg(not(test))]
    pub(crate) fn frame(&self) -> Option<&crate::forcing::Frame> {
        self.stepper.forcing().frame.as_ref()
    }

    /// The vector that is given for each of [`NAMES`].
    fn check_frame(&self, when: When, fields: &[Input]) -> Result<[Option<DVec3>; 4], Error> {
        let (setup, mut given) = (self.stepper.setup(), [None; 4]);
        let (dims, is_round) = (setup.grid.shape.dims, setup.grid.shell().bends() > 0);
        needs_default_method(setup, "a frame")?;
        if let Some(sea) = setup.seas.first() {
            return Err(Error::argument(format!("a frame does not go together with the level of {}", sea.side.name())));
        }
        for (n, Input { name, data, layout }) in identify("value of a frame", fields, &NAMES)?.into_iter().zip(fields) {
            let (turns, mut vector) = (n >= 2, [0.0; 3]);
            let parts = &mut vector[if turns && dims < 3 { 2..3 } else { 0..dims }];
            if layout.is_some() || data.len() != parts.len() {
                let (wanted, count) = (parts.len(), data.len());
                return Err(Error::argument(format!(
                    "{name} of a frame must be {wanted} packed values, but has {count}"
                )));
            }
            parts.copy_from_slice(data);
            if !data.iter().all(|value| value.abs() < 1e50) {
                return Err(Error::new(
                    ErrorKind::Inadmissible,
                    format!("{name} of a frame is {data:?}, but must be finite"),
                ));
            } else if *name == "centre" && when != When::Now {
                return Err(Error::argument("the centre of a frame can be given for now only"));
            } else if is_round && vector[dims - 1..] != [0.0; 3][dims - 1..] {
                return Err(Error::argument(format!(
                    "{name} of a frame is {data:?}, but a round grid can only accelerate along its axis"
                )));
            }
            given[n] = Some(DVec3::from(vector));
        }
        Ok(given)
    }
}
