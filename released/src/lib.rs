//! Listings of what programs rely on: the API, features, flags, JSON keys and finding codes.
//!
//! A listing has one fact to a line, and may only grow. Each folder in `frozen` holds the lines of
//! one release, and `added` holds those that have come since.

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// The facts of one listing.
pub type Lines = BTreeSet<String>;

/// Compares what the product offers today with the listing of that name, such as `flags.txt`.
///
/// A listed line that is no longer offered is an error. So is an offered line that is not listed,
/// since nothing would guard it, unless `PURLIN_RECORD` is set: then it is written to `added`.
pub fn compare(listing: &str, offered: &Lines) -> Result<(), String> {
    let listing = Listing {
        folder: env!("CARGO_MANIFEST_DIR").into(),
        name: listing,
    };
    if std::env::var_os("PURLIN_RECORD").is_some() {
        listing.record(offered).map_err(|error| error.to_string())?;
    }
    listing.compare(offered)
}

/// The files of one name in `frozen` and `added`.
struct Listing<'a> {
    folder: PathBuf,
    name: &'a str,
}

impl Listing<'_> {
    fn added_file(&self) -> PathBuf {
        self.folder.join("added").join(self.name)
    }

    /// The lines of every release, and those added since.
    fn lines(&self) -> io::Result<Lines> {
        let mut lines = lines_if_any(&self.added_file())?;
        for release in self.folder.join("frozen").read_dir()? {
            lines.extend(lines_if_any(&release?.path().join(self.name))?);
        }
        Ok(lines)
    }

    /// Appends the lines that are new. It never takes one out.
    fn record(&self, offered: &Lines) -> io::Result<()> {
        let listed = self.lines()?;
        let new: Vec<&String> = offered.difference(&listed).collect();
        if new.is_empty() {
            return Ok(());
        }
        fs::create_dir_all(self.folder.join("added"))?;
        let mut options = fs::OpenOptions::new();
        let mut file = options.create(true).append(true).open(self.added_file())?;
        for line in new {
            writeln!(file, "{line}")?;
        }
        Ok(())
    }

    fn compare(&self, offered: &Lines) -> Result<(), String> {
        let name = self.name;
        let listed = self.lines().map_err(|error| format!("{name}: {error}"))?;
        let gone = indented(listed.difference(offered));
        if !gone.is_empty() {
            return Err(format!(
                "Programs rely on these lines of {name}, which no longer hold:\n{gone}"
            ));
        }
        let new = indented(offered.difference(&listed));
        if !new.is_empty() {
            return Err(format!(
                "These are not in {name}. If they are to last, run this test again with \
                 PURLIN_RECORD=1 and commit released/added:\n{new}"
            ));
        }
        Ok(())
    }
}

/// The lines of a file. A release that added nothing to a listing has no file for it.
fn lines_if_any(path: &Path) -> io::Result<Lines> {
    if !path.exists() {
        return Ok(Lines::new());
    }
    Ok(fs::read_to_string(path)?.lines().map(Into::into).collect())
}

fn indented<'a>(lines: impl Iterator<Item = &'a String>) -> String {
    lines.map(|line| format!("    {line}\n")).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A listing with the lines "a" and "b" in its one release.
    fn released(folder: &Path) -> Listing<'static> {
        fs::create_dir_all(folder.join("frozen/first")).unwrap();
        fs::write(folder.join("frozen/first/letters.txt"), "a\nb\n").unwrap();
        Listing {
            folder: folder.into(),
            name: "letters.txt",
        }
    }

    fn letters(text: &str) -> Lines {
        text.chars().map(String::from).collect()
    }

    #[test]
    fn a_line_that_is_gone_is_an_error_even_after_recording() {
        let folder = tempfile::tempdir().unwrap();
        let listing = released(folder.path());
        listing.record(&letters("ac")).unwrap();
        let error = listing.compare(&letters("ac")).unwrap_err();
        assert!(error.ends_with("no longer hold:\n    b\n"), "{error}");
    }

    #[test]
    fn a_new_line_must_be_recorded_and_is_then_guarded() {
        let folder = tempfile::tempdir().unwrap();
        let listing = released(folder.path());
        assert_eq!(listing.compare(&letters("ab")), Ok(()));
        assert!(listing.compare(&letters("abc")).is_err());
        listing.record(&letters("abc")).unwrap();
        assert_eq!(listing.compare(&letters("abc")), Ok(()));
        assert!(listing.compare(&letters("ab")).is_err());
    }
}
