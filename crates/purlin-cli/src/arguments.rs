//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

/// Checks, mends, edits, solves, shows and converts structural analysis models in RON, SAF (.xlsx,
/// .saf) and XMI (.json).
#[derive(Parser)]
#[command(name = "purlin", version, after_help = STATUS)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
    /// Print one JSON object on standard output, in SI units
    #[arg(long, global = true)]
    pub(crate) json: bool,
    /// Print every finding, and not just the first few of each kind
    #[arg(long, short, global = true)]
    pub(crate) verbose: bool,
}

const STATUS: &str = "Exit status: 0 done, perhaps with warnings; 1 an error was found, or the \
                      models differ; 2 the call or a file is unusable.";

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Say what a model holds
    Info { model: PathBuf },
    /// List everything that is wrong or suspicious, with where it is and how to mend it
    Check { model: PathBuf },
    /// Write a model in the format that OUT's extension names
    Convert { model: PathBuf, out: PathBuf },
    /// Make what touches share vertices, edges and faces
    Connect {
        model: PathBuf,
        #[command(flatten)]
        output: Output,
        /// The widest gap to close, with its unit
        #[arg(long, default_value = "1mm", value_parser = tolerance, value_name = "LENGTH")]
        tolerance: f64,
        /// Also join braces where they cross
        #[arg(long)]
        join_braces: bool,
        /// Join only these elements, to each other and to what they touch; names may have * and ?
        #[arg(long, value_delimiter = ',', value_name = "NAMES")]
        only: Vec<String>,
        /// Join nothing to these elements
        #[arg(long, value_delimiter = ',', value_name = "NAMES")]
        except: Vec<String>,
        /// A movement joint between two sets of elements, as in "S1,A*:S2,B*"; may be repeated
        #[arg(long, value_parser = joint, value_name = "NAMES:NAMES")]
        keep_apart: Vec<[Vec<String>; 2]>,
    },
    /// Apply a script as one transaction
    Edit {
        model: PathBuf,
        #[command(flatten)]
        script: ScriptCall,
        #[command(flatten)]
        output: Output,
    },
    /// Apply a script to an empty model
    Run {
        #[command(flatten)]
        script: ScriptCall,
        #[command(flatten)]
        output: Output,
    },
    /// List what differs between two models, element by element
    Diff {
        a: PathBuf,
        b: PathBuf,
        /// How far apart two points may be and still count as the same
        #[arg(long, default_value = "0.001mm", value_parser = tolerance, value_name = "LENGTH")]
        tolerance: f64,
    },
    /// Give the resultant of each load case and combination, about the origin
    Loads {
        model: PathBuf,
        /// Only what is on this member, other host or storey
        #[arg(long, value_name = "NAME")]
        on: Option<String>,
    },
    /// Give the elevation, weight and reaction sums of each storey
    Storeys {
        model: PathBuf,
        /// Count a load case towards the weights, as in "Live=0.3"; may be repeated
        #[arg(long = "load", value_parser = factored, value_name = "CASE[=FACTOR]")]
        loads: Vec<(String, f64)>,
        /// Also give the storey forces for this acceleration, in m/s2 along X, Y and Z: once for
        /// all storeys, or once for each from the lowest up
        #[arg(long = "acceleration", value_parser = vector, value_name = "X,Y,Z", allow_hyphen_values = true)]
        accelerations: Vec<purlin::DVec3>,
        /// Solve the model, and give the reaction sums, shear and drift under each case and
        /// combination
        #[arg(long)]
        solve: bool,
        #[command(flatten)]
        analysis: Analysis,
    },
    /// Solve every load case and combination by linear statics
    Solve {
        model: PathBuf,
        /// Also write the model with its results: .xlsx, .json, .html or .svg. With one --case,
        /// its reaction sums go on the storeys, which .ron holds too
        #[arg(short, long = "output", value_name = "OUT")]
        out: Option<PathBuf>,
        /// Also give the forces in the members, and their envelopes
        #[arg(long)]
        forces: bool,
        #[command(flatten)]
        analysis: Analysis,
    },
    /// Write a picture: a viewer in one .html file, or an .svg still
    View {
        model: PathBuf,
        /// The file to write
        #[arg(short, long = "output", value_name = "OUT")]
        out: PathBuf,
        /// Solve the model, and show its results
        #[arg(long)]
        solve: bool,
        #[command(flatten)]
        analysis: Analysis,
    },
}

#[derive(clap::Args)]
pub(crate) struct ScriptCall {
    /// A list of edits in .ron, or a program in .rhai
    pub(crate) script: PathBuf,
    /// A value for a parameter of a Rhai script, as in "storeys=4"; may be repeated
    #[arg(long = "set", value_parser = parameter, value_name = "NAME=VALUE")]
    pub(crate) parameters: Vec<(String, serde_json::Value)>,
    /// How long a Rhai script may run, its longest edit aside
    #[arg(long, default_value = "5", value_parser = seconds, value_name = "SECONDS")]
    pub(crate) time_limit: std::time::Duration,
}

#[derive(clap::Args)]
pub(crate) struct Analysis {
    /// The case or combination to show, in place of all; may be repeated
    #[arg(long = "case", value_name = "NAME")]
    pub(crate) cases: Vec<String>,
    /// The side of a shell element, in place of a sixteenth of each span
    #[arg(long, value_parser = mesh_size, value_name = "LENGTH")]
    pub(crate) mesh_size: Option<f64>,
    /// Let beams deform in shear
    #[arg(long)]
    pub(crate) shear_deformation: bool,
    /// Go on without what the solver cannot honour, with a warning for each
    #[arg(long)]
    pub(crate) ignore_unsupported: bool,
}

#[derive(Args)]
pub(crate) struct Output {
    /// The file to write, in the format that its extension names
    #[arg(
        short,
        long = "output",
        value_name = "OUT",
        required_unless_present = "dry_run"
    )]
    pub(crate) out: Option<PathBuf>,
    /// Only report what would happen
    #[arg(long)]
    pub(crate) dry_run: bool,
}

fn number(text: &str) -> Result<f64, String> {
    text.trim()
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
        .ok_or_else(|| format!("\"{text}\" is not a number"))
}

fn length(text: &str) -> Result<f64, String> {
    let units = [
        ("mm", 1e-3),
        ("cm", 1e-2),
        ("um", 1e-6),
        ("µm", 1e-6),
        ("m", 1.0),
        ("in", 0.0254),
        ("ft", 0.3048),
    ];
    let (value, size) = units
        .iter()
        .find_map(|(unit, size)| Some((text.trim().strip_suffix(unit)?, *size)))
        .unwrap_or((text, 1.0));
    Some(number(value)? * size)
        .filter(|length| *length > 0.0)
        .ok_or_else(|| "it must be above zero".into())
}

fn seconds(text: &str) -> Result<std::time::Duration, String> {
    std::time::Duration::try_from_secs_f64(number(text)?).map_err(|error| error.to_string())
}

/// A value is JSON if it can be read so, and otherwise text.
fn parameter(text: &str) -> Result<(String, serde_json::Value), String> {
    let (name, value) = text
        .split_once('=')
        .ok_or("it needs a name and a value, as in storeys=4")?;
    Ok((
        name.trim().into(),
        serde_json::from_str(value).unwrap_or_else(|_| value.into()),
    ))
}

fn tolerance(text: &str) -> Result<f64, String> {
    match length(text)? {
        length if (0.999_999e-6..1.0).contains(&length) => Ok(length.max(1e-6)),
        _ => Err(
            "it must be at least 0.001mm and less than 1m; a number without a unit is in metres"
                .into(),
        ),
    }
}

fn mesh_size(text: &str) -> Result<f64, String> {
    Some(length(text)?)
        .filter(|size| purlin_analysis::internal::MESH_SIZES.contains(size))
        .ok_or_else(|| "it must be from 1mm to 1000000m".into())
}

fn joint(text: &str) -> Result<[Vec<String>; 2], String> {
    let (a, b) = text
        .split_once(':')
        .ok_or("it needs the names on both sides, as in S1:S2")?;
    Ok([a, b].map(|side| side.split(',').map(|name| name.trim().to_owned()).collect()))
}

fn factored(text: &str) -> Result<(String, f64), String> {
    text.rsplit_once('=')
        .map_or(Ok((text.into(), 1.0)), |(case, factor)| {
            Ok((case.into(), number(factor)?))
        })
}

fn vector(text: &str) -> Result<purlin::DVec3, String> {
    let parts: Vec<f64> = text.split(',').map(number).collect::<Result<_, _>>()?;
    <[f64; 3]>::try_from(parts)
        .map(Into::into)
        .map_err(|_| "it needs three numbers, as in 1.5,0,0".into())
}
