//! The inner loops of the solvers and of the formula tape.
//!
//! Each kernel is written once, over fixed groups of lanes. On x86-64 it is also compiled for
//! AVX2, which is chosen at run time; in WebAssembly the same code becomes simd128. The order of
//! the additions is fixed and none is fused with a product, so all of them give the same bits.
//!
//! The page is compiled for size, where the compiler neither vectorises nor unrolls a loop. So a
//! kernel says both itself, with `Quad` and `unrolled!`, and does not rely on it.

/// A `for` loop whose first four turns are written out. With a constant count of at most four no
/// loop is left, and what the body indexes can stay in registers.
#[macro_export]
macro_rules! unrolled {
    (for $i:ident in 0..$count:expr => $body:expr) => {{
        let count: usize = $count;
        $crate::unrolled!(@turns $i, count, $body, 0 1 2 3);
        for $i in 4..count {
            $body;
        }
    }};
    (@turns $i:ident, $count:ident, $body:expr, $($turn:literal)*) => {$(
        if $turn < $count {
            let $i: usize = $turn;
            $body;
        }
    )*};
}

pub use unrolled;

/// Defines a function that runs its body with the widest vector instructions at hand, which
/// the body can name as the [`Quad`] type `Q`.
macro_rules! vectorised {
    ($(#[$doc:meta])* $vis:vis fn $name:ident($($arg:ident: $type:ty),* $(,)?) $(-> $result:ty)? $body:block) => {
        $(#[$doc])*
        #[inline(never)]
        $vis fn $name($($arg: $type),*) $(-> $result)? {
            #[inline(always)]
            fn portable<Q: $crate::kernel::Quad>($($arg: $type),*) $(-> $result)? $body

            #[cfg(target_arch = "x86_64")]
            if std::arch::is_x86_feature_detected!("avx2") {
                #[target_feature(enable = "avx2")]
                fn avx2($($arg: $type),*) $(-> $result)? {
                    portable::<$crate::kernel::quad::avx2::Avx2>($($arg),*)
                }
                // SAFETY: the processor was just found to have AVX2.
                return unsafe { avx2($($arg),*) };
            }
            portable::<$crate::kernel::quad::Baseline>($($arg),*)
        }
    };
}

mod dense;
mod elimination;
mod quad;
mod sampled;
mod sliced;
mod sparse;
mod spectral;
mod symmetric;
mod tridiagonal;
mod vector;

pub use dense::{View, for_each_in_tiles, multiply, multiply_add, multiply_square, product};
pub use elimination::{Determinant, determinant, invert};

use self::quad::Quad;

pub use sampled::{add_sampled_columns, add_sampled_dots};
pub use sliced::Sliced;
pub use sparse::{Sparse, Triplet};
pub use spectral::{Eigen, Singular, add_outer};
pub use symmetric::Symmetric;
pub use vector::{
    add_products, advance, all_finite, axpy, axpy_dot, dot, fill, norm, scale, total,
};
