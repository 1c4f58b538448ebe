//! An APDU that a person has typed, and whether it is known to change nothing.

use super::trace::Secret;
use crate::field::text;

/// Class, instruction and two parameters.
const HEADER: usize = 4;
/// The header, a length, 255 bytes and the length that is expected back.
const LONGEST: usize = 261;

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct OwnApdu(Vec<u8>);

impl OwnApdu {
    /// Several may be given, with semicolons between them.
    pub fn parse_all(typed: &str) -> Result<Vec<Self>, String> {
        let mut apdus = Vec::new();
        for part in typed.split([';', '\n']).filter(|part| !part.trim().is_empty()) {
            let digits = part.replace("0x", " ").replace(',', " ");
            let bytes = text::parse_hex(&digits).map_err(|cause| format!("{}.", text::capitalised(&cause)))?;
            if !(HEADER..=LONGEST).contains(&bytes.len()) {
                return Err(format!("An APDU has {HEADER} to {LONGEST} bytes, such as FF CA 00 00 00."));
            }
            apdus.push(Self(bytes));
        }
        Ok(apdus)
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.0
    }

    /// The list is short on purpose: what is not on it needs consent.
    pub fn is_known_read(&self) -> bool {
        match self.0[..] {
            // GET DATA and READ BINARY, for the reader or for the card, and the ACR122U's firmware version.
            [0x00 | 0xff, 0xb0 | 0xca, _, _] | [0x00 | 0xff, 0xb0 | 0xca, _, _, _] | [0xff, 0x00, 0x48, 0, 0] => true,
            [0x00, 0xa4, 0x00 | 0x02 | 0x04, ..] => true,
            // A DESFire's version and its further frames, its applications, its files, and a file's settings.
            [0x90, 0x60 | 0xaf | 0x6a | 0x6f, 0, 0, 0] | [0x90, 0xf5, 0, 0, 1, _, 0] => true,
            [0xff, 0x00, 0, 0, length, 0xd4, 0x42, ref frame @ ..] => {
                usize::from(length) == frame.len() + 2 && is_read_frame(frame)
            }
            _ => false,
        }
    }

    /// Anything but a read may carry a key, and the log holds none.
    pub(super) fn secret(&self) -> Secret {
        if self.is_known_read() { Secret::None } else { Secret::Sent(self.0.len().saturating_sub(HEADER + 1)) }
    }
}

/// READ, FAST_READ, GET_VERSION, READ_SIG and READ_CNT.
fn is_read_frame(frame: &[u8]) -> bool {
    matches!(frame, [0x30 | 0x39, _] | [0x3a, _, _] | [0x60] | [0x3c, 0])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_listed_reads_pass_for_reads() {
        let is_read = |typed| OwnApdu::parse_all(typed).unwrap().iter().all(OwnApdu::is_known_read);
        for read in ["ff b0 00 04 10", "0x00,0xA4,0x00,0x0C,0x02,0xE1,0x03; 00B000000F", "FF00000004D4423004"] {
            assert!(is_read(read), "{read}");
        }
        // A write, a read and then a write, an authentication that begins as GET_VERSION does, and a chained write.
        for other in ["FF D6 00 04 04 01 02 03 04", "FFB0000410; 00D600000100", "FF00000004D4426004", "90AF000001AA00"]
        {
            assert!(!is_read(other), "{other}");
        }
        assert!(OwnApdu::parse_all("30 04").is_err());
    }
}
