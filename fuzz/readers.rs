//! The one fuzz target. `PURLIN_FUZZ` says which reader it feeds, and `PURLIN_SEED_FOLDER` where to
//! put seeds first.
#![no_main]
#![allow(
    clippy::unwrap_used,
    reason = "a panic is how a fuzzer is told of a fault"
)]

use std::path::PathBuf;
use std::sync::LazyLock;
use std::{env, fs};

/// The name of the reader that is fuzzed.
static READER: LazyLock<String> = LazyLock::new(|| env::var("PURLIN_FUZZ").unwrap());

/// Writes the inputs that the fuzzer starts from, one to a file.
fn write_seeds() {
    let folder = PathBuf::from(env::var_os("PURLIN_SEED_FOLDER").unwrap());
    for (number, seed) in purlin_fuzz::seeds(&READER).into_iter().enumerate() {
        fs::write(folder.join(format!("seed-{number}")), seed).unwrap();
    }
}

libfuzzer_sys::fuzz_target!(
    init: {
        write_seeds();
    },
    |bytes: &[u8]| purlin_fuzz::feed(&READER, bytes)
);
