//! Times, as people and as programs read them.

use jiff::Timestamp;
use jiff::tz::TimeZone;

fn local_as(time: Timestamp, format: &str) -> String {
    time.to_zoned_datetime(TimeZone::system()).strftime(format).to_string()
}

/// `2026-03-01T08:00:00Z`.
pub(crate) fn universal(time: Timestamp) -> String {
    time.strftime("%Y-%m-%dT%H:%M:%SZ").to_string()
}

pub(crate) fn local(time: Timestamp) -> String {
    local_as(time, "%Y-%m-%d %H:%M:%S")
}

/// For a reader who may be elsewhere.
pub(crate) fn with_zone(time: Timestamp) -> String {
    local_as(time, "%Y-%m-%d %H:%M:%S %:z")
}

/// The time of day, or the date and a shorter time if that is not today.
pub(crate) fn brief(time: Timestamp) -> String {
    let is_today = local_as(time, "%F") == local_as(Timestamp::now(), "%F");
    local_as(time, if is_today { "%H:%M:%S" } else { "%b %-d %H:%M" })
}

pub(crate) fn to_the_millisecond(time: Timestamp) -> String {
    local_as(time, "%H:%M:%S%.3f")
}
