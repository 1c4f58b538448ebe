//! No view and no export shows a secret that stands in a record's text.

use std::sync::Arc;

use super::batch::{Batch, Series};
use super::compare::Comparison;
use super::document::Document;
use super::report::{Report, Style};
use super::taps::{Occasion, Tap};
use super::write::Outline;
use crate::field::{Secrets, text};
use crate::ndef::form::{Content, Control, Forms};
use crate::ndef::tests::link;
use crate::ndef::types::poster::Poster;
use crate::ndef::types::text::{Encoding, Text};
use crate::ndef::{Record, Tnf};
use crate::reader::worker::Reading;
use crate::tag::plan::{Job, Plan, WriteOptions};
use crate::tag::tests::holding;
use crate::tag::{Analysis, Image};

const PROVISIONING: &str = "application/com.android.managedprovisioning";
const PASSWORD: &str = "tulip-9-zebra";

/// Each message, with what must not show.
fn cases() -> Vec<(Vec<u8>, Vec<&'static str>)> {
    let login = format!("https://admin:{PASSWORD}@nas.example/");
    let properties = format!(
        "#Made by hand\nandroid.app.extra.PROVISIONING_WIFI_SSID=Lab\r\nandroid.app.extra.PROVISIONING_WIFI_PASSWORD = {PASSWORD}\n"
    );
    let with_password = [
        link(&login),
        link(&format!("https://a.io/{}?user=me&password={PASSWORD}&x=1", "long/".repeat(14))),
        link(&format!("htps://admin:{PASSWORD}@nas,example")),
        link(&format!("WIFI:T:WPA;S:Lab;P:{PASSWORD};;")),
        Record::new(Tnf::AbsoluteUri, &login, []).encode(),
        Forms::of([Content::Poster(Poster::new(&login, "Files"))]).encode(),
        Forms::of([Content::Text(Text::english(&format!("Open {login} first")))]).encode(),
        Record::new(Tnf::Media, "application/json", format!("{{\"url\": [\"{login}\"]}}")).encode(),
        Record::new(Tnf::Media, PROVISIONING, properties).encode(),
        link(&format!("https://admin:{PASSWORD}#1@nas.example/")),
        link(&format!("https:/admin:{PASSWORD}@nas.example")),
        link(&format!("guest:{PASSWORD}@nas.example/")),
        link(&format!("https://www.me:{PASSWORD}@nas.example/")),
        link(&format!("https://admin:{PASSWORD}")),
        link(&format!("https://a.io/?to=https%3A%2F%2Fme%3A{PASSWORD}%40b.io")),
        link(&format!("https://a.io/?password=my {PASSWORD}")),
        Forms::of([Content::Text(Text::new(&login, "de", Encoding::Utf16))]).encode(),
        Record::new(Tnf::Media, "application/json", format!("[\"{}\"]", login.replace('/', "\\/"))).encode(),
        Record::new(Tnf::Media, PROVISIONING, format!("EXTRAS=a.EXTRA_ENROLLMENT_TOKEN\\={PASSWORD}\n")).encode(),
        Record::new(Tnf::Media, PROVISIONING, format!("{{\"WIFI_PASSWORD\": \"{PASSWORD}\"}}")).encode(),
    ];
    let mut cases: Vec<_> = with_password.into_iter().map(|message| (message, vec![PASSWORD, "tulip"])).collect();
    cases.push((
        link("MT:Y.K9042C00KA0648G00*YNJV7VSC00CMVH7SR00"),
        vec!["KA0648G00", "20202021", "34970112332", "CMVH7SR00"],
    ));
    let code = "MT:Y.K9042C00KA0648G00";
    let mut too_short = link(code);
    too_short[2] -= 8;
    let slips = [
        Forms::of([Content::Text(Text::english(code))]).encode(),
        Record::new(Tnf::WellKnown, "U", code).encode(),
        link(&code.replace("9042", "9_42")),
        too_short,
        Record::new(Tnf::WellKnown, "T", format!("{code} and what follows it")).encode(),
    ];
    cases.extend(slips.map(|message| (message, vec!["648G00"])));
    cases.push((link("X-HM://00522H1VMLAMP"), vec!["00522H1VM", "031-45-154"]));
    cases
}

fn views(tag: &Image, message: &[u8]) -> Vec<String> {
    let other = holding("NTAG215", &link("https://a.io"));
    let reading = Reading::recalled(tag.clone(), jiff::Timestamp::UNIX_EPOCH, String::new(), None);
    let tap = Tap::new(&reading, Occasion::Placed);
    let comparison = Comparison::new(&other, tag, Secrets::Hidden);
    let plan = Plan::new(&other, &Job::Write(message.into(), WriteOptions::default())).unwrap();
    let mut printed = Vec::new();
    Report::new(tag.clone()).write(Style::Text, Secrets::Hidden, &mut printed).unwrap();
    let mut views = vec![
        String::from_utf8(printed).unwrap(),
        format!("{} {}", tap.content, tap.sentence),
        format!("{:?} {:?}", comparison.fields, comparison.rows),
        format!("{:?}", Outline::new(&other, &plan)),
        Batch::new(message, None, Series::default()).unwrap().preview(0),
        Document::of_reading(Arc::new(reading)).verdict().sentence,
    ];
    let reports =
        [Style::Text, Style::Json, Style::Html].map(|style| Report::new(tag.clone()).export(style, Secrets::Hidden));
    views.extend(reports.map(|report| String::from_utf8(report).unwrap()));
    views
}

#[test]
fn no_view_or_export_shows_one_even_after_an_erase() {
    for (message, secrets) in cases() {
        let tag = holding("NTAG215", &message);
        let erased = Plan::new(&tag, &Job::Write(Vec::new(), WriteOptions::default())).unwrap().target;
        assert!(!Analysis::of(&tag).secrets(&tag).is_empty());
        for view in views(&tag, &message).into_iter().chain(views(&erased, &message)) {
            let squeezed = view.to_lowercase().replace(' ', "");
            for secret in &secrets {
                assert!(
                    !squeezed.contains(&secret.to_lowercase()) && !squeezed.contains(&text::hex(secret.as_bytes())),
                    "{secret} in\n{view}"
                );
            }
        }
    }
}

#[test]
fn one_shows_on_request_and_its_form_hides_it() {
    for (message, secrets) in cases() {
        let mut printed = Vec::new();
        Report::new(holding("NTAG215", &message)).write(Style::Text, Secrets::Shown, &mut printed).unwrap();
        assert!(secrets.iter().any(|secret| String::from_utf8_lossy(&printed).contains(secret)), "{secrets:?}");
    }
    for index in [0, 8, 20] {
        let mut forms = Forms::read(&cases()[index].0);
        assert!(forms.records[0].content.inputs().iter().any(|input| matches!(input.control, Control::Secret(_))));
    }
}

#[test]
fn ordinary_links_and_texts_have_none() {
    let plain = [
        "https://a.io:8080/@me",
        "mailto:me@a.io",
        "https://a.io/?compass=north",
        "https://a.io/?pass={pass}",
        "sip:me@a.io",
        "xmpp:me@a.io/desk",
        "http://[::1]:80/a@b",
        "http://printer:631/@",
    ];
    for message in plain
        .map(link)
        .into_iter()
        .chain([Forms::of([Content::Text(Text::english("GMT:+01.00-ABCDEFGHIJK"))]).encode()])
    {
        let image = Image::message(message);
        assert!(Analysis::of(&image).secrets(&image).is_empty(), "{image:?}");
    }
}
