//! The dynamic lock bits of a Type 2 chip, which guard the pages from 16 on.

use std::ops::Range;

use super::spec::{BitOrder, LockBits};
use super::{Config, DynamicLock, PAGE, STATIC_END, Spec};
use crate::field::{self, Code, Field, Fix, Role, text};
use crate::tag::Guard;
use crate::tag::family::capabilities::lock_bit;
use crate::tag::survey::Survey;
use crate::tag::tlv::{self, LockControl};

/// A lock bit, counted from the lowest of the first byte, and the bytes that it guards.
struct Span {
    bit: usize,
    bytes: Range<usize>,
}

fn spans(bits: impl Iterator<Item = usize>, bytes_per_bit: usize, end: usize) -> Vec<Span> {
    let starts = (STATIC_END..end).step_by(bytes_per_bit);
    bits.zip(starts).map(|(bit, start)| Span { bit, bytes: start..(start + bytes_per_bit).min(end) }).collect()
}

fn note_locked(survey: &mut Survey<'_>, at: usize, spans: &[Span]) {
    let is_set = |bit: usize| survey.memory.byte(at + bit / 8).is_some_and(|byte| byte >> (bit % 8) & 1 != 0);
    let locked = spans.iter().filter(|span| is_set(span.bit)).map(|span| span.bytes.clone());
    survey.out.locked = survey.out.locked.iter().chain(locked).collect();
}

pub(super) fn decode(survey: &mut Survey<'_>, spec: &Spec, declared: &[LockControl]) {
    let at = spec.user_end * PAGE;
    match &spec.dynamic_lock {
        // Where the pages after user memory are not explained, a TLV may know better than the table.
        DynamicLock::None if spec.config == Config::Unexplained => {}
        DynamicLock::None => check_declared(survey, spec, declared, None),
        DynamicLock::Bits(bits) => {
            check_declared(survey, spec, declared, Some(at));
            explained(survey, at, bits);
        }
        DynamicLock::Unexplained => {
            survey.push(survey.hex("Dynamic lock bits", at..at + PAGE, Role::Control));
            survey.guard(at..at + PAGE, Guard::Lock);
        }
    }
}

fn check_declared(survey: &mut Survey<'_>, spec: &Spec, declared: &[LockControl], real: Option<usize>) {
    for lock in declared.iter().filter(|lock| real != Some(lock.bytes.start)) {
        let truth = match real {
            Some(real) => format!("has them at {}", survey.image.place(real)),
            None => "has none".into(),
        };
        let claim = survey.image.place(lock.bytes.start);
        let text = format!(
            "The Lock Control TLV puts the lock bits at {claim}, but this chip {truth}. A phone that locks the tag would set the wrong bytes."
        );
        let label = if spec.lead.is_empty() { "Replace it with padding" } else { "Use the chip's own" };
        let bytes = if spec.lead.is_empty() { &[tlv::NULL; 5] } else { spec.lead };
        let fix = Fix::Patch(lock.tlv.offsets().zip(bytes.iter().copied()).collect());
        survey.report(Code::LockTlvMismatch, lock.value.clone(), text).offer(label, fix);
    }
}

fn explained(survey: &mut Survey<'_>, at: usize, bits: &LockBits) {
    let bytes_per_bit = bits.pages_per_bit * PAGE;
    let spans = match bits.order {
        BitOrder::Plain => spans(0..16, bytes_per_bit, at),
        BitOrder::FreezeInFront => spans([1, 2, 3, 5, 6, 7].into_iter(), bytes_per_bit, at),
    };
    let children = match bits.order {
        BitOrder::Plain => plain_fields(survey, at, &spans),
        BitOrder::FreezeInFront => freeze_in_front_fields(survey, at, &spans),
    };
    note_locked(survey, at, &spans);
    let locked = survey.out.locked.without(&(0..STATIC_END).into());
    let summary = match survey.memory.get(at..at + 2) {
        None => "not read".into(),
        Some(_) if locked.is_empty() => "nothing locked".into(),
        Some(_) => format!("{} locked", survey.image.places(&locked)),
    };
    survey.push_group("Dynamic lock bits", summary, children);
    survey.guard(at..at + PAGE, Guard::Lock);
}

fn with_lock_bit(survey: &Survey<'_>, field: Field, byte: u8, span: &Span) -> Field {
    let pages = survey.image.places(&span.bytes.clone().into());
    lock_bit(field, byte, 1 << (span.bit % 8), text::capitalised(&pages))
}

fn with_freeze_bit(survey: &Survey<'_>, field: Field, byte: u8, bit: usize, frozen: &[Span]) -> Field {
    let pages = survey.image.places(&frozen.iter().map(|span| span.bytes.clone()).collect());
    field.bits(1 << bit, format!("Freeze locks of {pages}"), if byte >> bit & 1 == 0 { "no" } else { "yes" })
}

fn plain_fields(survey: &Survey<'_>, at: usize, spans: &[Span]) -> Vec<Field> {
    let mut fields = Vec::new();
    for index in 0..2 {
        fields.push(survey.bits(format!("Lock byte {}", index + 2), at + index, |mut field, byte| {
            for span in spans.iter().rev().filter(|span| span.bit / 8 == index) {
                field = with_lock_bit(survey, field, byte, span);
            }
            field
        }));
    }
    fields.push(survey.bits("Lock byte 4", at + 2, |mut field, byte| {
        for (bit, pair) in spans.chunks(2).enumerate().rev() {
            field = with_freeze_bit(survey, field, byte, bit, pair);
        }
        field
    }));
    fields.push(survey.hex("Reserved", at + 3, Role::Unused));
    fields
}

fn freeze_in_front_fields(survey: &Survey<'_>, at: usize, spans: &[Span]) -> Vec<Field> {
    let user_locks = survey.bits("Lock byte 2", at, |mut field, byte| {
        for (half, three) in spans.chunks(3).enumerate().rev() {
            for span in three.iter().rev() {
                field = with_lock_bit(survey, field, byte, span);
            }
            field = with_freeze_bit(survey, field, byte, 4 * half, three);
        }
        field
    });
    let later_locks = survey.field("Lock byte 3", at + 1, Role::Control, |byte| {
        format!("{}, for the pages after this one", text::spaced(byte))
    });
    vec![user_locks, later_locks, survey.hex("Reserved", at + 2..at + PAGE, Role::Unused)]
}

/// On a chip that is not in the table, the Lock Control TLV is all there is to go by.
pub(super) fn decode_declared(survey: &mut Survey<'_>, lock: &LockControl) {
    let spans = spans(0..lock.bits, lock.bytes_per_bit, lock.bytes.start);
    note_locked(survey, lock.bytes.start, &spans);
    let unexplained = field::uncovered(&survey.out.tree, &lock.bytes.clone().into());
    survey.push(survey.hex("Dynamic lock bits", unexplained, Role::Control));
    survey.guard(lock.bytes.clone(), Guard::Lock);
}
