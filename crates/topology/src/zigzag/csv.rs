//! A barcode as text. It is here because printing would otherwise take longer than computing.

use std::io::{self, Write};

use super::{Bars, Diagrams};

/// Lines are written once they take so many bytes.
const BLOCK: usize = 1 << 16;

/// Writes `dim,birth,death` and a line for each bar, with `inf` for one that survives.
pub fn write_csv(bars: &Bars, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(b"dim,birth,death\n")?;
    let (mut text, mut end) = (vec![0; BLOCK + 64], 0);
    for (dimension, of_dimension) in bars.by_dimension() {
        let mut start = [0; 16];
        let started = decimal(dimension as u32, b',', &mut start);
        for [birth, death] in of_dimension {
            let line = &mut text[end..end + 64];
            line[..16].copy_from_slice(&start);
            let born = started + decimal(birth, b',', &mut line[started..][..16]);
            line[born..born + 4].copy_from_slice(b"inf\n");
            end += born + if death < bars.end { decimal(death, b'\n', &mut line[born..][..16]) } else { 4 };
            if end >= BLOCK {
                out.write_all(&text[..std::mem::take(&mut end)])?;
            }
        }
    }
    out.write_all(&text[..end])
}

/// The same for bars in the user's times, in all `dimensions` if none are given.
pub fn write_diagrams(
    diagrams: &Diagrams,
    dimensions: Option<&[usize]>,
    out: &mut dyn Write,
) -> io::Result<()> {
    out.write_all(b"dim,birth,death\n")?;
    for (dimension, bars) in diagrams.iter().enumerate() {
        if dimensions.is_none_or(|some| some.contains(&dimension)) {
            bars.iter().try_for_each(|[birth, death]| writeln!(out, "{dimension},{birth},{death}"))?;
        }
    }
    Ok(())
}

/// Writes a number and a mark after it, and returns their length. Eight digits are split at once: into fours,
/// pairs and single ones, each in a lane of a word.
#[inline(always)]
fn decimal(number: u32, mark: u8, text: &mut [u8]) -> usize {
    if number >= 100_000_000 {
        std::hint::cold_path();
        let digits = format!("{number}{}", char::from(mark));
        text[..digits.len()].copy_from_slice(digits.as_bytes());
        return digits.len();
    }
    let fours = u64::from(number / 10_000) | u64::from(number % 10_000) << 32;
    let hundreds = (fours * 10_486) >> 20 & 0x7f_0000_007f;
    let pairs = hundreds | (fours - 100 * hundreds) << 16;
    let tens = (pairs * 103) >> 10 & 0xf_000f_000f_000f;
    let digits = tens | (pairs - 10 * tens) << 8;
    let zeros = (digits.trailing_zeros() as usize / 8).min(7);
    text[..8].copy_from_slice(&((digits | u64::from_le_bytes([b'0'; 8])) >> (8 * zeros)).to_le_bytes());
    text[8 - zeros] = mark;
    9 - zeros
}
