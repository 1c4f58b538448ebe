//! The one icon set, Lucide. Each state has its own shape, so that colour is not needed to tell them apart.

use eframe::egui::{Align2, Color32, Painter, Pos2, RichText};
pub(super) use lucide_icons::Icon;

use super::theme::{self, Palette};
use crate::field::Severity;
use crate::tag::verdict::Grade;

pub(super) const SMALL: f32 = 14.0;

pub(super) fn paint(painter: &Painter, icon: Icon, centre: Pos2, size: f32, colour: Color32) {
    painter.text(centre, Align2::CENTER_CENTER, icon.unicode(), theme::icons(size), colour);
}

pub(super) fn text(icon: Icon) -> RichText {
    RichText::new(icon.unicode()).font(theme::icons(SMALL))
}

pub(super) fn of_grade(grade: Grade) -> Icon {
    match grade {
        Grade::Works => Icon::CircleCheck,
        Grade::Locked => Icon::Lock,
        Grade::Doubtful => Icon::TriangleAlert,
        Grade::Faulty => Icon::CircleX,
        Grade::Protected => Icon::KeyRound,
        Grade::Empty => Icon::CircleDashed,
        Grade::Unknown => Icon::CircleQuestionMark,
    }
}

pub(super) fn paint_severity(painter: &Painter, palette: &Palette, severity: Severity, centre: Pos2) {
    let icon = match severity {
        Severity::Error => Icon::CircleX,
        Severity::Warning => Icon::TriangleAlert,
        Severity::Note => Icon::Info,
    };
    paint(painter, icon, centre, SMALL, palette.severity(severity));
}

/// By the name that New and Add give it.
pub(super) fn of_record(kind: &str) -> Icon {
    match kind {
        "OpenSpool" | "OpenPrintTag" => Icon::Spool,
        "Link" | "Link with a secret" => Icon::Link,
        "Signed link" => Icon::ShieldCheck,
        "Text" => Icon::Type,
        "Contact" => Icon::Contact,
        "Business card" => Icon::IdCard,
        "Wi-Fi" => Icon::Wifi,
        "Phone number" => Icon::Phone,
        "SMS" => Icon::MessageSquare,
        "E-mail" => Icon::Mail,
        "Location" => Icon::MapPin,
        "Android app" => Icon::AppWindow,
        "Bluetooth" => Icon::Bluetooth,
        "Smart Poster" => Icon::Newspaper,
        "File" => Icon::File,
        "App data" => Icon::Braces,
        _ => Icon::Binary,
    }
}
