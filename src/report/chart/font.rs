//! The one typeface, built into the program: its widths and its outlines.

use std::fmt::Write;
use std::sync::LazyLock;

use skrifa::instance::{LocationRef, Size};
use skrifa::outline::OutlinePen;
use skrifa::{FontRef, GlyphId, MetadataProvider};

static FACE: LazyLock<FontRef> = LazyLock::new(|| FontRef::new(file()).expect("the built-in font is valid"));
static UNITS_PER_EM: LazyLock<u16> =
    LazyLock::new(|| FACE.metrics(Size::unscaled(), LocationRef::default()).units_per_em);

/// DejaVu Sans Condensed, as a TrueType file.
pub fn file() -> &'static [u8] {
    dejavu::sans_condensed::regular()
}

/// Pixels to a font unit.
pub fn scale(size: f64) -> f64 {
    size / f64::from(*UNITS_PER_EM)
}

/// Each character's glyph and its advance in font units. One that the font lacks is a box.
pub fn glyphs(text: &str) -> impl Iterator<Item = (u32, u32)> {
    let (characters, metrics) =
        (FACE.charmap(), FACE.glyph_metrics(Size::unscaled(), LocationRef::default()));
    text.chars().map(move |c| {
        let glyph = characters.map(c).unwrap_or_default();
        (glyph.to_u32(), metrics.advance_width(glyph).unwrap_or(0.0) as u32)
    })
}

pub fn width(text: &str, size: f64) -> f64 {
    glyphs(text).map(|(_, advance)| f64::from(advance)).sum::<f64>() * scale(size)
}

/// Cuts a text that is wider than `room`, and marks the cut.
pub fn shorten(text: &str, size: f64, room: f64) -> String {
    if width(text, size) <= room {
        return text.into();
    }
    let mut used = width("…", size);
    let fits = |c: &char| {
        used += width(c.encode_utf8(&mut [0; 4]), size);
        used <= room
    };
    text.chars().take_while(fits).chain(['…']).collect()
}

/// Breaks a text into at most `most` lines no wider than `room`, at its own newlines and at spaces.
pub fn wrap(text: &str, size: f64, room: f64, most: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for paragraph in text.lines() {
        for (i, word) in paragraph.split(' ').enumerate() {
            let full = lines.len() == most;
            match lines.last_mut() {
                Some(line) if full || (i > 0 && width(&format!("{line} {word}"), size) <= room) => {
                    line.push(' ');
                    line.push_str(word);
                }
                _ => lines.push(word.into()),
            }
        }
    }
    lines.iter().map(|line| shorten(line, size, room)).collect()
}

/// A glyph as SVG path data, in font units with y up.
pub fn outline(glyph: u32) -> String {
    let mut pen = PathData(String::new());
    if let Some(outline) = FACE.outline_glyphs().get(GlyphId::new(glyph)) {
        outline.draw(Size::unscaled(), &mut pen).expect("the built-in font is valid");
    }
    pen.0
}

struct PathData(String);

impl OutlinePen for PathData {
    fn move_to(&mut self, x: f32, y: f32) {
        let _ = write!(self.0, "M{x} {y}");
    }

    fn line_to(&mut self, x: f32, y: f32) {
        let _ = write!(self.0, "L{x} {y}");
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        let _ = write!(self.0, "Q{x1} {y1} {x} {y}");
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        let _ = write!(self.0, "C{x1} {y1} {x2} {y2} {x} {y}");
    }

    fn close(&mut self) {
        self.0.push('Z');
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wrapped_lines_fit_their_room() {
        let lines = wrap(&"forgetting helps ".repeat(20), 12.0, 120.0, 3);
        assert_eq!(lines.len(), 3);
        assert!(lines.iter().all(|line| width(line, 12.0) <= 120.0));
        assert!(lines[2].ends_with('…'));
    }
}
