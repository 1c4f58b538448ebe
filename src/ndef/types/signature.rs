//! The Signature record. Its parts are shown; with no trusted certificates, nothing is verified.

use super::parts::Parts;
use super::{Payload, dotted_version};
use crate::field::{Field, Role, View};
use crate::ndef::Decoder;

const VERSION_2: u8 = 0x20;
const HAS_URI: u8 = 0x80;
const SHA_256: u8 = 0x02;
const CERTIFICATE_FORMAT: u8 = 0x70;
const CERTIFICATE_COUNT: u8 = 0x0f;
const CERTIFICATE_FORMATS: [&str; 2] = ["X.509", "M2M"];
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

/// Reads all the parts, and gives the algorithm's name if they are all there.
fn read(parts: &mut Parts<'_, '_, '_>) -> Option<&'static str> {
    let version = parts.take(1, "Version", Role::Control, |version| dotted_version(version[0]))?;
    if version[0] != VERSION_2 {
        parts.malformed("Only version 2.0 of the Signature record is in use; others are not decoded.");
        return None;
    }
    let flags = parts.flags("Signature flags", explain_signature_flags)?;
    parts.take(1, "Hash", Role::Type, |hash| if hash[0] == SHA_256 { "SHA-256" } else { "reserved" })?;
    let label = if flags & HAS_URI == 0 { "Signature" } else { "Signature URI" };
    parts.sized(2, label)?;

    let chain = parts.flags("Certificate chain", explain_chain_flags)?;
    for _ in 0..chain & CERTIFICATE_COUNT {
        parts.sized(2, "Certificate")?;
    }
    if chain & HAS_URI != 0 {
        parts.sized(2, "Certificate URI")?;
    }
    parts.expect_end();
    Some(algorithm(flags))
}

fn explain_signature_flags(field: Field, flags: u8) -> Field {
    field.flag(flags, HAS_URI, "Given by URI").bits(!HAS_URI, "Algorithm", algorithm(flags))
}

fn explain_chain_flags(field: Field, flags: u8) -> Field {
    let format_code = (flags & CERTIFICATE_FORMAT) >> CERTIFICATE_FORMAT.trailing_zeros();
    let format = CERTIFICATE_FORMATS.get(usize::from(format_code)).copied().unwrap_or("reserved");
    let count = flags & CERTIFICATE_COUNT;
    field.flag(flags, HAS_URI, "Continued by URI").bits(CERTIFICATE_FORMAT, "Format", format).bits(
        CERTIFICATE_COUNT,
        "Certificates",
        count.to_string(),
    )
}
