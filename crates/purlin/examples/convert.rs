//! A converter: `cargo run --example convert -- IN OUT`. It prints all that was guessed or lost on
//! the way.

use std::error::Error;
use std::ffi::OsString;

use purlin::Model;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    let [input, output] = arguments.as_slice() else {
        return Err("it needs IN and OUT".into());
    };

    // The input's format is known by its content, and the output's by its extension.
    let (model, read_findings) = Model::open(input)?;
    let write_findings = model.save(output)?;

    for finding in read_findings.iter().chain(&write_findings) {
        eprintln!("{finding}");
    }
    Ok(())
}
