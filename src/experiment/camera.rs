//! Where a picture is seen from. A link stores it.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Camera {
    pub yaw: f64,
    pub pitch: f64,
    pub zoom: f64,
    pub x: f64,
    pub y: f64,
}
