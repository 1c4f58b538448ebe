use super::styles::{hex, joined, rows};
use super::{loaded, message_in, read};
use crate::ndef::tests::link;
use crate::tag::Layout;
use crate::tag::tests::holding;

#[test]
fn reads_land_at_their_addresses_whichever_way_the_arrows_point() {
    let message = link("https://a.io/kiln");
    let tag = holding("NTAG215", &message);
    let memory = &tag.memory.zero_filled()[..48];
    let logs = [
        rows(memory, 16, |read, data| format!("<- 30 {:02X}\n-> {}", read * 4, hex(data, " "))),
        rows(memory, 16, |read, data| {
            format!("TX: FF00000005D4400130{:02X}\nRX: D54100{}9000", read * 4, hex(data, ""))
        }),
        rows(memory, 16, |read, data| format!("FFB000{:02X}10\n{}9000", read * 4, hex(data, ""))),
    ];
    for log in logs {
        assert_eq!(loaded(&log).image.memory.known_from(0), memory, "{log}");
    }
    let with_crc = format!("> 30 00 02 A8\n< {} 12 34", hex(&memory[..16], " "));
    assert_eq!(loaded(&with_crc).image.memory.known_from(0), &memory[..16]);
}

#[test]
fn a_write_counts_unless_it_was_refused() {
    let tag = holding("NTAG215", &link("tel:12"));
    let reads = rows(&tag.memory.zero_filled()[..32], 16, |read, data| {
        format!("> FF B0 00 {:02X} 10\n< {} 90 00", read * 4, hex(data, " "))
    });
    let write = "> FF D6 00 05 04 03 55 05 37";
    assert_eq!(message_in(&format!("{reads}{write}\n< 90 00")), Some(link("tel:72")));
    assert_eq!(message_in(&format!("{reads}{write}\n< 63 00")), Some(link("tel:12")));
}

#[test]
fn commands_in_code_are_played_too() {
    let message = link("https://a.io/kiln");
    let tag = holding("NTAG215", &message);
    let code = rows(&tag.memory.zero_filled()[16..36], 4, |index, data| {
        format!("send([0xA2, 0x{:02X}, {}])", index + 4, joined(data, ", ", |byte| format!("0x{byte:02X}")))
    });
    assert_eq!(message_in(&code), Some(message));
}

#[test]
fn a_type_4_log_gives_its_files() {
    let message = link("https://a.io/kiln");
    let log = format!(
        "C-APDU: 00A4000C02E103\nR-APDU: 9000\nC-APDU: 00B000000F\nR-APDU: 000F20007F007F0406E1040080000090 00\n\
         C-APDU: 00A4000C02E104\nR-APDU: 9000\nC-APDU: 00B0000002\nR-APDU: 00{0:02X}9000\n\
         C-APDU: 00B00002{0:02X}\nR-APDU: {1}9000",
        message.len(),
        hex(&message, "")
    );
    assert_eq!((loaded(&log).image.layout, message_in(&log)), (Layout::Type4, Some(message)));
}

#[test]
fn a_log_that_cannot_be_one_tags_is_refused() {
    let table = [
        ("> FF B0 00 04 04\n< 01 02 03 04 90 00\n> FF B0 00 04 04\n< 01 02 03 05 90 00", "other bytes"),
        ("> FF B0 00 04 04\n< 01 02 03 04 05 06 90 00", "more bytes than were asked for"),
        ("> FF B0 00 04 10\n> FF B0 00 08 10", "Paste the replies too"),
    ];
    for (log, cause) in table {
        assert!(read(log).unwrap_err().to_string().contains(cause), "{log}");
    }
}

#[test]
fn text_that_starts_like_a_read_command_is_not_one() {
    assert_eq!(loaded("30 31 32 33\n41 42 43 44").image.memory.zero_filled(), b"0123ABCD");
}

#[test]
fn our_own_trace_of_a_classic_gives_its_message_although_it_masks_the_trailers() {
    let message = link("https://a.io/kiln");
    let tag = holding("Classic 1K", &message);
    let log = rows(tag.memory.zero_filled(), 64, |sector, data| {
        let first = sector * 4;
        let masked = "** ".repeat(16);
        format!(
            "   4.0 ms  Open block {first}, key A  > FF 86 00 00 05 01 00 {first:02X} 60 00  < 90 00\n\
             6.1 ms  Read block  > FF B0 00 {:02X} 10  < {masked}90 00\n\
             9.9 ms  Read blocks  > FF B0 00 {first:02X} 30  < {} 90 00",
            first + 3,
            hex(&data[..48], " ")
        )
    });
    assert_eq!((loaded(&log).image.layout, message_in(&log)), (Layout::Classic, Some(message)));
}

#[test]
fn a_status_counts_however_it_is_spelt() {
    let message = link("https://a.io/kiln");
    let tag = holding("NTAG215", &message);
    let styles: [fn(String) -> String; 4] = [
        |data| format!("Data: {data}\nSW: 90 00"),
        |data| format!("Response: {data} SW1=90 SW2=00"),
        |data| format!("Received (SW1=0x90, SW2=0x00):\n{data}      ab"),
        |data| format!("< {data} 90 0"),
    ];
    for style in styles {
        let reads = rows(&tag.memory.zero_filled()[..48], 16, |read, data| {
            format!("Send: FF B0 00 {:02X} 10\n{}", read * 4, style(hex(data, " ")))
        });
        let refused = format!("{reads}Send: FF D6 00 06 04 41 41 41 41\nSW1: 63 SW2: 00\n");
        assert_eq!(message_in(&refused), Some(message.clone()), "{refused}");
    }
}

#[test]
fn a_write_that_alone_got_no_reply_leaves_its_page_unknown() {
    let log = "> A2 04 03 06 D1 01\n< 0A\n> A2 05 02 55 05 37\nTagLostException\n> A2 06 FE 00 00 00\n< 0A\n";
    assert_eq!(loaded(log).image.memory.unknown_ranges(), (4..8).into());
    let typed = "hf mfu wrbl -b 4 -d 0306D101\nhf mfu wrbl -d 02550537 -b 5\nhf mfu wrbl -b 6 -d FE000000\n";
    assert_eq!(message_in(typed), Some(link("tel:7")));
}

#[test]
fn reads_of_eight_bytes_that_cannot_be_pages_are_blocks() {
    let memory: Vec<u8> = (1..=24).collect();
    let log = rows(&memory, 8, |block, data| format!("> FF B0 00 {block:02X} 08\n< {} 90 00", hex(data, " ")));
    assert_eq!(loaded(&log).image.memory.known_from(0), memory);
}
