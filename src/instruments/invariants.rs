//! What must hold for any input whatever. Each function panics where it does not; property tests and fuzzers feed them.

use std::sync::LazyLock;

use crate::field::{self, Ranges, Secrets};
use crate::file::{
    self, Format,
    table::{Choices, Table},
};
use crate::ndef::form::Forms;
use crate::ndef::template::{self, Rules, Template, Value};
use crate::reader::demo::tags::{self, DEMO_TAGS};
use crate::reader::faulty::Faulty;
use crate::reader::{Credentials, Scope};
use crate::tag::aes::OwnKeys;
use crate::tag::chip::CHIPS;
use crate::tag::plan::{Consent, Job, Password, Plan, WriteOptions};
use crate::tag::{Analysis, Image, Layout, recognise, repair};
use crate::workbench::compare::Comparison;
use crate::workbench::report::{Report, Style};
use crate::workbench::signing::{Verification, looks_signed};
use crate::workbench::write::Order;

const LINK: &[u8] = b"\xd1\x01\x0cU\x04example.org";
const LARGEST_CHIP: usize = 4096;
/// An address may claim megabytes of unknown memory, which is sound but slow to check byte by byte.
const LARGEST_CHECKED: usize = 1 << 16;
const READERS: [&str; 4] = ["ACR122U", "ACR1552", "uTrust 3700 F", "OMNIKEY 5022"];
const STATUS_OK: [u8; 2] = [0x90, 0];
/// How many things [`layout`] picks from. Checking the tree has several shares.
const TASKS: u8 = 12;

static SOUND_TAGS: LazyLock<Vec<Image>> = LazyLock::new(|| {
    let chips = CHIPS.iter().filter(|chip| chip.size <= LARGEST_CHIP).map(|chip| tags::tag(chip, 1, Some(LINK)));
    DEMO_TAGS.iter().map(|tag| tag.image(1)).filter(|image| !image.memory.is_empty()).chain(chips).collect()
});

/// The leaves cover exactly the memory, findings point into it, and no text can act on a terminal.
pub(crate) fn check_image(image: &Image) -> Analysis {
    let analysis = Analysis::of(image);
    let mut leaves = Vec::new();
    field::walk(&analysis.tree, &mut |field, _| {
        assert!(!field.label.contains(field::text::is_hidden), "{field:?}");
        assert!(!field.value.contains(field::text::is_hidden), "{field:?}");
        if field.children.is_empty() {
            leaves.push(&field.ranges);
        }
        let counted: usize = field.children.iter().map(|child| 1 + child.descendants()).sum();
        assert_eq!(field.descendants(), counted, "{field:?}");
        // Searches for keys pass over a field that lies elsewhere, and so over its parts.
        assert!(field.children.iter().all(|child| child.ranges.without(&field.ranges).is_empty()), "{field:?}");
    });
    assert_eq!(Ranges::union(leaves), Ranges::from(0..image.memory.len()), "{:#?}", analysis.tree);
    for finding in &analysis.findings {
        assert!(finding.ranges.end().is_none_or(|end| end <= image.memory.len()));
    }
    analysis
}

/// Saving the image and opening the file gives the image back.
fn check_round_trip(image: &Image, format: Format) {
    let saved = file::export(image, None, format, None, None).expect("the image is saved");
    let loaded = file::load(saved.bytes, None).expect("the saved file opens");
    assert_eq!(loaded.image, *image);
}

/// Any bytes as a message: they decode, their forms hold all of them, and a design gives them back.
pub fn message(bytes: &[u8]) {
    let image = Image::message(bytes.to_vec());
    let analysis = check_image(&image);
    let mut forms = Forms::read(bytes);
    assert!(analysis.has_errors() || forms.encode() == bytes);
    for form in &mut forms.records {
        _ = form.content.record();
        _ = form.content.inputs();
        _ = form.content.tidy();
    }
    check_round_trip(&image, Format::Design);
    Template::new(bytes).fill(&[Value::plain("a b")], Rules::Current);
    template::mirrored(bytes);
    let links = analysis.records.entries.iter().filter_map(|entry| entry.record.uri());
    for link in links.filter(|link| looks_signed(link)).take(1) {
        Verification::of(&link, &OwnKeys::default()).remarks();
    }
    let (mended, _) = repair::mend_all(&image);
    let errors_left = Analysis::of(&mended).errors().count();
    assert!(errors_left <= analysis.errors().count());
}

/// Any bytes as a tag: the first picks a layout or a chip, the second where the unknown bytes start, and the third one
/// thing to do with it. All of them at once would leave a fuzzer few runs.
pub fn layout(bytes: &[u8]) {
    let [kind, hole, task, contents @ ..] = bytes else { return };
    let mut image = image_of_kind(usize::from(*kind), contents);
    let hole = usize::from(*hole);
    if hole % 2 == 1 {
        for offset in hole / 2..hole {
            image.memory.set(offset, None);
        }
    }
    let mended = || repair::mend_all(&image).0;
    let (format, ..) = Format::WRITABLE[usize::from(task / TASKS) % Format::WRITABLE.len()];
    match task % TASKS {
        0 => _ = Comparison::new(&image, &mended(), Secrets::Hidden),
        1 => _ = Report::new(image).export(Style::Json, Secrets::Hidden),
        2 => check_plan(&image, &write_link()),
        3 => check_plan(&image, &Job::Lock),
        4 => check_plan(&image, &Job::ClearPassword),
        5 => check_plan(&image, &Job::Restore(mended().into())),
        6 => check_round_trip(&image, Format::Dump),
        7 => _ = file::export(&image, None, format, None, Some(0)),
        _ => _ = check_image(&image),
    }
}

/// An odd `kind` picks a chip, to which `contents` are edits. Any other picks a layout, whose memory they are.
fn image_of_kind(kind: usize, contents: &[u8]) -> Image {
    let index = kind / 2;
    if kind % 2 == 1
        && let Some(sound) = SOUND_TAGS.get(index)
    {
        // Laid over a sound tag, few bytes reach deep.
        let mut image = sound.clone();
        let (edits, _) = contents.as_chunks();
        for &[low, high, value] in edits {
            let offset = usize::from(u16::from_le_bytes([low, high])) % image.memory.len();
            image.memory.set(offset, Some(value));
        }
        return image;
    }
    let layout = Layout::ALL[index % Layout::ALL.len()];
    recognise::image(layout, contents.to_vec().into())
}

fn write_link() -> Job {
    Job::Write(LINK.into(), WriteOptions::default())
}

/// A plan stays within the memory, and a write that needs no consent changes no guarded byte.
fn check_plan(image: &Image, job: &Job) {
    let Ok(plan) = Plan::new(image, job) else { return };
    assert!(plan.written().end().is_none_or(|end| end <= plan.target.memory.len()));
    let is_plain_write = matches!(job, Job::Write(..)) && plan.consents.is_empty() && image.layout != Layout::Type3;
    if is_plain_write {
        let analysis = Analysis::of(image);
        let changed = plan.target.memory.differences(&image.memory);
        assert!(changed.offsets().all(|offset| analysis.guard_at(offset).is_none()));
    }
}

/// Any bytes as a file: they are refused, or they decode and can be saved back.
pub fn file(bytes: &[u8]) {
    const EDITED_OFFSET: usize = 20;
    let Ok(mut loaded) = file::load(bytes.to_vec(), None) else { return };
    if loaded.image.memory.len() > LARGEST_CHECKED {
        return;
    }
    check_image(&loaded.image);
    loaded.image.memory.set(EDITED_OFFSET, Some(b'A'));
    _ = file::export(&loaded.image, loaded.target, loaded.format, loaded.source.as_ref(), None);
}

/// Any bytes as a table.
pub fn table(bytes: &[u8]) {
    let Ok(table) = Table::read(bytes, &["id".into(), "name".into()], &Choices::default()) else { return };
    let is_compressed = bytes.starts_with(b"PK");
    for row in 0..table.len() {
        let name = table.cell(row, 1);
        assert!(is_compressed || name.len() <= char::MAX.len_utf8() * bytes.len());
    }
}

/// A reader that answers nonsense: the first two bytes pick it and its tag, and the rest are its lies.
pub fn driver(bytes: &[u8]) {
    let [reader, tag, lies @ ..] = bytes else { return };
    let name = READERS[usize::from(*reader) % READERS.len()];
    let only_reads = reader & 0b100 == 0;
    let tag = &DEMO_TAGS[usize::from(*tag) % DEMO_TAGS.len()];
    let faulty = Faulty::holding(name, tag.image(1));
    let mut lies = Vec::from(lies).into_iter();
    faulty.meddle(move |_, _| next_lie(&mut lies).map(Ok));
    let credentials = Credentials { password: Some(Password([1, 2, 3, 4])), ..Credentials::default() };
    let mut order = Order::new(write_link(), vec![Consent::Format], None);
    _ = faulty.run(&credentials, |session| {
        let result = if only_reads { session.read(Scope::Everything) } else { order.perform(session) };
        check_image(session.image());
        result
    });
}

/// The next false reply, or `None` to let the true one through. One byte gives its kind and its length.
fn next_lie(lies: &mut impl Iterator<Item = u8>) -> Option<Vec<u8>> {
    const TRUTH: u8 = 0;
    const WITHOUT_STATUS: u8 = 1;
    const KINDS: u8 = 4;
    let choice = lies.next()?;
    let kind = choice % KINDS;
    if kind == TRUTH {
        return None;
    }
    let length = usize::from(choice / KINDS);
    let mut reply: Vec<u8> = lies.take(length).collect();
    if kind != WITHOUT_STATUS {
        reply.extend(STATUS_OK);
    }
    Some(reply)
}
