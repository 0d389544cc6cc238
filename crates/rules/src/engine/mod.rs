//! What Meilisearch does with the rules it holds, version by version.

mod abilities;
pub mod filter;
mod matcher;
mod native;
mod placement;
mod text;

pub use abilities::{Abilities, Clock, PinOrder, limits};
pub use matcher::{Firing, Matcher, Search};
pub use native::{Condition, NativePin, NativeRule, Scale, Uid};
pub use placement::{Paging, Queue, QueuedPin, Slot, rescale};
pub use text::{Language, Query, fold, needs_dictionary, phrase_words, submitted_form};
