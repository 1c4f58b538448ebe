//! Flipper lists an NTAG I2C's registers straight after its lock page, where the chip has a gap.

use std::ops::Range;

use crate::tag::Chip;
use crate::tag::family::type2::{Config, PAGE};

/// The configuration registers. The session registers follow them in the file, and are in no image of ours.
const REGISTER_PAGES: usize = 2;

/// The chip's pages that do not exist, and that Flipper's numbering leaves out. Empty for any other chip.
pub(super) struct Gap {
    pub pages: Range<usize>,
}

impl Gap {
    pub fn of(chip: Option<&Chip>) -> Self {
        if let Some(chip) = chip
            && let Some(spec) = chip.type2()
            && spec.config == Config::I2c
            && !spec.is_i2c_plus()
        {
            let registers = chip.size / PAGE - REGISTER_PAGES;
            return Self { pages: spec.user_end + 1..registers };
        }
        Self { pages: 0..0 }
    }

    /// The chip's number for a page of the file. `None` for a session register.
    pub fn on_chip(&self, page: usize) -> Option<usize> {
        if self.pages.is_empty() || page < self.pages.start {
            Some(page)
        } else if page < self.pages.start + REGISTER_PAGES {
            Some(page + self.pages.len())
        } else {
            None
        }
    }

    /// The pages in Flipper's file of the chip.
    pub fn pages_in_file(&self) -> usize {
        self.pages.start + 2 * REGISTER_PAGES
    }
}
