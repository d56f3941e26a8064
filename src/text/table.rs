//! The one reader of delimited text. It finds the separator, the decimal mark and the header.

use std::path::Path;

use crate::error::{Error, Result};
use crate::text::number::{self, Decimal, Fault, is_number};
use crate::text::rows::{Row, Rows};

/// How many rows the layout is judged from.
const SAMPLE: usize = 1000;

pub struct Table<'a> {
    path: &'a Path,
    separator: char,
    decimal: Option<Decimal>,
    /// The row that the caller recognised.
    pub header: Option<Row<'a>>,
    /// The header's cells, as `key` spells them.
    pub keys: Vec<String>,
    /// The number of columns in the header or, without one, in the first row.
    pub width: usize,
    /// R writes the names of rows in a first column that the header leaves out.
    named_rows: bool,
    body: Rows<'a>,
}

/// A column's name without case, spaces or punctuation: `Time (s)` is `times`.
pub fn key(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

impl<'a> Table<'a> {
    /// `is_header` is given the keys of each early row. What comes before the header is a title.
    pub fn new(path: &'a Path, text: &'a str, is_header: impl Fn(&[String]) -> bool) -> Self {
        let split = |separator| Self::split(path, text, separator, &is_header);
        if let Some(separator) = declared_separator(text) {
            return split(separator);
        }
        let mut best = split('\t');
        for table in [';', '|', ',', ' '].map(split) {
            // `1 0,5` splits at the comma too, but then only one cell is a number.
            let rival = (best.separator, table.separator) == (',', ' ');
            let ((fit, share), (best_fit, best_share)) = (table.fit(), best.fit());
            if fit > best_fit || (rival && fit == best_fit && share > best_share) {
                best = table;
            }
        }
        best
    }

    fn split(path: &'a Path, text: &'a str, separator: char, is_header: impl Fn(&[String]) -> bool) -> Self {
        let keys = |row: &Row| row.cells.iter().map(|cell| key(cell)).collect::<Vec<_>>();
        let mut rows = Rows::new(text, separator);
        let (mut header, mut body, mut first, mut remark) = (None, None, None, None);
        for _ in 0..SAMPLE {
            let before = rows.clone();
            let Some(row) = rows.next() else { break };
            let numbers = row.cells.iter().filter(|cell| is_number(cell)).count();
            if row.comment {
                remark = if first.is_none() && is_header(&keys(&row)) { Some(row) } else { remark };
            } else if is_header(&keys(&row)) {
                (header, body) = (Some(row), Some(rows.clone()));
                break;
            } else if first.is_none() && !is_title(&row) {
                (first, body) = (Some(row.cells.len()), Some(before));
            }
            if first.is_some() && numbers > 1 && numbers == first.unwrap_or(0) {
                break;
            }
        }
        // numpy.savetxt writes its header as a comment.
        let header = header.or(remark.filter(|row| first.is_none_or(|width| width == row.cells.len())));
        let width = header.as_ref().map_or(first.unwrap_or(0), |row| row.cells.len());
        // A file of nothing but titles is read as data, so that its first line is reported.
        let body = body.unwrap_or_else(|| Rows::new(text, separator));
        let sample: Vec<Row> = body.clone().filter(|row| !row.comment).take(SAMPLE).collect();
        let numbered = |(index, row): (usize, &Row)| {
            row.cells.len() == width + 1 && row.text.starts_with(&format!("\"{}\"", index + 1))
        };
        let named_rows = header.is_some() && !sample.is_empty() && sample.iter().enumerate().all(numbered);
        let keys = header.as_ref().map(keys).unwrap_or_default();
        let decimal = decimal_mark(&sample, separator);
        Self { path, separator, decimal, header, keys, width, named_rows, body }
    }

    /// How well the separator does, and the share of cells that it makes numbers.
    fn fit(&self) -> ((bool, bool, usize), f64) {
        let (mut rows, mut numbers, mut cells) = (0, 0, 0);
        for row in self.body.clone().filter(|row| !row.comment).take(SAMPLE) {
            let count = row.cells.iter().filter(|cell| is_number(cell)).count();
            rows += usize::from(count > 0 && row.cells.len() > 1);
            (numbers, cells) = (numbers + count, cells + row.cells.len());
        }
        ((rows > 0, self.header.is_some(), rows), numbers as f64 / cells.max(1) as f64)
    }

    /// The rows of data. None is wider than the table.
    pub fn rows(&self) -> impl Iterator<Item = Result<Row<'a>>> {
        // Files that were joined repeat their header.
        let repeated = |row: &Row| self.header.as_ref().is_some_and(|header| header.cells == row.cells);
        let rows = self.body.clone().filter(move |row| !repeated(row));
        rows.filter_map(|row| self.checked(row).transpose())
    }

    fn checked(&self, mut row: Row<'a>) -> Result<Option<Row<'a>>> {
        if row.comment {
            // `#3,0.5` may be a unit's name, and `#N/A,0.5` is a spreadsheet's error.
            let attached =
                row.text.strip_prefix('#').is_some_and(|rest| rest.starts_with(char::is_alphanumeric));
            if attached && row.cells.len() == self.width && is_number(row.cell(self.width - 1)) {
                let error = self.error(&row, "this row starts with `#`, but looks like data");
                return Err(error.help("put a space after the `#` of a comment, or quotes round a name"));
            }
            return Ok(None);
        }
        if row.unclosed {
            return Err(self.error(&row, "a quote is never closed").help("close it or remove it"));
        }
        if self.named_rows {
            row.cells.remove(0);
        }
        if row.cells.len() > self.width.max(1) {
            let message = format!("this row has {} cells, but the table has {}", row.cells.len(), self.width);
            return Err(self.error(&row, message).help(match self.separator {
                ',' => "if these are decimal commas, write points or separate the cells with semicolons",
                _ => "remove the extra cells, or put quotes round a cell that holds the separator",
            }));
        }
        Ok(Some(row))
    }

    /// The number in a cell, which may be infinite or NaN. `what` names it in errors.
    pub fn number(&self, row: &Row, column: usize, what: &str) -> Result<f64> {
        let cell = row.cell(column);
        number::parse(cell, self.decimal).map_err(|fault| match fault {
            Fault::NotANumber if cell.is_empty() => self
                .error(row, format!("the {what} is missing from column {}", column + 1))
                .help("fill it in or remove the row; every row needs the same separator"),
            Fault::NotANumber => self
                .error(row, format!("the {what} `{}` is not a number", shortened(cell)))
                .help("correct it, or start the line with `# ` to skip it"),
            Fault::Ambiguous => self
                .error(row, format!("`{cell}` may have a decimal mark or a thousands separator"))
                .help("save the numbers with a decimal point and no thousands separator"),
        })
    }

    pub fn error(&self, row: &Row, message: impl std::fmt::Display) -> Error {
        Error::input(message).at_line(self.path, row.line, row.text)
    }

    /// The column whose key is one of `keys`. Two of them are an error.
    pub fn column(&self, keys: &[&str]) -> Result<Option<usize>> {
        let mut found = (0..self.keys.len()).filter(|&column| keys.contains(&self.keys[column].as_str()));
        match (found.next(), found.next(), &self.header) {
            (Some(one), Some(other), Some(header)) => {
                let (one, other) = (header.cell(one), header.cell(other));
                let error = self.error(header, format!("both `{one}` and `{other}` could be `{}`", keys[0]));
                Err(error.help("remove or rename one of them"))
            }
            (column, ..) => Ok(column),
        }
    }
}

/// Excel's `sep=;` line.
fn declared_separator(text: &str) -> Option<char> {
    let first = text.lines().next()?.trim_start_matches('"');
    first.get(..4).filter(|start| start.eq_ignore_ascii_case("sep="))?;
    first[4..].chars().next().filter(|c| ",;\t| :".contains(*c))
}

/// Above a table with no header, a title is one cell of words, or a `sep=` line.
fn is_title(row: &Row) -> bool {
    let words = row.cells.len() == 1
        || row.cells.iter().take(2).all(|cell| !is_number(cell))
            && row.cells.len() > 2
            && !row.text.contains([',', ';', '\t']);
    (words && !is_number(row.cell(0))) || (row.line == 1 && declared_separator(row.text).is_some())
}

fn decimal_mark(sample: &[Row], separator: char) -> Option<Decimal> {
    let marks = sample.iter().flat_map(|row| &row.cells).filter_map(|cell| Decimal::shown_by(cell));
    let (commas, points): (Vec<_>, Vec<_>) = marks.partition(|&mark| mark == Decimal::Comma);
    let any_comma =
        || sample.iter().flat_map(|row| &row.cells).any(|cell| cell.contains(',') && is_number(cell));
    if !commas.is_empty() || (points.is_empty() && separator == ';' && any_comma()) {
        Some(Decimal::Comma)
    } else {
        points.first().copied()
    }
}

/// A cell cut to a length that suits a message.
pub fn shortened(cell: &str) -> String {
    let mut short: String = cell.chars().take(40).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if cell.chars().nth(40).is_some() {
        short.push('…');
    }
    short
}

/// Choices for a message: the first few, and how many more there are.
pub fn listed<T: std::fmt::Display>(choices: impl IntoIterator<Item = T>) -> String {
    let mut choices = choices.into_iter();
    let shown: Vec<String> = choices.by_ref().take(20).map(|choice| choice.to_string()).collect();
    match choices.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
