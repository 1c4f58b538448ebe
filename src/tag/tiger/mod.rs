//! TigerTag: a spool's description in 144 bytes that lie where TLVs would. It is not NDEF.

mod names;

use std::ops::Range;

use sha2::{Digest, Sha256};

use self::names::Names;
use super::originality::TIGERTAG;
use super::survey::{Survey, group};
use crate::field::{self, Code, Field, Ranges, Role, text};
use crate::ndef::types::makers::spool::{self, Spool};

const SIZE: usize = 144;
const FORMATS: &Names = &[(0x5bf5_9264, "TigerTag"), (PLUS, "TigerTag+"), (BLANK, "Blank TigerTag")];
const PLUS: usize = 0xbc0f_cb97;
const BLANK: usize = 0x6c41_a2e1;
/// 2000-01-01, from which its time counts, in Unix seconds.
const EPOCH: i64 = 946_684_800;

const FORMAT: Range<usize> = 0..4;
/// The format and the product.
const SIGNED: Range<usize> = 0..8;
const MATERIAL: Range<usize> = 8..10;
const BRAND: Range<usize> = 14..16;
const COLOUR: Range<usize> = 16..20;
const QUANTITY: Range<usize> = 20..23;
const UNIT: Range<usize> = 23..24;
const SIGNATURE: Range<usize> = 80..SIZE;

#[derive(Clone, Copy)]
enum Kind {
    Named(&'static Names),
    Number(&'static str),
    /// In the tag's own unit.
    Quantity,
    Tenths,
    Colour,
    Time,
    Text,
}

#[rustfmt::skip]
const FIELDS: [(&str, Range<usize>, Kind); 23] = [
    ("Format", FORMAT, Kind::Named(FORMATS)),
    ("Product", 4..8, Kind::Named(&[(0xffff_ffff, "none")])),
    ("Material", MATERIAL, Kind::Named(names::MATERIALS)),
    ("Finish", 10..11, Kind::Named(names::FINISHES)),
    ("Second finish", 11..12, Kind::Named(names::FINISHES)),
    ("Class", 12..13, Kind::Named(names::KINDS)),
    ("Diameter", 13..14, Kind::Named(names::DIAMETERS)),
    ("Brand", BRAND, Kind::Named(names::BRANDS)),
    ("Colour", COLOUR, Kind::Colour),
    ("Quantity", QUANTITY, Kind::Quantity),
    ("Unit", UNIT, Kind::Named(names::UNITS)),
    ("Nozzle, least", 24..26, Kind::Number("°C")),
    ("Nozzle, most", 26..28, Kind::Number("°C")),
    ("Dry at", 28..29, Kind::Number("°C")),
    ("Dry for", 29..30, Kind::Number("h")),
    ("Bed, least", 30..31, Kind::Number("°C")),
    ("Bed, most", 31..32, Kind::Number("°C")),
    ("Written on", 32..36, Kind::Time),
    ("Colour 2", 36..39, Kind::Colour),
    ("Colour 3", 40..43, Kind::Colour),
    ("Transmission distance", 44..46, Kind::Tenths),
    ("Note", 48..76, Kind::Text),
    ("Quantity left", 76..79, Kind::Quantity),
];

struct Tiger<'s, 'a> {
    survey: &'s mut Survey<'a>,
    area: Ranges,
}

/// `None` unless `area` starts with one.
pub(super) fn decode(survey: &mut Survey<'_>, area: &Ranges) -> Option<Field> {
    let mut tiger = Tiger { survey, area: area.slice(0..SIZE) };
    let format = text::big_endian(&tiger.bytes(FORMAT)?);
    let name = text::name_of(FORMATS, format).filter(|_| tiger.area.len() == SIZE)?;
    let mut fields: Vec<_> = FIELDS.into_iter().map(|(label, place, kind)| tiger.field(label, place, kind)).collect();
    fields.push(tiger.signature(format));
    tiger.check_temperatures();
    let reserved = field::uncovered(&fields, &tiger.area.below(tiger.survey.memory.len()));
    fields.push(tiger.survey.hex("Reserved", reserved, Role::Unused));
    let spool = if format == BLANK { Spool::default() } else { tiger.spool() };
    let summary = [name, &spool.summary()].join(": ").trim_end_matches(": ").to_owned();
    tiger.survey.out.vendor_data = Some(summary.clone());
    Some(group("TigerTag", summary, fields).with_swatch(spool.colour))
}

impl Tiger<'_, '_> {
    fn bytes(&self, place: Range<usize>) -> Option<Vec<u8>> {
        self.area.slice(place).offsets().map(|offset| self.survey.memory.byte(offset)).collect()
    }

    fn name(&self, place: Range<usize>, names: &Names) -> Option<&'static str> {
        text::name_of(names, text::big_endian(&self.bytes(place)?))
    }

    fn describe(&self, bytes: &[u8], kind: Kind) -> String {
        let number = text::big_endian(bytes);
        match kind {
            Kind::Named(names) => text::name_of(names, number).map_or_else(|| number.to_string(), String::from),
            Kind::Number(unit) => format!("{number} {unit}"),
            Kind::Quantity => format!("{number} {}", self.name(UNIT, names::UNITS).unwrap_or("units")),
            Kind::Tenths => spool::number(number as f64 / 10.0),
            Kind::Time if number > 0 => spool::date(EPOCH + number as i64).unwrap_or_default(),
            Kind::Text => text::data_preview(bytes.split(|byte| *byte == 0).next().unwrap_or_default()),
            Kind::Colour | Kind::Time => "none".into(),
        }
    }

    fn field(&self, label: &'static str, place: Range<usize>, kind: Kind) -> Field {
        let field =
            self.survey.field(label, self.area.slice(place.clone()), Role::Payload, |bytes| self.describe(bytes, kind));
        match (kind, self.bytes(place)) {
            (Kind::Colour, Some(colour)) if colour.iter().any(|byte| *byte != 0) => spool::coloured(field, &colour),
            _ => field,
        }
    }

    fn spool(&self) -> Spool {
        Spool {
            brand: self.name(BRAND, names::BRANDS).map(String::from),
            material: self.name(MATERIAL, names::MATERIALS).map(String::from),
            colour: self.bytes(COLOUR).and_then(|colour| spool::swatch(&colour)),
            amount: self.bytes(QUANTITY).map(|quantity| self.describe(&quantity, Kind::Quantity)),
        }
    }

    fn check_temperatures(&mut self) {
        for [least, most] in [[24..26, 26..28], [30..31, 31..32]] {
            let place = self.area.slice(least.start..most.end);
            let degrees = [least, most].map(|place| self.bytes(place).map(|bytes| text::big_endian(&bytes)));
            // A highest of 0 is one that was not given.
            if let [Some(least), Some(most @ 1..)] = degrees
                && most < least
            {
                let text = format!("A highest temperature, {most} °C, is below its lowest, {least} °C.");
                self.survey.report(Code::PayloadValue, place, text);
            }
        }
    }

    /// It covers the UID, the format and the product, and none of the other fields.
    fn signature(&mut self, format: usize) -> Field {
        let place = self.area.slice(SIGNATURE);
        let verdict = match (self.bytes(SIGNATURE), self.survey.image.uid(), self.bytes(SIGNED)) {
            (Some(signature), ..) if signature.iter().all(|byte| *byte == 0) => {
                if format == PLUS {
                    "none, so nothing shows that it is genuine"
                } else {
                    "none"
                }
            }
            (Some(signature), Some(uid), Some(signed)) => {
                if TIGERTAG.has_signed(&Sha256::digest([uid, signed].concat()), &signature) == Some(true) {
                    "TigerTag signed this UID and product"
                } else {
                    let text = "The TigerTag's signature is not for this UID and product. It was copied from another tag, or edited.";
                    self.survey.report(Code::PayloadSignature, place.clone(), text);
                    "not valid"
                }
            }
            _ => "not checked",
        };
        self.survey.field("Signature", place, Role::Identity, |_| verdict)
    }
}

#[cfg(test)]
pub(super) mod tests {
    use crate::field::Code;
    use crate::instruments::invariants::check_image;
    use crate::ndef::tests::outline;
    use crate::tag::Image;
    use crate::tag::tests::{holding, patched};

    /// The UID, the product and the signature of a public dump, with the other fields our own.
    pub fn spool() -> Image {
        let tag = patched(holding("NTAG213", &[]), 0, "1D F5 14 74 63 12 10 80 E1");
        let tag = patched(tag, 16, "BC0FCB97 96AD11DB 95706800 8EDDBB3A 1040C0FF 0002EE15 00E600FA 3C064650 2F000000");
        let signature = "6AEE710C378C982F500312FE46F923609511F1CB6C01ADDC8FD65156A51D7513 \
                         189C4C740BD284AB9F731DE78AC6AC9F3C8F50DB340E47B3F97B394A1A2CDFE2";
        patched(tag, 96, signature)
    }

    #[test]
    fn a_tigertag_is_explained_and_only_a_change_of_its_product_spoils_its_signature() {
        let analysis = check_image(&spool());
        assert_eq!(
            (analysis.summary(), &analysis.findings),
            (vec!["TigerTag+: eSun PETG, blue, 750 g".into()], &vec![])
        );
        for line in ["Nozzle, most: 250 °C", "Diameter: 2.85 mm", "Written on: 2024-12-26", "TigerTag signed this UID"]
        {
            assert!(outline(&analysis.tree).contains(line), "{line}\n{}", outline(&analysis.tree));
        }
        assert_eq!(check_image(&patched(spool(), 23, "00")).count(Code::PayloadSignature), 1);
        assert_eq!(check_image(&patched(spool(), 40, "01 20")).count(Code::PayloadValue), 1);
        let mut half_read = spool();
        half_read.memory.set(100, None);
        assert_eq!(check_image(&half_read).count(Code::PayloadSignature), 0);
    }
}
