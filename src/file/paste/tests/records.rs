use super::styles::{hex, joined};
use super::{message_in, read};
use crate::ndef::tests::link;
use crate::ndef::{self, Record, Tnf};

const PAYLOAD: &[u8] = b"\x04a.io/kiln";

#[test]
fn a_record_comes_back_from_each_platforms_printout() {
    let digits = hex(PAYLOAD, "");
    let numbers = joined(PAYLOAD, ", ", |byte| byte.to_string());
    let literals = joined(PAYLOAD, " ", |byte| format!("0x{byte:02X}"));
    let printouts = [
        format!("NdefMessage [NdefRecord tnf=1 type=55 payload={digits}]"),
        format!(
            "TNF=1, Payload Type={{length = 1, bytes = 0x55}}, Payload ID={{length = 0, bytes = 0x}}, Payload={{length = 10, bytes = 0x{digits}}}"
        ),
        "UriRecord: id=(empty) typeNameFormat=TypeNameFormat.nfcWellKnown type=U uri=https://a.io/kiln".into(),
        "{length = 14, bytes = 0xd1010a55 04612e69 6f2f6b69 6c6e}".into(),
        format!("TNF=1, Payload Type=<55>, Payload ID=<>, Payload=<{digits}>"),
        format!("{{\"id\":\"04AA\",\"ndefMessage\":[{{\"tnf\":1,\"type\":[85],\"id\":[],\"payload\":[{numbers}]}}]}}"),
        format!("{{typeNameFormat: nfcWellknown, type: [85], identifier: [], payload: [{numbers}]}}"),
        format!("▪▪ FORMAT ▪▪\nNFC Well Known (0x01)\n\n▪▪ TYPE ▪▪\nU\n\n▪▪ PAYLOAD (10 bytes) ▪▪\n{literals}\n"),
    ];
    for text in printouts {
        assert_eq!(message_in(&text), Some(link("https://a.io/kiln")), "{text}");
    }
}

#[test]
fn several_records_keep_their_order() {
    let text = "[NdefRecord tnf=2 type=612F62 payload=0102, NdefRecord tnf=4 type=613A62 id=31 payload=03]";
    let second = Record { id: b"1".into(), ..Record::new(Tnf::External, "a:b", vec![3]) };
    let expected = ndef::join([Record::new(Tnf::Media, "a/b", vec![1, 2]).encode(), second.encode()]);
    assert_eq!(message_in(text), Some(expected));
}

#[test]
fn a_payload_that_is_shortened_or_shown_as_text_is_refused() {
    let table = [
        ("{tnf: 1, type: [85], payload: [4, 97, ... 40 more items]}", "cut off"),
        ("TNF=1, Payload Type=<55>, Payload={length = 40, bytes = 0x04612e69 ... 6f2f6b69 }", "cut off"),
        ("NdefMessage [NdefRecord tnf=1 type=55 payload=04612E69", "cut off"),
        ("{tnf: 1, type: 'U', payload: 'a.io/kiln'}", "print it in hex"),
    ];
    for (text, cause) in table {
        let error = read(text).unwrap_err().to_string();
        assert!(error.contains(cause), "{text}: {error}");
    }
}
