//! The `transience` command.

fn main() -> std::process::ExitCode {
    transience::main()
}
