//! What each key means, after the tables in OpenPrintTag's specification.

use self::Kind::{Any, Colour, Date, Gtin, Named, Number, Text, Uuid};
use super::map::Value;
use crate::field::text;
use crate::ndef::placeholder;
use crate::ndef::types::makers::{gs1, spool};

pub(super) const CLASS: u64 = 8;
pub(super) const MATERIAL: u64 = 9;
pub(super) const NAME: u64 = 10;
pub(super) const BRAND: u64 = 11;
pub(super) const MADE: u64 = 14;
pub(super) const EXPIRES: u64 = 15;
pub(super) const WEIGHT: u64 = 16;
pub(super) const COLOUR: u64 = 19;
pub(super) const VOLUME: u64 = 50;
/// Each lowest temperature, with its highest.
pub(super) const RANGES: [[u64; 2]; 3] = [[34, 35], [37, 38], [39, 40]];

#[derive(Clone, Copy)]
pub(super) enum Kind {
    /// Of at most so many bytes.
    Text(usize),
    Number(&'static str),
    /// A number that stands for a name, or a list of such.
    Named(&'static [&'static str]),
    Date,
    Colour,
    Uuid,
    Gtin,
    Any,
}

pub(super) type Keys = [(u64, &'static str, Kind)];

const GRAMS: Kind = Number("g");
const MILLIMETRES: Kind = Number("mm");
const DEGREES: Kind = Number("°C");

#[rustfmt::skip]
pub(super) const META: &Keys = &[
    (0, "Main region's offset", Number("")), (1, "Main region's size", Number("bytes")),
    (2, "Auxiliary region's offset", Number("")), (3, "Auxiliary region's size", Number("bytes")),
];
#[rustfmt::skip]
pub(super) const MAIN: &Keys = &[
    (0, "Instance UUID", Uuid), (1, "Package UUID", Uuid), (2, "Material UUID", Uuid), (3, "Brand UUID", Uuid),
    (4, "GTIN", Gtin), (5, "Brand's instance ID", Text(16)), (6, "Brand's package ID", Text(16)),
    (7, "Brand's material ID", Text(16)), (8, "Class", Named(&CLASSES)), (9, "Material", Named(&MATERIALS)),
    (10, "Name", Text(63)), (11, "Brand", Text(31)),
    (13, "Write protection", Named(&["none", "for ever", "by SLIX2 password"])), (14, "Made on", Date),
    (15, "Expires on", Date), (16, "Net weight", GRAMS), (17, "Actual net weight", GRAMS), (18, "Empty spool", GRAMS),
    (19, "Colour", Colour), (20, "Colour 2", Colour), (21, "Colour 3", Colour), (22, "Colour 4", Colour),
    (23, "Colour 5", Colour), (24, "Colour 6", Colour), (27, "Transmission distance", Number("")),
    (28, "Properties", Named(&PROPERTIES)), (29, "Density", Number("g/cm³")), (30, "Diameter", MILLIMETRES),
    (31, "Shore A", Number("")), (32, "Shore D", Number("")), (33, "Smallest nozzle", MILLIMETRES),
    (34, "Nozzle, least", DEGREES), (35, "Nozzle, most", DEGREES), (36, "Preheat", DEGREES),
    (37, "Bed, least", DEGREES), (38, "Bed, most", DEGREES), (39, "Chamber, least", DEGREES),
    (40, "Chamber, most", DEGREES), (41, "Chamber, ideal", DEGREES), (42, "Spool width", MILLIMETRES),
    (43, "Spool, outside", MILLIMETRES), (44, "Spool, inside", MILLIMETRES), (45, "Spool's hole", MILLIMETRES),
    (46, "Viscosity at 18 °C", Number("mPa·s")), (47, "Viscosity at 25 °C", Number("mPa·s")),
    (48, "Viscosity at 40 °C", Number("mPa·s")), (49, "Viscosity at 60 °C", Number("mPa·s")),
    (50, "Bottle", Number("ml")), (51, "Cures at", Number("nm")), (52, "Abbreviation", Text(7)),
    (53, "Length", MILLIMETRES), (54, "Actual length", MILLIMETRES), (55, "Country", Text(2)),
    (56, "Certifications", Named(&["UL 2818", "UL 94 V0", "UL 2904"])),
    (57, "Dry at", DEGREES), (58, "Dry for", Number("min")),
    (59, "Colour as L*a*b*", Any), (60, "RAL colour", Any),
];
#[rustfmt::skip]
pub(super) const AUXILIARY: &Keys = &[
    (0, "Used so far", GRAMS), (1, "Workgroup", Any), (2, "User of the open range", Any), (3, "Last stirred", Date),
    (4, "Storage place", Any), (5, "Bought on", Date), (6, "Price", Number("")), (7, "Currency", Any),
];

const CLASSES: [&str; 2] = ["filament", "resin"];
#[rustfmt::skip]
const MATERIALS: [&str; 43] = [
    "PLA", "PETG", "TPU", "ABS", "ASA", "PC", "PCTG", "PP", "PA6", "PA11", "PA12", "PA66", "CPE", "TPE", "HIPS",
    "PHA", "PET", "PEI", "PBT", "PVB", "PVA", "PEKK", "PEEK", "BVOH", "TPC", "PPS", "PPSU", "PVC", "PEBA", "PVDF",
    "PPA", "PCL", "PES", "PMMA", "POM", "PPE", "PS", "PSU", "TPI", "SBS", "OBC", "EVA", "PA612",
];
#[rustfmt::skip]
const PROPERTIES: [&str; 71] = [
    "filtration recommended", "biocompatible", "antibacterial", "air filtering", "abrasive", "foaming",
    "self extinguishing", "paramagnetic", "radiation shielding", "high temperature", "esd safe", "conductive",
    "blend", "water soluble", "ipa soluble", "limonene soluble", "matte", "silk", "retired", "translucent",
    "transparent", "iridescent", "pearlescent", "glitter", "glow in the dark", "neon", "illuminescent color change",
    "temperature color change", "gradual color change", "coextruded", "contains carbon", "contains carbon fiber",
    "contains carbon nano tubes", "contains glass", "contains glass fiber", "contains kevlar", "contains stone",
    "contains magnetite", "contains organic material", "contains cork", "contains wax", "contains wood",
    "contains bamboo", "contains pine", "contains ceramic", "contains boron carbide", "contains metal",
    "contains bronze", "contains iron", "contains steel", "contains silver", "contains copper", "contains aluminium",
    "contains brass", "contains tungsten", "imitates wood", "imitates metal", "imitates marble", "imitates stone",
    "lithophane", "recycled", "home compostable", "industrially compostable", "bio based", "low outgassing",
    "without pigments", "contains algae", "castable", "contains ptfe", "limited edition", "emi shielding",
];

pub(super) fn find(keys: &Keys, key: u64) -> Option<(&'static str, Kind)> {
    keys.iter().find(|(known, ..)| *known == key).map(|(_, label, kind)| (*label, *kind))
}

impl Kind {
    /// As a form has it, with no unit.
    pub fn typed(self, value: &Value) -> String {
        match (self, value) {
            (Named(names), Value::Whole(number)) => usize::try_from(*number)
                .ok()
                .and_then(|index| names.get(index))
                .map_or_else(|| number.to_string(), |name| (*name).into()),
            (_, Value::Whole(number)) => number.to_string(),
            (_, Value::Number(number)) => spool::number(*number),
            (_, Value::Text(text)) => text.clone(),
            (_, Value::Bytes(bytes)) => text::hex_with(bytes, ""),
            (_, Value::List(values)) => values.iter().map(|value| self.typed(value)).collect::<Vec<_>>().join(", "),
            (_, Value::Other) => "(not shown)".into(),
        }
    }

    pub fn shown(self, value: &Value) -> String {
        let typed = self.typed(value);
        text::preview(&match (self, value) {
            (Number(unit), _) if !unit.is_empty() => format!("{typed} {unit}"),
            (Date, Value::Whole(seconds)) => i64::try_from(*seconds).ok().and_then(spool::date).unwrap_or(typed),
            (Uuid, Value::Bytes(bytes)) if bytes.len() == 16 => {
                [0..4, 4..6, 6..8, 8..10, 10..16].map(|part| text::hex(&bytes[part])).join("-")
            }
            _ => typed,
        })
    }

    /// What cannot be taken for this kind, such as a placeholder, stays text.
    pub fn parse(self, typed: &str) -> Value {
        let whole = || typed.trim().parse().ok().map(Value::Whole);
        let value = match self {
            Number(_) => whole().or_else(|| spool::parse_number(typed).map(Value::Number)),
            Named(names) => names
                .iter()
                .position(|name| name.eq_ignore_ascii_case(typed.trim()))
                .map(|index| Value::Whole(index as u64))
                .or_else(whole),
            Colour => spool::parse_colour(typed).map(Value::Bytes),
            Date | Gtin => whole(),
            Text(_) | Uuid | Any => None,
        };
        value.unwrap_or_else(|| Value::Text(typed.into()))
    }

    pub fn problem(self, value: &Value) -> Option<String> {
        let problem = match (self, value) {
            (_, Value::Text(text)) if placeholder::any(text) => return None,
            (Text(most), Value::Text(text)) if text.len() > most => {
                return Some(format!("It may have at most {most} bytes."));
            }
            (Gtin, Value::Whole(number))
                if gs1::check_digit(&(number / 10).to_string()) != b'0' + (number % 10) as u8 =>
            {
                "Its check digit is wrong, so one of its digits is mistyped."
            }
            (Date, Value::Whole(seconds)) if *seconds >= 1 << 33 => {
                "A date counts seconds, and this is far in the future."
            }
            (Number(unit), Value::Number(number)) if !number.is_finite() || (*number < 0.0 && unit != "°C") => {
                "It must be a number from 0 up."
            }
            (Colour, Value::Text(digits)) if spool::parse_colour(digits).is_some() => "It must be bytes, and is text.",
            // Materials and properties are added to, so an unknown one may be new.
            (Named(names), Value::Whole(2..)) if *names == CLASSES => "It must be filament or resin.",
            (Text(_), Value::Text(_))
            | (Number(_), Value::Whole(_) | Value::Number(_))
            | (Named(_), Value::Whole(_) | Value::List(_))
            | (Date | Gtin, Value::Whole(_))
            | (Any, _) => return None,
            (Colour, Value::Bytes(bytes)) if matches!(bytes.len(), 3 | 4) => return None,
            (Uuid, Value::Bytes(bytes)) if bytes.len() == 16 => return None,
            (Text(_), _) => "It must be text.",
            (Number(_) | Date | Gtin, _) => "Enter a number, with no unit.",
            (Named(names), _) => {
                return Some(format!("It must be one of the format's, such as {} or {}.", names[0], names[1]));
            }
            (Colour, _) => "A colour is six hex digits, such as FF8000.",
            (Uuid, _) => "A UUID has 16 bytes.",
        };
        Some(problem.into())
    }
}
