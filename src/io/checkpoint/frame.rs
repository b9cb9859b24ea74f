//! The motion of the grid, to and from its section.

use super::stored;
use crate::bodies::{DVec3, Path};
use crate::forcing::Motion;

pub fn store(motion: &Motion) -> stored::Frame {
    let (path, first) = (&motion.turning, |list: &Vec<DVec3>| list[0].to_array());
    stored::Frame {
        centre: motion.centre.into(),
        acceleration: motion.acceleration.map(DVec3::into),
        turning: [&path.places, &path.velocities].map(first),
        end_turning: [&path.end_places, &path.end_velocities].map(|end| end.as_ref().map(first)),
        coasts: path.coasts,
    }
}

/// None unless all its numbers are finite.
pub fn load(own: &stored::Frame) -> Option<Motion> {
    let vectors =
        own.acceleration.iter().chain(&own.turning).chain(own.end_turning.iter().flatten()).chain([&own.centre]);
    let (mut turning, list) = (Path::of_rotation(), |vector: [f64; 3]| vec![DVec3::from(vector)]);
    [turning.places, turning.velocities] = own.turning.map(list);
    [turning.end_places, turning.end_velocities] = own.end_turning.map(|end| end.map(list));
    turning.coasts = own.coasts;
    let motion = Motion { centre: own.centre.into(), acceleration: own.acceleration.map(DVec3::from), turning };
    vectors.flatten().all(|value| value.abs() < 1e100).then_some(motion)
}
