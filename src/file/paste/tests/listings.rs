use proptest::prelude::*;

use super::styles::{hex, pages, rows, sectors, streams, words};
use super::{loaded, read};
use crate::file::Use;
use crate::ndef::tests::{bytes, link, seeded};
use crate::tag::tests::holding;
use crate::tag::{Fact, Layout};

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn a_message_comes_back_from_every_way_of_printing_it(path in "[a-z0-9/]{12,70}") {
        let message = link(&format!("https://a.io/{path}"));
        for text in streams(&message).into_iter().chain([words(&message)]) {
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
    assert!(
        read(&"0\n".repeat(crate::file::paste::MOST_LINES + 1))
            .unwrap_err()
            .to_string()
            .contains("at most 2000000 lines")
    );
    assert!(read("Dear team, the tag by the door is dead.").unwrap_err().to_string().contains("No hex bytes"));
}

#[test]
fn a_classic_comes_back_however_its_sectors_are_labelled() {
    let tag = holding("Classic 1K", &link("https://a.io/lathe"));
    for text in sectors(tag.memory.zero_filled()) {
        let image = read(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!((image.chip, &image.memory), (tag.chip, &tag.memory), "{text}");
    }
}

#[test]
fn a_tools_heading_gives_facts_and_no_memory() {
    let tag = holding("NTAG215", &link("tel:1"));
    let listing = rows(tag.memory.zero_filled(), 4, |page, chunk| format!("Page {page}: {}", hex(chunk, " ")));
    let signature = format!("[=] Signature... {}\n[=]              {}\n", hex(&[0x5a; 16], " "), hex(&[0x6b; 16], " "));
    let image = read(&format!("[=] Version..... 00 04 04 02 01 00 11 03\n{signature}{listing}")).unwrap();
    assert_eq!((&image.memory, image.fact(Fact::Signature).map(<[u8]>::len)), (&tag.memory, Some(32)));
    let bruce = read(&format!("Filetype: Bruce RFID File\nVersion 1\nDevice type: NTAG215\nSAK: 00\n{listing}"));
    assert_eq!(bruce.unwrap().memory, tag.memory);
}

#[test]
fn each_line_is_accounted_for_and_hex_that_is_left_out_is_named() {
    let tag = holding("NTAG213", &link("tel:1"));
    let listing = rows(&tag.memory.zero_filled()[..32], 4, |page, chunk| format!("Page {page}: {}", hex(chunk, " ")));
    let loaded = loaded(&format!("My door tag\nSAK: 00\n{listing}checksum 9A 7B 6C 5D 4E\n"));
    let uses: Vec<_> = loaded.transcript.unwrap().lines.iter().map(|line| line.used_as).collect();
    assert_eq!(uses, [&[Use::Prose, Use::Fact], &[Use::Data; 8][..], &[Use::LeftOut]].concat());
    assert!(loaded.assumptions.iter().any(|said| said.contains("line 11")), "{:?}", loaded.assumptions);
}

#[test]
fn no_bytes_are_made_of_a_shortened_list_or_of_a_link() {
    let shortened = [
        "D1 01 0A 55 04 ... 6C 6E",
        "{0xD1, 0x01, 0x0A, … 0x6E}",
        "[209, 1, 10, 85, ..., 110]",
        "[ 209, 1, 10, 85, ... 9 more items ]",
    ];
    for text in shortened {
        assert!(read(text).unwrap_err().to_string().contains("left out"), "{text}");
    }
    assert!(read("opened https://a.io/?ref=c0ffee").is_err());
}
