//! The form for an OpenPrintTag. It rewrites the main region's map, and nothing else.

use std::ops::Range;

use super::keys::{self, Kind};
use super::map::Map;
use super::{Regions, TYPE, is_open_print_tag};
use crate::field::text;
use crate::ndef::form::{Editable, Input, tidy};
use crate::ndef::types::makers::spool;
use crate::ndef::{Record, Tnf};

/// The keys that the form has, each with its hint.
const INPUTS: [(u64, &str); 13] = [
    (keys::BRAND, "Acme"),
    (keys::MATERIAL, "PLA"),
    (keys::NAME, "PLA Midnight Blue"),
    (keys::COLOUR, "FF8000"),
    (keys::WEIGHT, "such as 1000"),
    (18, "such as 250"),
    (30, "such as 1.75"),
    (34, "such as 205"),
    (35, "such as 225"),
    (37, "such as 40"),
    (38, "such as 60"),
    (4, "the number under the bar code"),
    (keys::CLASS, "filament or resin"),
];

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct OpenPrintTag {
    /// As it was read.
    payload: Vec<u8>,
    main: Range<usize>,
    /// For each of [`INPUTS`].
    typed: Vec<String>,
}

impl Default for OpenPrintTag {
    /// It fills an ICODE SLIX2, with the auxiliary region on a block's boundary.
    fn default() -> Self {
        const SIZE: usize = 269;
        const AUXILIARY: u8 = 234;
        const META: [u8; 4] = [0xa1, 0x02, 0x18, AUXILIARY];
        const FILAMENT: [u8; 4] = [0xbf, keys::CLASS as u8, 0x00, 0xff];
        const EMPTY_MAP: u8 = 0xa0;
        let mut payload = [META, FILAMENT].concat();
        payload.resize(SIZE, 0);
        payload[usize::from(AUXILIARY)] = EMPTY_MAP;
        Self::of(payload, META.len()..AUXILIARY.into())
    }
}

fn described() -> impl Iterator<Item = (u64, &'static str, Kind, &'static str)> {
    INPUTS
        .into_iter()
        .filter_map(|(key, hint)| keys::find(keys::MAIN, key).map(|(label, kind)| (key, label, kind, hint)))
}

impl OpenPrintTag {
    fn of(payload: Vec<u8>, main: Range<usize>) -> Self {
        let mut form = Self { payload, main, typed: Vec::new() };
        form.typed = form.as_read();
        form
    }

    fn as_read(&self) -> Vec<String> {
        let map = Map::at(&self.payload, self.main.start);
        described()
            .map(|(key, _, kind, _)| Some(kind.typed(&map.as_ref()?.value(&self.payload, key)?)))
            .map(Option::unwrap_or_default)
            .collect()
    }

    /// What is typed, for a batch to fill in.
    pub fn texts(&self) -> &[String] {
        &self.typed
    }

    pub fn with_texts(&self, typed: Vec<String>) -> Self {
        Self { typed, ..self.clone() }
    }

    /// `None` where nothing has changed.
    fn new_map(&self) -> Option<Vec<u8>> {
        let mut changes = Vec::new();
        for (((key, _, kind, _), typed), was) in described().zip(&self.typed).zip(self.as_read()) {
            if *typed != was {
                changes.push((key, (!typed.is_empty()).then(|| kind.parse(typed))));
            }
        }
        let map = Map::at(&self.payload, self.main.start).filter(|_| !changes.is_empty())?;
        Some(map.edited(&self.payload, &changes))
    }
}

impl Editable for OpenPrintTag {
    fn read(record: &Record) -> Option<Self> {
        let payload = &record.payload;
        if !is_open_print_tag(record) || record.kind != TYPE.as_bytes() {
            return None;
        }
        let regions = Regions::of(payload).filter(|regions| regions.fault(payload.len()).is_none())?;
        Map::at(payload, regions.main.start).filter(|map| map.span.end <= regions.main.end)?;
        Some(Self::of(payload.clone(), regions.main))
    }

    /// A map that is too long is kept whole, and shows as the fault that it is.
    fn record(&self) -> Record {
        let mut payload = self.payload.clone();
        if let Some(mut map) = self.new_map() {
            map.resize(map.len().max(self.main.len()), 0);
            payload.splice(self.main.clone(), map);
        }
        Record::new(Tnf::Media, TYPE, payload)
    }

    fn inputs(&mut self) -> Vec<Input<'_>> {
        let excess = self.new_map().map_or(0, |map| map.len().saturating_sub(self.main.len()));
        let mut inputs = Vec::new();
        for ((key, label, kind, hint), typed) in described().zip(&mut self.typed) {
            let problem = match typed.as_str() {
                _ if key == keys::NAME && excess > 0 => {
                    Some(format!("The tag's main region is {} too small for all this.", text::count(excess, "byte")))
                }
                "" => (key == keys::CLASS).then(|| "Printers need this.".into()),
                typed => kind.problem(&kind.parse(typed)),
            };
            let swatch =
                spool::parse_colour(typed).filter(|_| key == keys::COLOUR).and_then(|colour| spool::swatch(&colour));
            let label = if let Kind::Number(unit) = kind { spool::with_unit(label, unit) } else { label.into() };
            inputs.push(Input::line(label, typed, hint).checked(problem).tidied_by(tidy::line).with_swatch(swatch));
        }
        inputs
    }
}
