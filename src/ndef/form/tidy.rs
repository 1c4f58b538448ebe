//! What a person meant by what they pasted or typed. Each function leaves tidy text as it is.

use percent_encoding::percent_decode_str;

use crate::field::text;
use crate::ndef::placeholder;
use crate::ndef::types::uri::{self, dead};

/// Schemes that people paste, and that have no `//` to tell them by.
const BARE_SCHEMES: [&str; 6] = ["mailto", "tel", "sms", "geo", "spotify", "mt"];

/// One input that was tidied.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Tidied {
    pub label: String,
    pub was: String,
}

pub(crate) fn ends(typed: &str) -> String {
    typed.trim().into()
}

/// Without the invisible marks that copying from a page or a chat brings along.
pub(crate) fn line(typed: &str) -> String {
    typed.replace(text::is_hidden, "").trim().into()
}

fn unwrapped(typed: &str) -> String {
    let typed = line(typed);
    for (open, close) in [('<', '>'), ('"', '"'), ('“', '”')] {
        if let Some(inner) = typed.strip_prefix(open).and_then(|rest| rest.strip_suffix(close)) {
            return ends(inner);
        }
    }
    typed
}

/// Whether a text starts with a scheme, and not with a host and its port.
pub(crate) fn has_own_scheme(address: &str) -> bool {
    let Some(scheme) = uri::scheme(address) else { return false };
    address[scheme.len()..].starts_with(":/") || BARE_SCHEMES.contains(&scheme.to_ascii_lowercase().as_str())
}

/// Whether a text starts with what could be a site's name, and has no scheme.
pub(crate) fn lacks_only_scheme(address: &str) -> bool {
    let authority = address.split(['/', '?', '#']).next().unwrap_or_default();
    let (host, port) = authority.split_once(':').unwrap_or((authority, "0"));
    let is_name = host.starts_with(char::is_alphanumeric) && host.contains(['.', ',']) && !host.contains([' ', '@']);
    is_name && port.parse::<u16>().is_ok() && !address[authority.len()..].starts_with("//")
}

pub(crate) fn link(typed: &str) -> String {
    let mut address = unwrapped(typed);
    while let Some(pasted) = address.strip_prefix(uri::PREFILLED).map(unwrapped) {
        let is_whole = has_own_scheme(&pasted) || is_bare_mailbox(&pasted);
        address = if is_whole { pasted } else { format!("{}{pasted}", uri::PREFILLED) };
        if !is_whole {
            break;
        }
    }
    if is_bare_mailbox(&address) {
        return format!("mailto:{address}");
    }
    if lacks_only_scheme(&address) {
        return format!("{}{address}", uri::PREFILLED);
    }
    // Android tells `Https:` from `https:`, and a phone's keyboard starts with a capital.
    match uri::scheme(&address) {
        Some(scheme) if ["http", "https"].contains(&scheme.to_ascii_lowercase().as_str()) => {
            scheme.to_ascii_lowercase() + &address[scheme.len()..]
        }
        _ => address,
    }
}

fn is_bare_mailbox(text: &str) -> bool {
    !text.contains(['/', '?']) && dead::is_mailbox(text)
}

pub(crate) fn number(typed: &str) -> String {
    let typed = line(typed);
    let bare = typed.strip_prefix("tel:").or(typed.strip_prefix("sms:")).unwrap_or(&typed);
    let plain_character = |c: char| match c {
        '\u{2010}'..='\u{2015}' | '\u{2212}' => '-',
        '＋' => '+',
        c if c == '/' || c.is_whitespace() => ' ',
        c => c,
    };
    let plain = placeholder::map_literals(bare, |literal| literal.chars().map(plain_character).collect());
    dead::without_trunk_zero(plain.trim()).unwrap_or_else(|| ends(&plain))
}

/// `ann@example.com`, from `Ann <ann@example.com>` or a `mailto:` link.
pub(crate) fn mailbox(typed: &str) -> String {
    let typed = line(typed);
    let named = typed.strip_suffix('>').and_then(|rest| rest.split_once('<')).filter(|(name, _)| !name.contains('@'));
    let address = named.map_or(&*typed, |(_, address)| address);
    ends(address.strip_prefix("mailto:").unwrap_or(address))
}

/// An app's package, from its page in the Play Store.
pub(crate) fn package(typed: &str) -> String {
    let typed = unwrapped(typed);
    let Some((page, query)) = typed.split_once('?') else { return typed };
    let is_store = page.contains("play.google.com/") || page.starts_with("market://");
    let id = query.split(['&', '#']).find_map(|pair| pair.strip_prefix("id=")).filter(|_| is_store);
    id.unwrap_or(&typed).into()
}

pub(crate) fn degrees(typed: &str) -> String {
    let typed = line(typed).replace('\u{2212}', "-");
    one_angle(&typed).unwrap_or(typed)
}

/// `48.8584`, from that, `48,8584`, `48.8584° N` or `48°51'30.2"N`.
fn one_angle(typed: &str) -> Option<String> {
    let typed = typed.trim().replace(',', ".");
    let figures = typed.trim_end_matches(['N', 'S', 'E', 'W']);
    let sign = if typed.ends_with(['S', 'W']) { "-" } else { "" };
    let marks = ['°', '\'', '"', '′', '″', '’', '”'];
    let parts: Vec<_> = figures.split(marks).map(str::trim).filter(|part| !part.is_empty()).collect();
    let numbers: Vec<f64> = parts.iter().map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let angle = match numbers[..] {
        [_] => return Some(format!("{sign}{}", parts[0])),
        [whole, minutes] => whole + whole.signum() * minutes / 60.0,
        [whole, minutes, seconds] => whole + whole.signum() * (minutes / 60.0 + seconds / 3600.0),
        _ => return None,
    };
    Some(format!("{sign}{angle:.6}"))
}

/// A latitude and a longitude.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub latitude: String,
    pub longitude: String,
}

impl Place {
    fn of(latitude: &str, longitude: &str) -> Option<Self> {
        Some(Self { latitude: one_angle(latitude)?, longitude: one_angle(longitude)? })
    }
}

/// The place in a text that gives both of its coordinates.
pub(crate) fn place(typed: &str) -> Option<Place> {
    let typed = unwrapped(typed).replace('\u{2212}', "-");
    if has_own_scheme(&typed) {
        return place_in_link(&percent_decode_str(&typed).decode_utf8_lossy());
    }
    let typed = typed.trim_matches(['(', ')']);
    for separator in [";", ", ", "\t", " "] {
        let mut cuts = typed.match_indices(separator).map(|(at, _)| (&typed[..at], &typed[at + separator.len()..]));
        // After a degree sign come the minutes of the same angle.
        let is_cut = |(first, second): &(&str, &str)| first.contains('°') == second.contains('°');
        if let Some(place) = cuts.by_ref().filter(is_cut).find_map(|(first, second)| Place::of(first, second)) {
            return Some(place);
        }
    }
    match typed.split(',').collect::<Vec<_>>()[..] {
        // With no point, a comma is a decimal one.
        [latitude, longitude] if typed.contains('.') => Place::of(latitude, longitude),
        [a, b, c, d] => Place::of(&format!("{a}.{b}"), &format!("{c}.{d}")),
        _ => None,
    }
}

/// Where Google, Apple, OpenStreetMap and Bing put a place in a link. A pin comes before the middle of the map.
fn place_in_link(link: &str) -> Option<Place> {
    const MARKS: [(&str, &str); 10] = [
        ("!3d", "!4d"),
        ("mlat=", "&mlon="),
        ("coordinate=", ","),
        ("q=", ","),
        ("query=", ","),
        ("ll=", ","),
        ("/search/", ","),
        ("/@", ","),
        ("cp=", "~"),
        ("geo:", ","),
    ];
    fn figure(text: &str) -> &str {
        let text = text.trim_start_matches(['+', ' ']);
        &text[..text.find(|c: char| !c.is_ascii_digit() && c != '.' && c != '-').unwrap_or(text.len())]
    }
    let after = |before: &str, between: &str| {
        let (_, rest) = link.rsplit_once(before)?;
        let (latitude, rest) = rest.split_once(between)?;
        Place::of(latitude, figure(rest))
    };
    let after_zoom = || {
        let mut parts = link.split_once("#map=")?.1.split('/').skip(1);
        Place::of(parts.next()?, figure(parts.next()?))
    };
    MARKS.into_iter().find_map(|(before, between)| after(before, between)).or_else(after_zoom)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(tidy: fn(&str) -> String, table: &[(&str, &str)]) {
        for (typed, meant) in table {
            assert_eq!((tidy(typed).as_str(), tidy(meant).as_str()), (*meant, *meant), "{typed}");
        }
    }

    #[test]
    fn pasted_links_numbers_and_names_are_tidied_once() {
        check(
            link,
            &[
                (" bakery.example/menu\u{200b} ", "https://bakery.example/menu"),
                ("https://https://bakery.example", "https://bakery.example"),
                ("https:// <http://bakery.example>", "http://bakery.example"),
                ("https:// www.bakery.example:8080", "https://www.bakery.example:8080"),
                ("https://tel:+1555", "tel:+1555"),
                ("https://ann@bakery.example", "mailto:ann@bakery.example"),
                ("Https://Bakery.example/A", "https://Bakery.example/A"),
                ("https://", "https://"),
                ("{link}", "{link}"),
                ("com.example.app://x", "com.example.app://x"),
                ("two words.txt", "two words.txt"),
            ],
        );
        check(
            number,
            &[("\u{202a}+44 (0)20\u{a0}7946\u{2011}0000\u{202c}", "+44 20 7946-0000"), ("tel:030/123", "030 123")],
        );
        check(mailbox, &[("Ann <ann@a.io> ", "ann@a.io"), ("mailto:ann@a.io", "ann@a.io")]);
        check(package, &[("https://play.google.com/store/apps/details?hl=de&id=io.a.b", "io.a.b")]);
        check(degrees, &[("52,52", "52.52"), ("33.9° S", "-33.9"), ("{lat}", "{lat}")]);
    }

    #[test]
    fn a_place_is_found_however_it_was_copied() {
        let berlin = [
            "52.52, 13.405",
            "(52.52,13.405)",
            "52,52 13,405",
            "52,52, 13,405",
            "52,52,13,405",
            "52.52° N, 13.405° E",
            "geo:52.52,13.405;u=10",
            "https://www.google.com/maps/place/X/@52.5,13.3,17z/data=!3m1!8m2!3d52.52!4d13.405!16s",
            "https://www.google.com/maps/@52.52,13.405,15z",
            "https://maps.apple.com/?ll=52.52%2C13.405&q=Dropped%20Pin",
            "https://www.openstreetmap.org/#map=17/52.52/13.405",
        ];
        for typed in berlin {
            assert_eq!(place(typed), Place::of("52.52", "13.405"), "{typed}");
        }
        assert_eq!(place("33°30'00.0\"S 70°45'W"), Place::of("-33.500000", "-70.750000"));
        for typed in ["52,52", "52.52", "52° 31'", "https://maps.app.goo.gl/abc"] {
            assert_eq!(place(typed), None, "{typed}");
        }
    }
}
