//! Marks and text, in pixels with y down.

use std::collections::BTreeSet;
use std::fmt::{self, Write};

use bincode::{Decode, Encode};

use super::colour::{CATEGORIES, Colour, INK, category};
use super::font;
use crate::words::escape;

pub type Point = [f64; 2];

/// Dash patterns, the solid line first.
pub const DASHES: [&str; 3] = ["none", "6 3", "1.5 2.5"];

#[derive(Clone, Copy)]
pub struct Pen {
    pub colour: Colour,
    pub width: f64,
    pub dash: &'static str,
}

impl Pen {
    /// The pen of the `i`th of several unordered lines.
    pub fn series(i: usize) -> Self {
        Self { colour: category(i), width: 1.6, dash: DASHES[i / CATEGORIES % DASHES.len()] }
    }

    pub const fn solid(colour: Colour, width: f64) -> Self {
        Self { colour, width, dash: DASHES[0] }
    }

    pub const fn dashed(colour: Colour, width: f64) -> Self {
        Self { colour, width, dash: DASHES[1] }
    }

    pub const fn dotted(colour: Colour, width: f64) -> Self {
        Self { colour, width, dash: DASHES[2] }
    }
}

#[derive(Clone, Copy, Encode, Decode)]
pub enum Anchor {
    Start,
    Middle,
    End,
    /// Centred, and reading upward.
    Upward,
}

/// `at` is on the baseline.
#[derive(Encode, Decode)]
struct Label {
    at: Point,
    text: String,
    size: f64,
    anchor: Anchor,
}

/// Text is kept apart from the marks, so that it can be written as letters or as outlines.
#[derive(Default, Encode, Decode)]
pub struct Canvas {
    marks: String,
    labels: Vec<Label>,
}

impl Canvas {
    /// Draws each run of points as a line. A point that is not finite leaves a gap.
    pub fn stroke<R: AsRef<[Point]>>(&mut self, runs: impl IntoIterator<Item = R>, pen: Pen) {
        let Pen { colour, width, dash } = pen;
        let style =
            format!(r#"fill="none" stroke="{colour}" stroke-width="{width}" stroke-dasharray="{dash}""#);
        self.path(&path_data(runs, ""), &style);
    }

    pub fn fill<R: AsRef<[Point]>>(
        &mut self,
        shapes: impl IntoIterator<Item = R>,
        colour: Colour,
        opacity: f64,
    ) {
        self.path(&path_data(shapes, "Z"), &format!(r#"fill="{colour}" fill-opacity="{opacity}""#));
    }

    /// Fills rectangles, given by opposite corners, with no seams between them.
    pub fn tiles(&mut self, rectangles: impl IntoIterator<Item = [Point; 2]>, colour: Colour) {
        let shapes =
            rectangles.into_iter().map(|[[x0, y0], [x1, y1]]| [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]);
        self.path(&path_data(shapes, "Z"), &format!(r#"fill="{colour}" shape-rendering="crispEdges""#));
    }

    pub fn discs(&mut self, centres: impl IntoIterator<Item = Point>, radius: f64, colour: Colour) {
        let _ = write!(self.marks, r#"<g fill="{colour}">"#);
        for [x, y] in centres.into_iter().filter(is_finite) {
            let _ = write!(self.marks, r#"<circle cx="{}" cy="{}" r="{}"/>"#, Px(x), Px(y), Px(radius));
        }
        self.marks.push_str("</g>");
    }

    /// An empty group for the page's script to draw in, scaled so that `size` is its unit square.
    pub fn slot(&mut self, name: &str, [width, height]: [f64; 2]) {
        let _ = write!(self.marks, r#"<g class="{name}" transform="scale({width} {height})"/>"#);
    }

    pub fn text(&mut self, at: Point, text: &str, size: f64, anchor: Anchor) {
        if !text.is_empty() {
            self.labels.push(Label { at, text: text.into(), size, anchor });
        }
    }

    /// Draws another canvas with its origin at the given point.
    pub fn place(&mut self, other: Canvas, [x, y]: Point) {
        let _ = writeln!(self.marks, r#"<g transform="translate({} {})">{}</g>"#, Px(x), Px(y), other.marks);
        let moved = |label: Label| Label { at: [label.at[0] + x, label.at[1] + y], ..label };
        self.labels.extend(other.labels.into_iter().map(moved));
    }

    fn path(&mut self, data: &str, style: &str) {
        if !data.is_empty() {
            let _ = write!(self.marks, r#"<path d="{data}" {style}/>"#);
        }
    }

    /// SVG elements whose text can be searched and copied, and needs the font.
    pub fn with_letters(&self) -> String {
        let mut svg = format!(r#"{}<g fill="{INK}">"#, self.marks);
        for label in &self.labels {
            let anchor = match label.anchor {
                Anchor::Start => "start",
                Anchor::Middle | Anchor::Upward => "middle",
                Anchor::End => "end",
            };
            let (place, size, text) = (label.transform(), label.size, escape(&label.text));
            let _ = write!(
                svg,
                r#"<text transform="{place}" font-size="{size}" text-anchor="{anchor}">{text}</text>"#
            );
        }
        svg + "</g>"
    }

    /// SVG elements that look the same everywhere, as they carry the outline of each glyph.
    pub fn with_outlines(&self) -> String {
        let mut used = BTreeSet::new();
        let mut svg = format!("{}<g fill=\"{INK}\">\n", self.marks);
        for label in &self.labels {
            let width = font::width(&label.text, label.size);
            let shift = Px(match label.anchor {
                Anchor::Start => 0.0,
                Anchor::Middle | Anchor::Upward => -width / 2.0,
                Anchor::End => -width,
            });
            let (place, scale, text) = (label.transform(), font::scale(label.size), escape(&label.text));
            let _ = write!(
                svg,
                r#"<g aria-label="{text}" transform="{place} translate({shift}) scale({scale} -{scale})">"#
            );
            let mut x = 0;
            for (glyph, advance) in font::glyphs(&label.text) {
                used.insert(glyph);
                let _ = write!(svg, r##"<use xlink:href="#g{glyph}" x="{x}"/>"##);
                x += advance;
            }
            svg.push_str("</g>\n");
        }
        svg.push_str("</g><defs>\n");
        for glyph in used {
            let _ = writeln!(svg, r#"<path id="g{glyph}" d="{}"/>"#, font::outline(glyph));
        }
        svg + "</defs>"
    }
}

impl Label {
    fn transform(&self) -> String {
        let turn = if matches!(self.anchor, Anchor::Upward) { " rotate(-90)" } else { "" };
        format!("translate({} {}){turn}", Px(self.at[0]), Px(self.at[1]))
    }
}

fn is_finite(point: &Point) -> bool {
    point.iter().all(|x| x.is_finite())
}

fn path_data<R: AsRef<[Point]>>(runs: impl IntoIterator<Item = R>, close: &str) -> String {
    let mut data = String::new();
    for run in runs {
        for piece in run.as_ref().split(|point| !is_finite(point)).filter(|piece| piece.len() > 1) {
            for (i, &[x, y]) in piece.iter().enumerate() {
                let _ = write!(data, "{}{} {}", if i == 0 { 'M' } else { ' ' }, Px(x), Px(y));
            }
            data.push_str(close);
        }
    }
    data
}

/// A length to a tenth of a pixel, which is finer than print and keeps the files small.
struct Px(f64);

impl fmt::Display for Px {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", (self.0 * 10.0).round() / 10.0 + 0.0)
    }
}
