//! Opening models, saving them and writing pictures of them, and the command `convert`.

use std::path::Path;

use purlin::internal::write_file;
use purlin::{Entity, Finding, Format, Model, PictureOptions};

use crate::report::{Failure, Outcome, Report};

/// `purlin convert`: writes a model in the format that the extension of `out` names.
pub(super) fn convert(report: &mut Report, path: &Path, out: &Path) -> Outcome {
    require_a_format(out)?;
    let model = open(report, path)?;
    save(report, &model, out)
}

/// Opens a model, and reports what was guessed or left out.
pub(super) fn open(report: &mut Report, path: &Path) -> Outcome<Model> {
    let opened = report.phase("read", || Model::open(path));
    let (model, findings) = opened.map_err(Failure::Unusable)?;
    report.findings.extend(findings);
    Ok(model)
}

/// Saves a model, and reports what the format cannot hold.
pub(super) fn save(report: &mut Report, model: &Model, out: &Path) -> Outcome {
    let saved = report.phase("write", || model.save(out));
    report.findings.extend(saved.map_err(Failure::Unusable)?);
    report.line(format!("wrote {}", out.display()));
    Ok(())
}

/// Fails unless the extension of `out` names a format. Commands call it first, so that no long work
/// is done for a model that cannot then be saved.
pub(super) fn require_a_format(out: &Path) -> Outcome {
    Format::for_path(out).map_err(Failure::Unusable)?;
    Ok(())
}

/// The extension of a path in lower case, or empty text if it has none.
pub(super) fn extension(path: &Path) -> String {
    let extension = path.extension().unwrap_or_default();
    extension.to_string_lossy().to_lowercase()
}

/// Whether the extension of a path names a kind of picture.
pub(super) fn is_picture(path: &Path) -> bool {
    matches!(extension(path).as_str(), "html" | "htm" | "svg")
}

/// Writes a picture that shows one case or combination, and the findings so far. Its title is the
/// name of the file at `model_path`.
pub(super) fn save_picture(
    report: &mut Report,
    model: &Model,
    model_path: &Path,
    loading: Option<Entity>,
    out: &Path,
) -> Outcome {
    // The model was read from this path, so the path does end in a file name.
    let file_name = model_path.file_name().unwrap_or_default();
    let mut options = PictureOptions::default();
    options.title = file_name.to_string_lossy().into();
    // SVG shows the loads and deformed shape of this loading, and HTML starts with it.
    options.loading = loading;
    options.findings = report.findings.clone();
    // The page may be sent to others, who have no use for the folder that the model was in.
    for finding in &mut options.findings {
        if let Some(source) = &mut finding.source {
            source.file = None;
        }
    }

    let written = report.phase("write", || write_picture(model, &options, out));
    report.findings.extend(written.map_err(Failure::Unusable)?);
    report.line(format!("wrote {}", out.display()));
    Ok(())
}

/// Writes SVG if `out` ends in `.svg`, and otherwise HTML. The findings say which results were too
/// many for an HTML page. SVG has none.
fn write_picture(
    model: &Model,
    options: &PictureOptions,
    out: &Path,
) -> purlin::Result<Vec<Finding>> {
    let (text, findings) = if extension(out) == "svg" {
        (purlin::svg(model.store(), options)?, Vec::new())
    } else {
        purlin::html(model.store(), options)?
    };
    // This writes beside `out` and then renames, so a failure leaves any old file whole.
    write_file(out, text.as_bytes())?;
    Ok(findings)
}
