//! Runs the command in a folder of its own.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

/// A folder to run in, with copies of the assets.
pub(crate) struct Folder(tempfile::TempDir);

/// What a call left.
pub(crate) struct Printed {
    pub(crate) status: i32,
    pub(crate) out: String,
    pub(crate) errors: String,
}

pub(crate) fn assets() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../assets")
}

impl Folder {
    pub(crate) fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for name in ["building.ron", "edits.ron", "scripts/building.rhai"] {
            folder.copy_in(&assets().join(name), name.trim_start_matches("scripts/"));
        }
        folder
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub(crate) fn copy_in(&self, file: &Path, name: &str) {
        self.write(name, std::fs::read(file).unwrap());
    }

    /// A call with the arguments that stand between spaces.
    pub(crate) fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_purlin"));
        command
            .current_dir(self.0.path())
            .args(arguments.split(' '));
        command
    }

    pub(crate) fn run(&self, arguments: &str) -> Printed {
        let output = self.command(arguments).output().unwrap();
        Printed {
            status: output.status.code().unwrap(),
            out: String::from_utf8(output.stdout).unwrap(),
            errors: String::from_utf8(output.stderr).unwrap(),
        }
    }

    /// What a call prints with `--json`. It must end with this status, and print nothing else.
    #[track_caller]
    pub(crate) fn json(&self, arguments: &str, status: i32) -> Value {
        let printed = self.run(&format!("{arguments} --json"));
        let report: Value = serde_json::from_str(&printed.out).unwrap();
        assert_eq!(
            printed.status, status,
            "{arguments}: {}",
            report["findings"]
        );
        assert_eq!(printed.errors, "");
        assert!(report["findings"].is_array() && report["seconds"].is_object());
        report
    }

    /// The names of the files in it, in order.
    pub(crate) fn names(&self) -> Vec<String> {
        let entries = self.0.path().read_dir().unwrap();
        let mut names: Vec<String> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }
}

/// Whether a JSON report holds such a finding.
pub(crate) fn has(report: &Value, severity: &str, code: &str) -> bool {
    let findings = report["findings"].as_array().unwrap();
    findings
        .iter()
        .any(|finding| finding["code"] == code && finding["severity"] == severity)
}
