//! From a file's bytes to text with plain line ends.

use std::fs::File;
use std::io::{self, Read, Take};
use std::path::Path;

use transience_core::error::{Error, Result};

/// The largest text file: about a hundred million spikes.
pub const MAX_BYTES: u64 = 2 << 30;

#[derive(Debug, PartialEq)]
pub struct Text {
    pub text: String,
    /// The file was not Unicode, so Windows-1252 was assumed. Its ASCII is right in any case.
    pub guessed: bool,
}

pub fn read(path: &Path) -> Result<Text> {
    Source::open(path)?.rest(Vec::new())
}

/// A text file that is being read.
pub struct Source<'a> {
    path: &'a Path,
    /// A pipe reports no size, so the reading is limited too.
    file: Take<File>,
    size: u64,
}

impl<'a> Source<'a> {
    pub fn open(path: &'a Path) -> Result<Self> {
        let file = File::open(path).map_err(|cause| unreadable(path, &cause))?;
        let size = file.metadata().map_or(0, |about| about.len());
        if size > MAX_BYTES {
            return Err(too_large(path));
        }
        Ok(Self { path, file: file.take(MAX_BYTES + 1), size })
    }

    /// Appends up to so many more bytes.
    pub fn more(&mut self, count: u64, bytes: &mut Vec<u8>) -> Result<()> {
        (&mut self.file).take(count).read_to_end(bytes).map_err(|cause| unreadable(self.path, &cause))?;
        if self.file.limit() == 0 { Err(too_large(self.path)) } else { Ok(()) }
    }

    /// Decodes some `bytes` that were read, and all that follow them.
    pub fn rest(mut self, mut bytes: Vec<u8>) -> Result<Text> {
        let read = MAX_BYTES + 1 - self.file.limit();
        bytes.reserve_exact(self.size.saturating_sub(read) as usize);
        self.more(u64::MAX, &mut bytes)?;
        decode(bytes).map_err(|error| error.in_file(self.path))
    }
}

fn too_large(path: &Path) -> Error {
    let error = Error::input(format!("a text file may hold at most {} GB", MAX_BYTES >> 30));
    error.in_file(path).help("split the file, or save spikes as Parquet")
}

/// A failure to open or read a file that the user named.
pub fn unreadable(path: &Path, cause: &io::Error) -> Error {
    match cause.kind() {
        io::ErrorKind::NotFound => Error::input("no such file or folder").help("check the path"),
        io::ErrorKind::IsADirectory => Error::input("this is a folder").help("name a file in it"),
        _ => Error::input(format!("cannot be read: {cause}")),
    }
    .in_file(path)
    .caused_by(cause)
}

pub fn decode(bytes: Vec<u8>) -> Result<Text> {
    refuse_archives(&bytes)?;
    let (mut text, guessed) = match utf_16(&bytes) {
        Some(unit) => {
            let (pairs, odd) = bytes.as_chunks();
            let text = String::from_utf16(&Vec::from_iter(pairs.iter().copied().map(unit))).ok();
            let cut = || Error::input("this UTF-16 text is cut off or damaged").help("save it again");
            (text.filter(|_| odd.is_empty()).ok_or_else(cut)?, false)
        }
        None => match String::from_utf8(bytes) {
            Ok(text) => (text, false),
            Err(legacy) => (mixed(legacy.as_bytes()), true),
        },
    };
    // One quick pass spares most files the several below.
    let distance = |byte: u8| byte.min(byte ^ b'\r').min(byte ^ 0x1a).min(byte ^ 0xef);
    if text.bytes().map(distance).fold(u8::MAX, u8::min) > 0 {
        return Ok(Text { text, guessed });
    }
    if text.contains('\0') {
        let error = Error::input("this is neither text nor a format that is supported: it holds zero bytes");
        return Err(error.help(
            "check that it is the right file, and whole; export the spikes as CSV, or from MATLAB with -v7",
        ));
    }
    // Joined files have marks in the middle. Windows doubles the CR of a line that already has one.
    for (old, new) in [("\u{feff}", ""), ("\r\r\n", "\n"), ("\r\n", "\n"), ("\r", "\n")] {
        if text.contains(old) {
            text = text.replace(old, new);
        }
    }
    text.truncate(text.trim_end_matches('\x1a').len());
    Ok(Text { text, guessed })
}

/// Windows-1252 wherever the bytes are not UTF-8, since an edit by hand can leave a file with both.
fn mixed(bytes: &[u8]) -> String {
    // The rest is Latin-1.
    const FROM_0X80: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        let letter = |&byte: &u8| FROM_0X80.chars().nth(usize::from(byte - 0x80)).unwrap_or(byte.into());
        text.extend(chunk.invalid().iter().map(letter));
    }
    text
}

fn refuse_archives(bytes: &[u8]) -> Result<()> {
    let (kind, fix) = match bytes {
        [b'P', b'K', 3, 4, ..] => {
            ("a ZIP archive (.xlsx, .ods, .npz or .zip)", "save the sheet as CSV, or unpack the archive")
        }
        [0xd0, 0xcf, 0x11, 0xe0, ..] => ("an Excel workbook", "save the sheet as CSV"),
        [0x80, 2..=5, ..] => {
            ("a Python pickle, which is not read, as it can run code", "save a table as CSV or Parquet")
        }
        [b'A', b'R', b'R', b'O', b'W', b'1', 0, ..] => {
            ("in Feather format, which is not supported", "save it as Parquet")
        }
        [b'P', b'L', b'E', b'X', _, 0, ..] | [b'N', b'E', b'X', b'1' | b'5', _, 0..=2, 0, ..] => (
            "in Plexon's or NeuroExplorer's own format, which is not supported",
            "export the timestamps as text",
        ),
        [0x1f, 0x8b, ..] => ("compressed with gzip", "unpack it first"),
        _ if bytes.starts_with(b"version https://git-lfs") => ("a Git LFS pointer", "run `git lfs pull`"),
        _ => return Ok(()),
    };
    Err(Error::input(format!("this file is {kind}")).help(fix))
}

/// How to read a unit, if it is UTF-16. Without a mark, text that is mostly ASCII has a zero in every other byte.
fn utf_16(bytes: &[u8]) -> Option<fn([u8; 2]) -> u16> {
    let start = &bytes[..bytes.len().min(4096)];
    let zeros = |first| start.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        _ if start.starts_with(b"\xef\xbb\xbf") => None,
        _ if start.starts_with(b"\xff\xfe") => Some(u16::from_le_bytes),
        _ if start.starts_with(b"\xfe\xff") => Some(u16::from_be_bytes),
        (even, odd) if odd > start.len() / 8 + 4 * even => Some(u16::from_le_bytes),
        (even, odd) if even > start.len() / 8 + 4 * odd => Some(u16::from_be_bytes),
        _ => None,
    }
}
