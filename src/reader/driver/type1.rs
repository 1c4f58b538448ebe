//! Topaz. Real readers each address it differently and reach only part of it, so only the demo reader's is read.

use std::ops::Range;

use super::{Driver, NOTHING};
use crate::reader::link::Link;
use crate::reader::{Failure, Scope, storage};
use crate::tag::plan::{Plan, Step};
use crate::tag::{Image, recognise};

pub(super) struct Type1;

impl Driver for Type1 {
    fn identify(&mut self, link: &mut Link<'_>, image: &mut Image, _: Scope) -> Result<(), Failure> {
        link.set_witness(storage::read("block", 0, image.unit));
        image.memory.resize(2 * image.unit);
        self.fetch(link, image, image.unit_range(1))?;
        recognise::identify(image);
        if let Some(chip) = image.chip {
            image.memory.resize(chip.size);
        }
        Ok(())
    }

    fn fetch(&mut self, link: &mut Link<'_>, image: &mut Image, wanted: Range<usize>) -> Result<Range<usize>, Failure> {
        let block = wanted.start / image.unit;
        let Some(data) = link.ask(&storage::read("block", block, image.unit))?.answer() else { return Ok(wanted) };
        image.memory.write(block * image.unit, &data);
        Ok(NOTHING)
    }

    fn write(&mut self, _: &mut Link<'_>, _: &Image, _: &Plan, _: &Step) -> Result<bool, Failure> {
        Ok(false)
    }
}
