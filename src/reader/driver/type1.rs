//! Topaz. Real readers each address it differently and reach only part of it, so only the demo reader's is read.

use std::ops::Range;

use super::{Driver, NOTHING};
use crate::reader::link::Link;
use crate::reader::trace::Secret;
use crate::reader::{Failure, Scope};
use crate::tag::plan::Step;
use crate::tag::{Image, Layout, recognise};

pub(super) struct Type1;

impl Driver for Type1 {
    fn identify(&mut self, link: &mut Link<'_>, image: &mut Image, _: Scope) -> Result<(), Failure> {
        if !link.is_demo {
            (image.layout, image.description) =
                (Layout::Unknown, Some("Topaz tag, which Tagscope reads from dumps only".into()));
            return Ok(());
        }
        image.memory.resize(2 * image.unit);
        self.fetch(link, image, image.unit_range(1))?;
        recognise::identify(image);
        image.memory.resize(image.chip.map_or(image.memory.len(), |chip| chip.size));
        Ok(())
    }

    fn fetch(&mut self, link: &mut Link<'_>, image: &mut Image, wanted: Range<usize>) -> Result<Range<usize>, Failure> {
        let block = wanted.start / image.unit;
        let Some(data) = link.read_binary("block", block, image.unit as u8, Secret::None)? else { return Ok(wanted) };
        image.memory.write(block * image.unit, &data);
        Ok(NOTHING)
    }

    fn write(&mut self, _: &mut Link<'_>, _: &Image, _: &Step) -> Result<bool, Failure> {
        Ok(false)
    }
}
