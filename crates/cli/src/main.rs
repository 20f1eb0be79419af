//! The `tiercast` command.

fn main() -> std::process::ExitCode {
    tiercast_cli::main()
}
