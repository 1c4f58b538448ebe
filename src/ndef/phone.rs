//! What a tap does with no app open. It follows Apple's documentation and Android's source; no phone was tried.

use super::types::{app, bluetooth, handover, poster, text as text_record, uri, vcard, wifi};
use super::{Entry, Message, Record, Tnf};
use crate::field::{Code, text};

const IPHONE_SCHEMES: [&str; 8] = ["http", "https", "mailto", "sms", "tel", "facetime", "facetime-audio", "x-hm"];

/// One line for each kind of phone.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Preview {
    pub iphone: String,
    pub android: String,
}

/// What the tag around the message does to a tap.
#[derive(Clone, Debug, Default)]
pub(crate) struct Obstacles {
    pub iphone: Option<&'static str>,
    pub android: Option<&'static str>,
    pub is_classic: bool,
}

impl Obstacles {
    pub fn block_both(&mut self, why: &'static str) {
        self.iphone.get_or_insert(why);
        self.android.get_or_insert(why);
    }
}

impl Preview {
    pub fn same(line: &str) -> Self {
        Self { iphone: line.into(), android: line.into() }
    }

    pub fn of(message: &Message, obstacles: &Obstacles) -> Self {
        let nothing = |why: &str| format!("Does nothing: {why}.");
        let mut iphone = obstacles.iphone.map_or_else(|| iphone(message), nothing);
        let mut android = obstacles.android.map_or_else(|| android(message), nothing);
        if obstacles.is_classic && obstacles.iphone.is_none() {
            iphone = format!("Unreliable: Apple does not list MIFARE Classic. If it is read at all: {iphone}");
            android.push_str(" (many Android phones cannot read MIFARE Classic)");
        }
        Self { iphone, android }
    }
}

fn shown(address: &str) -> String {
    text::preview(&text::shorten(address, 80))
}

fn records(message: &Message) -> impl Iterator<Item = &Record> {
    message.entries.iter().map(|entry| &entry.record)
}

fn iphone(message: &Message) -> String {
    // The other faults that Android minds leave the framing sound.
    if message.android_fault.is_some_and(|code| code.severity() == crate::field::Severity::Error) {
        return "Not documented: the message is malformed, so expect nothing.".into();
    }
    let Some((index, record)) = records(message).enumerate().find(|(_, record)| uri::is_uri(record)) else {
        return match records(message).find(|record| poster::is_poster(record) || record.tnf == Tnf::AbsoluteUri) {
            Some(record) if record.tnf == Tnf::AbsoluteUri => {
                "Not documented for an Absolute URI. A URI record is safe."
            }
            Some(_) => "Not documented for a Smart Poster. A plain URI record is safe.",
            None => "Does nothing: with no app open, an iPhone acts only on a URI record.",
        }
        .into();
    };
    let Some(address) = uri::read(record) else { return "Not documented: the URI cannot be read.".into() };
    let Some(scheme) = uri::scheme(&address).map(str::to_ascii_lowercase) else {
        return "Does nothing: the URI has no scheme such as https:.".into();
    };
    if !IPHONE_SCHEMES.contains(&scheme.as_str()) {
        return format!("Does nothing, says Apple: {scheme}: is not a supported scheme (reports differ).");
    }
    let caveat = if index == 0 { "" } else { " (some report that only a first record counts)" };
    format!("Offers to open {}{caveat}", shown(&address))
}

fn android(message: &Message) -> String {
    if let Some(code) = message.android_fault {
        let why =
            if code == Code::EmptyRecordWithoutIl { "an Empty record has no ID length" } else { "it is malformed" };
        return format!("Does nothing: Android discards the whole message because {why} ({}).", code.name());
    }
    let Some(first) = message.entries.first() else { return "Does nothing: the message is empty.".into() };
    let leads_to_pairing = handover::is_select(&first.record) && records(message).any(bluetooth::is_pairing);
    if bluetooth::is_pairing(&first.record) || leads_to_pairing {
        return "Starts Bluetooth pairing.".into();
    }
    let mut remarks = String::new();
    for verdict in records(message).filter_map(wifi::on_android) {
        match verdict {
            Ok(network) => return format!("Asks whether to join the Wi-Fi network \"{}\".", shown(&network)),
            Err(why) if remarks.is_empty() => remarks = format!("Drops the Wi-Fi credential, because {why}. "),
            Err(_) => {}
        }
    }
    let package = records(message).find(|record| app::is_app(record)).map(|app| text::data_preview(&app.payload));
    let outcome = match (dispatch(first), package) {
        (Err(why), None) => format!("Does nothing: {why}."),
        (Err(why), Some(_)) => format!("Does nothing: {why}, so the app record is ignored too."),
        (Ok(_), Some(package)) if app::is_app(&first.record) && message.entries.len() > 1 => {
            format!("Opens the app {package} or its store page, without the data: the app record comes first.")
        }
        (Ok(_), Some(package)) => format!("Opens the app {package} or its store page."),
        (Ok(outcome), None) => outcome,
    };
    let hides_uri = !uri::is_uri(&first.record) && !app::is_app(&first.record) && records(message).any(uri::is_uri);
    format!(
        "{remarks}{outcome}{}",
        if hides_uri { " (the URI record is not opened: only the first record counts)" } else { "" }
    )
}

/// What Android makes of the first record, or why it makes nothing of it.
fn dispatch(first: &Entry) -> Result<String, &'static str> {
    let record = &first.record;
    let kind = text::data_preview(&record.kind);
    match record.tnf {
        _ if poster::is_poster(record) => {
            let inner = first.inner.as_ref().filter(|inner| {
                inner.android_fault.is_none_or(|code| matches!(code, Code::ReservedTnf | Code::TypeMalformed))
            });
            let inner = inner.ok_or("the Smart Poster's inner message is malformed")?;
            let is_address = |entry: &&Entry| uri::is_uri(&entry.record) || entry.record.tnf == Tnf::AbsoluteUri;
            dispatch(inner.entries.iter().find(is_address).ok_or("the Smart Poster holds no URI")?)
        }
        _ if uri::is_uri(record) && record.payload.len() < 2 => Err("the URI is empty"),
        _ if uri::is_uri(record) || record.tnf == Tnf::AbsoluteUri => {
            let address = record.uri().ok_or("the URI cannot be read")?;
            match uri::scheme(&address).map(str::to_ascii_lowercase).as_deref() {
                Some("http" | "https") => Ok(format!("Opens {}", shown(&address))),
                Some(_) => Ok(format!("Passes {} to an app that has registered for it.", shown(&address))),
                None => Err("the URI has no scheme such as https:"),
            }
        }
        _ if text_record::is_text(record) => Ok("Passes the text to an app that has registered for text/plain.".into()),
        _ if vcard::is_vcard(record) => Ok("Passes the contact to a contacts app; not every app takes it.".into()),
        Tnf::Media => Ok(format!("Passes the data to an app that has registered for {}.", kind.to_lowercase())),
        Tnf::External if record.kind.iter().any(u8::is_ascii_uppercase) => {
            Ok(format!("Misses apps registered for {}: the type has a capital letter.", kind.to_lowercase()))
        }
        Tnf::External => Ok(format!("Passes the data to an app that has registered for {kind}.")),
        _ => Err("the first record is of no type that Android acts on"),
    }
}
