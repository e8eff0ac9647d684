//! What the unit tests share.

/// Asserts that a value is the expected one, to nine digits.
#[track_caller]
pub(crate) fn assert_close(actual: f64, expected: f64) {
    assert_all_close(&[actual], &[expected]);
}

/// Asserts that each value is the expected one, to nine digits of the largest that is expected.
#[track_caller]
pub(crate) fn assert_all_close(actual: &[f64], expected: &[f64]) {
    let tolerance = 1e-9 * crate::six::largest_magnitude(expected);
    assert_eq!(actual.len(), expected.len());
    for (value, wanted) in actual.iter().zip(expected) {
        assert!(
            (value - wanted).abs() <= tolerance,
            "{actual:?} is not {expected:?}"
        );
    }
}

/// Asserts that each value is only rounding beside `scale`.
#[track_caller]
pub(crate) fn assert_negligible(values: &[f64], scale: f64) {
    assert!(
        values.iter().all(|value| value.abs() <= 1e-11 * scale),
        "{values:?} is not negligible beside {scale}"
    );
}
