//! Runs the Rust samples of the README and the manual as doctests.

#[doc = include_str!("../../../README.md")]
struct Readme;

#[doc = include_str!("../../../docs/embedding.md")]
struct Embedding;

#[doc = include_str!("../../../CONTRIBUTING.md")]
struct Contributing;
