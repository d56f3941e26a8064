//! Event files: `i 0 1` inserts a simplex and `d 0 1` deletes it.

use std::path::Path;

use transience_core::error::{Error, Result};

use crate::text::decode::Source;
use crate::text::rows::after_comment_mark;
use crate::text::wording::shortened;

/// Takes whether an event is an insertion, and its vertices; or says why it cannot be.
pub type Apply<'a> = &'a mut dyn FnMut(bool, &[u64]) -> Result<(), String>;

/// So many bytes stay in the cache while they are read.
const BLOCK: u64 = 1 << 16;

/// Plain lines need no decoding, so a file is held whole only from its first other line.
pub fn read(path: &Path, apply: Apply) -> Result<()> {
    let (mut source, mut bytes, mut lines) = (Source::open(path)?, Vec::new(), 0);
    loop {
        source.more(BLOCK, &mut bytes)?;
        match plain_lines(path, &bytes, &mut lines, apply)? {
            0 => return parse(path, &source.rest(bytes)?.text, lines, apply),
            used => drop(bytes.drain(..used)),
        }
    }
}

/// The `text` follows so many `events`, one to a line.
pub fn parse(path: &Path, text: &str, mut events: usize, apply: Apply) -> Result<()> {
    let (mut simplex, mut first_title, mut words) = (Vec::new(), None, Vec::new());
    let (mut at, mut line, mut declared) = (0, events, None);
    while at < text.len() {
        let before = line;
        at += plain_lines(path, &text.as_bytes()[at..], &mut line, apply)?;
        (events, line) = (events + line - before, line + 1);
        let content = text[at..].split('\n').next().unwrap_or("");
        at += content.len() + 1;
        words.clear();
        if after_comment_mark(content.trim_start_matches('"')).is_none() {
            // No cell holds a separator or a fraction, so every separator can count at once.
            let cells = content.split('#').next().unwrap_or("");
            let cells = cells.split(|c: char| c.is_whitespace() || matches!(c, ',' | ';' | '|' | '"'));
            words.extend(cells.filter(|word| !word.is_empty()));
        }
        let Some((first, vertices)) = words.split_first() else { continue };
        let refuse = |fault| {
            let error = Error::input(fault).at_line(path, line, content);
            error.help("write `i` to insert or `d` to delete, then the vertices: `i 0 1`")
        };
        match event(first, vertices, &mut simplex) {
            Ok(inserts) => {
                apply(inserts, &simplex).map_err(|fault| impossible(fault, path, line, content))?;
                events += 1;
            }
            // fzz's files of 2022 start with the number of events.
            Err(_)
                if events == 0
                    && declared.is_none()
                    && vertices.is_empty()
                    && first.parse::<usize>().is_ok() =>
            {
                declared = first.parse::<usize>().ok().map(|count| (count, line, content));
            }
            Err(fault) if events == 0 && is_title(first, vertices) => {
                first_title.get_or_insert_with(|| refuse(fault));
            }
            Err(fault) => return Err(refuse(fault)),
        }
    }
    if let Some((count, line, content)) = declared.filter(|declared| declared.0 != events) {
        let error = Error::input(format!("this line promises {count} events, but there are {events}"));
        return Err(error
            .at_line(path, line, content)
            .help("check that the file is whole, or remove the line"));
    }
    match first_title {
        Some(error) if events == 0 => Err(error),
        _ => Ok(()),
    }
}

fn impossible(fault: String, path: &Path, line: usize, content: &str) -> Error {
    let error = Error::input(fault).at_line(path, line, content);
    error.help("a simplex enters once, after its faces, and leaves before them")
}

/// Applies and counts the plain lines that start a `text`, but for the last few. Returns how many bytes they took.
fn plain_lines(path: &Path, text: &[u8], lines: &mut usize, apply: Apply) -> Result<usize> {
    let (mut rest, mut numbers) = (text, [0; REACH / 2]);
    while let Some((inserts, simplex, length)) = plain(rest, &mut numbers) {
        *lines += 1;
        let content = || String::from_utf8_lossy(&rest[..length]);
        apply(inserts, simplex).map_err(|fault| impossible(fault, path, *lines, &content()))?;
        rest = &rest[length + 1..];
    }
    Ok(text.len() - rest.len())
}

/// The longest line that is read quickly. Within it no index needs a check.
const REACH: usize = 256;

/// Takes the first line of `text` if it is as programs write them: `i` or `d`, and then numbers of up to 16 digits,
/// each after the same space, comma or tab. Returns whether it is an insertion, its vertices, and its length.
#[inline(always)]
fn plain<'a>(text: &[u8], numbers: &'a mut [u64; REACH / 2]) -> Option<(bool, &'a [u64], usize)> {
    let text: &[u8; REACH + 17] = text.first_chunk()?;
    let [operation @ (b'i' | b'd'), separator @ (b' ' | b',' | b'\t'), ..] = *text else { return None };
    let (mut at, mut count) = (1, 0);
    while at < REACH {
        let (mut vertex, mut length) = digits(text[at + 1..].first_chunk()?)?;
        if length == 8 {
            std::hint::cold_path();
            let (low, more) = digits(text[at + 9..].first_chunk()?).unwrap_or((0, 0));
            (vertex, length) = (vertex * 10u64.pow(more as u32) + low, 8 + more);
        }
        (numbers[count], count, at) = (vertex, count + 1, at + 1 + length);
        if text[at] != separator {
            return (text[at] == b'\n').then(|| (operation == b'i', &numbers[..count], at));
        }
    }
    None
}

/// The value of the digits that start some text, if any do, and how many they are. A word of bytes is taken at once, and
/// the shorter the quicker.
#[inline(always)]
fn digits(text: &[u8; 8]) -> Option<(u64, usize)> {
    if let [digit @ b'0'..=b'9', 0..b'0', ..] = text {
        return Some((u64::from(digit - b'0'), 1));
    }
    const ONES: u64 = u64::MAX / 255;
    let word = u64::from_le_bytes(*text) ^ (u64::from(b'0') * ONES);
    let length = ((word | word.wrapping_add(6 * ONES)) & (0xf0 * ONES)).trailing_zeros() / 8;
    let value = if length <= 4 {
        let pairs = (word as u32).checked_shl(32 - 8 * length)?.wrapping_mul(10 << 8 | 1) >> 8 & 0x00ff_00ff;
        u64::from(pairs.wrapping_mul(100 << 16 | 1) >> 16)
    } else {
        let pairs = (word << (64 - 8 * length)).wrapping_mul(10 << 8 | 1) >> 8 & 0x00ff_00ff_00ff_00ff;
        let fours = pairs.wrapping_mul(100 << 16 | 1) >> 16 & 0x0000_ffff_0000_ffff;
        fours.wrapping_mul(10_000 << 32 | 1) >> 32
    };
    Some((value, length as usize))
}

fn operation(word: &str) -> Option<bool> {
    let is = |names: [&str; 2]| names.iter().any(|name| word.eq_ignore_ascii_case(name));
    is(["i", "insert"]).then_some(true).or(is(["d", "delete"]).then_some(false))
}

/// Whether an event is an insertion. Its vertices go in `all`.
fn event(first: &str, vertices: &[&str], all: &mut Vec<u64>) -> Result<bool, String> {
    let insert = operation(first).ok_or_else(|| format!("`{}` is neither `i` nor `d`", shortened(first)))?;
    if vertices.is_empty() {
        return Err("this event has no vertices".into());
    }
    all.clear();
    // pandas writes `1.0` in a column that has gaps.
    for word in vertices {
        let fault = |_| format!("the vertex `{}` is not a whole number from 0 up", shortened(word));
        all.push(word.strip_suffix(".0").unwrap_or(word).parse().map_err(fault)?);
    }
    Ok(insert)
}

/// A title or a header, as against a mistyped first event such as `x 0` or `i0`.
fn is_title(first: &str, rest: &[&str]) -> bool {
    let letters = |word: &str| word.chars().filter(|c| c.is_alphabetic()).count();
    let wordy = rest.iter().any(|word| letters(word) > 0) || (rest.is_empty() && letters(first) > 1);
    operation(first).is_none() && (wordy || (letters(first) > 3 && rest != ["0"] && rest != ["1"]))
}
