//! Numbers in text.

/// The minus sign of typesetters, which some programs write in place of a hyphen.
const MINUS: char = '\u{2212}';

/// What may stand between thousands: a comma, a point, three kinds of space and two apostrophes.
const GROUP_MARKS: [char; 7] = [',', '.', ' ', '\u{a0}', '\u{202f}', '\'', '\u{2019}'];

/// Rounded to 15 significant digits, which is what a spreadsheet shows. A whole number keeps all
/// its digits, and a zero loses its sign.
pub fn rounded(value: f64) -> f64 {
    if value == value.trunc() {
        value + 0.0
    } else {
        format!("{value:.14e}").parse().unwrap_or(value)
    }
}

/// A finite number as people and programs in any locale write it. The error is the end of a
/// sentence.
///
/// A lone point is a decimal point. A lone comma is a decimal comma, unless it could as well stand
/// between thousands, as in 1,500, which is refused.
pub fn parse(text: &str) -> Result<f64, &'static str> {
    if let Some(value) = parse_plain(text.trim()) {
        return Ok(value);
    }
    let text = text.trim().replace(MINUS, "-");
    let (sign, digits) = match text.strip_prefix('-') {
        Some(digits) => (-1.0, digits),
        None => (1.0, text.trim_start_matches('+')),
    };
    let has_one_comma = digits.matches(',').count() == 1;
    if has_one_comma && ungrouped(digits, ',').is_some_and(|plain| plain.parse::<u32>().is_ok()) {
        return Err("could have a decimal comma or a thousands separator");
    }
    // A decimal mark comes only once, and after any thousands separator.
    let ends_with_comma = has_one_comma && digits.rfind(',') > digits.rfind('.');
    let has_several_points = digits.matches('.').count() > 1;
    let decimal_mark = if ends_with_comma || has_several_points {
        ','
    } else {
        '.'
    };
    let size = parse_unsigned(digits, decimal_mark).ok_or("is not a number")?;
    Ok(sign * size)
}

/// A finite number as Rust writes it.
fn parse_plain(text: &str) -> Option<f64> {
    text.parse::<f64>().ok().filter(|value| value.is_finite())
}

/// A number without a sign, whose decimal mark is known. Any one other mark may group its
/// thousands.
fn parse_unsigned(digits: &str, decimal_mark: char) -> Option<f64> {
    let (whole, fraction) = digits.split_once(decimal_mark).unwrap_or((digits, "0"));
    let starts_well =
        digits.starts_with(|first: char| first.is_ascii_digit() || first == decimal_mark);
    let is_only_a_mark = whole.is_empty() && digits.len() == 1;
    if !starts_well || is_only_a_mark {
        return None;
    }
    let plain_whole = GROUP_MARKS
        .into_iter()
        .filter(|mark| *mark != decimal_mark)
        .find_map(|mark| ungrouped(whole, mark))
        .unwrap_or_else(|| whole.to_owned());
    parse_plain(&format!("{plain_whole}.{fraction}"))
}

/// The text without `mark`, if the mark stands just where thousands separators would. `None` if it
/// stands anywhere else, or nowhere.
fn ungrouped(whole: &str, mark: char) -> Option<String> {
    let mut groups = whole.split(mark);
    let is_grouped = groups.next().is_some_and(can_lead_thousands)
        && whole.contains(mark)
        && groups.all(|group| group.len() == 3);
    is_grouped.then(|| whole.replace(mark, ""))
}

/// Whether some digits could come before the first thousands separator.
fn can_lead_thousands(digits: &str) -> bool {
    (1..=3).contains(&digits.len()) && !digits.starts_with('0')
}

/// The mark in a number such as 1,500 or 7.850, where it could also stand between thousands. `None`
/// for any other text.
fn doubtful_mark(text: &str) -> Option<char> {
    let digits = text.trim().trim_start_matches(['-', '+', MINUS]);
    let (before, after) = digits.split_once([',', '.'])?;
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    if can_lead_thousands(before) && after.len() == 3 && is_digits(before) && is_digits(after) {
        digits[before.len()..].chars().next()
    } else {
        None
    }
}

/// The decimal marks that the numbers of one file show beyond doubt.
#[derive(Clone, Copy, Debug, Default)]
pub struct Marks {
    comma: bool,
    point: bool,
}

impl Marks {
    /// The decimal marks of some numbers. What is no number shows nothing.
    pub fn of<'a>(numbers: impl Iterator<Item = &'a str>) -> Self {
        let mut marks = Self::default();
        for text in numbers.filter(|text| doubtful_mark(text).is_none() && parse(text).is_ok()) {
            // The last mark is the decimal one, unless it repeats and so groups thousands.
            if let Some(last) = text.rmatches([',', '.']).next()
                && text.matches(last).count() == 1
            {
                marks.comma |= last == ",";
                marks.point |= last == ".";
            }
        }
        marks
    }

    /// As [`parse`]. But among decimal commas 7,000 is seven, and it is 7.850 that is in doubt.
    pub fn parse(self, text: &str) -> Result<f64, &'static str> {
        match doubtful_mark(text) {
            Some(',') if self.comma && !self.point => parse(&text.replace(',', ".")),
            Some('.') if self.comma => Err(
                "could have a decimal point or, since other numbers have commas, a thousands \
                 separator",
            ),
            _ => parse(text),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn marks_of(numbers: &[&str]) -> Marks {
        Marks::of(numbers.iter().copied())
    }

    #[test]
    fn numbers_are_read_as_any_locale_writes_them() {
        let cases = [
            (" 1.5 ", 1.5),
            ("1,5", 1.5),
            ("0,125", 0.125),
            ("-1234,567", -1234.567),
            ("1,2E-05", 1.2e-5),
            ("\u{2212}3", -3.0),
            ("1.234,5", 1234.5),
            ("1,234.5", 1234.5),
            ("1\u{a0}234,5", 1234.5),
            ("210 000", 210_000.0),
            ("1,234,567", 1_234_567.0),
        ];
        for (text, value) in cases {
            assert_eq!(parse(text), Ok(value), "{text}");
        }
    }

    #[test]
    fn what_is_ambiguous_or_not_a_number_is_refused() {
        for text in [
            "1,500", "-12,345", "1,2,3", "1.2.3", "12 kN", "NaN", "inf", "", "-", ",", "1e999",
            "5 5",
        ] {
            assert!(parse(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_comma_that_cannot_group_thousands_is_a_decimal_comma() {
        let cases = [
            ("1,50", 1.5),
            ("1,5000", 1.5),
            ("0,500", 0.5),
            ("1000,500", 1000.5),
            (",5", 0.5),
            ("+2,5", 2.5),
            ("\u{2212}2,5", -2.5),
        ];
        for (text, value) in cases {
            assert_eq!(parse(text), Ok(value), "{text}");
        }
    }

    #[test]
    fn every_thousands_separator_is_read_with_the_other_decimal_mark() {
        for separator in [",", ".", " ", "\u{a0}", "\u{202f}", "'", "\u{2019}"] {
            let whole = ["12", "345", "678"].join(separator);
            assert_eq!(parse(&whole), Ok(12_345_678.0), "{whole}");
            for mark in [",", "."].into_iter().filter(|mark| *mark != separator) {
                let text = format!("-{whole}{mark}25");
                assert_eq!(parse(&text), Ok(-12_345_678.25), "{text}");
            }
        }
    }

    #[test]
    fn groups_that_are_not_thousands_and_doubled_signs_are_no_number() {
        for text in [
            "12 34",
            "1234 567",
            "0 123",
            "1,23,456",
            "1 234'567",
            "--1",
            "-+1",
            ".",
        ] {
            assert_eq!(parse(text), Err("is not a number"), "{text}");
        }
    }

    #[test]
    fn a_doubtful_comma_is_refused_as_such() {
        let doubt = Err("could have a decimal comma or a thousands separator");
        assert_eq!(parse("999,000"), doubt);
        assert_eq!(marks_of(&["2.5"]).parse("1,500"), doubt);
        assert_eq!(marks_of(&["2,5", "2.5"]).parse("1,500"), doubt);
    }

    #[test]
    fn among_decimal_commas_it_is_the_point_that_is_in_doubt() {
        let marks = marks_of(&["2,5", "10"]);
        assert_eq!(marks.parse("7,000"), Ok(7.0));
        assert_eq!(marks.parse("7.85"), Ok(7.85));
        assert!(marks.parse("7.850").is_err());
    }

    #[test]
    fn doubtful_numbers_thousands_and_words_show_no_decimal_mark() {
        let marks = marks_of(&["1,500", "1,234,567", "a,b"]);
        assert_eq!(marks.parse("7.850"), Ok(7.85));
        assert!(marks.parse("7,000").is_err());
    }

    #[test]
    fn rounding_takes_away_the_noise_of_binary_fractions() {
        assert_eq!(rounded(0.1 + 0.2), 0.3);
        assert_eq!(rounded(1.0 / 3.0), 0.333_333_333_333_333);
        assert_eq!(rounded(-0.0).to_bits(), 0);
    }
}
