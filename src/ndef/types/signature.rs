//! The Signature record. Its parts are shown; with no trusted certificates, nothing is verified.

use super::Payload;
use super::parts::Parts;
use crate::field::{Role, View};
use crate::ndef::Decoder;

const VERSION_2: u8 = 0x20;
const HAS_URI: u8 = 0x80;
const ALGORITHMS: [&str; 12] = [
    "none",
    "RSASSA-PSS 1024",
    "RSASSA-PKCS1-v1_5 1024",
    "DSA 1024",
    "ECDSA P-192",
    "RSASSA-PSS 2048",
    "RSASSA-PKCS1-v1_5 2048",
    "DSA 2048",
    "ECDSA P-224",
    "ECDSA K-233",
    "ECDSA B-233",
    "ECDSA P-256",
];

fn algorithm(flags: u8) -> &'static str {
    ALGORITHMS.get(usize::from(flags & !HAS_URI)).unwrap_or(&"reserved")
}

pub(super) fn decode(payload: View<'_>, decoder: &mut Decoder<'_>) -> Payload {
    let mut parts = Parts::new(payload, decoder);
    let summary = read(&mut parts).map(|algorithm| format!("Signature: {algorithm}, not verified"));
    parts.finish("Signature", summary.unwrap_or_default())
}

fn read(parts: &mut Parts<'_, '_, '_>) -> Option<&'static str> {
    let version =
        parts.take(1, "Version", Role::Control, |version| format!("{}.{}", version[0] >> 4, version[0] & 15))?;
    if version[0] != VERSION_2 {
        parts.malformed("Only version 2.0 of the Signature record is in use; others are not decoded.");
        return None;
    }
    let flags = parts.flags("Signature flags", |field, flags| {
        field.flag(flags, HAS_URI, "Given by URI").bits(!HAS_URI, "Algorithm", algorithm(flags))
    })?;
    parts.take(1, "Hash", Role::Type, |hash| if hash[0] == 2 { "SHA-256" } else { "reserved" })?;
    parts.sized(2, if flags & HAS_URI == 0 { "Signature" } else { "Signature URI" })?;
    let chain = parts.flags("Certificate chain", |field, chain| {
        let format = ["X.509", "M2M"].get(usize::from(chain >> 4 & 7)).unwrap_or(&"reserved");
        field.flag(chain, HAS_URI, "Continued by URI").bits(0x70, "Format", *format).bits(
            15,
            "Certificates",
            (chain & 15).to_string(),
        )
    })?;
    for _ in 0..chain & 15 {
        parts.sized(2, "Certificate")?;
    }
    if chain & HAS_URI != 0 {
        parts.sized(2, "Certificate URI")?;
    }
    parts.expect_end();
    Some(algorithm(flags))
}
