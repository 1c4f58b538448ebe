//! A `.vcf` file, opened as a design with one contact.

use encoding_rs::{Encoding, UTF_8};

use super::encoding::Decoded;
use super::load::Parsed;
use super::{FileError, Format};
use crate::field::text;
use crate::ndef::{Record, Tnf, media_type};
use crate::tag::Image;

/// Properties that hold a file, and are far larger than any tag.
const ATTACHMENTS: [&str; 3] = ["PHOTO", "LOGO", "SOUND"];
const LONGEST_ATTACHMENT: usize = 200;
const QUOTED_PRINTABLE: &str = "QUOTED-PRINTABLE";

pub(super) fn read(file: &[u8]) -> Result<Parsed, FileError> {
    let decoded = Decoded::in_any_language(file, None);
    let lines = unfolded(&decoded.text);
    let Some(end) = lines.iter().position(|line| line.trim().eq_ignore_ascii_case("END:VCARD")) else {
        return Err(FileError::Content("The contact is cut off before its END:VCARD. Export it again.".into()));
    };
    let mut assumptions = Vec::new();
    if let Some(code_page) = decoded.code_page() {
        assumptions.push(format!("The contact is not UTF-8, so it is read as {code_page}. Check its letters."));
    }
    let mut card = String::new();
    for line in &lines[..=end] {
        let name = line.split([';', ':']).next().unwrap_or_default().to_ascii_uppercase();
        if ATTACHMENTS.contains(&name.as_str()) && line.len() > LONGEST_ATTACHMENT {
            assumptions.push(format!("The contact's {} is left out, to leave room on the tag.", name.to_lowercase()));
        } else if name != "PRODID" {
            card.push_str(&in_plain_text(line));
            card.push_str("\r\n");
        }
    }
    let others = lines[end..].iter().filter(|line| media_type::is_contact(line)).count();
    if others > 0 {
        let contacts = text::count(others + 1, "contact");
        assumptions.push(format!("The file holds {contacts}. This is the first; a batch can write many from a table."));
    }
    let message = Record::new(Tnf::Media, media_type::CONTACT, card).encode();
    Ok(Parsed { assumptions, ..Parsed::new(Format::Contact, Image::message(message)) })
}

fn is_quoted_printable(line: &str) -> bool {
    line.split(':').next().is_some_and(|head| head.to_ascii_uppercase().contains(QUOTED_PRINTABLE))
}

/// Each property on one line.
fn unfolded(file: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    let mut goes_on = false;
    let mut is_encoded = false;
    for line in file.trim_start().split(['\r', '\n']).filter(|line| !line.is_empty()) {
        match lines.last_mut() {
            Some(last) if goes_on => {
                last.pop();
                last.push_str(line);
            }
            Some(last) if line.starts_with([' ', '\t']) => last.push_str(&line[1..]),
            _ => {
                is_encoded = is_quoted_printable(line);
                lines.push(line.into());
            }
        }
        goes_on = is_encoded && line.ends_with('=');
    }
    lines
}

/// The line in UTF-8. Android exports every name beyond ASCII as quoted-printable, at three times the size.
fn in_plain_text(line: &str) -> String {
    let Some((head, value)) = line.split_once(':') else { return line.into() };
    let mut encoding = UTF_8;
    let mut kept = Vec::new();
    for parameter in head.split(';') {
        let upper = parameter.to_ascii_uppercase();
        if let Some(label) = upper.strip_prefix("CHARSET=") {
            encoding = Encoding::for_label(label.as_bytes()).unwrap_or(UTF_8);
            kept.push("CHARSET=UTF-8");
        } else if !upper.ends_with(QUOTED_PRINTABLE) {
            kept.push(parameter);
        }
    }
    if !is_quoted_printable(line) {
        return format!("{}:{value}", kept.join(";"));
    }
    // Its escapes are a link's, with another sign.
    let as_in_link = value.replace('%', "%25").replace('=', "%");
    let bytes: Vec<u8> = percent_encoding::percent_decode_str(&as_in_link).collect();
    let (value, _) = encoding.decode_without_bom_handling(&bytes);
    format!("{}:{}", kept.join(";"), value.replace("\r\n", "\n").replace('\n', "\\n"))
}

#[cfg(test)]
mod tests {
    use crate::file::load;
    use crate::tag::Analysis;

    #[test]
    fn a_phones_export_opens_as_its_first_contact_without_the_photo() {
        let photo = "QUJD".repeat(80);
        let file = format!(
            "BEGIN:VCARD\nVERSION:2.1\nFN;CHARSET=UTF-8;ENCODING=QUOTED-PRINTABLE:Ren=C3=\n=A9e 5%\n\
             PHOTO;ENCODING=BASE64;JPEG:{photo}\n {photo}\n\nTEL;CELL:+1555\nEND:VCARD\nBEGIN:VCARD\nFN:B\nEND:VCARD\n"
        );
        let loaded = load(file.into(), None).unwrap();
        let card = "BEGIN:VCARD\r\nVERSION:2.1\r\nFN;CHARSET=UTF-8:Renée 5%\r\nTEL;CELL:+1555\r\nEND:VCARD\r\n";
        assert_eq!(Analysis::of(&loaded.image).records.entries[0].record.payload, card.as_bytes());
        assert!(loaded.assumptions[0].contains("photo is left out") && loaded.assumptions[1].contains("2 contacts"));
        assert!(load("BEGIN:VCARD\nFN:A\n".into(), None).unwrap_err().to_string().contains("cut off"));
    }
}
