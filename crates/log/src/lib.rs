//! Where Endcap's three programs write their logs.
//!
//! `RUST_LOG` sets the level, as in `debug` or `endcap_gateway=debug`. Only Endcap's own events are written,
//! whatever it says, because those of the HTTP libraries can hold keys and shoppers' addresses.

use std::io;
use std::path::{Path, PathBuf};

use tracing::Subscriber;
use tracing::level_filters::LevelFilter;
use tracing_appender::rolling::{RollingFileAppender, Rotation};
use tracing_subscriber::filter::{Targets, filter_fn};
use tracing_subscriber::layer::SubscriberExt;
use tracing_subscriber::registry::Registry;
use tracing_subscriber::{Layer, fmt};

const FILE_PREFIX: &str = "endcap";
const FILE_SUFFIX: &str = "log";
/// A new file is begun each day, and this many are kept.
const KEPT_FILES: usize = 7;

/// Logs to a file in `folder`. This is the window's log.
pub fn to_file(folder: &Path) -> io::Result<()> {
    install(subscriber(fmt::layer().with_writer(rolling_file(folder)?), levels(LevelFilter::INFO)));
    Ok(())
}

/// Logs to standard error, and only if `RUST_LOG` asks, since scripts read that stream. This is the command line's log.
pub fn to_standard_error() {
    install(subscriber(fmt::layer().with_writer(io::stderr), levels(LevelFilter::OFF)));
}

/// Logs one JSON object a line to standard error. This is the gateway's log.
pub fn to_json_lines() {
    let lines = fmt::layer().json().flatten_event(true).with_writer(io::stderr);
    install(subscriber(lines, levels(LevelFilter::INFO)));
}

/// The file that [`to_file`] wrote last.
pub fn newest_file(folder: &Path) -> Option<PathBuf> {
    let paths = std::fs::read_dir(folder).ok()?.flatten().map(|entry| entry.path());
    // The names hold the date, so the last in order is the newest.
    paths.filter(|path| path.extension().is_some_and(|extension| extension == FILE_SUFFIX)).max()
}

fn rolling_file(folder: &Path) -> io::Result<RollingFileAppender> {
    std::fs::create_dir_all(folder)?;
    RollingFileAppender::builder()
        .rotation(Rotation::DAILY)
        .filename_prefix(FILE_PREFIX)
        .filename_suffix(FILE_SUFFIX)
        .max_log_files(KEPT_FILES)
        .build(folder)
        .map_err(io::Error::other)
}

fn levels(default: LevelFilter) -> Targets {
    let asked = std::env::var("RUST_LOG").ok().filter(|text| !text.trim().is_empty());
    asked.and_then(|text| text.parse().ok()).unwrap_or_else(|| Targets::new().with_default(default))
}

fn subscriber(output: impl Layer<Registry> + Send + Sync, levels: Targets) -> impl Subscriber + Send + Sync {
    let is_endcaps = filter_fn(|event| event.target().starts_with("endcap"));
    Registry::default().with(output).with(is_endcaps).with(levels)
}

fn install(subscriber: impl Subscriber + Send + Sync) {
    // A program that embeds Endcap may have a log of its own already, which then stays.
    if tracing::subscriber::set_global_default(subscriber).is_ok() {
        log_panics();
    }
}

fn log_panics() {
    let usual_hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        tracing::error!("{panic}");
        usual_hook(panic);
    }));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_file_gets_endcaps_events_and_panics_but_no_librarys() {
        let folder = tempfile::tempdir().unwrap();
        let output = fmt::layer().with_writer(rolling_file(folder.path()).unwrap());
        install(subscriber(output, "trace".parse().unwrap()));
        tracing::debug!(target: "endcap_console", "the shop is open");
        tracing::error!(target: "hyper", "authorization: Bearer secret");
        assert!(std::panic::catch_unwind(|| panic!("out of luck")).is_err());

        let text = std::fs::read_to_string(newest_file(folder.path()).unwrap()).unwrap();
        assert!(text.contains("the shop is open") && text.contains("out of luck"), "{text}");
        assert!(!text.contains("secret"), "{text}");
    }
}
