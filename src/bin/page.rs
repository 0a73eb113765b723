//! The page and its workers, which are one WebAssembly module.

fn main() {
    riemann_lab::start_page();
}
