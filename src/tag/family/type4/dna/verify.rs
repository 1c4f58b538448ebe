//! Verifying a signed link from the link alone. It does not say which part is which, so their lengths do.

use std::ops::Range;

use super::{ENCRYPTION_KEY, Identity, MAC_KEY};
use crate::field::text;
use crate::ndef::types::uri;
use crate::tag::aes::{AesKey, KEY_COUNT, OwnKeys};

// In hex digits.
const UID: usize = 14;
const COUNTER: usize = 6;
const MAC: usize = 16;
const BLOCK: usize = 32;
const LRP_IDENTITY: usize = 48;
/// The chip's whole file is 256 bytes. A server may add to the link.
const LONGEST_LINK: usize = 1024;
/// Of each kind. A tag's link has few, and each multiplies the tries.
const MOST_CANDIDATES: usize = 6;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Genuine {
    pub identity: Identity,
    /// What the MAC covers beside the UID and the counter.
    pub signed_text: String,
    pub data: Option<Vec<u8>>,
    pub is_by_factory_key: bool,
}

/// Why a link is not known to be genuine.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Doubt {
    pub tried: String,
    pub likely_slip: String,
}

/// A link as the NDEF file had it, since a MAC may cover the record's header too.
struct Link {
    file: Vec<u8>,
    /// The stretches of hex digits.
    runs: Vec<Range<usize>>,
}

/// Whether this many digits could be some of the other parts, with nothing between them.
fn could_be_parts(digits: usize, besides: usize) -> bool {
    let widths: Vec<_> = [UID, COUNTER, MAC].into_iter().filter(|width| *width != besides).collect();
    (0..1 << widths.len()).any(|choice: usize| {
        let sum: usize =
            widths.iter().enumerate().filter(|(bit, _)| choice >> bit & 1 == 1).map(|(_, width)| width).sum();
        digits.checked_sub(sum).is_some_and(|rest| rest % BLOCK == 0)
    })
}

impl Link {
    fn new(link: &str) -> Self {
        let link = text::shorten(link.trim(), LONGEST_LINK).replace("&amp;", "&");
        let message = crate::ndef::join([uri::record(&link).encode()]);
        let file = [text::to_big_endian(message.len(), 2), message].concat();
        let mut runs = Vec::new();
        // The chip writes capitals, and a server may not keep them.
        let is_capital = |byte: &u8| byte.is_ascii_hexdigit() && !byte.is_ascii_lowercase();
        for is_digit in [is_capital, u8::is_ascii_hexdigit as fn(&u8) -> bool] {
            let mut start = 0;
            for run in file.chunk_by(|a, b| is_digit(a) == is_digit(b)) {
                let place = start..start + run.len();
                start = place.end;
                if is_digit(&run[0]) && run.len() >= COUNTER && !runs.contains(&place) {
                    runs.push(place);
                }
            }
        }
        Self { file, runs }
    }

    /// For a link that was escaped to go inside another, or whose own letters run into a part's digits.
    fn loosely(link: &str) -> Self {
        const MOST_LETTERS: usize = 3;
        let mut link = Self::new(&percent_encoding::percent_decode_str(link).decode_utf8_lossy());
        let odd: Vec<_> = link.runs.iter().filter(|run| !could_be_parts(run.len(), 0)).cloned().collect();
        for run in odd {
            let rests = (1..=MOST_LETTERS).map(|letters| run.start + letters..run.end);
            link.runs.extend(rests.filter(|rest| could_be_parts(rest.len(), 0)));
        }
        link
    }

    /// Where a part of this width may lie, the likeliest first.
    fn candidates(&self, width: usize) -> Vec<Range<usize>> {
        let mut places = Vec::new();
        for run in &self.runs {
            for start in run.start..(run.end + 1).saturating_sub(width) {
                if could_be_parts(start - run.start, width) && could_be_parts(run.end - start - width, width) {
                    places.push((run.len(), start..start + width));
                }
            }
        }
        places.sort_by_key(|(run, place)| (*run, std::cmp::Reverse(place.start)));
        places.into_iter().map(|(_, place)| place).take(MOST_CANDIDATES).collect()
    }

    fn bytes(&self, place: &Range<usize>) -> Vec<u8> {
        text::parse_hex(&String::from_utf8_lossy(&self.file[place.clone()])).unwrap_or_default()
    }

    /// Each with the place of its encrypted form.
    fn hidden_identities(&self, key: AesKey) -> Vec<(Identity, Range<usize>)> {
        let places = self.candidates(BLOCK).into_iter();
        places.filter_map(|place| Some((Identity::decrypt(key, &self.bytes(&place))?, place))).collect()
    }

    fn plain_identities(&self) -> Vec<Identity> {
        let values = |width| self.candidates(width).into_iter().map(|place| Some(self.bytes(&place))).chain([None]);
        let mut identities = Vec::new();
        for uid in values(UID) {
            for counter in values(COUNTER) {
                let uid = uid.clone().and_then(|uid| uid.try_into().ok());
                identities.push(Identity { uid, counter: counter.map(|counter| text::big_endian(&counter) as u32) });
            }
        }
        identities
    }

    fn verify(&self, encryption_key: AesKey, mac_key: AesKey) -> Option<Genuine> {
        let plain = self.plain_identities().into_iter().map(|identity| (identity, 0..0));
        let identities: Vec<_> = self.hidden_identities(encryption_key).into_iter().chain(plain).collect();
        for mac in self.candidates(MAC) {
            let wanted = self.bytes(&mac);
            for (identity, encrypted) in &identities {
                let key = identity.mac_key(mac_key);
                let is_start = |start: &usize| key.short_mac(&self.file[*start..mac.start])[..] == wanted;
                let Some(start) = (0..=mac.start).rev().find(is_start) else { continue };
                let data = self.data_in(&(start..mac.start), encrypted).filter(|_| identity.counter.is_some());
                return Some(Genuine {
                    identity: *identity,
                    signed_text: String::from_utf8_lossy(&self.file[start..mac.start]).into_owned(),
                    data: data.map(|place| identity.decrypt_data(mac_key, &self.bytes(&place))),
                    is_by_factory_key: mac_key == AesKey::FACTORY,
                });
            }
        }
        None
    }

    /// Encrypted data is whole blocks, and always lies under the MAC.
    fn data_in(&self, signed: &Range<usize>, identity: &Range<usize>) -> Option<Range<usize>> {
        self.runs.iter().find_map(|run| {
            let start = if run.start == identity.start { identity.end } else { run.start };
            let place = start.max(signed.start)..run.end.min(signed.end);
            (!place.is_empty() && place.len() % BLOCK == 0 && place != *identity).then_some(place)
        })
    }
}

/// Whether it has what a MAC and an identity look like.
pub(crate) fn looks_signed(link: &str) -> bool {
    let link = Link::new(link);
    let has = |width| !link.candidates(width).is_empty();
    has(MAC) && (has(BLOCK) || (has(UID) && has(COUNTER)))
}

/// With keys 1 and 2, or the factory's in place of one that is not given.
pub(crate) fn verify(link: &str, keys: &OwnKeys) -> Result<Genuine, Doubt> {
    let loose = Link::loosely(link);
    let link = Link::new(link);
    let given = [ENCRYPTION_KEY, MAC_KEY].map(|number| keys.given(number.into()));
    let [encryption_key, mac_key] = given.map(|key| key.unwrap_or(AesKey::FACTORY));
    link.verify(encryption_key, mac_key).or_else(|| loose.verify(encryption_key, mac_key)).ok_or_else(|| {
        let [first, second] = given.map(|key| if key.is_some() { "your" } else { "the factory's" });
        let tried = format!(
            "Tried: {} with each UID and counter, in the clear or under {first} key 1, and {second} key 2 over the text from each place before it.",
            text::count(link.candidates(MAC).len(), "possible MAC"),
        );
        Doubt { tried, likely_slip: likely_slip(&link, keys, encryption_key) }
    })
}

fn likely_slip(link: &Link, keys: &OwnKeys, encryption_key: AesKey) -> String {
    let macs = link.candidates(MAC);
    if macs.is_empty() {
        return "The link has no MAC of 16 hex digits. It may be cut off, or its tag does not sign.".into();
    }
    if link.bytes(&macs[0]).iter().all(|byte| *byte == 0) {
        return "Its MAC is zeros: this is the template, which the chip did not fill in. Write the tag as a signed link.".into();
    }
    if let Some(mix_up) = mix_up(link, keys) {
        return mix_up;
    }
    let has_block = link.runs.iter().any(|run| run.len() == BLOCK);
    let is_decrypted = link.hidden_identities(encryption_key).iter().any(|(identity, _)| identity.uid.is_some());
    if is_decrypted {
        return "Key 1 decrypts the UID, so key 2 is wrong, or the link was changed after the tap.".into();
    }
    if [LRP_IDENTITY, MAC].iter().all(|width| link.runs.iter().any(|run| run.len() == *width)) {
        return "A part of 48 digits is a sign of LRP mode, which Tagscope does not verify.".into();
    }
    let slip = match (has_block, keys.is_empty()) {
        (true, true) => "The factory's key does not decrypt the UID. Give the tag's keys.",
        (true, false) => "Key 1 does not decrypt the UID. It is another tag's key, or that part was changed.",
        (false, true) => "The tag has keys of its own, which you must give, or the link was changed after the tap.",
        (false, false) => {
            "Key 2 is wrong, or the link was changed after the tap. A server may also derive a key for each tag."
        }
    };
    slip.into()
}

/// Says so if the link verifies with the keys under other numbers, or with the factory's.
fn mix_up(link: &Link, keys: &OwnKeys) -> Option<String> {
    if keys.is_empty() {
        return None;
    }
    let given = (0..KEY_COUNT).filter_map(|number| Some((format!("your key {number}"), keys.given(number)?)));
    let all: Vec<_> = given.chain([("the factory's key".into(), AesKey::FACTORY)]).collect();
    let hider = all.iter().find(|(_, key)| link.hidden_identities(*key).iter().any(|(found, _)| found.uid.is_some()));
    let encryption_key = hider.map_or(AesKey::FACTORY, |(_, key)| *key);
    let (signer, _) = all.iter().find(|(_, key)| link.verify(encryption_key, *key).is_some())?;
    let hidden = hider.map(|(name, _)| format!(", and hides its UID with {name}")).unwrap_or_default();
    Some(format!("The tag signs with {signer}{hidden}. Key 2 is meant to sign, and key 1 to hide."))
}
