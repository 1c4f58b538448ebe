//! Every colour, named for its job, in a light and a dark theme.

use eframe::egui::{self, Color32, FontData, FontDefinitions, FontFamily, FontId, Stroke, TextStyle, vec2};

use crate::field::{Role, Severity};
use crate::tag::verdict::Grade;

pub(super) struct Palette {
    /// Behind data: the hex view, the tree, text fields.
    pub surface: Color32,
    /// Behind bars, forms and dialogs.
    pub panel: Color32,
    pub control: Color32,
    pub line: Color32,
    pub text: Color32,
    pub faint: Color32,
    pub accent: Color32,
    /// Text on the accent, error and success colours.
    pub on_fill: Color32,
    pub selection: Color32,
    pub error: Color32,
    pub warning: Color32,
    pub success: Color32,
    /// Behind identity, control, length, type and payload bytes.
    tints: [Color32; 5],
}

#[derive(Clone, Copy)]
pub(super) struct ByteColours {
    pub fill: Color32,
    pub ink: Color32,
}

#[expect(clippy::disallowed_methods, reason = "this is where colours are named")]
const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

const LIGHT: Palette = Palette {
    surface: rgb(0xffffff),
    panel: rgb(0xf3f4f6),
    control: rgb(0xe2e5ea),
    line: rgb(0xc8cdd5),
    text: rgb(0x111418),
    faint: rgb(0x4d5561),
    accent: rgb(0x0b5cad),
    on_fill: rgb(0xffffff),
    selection: rgb(0xcfe4fa),
    error: rgb(0xb3261e),
    warning: rgb(0x7a4f00),
    success: rgb(0x0a6650),
    tints: [rgb(0xe9e2f8), rgb(0xe2e6ec), rgb(0xfbe0e8), rgb(0xcfe3fa), rgb(0xdff3ea)],
};

const DARK: Palette = Palette {
    surface: rgb(0x15181d),
    panel: rgb(0x1f232a),
    control: rgb(0x323843),
    line: rgb(0x414956),
    text: rgb(0xeef0f3),
    faint: rgb(0xaeb6c2),
    accent: rgb(0x7dbcff),
    on_fill: rgb(0x0c1014),
    selection: rgb(0x1f3f61),
    error: rgb(0xff9d94),
    warning: rgb(0xf2c25b),
    success: rgb(0x6fd8b4),
    tints: [rgb(0x3a3260), rgb(0x343b48), rgb(0x572d47), rgb(0x1e436e), rgb(0x163b3a)],
};

#[expect(clippy::disallowed_methods, reason = "a colour that a tag names is the same in each theme")]
pub(super) fn swatch([red, green, blue]: [u8; 3]) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

pub(super) const ROW_HEIGHT: f32 = 20.0;

pub(super) fn mono() -> FontId {
    FontId::monospace(13.0)
}

pub(super) fn body() -> FontId {
    FontId::proportional(13.0)
}

pub(super) fn small() -> FontId {
    FontId::proportional(12.0)
}

pub(super) fn strong(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(STRONG.into()))
}

pub(super) fn icons(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(ICONS.into()))
}

const REGULAR: &str = "regular";
const STRONG: &str = "strong";
const ICONS: &str = "icons";

/// Noto Sans tells I, l and 1 apart, and joins no characters into others, which a link needs.
fn fonts() -> FontDefinitions {
    let mut fonts = FontDefinitions::default();
    let fallbacks = fonts.families.get(&FontFamily::Proportional).cloned().unwrap_or_default();
    let mut add = |family, name: &str, bytes| {
        fonts.font_data.insert(name.into(), FontData::from_static(bytes).into());
        fonts.families.insert(family, [&[name.into()], &fallbacks[..]].concat());
    };
    add(FontFamily::Proportional, REGULAR, notosans::REGULAR_TTF);
    add(FontFamily::Name(STRONG.into()), STRONG, notosans::BOLD_TTF);
    add(FontFamily::Name(ICONS.into()), ICONS, lucide_icons::LUCIDE_FONT_BYTES);
    fonts
}

impl Palette {
    pub fn of(ui: &egui::Ui) -> &'static Self {
        if ui.visuals().dark_mode { &DARK } else { &LIGHT }
    }

    pub fn byte(&self, role: Role) -> ByteColours {
        match self.tints.get(role as usize) {
            Some(&fill) => ByteColours { fill, ink: self.text },
            None => ByteColours { fill: self.surface, ink: self.faint },
        }
    }

    pub fn severity(&self, severity: Severity) -> Color32 {
        match severity {
            Severity::Error => self.error,
            Severity::Warning => self.warning,
            Severity::Note => self.faint,
        }
    }

    pub fn grade(&self, grade: Grade) -> Color32 {
        match grade {
            Grade::Works => self.success,
            Grade::Locked => self.accent,
            Grade::Doubtful | Grade::Protected => self.warning,
            Grade::Faulty => self.error,
            Grade::Empty | Grade::Unknown => self.faint,
        }
    }

    /// A trace of a colour, behind text.
    pub fn wash(&self, colour: Color32) -> Color32 {
        self.surface.lerp_to_gamma(colour, 0.11)
    }

    fn apply(&self, style: &mut egui::Style) {
        style.text_styles.extend([
            (TextStyle::Body, body()),
            (TextStyle::Button, body()),
            (TextStyle::Monospace, mono()),
            (TextStyle::Small, small()),
            (TextStyle::Heading, strong(17.0)),
        ]);
        style.spacing.item_spacing = vec2(8.0, 6.0);
        style.spacing.button_padding = vec2(8.0, 3.0);
        style.spacing.interact_size.y = 22.0;
        style.spacing.scroll = egui::style::ScrollStyle { bar_width: 8.0, ..egui::style::ScrollStyle::solid() };
        style.interaction.selectable_labels = false;
        style.animation_time = 0.0;
        style.scroll_animation = egui::style::ScrollAnimation::none();
        let visuals = &mut style.visuals;
        visuals.panel_fill = self.panel;
        visuals.window_fill = self.panel;
        visuals.extreme_bg_color = self.surface;
        visuals.faint_bg_color = self.control;
        visuals.weak_text_color = Some(self.faint);
        visuals.hyperlink_color = self.accent;
        visuals.error_fg_color = self.error;
        visuals.warn_fg_color = self.warning;
        visuals.selection.bg_fill = self.selection;
        visuals.selection.stroke = Stroke::new(1.0, self.text);
        visuals.window_stroke = Stroke::new(1.0, self.line);
        // A blinking cursor would repaint a window that is at rest.
        visuals.text_cursor.blink = false;
        visuals.text_cursor.stroke.color = self.accent;
        let widgets = &mut visuals.widgets;
        let outlines = [
            (&mut widgets.noninteractive, self.line),
            (&mut widgets.inactive, self.line),
            (&mut widgets.hovered, self.faint),
            (&mut widgets.active, self.accent),
            (&mut widgets.open, self.accent),
        ];
        for (widget, outline) in outlines {
            widget.bg_fill = self.control;
            widget.weak_bg_fill = self.control;
            widget.bg_stroke = Stroke::new(1.0, outline);
            widget.fg_stroke.color = self.text;
            widget.corner_radius = 4.into();
            widget.expansion = 0.0;
        }
    }
}

pub(super) fn install(context: &egui::Context) {
    context.set_fonts(fonts());
    context.style_mut_of(egui::Theme::Light, |style| LIGHT.apply(style));
    context.style_mut_of(egui::Theme::Dark, |style| DARK.apply(style));
}

#[cfg(test)]
mod tests {
    use super::*;

    /// As WCAG 2 defines it.
    fn contrast(a: Color32, b: Color32) -> f32 {
        let luminance = |colour: Color32| {
            let linear = egui::Rgba::from(colour);
            0.2126 * linear.r() + 0.7152 * linear.g() + 0.0722 * linear.b() + 0.05
        };
        (luminance(a) / luminance(b)).max(luminance(b) / luminance(a))
    }

    #[test]
    fn all_text_has_a_contrast_of_at_least_four_and_a_half() {
        for palette in [&LIGHT, &DARK] {
            let inks = [palette.text, palette.faint, palette.accent, palette.error, palette.warning, palette.success];
            let grounds = [palette.surface, palette.panel, palette.control, palette.selection];
            let grounds = [&grounds[..], &inks.map(|ink| palette.wash(ink))[1..]].concat();
            let on_grounds = inks.into_iter().flat_map(|ink| grounds.iter().map(move |ground| (*ground, ink)));
            let on_fills =
                [palette.accent, palette.error, palette.warning, palette.success].map(|fill| (fill, palette.on_fill));
            let on_tints = Role::ALL.map(|role| (palette.byte(role).fill, palette.byte(role).ink));
            for (ground, ink) in on_grounds.chain(on_fills).chain(on_tints) {
                assert!(contrast(ground, ink) >= 4.5, "{ink:?} on {ground:?} has {}", contrast(ground, ink));
            }
        }
    }
}
