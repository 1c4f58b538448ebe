//! The ways in which tools print bytes.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

pub(super) fn joined(bytes: &[u8], separator: &str, item: impl Fn(u8) -> String) -> String {
    bytes.iter().map(|byte| item(*byte)).collect::<Vec<_>>().join(separator)
}

pub(super) fn hex(bytes: &[u8], separator: &str) -> String {
    joined(bytes, separator, |byte| format!("{byte:02X}"))
}

pub(super) fn ascii(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| crate::field::text::ascii(*byte)).collect()
}

pub(super) fn rows(bytes: &[u8], width: usize, row: impl Fn(usize, &[u8]) -> String) -> String {
    bytes.chunks(width).enumerate().map(|(index, chunk)| row(index, chunk) + "\n").collect()
}

/// Groups of `size` bytes as little-endian numbers, a short one padded on its left.
fn swapped(bytes: &[u8], size: usize) -> String {
    let group = |group: &[u8]| {
        format!("{:>width$}", hex(&group.iter().rev().copied().collect::<Vec<_>>(), ""), width = 2 * size)
    };
    bytes.chunks(size).map(group).collect::<Vec<_>>().join(" ")
}

/// As `xxd -e` prints them. Only the text column shows the order, so rows with nothing printable cannot be told.
pub(super) fn words(data: &[u8]) -> String {
    rows(data, 16, |row, chunk| format!("{:08x}: {:35}  {}", row * 16, swapped(chunk, 4), ascii(chunk)))
}

pub(super) fn streams(data: &[u8]) -> Vec<String> {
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
        format!("byteArrayOf({})", joined(data, ", ", |byte| format!("0x{byte:02X}.toByte()"))),
        format!("{{\"type\":\"Buffer\",\"data\":[{}]}}", joined(data, ",", |byte| byte.to_string())),
        STANDARD.encode(data),
        rows(data, 16, |row, chunk| {
            format!(
                "I ({}) door: 0x{:08x}   {:48}  |{}|",
                900 + row,
                0x3ffb_5a10 + row * 16,
                hex(chunk, " "),
                ascii(chunk)
            )
        }),
        format!("bytearray(b'{}')", data.escape_ascii()),
        format!("{{length = {}, bytes = 0x{}}}", data.len(), hex(data, "")),
        rows(data, 16, |row, chunk| format!("{:08x}  {:47}  |{}|", row * 16, hex(chunk, " "), ascii(chunk))),
        rows(data, 16, |row, chunk| {
            let groups: Vec<_> = chunk.chunks(2).map(|pair| hex(pair, "")).collect();
            format!("{:08x}: {:39}  {}", row * 16, groups.join(" "), ascii(chunk))
        }),
        rows(data, 16, |_, chunk| format!("03-04 09:15:00.120  811  811 D Kiosk: {}", hex(chunk, " "))),
    ]
}

pub(super) fn pages(data: &[u8]) -> Vec<String> {
    let mut forms = vec![
        rows(data, 4, |page, chunk| format!("Page {page}: {}", hex(chunk, " "))),
        rows(data, 4, |page, chunk| format!("Page {page}: {}", joined(chunk, " ", |byte| format!("{byte:X}")))),
        rows(data, 4, |page, chunk| format!("[{page:02X}] . {} |{}|", hex(chunk, ":"), ascii(chunk))),
        rows(data, 4, |page, chunk| format!("{page}\t{}", hex(chunk, "\t"))),
        rows(data, 4, |page, chunk| format!("\x1b[33m{page:3}\x1b[0m | {} | {}", hex(chunk, " "), ascii(chunk))),
        rows(data, 4, |page, chunk| format!("PAGE {page:02}: {} {}", hex(chunk, " "), ascii(chunk))),
        rows(data, 4, |page, chunk| format!("Addr. {page:02X} : DATA >> [ {} ] Writable", hex(chunk, ":"))),
        rows(data, 4, |page, chunk| format!("[=] {page:3}/0x{page:02X} | {} | 0 | {}", hex(chunk, " "), ascii(chunk))),
        rows(data, 4, |page, chunk| format!("Sent: A2{page:02X}{}\nReceived: 0A", hex(chunk, ""))),
        rows(data, 4, |page, chunk| format!("FF D6 00 {page:02X} 04 {}", hex(chunk, " "))),
        rows(data, 16, |read, chunk| {
            format!(">> 3a{:02x}{:02x}\n<< {}", read * 4, read * 4 + chunk.len() / 4 - 1, hex(chunk, ""))
        }),
        rows(data, 4, |_, chunk| format!("{} 90 00", hex(chunk, " "))),
        rows(data, 4, |page, chunk| format!("> FF B0 00 {page:02X} 04\n< {} 90 00", hex(chunk, " "))),
    ];
    forms.push(format!("Reading of the door tag, 4 March\r\n{}", forms[0].replace('\n', "\r\n")));
    forms
}

/// The memory of a MIFARE Classic 1K.
pub(super) fn sectors(data: &[u8]) -> Vec<String> {
    let under_headings = |heading: fn(usize) -> String, separator: &str| {
        rows(data, 64, |sector, blocks| {
            heading(sector) + "\n" + rows(blocks, 16, |_, block| hex(block, separator)).trim_end()
        })
    };
    vec![
        under_headings(|sector| format!("Sector: {sector}"), ""),
        under_headings(|sector| format!("------ Sector {sector} ------"), " "),
        rows(data, 16, |block, chunk| format!("S{:02} B{block:02}: {}", block / 4, hex(chunk, " "))),
        rows(data, 16, |block, chunk| format!("Sector {} block {}: {}", block / 4, block % 4, hex(chunk, ""))),
        rows(data, 16, |block, chunk| format!("Block {block}: {}", hex(chunk, " "))),
        rows(data, 16, |_, chunk| hex(chunk, " ")),
    ]
}
