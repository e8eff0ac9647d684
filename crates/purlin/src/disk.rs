//! Reading and writing whole files.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use purlin_core::{Finding, Result, codes};

/// The largest file that is read, in bytes: about five million Edges in RON.
const MAX_FILE: u64 = 1 << 30;
/// The longest chain of symbolic links that is followed, counting the path that it starts from.
/// Links can form a ring, so there must be a limit.
const MOST_PATHS_IN_A_CHAIN: usize = 40;

/// The bytes of a file, unless it is larger than 1 GiB.
pub fn read_file(path: &Path) -> Result<Vec<u8>> {
    let finding = match read_within_limit(path) {
        Ok(Some(bytes)) => return Ok(bytes),
        Ok(None) => {
            let megabytes = MAX_FILE >> 20;
            let message = format!("the file is larger than the limit of {megabytes} MB");
            Finding::error(codes::TOO_LARGE, message)
        }
        Err(error) => Finding::error(codes::BAD_FILE, format!("the file cannot be read: {error}")),
    };
    Err(finding.in_file(path.display().to_string()).into())
}

/// The bytes of a file, or `None` if there are more than [`MAX_FILE`].
fn read_within_limit(path: &Path) -> io::Result<Option<Vec<u8>>> {
    if fs::metadata(path).is_ok_and(|metadata| metadata.len() > MAX_FILE) {
        return Ok(None);
    }
    let file = File::open(path)?;
    // The spare byte lets the read find the end of the file without growing the buffer.
    let mut bytes = Vec::with_capacity(file.metadata()?.len() as usize + 1);
    // A pipe or a device states no size, so the reading too must stop just past the limit.
    let size = file.take(MAX_FILE + 1).read_to_end(&mut bytes)?;
    if size as u64 > MAX_FILE {
        return Ok(None);
    }
    Ok(Some(bytes))
}

/// Writes a file beside the target and then renames it, so that a failure or a crash leaves the old
/// one whole. Through a symbolic link, it is the file at its end that is replaced.
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<()> {
    replace(&end_of_links(path), bytes).map_err(|error| {
        let message = format!("the file cannot be written: {error}");
        let finding = Finding::error(codes::CANNOT_WRITE, message);
        finding.in_file(path.display().to_string()).into()
    })
}

/// Where a chain of symbolic links leads, whether or not there is a file there. A path that is no
/// link leads to itself.
fn end_of_links(path: &Path) -> PathBuf {
    let mut end = path.to_path_buf();
    for _ in 1..MOST_PATHS_IN_A_CHAIN {
        let Some(folder) = end.parent() else { break };
        // This fails if `end` is not a link or does not exist, and then the chain ends here.
        let Ok(target) = fs::read_link(&end) else {
            break;
        };
        // A relative target starts from the folder of its link.
        end = folder.join(target);
    }
    end
}

/// Puts a file with these bytes at `target` in one step. It keeps the permissions of any file that
/// was there.
fn replace(target: &Path, bytes: &[u8]) -> io::Result<()> {
    let old_file = fs::metadata(target).ok();
    if let Some(old_file) = &old_file
        && (!old_file.is_file() || old_file.permissions().readonly())
    {
        return Err(io::Error::other("it is read-only, or not a file"));
    }

    let folder = match target.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        // A bare file name has an empty parent, which stands for the current folder.
        _ => Path::new("."),
    };
    // A missing folder is found here, where the error does not name the temporary file.
    fs::metadata(folder)?;

    let mut builder = tempfile::Builder::new();
    // A temporary file is private by default, and this one is to become an ordinary file.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut new_file = builder.prefix(".purlin").tempfile_in(folder)?;
    if let Some(old_file) = old_file {
        new_file.as_file().set_permissions(old_file.permissions())?;
    }
    new_file.write_all(bytes)?;
    new_file.as_file().sync_all()?;
    new_file.persist(target)?;
    Ok(())
}
