//! `endcap-cli`: preview, check, publish and export rule files without a window.

mod analytics;
mod arguments;
mod commands;
mod gateway;
mod report;

use std::io::{ErrorKind, Write};
use std::process::ExitCode;

use clap::Parser;

/// The gateway frees on one thread what it allocated on another, at which the system's allocator is slow.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[tokio::main]
async fn main() -> ExitCode {
    let command = arguments::Arguments::parse().command;
    if matches!(command, arguments::Command::Gateway(_)) {
        endcap_log::to_json_lines();
    } else {
        endcap_log::to_standard_error();
    }
    match Box::pin(commands::run(command)).await {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            tracing::debug!(code = ?error.code, field = error.field, "the command failed");
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

/// Unlike `print!`, it does not panic when the reader has gone, as with `| head`.
fn output(text: &str) -> endcap_api::Result<()> {
    let mut stdout = std::io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => Err(endcap_api::Error::new(
            endcap_api::ErrorCode::Storage,
            format!("The output could not be written: {cause}."),
        )),
        _ => Ok(()),
    }
}

/// SIGTERM is caught from the call on, and Ctrl+C once the future is awaited.
fn stop_signal() -> impl Future<Output = ()> {
    #[cfg(unix)]
    let terminate = tokio::signal::unix::signal(tokio::signal::unix::SignalKind::terminate());
    async {
        #[cfg(unix)]
        if let Ok(mut terminate) = terminate {
            return tokio::select! { _ = terminate.recv() => {}, _ = tokio::signal::ctrl_c() => {} };
        }
        if tokio::signal::ctrl_c().await.is_err() {
            std::future::pending().await
        }
    }
}
