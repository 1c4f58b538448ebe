//! Previews of the pictures in records.

use std::io::Cursor;
use std::sync::Arc;

use eframe::egui::{self, TextureHandle, Ui};

/// Several times what any tag holds. Within these limits, decoding does not hold up a frame.
const LARGEST_FILE: usize = 256 << 10;
const LARGEST_SIDE: u32 = 2048;
const MOST_KEPT: usize = 32;
const SHOWN_SIDE: f32 = 96.0;
const LARGEST_TEXTURE: u32 = 256;

struct Tried {
    payload: Arc<[u8]>,
    /// `None` if it is no picture.
    texture: Option<TextureHandle>,
}

#[derive(Default)]
pub(super) struct Pictures(Vec<Tried>);

impl Pictures {
    pub fn show(&mut self, ui: &mut Ui, payload: &Arc<[u8]>) {
        if let Some(texture) = self.texture(ui.ctx(), payload) {
            let size = texture.size_vec2();
            let scale = (SHOWN_SIDE / size.max_elem()).min(4.0);
            ui.add(egui::Image::new((texture.id(), size * scale)).alt_text("Preview of the picture"));
        }
    }

    fn texture(&mut self, context: &egui::Context, payload: &Arc<[u8]>) -> Option<TextureHandle> {
        if let Some(tried) = self.0.iter().find(|tried| tried.payload == *payload) {
            return tried.texture.clone();
        }
        if self.0.len() == MOST_KEPT {
            self.0.remove(0);
        }
        let texture = decode(payload).map(|image| context.load_texture("record", image, egui::TextureOptions::NEAREST));
        self.0.push(Tried { payload: Arc::clone(payload), texture: texture.clone() });
        texture
    }
}

fn decode(bytes: &[u8]) -> Option<egui::ColorImage> {
    if bytes.len() > LARGEST_FILE {
        return None;
    }
    let mut limits = image::Limits::default();
    limits.max_image_width = Some(LARGEST_SIDE);
    limits.max_image_height = Some(LARGEST_SIDE);
    let mut reader = image::ImageReader::new(Cursor::new(bytes)).with_guessed_format().ok()?;
    reader.limits(limits);
    let mut picture = reader.decode().ok()?;
    if picture.width().max(picture.height()) > LARGEST_TEXTURE {
        picture = picture.thumbnail(LARGEST_TEXTURE, LARGEST_TEXTURE);
    }
    let pixels = picture.into_rgba8();
    if pixels.is_empty() {
        return None;
    }
    Some(egui::ColorImage::from_rgba_unmultiplied([pixels.width() as usize, pixels.height() as usize], &pixels))
}
