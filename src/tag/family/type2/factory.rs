//! A Type 2 chip as it leaves the factory, and once it is formatted.

use super::config::{AUTH0, CARD_TYPE, EV1_CARD_TYPE, FACTORY_PASSWORD, MIRROR, NO_PAGE, PWD, STRONG_MODULATION};
use super::header::{self, I2C_INTERNAL, INTERNAL};
use super::{CC, Clue, Config, Mirroring, PAGE, Spec, spec};
use crate::tag::chip::NXP;
use crate::tag::factory::Serial;
use crate::tag::family::capabilities::{MAGIC, OPEN, VERSION_1_0};
use crate::tag::tlv::EMPTY_MESSAGE;
use crate::tag::{Fact, Image, Memory};

const USUAL_INTERNAL: u8 = 0x48;
// The first page past each chip's end, which as AUTH0 protects nothing.
const AES_END: u8 = 0x3c;
const TRIPLE_DES_END: u8 = 0x30;

const SIZE_NOT_KNOWN: &str =
    "the size of its user memory is not known: its chip is in no table, or a password or the reader hides part of it";

pub(super) fn manufacture(image: &mut Image, spec: &Spec, serial: Serial) {
    let maker = match spec.clue {
        Clue::MakerAndCc(maker) => maker,
        Clue::Size | Clue::None => NXP,
    };
    let uid = [&[maker, 0], &serial[..], &[0x80]].concat();
    write_header(image, spec, &uid);
    write_config(&mut image.memory, spec);
    image.set_fact(Fact::Uid, &uid);
    if let Some(version) = spec.version_answer() {
        image.set_fact(Fact::Version, &version);
    }
}

fn write_header(image: &mut Image, spec: &Spec, uid: &[u8]) {
    image.memory.scatter(&header::uid_ranges(image), uid);
    if spec.config == Config::I2c {
        image.memory.write(uid.len(), &I2C_INTERNAL);
    } else if let Some(head) = image.memory.array(0) {
        for check in header::check_bytes(&head) {
            image.memory.write(check.offset, &[check.value]);
        }
        image.memory.write(INTERNAL, &[USUAL_INTERNAL]);
    }
}

fn write_config(memory: &mut Memory, spec: &Spec) {
    let at = spec.config_start();
    match spec.config {
        Config::Password(mirroring) => {
            if mirroring != Mirroring::Uid {
                memory.write(at + MIRROR, &[STRONG_MODULATION]);
            }
            if spec.is_ultralight_ev1() {
                memory.write(at + CARD_TYPE, &[EV1_CARD_TYPE]);
            }
            memory.write(at + AUTH0, &[NO_PAGE]);
            memory.write(at + PWD, &FACTORY_PASSWORD);
        }
        Config::I2c if spec.is_i2c_plus() => memory.write(at + AUTH0, &[NO_PAGE]),
        Config::Aes => memory.write(at + AUTH0, &[AES_END]),
        Config::TripleDes => memory.write(at + PAGE, &[TRIPLE_DES_END]),
        _ => {}
    }
}

pub(super) fn format(image: &mut Image) -> Result<(), &'static str> {
    // A wrong size in the CC could never be corrected.
    let spec = spec(image).ok_or(SIZE_NOT_KNOWN)?;
    let cc = [MAGIC, VERSION_1_0, spec.cc_size, OPEN];
    let old: [u8; PAGE] = image.memory.array(CC).ok_or("page 3 was not read")?;
    if old.iter().zip(cc).any(|(old, new)| old & !new != 0) {
        return Err("page 3 already has other bits set, and they can never be cleared");
    }
    image.memory.write(CC, &[&cc[..], spec.lead, &EMPTY_MESSAGE].concat());
    Ok(())
}
