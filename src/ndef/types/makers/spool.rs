//! What the formats for filament spools share: colours, units and a summary.

use crate::field::{Field, text};

/// `Prusament PLA, black, 1000 g`, from whichever parts are known.
#[derive(Default)]
pub(crate) struct Spool {
    pub brand: Option<String>,
    pub material: Option<String>,
    pub colour: Option<[u8; 3]>,
    pub amount: Option<String>,
}

impl Spool {
    pub fn summary(&self) -> String {
        let name: Vec<_> = [&self.brand, &self.material].into_iter().flatten().cloned().collect();
        let parts = [Some(name.join(" ")), self.colour.map(|colour| colour_name(colour).into()), self.amount.clone()];
        let parts: Vec<_> = parts.into_iter().flatten().filter(|part| !part.is_empty()).collect();
        text::preview(&parts.join(", "))
    }
}

/// Six or eight hex digits, with or without `#`. The fourth byte is the opacity.
pub(crate) fn parse_colour(typed: &str) -> Option<Vec<u8>> {
    text::parse_hex(typed.trim().trim_start_matches('#')).ok().filter(|bytes| matches!(bytes.len(), 3 | 4))
}

pub(crate) fn swatch(colour: &[u8]) -> Option<[u8; 3]> {
    colour.first_chunk().copied()
}

/// Gives `field` the colour's digits and name, and its swatch.
pub(crate) fn coloured(mut field: Field, colour: &[u8]) -> Field {
    let Some(rgb) = swatch(colour) else { return field };
    field.value = format!("#{}, {}", text::hex_with(colour, ""), colour_name(rgb)).into();
    field.with_swatch(Some(rgb))
}

fn colour_name(rgb: [u8; 3]) -> &'static str {
    let [red, green, blue] = rgb.map(i32::from);
    let most = red.max(green).max(blue);
    let least = red.min(green).min(blue);
    let spread = most - least;
    if spread < 24 || most < 40 {
        return match most {
            ..72 => "black",
            72..216 => "grey",
            _ => "white",
        };
    }
    let degrees = if most == red {
        60 * (green - blue) / spread
    } else if most == green {
        120 + 60 * (blue - red) / spread
    } else {
        240 + 60 * (red - green) / spread
    };
    let is_pale = least > 150;
    match degrees.rem_euclid(360) {
        ..15 | 345.. if is_pale => "pink",
        ..15 | 345.. => "red",
        15..45 if most < 170 => "brown",
        15..45 if is_pale => "beige",
        15..45 => "orange",
        45..70 => "yellow",
        70..165 => "green",
        165..190 => "turquoise",
        190..255 => "blue",
        255..300 => "purple",
        _ => "pink",
    }
}

/// The label of a form's field that takes a bare number.
pub(crate) fn with_unit(label: &str, unit: &str) -> String {
    format!("{label} ({unit})")
}

/// To three decimals, which hides what a half float adds.
pub(crate) fn number(value: f64) -> String {
    let rounded = format!("{value:.3}");
    rounded.trim_end_matches('0').trim_end_matches('.').into()
}

/// With a decimal point or a decimal comma.
pub(crate) fn parse_number(typed: &str) -> Option<f64> {
    typed.trim().replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite())
}

/// In UTC. `None` past the calendar's end.
pub(crate) fn date(unix_seconds: i64) -> Option<String> {
    Some(jiff::Timestamp::from_second(unix_seconds).ok()?.strftime("%Y-%m-%d %H:%M UTC").to_string())
}
