//! A unit as a product of symbols, such as `kNm/rad`.

use purlin_exchange::number;
use purlin_loads::GRAVITY;

/// The pound-force in newtons.
const POUND: f64 = 4.448_221_615_260_5;

/// The inch in metres.
const INCH: f64 = 0.0254;

/// The foot in metres.
const FOOT: f64 = 0.3048;

/// The powers of force and of length in a unit. Angles and temperatures count as pure numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Dimension {
    force: i32,
    length: i32,
}

impl Dimension {
    const NONE: Self = Self::new(0, 0);
    const LENGTH: Self = Self::new(0, 1);
    const FORCE: Self = Self::new(1, 0);
    const LINE_FORCE: Self = Self::new(1, -1);
    const PRESSURE: Self = Self::new(1, -2);
    const UNIT_WEIGHT: Self = Self::new(1, -3);

    const fn new(force: i32, length: i32) -> Self {
        Self { force, length }
    }
}

/// A unit of measurement.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Unit {
    /// How much one of it is in newtons, metres, radians and kelvins.
    pub(super) size: f64,
    pub(super) dimension: Dimension,
}

/// Each symbol with its size in SI and its dimension. A mass stands for its weight. Where one
/// symbol starts with another, the longer comes first.
const SYMBOLS: &[(&str, f64, Dimension)] = &[
    ("GPa", 1e9, Dimension::PRESSURE),
    ("MPa", 1e6, Dimension::PRESSURE),
    ("kPa", 1e3, Dimension::PRESSURE),
    ("Pa", 1.0, Dimension::PRESSURE),
    ("ksi", 1e3 * POUND / (INCH * INCH), Dimension::PRESSURE),
    ("psi", POUND / (INCH * INCH), Dimension::PRESSURE),
    ("psf", POUND / (FOOT * FOOT), Dimension::PRESSURE),
    ("ksf", 1e3 * POUND / (FOOT * FOOT), Dimension::PRESSURE),
    ("pcf", POUND / (FOOT * FOOT * FOOT), Dimension::UNIT_WEIGHT),
    ("klf", 1e3 * POUND / FOOT, Dimension::LINE_FORCE),
    ("plf", POUND / FOOT, Dimension::LINE_FORCE),
    ("MN", 1e6, Dimension::FORCE),
    ("kN", 1e3, Dimension::FORCE),
    ("N", 1.0, Dimension::FORCE),
    ("kips", 1e3 * POUND, Dimension::FORCE),
    ("kip", 1e3 * POUND, Dimension::FORCE),
    ("lbf", POUND, Dimension::FORCE),
    ("lb", POUND, Dimension::FORCE),
    ("kgf", GRAVITY, Dimension::FORCE),
    ("kg", GRAVITY, Dimension::FORCE),
    ("tonne", 1e3 * GRAVITY, Dimension::FORCE),
    ("tonf", 1e3 * GRAVITY, Dimension::FORCE),
    ("tf", 1e3 * GRAVITY, Dimension::FORCE),
    ("t", 1e3 * GRAVITY, Dimension::FORCE),
    ("mm", 1e-3, Dimension::LENGTH),
    ("cm", 1e-2, Dimension::LENGTH),
    ("m", 1.0, Dimension::LENGTH),
    ("ft", FOOT, Dimension::LENGTH),
    ("inch", INCH, Dimension::LENGTH),
    ("in", INCH, Dimension::LENGTH),
    ("rad", 1.0, Dimension::NONE),
    ("deg", std::f64::consts::PI / 180.0, Dimension::NONE),
    ("K", 1.0, Dimension::NONE),
    ("C", 1.0, Dimension::NONE),
    ("F", 1.0 / 1.8, Dimension::NONE),
    ("1", 1.0, Dimension::NONE),
];

/// Words, and the symbols that they stand for.
const WORDS: [(&str, &str); 9] = [
    ("milli", "m"),
    ("centi", "c"),
    ("meters", "m"),
    ("metres", "m"),
    ("meter", "m"),
    ("metre", "m"),
    ("feet", "ft"),
    ("foot", "ft"),
    ("inches", "in"),
];

impl Unit {
    /// Reads a unit such as `kNm/m^2`, in any case. Each symbol may have a power of one digit, and
    /// all that follows a slash divides. A hyphen is taken to join symbols, so a negative power
    /// such as `^-1` is read as positive. An empty text is a pure number.
    ///
    /// `None` if a symbol is not known, or if the size is too large or too small for a number.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let mut size = 1.0;
        let mut dimension = Dimension::NONE;
        for (index, mut rest) in bare_symbols(text).split('/').enumerate() {
            let sign = if index == 0 { 1 } else { -1 };
            while !rest.is_empty() {
                let symbol = take_symbol(&mut rest)?;
                let power = take_power(&mut rest) * sign;
                size *= symbol.size.powi(power);
                dimension.force += symbol.dimension.force * power;
                dimension.length += symbol.dimension.length * power;
            }
        }
        let size = number::rounded(size);
        size.is_normal().then_some(Self { size, dimension })
    }
}

/// A unit as nothing but symbols in lower case, digits and slashes: `kN·metre/mm²` gives `knm/mm2`.
fn bare_symbols(unit: &str) -> String {
    let mut bare = unit
        .replace('²', "2")
        .replace('³', "3")
        .replace('⁴', "4")
        .replace(['^', ' ', '°', '*', '·', '.', '-'], "")
        .to_lowercase();
    for (word, symbol) in WORDS {
        bare = bare.replace(word, symbol);
    }
    bare
}

/// Takes the first symbol off a text, in any case. `None` if it starts with none.
fn take_symbol(text: &mut &str) -> Option<Unit> {
    let &(symbol, size, dimension) = SYMBOLS.iter().find(|(symbol, ..)| {
        text.get(..symbol.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(symbol))
    })?;
    *text = &text[symbol.len()..];
    Some(Unit { size, dimension })
}

/// Takes a digit off the start of a text. Without one, the power is 1.
fn take_power(text: &mut &str) -> i32 {
    let Some(digit) = text.chars().next().and_then(|first| first.to_digit(10)) else {
        return 1;
    };
    *text = &text[1..];
    digit as i32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_are_read_as_products_of_symbols() {
        let cases = [
            ("N/mm^2", 1e6, Dimension::PRESSURE),
            ("kNm/rad", 1e3, Dimension::new(1, 1)),
            ("Nmm", 1e-3, Dimension::new(1, 1)),
            ("kN/m³", 1e3, Dimension::UNIT_WEIGHT),
            ("kg/m3", 9.80665, Dimension::UNIT_WEIGHT),
            ("cm^4", 1e-8, Dimension::new(0, 4)),
            ("1/°F", 1.8, Dimension::NONE),
            ("KN/M", 1e3, Dimension::LINE_FORCE),
            ("Millimeter", 1e-3, Dimension::LENGTH),
            ("tonf/m", 9806.65, Dimension::LINE_FORCE),
            ("kN·m/rad/m", 1e3, Dimension::FORCE),
            ("", 1.0, Dimension::NONE),
        ];
        for (text, size, dimension) in cases {
            assert_eq!(Unit::parse(text), Some(Unit { size, dimension }), "{text}");
        }
    }

    #[test]
    fn a_unit_with_its_own_symbol_is_the_product_that_defines_it() {
        let cases = [
            ("GPa", "kN/mm²"),
            ("MPa", "N/mm²"),
            ("kPa", "kN/m²"),
            ("psi", "lbf/in²"),
            ("ksi", "kip/inch^2"),
            ("psf", "lb/ft²"),
            ("ksf", "kips/foot^2"),
            ("pcf", "lb/ft³"),
            ("plf", "lb/ft"),
            ("klf", "kip/feet"),
        ];
        for (symbol, definition) in cases {
            let [a, b] = [symbol, definition].map(|text| Unit::parse(text).unwrap());
            assert_eq!(a.dimension, b.dimension, "{symbol}");
            assert!((a.size / b.size - 1.0).abs() < 1e-13, "{symbol}");
        }
    }

    #[test]
    fn imperial_units_have_their_defined_sizes() {
        // A pound is 0.45359237 kg, an inch is 25.4 mm, and a foot is 12 inches.
        for (text, size) in [
            ("lb", 0.453_592_37 * 9.80665),
            ("in", 0.0254),
            ("ft", 12.0 * 0.0254),
        ] {
            assert!(
                (Unit::parse(text).unwrap().size / size - 1.0).abs() < 1e-13,
                "{text}"
            );
        }
    }

    #[test]
    fn an_unknown_symbol_spoils_the_whole_unit() {
        for text in ["furlong", "kN/yd", "µm", "m^22"] {
            assert_eq!(Unit::parse(text), None, "{text}");
        }
    }
}
