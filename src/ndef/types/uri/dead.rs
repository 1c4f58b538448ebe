//! Addresses that are well formed enough to be opened, and lead nowhere.

use percent_encoding::percent_decode_str;
use url::{Host, Url};

use super::scheme;
use crate::ndef::placeholder;

/// ITU-T E.164 allows no more.
const MOST_DIGITS: usize = 15;
pub(crate) const MOST_LATITUDE: f64 = 90.0;
pub(crate) const MOST_LONGITUDE: f64 = 180.0;

/// Why an address leads nowhere.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct DeadEnd {
    pub why: &'static str,
    /// The address that was meant, where that is clear.
    pub meant: Option<String>,
}

impl DeadEnd {
    fn new(why: &'static str) -> Self {
        Self { why, meant: None }
    }

    fn meaning(why: &'static str, meant: String) -> Self {
        Self { why, meant: Some(meant) }
    }
}

pub(crate) fn dead_end(address: &str) -> Option<DeadEnd> {
    /// How many slips in one address are mended.
    const MOST_SLIPS: usize = 4;
    let first = first_slip(address)?;
    let mut meant = first.meant;
    for _ in 0..MOST_SLIPS {
        let Some(further) = meant.as_deref().and_then(first_slip) else {
            return Some(DeadEnd { why: first.why, meant });
        };
        meant = further.meant;
    }
    Some(DeadEnd::new(first.why))
}

fn first_slip(address: &str) -> Option<DeadEnd> {
    let Some(written) = scheme(address) else { return without_colon(address) };
    let rest = &address[written.len() + 1..];
    let is = |name: &str| written.eq_ignore_ascii_case(name);
    if is("https") || is("http") {
        return web(written, rest);
    }
    if let Some(meant) = misspelt_web_scheme(written).filter(|_| rest.starts_with('/')) {
        return Some(DeadEnd::meaning("The link's https or http is misspelt.", format!("{meant}:{rest}")));
    }
    if written.contains('.') && is_port(rest.split('/').next().unwrap_or_default()) {
        return Some(DeadEnd::meaning("The link needs https:// in front.", format!("https://{address}")));
    }
    if placeholder::any(rest) {
        return None;
    }
    match written.to_ascii_lowercase().as_str() {
        "tel" | "sms" => number(written, rest),
        "mailto" => mail(rest),
        "geo" => place(rest),
        _ => None,
    }
}

fn is_port(text: &str) -> bool {
    text.parse::<u16>().is_ok()
}

/// `https//a.io`, `https;//a.io`.
fn without_colon(address: &str) -> Option<DeadEnd> {
    let (start, rest) = address.split_once("//")?;
    let start = start.trim_end_matches([';', '.', ' ']);
    let is_web = start.eq_ignore_ascii_case("https") || start.eq_ignore_ascii_case("http");
    is_web.then(|| DeadEnd::meaning("The link lacks the colon in https://.", format!("{start}://{rest}")))
}

fn misspelt_web_scheme(written: &str) -> Option<&'static str> {
    /// Registered schemes that are one letter away.
    const SOUND: [&str; 3] = ["shttp", "httpu", "itpc"];
    let written = written.to_ascii_lowercase();
    if written.len() > "https".len() + 1 || SOUND.contains(&written.as_str()) {
        return None;
    }
    ["https", "http"].into_iter().find(|meant| strsim::damerau_levenshtein(&written, meant) == 1)
}

fn web(scheme: &str, rest: &str) -> Option<DeadEnd> {
    let after_slashes = rest.trim_start_matches(['/', '\\']);
    if after_slashes.is_empty() {
        return Some(DeadEnd::new("The link names no site."));
    }
    // Browsers forgive this when it is typed, but Android finds no host and offers the link to no browser.
    if rest[..rest.len() - after_slashes.len()] != *"//" {
        return Some(DeadEnd::meaning(
            "The link needs two slashes after the colon.",
            format!("{scheme}://{after_slashes}"),
        ));
    }
    let (authority, path) = after_slashes.split_at(after_slashes.find(['/', '?', '#']).unwrap_or(after_slashes.len()));
    let with_authority = |authority: &str| format!("{scheme}://{authority}{path}");
    let second_start = after_slashes.strip_prefix("www.").unwrap_or(after_slashes);
    if ["https:/", "http:/", "https//", "http//"].iter().any(|start| second_start.starts_with(start)) {
        return Some(DeadEnd::meaning("The link has its https:// twice.", second_start.into()));
    }
    if is_plain_name(authority) || authority.contains('{') {
        return None;
    }
    let host = authority.rsplit('@').next().unwrap_or_default();
    if host.contains('%') && !host.starts_with('[') {
        let why = "The site's name holds % escapes, so it names no site.";
        let unescaped = percent_decode_str(authority).decode_utf8().ok();
        return Some(DeadEnd { why, meant: unescaped.map(|authority| with_authority(authority.trim())) });
    }
    if let Some(mended) = mended_name(host) {
        let user = &authority[..authority.len() - host.len()];
        let why = "The site's name has a comma or a dot where none can be.";
        return Some(DeadEnd::meaning(why, with_authority(&format!("{user}{mended}"))));
    }
    match Url::parse(&with_authority(authority)) {
        Ok(url) if url.domain().is_none_or(is_domain) => None,
        Err(url::ParseError::InvalidPort) => {
            Some(DeadEnd::new("What follows the colon after the site's name is no port."))
        }
        _ => Some(DeadEnd::new("No site can have this name.")),
    }
}

/// Most hosts are such that no parser could object, and this is much quicker than parsing.
fn is_plain_name(host: &str) -> bool {
    let ends_in_word = host.rsplit('.').next().is_some_and(|last| last.starts_with(|c: char| c.is_ascii_alphabetic()));
    let may_be_punycode = host.as_bytes().windows(2).any(|pair| pair == b"--");
    ends_in_word && is_domain(host) && !may_be_punycode
}

fn is_domain(name: &str) -> bool {
    let is_label = |label: &str| {
        (1..=63).contains(&label.len())
            && label.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
    };
    name.strip_suffix('.').unwrap_or(name).split('.').all(is_label)
}

/// The name without its stray commas and dots, if it has any.
fn mended_name(name: &str) -> Option<String> {
    let has_slip = name.contains(',') || name.contains("..") || name.starts_with('.');
    let labels: Vec<_> = name.split([',', '.']).filter(|label| !label.is_empty()).collect();
    (has_slip && !labels.is_empty()).then(|| labels.join("."))
}

/// `+44 20`, from `+44 (0)20`. That zero is dialled only without the country code.
pub(crate) fn without_trunk_zero(number: &str) -> Option<String> {
    let (country, rest) = number.split_once("(0)")?;
    country.starts_with('+').then(|| format!("{country}{}", rest.trim_start()))
}

fn number(scheme: &str, rest: &str) -> Option<DeadEnd> {
    let (recipient, more) = rest.split_at(rest.find(['?', '&', ';', ',']).unwrap_or(rest.len()));
    let number = percent_decode_str(recipient).decode_utf8_lossy();
    if let Some(meant) = without_trunk_zero(&number) {
        let why = "Phones dial the (0) after the country code, and reach no one.";
        return Some(DeadEnd::meaning(why, format!("{scheme}:{}{more}", meant.replace(' ', ""))));
    }
    let digits = number.chars().take_while(|c| !c.is_alphabetic()).filter(char::is_ascii_digit).count();
    let is_international = number.starts_with('+');
    if is_international && (digits > MOST_DIGITS || number.starts_with("+0") || number.starts_with("++")) {
        return Some(DeadEnd::new(
            "No phone number is like this: after the + come a country code and at most 15 digits.",
        ));
    }
    // A message may go to a name, or leave the choice to the person.
    let lacks_digits = scheme.eq_ignore_ascii_case("tel") && !number.contains(|c: char| c.is_ascii_digit());
    lacks_digits.then(|| DeadEnd::new("The phone number has no digits."))
}

pub(crate) fn is_mailbox(address: &str) -> bool {
    let Some((user, domain)) = address.rsplit_once('@') else { return false };
    let is_quoted = user.len() > 1 && user.starts_with('"') && user.ends_with('"');
    let has_user = is_quoted || !(user.is_empty() || user.starts_with('/') || user.contains([' ', '@', ':', ',', '<']));
    let has_domain = match Host::parse(domain) {
        Ok(Host::Domain(name)) => is_domain(&name),
        Ok(_) => true,
        Err(_) => domain.starts_with('[') && domain.ends_with(']'),
    };
    has_user && has_domain
}

fn mail(rest: &str) -> Option<DeadEnd> {
    const WHY: &str = "No mail address is like this; one looks like name@example.com.";
    let (recipients, query) = rest.split_at(rest.find('?').unwrap_or(rest.len()));
    let is_sound = |recipient: &str| is_mailbox(percent_decode_str(recipient).decode_utf8_lossy().trim());
    if recipients.split([',', ';']).filter(|recipient| !recipient.is_empty()).all(is_sound) {
        return None;
    }
    let bare = recipients.trim_start_matches('/').trim_start_matches("mailto:");
    let meant =
        bare.split_once('@').map(|(user, domain)| format!("{user}@{}", mended_name(domain).unwrap_or(domain.into())));
    Some(DeadEnd {
        why: WHY,
        meant: meant.filter(|meant| is_mailbox(meant)).map(|meant| format!("mailto:{meant}{query}")),
    })
}

fn place(rest: &str) -> Option<DeadEnd> {
    let (coordinates, more) = rest.split_at(rest.find(['?', ';']).unwrap_or(rest.len()));
    let coordinates = percent_decode_str(coordinates).decode_utf8_lossy();
    let parts: Vec<_> = coordinates.split(',').map(str::trim).collect();
    let is_within = |part: &str, limit: f64| part.parse::<f64>().is_ok_and(|degrees| degrees.abs() <= limit);
    match parts[..] {
        // Android's maps search for what the query names.
        [""] if more.starts_with('?') => None,
        [latitude, longitude] | [latitude, longitude, _]
            if is_within(latitude, MOST_LATITUDE) && is_within(longitude, MOST_LONGITUDE) =>
        {
            None
        }
        [a, b, c, d] => Some(DeadEnd::meaning(
            "The place has decimal commas, where phones need points.",
            format!("geo:{a}.{b},{c}.{d}{more}"),
        )),
        _ => Some(DeadEnd::new("No place is here: a latitude goes up to 90, and a longitude up to 180.")),
    }
}

#[cfg(test)]
mod tests {
    use super::dead_end;

    #[test]
    fn a_dead_link_is_found_and_mended_only_where_the_intent_is_clear() {
        let table = [
            ("https://bakery,example/a,b", Some("https://bakery.example/a,b")),
            ("https://www..bakery.example", Some("https://www.bakery.example")),
            ("http:/bakery.example", Some("http://bakery.example")),
            ("https:\\\\bakery.example", Some("https://bakery.example")),
            ("https;//bakery.example", Some("https://bakery.example")),
            ("httsp:/bakery,example", Some("https://bakery.example")),
            ("htp://bakery.example", Some("http://bakery.example")),
            ("https://http%3A%2F%2Fbakery.example%2Fx", Some("http://bakery.example/x")),
            ("https://www.https://bakery.example", Some("https://bakery.example")),
            ("bakery.example:8080/x", Some("https://bakery.example:8080/x")),
            ("https://bakery.example:80a", None),
            ("https://bakery!.example", None),
            ("https://300.1.1.1", None),
            ("tel:+49%20(0)30123", Some("tel:+4930123")),
            ("sms:+33(0)612?body=hi", Some("sms:+33612?body=hi")),
            ("tel:+1234567890123456", None),
            ("tel:reception", None),
            ("mailto:ann@bakery,example?subject=x", Some("mailto:ann@bakery.example?subject=x")),
            ("mailto://ann@bakery.example", Some("mailto:ann@bakery.example")),
            ("mailto:ann@@bakery.example", None),
            ("geo:52,52,13,405", Some("geo:52.52,13.405")),
            ("geo:12,190", None),
            ("geo:NaN,1", None),
        ];
        for (address, meant) in table {
            assert_eq!(dead_end(address).map(|end| end.meant), Some(meant.map(String::from)), "{address}");
        }
    }

    #[test]
    fn unusual_but_sound_links_stay_clean() {
        let sound = "https://bücher.example/ü https://xn--bcher-kva.example http://nas:5000 https://[fe80::1]:8443/ \
            https://example.com./ http://10.0.0.1/a,b..c https://a_b.example?x=%2F HTTPS://EXAMPLE.COM https://u:p%40@a.io \
            ftp://a.io ftps://a.io ssh://a.io mqtts://a.io com.example.app://x tel:112 tel:*21# tel:1-800-FLOWERS \
            tel:+1-555-0100;ext=12 tel:+15550100,,1234567890123 sms:?body=hi mailto:?subject=x mailto:a@b.io,c@d.io \
            mailto:o'neil+x@bücher.example geo:0,0?q=Bakery geo:-33.9,151.2,10;u=35 https://{site}.{ending}/ tel:{number}";
        for address in sound.split_whitespace() {
            assert_eq!(dead_end(address), None, "{address}");
        }
    }
}
