//! The list of file formats.

use std::path::Path;

/// What libnfc's tools call raw memory.
const OTHER_RAW_ENDING: &str = "mfd";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Dump,
    Design,
    Flipper,
    ProxmarkJson,
    ProxmarkEml,
    Mct,
    Raw,
    ProxmarkBin,
    Listing,
    Message,
    Pasted,
    Chameleon,
    TagInfo,
    Contact,
    Capture,
}

impl Format {
    /// Each format that can be written, with its name for `--to` and its ending. The first with an ending gets it.
    pub const WRITABLE: [(Self, &str, &str); 10] = [
        (Self::Dump, "dump", "ron"),
        (Self::Design, "design", "ron"),
        (Self::Flipper, "flipper", "nfc"),
        (Self::ProxmarkJson, "proxmark-json", "json"),
        (Self::ProxmarkEml, "proxmark-eml", "eml"),
        (Self::Mct, "mct", "mct"),
        (Self::Raw, "raw", "bin"),
        (Self::ProxmarkBin, "proxmark-bin", "bin"),
        (Self::Listing, "hex", "hex"),
        (Self::Message, "ndef", "ndef"),
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Dump => "Tagscope dump",
            Self::Design => "Tagscope design",
            Self::Flipper => "Flipper Zero",
            Self::ProxmarkJson => "Proxmark3 JSON",
            Self::ProxmarkEml => "Proxmark3 EML",
            Self::Mct => "MIFARE Classic Tool",
            Self::Raw => "Raw memory",
            Self::ProxmarkBin => "Proxmark3 binary",
            Self::Listing => "Hex listing",
            Self::Message => "Bare NDEF message",
            Self::Pasted => "Pasted hex",
            Self::Chameleon => "Chameleon Ultra JSON",
            Self::TagInfo => "NXP TagInfo report",
            Self::Contact => "Contact",
            Self::Capture => "Tagscope capture",
        }
    }

    /// `None` for a format that is only read.
    pub fn ending(self) -> Option<&'static str> {
        let (_, _, ending) = Self::WRITABLE.into_iter().find(|(format, ..)| *format == self)?;
        Some(ending)
    }

    /// By its name for `--to`, or by its ending.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.trim_start_matches('.').to_ascii_lowercase();
        if name == OTHER_RAW_ENDING {
            return Some(Self::Raw);
        }
        let (format, ..) = Self::WRITABLE.into_iter().find(|(_, key, ending)| *key == name || *ending == name)?;
        Some(format)
    }

    /// The format that a file name asks for. Where two share an ending, the one that was opened wins.
    pub fn for_path(path: &Path, opened: Option<Self>) -> Option<Self> {
        let ending = path.extension()?.to_str()?.to_ascii_lowercase();
        if ending == OTHER_RAW_ENDING {
            return Some(Self::Raw);
        }
        let (by_ending, ..) = Self::WRITABLE.into_iter().find(|(.., known)| *known == ending)?;
        match opened {
            Some(Self::Message) if by_ending == Self::Dump => Some(Self::Design),
            Some(opened) if opened.ending() == Some(&ending) => Some(opened),
            _ => Some(by_ending),
        }
    }
}
