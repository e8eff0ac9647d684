//! The one fuzz target. `PURLIN_FUZZ` says which reader it feeds, and `PURLIN_SEED_FOLDER` where to
//! put seeds first.
#![no_main]
#![allow(
    clippy::unwrap_used,
    reason = "a panic is how a fuzzer is told of a fault"
)]

use std::sync::LazyLock;

static READER: LazyLock<String> = LazyLock::new(|| std::env::var("PURLIN_FUZZ").unwrap());

libfuzzer_sys::fuzz_target!(
    init: {
        let folder = std::path::PathBuf::from(std::env::var_os("PURLIN_SEED_FOLDER").unwrap());
        for (number, seed) in purlin_fuzz::seeds(&READER).into_iter().enumerate() {
            std::fs::write(folder.join(format!("seed-{number}")), seed).unwrap();
        }
    },
    |bytes: &[u8]| purlin_fuzz::feed(&READER, bytes)
);
