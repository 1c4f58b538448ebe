//! Previews of the pictures in records.

use std::io::Cursor;
use std::sync::Arc;

use eframe::egui::{self, TextureHandle, Ui};

/// Several times what any tag holds. Within these limits, decoding does not hold up a frame.
const LARGEST_FILE: usize = 256 << 10;
const LARGEST_SIDE: u32 = 2048;
const MOST_KEPT: usize = 32;
const SHOWN_SIDE: f32 = 96.0;

/// Each payload that was tried, with its texture if it is a picture.
#[derive(Default)]
pub(super) struct Pictures(Vec<(Arc<[u8]>, Option<TextureHandle>)>);

impl Pictures {
    pub fn show(&mut self, ui: &mut Ui, bytes: &Arc<[u8]>) {
        if !self.0.iter().any(|(known, _)| known == bytes) {
            self.0.drain(..self.0.len().saturating_sub(MOST_KEPT));
            self.0.push((
                bytes.clone(),
                decode(bytes).map(|image| ui.ctx().load_texture("record", image, egui::TextureOptions::NEAREST)),
            ));
        }
        if let Some((_, Some(texture))) = self.0.iter().find(|(known, _)| known == bytes) {
            let size = texture.size_vec2();
            ui.add(
                egui::Image::new((texture.id(), size * (SHOWN_SIDE / size.max_elem()).min(4.0)))
                    .alt_text("Preview of the picture"),
            );
        }
    }
}

fn decode(bytes: &[u8]) -> Option<egui::ColorImage> {
    let mut reader = image::ImageReader::new(Cursor::new(bytes))
        .with_guessed_format()
        .ok()
        .filter(|_| bytes.len() <= LARGEST_FILE)?;
    let mut limits = image::Limits::default();
    (limits.max_image_width, limits.max_image_height) = (Some(LARGEST_SIDE), Some(LARGEST_SIDE));
    reader.limits(limits);
    let picture = reader.decode().ok()?;
    let pixels =
        if picture.width().max(picture.height()) > 256 { picture.thumbnail(256, 256) } else { picture }.into_rgba8();
    Some(egui::ColorImage::from_rgba_unmultiplied([pixels.width() as usize, pixels.height() as usize], &pixels))
        .filter(|image| !image.pixels.is_empty())
}
