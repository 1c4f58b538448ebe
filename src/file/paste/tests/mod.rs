mod cuts;
mod evidence;
mod exchanges;
mod listings;
mod records;
mod styles;

use crate::file::{FileError, Loaded, load};
use crate::tag::{Analysis, Image};

fn read(text: &str) -> Result<Image, FileError> {
    load(text.into(), None).map(|loaded| loaded.image)
}

fn loaded(text: &str) -> Loaded {
    load(text.into(), None).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn message_in(text: &str) -> Option<Vec<u8>> {
    Analysis::of(&loaded(text).image).message
}
