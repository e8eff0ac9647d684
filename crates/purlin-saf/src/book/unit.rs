//! SAF's two systems of units.

use std::f64::consts::PI;

use purlin_exchange::number;

/// The unit of a column, in each system.
#[derive(Clone, Copy)]
pub(crate) struct Unit {
    metric: Measure,
    imperial: Measure,
}

/// A unit in one system.
#[derive(Clone, Copy)]
struct Measure {
    /// As a header has it. It is empty for a column without a unit.
    symbol: &'static str,
    /// One of the unit, in SI.
    size: f64,
}

/// A foot, in m.
const FT: f64 = 0.3048;
/// An inch, in m.
const IN: f64 = 0.0254;
/// A pound of mass, in kg.
const LB: f64 = 0.453_592_37;
/// A thousand pounds of force, in N.
const KIP: f64 = 4_448.221_615_260_5;
/// A degree, in rad.
const DEG: f64 = PI / 180.0;

pub(crate) const NONE: Unit = Unit::metric("", 1.0).imperial("", 1.0);
pub(crate) const M: Unit = Unit::metric("m", 1.0).imperial("ft", FT);
pub(crate) const MM: Unit = Unit::metric("mm", 1e-3).imperial("in", IN);
pub(crate) const M2: Unit = Unit::metric("m2", 1.0).imperial("ft2", FT * FT);
pub(crate) const M3: Unit = Unit::metric("m3", 1.0).imperial("ft3", FT * FT * FT);
pub(crate) const M4: Unit = Unit::metric("m4", 1.0).imperial("ft4", FT * FT * FT * FT);
pub(crate) const M6: Unit = Unit::metric("m6", 1.0).imperial("ft6", FT * FT * FT * FT * FT * FT);
pub(crate) const DEGREE: Unit = Unit::metric("deg", DEG).imperial("deg", DEG);
pub(crate) const MRAD: Unit = Unit::metric("mrad", 1e-3).imperial("deg", DEG);
pub(crate) const DENSITY: Unit = Unit::metric("kg/m3", 1.0).imperial("lb/ft3", LB / (FT * FT * FT));
pub(crate) const MPA: Unit = Unit::metric("MPa", 1e6).imperial("ksi", KIP / (IN * IN));
pub(crate) const PER_K: Unit = Unit::metric("1/K", 1.0).imperial("1/°F", 1.8);
/// Temperatures in SAF are all differences.
pub(crate) const KELVIN: Unit = Unit::metric("°C", 1.0).imperial("°F", 1.0 / 1.8);
pub(crate) const KN: Unit = Unit::metric("kN", 1e3).imperial("kip", KIP);
pub(crate) const KNM: Unit = Unit::metric("kNm", 1e3).imperial("kipft", KIP * FT);
pub(crate) const KN_M: Unit = Unit::metric("kN/m", 1e3).imperial("kip/ft", KIP / FT);
pub(crate) const KNM_M: Unit = Unit::metric("kNm/m", 1e3).imperial("kipft/ft", KIP);
pub(crate) const KN_M2: Unit = Unit::metric("kN/m2", 1e3).imperial("kip/ft2", KIP / (FT * FT));
pub(crate) const MN_M: Unit = Unit::metric("MN/m", 1e6).imperial("kip/ft", KIP / FT);
pub(crate) const MN_M2: Unit = Unit::metric("MN/m2", 1e6).imperial("kip/ft2", KIP / (FT * FT));
pub(crate) const MN_M3: Unit = Unit::metric("MN/m3", 1e6).imperial("kip/ft3", KIP / (FT * FT * FT));
pub(crate) const MNM_RAD: Unit = Unit::metric("MNm/rad", 1e6).imperial("kipft/deg", KIP * FT / DEG);
pub(crate) const MNM_RAD_M: Unit =
    Unit::metric("MNm/rad/m", 1e6).imperial("kipft/deg/ft", KIP / DEG);

impl Unit {
    /// A unit with this symbol and this size in SI, in both systems.
    const fn metric(symbol: &'static str, size: f64) -> Self {
        let measure = Measure { symbol, size };
        Self {
            metric: measure,
            imperial: measure,
        }
    }

    /// This unit with another symbol and size in the imperial system.
    const fn imperial(self, symbol: &'static str, size: f64) -> Self {
        Self {
            imperial: Measure { symbol, size },
            ..self
        }
    }

    fn measure(self, imperial: bool) -> Measure {
        if imperial { self.imperial } else { self.metric }
    }

    /// Whether this stands for no unit at all, as for names and factors.
    pub(crate) fn is_none(self) -> bool {
        self.metric.symbol.is_empty()
    }

    pub(crate) fn symbol(self, imperial: bool) -> &'static str {
        self.measure(imperial).symbol
    }

    /// One of the unit, in SI.
    pub(crate) fn size(self, imperial: bool) -> f64 {
        self.measure(imperial).size
    }

    /// The value of a cell, in SI.
    pub(crate) fn to_si(self, value: f64, imperial: bool) -> f64 {
        // Division gives the nearest number to 0.009 for 9 mm, which multiplying by 0.001 does not.
        if self.size(imperial) == 1e-3 {
            value / 1e3
        } else {
            value * self.size(imperial)
        }
    }

    /// A value from SI as a cell holds it: rounded to 15 digits unless no conversion is needed, so
    /// that 9 mm stays 9. A zero has no sign.
    pub(crate) fn to_cell(self, value: f64, imperial: bool) -> f64 {
        if self.size(imperial) == 1.0 {
            value + 0.0
        } else {
            number::rounded(value / self.size(imperial))
        }
    }

    /// The size in SI of a unit of the same quantity that a header names, in any case. `None` if
    /// the symbol is not known for this quantity.
    pub(crate) fn size_of(self, symbol: &str) -> Option<f64> {
        let wanted = symbol
            .replace('²', "2")
            .replace('³', "3")
            .replace(['^', ' '], "");
        let of_saf = [self.metric, self.imperial].map(|measure| (measure.symbol, measure.size));
        of_saf
            .iter()
            .chain(self.alternatives())
            .find(|(symbol, _)| symbol.eq_ignore_ascii_case(&wanted))
            .map(|(_, size)| *size)
    }

    /// The symbols of other units of the same quantity, each with its size in SI.
    fn alternatives(self) -> &'static [(&'static str, f64)] {
        match self.metric.symbol {
            "m" | "mm" => &[
                ("m", 1.0),
                ("cm", 1e-2),
                ("mm", 1e-3),
                ("ft", FT),
                ("in", IN),
                ("inch", IN),
            ],
            "m2" => &[("cm2", 1e-4), ("mm2", 1e-6), ("in2", IN * IN)],
            "m3" => &[("cm3", 1e-6), ("mm3", 1e-9), ("in3", IN * IN * IN)],
            "m4" => &[("cm4", 1e-8), ("mm4", 1e-12), ("in4", IN * IN * IN * IN)],
            "m6" => &[("cm6", 1e-12), ("mm6", 1e-18)],
            "deg" | "mrad" => &[("°", DEG), ("rad", 1.0), ("mrad", 1e-3)],
            "MPa" => &[("Pa", 1.0), ("kPa", 1e3), ("N/mm2", 1e6), ("GPa", 1e9)],
            "°C" => &[("K", 1.0), ("C", 1.0)],
            "1/K" => &[("1/°C", 1.0)],
            "kN" => &[("N", 1.0), ("MN", 1e6)],
            "kNm" => &[("Nm", 1.0), ("MNm", 1e6)],
            "kN/m" | "MN/m" => &[("N/m", 1.0), ("kN/m", 1e3), ("MN/m", 1e6)],
            "kN/m2" | "MN/m2" => &[
                ("N/m2", 1.0),
                ("Pa", 1.0),
                ("kPa", 1e3),
                ("kN/m2", 1e3),
                ("MN/m2", 1e6),
            ],
            "MNm/rad" => &[("Nm/rad", 1.0), ("kNm/rad", 1e3)],
            _ => &[],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const METRIC: bool = false;
    const IMPERIAL: bool = true;

    #[test]
    fn whole_millimetres_come_back_as_they_were() {
        assert_eq!(MM.to_si(9.0, METRIC), 0.009);
        for millimetres in (1..2000).map(f64::from) {
            assert_eq!(
                MM.to_cell(MM.to_si(millimetres, METRIC), METRIC),
                millimetres
            );
        }
    }

    /// A foot is 0.3048 m, an inch 0.0254 m, and a kip the weight of 453.59237 kg at 9.80665 m/s².
    #[test]
    fn imperial_units_follow_from_their_definitions() {
        let kip = 453.592_37 * 9.806_65;
        let foot: f64 = 0.3048;
        let cases = [
            (M4, foot.powi(4)),
            (KN, kip),
            (KNM, kip * foot),
            (KN_M, kip / foot),
            (KNM_M, kip),
            (KN_M2, kip / foot.powi(2)),
            (MN_M3, kip / foot.powi(3)),
            (MPA, kip / (0.0254 * 0.0254)),
            (MNM_RAD, kip * foot * 180.0 / PI),
            (DENSITY, 0.453_592_37 / foot.powi(3)),
        ];
        for (unit, size) in cases {
            let ratio = unit.to_si(1.0, IMPERIAL) / size;
            assert!((ratio - 1.0).abs() < 1e-14, "{}", unit.symbol(IMPERIAL));
        }
    }

    /// 18 °F of difference are 10 K.
    #[test]
    fn a_temperature_is_a_difference_and_has_no_offset() {
        assert!((KELVIN.to_si(18.0, IMPERIAL) - 10.0).abs() < 1e-13);
        assert_eq!(KELVIN.to_si(0.0, IMPERIAL), 0.0);
    }

    #[test]
    fn a_zero_is_written_without_a_sign() {
        assert!(M.to_cell(-0.0, METRIC).is_sign_positive());
        assert!(MM.to_cell(-0.0, METRIC).is_sign_positive());
    }

    #[test]
    fn a_symbol_is_known_however_its_power_is_written() {
        for symbol in ["cm2", "cm²", "cm^2", "CM 2"] {
            assert_eq!(M2.size_of(symbol), Some(1e-4), "{symbol}");
        }
        assert_eq!(MPA.size_of("N/mm²"), Some(1e6));
    }

    #[test]
    fn a_symbol_of_another_quantity_is_not_known() {
        assert_eq!(KN.size_of("kNm"), None);
        assert_eq!(M.size_of("m2"), None);
    }
}
