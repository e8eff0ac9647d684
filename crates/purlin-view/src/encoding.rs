//! Long arrays of numbers, as text that a page can hold.

use base64::prelude::{BASE64_STANDARD, Engine};

/// The numbers in single precision and little-endian, as base 64. The viewer reads them back with
/// `decoded` in `data.js`.
pub(crate) fn encoded(numbers: impl IntoIterator<Item = f64>) -> String {
    let bytes: Vec<u8> = numbers
        .into_iter()
        .flat_map(|number| (number as f32).to_le_bytes())
        .collect();
    BASE64_STANDARD.encode(bytes)
}
