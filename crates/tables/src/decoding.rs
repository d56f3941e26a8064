//! Undoes Parquet's encodings, as its `Encodings.md` gives them. `None` means that the bytes are cut off or damaged.

/// What is left of a page.
pub struct Bytes<'a>(pub &'a [u8]);

impl<'a> Bytes<'a> {
    pub fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    /// Some bytes that come after their length.
    pub fn sized(&mut self) -> Option<&'a [u8]> {
        let length = u32::from_le_bytes(*self.take(4)?.first_chunk()?);
        self.take(length as usize)
    }

    fn varint(&mut self) -> Option<u64> {
        let bytes = self.take(self.0.iter().take(10).position(|&byte| byte < 0x80)? + 1)?;
        Some(bytes.iter().rfold(0, |high, &low| high << 7 | u64::from(low & 0x7f)))
    }

    fn zigzag(&mut self) -> Option<u64> {
        self.varint().map(|number| number >> 1 ^ (number & 1).wrapping_neg())
    }

    /// Adds `count` values of so many bits, and passes over room for `padded`. Some writers leave out the last padding.
    pub fn unpack(&mut self, count: usize, padded: usize, width: usize, out: &mut Vec<u64>) -> Option<()> {
        let (all, mask) = (self.0, u64::MAX.unbounded_shr(64u32.checked_sub(width as u32)?));
        self.take((padded.saturating_mul(width) / 8).min(all.len()).max((count * width).div_ceil(8)))?;
        out.extend((0..count).map(|at| {
            let rest = &all[at * width / 8..];
            let word = rest.first_chunk().map_or_else(|| little(rest), |&word| u128::from_le_bytes(word));
            (word >> (at * width % 8)) as u64 & mask
        }));
        Some(())
    }

    /// `RLE`: runs, and packed values between them.
    pub fn runs(&mut self, count: usize, width: usize, out: &mut Vec<u64>) -> Option<()> {
        let end = out.len() + count;
        while out.len() < end {
            let (header, left) = (usize::try_from(self.varint()?).ok()?, end - out.len());
            if header & 1 == 1 {
                let padded = (header / 2).saturating_mul(8);
                self.unpack(padded.min(left), padded, width, out)?;
            } else {
                out.resize(out.len() + (header / 2).min(left), little(self.take(width.div_ceil(8))?) as u64);
            }
        }
        Some(())
    }

    /// Whether it is one run of so many ones.
    pub fn is_all_ones(&self, count: usize) -> bool {
        let mut rest = Self(self.0);
        rest.varint() == Some(2 * count as u64) && rest.0 == [1]
    }

    /// `DELTA_BINARY_PACKED`
    pub fn differences(&mut self, count: usize, out: &mut Vec<u64>) -> Option<()> {
        let [block, miniblocks, total] =
            [self.varint()?, self.varint()?, self.varint()?].map(|size| size as usize);
        let (each, mut last) =
            (block.checked_div(miniblocks).filter(|&each| each > 0 && total == count)?, self.zigzag()?);
        let end = out.len() + count;
        out.extend((count > 0).then_some(last));
        while out.len() < end {
            let (least, start) = (self.zigzag()?, out.len());
            for &width in self.take(miniblocks)? {
                if out.len() < end {
                    self.unpack(each.min(end - out.len()), each, width.into(), out)?;
                }
            }
            for value in &mut out[start..] {
                last = last.wrapping_add(least).wrapping_add(*value);
                *value = last;
            }
        }
        Some(())
    }

    /// `DELTA_LENGTH_BYTE_ARRAY`, or if they `share` their starts, `DELTA_BYTE_ARRAY`.
    pub fn strings(&mut self, count: usize, share: bool, visit: &mut dyn FnMut(&[u8])) -> Option<()> {
        let (mut shared, mut lengths, mut string) = (Vec::new(), Vec::new(), Vec::new());
        if share {
            self.differences(count, &mut shared)?;
        }
        self.differences(count, &mut lengths)?;
        for (at, length) in lengths.into_iter().enumerate() {
            let start = shared.get(at).map_or(0, |&start| start as u32 as usize);
            string.truncate(string.get(..start)?.len());
            string.extend_from_slice(self.take(length as u32 as usize)?);
            visit(&string);
        }
        Some(())
    }

    /// `ALP` (Afroozeh, Kuffó & Boncz 2023): the bits of floats of `size` bytes, from packed decimals and exceptions.
    pub fn decimals(&mut self, count: usize, size: usize, out: &mut Vec<u64>) -> Option<()> {
        let [0, 0, log_each @ 3..=15] = *self.take(3)? else { return None };
        let each = (little(self.take(4)?) == count as u128).then_some(1 << log_each)?;
        // The vectors follow each other, so their offsets are not needed.
        self.take(4 * count.div_ceil(each))?;
        for count in (0..count).step_by(each).map(|done| each.min(count - done)) {
            let [exponent, factor, low, high] = *self.take(4)? else { return None };
            let (least, width, start) = (little(self.take(size)?) as u64, self.take(1)?[0], out.len());
            self.unpack(count, count, width.into(), out)?;
            // Parsing gives the nearest float of each size, as the format asks.
            let [up, down] = [format!("1e{factor}"), format!("1e-{exponent}")];
            let single: [f32; 2] = [up.parse().ok()?, down.parse().ok()?];
            let double: [f64; 2] = [up.parse().ok()?, down.parse().ok()?];
            for value in &mut out[start..] {
                let digits = value.wrapping_add(least);
                *value = match size {
                    4 => (digits as i32 as f32 * single[0] * single[1]).to_bits().into(),
                    _ => (digits as i64 as f64 * double[0] * double[1]).to_bits(),
                };
            }
            for place in self.take(2 * usize::from(u16::from_le_bytes([low, high])))?.chunks(2) {
                *out.get_mut(start + little(place) as usize)? = little(self.take(size)?) as u64;
            }
        }
        Some(())
    }

    /// From `BYTE_STREAM_SPLIT` to `PLAIN`.
    pub fn joined(&mut self, count: usize, size: usize) -> Option<Vec<u8>> {
        let streams = self.take(count.checked_mul(size)?)?;
        Some((0..count).flat_map(|at| streams[at..].iter().step_by(count).copied()).collect())
    }
}

/// Of up to 16 bytes, the lowest first.
pub fn little(bytes: &[u8]) -> u128 {
    bytes.iter().rfold(0, |high, &low| high << 8 | u128::from(low))
}
