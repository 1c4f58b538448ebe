//! A driver for each tag family. It moves bytes; what they mean is the `tag` layer's business, and getting a command
//! through is the link's.

mod classic;
mod classic_keys;
mod desfire;
mod dna;
mod type1;
mod type2;
mod type2_size;
mod type3;
mod type4;
mod type5;

use std::ops::Range;

use super::atr::Card;
use super::link::{Command, Link};
use super::{Failure, OwnCommands, Scope};
use crate::tag::plan::{Plan, Setting, Step};
use crate::tag::{Image, Layout};

pub(super) trait Driver {
    /// Finds the chip and its size, and gives `image` a memory of that size.
    fn identify(&mut self, link: &mut Link<'_>, image: &mut Image, scope: Scope) -> Result<(), Failure>;

    /// Reads from the start of `wanted`, as much of it as suits one exchange. Gives the bytes that cannot be read.
    fn fetch(&mut self, link: &mut Link<'_>, image: &mut Image, wanted: Range<usize>) -> Result<Range<usize>, Failure>;

    /// Reads what is not memory: signatures, counters and lock states.
    fn details(&mut self, _link: &mut Link<'_>, _image: &mut Image, _scope: Scope) -> Result<(), Failure> {
        Ok(())
    }

    /// Makes sure, without writing, that every step will be let through.
    fn prepare(&mut self, _link: &mut Link<'_>, _image: &Image, _plan: &Plan) -> Result<(), Failure> {
        Ok(())
    }

    /// Runs just before a plan's first step.
    fn begin(&mut self, _link: &mut Link<'_>, _plan: &Plan) -> Result<(), Failure> {
        Ok(())
    }

    /// Carries out one of `plan`'s steps on a tag that holds `image`. False if the tag refuses.
    fn write(&mut self, link: &mut Link<'_>, image: &Image, plan: &Plan, step: &Step) -> Result<bool, Failure>;

    /// Changes what is not memory, on the tag and in `image`.
    fn apply(&mut self, _link: &mut Link<'_>, image: &mut Image, _setting: &Setting) -> Result<(), Failure> {
        Err(Failure::Rejected(format!("the settings of this {}", image.chip_name())))
    }

    /// Runs last, to prove what reading the steps back cannot.
    fn confirm(&mut self, _link: &mut Link<'_>, _image: &mut Image, _plan: &Plan) -> Result<(), Failure> {
        Ok(())
    }

    /// What identifying the tag has shown.
    fn own_commands(&self) -> OwnCommands {
        OwnCommands::NotNeeded
    }

    /// A read that a freshly selected tag turns down, and that costs it no try at a key.
    fn sure_refusal(&self, _image: &Image) -> Option<Command> {
        None
    }
}

pub(super) fn for_card(card: Card, is_demo: bool) -> (Layout, Box<dyn Driver>) {
    match card {
        Card::Type1 if is_demo => (Layout::Type1, Box::new(type1::Type1)),
        Card::Type1 => (Layout::Unknown, Box::new(Foreign("Topaz tag, which Tagscope reads from dumps only"))),
        Card::Type2 => (Layout::Type2, Box::<type2::Type2>::default()),
        Card::Classic(size) => (Layout::Classic, Box::new(classic::Classic::new(size))),
        Card::Type3 => (Layout::Type3, Box::<type3::Type3>::default()),
        Card::Type4 { may_be_desfire } => (Layout::Type4, Box::new(type4::Type4::new(may_be_desfire))),
        Card::Type5 => (Layout::Type5, Box::<type5::Type5>::default()),
        Card::Other(name) => (Layout::Unknown, Box::new(Foreign(name))),
    }
}

/// A card that is named and left alone.
struct Foreign(&'static str);

impl Driver for Foreign {
    fn identify(&mut self, _: &mut Link<'_>, image: &mut Image, _: Scope) -> Result<(), Failure> {
        image.description = Some(self.0.into());
        Ok(())
    }

    fn fetch(&mut self, _: &mut Link<'_>, _: &mut Image, wanted: Range<usize>) -> Result<Range<usize>, Failure> {
        Ok(wanted)
    }

    fn write(&mut self, _: &mut Link<'_>, _: &Image, _: &Plan, _: &Step) -> Result<bool, Failure> {
        Ok(false)
    }
}

/// What [`Driver::fetch`] gives when all went well.
const NOTHING: Range<usize> = 0..0;
