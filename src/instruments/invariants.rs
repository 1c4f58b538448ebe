//! What must hold for any input whatever. Each function panics where it does not; property tests and fuzzers feed them.

use crate::field::{self, Ranges, Secrets};
use crate::file::{self, Format, table::Table};
use crate::ndef::form::Forms;
use crate::ndef::template::{self, Template};
use crate::reader::demo::tags::{self, DEMO_TAGS};
use crate::reader::faulty::Faulty;
use crate::reader::{Credentials, Scope};
use crate::tag::chip::CHIPS;
use crate::tag::plan::{Consent, Job, Password, Plan, WriteOptions};
use crate::tag::{Analysis, Image, Layout, recognise, repair};
use crate::workbench::compare::Comparison;
use crate::workbench::report::{Report, Style};
use crate::workbench::write::Order;

const LINK: &[u8] = b"\xd1\x01\x0cU\x04example.org";

/// The leaves cover exactly the memory, findings point into it, and no text can act on a terminal.
pub(crate) fn check_image(image: &Image) -> Analysis {
    let analysis = Analysis::of(image);
    let mut leaves = Vec::new();
    field::walk(&analysis.tree, &mut |field, _| {
        assert!(
            !field.label.contains(field::text::is_hidden) && !field.value.contains(field::text::is_hidden),
            "{field:?}"
        );
        leaves.extend(field.children.is_empty().then_some(&field.ranges));
    });
    assert_eq!(Ranges::union(leaves), Ranges::from(0..image.memory.len()), "{:#?}", analysis.tree);
    assert!(analysis.findings.iter().all(|finding| finding.ranges.end().is_none_or(|end| end <= image.memory.len())));
    analysis
}

/// Any bytes as a message: they decode, their forms hold all of them, and a design gives them back.
pub fn message(bytes: &[u8]) {
    let image = Image::message(bytes.to_vec());
    let analysis = check_image(&image);
    let mut forms = Forms::read(bytes);
    assert!(analysis.has_errors() || forms.encode() == bytes);
    forms.records.iter_mut().for_each(|form| _ = (form.content.record(), form.content.inputs()));
    let design = file::export(&image, None, Format::Design, None, None).map(|export| file::load(export.bytes, None));
    assert!(matches!(&design, Ok(Ok(loaded)) if loaded.image == image), "{design:?}");
    Template::new(bytes).fill(&["a b"]);
    template::mirrored(bytes);
    assert!(Analysis::of(&repair::mend_all(&image).0).errors().count() <= analysis.errors().count());
}

/// Any bytes as a tag: the first picks a layout or a chip, the second where the unknown bytes start.
pub fn layout(bytes: &[u8]) {
    let [kind, hole, contents @ ..] = bytes else { return };
    let mut image =
        match CHIPS.iter().filter(|chip| chip.size <= 4096).nth(usize::from(*kind / 2)).filter(|_| kind % 2 == 1) {
            // Laid over a sound tag, few bytes reach deep.
            Some(chip) => {
                let mut image = tags::tag(chip, 1, Some(LINK));
                let len = image.memory.len();
                contents.chunks_exact(3).for_each(|edit| {
                    image.memory.set(usize::from(u16::from_le_bytes([edit[0], edit[1]])) % len, Some(edit[2]))
                });
                image
            }
            None => recognise::image(Layout::ALL[usize::from(*kind / 2) % Layout::ALL.len()], contents.to_vec().into()),
        };
    if hole % 2 == 1 {
        (usize::from(*hole / 2)..usize::from(*hole)).for_each(|offset| image.memory.set(offset, None));
    }
    let analysis = check_image(&image);
    let (mended, _) = repair::mend_all(&image);
    Comparison::new(&image, &mended, Secrets::Hidden);
    Report::new(image.clone()).export(Style::Json, Secrets::Hidden);
    for job in
        [Job::Write(LINK.into(), WriteOptions::default()), Job::Lock, Job::ClearPassword, Job::Restore(mended.into())]
    {
        let Ok(plan) = Plan::new(&image, &job) else { continue };
        let is_plain = matches!(job, Job::Write(..)) && plan.consents.is_empty() && image.layout != Layout::Type3;
        assert!(plan.written().end().is_none_or(|end| end <= plan.target.memory.len()));
        assert!(
            !is_plain
                || plan
                    .target
                    .memory
                    .differences(&image.memory)
                    .offsets()
                    .all(|offset| analysis.guard_at(offset).is_none())
        );
    }
    for (format, ..) in Format::WRITABLE {
        let saved = file::export(&image, None, format, None, Some(0));
        if format == Format::Dump {
            assert!(
                matches!(saved.map(|export| file::load(export.bytes, None)), Ok(Ok(loaded)) if loaded.image == image)
            );
        }
    }
}

/// Any bytes as a file: they are refused, or they decode and can be saved back.
pub fn file(bytes: &[u8]) {
    let Ok(mut loaded) = file::load(bytes.to_vec(), None) else { return };
    // An address may claim megabytes of unknown memory, which is sound but slow to check byte by byte.
    if loaded.image.memory.len() <= 1 << 16 {
        check_image(&loaded.image);
        loaded.image.memory.set(20, Some(0x41));
        _ = file::export(&loaded.image, loaded.target, loaded.format, loaded.source.as_ref(), None);
    }
}

/// Any bytes as a table.
pub fn table(bytes: &[u8]) {
    if let Ok(table) = Table::read(bytes, &["id".into(), "name".into()]) {
        assert!((0..table.len()).all(|row| table.cell(row, 1).len() <= 4 * bytes.len() || bytes.starts_with(b"PK")));
    }
}

/// A reader that answers nonsense: the first two bytes pick it and its tag, and the rest are its lies.
pub fn driver(bytes: &[u8]) {
    let [reader, tag, lies @ ..] = bytes else { return };
    let name = ["ACR122U", "ACR1552", "uTrust 3700 F", "OMNIKEY 5022"][usize::from(*reader) % 4];
    let faulty = Faulty::holding(name, DEMO_TAGS[usize::from(*tag) % DEMO_TAGS.len()].image(1));
    let mut lies = Vec::from(lies).into_iter();
    faulty.meddle(move |_, _| {
        let choice = lies.next().filter(|choice| choice % 4 != 0)?;
        let mut reply: Vec<u8> = lies.by_ref().take(usize::from(choice / 4)).collect();
        reply.extend(if choice % 4 == 1 { &[][..] } else { &[0x90, 0] });
        Some(Ok(reply))
    });
    let credentials = Credentials { password: Some(Password([1, 2, 3, 4])), keys: Vec::new() };
    let mut order = Order::new(Job::Write(LINK.into(), WriteOptions::default()), vec![Consent::Format], None);
    _ = faulty.run(&credentials, |session| {
        let result = if reader & 4 == 0 { session.read(Scope::Everything) } else { order.perform(session) };
        check_image(session.image());
        result
    });
}
