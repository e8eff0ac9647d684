//! The versions of SAF.

/// A major number from this on is not taken for a version.
const MAJOR_LIMIT: u32 = 100;

/// The first two numbers of a version, which are all that reading and writing depend on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Version {
    major: u32,
    minor: u32,
}

impl Version {
    pub(crate) const V1_0: Self = Self { major: 1, minor: 0 };
    pub(crate) const V2_0: Self = Self { major: 2, minor: 0 };
    pub(crate) const V2_2: Self = Self { major: 2, minor: 2 };
    pub(crate) const V2_3: Self = Self { major: 2, minor: 3 };

    /// Reads a text such as `2.2.0` or `v2`. A minor number that is missing or cannot be read is 0.
    /// `None` if the major number cannot be read, or is too large.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let mut numbers = text
            .trim_start_matches(['V', 'v'])
            .split('.')
            .map(|number| number.trim().parse().ok());
        let major = numbers.next().flatten()?;
        if major >= MAJOR_LIMIT {
            return None;
        }
        let minor = numbers.next().flatten().unwrap_or(0);
        Some(Self { major, minor })
    }
}
