//! The three shapes in which Meilisearch has written a rule.

mod read;
mod write;

pub use read::read_rule;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// 1.41 to 1.49: `priority`, and a list of conditions that each name their `scope`.
    Scoped,
    /// 1.50 to 1.53: `precedence`, and conditions under the keys `query`, `time` and `filter`.
    Keyed,
    /// From 1.54: as `Keyed`, with the actions grouped under `pin` and `scale`.
    Grouped,
}
