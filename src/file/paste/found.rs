//! The bytes of a paste, before it is known what they are.

use crate::file::FileError;
use crate::tag::{Image, Layout, Memory};

pub(super) struct Found {
    /// Its layout is `Unknown` unless the paste itself shows it.
    pub image: Image,
    /// The bytes in a row, where there were rows.
    pub width: Option<usize>,
    /// Whether the paste says where on the tag its bytes lie.
    pub has_addresses: bool,
    /// The lines that the bytes came from.
    pub lines: Vec<usize>,
    pub assumptions: Vec<String>,
}

impl Found {
    pub fn of(layout: Layout, memory: impl Into<Memory>) -> Self {
        let image = Image::new(layout, memory);
        Self { image, width: None, has_addresses: false, lines: Vec::new(), assumptions: Vec::new() }
    }

    pub fn stream(memory: impl Into<Memory>, lines: Vec<usize>) -> Self {
        Self { lines, ..Self::of(Layout::Unknown, memory) }
    }

    /// To be filled with [`Self::put`].
    pub fn addressed(width: usize) -> Self {
        Self { width: Some(width), has_addresses: true, ..Self::of(Layout::Unknown, Vec::new()) }
    }

    pub fn grow(&mut self, len: usize) {
        if len > self.image.memory.len() {
            self.image.memory.resize(len);
        }
    }

    /// Rows may overlap as long as they agree.
    pub fn put(&mut self, line: usize, start: usize, cells: &[Option<u8>]) -> Result<(), FileError> {
        self.grow(start + cells.len());
        for (offset, cell) in (start..).zip(cells) {
            match (self.image.memory.byte(offset), cell) {
                (Some(earlier), Some(byte)) if earlier != *byte => {
                    let cause = "an earlier row gave other bytes for this address; paste one listing at a time";
                    return Err(FileError::line(line, cause));
                }
                (None, Some(_)) => self.image.memory.set(offset, *cell),
                _ => {}
            }
        }
        self.lines.push(line);
        Ok(())
    }
}
