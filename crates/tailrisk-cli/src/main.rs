//! The `tailrisk` command: a thin front to the library.

fn main() -> std::process::ExitCode {
    tailrisk_commands::shell(std::env::args_os()).into()
}
