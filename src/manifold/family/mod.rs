//! The built-in manifolds. Each is a file with its geometry and its [`Definition`], and a line below.

use serde::{Deserialize, Serialize};

use super::definition::Definition;

/// Declares each manifold's module, exports its type, and lists its `DEFINITION` under [`Family`].
macro_rules! manifolds {
    ($($module:ident::$type:ident,)*) => {
        $(mod $module;)*
        $(pub use $module::$type;)*

        /// A built-in manifold without its sizes.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
        pub(crate) enum Family {
            $($type,)*
        }

        impl Family {
            pub const ALL: &[Self] = &[$(Self::$type),*];

            pub fn definition(self) -> &'static Definition {
                match self {
                    $(Self::$type => &$module::DEFINITION,)*
                }
            }
        }
    };
}

manifolds! {
    euclidean::Euclidean,
    sphere::Sphere,
    torus::Torus,
    hyperbolic::Hyperbolic,
    stiefel::Stiefel,
    oblique::Oblique,
    rotations::Rotations,
    spd::Spd,
}

impl Family {
    pub fn named(name: &str) -> Option<Family> {
        Self::ALL
            .iter()
            .copied()
            .find(|family| family.definition().name == name)
    }
}
