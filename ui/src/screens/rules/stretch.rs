//! The part of a long list that is in the page. Rows differ in height, so each batch is measured when it is shown.

use std::ops::Range;

use web_sys::HtmlOListElement;

/// A longer list scrolls by itself.
pub(super) const BATCH: usize = 25;

#[derive(Clone, PartialEq)]
pub(super) struct Stretch {
    batches: Range<usize>,
    /// Of each batch that has been shown, in pixels.
    heights: Vec<f64>,
}

impl Stretch {
    pub const START: Self = Self { batches: 0..1, heights: Vec::new() };

    /// For a list that may have become shorter.
    pub fn within(mut self, rows: usize) -> Self {
        self.heights.truncate(rows.div_ceil(BATCH));
        if self.rows().start < rows { self } else { Self::START }
    }

    pub fn rows(&self) -> Range<usize> {
        self.batches.start * BATCH..self.batches.end * BATCH
    }

    /// The room that stands for the rows before it, as a CSS length.
    pub fn above(&self) -> String {
        pixels(self.heights.iter().take(self.batches.start))
    }

    pub fn below(&self) -> String {
        pixels(self.heights.iter().skip(self.batches.end))
    }

    /// Moves to what `list` has scrolled to, and a screenful on either side.
    pub fn follow(mut self, list: &HtmlOListElement) -> Self {
        let rows = list.children();
        let edges = |n: usize| Some(rows.item(n as u32)?.get_bounding_client_rect());
        let count = rows.length() as usize;
        for (batch, first) in self.batches.clone().zip((0..count).step_by(BATCH)) {
            if let Some((first, last)) = edges(first).zip(edges(count.min(first + BATCH) - 1)) {
                self.heights.resize(self.heights.len().max(batch + 1), 0.0);
                self.heights[batch] = last.bottom() - first.top();
            }
        }
        let ending_before = |y: i32| {
            let ends = self.heights.iter().scan(0.0, |end, height| {
                *end += height;
                Some(*end)
            });
            ends.take_while(|end| *end < f64::from(y)).count()
        };
        let (top, screenful) = (list.scroll_top(), list.client_height());
        self.batches = ending_before(top - screenful)..ending_before(top + 2 * screenful) + 1;
        self
    }
}

fn pixels<'a>(heights: impl Iterator<Item = &'a f64>) -> String {
    format!("{}px", heights.sum::<f64>())
}
