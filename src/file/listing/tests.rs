use proptest::prelude::*;

use crate::file::{FileError, load};
use crate::ndef::tests::{bytes, link, seeded};
use crate::tag::tests::holding;
use crate::tag::{Image, Layout};

fn read(text: &str) -> Result<Image, FileError> {
    load(text.into(), None).map(|loaded| loaded.image)
}

fn joined(bytes: &[u8], separator: &str, item: impl Fn(u8) -> String) -> String {
    bytes.iter().map(|byte| item(*byte)).collect::<Vec<_>>().join(separator)
}

fn hex(bytes: &[u8], separator: &str) -> String {
    joined(bytes, separator, |byte| format!("{byte:02X}"))
}

fn ascii(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| crate::field::text::ascii(*byte)).collect()
}

fn rows(bytes: &[u8], width: usize, row: impl Fn(usize, &[u8]) -> String) -> String {
    bytes.chunks(width).enumerate().map(|(index, chunk)| row(index, chunk) + "\n").collect()
}

/// Groups of `size` bytes as little-endian numbers, a short one padded on its left.
fn swapped(bytes: &[u8], size: usize) -> String {
    let group = |group: &[u8]| {
        format!("{:>width$}", hex(&group.iter().rev().copied().collect::<Vec<_>>(), ""), width = 2 * size)
    };
    bytes.chunks(size).map(group).collect::<Vec<_>>().join(" ")
}

fn streams(data: &[u8]) -> Vec<String> {
    let literal = |byte| format!("0x{byte:02x}");
    vec![
        hex(data, ""),
        hex(data, " ").to_lowercase(),
        hex(data, ":"),
        hex(data, "-"),
        hex(data, ", "),
        format!("Payload: {}", hex(data, " ")),
        format!("```\n{}\n```", hex(data, " ")),
        format!("static uint8_t tag[{}] = {{ /* from the lab */\n {} }};", data.len(), joined(data, ", ", literal)),
        format!("new byte[] {{ {} }}", joined(data, ", ", |byte| format!("(byte) 0x{byte:02X}"))),
        format!("[{}]", joined(data, ", ", |byte| (byte as i8).to_string())),
        format!("bytearray(b'{}')", data.escape_ascii()),
        format!("{{length = {}, bytes = 0x{}}}", data.len(), hex(data, "")),
        rows(data, 16, |row, chunk| format!("{:08x}  {:47}  |{}|", row * 16, hex(chunk, " "), ascii(chunk))),
        rows(data, 16, |row, chunk| {
            let groups: Vec<_> = chunk.chunks(2).map(|pair| hex(pair, "")).collect();
            format!("{:08x}: {:39}  {}", row * 16, groups.join(" "), ascii(chunk))
        }),
        rows(data, 16, |row, chunk| format!("{:08x}: {:35}  {}", row * 16, swapped(chunk, 4), ascii(chunk))),
        rows(data, 16, |_, chunk| format!("03-04 09:15:00.120  811  811 D Kiosk: {}", hex(chunk, " "))),
    ]
}

fn pages(data: &[u8]) -> Vec<String> {
    let mut forms = vec![
        rows(data, 4, |page, chunk| format!("Page {page}: {}", hex(chunk, " "))),
        rows(data, 4, |page, chunk| format!("Page {page}: {}", joined(chunk, " ", |byte| format!("{byte:X}")))),
        rows(data, 4, |page, chunk| format!("[{page:02X}] . {} |{}|", hex(chunk, ":"), ascii(chunk))),
        rows(data, 4, |page, chunk| format!("{page}\t{}", hex(chunk, "\t"))),
        rows(data, 4, |page, chunk| format!("\x1b[33m{page:3}\x1b[0m | {} | {}", hex(chunk, " "), ascii(chunk))),
        rows(data, 4, |_, chunk| format!("{} 90 00", hex(chunk, " "))),
        rows(data, 4, |page, chunk| format!("> FF B0 00 {page:02X} 04\n< {} 90 00", hex(chunk, " "))),
    ];
    forms.push(format!("Reading of the door tag, 4 March\r\n{}", forms[0].replace('\n', "\r\n")));
    forms
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn a_message_comes_back_from_every_way_of_printing_it(path in "[a-z0-9/]{12,70}") {
        let message = link(&format!("https://a.io/{path}"));
        for text in streams(&message) {
            let image = read(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
            prop_assert_eq!((image.layout, image.memory.zero_filled()), (Layout::Message, &message[..]), "{}", text);
        }
    }

    #[test]
    fn a_tag_comes_back_from_every_way_of_printing_it(path in "[a-f0-9]{1,90}") {
        let tag = holding("NTAG213", &link(&format!("https://a.io/{path}")));
        for text in pages(tag.memory.zero_filled()).into_iter().chain(streams(tag.memory.zero_filled())) {
            let image = read(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
            prop_assert_eq!((image.chip, &image.memory), (tag.chip, &tag.memory), "{}", text);
        }
    }
}

#[test]
fn a_star_repeats_the_row_above() {
    let text =
        "00000000  01 02 03 04 05 06 07 08\n00000008  aa aa aa aa aa aa aa aa\n*\n00000020  11 12 13 14 15 16 17 18\n";
    let expected = format!("0102030405060708 {} 1112131415161718", "AA".repeat(24));
    assert_eq!(read(text).unwrap().memory.zero_filled(), bytes(&expected));
}

#[test]
fn a_page_that_is_missing_or_was_not_read_stays_unknown() {
    let tag = holding("NTAG213", &link("tel:1"));
    let row = |page: usize, chunk: &[u8]| match page {
        20 => String::new(),
        30 => "Page 30: read failed".into(),
        _ => format!("Page {page}: {}", hex(chunk, " ")),
    };
    let image = read(&rows(tag.memory.zero_filled(), 4, row)).unwrap();
    assert_eq!(image.memory.unknown_ranges().as_slice(), [80..84, 120..124]);
}

#[test]
fn one_sector_from_the_middle_of_a_classic_keeps_its_place() {
    let tag = holding("Classic 1K", &link("tel:1"));
    let sector =
        rows(&tag.memory.zero_filled()[64..128], 16, |row, chunk| format!("{} | {}", row + 4, hex(chunk, " ")));
    let image = read(&sector).unwrap();
    assert_eq!((image.layout, image.memory.unknown_ranges()), (Layout::Classic, (0..64).into()));
}

#[test]
fn what_would_shift_or_change_bytes_is_refused_with_its_line() {
    let table = [
        ("D1 01 02 55 05 3", "Line 1", "odd number"),
        ("Page 0: 04 11 22 BF\nPage 1: 01 02 3G 04\nPage 2: 04 48 00 00\n", "Line 2", "other rows have 4"),
        ("01 02 03 04\n05 06 07 08\nread failed\n09 0A 0B 0C\n", "Line 3", "write ??"),
        ("01 02 03 04\n...\n09 0A 0B 0C\n", "Line 2", "left out"),
        (
            "Page 0: 01 02 03 04\nPage 1: 05 06 07 08\nPage 2: 00 00 00 00\nPage 1: 05 06 07 09\n",
            "Line 4",
            "one listing",
        ),
        ("a = {0xD1, 0x01, 0x02};\nb = {0x55, 0x05, 0x31};", "Line 2", "second array"),
        ("{0xD1, 0x01,\n LENGTH, 0x55}", "Line 2", "not a byte"),
        ("b'\\xd1\\x01\\x0", "Line 1", "two hex digits"),
    ];
    for (text, line, cause) in table {
        let error = read(text).unwrap_err().to_string();
        assert!(error.starts_with(line) && error.contains(cause), "{text}: {error}");
    }
    assert!(read(&"0\n".repeat(super::MOST_LINES + 1)).unwrap_err().to_string().contains("at most 2000000 lines"));
    assert!(read("Dear team, the tag by the door is dead.").unwrap_err().to_string().contains("No hex bytes"));
}
