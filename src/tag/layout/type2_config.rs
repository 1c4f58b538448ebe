//! The configuration pages at the end of a Type 2 chip: password, mirror and counter.

use std::ops::Range;

use super::type2::PAGE;
use crate::field::{Code, Field, Role, text};
use crate::ndef::placeholder::Mirror;
use crate::tag::chip::{Config, Type2};
use crate::tag::survey::Survey;
use crate::tag::{Guard, Image};

// Offsets from CFG0.
pub(crate) const MIRROR: usize = 0;
pub(crate) const MIRROR_PAGE: usize = 2;
pub(crate) const AUTH0: usize = 3;
pub(crate) const ACCESS: usize = 4;
pub(crate) const PWD: usize = 8;
pub(crate) const PACK: usize = 12;

// Bits of ACCESS.
pub(crate) const PROTECT_READS: u8 = 0x80;
pub(crate) const CONFIG_LOCK: u8 = 0x40;
pub(crate) const COUNTER_ON: u8 = 0x10;
pub(crate) const COUNTER_PROTECTED: u8 = 0x08;
pub(crate) const ATTEMPT_LIMIT: u8 = 0x07;

pub(crate) const FACTORY_PASSWORD: [u8; 4] = [0xff; 4];

/// The mirror that is switched on, and the bytes it overlays.
pub(crate) fn active_mirror(image: &Image) -> Option<(Mirror, Range<usize>)> {
    let chip = image.chip.filter(|chip| chip.type2().is_some_and(|spec| spec.config == Config::PasswordAndMirror))?;
    let [settings, _, page, _] = image.memory.array(chip.password_config()?)?;
    let mirror = Mirror::ALL.into_iter().find(|mirror| *mirror as u8 == settings >> 6)?;
    let start = usize::from(page) * PAGE + usize::from(settings >> 4 & 3);
    let range = start..start + mirror.filler().len();
    (page > 3 && range.end <= super::type2::user_end(image)).then_some((mirror, range))
}

pub(super) fn decode(survey: &mut Survey<'_>, spec: &Type2) {
    let start = (spec.user_end + usize::from(spec.dynamic_lock.is_some())) * PAGE;
    match spec.config {
        Config::None => {}
        Config::Password | Config::PasswordAndMirror => password_pages(survey, start, spec.config),
        Config::Counter => survey.push(counter(survey, start)),
        Config::TripleDes => triple_des_pages(survey, start),
        Config::I2c => {
            let is_plus = spec.is_i2c_plus();
            if is_plus {
                password_pages(survey, start, Config::I2c);
            }
            let start = start + if is_plus { PACK + PAGE } else { 0 };
            let registers = survey.remainder(&(start..survey.memory.len()).into(), "Registers");
            survey.push_group("Registers", "of the I2C side, and the second sector", registers);
            survey.guard(start..usize::MAX, Guard::Factory);
        }
    }
    survey.guard(start..usize::MAX, Guard::Configuration);
}

fn counter(survey: &Survey<'_>, at: usize) -> Field {
    survey.field("Counter", at..at + PAGE, Role::Control, |bytes| u16::from_le_bytes([bytes[0], bytes[1]]).to_string())
}

fn first_protected(survey: &Survey<'_>, at: usize) -> Field {
    survey.field("AUTH0", at, Role::Control, |page| match usize::from(page[0]) {
        page if page < survey.image.unit_count() => format!("protected from page {page}"),
        _ => "no protection".into(),
    })
}

/// Notes what the password guards, and sums it up.
fn protect(survey: &mut Survey<'_>, auth0: usize, reads_too: bool) -> &'static str {
    let Some(page) = survey.memory.byte(auth0) else {
        survey.out.protected = survey.memory.unknown_ranges();
        return "not read";
    };
    let from = usize::from(page) * PAGE;
    survey.out.protected = (from..survey.memory.len()).into();
    let hides_message = survey.out.slot.as_ref().and_then(|slot| {
        let length = survey.out.message.as_ref()?.len();
        slot.ranges.slice(0..slot.header(length).len() + length).end().filter(|end| *end > from)
    });
    if survey.out.protected.is_empty() {
        "no password"
    } else if reads_too && hides_message.is_some() {
        survey.report(
            Code::ReadProtected,
            auth0,
            format!("Reading from page {page} on needs the password, which phones do not have."),
        );
        survey.obstacles.block_both("reading the message needs a password");
        "password for reads and writes"
    } else {
        let what = if reads_too { "Reading and writing" } else { "Writing" };
        survey.report(Code::WriteProtected, auth0, format!("{what} from page {page} on needs the password."));
        if reads_too { "password for reads and writes" } else { "password for writes" }
    }
}

fn password_pages(survey: &mut Survey<'_>, at: usize, config: Config) {
    let has_mirror = config == Config::PasswordAndMirror;
    let secret = |label, range: Range<usize>| {
        let is_private =
            survey.memory.get(range.clone()).is_some_and(|bytes| bytes.iter().any(|byte| !matches!(byte, 0 | 0xff)));
        let describe = |bytes: &[u8]| {
            if bytes.iter().all(|byte| *byte == 0) { "always reads as zeros".into() } else { text::spaced(bytes) }
        };
        survey.field(label, range, Role::Control, describe).secret_if(is_private)
    };
    let children = vec![
        survey.bits(if has_mirror { "Mirror" } else { "Modulation" }, at + MIRROR, |field, byte| {
            let mode = Mirror::ALL.get(usize::from(byte >> 6).wrapping_sub(1)).map_or("off", |mirror| mirror.name());
            let field = if has_mirror {
                field.bits(0xc0, "Mirrored", mode).bits(0x30, "Mirror byte", (byte >> 4 & 3).to_string())
            } else {
                field
            };
            field.flag(byte, 4, "Strong modulation")
        }),
        survey.hex("Reserved", at + 1, Role::Unused),
        survey.field(if has_mirror { "Mirror page" } else { "Reserved" }, at + MIRROR_PAGE, Role::Control, |page| {
            page[0].to_string()
        }),
        first_protected(survey, at + AUTH0),
        survey.bits("ACCESS", at + ACCESS, |field, byte| {
            let limit = if byte & ATTEMPT_LIMIT == 0 { "no limit".into() } else { (byte & ATTEMPT_LIMIT).to_string() };
            field
                .flag(byte, PROTECT_READS, "Password guards reads")
                .flag(byte, CONFIG_LOCK, "Configuration frozen")
                .flag(byte, COUNTER_ON, "Counter on")
                .flag(byte, COUNTER_PROTECTED, "Counter needs password")
                .bits(ATTEMPT_LIMIT, "Wrong passwords allowed", limit)
        }),
        survey.hex("Reserved", at + ACCESS + 1..at + PWD, Role::Unused),
        secret("Password", at + PWD..at + PACK),
        secret("Password acknowledge", at + PACK..at + PACK + 2),
        survey.hex("Reserved", at + PACK + 2..at + PACK + PAGE, Role::Unused),
    ];
    let access = survey.memory.byte(at + ACCESS).unwrap_or(0);
    let summary = protect(survey, at + AUTH0, access & PROTECT_READS != 0);
    survey.push_group("Configuration", summary, children);
    survey.guard(at + PWD..at + PACK + PAGE, Guard::Secret);
    if access & CONFIG_LOCK != 0 && config != Config::I2c {
        survey.out.locked.push(at..at + PWD);
    }
    if let Some((mirror, range)) = active_mirror(survey.image) {
        let text = format!("The chip writes its {} over these bytes each time it is read.", mirror.name());
        survey.report(Code::MirrorActive, range.clone(), text);
        survey.out.mirrored = range.into();
    }
}

fn triple_des_pages(survey: &mut Survey<'_>, at: usize) {
    let (auth0, auth1, key) = (at + PAGE, at + 2 * PAGE, at + 3 * PAGE..at + 7 * PAGE);
    let has_key = survey.memory.get(key.clone()).is_some_and(|key| key.iter().any(|byte| *byte != 0));
    let children = vec![
        counter(survey, at),
        first_protected(survey, auth0),
        survey.hex("Reserved", auth0 + 1..auth1, Role::Unused),
        survey.bits("AUTH1", auth1, |field, byte| field.flag(byte, 1, "Only writes are protected")),
        survey.hex("Reserved", auth1 + 1..key.start, Role::Unused),
        survey.hex("3DES key", key.clone(), Role::Control).secret_if(has_key),
    ];
    // Tools save these pages as zeros where they could not read them, and AUTH0 cannot be below 3.
    let is_filler = survey.memory.byte(auth0).is_some_and(|page| page < 3);
    let reads_too = survey.memory.byte(auth1).is_some_and(|byte| byte & 1 == 0);
    let summary = if is_filler { "probably not read" } else { protect(survey, auth0, reads_too) };
    survey.push_group("Configuration", summary, children);
    survey.guard(key, Guard::Secret);
}
