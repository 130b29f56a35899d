//! Writes a file under a temporary name and then renames it, so that a failure leaves an older file
//! whole.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

use crate::error::{Error, Result};

/// Why a writer stopped.
pub(crate) enum WriteError {
    /// The contents could not be made, as when a drawing does not suit the format.
    Content(Error),
    /// The bytes could not be stored.
    Io(io::Error),
}

impl From<Error> for WriteError {
    fn from(error: Error) -> Self {
        Self::Content(error)
    }
}

impl From<io::Error> for WriteError {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl WriteError {
    /// Converts to the crate's error. An I/O error names what was being written.
    pub fn into_error(self, name: impl std::fmt::Display) -> Error {
        match self {
            Self::Content(error) => error,
            Self::Io(cause) => {
                Error::system(format!("cannot write {name}: {cause}")).caused_by(cause)
            }
        }
    }
}

/// A complete file that is still under its temporary name. Dropping it removes the file.
pub(crate) struct AtomicFile {
    temporary: TempPath,
    target: PathBuf,
}

impl AtomicFile {
    /// Refuses a path that plainly cannot be written, before any work is done for it.
    pub fn check(path: &Path) -> Result<()> {
        let refuse = |cause: &str, help| {
            Err(Error::input(format!("cannot write {}: {cause}", path.display())).with_help(help))
        };
        if let Ok(metadata) = path.metadata() {
            if !metadata.is_file() {
                return refuse("it is a folder or a device", "name a file");
            }
            if metadata.permissions().readonly() {
                return refuse("it is read-only", "choose another name");
            }
        }
        let folder = parent_folder(path);
        if !folder.is_dir() {
            let cause = format!("there is no folder {}", folder.display());
            return refuse(&cause, "make the folder first");
        }
        Ok(())
    }

    /// Writes a temporary file beside `path`, which is untouched until [`AtomicFile::commit`].
    pub fn write(
        path: &Path,
        write_contents: impl FnOnce(&mut dyn Write) -> Result<(), WriteError>,
    ) -> Result<Self> {
        Self::check(path)?;
        let target = follow_links(path);
        let temporary = write_temporary(&target, write_contents)
            .map_err(|error| error.into_error(path.display()))?;
        Ok(Self { temporary, target })
    }

    /// Gives the file its real name, and so replaces any older file.
    pub fn commit(self) -> Result<()> {
        self.temporary.persist(&self.target).map_err(|error| {
            WriteError::Io(io::Error::from(error)).into_error(self.target.display())
        })
    }

    /// Removes every temporary file, and then calls `end_process`. The list stays locked until that
    /// returns, so no other thread can create a file in between.
    #[cfg(unix)]
    pub fn abandon_all(end_process: impl FnOnce()) {
        let paths = lock_temporary_paths();
        for path in paths.iter() {
            // The file may have been committed or dropped already.
            let _ = fs::remove_file(path);
        }
        end_process();
    }
}

/// Locks the list of the temporary files that were created and may still exist.
fn lock_temporary_paths() -> MutexGuard<'static, Vec<PathBuf>> {
    static PATHS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    PATHS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Creates a file and lists it under one lock, so that an interrupt cannot miss it.
fn create_and_list(path: &Path) -> io::Result<File> {
    let mut paths = lock_temporary_paths();
    paths.retain(|listed| listed.exists());
    let file = File::create_new(path)?;
    paths.push(path.into());
    Ok(file)
}

/// The file goes in the target's folder, because a rename cannot cross file systems.
fn write_temporary(
    target: &Path,
    write_contents: impl FnOnce(&mut dyn Write) -> Result<(), WriteError>,
) -> Result<TempPath, WriteError> {
    let mut file = tempfile::Builder::new()
        .prefix(".orbiform-")
        .make_in(parent_folder(target), create_and_list)?;
    if let Ok(older) = fs::metadata(target) {
        allow_unsupported(file.as_file().set_permissions(older.permissions()))?;
    }
    write_contents(file.as_file_mut())?;
    allow_unsupported(sync(file.as_file()))?;
    Ok(file.into_temp_path())
}

/// Waits until the bytes are stored. A network share may report a full disk only now.
fn sync(file: &File) -> io::Result<()> {
    let outcome = file.sync_data();
    // On macOS, that asks for a full flush of the drive. A share that has none may still sync.
    #[cfg(unix)]
    if outcome.as_ref().is_err_and(is_unsupported) {
        return Ok(rustix::fs::fsync(file)?);
    }
    outcome
}

/// Passes over an operation that the file system lacks, but over no other failure.
fn allow_unsupported(outcome: io::Result<()>) -> io::Result<()> {
    match outcome {
        Err(error) if is_unsupported(&error) => Ok(()),
        outcome => outcome,
    }
}

fn is_unsupported(error: &io::Error) -> bool {
    #[cfg(unix)]
    let codes = {
        use rustix::io::Errno;
        [Errno::NOTSUP, Errno::OPNOTSUPP, Errno::NOTTY, Errno::INVAL].map(Errno::raw_os_error)
    };
    // These are Windows' ERROR_INVALID_FUNCTION and ERROR_NOT_SUPPORTED.
    #[cfg(not(unix))]
    let codes = [1, 50];
    let has_code = error
        .raw_os_error()
        .is_some_and(|code| codes.contains(&code));
    has_code || error.kind() == io::ErrorKind::Unsupported
}

/// Returns the file that a symbolic link names, so that the file is replaced and the link stays.
fn follow_links(path: &Path) -> PathBuf {
    if let Ok(existing) = path.canonicalize() {
        return existing;
    }
    // A link may name a file that does not exist yet.
    match path.read_link() {
        Ok(destination) => parent_folder(path).join(destination),
        Err(_) => path.into(),
    }
}

fn parent_folder(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    }
}

#[cfg(all(test, unix))]
mod tests {
    use rustix::io::Errno;

    use super::*;

    #[test]
    fn only_an_unsupported_sync_is_passed_over() {
        for code in [Errno::NOTSUP, Errno::NOSYS, Errno::NOTTY, Errno::INVAL] {
            assert!(allow_unsupported(Err(code.into())).is_ok(), "{code}");
        }
        for code in [Errno::IO, Errno::NOSPC, Errno::DQUOT, Errno::ROFS] {
            assert!(allow_unsupported(Err(code.into())).is_err(), "{code}");
        }
    }
}
