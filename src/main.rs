fn main() -> std::process::ExitCode {
    tappet::cli::main()
}
