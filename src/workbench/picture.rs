//! Making a picture small enough for a tag.

use std::io::Cursor;

use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{DynamicImage, ImageDecoder, ImageReader};

const SIDES: [u32; 14] = [256, 192, 128, 96, 80, 64, 48, 40, 32, 24, 20, 16, 12, 8];
const JPEG_QUALITY: u8 = 60;

/// The picture at the largest size that takes no more than `budget` bytes.
pub(crate) fn shrink(file: &[u8], budget: usize) -> Result<Vec<u8>, String> {
    let mut picture =
        decode(file).map_err(|error| format!("The picture cannot be read ({error}). Use a PNG, JPEG or GIF."))?;
    for side in SIDES {
        if picture.width().max(picture.height()) > side {
            picture = picture.thumbnail(side, side);
        }
        let ways = [png(&picture), jpeg(&picture), png(&in_few_colours(&picture))];
        if let Some(fitting) = ways.into_iter().flatten().find(|bytes| bytes.len() <= budget) {
            return Ok(fitting);
        }
    }
    Err(format!(
        "Not even 8 by 8 pixels fit the {budget} bytes that are left. Use a larger tag, or link to the picture."
    ))
}

/// Upright, since a camera only notes which way it was held.
fn decode(file: &[u8]) -> image::ImageResult<DynamicImage> {
    let mut decoder = ImageReader::new(Cursor::new(file)).with_guessed_format()?.into_decoder()?;
    image::Limits::default().reserve(decoder.total_bytes())?;
    let orientation = decoder.orientation()?;
    let mut picture = DynamicImage::from_decoder(decoder)?;
    picture.apply_orientation(orientation);
    Ok(picture)
}

fn is_opaque(picture: &DynamicImage) -> bool {
    picture.to_rgba8().pixels().all(|pixel| pixel[3] == u8::MAX)
}

fn png(picture: &DynamicImage) -> Option<Vec<u8>> {
    let plain: DynamicImage = if is_opaque(picture) { picture.to_rgb8().into() } else { picture.to_rgba8().into() };
    let mut bytes = Vec::new();
    let encoder = PngEncoder::new_with_quality(&mut bytes, CompressionType::Best, FilterType::NoFilter);
    plain.write_with_encoder(encoder).ok()?;
    Some(bytes)
}

/// `None` for a picture that would lose its transparency.
fn jpeg(picture: &DynamicImage) -> Option<Vec<u8>> {
    if !is_opaque(picture) {
        return None;
    }
    let mut bytes = Vec::new();
    picture.to_rgb8().write_with_encoder(JpegEncoder::new_with_quality(&mut bytes, JPEG_QUALITY)).ok()?;
    Some(bytes)
}

/// With six levels to a channel, which compresses far better.
fn in_few_colours(picture: &DynamicImage) -> DynamicImage {
    const STEP: u8 = 51;
    let mut pixels = picture.to_rgba8();
    for channel in pixels.iter_mut() {
        *channel = channel.saturating_add(STEP / 2) / STEP * STEP;
    }
    pixels.into()
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    pub(crate) fn photo() -> Vec<u8> {
        let pixels = image::RgbImage::from_fn(300, 200, |x, y| [x as u8, y as u8, (x * y / 40) as u8].into());
        png(&pixels.into()).unwrap()
    }

    #[test]
    fn a_picture_keeps_its_shape_and_gets_as_large_as_the_room_allows() {
        let sizes = [400, 4000].map(|budget| {
            let shrunk = shrink(&photo(), budget).unwrap();
            assert!(shrunk.len() <= budget);
            let picture = decode(&shrunk).unwrap();
            assert!((picture.width() * 2 / 3).abs_diff(picture.height()) <= 1);
            picture.width()
        });
        assert!(sizes[0] < sizes[1], "{sizes:?}");
        assert!(shrink(&photo(), 40).unwrap_err().contains("larger tag") && shrink(b"GIF8", 400).is_err());
    }
}
