//! Putting a value into a link, in the way that suits the part where it lands.

use super::Value;
use crate::ndef::form::tidy;
use crate::ndef::types::{scheme, uri};

const WEB_STARTS: [&str; 5] = ["", "https://", "http://", "https://www.", "http://www."];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Landing {
    /// The value is a link of its own, and may bring its scheme, path and query.
    Start,
    /// The scheme, or a part of the host.
    Name,
    /// Right after the host, where a value may bring the whole path.
    AfterHost,
    Number,
    Mailbox,
    Degrees,
    /// A path's segment, a parameter or a fragment.
    Component,
}

impl Landing {
    fn between(before: &str, after: &str, value: &str) -> Self {
        if WEB_STARTS.contains(&before) {
            let is_whole = after.is_empty() || after.starts_with(['/', '?', '#', '&']);
            return if is_whole { Self::Start } else { Self::Name };
        }
        if before.contains(['?', '#']) {
            return Self::Component;
        }
        match before.split_once(':') {
            Some(("tel" | "sms", _)) => Self::Number,
            Some(("mailto", _)) => Self::Mailbox,
            Some(("geo", _)) => Self::Degrees,
            Some((_, rest)) if rest.strip_prefix("//").is_some_and(|host| !host.contains('/')) => {
                if value.starts_with('/') { Self::AfterHost } else { Self::Name }
            }
            _ => Self::Component,
        }
    }
}

/// Adds a value to the link built so far. `after` is the template's text that follows it.
pub(super) fn push(link: &mut String, value: Value<'_>, after: &str) {
    let text = value.text;
    match Landing::between(link, after, text) {
        Landing::Start => start_with(link, value.as_link(), after),
        Landing::Name => push_keeping(link, text, |c| c == ':' || !c.is_ascii()),
        Landing::AfterHost => link.push_str(text),
        Landing::Number => link.push_str(&scheme::dialled(&tidy::number(text))),
        Landing::Mailbox => push_recipient(link, &tidy::mailbox(text)),
        Landing::Degrees => link.extend(uri::percent_encode(&tidy::degrees(text))),
        Landing::Component => link.extend(uri::percent_encode(text)),
    }
}

fn start_with(link: &mut String, value: &str, after: &str) {
    if link.is_empty() || tidy::has_own_scheme(value) {
        *link = tidy::link(value);
    } else if link.ends_with("www.") {
        link.push_str(value.strip_prefix("www.").unwrap_or(value));
    } else {
        link.push_str(value);
    }
    if after.starts_with('/') && link.ends_with('/') && !link.ends_with("//") {
        link.pop();
    }
}

/// Adds the template's own text. Its query joins one that a value has brought.
pub(super) fn push_literal(link: &mut String, literal: &str) {
    match literal.strip_prefix('?') {
        Some(query) if link.contains('?') && link.contains("://") => {
            link.push('&');
            link.push_str(query);
        }
        _ => link.push_str(literal),
    }
}

fn push_keeping(link: &mut String, text: &str, is_kept: impl Fn(char) -> bool) {
    for c in text.chars() {
        if is_kept(c) {
            link.push(c);
        } else {
            link.extend(uri::percent_encode(c.encode_utf8(&mut [0; 4])));
        }
    }
}

fn push_recipient(link: &mut String, text: &str) {
    push_keeping(link, text, |c| c == '+' || c == '@');
}

/// What release 0.1 did with a value that is not the whole link.
pub(super) fn push_as_first_release(link: &mut String, text: &str) {
    let has_recipient = ["tel:", "sms:", "mailto:"].iter().any(|scheme| link.starts_with(scheme));
    if has_recipient && !link.contains('?') {
        push_recipient(link, text);
    } else {
        link.extend(uri::percent_encode(text));
    }
}
