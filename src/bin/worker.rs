//! The page's workers, which take the solves that do not fit in a frame.

fn main() {
    riemann_lab::start_worker();
}
