//! Writes a file aside and then renames it, so that a failure leaves an older one whole.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

use crate::error::{Error, Result};

/// Why a writer stopped: the drawing does not suit the format, or the bytes could not be stored.
pub(crate) enum WriteError {
    Unfit(Error),
    Io(io::Error),
}

impl From<Error> for WriteError {
    fn from(error: Error) -> Self {
        Self::Unfit(error)
    }
}

impl From<io::Error> for WriteError {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl WriteError {
    pub fn writing(self, name: impl std::fmt::Display) -> Error {
        match self {
            Self::Unfit(error) => error,
            Self::Io(cause) => Error::system(format!("cannot write {name}: {cause}")),
        }
    }
}

/// A finished file that does not have its name yet. Dropping it removes it.
pub(crate) struct AtomicFile {
    file: TempPath,
    target: PathBuf,
}

/// The files that were made aside, and may still be there.
fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    static PATHS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    PATHS.lock().unwrap_or_else(PoisonError::into_inner)
}

fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

impl AtomicFile {
    /// Refuses a path that plainly cannot be written, before any work is done for it.
    pub fn check(path: &Path) -> Result<()> {
        let refuse = |cause: String, help| {
            Err(Error::input(format!("cannot write {}: {cause}", path.display())).with_help(help))
        };
        match path.metadata() {
            Ok(about) if !about.is_file() => {
                refuse("it is a folder or a device".into(), "name a file")
            }
            Ok(about) if about.permissions().readonly() => {
                refuse("it is read-only".into(), "choose another name")
            }
            _ if !folder_of(path).is_dir() => refuse(
                format!("there is no folder {}", folder_of(path).display()),
                "make the folder first",
            ),
            _ => Ok(()),
        }
    }

    pub fn write(
        path: &Path,
        contents: impl FnOnce(&mut dyn Write) -> Result<(), WriteError>,
    ) -> Result<Self> {
        Self::check(path)?;
        // Through a link, the file that it names is replaced and the link stays.
        let target = path
            .canonicalize()
            .or_else(|_| path.read_link().map(|named| folder_of(path).join(named)))
            .unwrap_or_else(|_| path.into());
        let attempt = || -> Result<TempPath, WriteError> {
            let open = |path: &Path| {
                let mut paths = unfinished();
                paths.retain(|path| path.exists());
                std::fs::File::create_new(path).inspect(|_| paths.push(path.into()))
            };
            let mut file = tempfile::Builder::new()
                .prefix(".orbiform-")
                .make_in(folder_of(&target), open)?;
            if let Ok(older) = target.metadata() {
                file.as_file().set_permissions(older.permissions())?;
            }
            contents(file.as_file_mut())?;
            file.as_file().sync_data()?;
            Ok(file.into_temp_path())
        };
        let file = attempt().map_err(|failure| failure.writing(path.display()))?;
        Ok(Self { file, target })
    }

    /// Removes every file that is aside, and makes no other while `end` ends the process.
    #[cfg(unix)]
    pub fn abandon_all(end: impl FnOnce()) {
        let paths = unfinished();
        paths.iter().for_each(|path| _ = std::fs::remove_file(path));
        end();
    }

    pub fn commit(self) -> Result<()> {
        self.file
            .persist(&self.target)
            .map_err(|error| WriteError::Io(io::Error::from(error)).writing(self.target.display()))
    }
}
