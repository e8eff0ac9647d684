//! Memory for a factor.

use crate::TooLarge;

/// An array of `f64` that starts as zeros from the system. Huge pages save a tenth of the time of a
/// solve, which otherwise goes on page faults.
#[cfg(target_os = "linux")]
pub(crate) struct Zeros(memmap2::MmapMut);

#[cfg(target_os = "linux")]
impl Zeros {
    /// Room for `count` values, or an error if the system refuses it.
    pub(crate) fn new(count: usize) -> Result<Self, TooLarge> {
        let map = memmap2::MmapMut::map_anon(count * size_of::<f64>()).map_err(|_| TooLarge)?;
        // Where the system refuses huge pages, ordinary ones serve.
        map.advise(memmap2::Advice::HugePage).ok();
        Ok(Self(map))
    }
}

/// An array of `f64` that starts as zeros from the allocator.
#[cfg(not(target_os = "linux"))]
pub(crate) struct Zeros(Vec<f64>);

#[cfg(not(target_os = "linux"))]
impl Zeros {
    /// Room for `count` values, or an error if the allocator refuses it.
    pub(crate) fn new(count: usize) -> Result<Self, TooLarge> {
        let values = bytemuck::try_zeroed_vec(count).map_err(|()| TooLarge)?;
        Ok(Self(values))
    }
}

impl Zeros {
    /// The values. The cast cannot fail, since the memory is aligned and holds whole values.
    pub(crate) fn values(&self) -> &[f64] {
        bytemuck::try_cast_slice(&self.0[..]).unwrap_or_default()
    }

    /// The values, to be written.
    pub(crate) fn values_mut(&mut self) -> &mut [f64] {
        bytemuck::try_cast_slice_mut(&mut self.0[..]).unwrap_or_default()
    }
}
