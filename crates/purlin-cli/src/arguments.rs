//! The command line. The doc comments here are the text of `--help`, so a note for the reader of
//! the code is a plain comment.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand};
use purlin::DVec3;

use crate::values::{self, FactoredCase, Parameter};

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
    Connect(Connect),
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
        #[arg(
            long,
            default_value = "0.001mm",
            value_parser = values::tolerance,
            value_name = "LENGTH"
        )]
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
    Storeys(Storeys),
    /// Solve every load case and combination by linear statics
    Solve(Solve),
    /// Write a picture: a viewer in one .html file, or an .svg still
    View(View),
}

#[derive(Args)]
pub(crate) struct Connect {
    pub(crate) model: PathBuf,
    #[command(flatten)]
    pub(crate) output: Output,
    /// The widest gap to close, with its unit
    #[arg(long, default_value = "1mm", value_parser = values::tolerance, value_name = "LENGTH")]
    pub(crate) tolerance: f64,
    /// Also join braces where they cross
    #[arg(long)]
    pub(crate) join_braces: bool,
    /// Also join members whose solids touch though their axes miss
    #[arg(long)]
    pub(crate) solids: bool,
    /// Join only these elements, to each other and to what they touch; names may have * and ?
    #[arg(long, value_delimiter = ',', value_name = "NAMES")]
    pub(crate) only: Vec<String>,
    /// Join nothing to these elements
    #[arg(long, value_delimiter = ',', value_name = "NAMES")]
    pub(crate) except: Vec<String>,
    /// A movement joint between two sets of elements, as in "S1,A*:S2,B*"; may be repeated
    #[arg(long, value_parser = values::joint, value_name = "NAMES:NAMES")]
    pub(crate) keep_apart: Vec<[Vec<String>; 2]>,
}

#[derive(Args)]
pub(crate) struct Storeys {
    pub(crate) model: PathBuf,
    /// Count a load case towards the weights, as in "Live=0.3"; may be repeated
    #[arg(long = "load", value_parser = values::factored_case, value_name = "CASE[=FACTOR]")]
    pub(crate) loads: Vec<FactoredCase>,
    /// Also give the storey forces for this acceleration, in m/s2 along X, Y and Z: once for
    /// all storeys, or once for each from the lowest up
    #[arg(
        long = "acceleration",
        value_parser = values::vector,
        value_name = "X,Y,Z",
        allow_hyphen_values = true
    )]
    pub(crate) accelerations: Vec<DVec3>,
    /// Solve the model, and give the reaction sums, shear and drift under each case and
    /// combination
    #[arg(long)]
    pub(crate) solve: bool,
    #[command(flatten)]
    pub(crate) analysis: Analysis,
}

#[derive(Args)]
pub(crate) struct Solve {
    pub(crate) model: PathBuf,
    /// Also write the model with its results: .xlsx, .json, .html or .svg. With one --case,
    /// its reaction sums go on the storeys, which .ron holds too
    #[arg(short, long = "output", value_name = "OUT")]
    pub(crate) out: Option<PathBuf>,
    /// Also give the forces in the members, and their envelopes
    #[arg(long)]
    pub(crate) forces: bool,
    #[command(flatten)]
    pub(crate) analysis: Analysis,
}

#[derive(Args)]
pub(crate) struct View {
    pub(crate) model: PathBuf,
    /// The file to write
    #[arg(short, long = "output", value_name = "OUT")]
    pub(crate) out: PathBuf,
    /// Solve the model, and show its results
    #[arg(long)]
    pub(crate) solve: bool,
    #[command(flatten)]
    pub(crate) analysis: Analysis,
}

// A script, and how to run it.
#[derive(Args)]
pub(crate) struct ScriptCall {
    /// A list of edits in .ron, or a program in .rhai
    pub(crate) script: PathBuf,
    /// A value for a parameter of a Rhai script, as in "storeys=4"; may be repeated
    #[arg(long = "set", value_parser = values::parameter, value_name = "NAME=VALUE")]
    pub(crate) parameters: Vec<Parameter>,
    /// How long a Rhai script may run, its longest edit aside
    #[arg(long, default_value = "5", value_parser = values::seconds, value_name = "SECONDS")]
    pub(crate) time_limit: Duration,
}

// How to solve a model, and which of its results to show.
#[derive(Args)]
pub(crate) struct Analysis {
    /// The case or combination to show, in place of all; may be repeated
    #[arg(long = "case", value_name = "NAME")]
    pub(crate) cases: Vec<String>,
    /// The side of a shell element, in place of a sixteenth of each span
    #[arg(long, value_parser = values::mesh_size, value_name = "LENGTH")]
    pub(crate) mesh_size: Option<f64>,
    /// Let beams deform in shear
    #[arg(long)]
    pub(crate) shear_deformation: bool,
    /// Go on without what the solver cannot honour, with a warning for each
    #[arg(long)]
    pub(crate) ignore_unsupported: bool,
}

// Where an edited model goes.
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
