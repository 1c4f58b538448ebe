use proptest::prelude::*;

use super::table::{Choices, Table};
use super::{FileError, Format, Loaded, disk, export, load};
use crate::field::text;
use crate::instruments::invariants;
use crate::ndef::form::{Content, Forms};
use crate::ndef::tests::{bytes, link, seeded, specimens};
use crate::tag::chip::CHIPS;
use crate::tag::tests::{altered, holding, patched};
use crate::tag::{Analysis, Chip, Fact, Image, Layout};

fn saved(image: &Image, format: Format) -> String {
    String::from_utf8(export(image, None, format, None, None).unwrap().bytes).unwrap()
}

fn loaded(text: &str) -> Loaded {
    load(text.into(), None).unwrap()
}

fn with_hole(mut image: Image, hole: std::ops::Range<usize>) -> Image {
    for offset in hole {
        image.memory.set(offset, None);
    }
    image
}

/// A format may fill a last row, or add pages that it keeps for the chip.
fn starts_with(back: &Image, image: &Image) -> bool {
    back.memory.cells(0..image.memory.len()).eq(image.memory.cells(0..image.memory.len()))
}

fn utf16(text: &str) -> Vec<u8> {
    "\u{feff}".encode_utf16().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect()
}

#[test]
fn every_chip_survives_every_format_that_takes_it_or_the_loss_is_named() {
    let mut trips = 0;
    for chip in CHIPS {
        let image = holding(chip.name, &link("https://a.io"));
        for (format, ..) in Format::WRITABLE {
            let file = match export(&image, None, format, None, None) {
                Err(FileError::Unsuitable { .. }) if format != Format::Dump => continue,
                file => file.unwrap(),
            };
            let back = load(file.bytes, None).unwrap().image;
            assert!(starts_with(&back, &image) || !file.losses.is_empty(), "{} as {format:?}", chip.name);
            assert_eq!(Analysis::of(&back).message, Some(link("https://a.io")), "{} as {format:?}", chip.name);
            assert!(format != Format::Dump || (back == image && file.losses.is_empty()), "{}", chip.name);
            trips += 1;
        }
    }
    assert!(trips > 6 * CHIPS.len());
}

#[test]
fn frozen_dumps_are_written_back_whole() {
    for dump in
        [include_str!("../../tests/frozen/dump-1-type4.ron"), include_str!("../../tests/frozen/dump-1-type5.ron")]
    {
        assert_eq!(saved(&loaded(dump).image, Format::Dump), dump);
    }
}

#[test]
fn a_design_gives_back_its_message_byte_for_byte() {
    for message in specimens().into_iter().map(|(_, message)| message).chain([
        Vec::new(),
        bytes("D1 01 09 'U' 05"),
        bytes("C1 01 00000002 'U' 05 '1'"),
        Forms::of(["OpenPrintTag", "OpenSpool"].map(|kind| Content::blank(kind).unwrap())).encode(),
        link("https://me:hunter@a.io"),
    ]) {
        let file =
            export(&Image::message(message.clone()), Chip::named("NTAG216"), Format::Design, None, None).unwrap();
        let back = load(file.bytes, None).unwrap();
        assert_eq!((back.image.memory.zero_filled(), back.target), (&message[..], Chip::named("NTAG216")));
    }
}

#[test]
fn saving_an_opened_file_changes_only_the_edited_digits() {
    let flipper = saved(&altered("NTAG213", 0, ""), Format::Flipper);
    let text = flipper.replace("Page 0:", "# By the door\nShelf: 12\nPage 0:").replace('\n', "\r\n");
    for encode in [|text: &str| text.into(), utf16] {
        let Loaded { image, source, .. } = load(encode(&text), None).unwrap();
        let save = |image: &Image| export(image, None, Format::Flipper, source.as_ref(), None).unwrap().bytes;
        assert_eq!(save(&image), encode(&text));
        assert_eq!(save(&patched(image, 81, "AB")), encode(&text.replace("Page 20: 00 00", "Page 20: 00 AB")));
    }
}

#[test]
fn an_older_flipper_file_keeps_its_version_and_comments() {
    let newest = saved(&altered("NTAG213", 0, ""), Format::Flipper);
    for version in [2, 3] {
        let older = newest
            .replace("Version: 4", &format!("Version: {version}\n# From the front door"))
            .replace("Device type: NTAG/Ultralight", "Device type: NTAG213")
            .replace("NTAG/Ultralight type: NTAG213\n", "");
        let mut opened = loaded(&older);
        opened.image.memory.write(120, &[0x5a]);
        let export = export(&opened.image, None, Format::Flipper, opened.source.as_ref(), None).unwrap();
        assert_eq!(String::from_utf8(export.bytes).unwrap(), older.replace("Page 30: 00", "Page 30: 5A"));
    }
}

#[test]
fn unknown_bytes_stay_unknown_or_need_a_fill() {
    let image = with_hole(altered("Classic 1K", 0, ""), 256..320);
    for format in [Format::Dump, Format::Flipper, Format::Mct, Format::Listing] {
        assert_eq!(loaded(&saved(&image, format)).image.memory, image.memory, "{format:?}");
    }
    assert!(matches!(export(&image, None, Format::Raw, None, None), Err(FileError::UnknownBytes { count: 64, .. })));
    assert_eq!(export(&image, None, Format::Raw, None, Some(0xee)).unwrap().bytes[256..320], [0xee; 64]);
}

#[test]
fn facts_that_a_format_drops_are_named_first() {
    let mut image = altered("NTAG213", 0, "");
    image.set_fact(Fact::Signature, &[7; 32]);
    let losses = |format| export(&image, None, format, None, None).unwrap().losses;
    assert!(losses(Format::Raw).contains(&Fact::Signature.name().into()));
    for format in [Format::Dump, Format::Flipper, Format::ProxmarkJson, Format::ProxmarkBin] {
        assert!(!losses(format).contains(&Fact::Signature.name().into()), "{format:?}");
    }
}

#[test]
fn a_flipper_file_that_was_read_in_part_has_unknown_pages() {
    let text = saved(&altered("NTAG213", 0, ""), Format::Flipper).replace("Pages read: 45", "Pages read: 8");
    assert_eq!(loaded(&text).image.memory.unknown_ranges(), (32..180).into());
}

#[test]
fn an_ntag_i2c_has_its_registers_where_flipper_keeps_them() {
    for (chip, registers, line, pages) in [("NTAG I2C 1K", 232, 227, 231), ("NTAG I2C 2K", 488, 481, 485)] {
        let image = altered(chip, registers * 4, "01 00 F8 48");
        let text = saved(&image, Format::Flipper);
        assert!(text.contains(&format!("Page {line}: 01 00 F8 48")) && text.contains(&format!("read: {pages}\n")));
        assert_eq!((loaded(&text).image.chip, loaded(&text).image.memory), (image.chip, image.memory));
        let last = format!("Page {}: 00 00", pages - 1);
        let with_session = text.replace(&last, &last.replace("00 00", "08 01"));
        assert_eq!(saved(&loaded(&with_session).image, Format::Flipper), with_session);
    }
}

#[test]
fn a_felica_for_a_flipper_has_what_makes_it_present_ndef() {
    let text = saved(&altered("FeliCa Lite-S", 0, ""), Format::Flipper);
    for line in ["parameter: 00 F1", "Block 20: 00 00 88 B4", "Block 23: 00 00 FF FF FF 01"] {
        assert!(text.contains(line), "{text}");
    }
}

#[test]
fn a_classic_ev1_dump_is_a_1k_with_its_signature() {
    let mut image = altered("Classic 1K", 0, "");
    image.memory.extend(
        bytes(&format!("{} 070707070707 70F0F869 070707070707 ", "5A ".repeat(48)).repeat(2)).into_iter().map(Some),
    );
    for format in [Format::Raw, Format::ProxmarkJson, Format::ProxmarkEml] {
        let back = load(export(&image, None, format, None, None).unwrap().bytes, None).unwrap().image;
        assert_eq!((back.chip, &back.memory), (image.chip, &image.memory), "{format:?}");
        assert_eq!(invariants::check_image(&back).findings, []);
    }
}

#[test]
fn a_taginfo_report_and_a_chameleon_export_give_their_memory() {
    let tag = altered("NTAG213", 0, "");
    let pages = || tag.memory.zero_filled().chunks(4).enumerate();
    let rows: String = pages().map(|(page, data)| format!("[{page:02X}] .  {} (data)\n", text::spaced(data))).collect();
    let repeating = rows.replace("[10]", "[0F] .  -- -- -- 00 (counter)\n[10]");
    let blocks: String = pages()
        .map(|(page, data)| {
            format!("<block type=\"Ultralight\"><address>{page}</address><data>{}</data></block>", text::spaced(data))
        })
        .collect();
    let data: Vec<_> = pages().map(|(_, data)| data).collect();
    let files = [
        (format!("** TagInfo scan (version 5) **\n\n# Memory content:\n{rows}"), Format::TagInfo),
        (format!("** TagInfo scan (version 5) **\n\n# Memory content:\n{repeating}"), Format::TagInfo),
        (
            format!("<?xml version=\"1.0\"?><scan><subsection title=\"Memory content\">{blocks}</subsection></scan>"),
            Format::TagInfo,
        ),
        (serde_json::json!({"uid": "04 00", "tag": 1100, "data": data}).to_string(), Format::Chameleon),
    ];
    for (text, format) in files {
        let back = loaded(&text);
        assert_eq!((back.format, back.image.layout, &back.image.memory), (format, Layout::Type2, &tag.memory));
    }
}

#[test]
fn a_taginfo_report_may_give_each_felica_block_two_lines() {
    let tag = altered("FeliCa Lite-S", 0, "");
    let mut report = "** TagInfo scan (version 5) **\n\n# Memory content:\n".to_owned();
    for (block, data) in tag.memory.zero_filled().chunks(16).take(14).enumerate() {
        let (first, second) = data.split_at(8);
        report += &format!(
            "[{block:02X}] rw {} |........|\n        {} |........|\n",
            text::spaced(first),
            text::spaced(second)
        );
    }
    assert_eq!(Analysis::of(&loaded(&report).image).message, Some(link("https://a.io")));
}

#[test]
fn a_dump_with_bare_returns_opens() {
    let tag = altered("NTAG213", 0, "");
    assert_eq!(loaded(&format!("// Door\r{}", saved(&tag, Format::Dump).replace('\n', "\r"))).image, tag);
}

#[test]
fn what_cannot_be_opened_says_why() {
    let dump = saved(&altered("NTAG213", 0, ""), Format::Dump);
    let flipper = saved(&altered("NTAG213", 0, ""), Format::Flipper);
    let table = [
        (dump.replace("version: 1", "version: 7, shape: [").into_bytes(), "version 7, from a newer Tagscope"),
        (flipper.replace("Page 9: 00", "Page 9: ZZ").into(), "Line "),
        ("Design(version: 1, records: [Ury(\"x\")])".into(), "Line 1"),
        ("{\"name\": \"other\"}".into(), "is no Proxmark3"),
        ("Filetype: Flipper NFC device\nVersion: 4\nSystem found: 1\n| - [!] 0009\n".into(), "FeliCa Standard"),
        (" \n".into(), "is empty"),
        (vec![b'0'; disk::LARGEST_FILE + 1], "16 MiB"),
    ];
    for (file, cause) in table {
        let error = load(file, None).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[cfg(unix)]
#[test]
fn saving_follows_a_link_keeps_permissions_and_leaves_a_read_only_file_alone() {
    use std::fs;
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("tag.ron");
    let link = folder.path().join("link.ron");
    disk::save_private(&file, b"old").unwrap();
    symlink(&file, &link).unwrap();
    disk::save(&link, b"new").unwrap();
    assert_eq!((link.is_symlink(), fs::metadata(&file).unwrap().permissions().mode() & 0o777), (true, 0o600));
    fs::set_permissions(&file, fs::Permissions::from_mode(0o400)).unwrap();
    assert!(disk::save(&file, b"newer").is_err());
    assert_eq!((fs::read(&file).unwrap(), fs::read_dir(folder.path()).unwrap().count()), (b"new".into(), 2));
}

fn cells(file: &[u8], columns: [&str; 2]) -> Vec<[String; 2]> {
    let table = Table::read(file, &columns.map(String::from), &Choices::default()).unwrap();
    (0..table.len()).map(|row| columns.map(|name| table.cell(row, table.column(name).unwrap()).into())).collect()
}

#[test]
fn tables_are_read_as_spreadsheets_save_them() {
    let files = [
        "id,room name\n007,\"Café, left\"\n8,\"a\nb\"\n".into(),
        "\u{feff}ID;Room Name\r\n007;Café, left\r\n;\r\n8;\"a\nb\"\r\n".into(),
        "sep=;\nid;room_name\n007;Café, left\n8;\"a\nb\"".into(),
        "Badges, spring\n\n Room name \tnote\tId\nCafé, left\t\t007\n\n\"a\nb\"\tx\t8\n".into(),
        utf16("id\troom name\r\n007\tCafé, left\r\n8\t\"a\nb\"\r\n"),
        b"id;room name\n007;Caf\xe9, left\n8;\"a\nb\"\n".to_vec(),
    ];
    for file in files {
        assert_eq!(
            cells(&file, ["id", "room name"]),
            [["007", "Café, left"], ["8", "a\nb"]],
            "{}",
            file.escape_ascii()
        );
    }
}

#[test]
fn a_row_that_lost_its_shape_is_flagged() {
    let table =
        Table::read(b"id,name\n1,a\n2,b,stray\n3,#REF!\n", &["id".into(), "name".into()], &Choices::default()).unwrap();
    assert_eq!((0..3).map(|row| table.flaw(row).is_some()).collect::<Vec<_>>(), [false, true, true]);
}

#[test]
fn xlsx_cells_are_read_as_they_show() {
    use std::io::Write;
    let text = |cell: &str, text: &str| format!("<c r='{cell}' t='inlineStr'><is><t>{text}</t></is></c>");
    let sheet = format!(
        "<worksheet xmlns:r='r'><sheetData><row r='1'>{}</row><row r='3'>{}{}</row>\
         <row r='4'><c r='A4' s='1'><v>7</v></c>{}</row>\
         <row r='5'><c r='A5'><v>123456789012</v></c><c r='B5'><v>2.5</v></c></row>\
         <row r='6'><c r='A6' t='str'><f>HYPERLINK(\"https://a.io/f\",\"Go\")</f><v>Go</v></c></row></sheetData>\
         <hyperlinks><hyperlink ref='B4' r:id='r1' location='top'/></hyperlinks></worksheet>",
        text("A1", "Badges"),
        text("A3", "id"),
        text("B3", "name"),
        text("B4", "Café &amp; bar")
    );
    let relation = |kind: &str, target: &str| {
        format!(
            "<Relationships><Relationship Id='r1' Target='{target}' \
             Type='http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}'/></Relationships>"
        )
    };
    let parts = [
        ("_rels/.rels", relation("officeDocument", "xl/workbook.xml")),
        ("xl/workbook.xml", "<workbook xmlns:r='r'><sheets><sheet name='A' r:id='r1'/></sheets></workbook>".into()),
        ("xl/_rels/workbook.xml.rels", relation("worksheet", "worksheets/sheet1.xml")),
        (
            "xl/styles.xml",
            "<styleSheet><numFmts><numFmt numFmtId='164' formatCode='000'/></numFmts>\
             <cellXfs><xf numFmtId='0'/><xf numFmtId='164'/></cellXfs></styleSheet>"
                .into(),
        ),
        ("xl/worksheets/sheet1.xml", sheet),
        ("xl/worksheets/_rels/sheet1.xml.rels", relation("hyperlink", "https://a.io/cafe")),
    ];
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, xml) in parts {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(xml.as_bytes()).unwrap();
    }
    let file = zip.finish().unwrap().into_inner();
    assert_eq!(cells(&file, ["id", "name"]), [["007", "Café & bar"], ["123456789012", "2.5"], ["Go", ""]]);
    let on_sheet =
        |name: &str| Table::read(&file, &["id".into()], &Choices { sheet: Some(name.into()), code_page: None });
    let table = on_sheet("a").unwrap();
    assert_eq!([table.target(0, 1), table.target(2, 0)], [Some("https://a.io/cafe#top"), Some("https://a.io/f")]);
    assert!(on_sheet("B").unwrap_err().to_string().contains("The sheets are A."));
}

#[test]
fn a_tables_code_page_is_detected_and_can_be_overruled() {
    let names = [
        (encoding_rs::EUC_KR, "회의실 예약 안내"),
        (encoding_rs::SHIFT_JIS, "東京駅の案内所です"),
        (encoding_rs::GBK, "北京市图书馆入口"),
        (encoding_rs::WINDOWS_1251, "Библиотека на втором этаже"),
    ];
    for (encoding, name) in names {
        assert_eq!(cells(&encoding.encode(&format!("id,name\n 1\t,{name}\n")).0, ["id", "name"]), [["1", name]]);
    }
    let read_as =
        |label: &str| Table::read(b"name\n\xe8\n", &[], &Choices { sheet: None, code_page: Some(label.into()) });
    assert_eq!(["cp1250", "1253"].map(|label| read_as(label).unwrap().cell(0, 0).to_owned()), ["č", "θ"]);
    assert!(read_as("klingon").is_err());
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn any_memory_survives_a_dump_and_a_listing(
        cells in prop::collection::vec(prop::option::weighted(0.9, any::<u8>()), 1..200),
        layout in prop::sample::select(&[Layout::Type2, Layout::Classic, Layout::Type5, Layout::Unknown][..]),
    ) {
        let image = Image::new(layout, cells.into_iter().collect::<crate::tag::Memory>());
        let back = loaded(&saved(&image, Format::Dump)).image;
        prop_assert_eq!((back.layout, &back.memory), (layout, &image.memory));
        if let Ok(listing) = export(&image, None, Format::Listing, None, None) {
            let back = load(listing.bytes, None).unwrap().image;
            prop_assert!(starts_with(&back, &image) || !listing.losses.is_empty());
        }
    }

    #[test]
    fn a_damaged_file_breaks_nothing(
        format in 0..Format::WRITABLE.len(),
        is_classic: bool,
        damage in prop::collection::vec((any::<prop::sample::Index>(), any::<u8>()), 1..5),
    ) {
        let image = altered(if is_classic { "Mini" } else { "NTAG213" }, 0, "");
        let mut file = export(&image, None, Format::WRITABLE[format].0, None, None).map_or(vec![0], |file| file.bytes);
        for (at, byte) in damage {
            *at.get_mut(&mut file) = byte;
        }
        invariants::file(&file);
    }
}
