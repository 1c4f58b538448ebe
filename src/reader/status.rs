//! Status words in plain words: ISO 7816-4's, PC/SC part 3's, and a DESFire's.

use std::borrow::Cow;

pub(super) const SUCCESS: &str = "OK";
pub(super) const NONE: &str = "no status word";

pub(super) fn words(reply: &[u8]) -> Cow<'static, str> {
    let Some(&status) = reply.last_chunk::<2>() else { return NONE.into() };
    match status {
        [0x61, count] => format!("{count} more bytes are waiting").into(),
        [0x6c, count] => format!("wrong length: ask for {count} bytes").into(),
        [0x91, code] => desfire(code).into(),
        status => iso(status).into(),
    }
}

fn iso(status: [u8; 2]) -> &'static str {
    match status {
        [0x90, 0x00] => SUCCESS,
        [0x62, 0x81] => "the data may be damaged",
        [0x62, 0x82] => "the end came before all was read",
        [0x63, 0x00] => "failed: the tag refused or did not answer",
        [0x64, 0x00 | 0x01] => "the tag did not answer",
        [0x65, 0x81] => "the memory failed",
        [0x67, 0x00] => "wrong length",
        [0x68, _] => "this class of command is not supported",
        [0x69, 0x81] => "the command does not suit this file or tag",
        [0x69, 0x82] => "a key or a password is needed",
        [0x69, 0x83] => "authentication is blocked",
        [0x69, 0x85] => "not allowed now",
        [0x69, 0x86] => "not allowed: no file is selected, or no such key type",
        [0x69, _] => "not allowed",
        [0x6a, 0x80] => "wrong data",
        [0x6a, 0x81] => "the function is not supported",
        [0x6a, 0x82] => "no such file, application or block",
        [0x6a, 0x84] => "not enough memory",
        [0x6a, 0x86] | [0x6b, 0x00] => "wrong parameters, or past the end",
        [0x6d, 0x00] => "the instruction is not known",
        [0x6e, 0x00] => "the class is not known",
        [0x6f, _] => "failed, with no reason given",
        [0x62..=0x6e, _] => "an error that Tagscope has no words for",
        _ => NONE,
    }
}

fn desfire(code: u8) -> &'static str {
    match code {
        0x00 => SUCCESS,
        0x0c => "nothing changed",
        0x0e => "not enough memory",
        0x1c => "the command is not known",
        0x1e => "the checksum or MAC is wrong",
        0x40 => "no such key",
        0x7e => "wrong length",
        0x9d => "not permitted",
        0x9e => "wrong parameter",
        0xa0 => "no such application",
        0xad => "too many wrong tries: wait",
        0xae => "authentication failed, or is needed",
        0xaf => "more follows",
        0xbe => "past the end of the file",
        0xca => "the command before was not finished",
        0xde => "it exists already",
        0xf0 => "no such file",
        _ => "an error that Tagscope has no words for",
    }
}
