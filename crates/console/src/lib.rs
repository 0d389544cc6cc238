//! What a merchandiser does: connect, draft, preview, publish, import.
//!
//! The window calls [`Console::serve`]. The command line, which has no draft, uses [`headless`].

mod cards;
mod connect;
mod desktop;
mod draft;
pub mod headless;
mod impact;
mod preview;
mod publish;
mod record;
mod review;
mod searches;
mod serve;
mod session;
mod shop;
mod snapshot;
mod stage;
mod store;
mod storefront;
mod transfer;

pub use desktop::{Dialogs, FileKind, Keychain};
pub use endcap_meili::ApiKey;
pub use publish::login_name;
pub use serve::Console;
pub use store::home_folder;

/// A panic elsewhere leaves these values whole, since each is replaced in one assignment.
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

fn new_id() -> String {
    format!("{:032x}", fastrand::u128(..))
}
