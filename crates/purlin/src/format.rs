//! Formats, and files on disk.

use std::fs;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use purlin_core::internal::SaveElements;
use purlin_core::{Finding, Result, Store, Transaction, codes};

/// The largest file that is read: about five million Edges in RON.
const MAX_FILE: u64 = 1 << 30;

/// A file format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Purlin's own, which holds everything.
    Ron,
    /// The Structural Analysis Format, an Excel workbook. It needs the feature `saf`.
    Saf,
    /// XMI, in JSON. It needs the feature `xmi`.
    Xmi,
}

fn bad_file(message: impl Into<String>) -> Finding {
    Finding::error(codes::BAD_FILE, message)
}

impl Format {
    /// The format that the extension of a path stands for.
    pub fn for_path(path: impl AsRef<Path>) -> Result<Self> {
        let extension = path
            .as_ref()
            .extension()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        match &*extension {
            "ron" => Ok(Self::Ron),
            "xlsx" | "saf" => Ok(Self::Saf),
            "json" => Ok(Self::Xmi),
            _ => {
                let finding =
                    Finding::error(codes::CANNOT_WRITE, "the extension does not name a format");
                Err(finding
                    .hint("use .ron, .xlsx or .saf, or .json")
                    .in_file(path.as_ref().display().to_string())
                    .into())
            }
        }
    }

    /// The format that some bytes are in.
    pub fn of(bytes: &[u8]) -> Result<Self> {
        let mut text = bytes.iter().filter(|byte| {
            !matches!(byte, 0 | 0xEF | 0xBB | 0xBF | 0xFE | 0xFF) && !byte.is_ascii_whitespace()
        });
        match bytes {
            [b'P', b'K', ..] if bytes.get(30..38) == Some(b"mimetype") => {
                Err(bad_file("this is an OpenDocument file")
                    .hint("save it as .xlsx")
                    .into())
            }
            [b'P', b'K', 3 | 5, 4 | 6, ..] => Ok(Self::Saf),
            [0xD0, 0xCF, 0x11, 0xE0, ..] => Err(bad_file(
                "this is an old Excel file, or one with a password",
            )
            .hint("save it as .xlsx, without a password")
            .into()),
            _ => Ok(if text.next() == Some(&b'{') {
                Self::Xmi
            } else {
                Self::Ron
            }),
        }
    }

    /// Reads bytes into a model that has never held an element. What was guessed or left out is
    /// reported to `tx`.
    pub fn read(self, tx: &mut Transaction, bytes: &[u8]) -> Result<()> {
        if tx.store().next_id() > 1 {
            return Err(Finding::error(
                codes::NOT_EMPTY,
                "a file can be read only into a fresh model",
            )
            .into());
        }
        match self {
            Self::Ron => purlin_ron::read(tx, bytes),
            #[cfg(feature = "saf")]
            Self::Saf => purlin_saf::read(tx, bytes),
            #[cfg(feature = "xmi")]
            Self::Xmi => purlin_xmi::read(tx, bytes),
            #[allow(unreachable_patterns, reason = "features decide what is left")]
            _ => Err(self.missing().into()),
        }
    }

    /// A model as bytes, with findings for all that the format cannot hold.
    pub fn write(self, store: Store<'_>) -> Result<(Vec<u8>, Vec<Finding>)> {
        match self {
            Self::Ron => {
                let unsaved = crate::Results::of(store).filter(|results| !results.is_stale());
                let unsaved = unsaved.map(|_| {
                    Finding::info(
                        codes::LOST,
                        "RON holds the model and not its results: solve it again to have them",
                    )
                });
                Ok((
                    purlin_ron::write(store)?.into_bytes(),
                    unsaved.into_iter().collect(),
                ))
            }
            #[cfg(feature = "saf")]
            Self::Saf => purlin_saf::write(store),
            #[cfg(feature = "xmi")]
            Self::Xmi => purlin_xmi::write(store),
            #[allow(unreachable_patterns, reason = "features decide what is left")]
            _ => Err(self.missing().into()),
        }
    }

    fn missing(self) -> Finding {
        bad_file(format!(
            "this program was built without Purlin's feature \"{}\"",
            format!("{self:?}").to_lowercase()
        ))
    }
}

/// The bytes of a file, unless it is past the limit.
pub fn read_file(path: &Path) -> Result<Vec<u8>> {
    let (mut bytes, place) = (Vec::new(), path.display().to_string());
    let too_large = || {
        Finding::error(
            codes::TOO_LARGE,
            format!("the file is larger than the limit of {} MB", MAX_FILE >> 20),
        )
        .in_file(&place)
    };
    if fs::metadata(path).is_ok_and(|file| file.len() > MAX_FILE) {
        return Err(too_large().into());
    }
    let read = fs::File::open(path).and_then(|file| {
        bytes.reserve_exact(file.metadata()?.len() as usize + 1);
        file.take(MAX_FILE + 1).read_to_end(&mut bytes)
    });
    match read {
        Ok(size) if size as u64 > MAX_FILE => Err(too_large().into()),
        Ok(_) => Ok(bytes),
        Err(error) => Err(bad_file(format!("the file cannot be read: {error}"))
            .in_file(place)
            .into()),
    }
}

/// Writes a file beside the target and then renames it, so that a failure or a crash leaves the old
/// one whole.
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<()> {
    // Through a link, it is the file at its end that is replaced.
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    let target = std::iter::successors(Some(path.into()), follow)
        .take(40)
        .last()
        .unwrap_or_default();
    let write = || {
        let (old, mut builder) = (fs::metadata(&target).ok(), tempfile::Builder::new());
        if old
            .as_ref()
            .is_some_and(|old| !old.is_file() || old.permissions().readonly())
        {
            return Err(std::io::Error::other("it is read-only, or not a file"));
        }
        // A temporary file is private by default, and this one is to become an ordinary file.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let folder = target
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        fs::metadata(folder)?;
        let mut file = builder.prefix(".purlin").tempfile_in(folder)?;
        old.into_iter()
            .try_for_each(|old| file.as_file().set_permissions(old.permissions()))?;
        file.write_all(bytes)
            .and_then(|()| file.as_file().sync_all())?;
        file.persist(&target).map(drop).map_err(|error| error.error)
    };
    write().map_err(|error| {
        Finding::error(
            codes::CANNOT_WRITE,
            format!("the file cannot be written: {error}"),
        )
        .in_file(path.display().to_string())
        .into()
    })
}
