//! The `tailrisk` command: a thin front to the library.

fn main() -> std::process::ExitCode {
    tailrisk_cli::shell(std::env::args_os()).into()
}
