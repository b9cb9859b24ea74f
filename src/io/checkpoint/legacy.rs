//! Versions 1 to 3, whose parts follow each other without tags.

use super::malformed;
use super::stored::{Description, Duct, Setting, limited, take, unless_empty, unlimited};
use crate::Error;

pub fn migrate(version: u64, mut bytes: &[u8]) -> Result<Description, Error> {
    let rest = &mut bytes;
    let (mut settings, time, progress, arrays): (Vec<(String, Setting)>, _, _, _) = take(rest, limited())?;
    let has_tension = settings
        .iter()
        .any(|(key, value)| key == "physics.surface_tension" && matches!(value, Setting::Real(sigma) if *sigma > 0.0));
    // A file without this key was run without the term, whatever the default is now.
    settings.insert(0, ("physics.interfacial_pressure".into(), Setting::Real(0.0)));
    let mut new = Description {
        settings: Some(settings),
        time: Some(time),
        progress,
        arrays: Some(arrays),
        ..Description::default()
    };
    // They hold w whether or not the model has slip.
    new.extras = Some(vec!["slip".into()]);
    if version >= 2 {
        let (sides, sources, has_mask, gravity, host_bytes, part): (_, _, bool, _, _, _) = take(rest, limited())?;
        (new.sides, new.sources, new.mask) = (unless_empty(sides), unless_empty(sources), has_mask.then_some(()));
        (new.gravity, new.host_bytes, new.part) = (gravity, Some(host_bytes), part);
    }
    if version >= 3 {
        let (cautious_steps, levels) = take(rest, limited())?;
        (new.cautious_steps, new.levels) = (Some(cautious_steps), levels);
        new.tension = has_tension.then(|| take(rest, limited())).transpose()?;
    }
    let wrong_length = || malformed("its description's length is wrong");
    if version >= 3 && !rest.is_empty() {
        // Bodies follow a duct without properties.
        new.duct = unless_empty::<Duct>(take(rest, limited()).map_err(|_| wrong_length())?);
        new.bodies = (!rest.is_empty()).then(|| take(rest, unlimited())).transpose()?;
    }
    if rest.is_empty() { Ok(new) } else { Err(wrong_length()) }
}
