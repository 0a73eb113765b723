//! The page.

fn main() {
    riemann_lab::start_page();
}
