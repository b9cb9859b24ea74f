//! Replacing a file so that a crash or a full disk leaves the old one whole.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{Error, ErrorKind, Result};
use std::path::{Path, PathBuf};

/// Lets `write` fill a temporary file with `length` bytes, syncs it, and renames it to `path`.
pub fn replace(path: &Path, length: u64, write: impl FnOnce(&mut File) -> Result<()>) -> Result<()> {
    let (replacement, mut file) = Replacement::begin(path, length)?;
    write(&mut file).and_then(|()| file.sync_all())?;
    drop(file);
    replacement.commit()
}

/// A temporary file beside its target. Unless it is committed, it is removed.
pub struct Replacement {
    pub temporary: PathBuf,
    target: Option<PathBuf>,
}

impl Replacement {
    pub fn begin(path: &Path, length: u64) -> Result<(Self, File)> {
        // Writing through a link must change its target, and renaming must never replace a device.
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let existing = fs::metadata(&path).ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            return Err(Error::other("it exists and is not a regular file"));
        }
        check_size_limit(length)?;
        let (temporary, file) = create_beside(&path)?;
        if let Some(existing) = existing {
            // Some file systems have no permissions to copy.
            drop(file.set_permissions(existing.permissions()));
        }
        Ok((Self { temporary, target: Some(path) }, file))
    }

    pub fn commit(mut self) -> Result<()> {
        self.target.iter().try_for_each(|target| fs::rename(&self.temporary, target))?;
        self.target = None;
        // The new file is in place whether or not the folder can be synced.
        let folder = self.temporary.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        drop(File::open(folder).and_then(|folder| folder.sync_all()));
        Ok(())
    }
}

impl Drop for Replacement {
    fn drop(&mut self) {
        if self.target.is_some() {
            drop(fs::remove_file(&self.temporary));
        }
    }
}

pub fn check_size_limit(length: u64) -> Result<()> {
    if length > file_size_limit() {
        return Err(Error::other(format!("its {length} bytes exceed the process's file size limit")));
    }
    Ok(())
}

fn create_beside(path: &Path) -> Result<(PathBuf, File)> {
    let name = path.file_name().ok_or_else(|| Error::other("the path has no file name"))?;
    // Leave room for the suffix within the usual limit of 255 bytes.
    let stem = if name.len() > 200 { OsString::from("checkpoint") } else { name.into() };
    let mut attempt = 0u64;
    loop {
        let mut name = stem.clone();
        name.push(format!(".{}-{attempt}.tmp", std::process::id()));
        let temporary = path.with_file_name(name);
        match File::create_new(&temporary) {
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => attempt += 1,
            created => return Ok((temporary, created?)),
        }
    }
}

/// Writing past this limit raises SIGXFSZ, which would kill the host.
#[cfg(unix)]
fn file_size_limit() -> u64 {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: the pointer is to a live `rlimit`, which is left as it is on failure.
    unsafe { libc::getrlimit(libc::RLIMIT_FSIZE, &mut limit) };
    if limit.rlim_cur == libc::RLIM_INFINITY { u64::MAX } else { limit.rlim_cur as _ }
}

#[cfg(not(unix))]
fn file_size_limit() -> u64 {
    u64::MAX
}

#[cfg(test)]
mod tests {
    use std::io::{Error, ErrorKind, Write};

    #[test]
    fn a_disk_that_fills_up_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("state");
        std::fs::write(&path, "old").unwrap();
        let outcome =
            super::replace(&path, 8, |file| file.write_all(b"half").and(Err(Error::from(ErrorKind::StorageFull))));
        assert_eq!(outcome.unwrap_err().kind(), ErrorKind::StorageFull);
        assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}
