//! The part of a long list that is in the page.
//!
//! Rows differ in height, so each batch of them is measured when it is shown, and estimated until then.

use std::collections::BTreeMap;
use std::ops::Range;

/// How many rows are added to the page, or taken from it, at a time.
pub const BATCH: usize = 25;
/// The height in pixels of a rule whose sentence fits on one line.
const USUAL_ROW: f64 = 66.0;

/// Which rows are in the page, and how much room stands for the others.
#[derive(Clone, Debug, PartialEq)]
pub struct ListWindow {
    rows: usize,
    batches: Range<usize>,
    /// The height in pixels of each batch that has been shown.
    heights: BTreeMap<usize, f64>,
}

impl ListWindow {
    /// The top of a list with this many rows.
    pub fn at_top(rows: usize) -> Self {
        Self { rows, batches: 0..1, heights: BTreeMap::new() }
    }

    /// The same place in a list whose length may have changed.
    pub fn with_rows(self, rows: usize) -> Self {
        if self.batches.start * BATCH < rows { Self { rows, ..self } } else { Self::at_top(rows) }
    }

    /// The rows to put in the page.
    pub fn shown(&self) -> Range<usize> {
        self.batches.start * BATCH..self.rows.min(self.batches.end * BATCH)
    }

    /// The pixels that stand for the rows before those.
    pub fn room_above(&self) -> f64 {
        (0..self.batches.start).map(|batch| self.height(batch)).sum()
    }

    /// The pixels that stand for the rows after those.
    pub fn room_below(&self) -> f64 {
        (self.batches.end..self.batch_count()).map(|batch| self.height(batch)).sum()
    }

    /// Moves to what is scrolled into sight, and a screenful on either side. `measured` has the shown batches' heights.
    pub fn follow(mut self, measured: impl IntoIterator<Item = f64>, top: f64, screenful: f64) -> Self {
        self.heights.extend(self.batches.clone().zip(measured));
        self.batches = self.batch_at(top - screenful)..self.batch_at(top + 2.0 * screenful) + 1;
        self
    }

    fn batch_count(&self) -> usize {
        self.rows.div_ceil(BATCH)
    }

    fn height(&self, batch: usize) -> f64 {
        let rows = BATCH.min(self.rows.saturating_sub(batch * BATCH));
        self.heights.get(&batch).copied().unwrap_or(rows as f64 * USUAL_ROW)
    }

    fn batch_at(&self, y: f64) -> usize {
        let mut end = 0.0;
        let reaches = |batch: &usize| {
            end += self.height(*batch);
            end >= y
        };
        (0..self.batch_count()).find(reaches).unwrap_or(self.batch_count().saturating_sub(1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_drag_of_the_scroll_bar_reaches_the_last_row() {
        let top = ListWindow::at_top(10_010);
        let whole_height = 2000.0 + top.room_below();
        let end = top.follow([2000.0], whole_height - 500.0, 500.0);
        assert_eq!((end.shown().end, end.room_below()), (10_010, 0.0));
        assert!(end.shown().len() <= 3 * BATCH && end.room_above() <= whole_height - 500.0);
    }

    #[test]
    fn a_list_that_shrinks_below_the_window_starts_from_its_top() {
        let scrolled = ListWindow::at_top(1000).follow([], 30_000.0, 500.0);
        assert_eq!(scrolled.clone().with_rows(999).shown(), scrolled.shown());
        assert_eq!(scrolled.with_rows(5).shown(), 0..5);
    }
}
