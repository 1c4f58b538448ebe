//! A one-line explanation for each field, by its label.

/// The first of the labels along a path, innermost first, that has an explanation. Parts that a payload names
/// itself, such as JSON keys, take their parent's.
pub(crate) fn explain<'a>(labels: impl IntoIterator<Item = &'a str>) -> Option<&'static str> {
    labels.into_iter().find_map(explain_label)
}

fn explain_label(label: &str) -> Option<&'static str> {
    // "Record 2" and "Sectors 1-3, 5" are listed without their numbers.
    let stem = label.trim_end_matches(|c: char| c.is_ascii_digit() || " -,".contains(c));
    for (labels, explanation) in ENTRIES {
        if labels.split('|').any(|known| known == stem) {
            return Some(explanation);
        }
    }
    None
}

#[rustfmt::skip]
const ENTRIES: &[(&str, &str)] = &[
    // Records
    ("Record", "One item of the message: a header that gives its type and length, then its payload."),
    ("Chunk", "A piece of a record that was split up; the pieces' payloads join into one."),
    ("Flags", "One byte that says where the record stands in the message and how its header is laid out."),
    ("Message begin", "MB: set on the first record of a message, and on no other."),
    ("Message end", "ME: set on the last record of a message, and on no other."),
    ("More chunks", "CF: the payload goes on in the next chunk."),
    ("Short record", "SR: the payload length takes one byte instead of four."),
    ("Has an ID", "IL: the header has an ID length."),
    ("Type name format", "TNF: how the type is to be read, as a well-known name, a media type, a URI or a company's own."),
    ("Type length|ID length", "How many bytes that name has."),
    ("Payload length", "How many bytes of payload follow the header."),
    ("Type", "Names the kind of payload, and so the app that gets it."),
    ("ID", "An optional name by which other records point at this one."),
    ("Payload|Data|Value", "The contents, whose meaning the type decides."),
    ("Bytes after the message", "Bytes that the length counts but that belong to no record."),
    ("Not decoded", "Left as bytes, because a limit on size or nesting was reached."),
    ("Other bytes|Other line", "A part of the payload that its type does not explain."),
    // Payloads
    ("Prefix", "One byte that stands for a common start of addresses, such as https://."),
    ("Address", "The rest of the address, in UTF-8."),
    ("Status", "Gives the text's encoding and the length of its language code."),
    ("Encoding", "Whether the text is UTF-8 or UTF-16."),
    ("Language|Language length", "The text's language, as a code such as en or pt-BR."),
    ("Text", "The text itself."),
    ("Action", "What the poster suggests doing with its URI. Phones ignore it."),
    ("Target size|Target type", "Describes what the URI points to, so that a reader can decide before fetching it."),
    ("Package", "The Android app that a tap opens, or whose store page opens."),
    ("Picture", "An image, such as a poster's icon."),
    ("Credential", "One Wi-Fi network: its name, security and key."),
    ("Network name", "The SSID of the Wi-Fi network."),
    ("Network key", "The Wi-Fi password. Anyone who taps the tag can read it."),
    ("Authentication|Encryption", "The kind of security that the Wi-Fi network uses."),
    ("Attribute type|Structure type|Item type", "A number that says what the value after it means."),
    ("Length", "How many bytes follow."),
    ("Device address", "The Bluetooth address, stored low byte first."),
    ("Keys and punctuation", "The JSON syntax between the values."),
    ("CBOR item|CBOR header|CBOR end", "CBOR, a compact binary relative of JSON."),
    // Data areas
    ("NDEF TLV", "The block that holds the message: type 03, a length, then the records."),
    ("Second NDEF TLV", "Another message, which phones do not read."),
    ("NULL TLV|Padding", "Zero bytes that fill space and mean nothing."),
    ("Lock Control TLV", "Tells a phone where the lock bits for the upper pages are."),
    ("Memory Control TLV", "Reserves bytes that the message must jump over."),
    ("Proprietary TLV|Reserved TLV", "Data of the issuer's own, before or after the message."),
    ("Terminator TLV", "FE marks the end of the data; what follows is ignored."),
    ("TLV type", "Says what kind of block this is."),
    ("TLV length", "The block's size: one byte up to 254, or FF and two bytes."),
    ("Reserved area", "Bytes that a control TLV keeps the message out of."),
    ("Records without a TLV", "Records that phones cannot find, because no NDEF TLV announces them."),
    ("NDEF message|Rest of the message", "The records that a phone reads."),
    ("Free", "Memory that holds nothing."),
    ("Leftover data", "Bytes after the message, from an older message or a vendor. Writing leaves them unless wiped."),
    ("Other data|Other file", "Data that is not NDEF."),
    ("Beyond the data area", "User memory past the size that the capability container declares."),
    ("Not read", "Bytes that were not read. They are unknown, not zero."),
    ("Reserved|Internal", "Kept by the chip's maker; it has no meaning to a reader."),
    // Tags
    ("Header|Manufacturer block|Manufacturer data", "Written at the factory; it identifies the chip."),
    ("UID", "The chip's serial number, set at the factory."),
    ("Check byte", "The XOR of UID bytes, which lets a reader notice a misread."),
    ("Lock byte|Dynamic lock bits|Dynamic lock bytes", "Each bit makes some pages read-only for good."),
    ("Capability container|CC file", "Tells a phone that the tag holds NDEF, how large it is and whether it may be written."),
    ("Magic number", "Marks the tag as formatted for NDEF."),
    ("Mapping version", "The version of the NFC Forum's rules that the tag follows."),
    ("Data area size|File size|Blocks for the message", "The room that phones may use."),
    ("Access|Reading|Writing|Version and access", "Whether phones may read and write. It is a request; lock bits enforce it."),
    ("Configuration", "Settings for the password, the mirror and the counter."),
    ("AUTH", "From which page on, and for what, the password or key is needed."),
    ("ACCESS", "Whether the password guards reads too, and how many wrong tries the chip allows."),
    ("Mirror|Mirror page", "The chip can overlay its UID or read counter on the message, starting here."),
    ("Password|Password acknowledge|3DES key|AES keys", "Can be written but never read back."),
    ("Key locks", "Once set, the keys can never be changed again."),
    ("System pages", "The chip's own settings, which Tagscope leaves alone."),
    ("Signature sectors", "Two sectors after the 1K in which a Classic EV1 keeps its maker's signature."),
    ("Registers", "Settings for the chip's wired side, which Tagscope leaves alone."),
    ("Counter", "A number that the chip only ever increases."),
    ("Reserved blocks|One-time bytes", "Blocks that the message jumps over."),
    ("MAD", "The directory that says which application owns each sector."),
    ("Checksum", "Lets a reader notice that the block is damaged."),
    ("Sectors|Sector", "A group of blocks that share two keys and a set of access bits."),
    ("Sector trailer", "The sector's last block, with its keys and access bits."),
    ("Key A|Key B", "Opens the sector. A chip never reveals key A, so it shows only if it was the key used."),
    ("Access bits", "Say which key may read and write each block. They are stored twice, once inverted."),
    ("General purpose byte", "In sector 0 it announces the directory; in an NDEF sector, the version and access."),
    ("NDEF file", "The file that holds the message, after its length."),
    ("Message length|Message length (NLEN)|Message length (ENLEN)", "How many bytes the message has; zero while it is being written."),
    ("Most per read (MLe)|Most per write (MLc)|Blocks per read|Blocks per write", "The most that the tag handles in one command."),
    ("Attribute block", "Describes a Type 3 tag: its size, its access and the message's length."),
    ("Write flag", "Set while a write is under way, so that a half-written message is never read."),
    ("System blocks", "A FeliCa Lite's identity, keys and memory configuration."),
    ("Password in the text", "Anyone who reads the tag gets it. Tagscope keeps it out of reports."),
    ("Meta region", "Says where the other two regions lie."),
    ("Main region", "What the maker says of the material. It is written once."),
    ("Auxiliary region", "What printers note as the spool is used."),
    ("OpenSpool", "What a printer needs to know of a filament."),
    ("TigerTag", "A spool's description in TigerTag's own format, which is not NDEF."),
    ("Matter device", "What a phone needs to add a smart-home device. Whoever has the passcode can do that."),
    ("HomeKit accessory", "What an iPhone needs to add an accessory. Whoever has the setup code can do that."),
    ("GTIN", "The product's number, as under its bar code."),
    ("Mirrored UID|Mirrored counter", "The chip writes this into the link at each tap."),
    ("Mirrored encrypted UID and counter", "Different at each tap, and readable only with the key."),
    ("Mirrored MAC", "Proves that a chip with the key gave this UID and counter. It does not prove when."),
    ("Mirrored encrypted data", "A part of the file, encrypted anew at each tap."),
    ("Settings of file", "Who may read and write the file, and what the chip mirrors into it."),
    ("Key versions", "A number that is stored with each key. The factory's keys have 0."),
    ("Chip details", "What the chip says of itself outside its memory."),
    ("Chip version", "The chip's answer when asked for its maker, type and size."),
    ("Originality signature", "NXP's signature over the UID. A clone can copy both."),
    ("ATR", "What the reader reports when the tag arrives; the reader makes it up."),
];
