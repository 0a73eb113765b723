//! Writing a file so that a failure leaves the old one as it was.

use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::terminal::print;

/// Linux follows no more symbolic links than this in one path.
const LINKS: usize = 40;

/// Writes `text` to the file at `path`, or to standard output if that is `-`.
pub(super) fn write(path: &Path, text: &str) -> Result<(), String> {
    if path.as_os_str() == "-" {
        return print(text);
    }
    write_file(path, text).map_err(|error| format!("cannot write {}: {error}", path.display()))
}

fn write_file(path: &Path, text: &str) -> io::Result<()> {
    let old = match fs::metadata(path) {
        Ok(old) => Some(old),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    // A pipe or a device has no content to keep, and must stay what it is.
    let is_regular = old.as_ref().is_none_or(fs::Metadata::is_file);
    let Some(target) = target(path).filter(|_| is_regular) else {
        return fs::write(path, text);
    };
    if old.is_some() {
        // Renaming would replace even a file that is protected against writing.
        File::options().write(true).open(&target)?;
    }
    replace(&target, text, old.map(|old| old.permissions()))
}

/// Where the symbolic links from `path` end, which need not exist yet. It is `None` for a name of an
/// open file, such as `/dev/stdout`: whoever opened that file would not see one put in its place.
fn target(path: &Path) -> Option<PathBuf> {
    let mut path = std::path::absolute(path).ok()?;
    for _ in 0..=LINKS {
        let folder = path.parent()?.canonicalize().ok()?;
        if folder.starts_with("/proc") || folder == Path::new("/dev/fd") {
            return None;
        }
        match fs::read_link(&path) {
            Ok(next) => path = folder.join(next),
            Err(_) => return Some(path),
        }
    }
    None
}

/// Writes a temporary file beside `target`, and renames it once it is whole.
fn replace(target: &Path, text: &str, permissions: Option<Permissions>) -> io::Result<()> {
    let folder = target.parent().unwrap_or(target);
    // Unlike tempfile's own files, which are private, this one gets the permissions of any new file.
    let mut file = tempfile::Builder::new()
        .make_in(folder, |path| File::create_new(path))
        .map_err(|error| {
            let message = format!("no file can be created in its folder: {error}");
            io::Error::new(error.kind(), message)
        })?;
    if let Some(permissions) = permissions
        && permissions != file.as_file().metadata()?.permissions()
    {
        file.as_file().set_permissions(permissions)?;
    }
    file.as_file_mut().write_all(text.as_bytes())?;
    file.as_file().sync_all()?;
    file.persist(target)?;
    Ok(())
}
