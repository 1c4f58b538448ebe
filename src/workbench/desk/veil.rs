//! Hiding a tag's secrets in the reader log, whose lines do not tell where in memory their bytes belong.

use std::collections::HashMap;

use crate::field::text;
use crate::reader::{Exchange, MASK};
use crate::tag::{Analysis, Image};

/// The least that a read or a write carries: one page.
const WIDTH: usize = 4;

/// Each run of bytes that touches a secret, with which of its bytes are secret.
#[derive(Default)]
pub(super) struct Veil(HashMap<[u8; WIDTH], [bool; WIDTH]>);

impl Veil {
    pub fn learn(&mut self, image: &Image) {
        let secrets = Analysis::of(image).secrets(image);
        for secret in secrets.iter() {
            for start in secret.start.saturating_sub(WIDTH - 1)..secret.end {
                let Some(run) = image.memory.array::<WIDTH>(start) else { continue };
                let hidden: [_; WIDTH] = std::array::from_fn(|index| secrets.contains(start + index));
                // A password page reads as zeros, and hiding every zero would hide nothing of worth.
                if (0..WIDTH).any(|index| hidden[index] && !matches!(run[index], 0x00 | 0xff)) {
                    let known = self.0.entry(run).or_default();
                    *known = std::array::from_fn(|index| known[index] || hidden[index]);
                }
            }
        }
    }

    pub fn over(&self, exchange: &Exchange) -> Exchange {
        Exchange { sent: self.masked(&exchange.sent), reply: self.masked(&exchange.reply), ..exchange.clone() }
    }

    fn masked(&self, spaced_hex: &str) -> String {
        let words: Vec<_> = spaced_hex.split(' ').collect();
        let mut shown = words.clone();
        for (start, run) in words.windows(WIDTH).enumerate() {
            let bytes = text::parse_hex(&run.concat()).unwrap_or_default();
            let Some(hidden) = self.0.get(&bytes[..]) else { continue };
            for index in (0..WIDTH).filter(|index| hidden[*index]) {
                shown[start + index] = MASK;
            }
        }
        shown.join(" ")
    }
}
