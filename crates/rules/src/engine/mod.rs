//! What Meilisearch does with the rules it holds, version by version. The gateway matches with the same code.

mod abilities;
pub mod filter;
mod matcher;
mod native;
mod placement;
mod substrings;
mod text;

pub use abilities::{Abilities, Clock, PinOrder, limits};
pub use matcher::{Firing, Matcher, Search};
pub use native::{Condition, NativePin, NativeRule, Scale, Uid};
pub use placement::{Paging, Queue, QueuedPin, Slot, rescale};
pub use text::{Language, Query, fold, needs_dictionary, phrase_words, plain_form, submitted_form};
pub(crate) use text::{exact_word_form, pattern, stop_word_form};
