//! What differs between two images, by field and by byte.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt;

use crate::field::{Field, Ranges, Secrets, text};
use crate::file::Loaded;
use crate::tag::{Analysis, Fact, Image};

const MOST_LINES: usize = 2000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Difference {
    pub place: String,
    pub old: String,
    pub new: String,
    /// In the second image.
    pub ranges: Ranges,
}

impl fmt::Display for Difference {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}: {} → {}", self.place, self.old, self.new)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Comparison {
    pub fields: Vec<Difference>,
    /// A line for each page or block; none between images of different layouts, whose bytes do not line up.
    pub rows: Vec<Difference>,
    pub differing_bytes: usize,
}

impl Comparison {
    pub fn new(old: &Image, new: &Image, secrets: Secrets) -> Self {
        let (before, after) = (Analysis::of(old), Analysis::of(new));
        let mut walk = Walk { found: Vec::new(), secrets };
        let mut fact = |place: &str, old: String, new: String| {
            walk.found.extend((old != new).then(|| Difference {
                place: place.into(),
                old,
                new,
                ranges: Ranges::default(),
            }))
        };
        if old.layout != new.layout || (old.chip.is_some() && new.chip.is_some()) {
            fact("Kind", text::preview(old.chip_name()), text::preview(new.chip_name()));
        }
        // A fact that one file merely lacks is no difference between the tags.
        for (kind, value) in &old.facts {
            new.fact(*kind).into_iter().for_each(|other| fact(kind.name(), text::spaced(value), text::spaced(other)));
        }
        let differing = old.memory.differences(&new.memory);
        let mut rows = Vec::new();
        if !differing.is_empty() {
            walk.lists("", &records(&before.tree), &records(&after.tree));
        }
        if !differing.is_empty() && old.layout == new.layout {
            walk.lists("", &container(&before.tree), &container(&after.tree));
            let hidden = [(&before, old), (&after, new)].map(|(analysis, image)| {
                if secrets == Secrets::Hidden { analysis.secrets(image) } else { Ranges::default() }
            });
            let units: Ranges =
                differing.iter().map(|range| range.start / new.unit..range.end.div_ceil(new.unit)).collect();
            let row = |unit| {
                let range = new.unit_range(unit);
                let [old, shown] = [(old, &hidden[0]), (new, &hidden[1])]
                    .map(|(image, hidden)| super::report::hex_row(image, range.clone(), hidden));
                Difference {
                    place: text::capitalised(&new.places(&range.clone().into())),
                    old,
                    new: shown,
                    ranges: range.into(),
                }
            };
            rows = units.offsets().take(MOST_LINES).map(row).collect();
        }
        Self { fields: walk.found, rows, differing_bytes: differing.len() }
    }

    /// Between two files of one format, what only one of them states is a difference too.
    pub fn of_files(old: &Loaded, new: &Loaded, secrets: Secrets) -> Self {
        let (images, mut found) = ([old.placed(), new.placed()], Vec::new());
        let mut note = |place: &str, [old, new]: [Option<String>; 2]| {
            let is_hidden =
                secrets == Secrets::Hidden && ["pass", "key"].iter().any(|word| place.to_lowercase().contains(word));
            let shown = |value: &Option<String>| {
                value
                    .as_ref()
                    .map_or("(none)".into(), |value| text::preview(if is_hidden { "(hidden)" } else { value }))
            };
            found.extend((old != new).then(|| Difference {
                place: text::preview(place),
                old: shown(&old),
                new: shown(&new),
                ranges: Ranges::default(),
            }));
        };
        if old.format == new.format {
            for (fact, _, name) in
                Fact::ALL.into_iter().filter(|(fact, ..)| images.iter().any(|image| image.fact(*fact).is_none()))
            {
                note(name, images.each_ref().map(|image| image.fact(fact).map(text::spaced)));
            }
            let extras = images.each_ref().map(|image| image.extras.iter().cloned().collect::<BTreeMap<_, _>>());
            for key in extras.iter().flat_map(BTreeMap::keys).collect::<BTreeSet<_>>() {
                note(key, extras.each_ref().map(|extras| extras.get(key).cloned()));
            }
        }
        let mut comparison = Self::new(&images[0], &images[1], secrets);
        comparison.fields.extend(found);
        comparison
    }

    pub fn is_same(&self) -> bool {
        self.fields.is_empty() && self.differing_bytes == 0
    }
}

fn is_record(field: &Field) -> bool {
    field.label.starts_with("Record ")
        && field.children.first().is_some_and(|child| matches!(&*child.label, "Flags" | "Chunk 1"))
}

/// The outermost records, whatever holds them.
fn records(fields: &[Field]) -> Vec<&Field> {
    fields.iter().flat_map(|field| if is_record(field) { vec![field] } else { records(&field.children) }).collect()
}

fn container(fields: &[Field]) -> Vec<&Field> {
    fields.iter().filter(|field| !is_record(field) && !field.ranges.is_empty() && field.label != "Free").collect()
}

struct Walk {
    found: Vec<Difference>,
    secrets: Secrets,
}

impl Walk {
    /// Pairs fields by their label, and by their order among those with the same label.
    fn lists(&mut self, path: &str, old: &[&Field], new: &[&Field]) {
        let mut partners: HashMap<&str, Vec<&Field>> = HashMap::new();
        new.iter().rev().for_each(|field| partners.entry(&field.label).or_default().push(field));
        for field in old {
            self.pair(path, Some(field), partners.get_mut(&*field.label).and_then(Vec::pop));
        }
        for field in new.iter().filter(|field| partners[&*field.label].iter().any(|left| std::ptr::eq(*left, **field)))
        {
            self.pair(path, None, Some(field));
        }
    }

    fn pair(&mut self, path: &str, old: Option<&Field>, new: Option<&Field>) {
        let Some(either) = new.or(old).filter(|_| self.found.len() < MOST_LINES) else { return };
        let path = if either.label == "Payload" { path.to_owned() } else { format!("{path}{} › ", either.label) };
        let kind = either
            .children
            .last()
            .filter(|last| is_record(either) && last.label == "Payload")
            .map(|payload| &*payload.value);
        let differs = old.map(|field| &field.value) != new.map(|field| &field.value);
        let before = self.found.len();
        // A URI's or a text's own line says it better than its parts do.
        if let (Some(old), Some(new)) = (old, new)
            && !(differs && kind.is_some_and(|kind| kind == "URI" || kind == "Text"))
        {
            let is_inside = |field: &&Field| !is_record(field) || path.contains("Record ");
            let is_derived = |field: &Field| {
                field.label == "Free"
                    || (path.contains("Record ") && matches!(&*field.label, "Payload length" | "Length"))
            };
            let [old, new] = [old, new].map(|field| {
                field.children.iter().filter(is_inside).filter(|field| !is_derived(field)).collect::<Vec<_>>()
            });
            self.lists(&path, &old, &new);
        }
        if differs && self.found.len() == before {
            let [old_value, new_value] =
                [old, new].map(|field| field.map_or("(none)", |field| field.shown(self.secrets)).to_owned());
            let place = kind.map_or(path.trim_end_matches(" › ").into(), |kind| format!("{path}{kind}"));
            self.found.push(Difference {
                place,
                old: old_value,
                new: new_value,
                ranges: new.map(|field| field.ranges.clone()).unwrap_or_default(),
            });
        }
    }
}
