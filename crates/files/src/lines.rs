//! Which line a table's row begins on. The csv crate's count lags after CRLF and after blank lines.

use std::collections::VecDeque;
use std::io::{self, Read};

/// Stops a row without an end from filling the memory.
const LONGEST_ROW: usize = 1 << 20;

pub(crate) struct Lines<R> {
    inner: R,
    offset: u64,
    line: u64,
    last_byte: u8,
    /// The offset and the number of each line that has text, from the row being read on.
    starts: VecDeque<(u64, u64)>,
    since_last_row: usize,
}

impl<R> Lines<R> {
    pub fn new(inner: R) -> Self {
        Self { inner, offset: 0, line: 1, last_byte: b'\n', starts: VecDeque::new(), since_last_row: 0 }
    }

    pub fn is_row_too_long(&self) -> bool {
        self.since_last_row > LONGEST_ROW
    }

    /// The line of the row just read, given the offset at which the one before it ended.
    pub fn take_row(&mut self, after: u64) -> u64 {
        self.since_last_row = 0;
        while self.starts.pop_front_if(|(offset, _)| *offset < after).is_some() {}
        self.starts.front().map_or(self.line, |(_, line)| *line)
    }
}

impl<R: Read> Read for Lines<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let size = self.inner.read(buffer)?;
        for (byte, offset) in buffer[..size].iter().copied().zip(self.offset..) {
            match (std::mem::replace(&mut self.last_byte, byte), byte) {
                (b'\r', b'\n') => {}
                (_, b'\r' | b'\n') => self.line += 1,
                (b'\r' | b'\n', _) => self.starts.push_back((offset, self.line)),
                _ => {}
            }
        }
        self.offset += size as u64;
        self.since_last_row += size;
        if self.is_row_too_long() { Err(io::ErrorKind::InvalidData.into()) } else { Ok(size) }
    }
}
