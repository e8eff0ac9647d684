//! Loads as values with a host, whether or not they are elements of the model.

use purlin_core::AnyHandle;

use super::curve::CurveLoad;
use super::point::PointLoad;
use super::surface::SurfaceLoad;

/// A load with a host, which need not be in the model.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum HostedLoad {
    Point(PointLoad),
    Curve(CurveLoad),
    Surface(SurfaceLoad),
}

impl HostedLoad {
    /// What it is on.
    pub fn host(&self) -> AnyHandle {
        match self {
            Self::Point(load) => load.host,
            Self::Curve(load) => load.host,
            Self::Surface(load) => load.host,
        }
    }
}
