//! What a user says of a coupling: the case's table `precice`, or the ecosystem's standard file.

use crate::frame::Frame;
use crate::names;
use rsimex::Config;
use rsimex_case::table::{Table, number};
use rsimex_case::{Context, Result};
use std::ffi::CString;
use std::path::{Path, PathBuf};
use toml::Value;

pub const STANDARD_FILE: &str = "precice-adapter-config.json";

/// Data that passes through a mesh.
pub struct Link {
    /// preCICE's name, and ours.
    pub data: CString,
    pub name: String,
    /// The partner's value over ours.
    pub scale: f64,
}

/// A mesh, and all that passes through it.
pub struct Plan {
    pub mesh: CString,
    /// Sides, bodies or `volume`.
    pub places: Vec<String>,
    pub condition: Option<Value>,
    pub frame: Frame,
    /// Our pressure where the partner's is 0.
    pub pressure_offset: Option<f64>,
    pub reads: Vec<Link>,
    pub writes: Vec<Link>,
}

pub struct Settings {
    pub participant: String,
    pub config: PathBuf,
    pub subcycles: bool,
    pub plans: Vec<Plan>,
}

impl Link {
    fn new(data: &str, name: Option<String>, table: &mut Table, flip_key: &str) -> Result<Self> {
        let name = name
            .or_else(|| names::usual(data).map(String::from))
            .ok_or(format!("the data {data:?} has no usual meaning, so give rsimex's name for it"))?;
        let scale = table.get("scale", "a finite number but 0", |value| number(value).filter(|&scale| scale != 0.0))?;
        let sign = if table.flag(flip_key)? == Some(true) { -1.0 } else { 1.0 };
        Ok(Self { data: CString::new(data)?, name, scale: sign * scale.unwrap_or(1.0) })
    }

    fn all_of_case(mut links: Table) -> Result<Vec<Self>> {
        let keys = links.keys();
        let link = |data: String| {
            let (name, mut table) = match links.take(&data)? {
                Some(Value::Table(table)) => (None, Table::new(&links.name(&data), table)),
                Some(Value::String(name)) => (Some(name), Table::default()),
                _ => return Err(format!("{} must be a name in quotes, or a table", links.name(&data)).into()),
            };
            let link = Self::new(&data, name.or(table.text("name")?), &mut table, "flip")?;
            table.finish().map(|()| link)
        };
        keys.into_iter().map(link).collect()
    }

    fn of_standard(mut table: Table) -> Result<Self> {
        table.get("operation", "\"value\"", |value| (value.as_str()? == "value").then_some(()))?;
        let link = Self::new(&table.required_text("name")?, table.text("solver_name")?, &mut table, "flip-normal")?;
        table.finish().map(|()| link)
    }
}

impl Plan {
    /// The two forms differ in their `keys` for the mesh and its places.
    fn new(mut table: Table, keys: [&str; 2], [reads, writes]: [Vec<Link>; 2], dims: usize) -> Result<Self> {
        let (mesh, places, key) = (table.required_text(keys[0]), table.names(keys[1])?, table.name(keys[1]));
        let (condition, frame) = (table.take("where")?, Frame::read(&mut table, dims)?);
        let pressure_offset = table.get("pressure_offset", "a finite number", number)?;
        table.finish()?;
        let places = places.filter(|places| !places.is_empty()).ok_or(format!("{key} is missing"))?;
        Ok(Self { mesh: CString::new(mesh?)?, places, condition, frame, pressure_offset, reads, writes })
    }

    fn of_case(mut table: Table, dims: usize) -> Result<Self> {
        let links = [Link::all_of_case(table.table("read")?)?, Link::all_of_case(table.table("write")?)?];
        Self::new(table, ["mesh", "on"], links, dims)
    }

    fn of_standard(mut table: Table, dims: usize) -> Result<Self> {
        table
            .get("is_received", "false, since rsimex provides its meshes", |value| (!value.as_bool()?).then_some(()))?;
        // The place decides where the vertices are.
        table.text("location")?;
        let mut links = |key| table.tables(key)?.into_iter().map(Link::of_standard).collect::<Result<_>>();
        let links = [links("read_data")?, links("write_data")?];
        Self::new(table, ["mesh_name", "patches"], links, dims)
    }
}

fn read_standard(path: &Path) -> Result<Table> {
    Ok(Table::new("", serde_json::from_str(&Config::read_text(path)?).within(path.display())?))
}

/// The case that the standard file in the working folder names.
pub fn standard_case() -> Result<PathBuf> {
    Ok(read_standard(STANDARD_FILE.as_ref())?.table("rsimex")?.required_text("case").within(STANDARD_FILE)?.into())
}

impl Settings {
    /// From the `table` of the case at `path`, which may leave all else than `subcycle` to a standard file.
    pub fn new(mut table: Table, path: &Path, dims: usize) -> Result<Self> {
        let folder = path.parent().unwrap_or(path);
        let (subcycles, file) = (table.flag("subcycle")?.unwrap_or(true), table.text("adapter_config")?);
        let settings = if file.is_some() || table.keys().is_empty() {
            table.finish().within("beside adapter_config")?;
            let file = file.map_or(STANDARD_FILE.into(), |file| folder.join(file));
            let standard =
                read_standard(&file).within(format_args!("{} has no [[precice.interface]]", path.display()))?;
            Self::of_standard(standard, dims).within(file.display())?
        } else {
            Self::of_case(table, folder, dims).within(path.display())?
        };
        if settings.plans.is_empty() {
            return Err(format!("{} has no [[precice.interface]]", path.display()).into());
        }
        Ok(Self { subcycles, ..settings })
    }

    fn of_case(mut table: Table, folder: &Path, dims: usize) -> Result<Self> {
        let (participant, config) = (table.required_text("participant"), table.text("config")?);
        let plans =
            table.tables("interface")?.into_iter().map(|table| Plan::of_case(table, dims)).collect::<Result<_>>()?;
        let config = folder.join(config.as_deref().unwrap_or("precice-config.xml"));
        Ok(Self { participant: table.finish().and(participant)?, config, subcycles: true, plans })
    }

    /// Other keys at the top belong to other tools.
    fn of_standard(mut table: Table, dims: usize) -> Result<Self> {
        let plans = table.tables("interfaces")?.into_iter().map(|table| Plan::of_standard(table, dims));
        let (participant, config) =
            (table.required_text("participant_name")?, table.required_text("precice_config_file_path")?);
        Ok(Self { participant, config: config.into(), subcycles: true, plans: plans.collect::<Result<_>>()? })
    }
}
