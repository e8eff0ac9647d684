//! Numbers in text.

/// Rounded to 15 digits, which is what a spreadsheet shows.
pub fn rounded(value: f64) -> f64 {
    if value == value.trunc() {
        value + 0.0
    } else {
        format!("{value:.14e}").parse().unwrap_or(value)
    }
}

/// A number as people and programs in any locale write it. The error is the end of a sentence.
pub fn parse(text: &str) -> Result<f64, &'static str> {
    let finite = |text: &str| text.parse::<f64>().ok().filter(|value| value.is_finite());
    if let Some(value) = finite(text.trim()) {
        return Ok(value);
    }
    let text = text.trim().replace('\u{2212}', "-");
    let (digits, sign) = text
        .strip_prefix('-')
        .map_or((text.trim_start_matches('+'), 1.0), |rest| (rest, -1.0));
    let groups = |whole: &str, mark: char| {
        let mut groups = whole.split(mark);
        let leads = groups
            .next()
            .is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'));
        (leads && whole.contains(mark) && groups.all(|group| group.len() == 3))
            .then(|| whole.replace(mark, ""))
    };
    if digits.matches(',').count() == 1
        && groups(digits, ',').is_some_and(|plain| plain.parse::<u32>().is_ok())
    {
        return Err("could have a decimal comma or a thousands separator");
    }
    let read = |point: char| {
        let (whole, fraction) = digits.split_once(point).unwrap_or((digits, "0"));
        let marks = [',', '.', ' ', '\u{a0}', '\u{202f}', '\'', '\u{2019}']
            .into_iter()
            .filter(|mark| *mark != point);
        let plain = marks
            .filter_map(|mark| groups(whole, mark))
            .next()
            .unwrap_or_else(|| whole.to_owned());
        finite(&format!("{plain}.{fraction}")).filter(|_| {
            digits.starts_with(|c: char| c.is_ascii_digit() || c == point)
                && digits.len() > usize::from(whole.is_empty())
        })
    };
    let decimal_comma = digits.matches(',').count() == 1 && digits.rfind(',') > digits.rfind('.');
    read(if decimal_comma || digits.matches('.').count() > 1 {
        ','
    } else {
        '.'
    })
    .map(|value| sign * value)
    .ok_or("is not a number")
}

/// The decimal marks that the numbers of one file show beyond doubt.
#[derive(Clone, Copy, Debug, Default)]
pub struct Marks {
    comma: bool,
    point: bool,
}

/// The mark in a number such as 1,500 or 7.850, where it could also stand between thousands.
fn doubtful_mark(text: &str) -> Option<char> {
    let digits = text.trim().trim_start_matches(['-', '+', '\u{2212}']);
    let (whole, fraction) = digits.split_once([',', '.'])?;
    let fits = (1..=3).contains(&whole.len()) && !whole.starts_with('0') && fraction.len() == 3;
    digits[whole.len()..].chars().next().filter(|_| {
        fits && whole
            .bytes()
            .chain(fraction.bytes())
            .all(|own| own.is_ascii_digit())
    })
}

impl Marks {
    /// Those of some numbers. What is no number shows nothing.
    pub fn of<'a>(numbers: impl Iterator<Item = &'a str>) -> Self {
        let mut marks = Self::default();
        for text in numbers.filter(|text| doubtful_mark(text).is_none() && parse(text).is_ok()) {
            let last = text
                .rmatches([',', '.'])
                .next()
                .filter(|mark| text.matches(mark).count() == 1);
            (marks.comma, marks.point) = (
                marks.comma || last == Some(","),
                marks.point || last == Some("."),
            );
        }
        marks
    }

    /// As [`parse`]. But among decimal commas 7,000 is seven, and it is 7.850 that is in doubt.
    pub fn parse(self, text: &str) -> Result<f64, &'static str> {
        match doubtful_mark(text).filter(|_| self.comma) {
            Some(',') if !self.point => parse(&text.replace(',', ".")),
            Some('.') => Err(
                "could have a decimal point or, since other numbers have commas, a thousands \
                 separator",
            ),
            _ => parse(text),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::parse;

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
}
