//! What preCICE's configuration says of the time windows. Its API does not tell.

use quick_xml::events::{BytesStart, Event};
use rsimex_case::{Context, Result};
use std::path::Path;

/// A coupling scheme that this participant takes part in.
#[derive(Default)]
struct Scheme {
    window: Option<f64>,
    is_first: bool,
    first_decides: bool,
    /// The data and the mesh of each exchange from or to this participant.
    exchanges: Vec<[String; 2]>,
}

#[derive(Default)]
pub struct Schemes {
    list: Vec<Scheme>,
    /// The two meshes of each mapping.
    mappings: Vec<[String; 2]>,
}

fn attribute(tag: &BytesStart, key: &str) -> String {
    let found = tag.try_get_attribute(key).ok().flatten();
    found.map_or(String::new(), |found| String::from_utf8_lossy(&found.value).into())
}

impl Schemes {
    pub fn read(path: &Path, participant: &str) -> Result<Self> {
        let text = std::fs::read(path).within(path.display())?;
        let (mut reader, mut all, mut scheme) =
            (quick_xml::Reader::from_reader(&text[..]), Self::default(), Scheme::default());
        loop {
            match reader.read_event() {
                Ok(Event::Start(tag) | Event::Empty(tag)) => {
                    let (value, ends) = (|key| attribute(&tag, key), ["from", "to"].map(|key| attribute(&tag, key)));
                    match tag.name().0 {
                        b"participants" => scheme.is_first = value("first") == participant,
                        b"time-window-size" => {
                            scheme.first_decides = value("method") == "first-participant";
                            scheme.window = value("value").trim().parse().ok().filter(|_| !scheme.first_decides);
                        }
                        b"exchange" if ends.iter().any(|end| end == participant) => {
                            scheme.exchanges.push(["data", "mesh"].map(value))
                        }
                        name if name.starts_with(b"mapping:") => all.mappings.push(ends),
                        _ => {}
                    }
                }
                Ok(Event::End(tag)) if tag.name().0.starts_with(b"coupling-scheme") => {
                    all.list.extend(
                        Some(std::mem::take(&mut scheme)).filter(|own| own.is_first || !own.exchanges.is_empty()),
                    );
                }
                // preCICE says better what is wrong with its file.
                Ok(Event::Eof) | Err(_) => return Ok(all),
                Ok(_) => {}
            }
        }
    }

    /// Whether this participant's steps make the time windows.
    pub fn makes_windows(&self) -> bool {
        self.list.iter().any(|scheme| scheme.is_first && scheme.first_decides)
    }

    /// The length of the windows in which `data` on our `mesh` is exchanged, if the windows of another scheme end within them.
    pub fn long_window(&self, data: &str, mesh: &str) -> Result<Option<f64>> {
        let leads_to = |other: &str| {
            other == mesh || self.mappings.iter().any(|ends| ends == &[mesh, other] || ends == &[other, mesh])
        };
        let carries = |scheme: &&Scheme| scheme.exchanges.iter().any(|[name, on]| name == data && leads_to(on));
        let mut lengths = self.list.iter().filter(carries).map(|scheme| scheme.window);
        let own = lengths.next().flatten();
        if lengths.any(|other| other != own) {
            return Err("it is exchanged in windows of different lengths, so give each scheme data of its own".into());
        }
        let ends_within = |own: f64, other: f64| (other / own - (other / own).round().max(1.0)).abs() > 1e-9;
        Ok(own.filter(|&own| self.list.iter().any(|scheme| scheme.window.is_none_or(|other| ends_within(own, other)))))
    }
}
