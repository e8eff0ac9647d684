//! SAF's two systems of units.

use purlin_exchange::number;
use std::f64::consts::PI;

/// The unit of a column: its symbol and its size in SI, in the metric and then in the imperial
/// system.
#[derive(Clone, Copy)]
pub(crate) struct Unit([(&'static str, f64); 2]);

const FT: f64 = 0.3048;
const IN: f64 = 0.0254;
const KIP: f64 = 4_448.221_615_260_5;
const DEG: f64 = PI / 180.0;

pub(crate) const NONE: Unit = Unit([("", 1.0); 2]);
pub(crate) const M: Unit = Unit([("m", 1.0), ("ft", FT)]);
pub(crate) const MM: Unit = Unit([("mm", 1e-3), ("in", IN)]);
pub(crate) const M2: Unit = Unit([("m2", 1.0), ("ft2", FT * FT)]);
pub(crate) const M3: Unit = Unit([("m3", 1.0), ("ft3", FT * FT * FT)]);
pub(crate) const M4: Unit = Unit([("m4", 1.0), ("ft4", FT * FT * FT * FT)]);
pub(crate) const M6: Unit = Unit([("m6", 1.0), ("ft6", FT * FT * FT * FT * FT * FT)]);
pub(crate) const DEGREE: Unit = Unit([("deg", DEG); 2]);
pub(crate) const MRAD: Unit = Unit([("mrad", 1e-3), ("deg", DEG)]);
pub(crate) const DENSITY: Unit = Unit([("kg/m3", 1.0), ("lb/ft3", 0.453_592_37 / (FT * FT * FT))]);
pub(crate) const MPA: Unit = Unit([("MPa", 1e6), ("ksi", KIP / (IN * IN))]);
pub(crate) const PER_K: Unit = Unit([("1/K", 1.0), ("1/°F", 1.8)]);
/// Temperatures in SAF are all differences.
pub(crate) const KELVIN: Unit = Unit([("°C", 1.0), ("°F", 1.0 / 1.8)]);
pub(crate) const KN: Unit = Unit([("kN", 1e3), ("kip", KIP)]);
pub(crate) const KNM: Unit = Unit([("kNm", 1e3), ("kipft", KIP * FT)]);
pub(crate) const KN_M: Unit = Unit([("kN/m", 1e3), ("kip/ft", KIP / FT)]);
pub(crate) const KNM_M: Unit = Unit([("kNm/m", 1e3), ("kipft/ft", KIP)]);
pub(crate) const KN_M2: Unit = Unit([("kN/m2", 1e3), ("kip/ft2", KIP / (FT * FT))]);
pub(crate) const MN_M: Unit = Unit([("MN/m", 1e6), ("kip/ft", KIP / FT)]);
pub(crate) const MN_M2: Unit = Unit([("MN/m2", 1e6), ("kip/ft2", KIP / (FT * FT))]);
pub(crate) const MN_M3: Unit = Unit([("MN/m3", 1e6), ("kip/ft3", KIP / (FT * FT * FT))]);
pub(crate) const MNM_RAD: Unit = Unit([("MNm/rad", 1e6), ("kipft/deg", KIP * FT / DEG)]);
pub(crate) const MNM_RAD_M: Unit = Unit([("MNm/rad/m", 1e6), ("kipft/deg/ft", KIP / DEG)]);

impl Unit {
    pub(crate) fn symbol(self, imperial: bool) -> &'static str {
        self.0[usize::from(imperial)].0
    }

    pub(crate) fn size(self, imperial: bool) -> f64 {
        self.0[usize::from(imperial)].1
    }

    pub(crate) fn to_si(self, value: f64, imperial: bool) -> f64 {
        // Division gives the nearest number to 0.009 for 9 mm, which multiplying by 0.001 does not.
        if self.size(imperial) == 1e-3 {
            value / 1e3
        } else {
            value * self.size(imperial)
        }
    }

    /// The value as a cell holds it: rounded to 15 digits unless no conversion is needed, so that 9
    /// mm stays 9.
    pub(crate) fn to_cell(self, value: f64, imperial: bool) -> f64 {
        if self.size(imperial) == 1.0 {
            value + 0.0
        } else {
            number::rounded(value / self.size(imperial))
        }
    }

    /// The size in SI of another unit of the same quantity that a header might name.
    pub(crate) fn size_of(self, symbol: &str) -> Option<f64> {
        let lengths: &[_] = &[
            ("m", 1.0),
            ("cm", 1e-2),
            ("mm", 1e-3),
            ("ft", FT),
            ("in", IN),
            ("inch", IN),
        ];
        let others: &[(&str, f64)] = match self.0[0].0 {
            "m" | "mm" => lengths,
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
        };
        let symbol = symbol
            .replace('²', "2")
            .replace('³', "3")
            .replace(['^', ' '], "");
        self.0
            .iter()
            .chain(others)
            .find(|(known, _)| known.eq_ignore_ascii_case(&symbol))
            .map(|(_, size)| *size)
    }
}
