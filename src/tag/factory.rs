//! Chips as they leave the factory, and what formatting makes of a blank one.

use std::sync::LazyLock;

use super::chip::CHIPS;
use super::{Analysis, Chip, Fact, Image};

pub(super) const UNKNOWN_FORMAT: &str = "it is not a chip whose format Tagscope knows";

/// The part of a made-up UID that tells one tag from the next.
pub(crate) type Serial = [u8; 4];

/// What an ISO 14443 A tag answers when it is selected.
pub(crate) struct TypeA {
    pub sak: u8,
    /// High byte first.
    pub atqa: [u8; 2],
}

impl TypeA {
    /// In the ATQA's low byte, it announces a UID of seven bytes.
    pub const LONG_UID: u8 = 0x40;
}

/// A chip with nothing written to it. `serial` makes up the end of its UID.
pub(crate) fn blank(chip: &'static Chip, serial: u32) -> Image {
    let mut image = Image::new(chip.layout(), vec![0; chip.size]);
    image.chip = Some(chip);
    chip.layout().family().manufacture(&mut image, chip, serial.to_be_bytes());
    image
}

/// The SAK and the ATQA, high byte first: as read, or else as the chip's kind implies.
pub(crate) fn type_a_answer(image: &Image) -> (u8, [u8; 2]) {
    let TypeA { mut sak, mut atqa } = image.layout.family().implied_type_a(image);
    if image.uid().is_some_and(|uid| uid.len() == 7) {
        atqa[1] |= TypeA::LONG_UID;
    }
    if let Some(&[read, ..]) = image.fact(Fact::Sak) {
        sak = read;
    }
    if let Some(&[high, low]) = image.fact(Fact::Atqa) {
        atqa = [high, low];
    }
    (sak, atqa)
}

/// The GET_VERSION answer: as read, or else as the chip implies, or zeros.
pub(crate) fn version_answer(image: &Image) -> Vec<u8> {
    const LENGTH: usize = 8;
    if image.fact(Fact::Version).is_none()
        && let Some(chip) = image.chip
        && let Some(implied) = chip.layout().family().implied_version(chip)
    {
        return implied;
    }
    image.stated_fact(Fact::Version, LENGTH)
}

/// The tag once it is formatted and empty, or why that cannot be done.
pub(crate) fn formatted(image: &Image) -> Result<Image, &'static str> {
    let mut formatted = image.clone();
    image.layout.family().format(&mut formatted)?;
    Ok(formatted)
}

/// A formatted, empty chip.
pub(crate) fn empty(chip: &'static Chip, serial: u32) -> Image {
    let blank = blank(chip, serial);
    formatted(&blank).unwrap_or(blank)
}

/// The largest message that a chip holds as it is usually formatted.
pub(crate) fn capacity(chip: &Chip) -> usize {
    static CAPACITIES: LazyLock<Vec<usize>> = LazyLock::new(|| CHIPS.iter().map(measure_capacity).collect());
    let row = CHIPS.iter().position(|known| known == chip);
    row.map_or(0, |row| CAPACITIES[row])
}

fn measure_capacity(chip: &'static Chip) -> usize {
    let slot = Analysis::of(&empty(chip, 0)).slot;
    slot.and_then(|slot| slot.capacity()).unwrap_or(0)
}

/// Says which of the chips that every phone reads, and that are easy to buy, hold a message.
pub(crate) fn chips_that_fit(length: usize) -> String {
    const MOST_NAMED: usize = 3;
    const COMMON: [&str; 7] = ["NTAG213", "NTAG215", "NTAG216", "DESFire 2K", "DESFire 4K", "DESFire 8K", "ST25DV64K"];
    let fitting = COMMON.into_iter().filter_map(Chip::named).filter(|chip| capacity(chip) >= length);
    let names: Vec<_> = fitting.take(MOST_NAMED).map(|chip| chip.name).collect();
    if names.is_empty() {
        return "No common chip is large enough; put a link on the tag instead.".into();
    }
    format!("It fits on {}.", names.join(", "))
}

/// The same for a link that the chip signs, which only one can. `Err` where it does not fit that.
pub(crate) fn chip_that_signs(length: usize) -> Result<String, String> {
    const SIGNER: &str = "NTAG 424 DNA";
    match Chip::named(SIGNER).map_or(0, capacity) {
        most if length > most => {
            Err(format!("With what the chip fills in, it has {length} bytes, and an {SIGNER} holds {most}."))
        }
        _ => Ok(format!("A signed link needs an {SIGNER}.")),
    }
}
