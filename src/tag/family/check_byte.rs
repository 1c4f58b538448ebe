//! The check bytes that follow the parts of a Type A UID.

use crate::field::{Code, Fix};
use crate::tag::survey::Survey;

pub(crate) fn xor(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, byte| sum ^ byte)
}

pub(super) fn wrong_check_byte(survey: &mut Survey<'_>, offset: usize, wanted: u8) {
    let text = format!("The UID's check byte should be {wanted:02X}: the dump was edited or misread.");
    survey.report(Code::UidCheckByte, offset, text).offer("Correct the check byte", Fix::Patch(vec![(offset, wanted)]));
}
