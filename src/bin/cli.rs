//! The command `riemann-lab`.

fn main() -> std::process::ExitCode {
    riemann_lab::cli::main()
}
