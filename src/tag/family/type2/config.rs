//! The configuration pages at the end of a Type 2 chip: password, mirror and counter.

use std::ops::Range;

use super::mirror::{self, MODE_BITS, START_BITS, active_mirror};
use super::{Config, Mirroring, PAGE, Spec};
use crate::field::{Code, Field, Ranges, Role, text};
use crate::tag::survey::Survey;
use crate::tag::{Analysis, Guard, Protection};

// Offsets from CFG0.
pub(crate) const MIRROR: usize = 0;
pub(crate) const MIRROR_PAGE: usize = 2;
pub(crate) const AUTH0: usize = 3;
pub(crate) const ACCESS: usize = 4;
pub(super) const CARD_TYPE: usize = 5;
pub(crate) const PWD: usize = 8;
pub(crate) const PACK: usize = 12;
pub(super) const PASSWORD_PAGES_END: usize = PACK + PAGE;

// Bits of ACCESS.
pub(crate) const PROTECT_READS: u8 = 0x80;
pub(crate) const CONFIG_LOCK: u8 = 0x40;
pub(crate) const COUNTER_ON: u8 = 0x10;
pub(crate) const COUNTER_PROTECTED: u8 = 0x08;
pub(crate) const ATTEMPT_LIMIT: u8 = 0x07;

pub(crate) const FACTORY_PASSWORD: [u8; 4] = [0xff; 4];
/// As AUTH0, it protects nothing.
pub(crate) const NO_PAGE: u8 = 0xff;
pub(super) const EV1_CARD_TYPE: u8 = 5;
/// A bit of the MIRROR byte.
pub(super) const STRONG_MODULATION: u8 = 0x04;

pub(super) fn decode(survey: &mut Survey<'_>, spec: &Spec) {
    let start = spec.config_start();
    match spec.config {
        Config::None => {}
        Config::Password(_) => {
            password_pages(survey, start, spec);
            unexplained_pages(survey, start + PASSWORD_PAGES_END);
        }
        Config::Aes => aes_pages(survey, start),
        Config::Unexplained => unexplained_pages(survey, start),
        Config::Counter => survey.push(counter(survey, start)),
        Config::TripleDes => triple_des_pages(survey, start),
        Config::I2c if spec.is_i2c_plus() => {
            password_pages(survey, start, spec);
            registers(survey, start + PASSWORD_PAGES_END);
        }
        Config::I2c => registers(survey, start),
    }
    survey.guard_from(start, Guard::Configuration);
}

fn registers(survey: &mut Survey<'_>, start: usize) {
    let registers = survey.remainder(&(start..survey.memory.len()).into(), "Registers");
    survey.push_group("Registers", "of the I2C side, and the second sector", registers);
    survey.guard_from(start, Guard::Factory);
}

/// They may hold keys, and nothing says what a change to them would do.
fn unexplained_pages(survey: &mut Survey<'_>, start: usize) {
    let end = survey.image.chip.map_or(start, |chip| chip.size);
    let range = start..end.min(survey.memory.len());
    let holds_something = survey.memory.cells(range.clone()).flatten().any(|byte| byte != 0);
    survey.push(survey.hex("System pages", range.clone(), Role::Control).secret_if(holds_something));
    survey.guard(range, Guard::Factory);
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

/// What a password or a key is needed for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Covers {
    Writes,
    ReadsAndWrites,
}

/// Notes what the password or the key guards, and sums it up. `secret` says which of the two the chip has.
fn protect(survey: &mut Survey<'_>, auth0: usize, covers: Covers, secret: &'static str) -> String {
    let Some(page) = survey.memory.byte(auth0) else {
        survey.out.protected = survey.memory.unknown_ranges();
        survey.out.protection = Protection::Unread { secret };
        return "not read".into();
    };
    let from = usize::from(page) * PAGE;
    survey.out.protected = (from..survey.memory.len()).into();
    if survey.out.protected.is_empty() {
        survey.out.protection = Protection::Off { secret };
        return format!("no {secret}");
    }
    let reads_too = covers == Covers::ReadsAndWrites;
    survey.out.protection = if reads_too { Protection::Reads { secret } } else { Protection::Writes { secret } };
    if reads_too && message_end(&survey.out).is_some_and(|end| end > from) {
        let text = format!("Reading from page {page} on needs the {secret}, which phones do not have.");
        survey.report(Code::ReadProtected, auth0, text);
        survey.obstacles.block_both("reading the message needs a password or a key");
    } else {
        let what = if reads_too { "Reading and writing" } else { "Writing" };
        survey.report(Code::WriteProtected, auth0, format!("{what} from page {page} on needs the {secret}."));
    }
    format!("{secret} for {}", if reads_too { "reads and writes" } else { "writes" })
}

fn message_end(analysis: &Analysis) -> Option<usize> {
    let slot = analysis.slot.as_ref()?;
    let message = analysis.message.as_ref()?;
    slot.framed(message.len()).end()
}

/// Byte 0 of CFG0, which each kind of chip lays out in its own way.
fn mirror_byte(survey: &Survey<'_>, at: usize, mirroring: Mirroring) -> Field {
    let with_start =
        |field: Field, byte: u8| field.bits(START_BITS, "Mirror byte", mirror::start_byte(byte).to_string());
    let with_modulation = |field: Field, byte: u8| field.flag(byte, STRONG_MODULATION, "Strong modulation");
    match mirroring {
        Mirroring::None => survey.bits("Modulation", at, with_modulation),
        Mirroring::Uid => survey.bits("Mirror", at, with_start),
        Mirroring::UidAndCounter => survey.bits("Mirror", at, |field, byte| {
            let mode = mirror::mode(byte).map_or("off", |mirror| mirror.name());
            let field = field.bits(MODE_BITS, "Mirrored", mode);
            let field = with_start(field, byte);
            with_modulation(field, byte)
        }),
        Mirroring::Unexplained => survey.hex("Mirror", at, Role::Control),
    }
}

fn attempt_limit(spec: &Spec, access: u8) -> String {
    match access & ATTEMPT_LIMIT {
        0 => "no limit".into(),
        exponent if spec.is_i2c_plus() => (1_u8 << exponent).to_string(),
        limit => limit.to_string(),
    }
}

fn secret_field(survey: &Survey<'_>, label: &'static str, range: Range<usize>) -> Field {
    let bytes = survey.memory.get(range.clone()).unwrap_or_default();
    let is_private = bytes.iter().any(|byte| !matches!(byte, 0 | 0xff));
    let is_zeros = bytes.iter().all(|byte| *byte == 0);
    let shown = if is_zeros { "always reads as zeros".into() } else { text::spaced(bytes) };
    survey.field(label, range, Role::Control, |_| shown).secret_if(is_private)
}

fn password_pages(survey: &mut Survey<'_>, at: usize, spec: &Spec) {
    let page_label = if spec.mirroring() == Mirroring::None { "Reserved" } else { "Mirror page" };
    let children = vec![
        mirror_byte(survey, at + MIRROR, spec.mirroring()),
        survey.hex("Reserved", at + 1, Role::Unused),
        survey.field(page_label, at + MIRROR_PAGE, Role::Control, |page| page[0].to_string()),
        first_protected(survey, at + AUTH0),
        survey.bits("ACCESS", at + ACCESS, |field, byte| {
            field
                .flag(byte, PROTECT_READS, "Password guards reads")
                .flag(byte, CONFIG_LOCK, "Configuration frozen")
                .flag(byte, COUNTER_ON, "Counter on")
                .flag(byte, COUNTER_PROTECTED, "Counter needs password")
                .bits(ATTEMPT_LIMIT, "Wrong passwords allowed", attempt_limit(spec, byte))
        }),
        survey.hex("Reserved", at + ACCESS + 1..at + PWD, Role::Unused),
        secret_field(survey, "Password", at + PWD..at + PACK),
        secret_field(survey, "Password acknowledge", at + PACK..at + PACK + 2),
        survey.hex("Reserved", at + PACK + 2..at + PASSWORD_PAGES_END, Role::Unused),
    ];
    let access = survey.memory.byte(at + ACCESS).unwrap_or(0);
    let covers = if access & PROTECT_READS == 0 { Covers::Writes } else { Covers::ReadsAndWrites };
    let summary = protect(survey, at + AUTH0, covers, "password");
    survey.push_group("Configuration", summary, children);
    survey.guard(at + PWD..at + PASSWORD_PAGES_END, Guard::Secret);
    if access & CONFIG_LOCK != 0 && spec.config != Config::I2c {
        survey.out.locked.push(at..at + PWD);
    }
    if let Some(mirror::Active { mirror, range }) = active_mirror(survey.image) {
        let text = format!("The chip writes its {} over these bytes each time it is read.", mirror.name());
        survey.report(Code::MirrorActive, range.clone(), text);
        survey.out.mirrored = range.into();
    }
}

fn triple_des_pages(survey: &mut Survey<'_>, at: usize) {
    const WRITES_ONLY: u8 = 0x01;
    let auth0 = at + PAGE;
    let auth1 = auth0 + PAGE;
    let key = auth1 + PAGE..auth1 + 5 * PAGE;
    let has_key = survey.memory.get(key.clone()).is_some_and(|key| key.iter().any(|byte| *byte != 0));
    let children = vec![
        counter(survey, at),
        first_protected(survey, auth0),
        survey.hex("Reserved", auth0 + 1..auth1, Role::Unused),
        survey.bits("AUTH1", auth1, |field, byte| field.flag(byte, WRITES_ONLY, "Only writes are protected")),
        survey.hex("Reserved", auth1 + 1..key.start, Role::Unused),
        survey.hex("3DES key", key.clone(), Role::Control).secret_if(has_key),
    ];
    // Tools save these pages as zeros where they could not read them, and AUTH0 cannot be below 3.
    let is_filler = survey.memory.byte(auth0).is_some_and(|page| page < 3);
    let covers = match survey.memory.byte(auth1) {
        Some(byte) if byte & WRITES_ONLY == 0 => Covers::ReadsAndWrites,
        _ => Covers::Writes,
    };
    let summary = if is_filler { "probably not read".into() } else { protect(survey, auth0, covers, "key") };
    survey.push_group("Configuration", summary, children);
    survey.out.never_shown = key.clone().into();
    survey.guard(key, Guard::Secret);
}

fn aes_pages(survey: &mut Survey<'_>, at: usize) {
    const KEY_LOCK_PAGE: usize = 45;
    const FIRST_KEY_PAGE: usize = 48;
    let auth0 = at + AUTH0;
    let key_locks = survey.image.unit_range(KEY_LOCK_PAGE);
    let keys = FIRST_KEY_PAGE * PAGE..survey.memory.len();
    let has_keys = survey.memory.cells(keys.clone()).flatten().any(|byte| byte != 0);
    let others = [at..auth0, auth0 + 1..key_locks.start, key_locks.end..keys.start];
    let children = vec![
        first_protected(survey, auth0),
        survey.hex("Key locks", key_locks.clone(), Role::Control),
        survey.hex("System pages", others.into_iter().collect::<Ranges>(), Role::Control),
        survey.hex("AES keys", keys.clone(), Role::Control).secret_if(has_keys),
    ];
    let summary = protect(survey, auth0, Covers::Writes, "key");
    survey.push_group("Configuration", summary, children);
    survey.guard(key_locks, Guard::Lock);
    survey.out.never_shown = keys.clone().into();
    survey.guard(keys, Guard::Secret);
}
