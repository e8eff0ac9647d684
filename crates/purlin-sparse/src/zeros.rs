//! Memory for a factor.

use crate::TooLarge;

/// Zeros from the system. Huge pages save a tenth of the time of a solve, which otherwise goes on
/// page faults.
#[cfg(target_os = "linux")]
pub(crate) struct Zeros(memmap2::MmapMut);

#[cfg(target_os = "linux")]
impl Zeros {
    pub(crate) fn new(count: usize) -> Result<Self, TooLarge> {
        let map = memmap2::MmapMut::map_anon(count * size_of::<f64>()).map_err(|_| TooLarge)?;
        let _only_a_wish = map.advise(memmap2::Advice::HugePage);
        Ok(Self(map))
    }
}

#[cfg(not(target_os = "linux"))]
pub(crate) struct Zeros(Vec<f64>);

#[cfg(not(target_os = "linux"))]
impl Zeros {
    pub(crate) fn new(count: usize) -> Result<Self, TooLarge> {
        bytemuck::try_zeroed_vec(count)
            .map(Self)
            .map_err(|()| TooLarge)
    }
}

impl Zeros {
    pub(crate) fn values(&self) -> &[f64] {
        bytemuck::try_cast_slice(&self.0[..]).unwrap_or_default()
    }

    pub(crate) fn values_mut(&mut self) -> &mut [f64] {
        bytemuck::try_cast_slice_mut(&mut self.0[..]).unwrap_or_default()
    }
}
