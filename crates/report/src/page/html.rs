//! Writes the page. Its style, script and font are inside it, so it needs no other file.

use std::fmt::{self, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;

use super::content::{Block, Cell, Figure, Part, Section, Slider, Table};
use super::{claims, files};
use crate::chart::drawing::Drawing;
use crate::chart::font;
use crate::words::escape;

const TITLE: &str = "What forgetting does to memory";

pub fn page(summary: &str, parts: &[Part]) -> String {
    let mut page = Page::default();
    page.write(summary, parts).expect("writing to a string cannot fail");
    page.html
}

#[derive(Default)]
struct Page {
    html: String,
    figures: usize,
    tables: usize,
}

impl Page {
    fn write(&mut self, summary: &str, parts: &[Part]) -> fmt::Result {
        let (style, script) = (include_str!("style.css"), include_str!("slider.js"));
        writeln!(
            self.html,
            r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{TITLE}</title>
<link rel="icon" href="data:,">
<style>
{style}@font-face {{ font-family: "Report Sans"; src: url(data:font/ttf;base64,{font}); }}
</style>
</head>
<body>
<header><h1>{TITLE}</h1><p>{summary}</p></header>"#,
            font = BASE64.encode(font::file()),
            summary = escape(summary),
        )?;
        let sections = Vec::from_iter(parts.iter().flat_map(|part| &part.sections));
        let papers = Vec::from_iter(parts.iter().filter_map(|part| part.paper.as_ref()));
        write!(self.html, r#"<main><div class="headlines">"#)?;
        parts.iter().flat_map(|part| &part.headline).try_for_each(|figure| self.figure(None, figure))?;
        writeln!(self.html, "</div>")?;
        claims::table(&mut self.html, &papers)?;
        self.contents(&sections)?;
        claims::details(&mut self.html, &papers, &sections)?;
        for (i, section) in sections.iter().enumerate() {
            writeln!(
                self.html,
                r#"<section id="section-{0}"><h2>{0}&emsp;{1}</h2>"#,
                i + 1,
                escape(&section.title)
            )?;
            section.blocks.iter().try_for_each(|block| self.block(section, block))?;
            writeln!(self.html, "</section>")?;
        }
        let version = env!("CARGO_PKG_VERSION");
        writeln!(self.html, "</main><footer>Made by transience {version} from the result tables.</footer>")?;
        writeln!(self.html, "<script>\n{script}</script>\n</body>\n</html>")
    }

    fn contents(&mut self, sections: &[&Section]) -> fmt::Result {
        write!(self.html, r##"<nav aria-label="Contents"><a href="#claims">The claims in detail</a><ol>"##)?;
        for (i, section) in sections.iter().enumerate() {
            write!(self.html, r##"<li><a href="#section-{}">{}</a></li>"##, i + 1, escape(&section.title))?;
        }
        writeln!(self.html, "</ol></nav>")
    }

    fn block(&mut self, section: &Section, block: &Block) -> fmt::Result {
        match block {
            Block::Paragraph(text) => writeln!(self.html, "<p>{}</p>", escape(text)),
            Block::Figure(figure) => self.figure(Some(section), figure),
            Block::Slider(slider) => self.slider(slider),
            Block::Table(table) => {
                self.tables += 1;
                let (number, title, caption) = (self.tables, escape(&table.title), escape(&table.caption));
                write!(
                    self.html,
                    "<figure><figcaption><strong>Table {number}. {title}.</strong> {caption}</figcaption>"
                )?;
                self.table(table)?;
                writeln!(self.html, "</figure>")
            }
            Block::Folded(table) => {
                let (title, caption) = (escape(&table.title), escape(&table.caption));
                write!(self.html, r#"<details class="folded"><summary>{title}</summary><p>{caption}</p>"#)?;
                self.table(table)?;
                writeln!(self.html, "</details>")
            }
        }
    }

    fn figure(&mut self, section: Option<&Section>, figure: &Figure) -> fmt::Result {
        let stem = files::stem(section, figure);
        let path = format!("{}/{stem}", files::FOLDER);
        let links = format!(
            r#" <span class="files"><a href="{path}.svg">SVG</a> <a href="{path}.png">PNG</a></span>"#
        );
        write!(self.html, r#"<figure id="figure-{stem}">"#)?;
        self.drawing(&figure.drawing, &figure.title)?;
        self.figure_caption(&figure.title, &figure.caption, &links)
    }

    fn drawing(&mut self, drawing: &Drawing, title: &str) -> fmt::Result {
        write!(self.html, r#"<div class="scroll">{}</div>"#, drawing.element(title))
    }

    fn figure_caption(&mut self, title: &str, caption: &str, links: &str) -> fmt::Result {
        self.figures += 1;
        let (number, title, caption) = (self.figures, escape(title), escape(caption));
        writeln!(
            self.html,
            "<figcaption><strong>Figure {number}. {title}.</strong> {caption}{links}</figcaption></figure>"
        )
    }

    fn slider(&mut self, slider: &Slider) -> fmt::Result {
        let (data, last, start) = (escape(&slider.data), slider.frames - 1, slider.start);
        write!(self.html, r#"<figure class="slider" data-slider="{data}">"#)?;
        write!(
            self.html,
            r#"<label><input type="range" max="{last}" value="{start}" autocomplete="off"><output></output></label>"#
        )?;
        write!(self.html, "<noscript><p>This figure needs JavaScript.</p></noscript>")?;
        slider.drawings.iter().try_for_each(|drawing| self.drawing(drawing, &slider.title))?;
        self.figure_caption(&slider.title, &slider.caption, "")
    }

    fn table(&mut self, table: &Table) -> fmt::Result {
        write!(self.html, r#"<div class="scroll"><table><thead><tr>"#)?;
        table.head.iter().try_for_each(|name| write!(self.html, "<th>{}</th>", escape(name)))?;
        writeln!(self.html, "</tr></thead><tbody>")?;
        for row in &table.rows {
            write!(self.html, "<tr>")?;
            for Cell { text, aside } in row {
                let aside = if aside.is_empty() {
                    String::new()
                } else {
                    format!("<small>{}</small>", escape(aside))
                };
                write!(self.html, "<td>{}{aside}</td>", escape(text))?;
            }
            writeln!(self.html, "</tr>")?;
        }
        write!(self.html, "</tbody></table></div>")
    }
}
