//! PC/SC's storage commands, which every reader translates for the tag.

use super::link::{Command, Envelope};

/// Asks for `length` bytes from a page or block. Some readers give fewer, so the caller goes by what came.
pub(super) fn read(noun: &str, unit: usize, length: usize) -> Command {
    let [high, low] = (unit as u16).to_be_bytes();
    let apdu = vec![0xff, 0xb0, high, low, length as u8];
    Command::new(Envelope::Storage, format!("Read {noun} {unit}"), apdu).with_length(|length| length > 0)
}

pub(super) fn write(noun: &str, unit: usize, data: &[u8]) -> Command {
    let [high, low] = (unit as u16).to_be_bytes();
    let apdu = [&[0xff, 0xd6, high, low, data.len() as u8], data].concat();
    Command::new(Envelope::Storage, format!("Write {noun} {unit}"), apdu)
}
