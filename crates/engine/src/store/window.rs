//! Reads a file at any offset, with one system call for many small neighbours.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;

/// Reading so much takes little longer than reading one byte.
const AHEAD: usize = 4096;

pub struct Window {
    file: File,
    /// The offset of `bytes`.
    start: u64,
    bytes: Vec<u8>,
}

impl Window {
    pub fn new(file: File) -> Self {
        Self { file, start: 0, bytes: Vec::new() }
    }

    pub fn read(&mut self, offset: u64, length: usize) -> io::Result<Vec<u8>> {
        if length <= AHEAD / 4 && self.held(offset, length).is_none() {
            self.bytes.resize(AHEAD, 0);
            // The exact read below meets any fault again, and reports it.
            let count = self.file.read_at(&mut self.bytes, offset).unwrap_or(0);
            self.bytes.truncate(count);
            self.start = offset;
        }
        if let Some(bytes) = self.held(offset, length) {
            return Ok(bytes.to_vec());
        }
        let mut bytes = vec![0; length];
        self.file.read_exact_at(&mut bytes, offset).map(|()| bytes)
    }

    fn held(&self, offset: u64, length: usize) -> Option<&[u8]> {
        self.bytes.get(usize::try_from(offset.checked_sub(self.start)?).ok()?..)?.get(..length)
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use transience_core::random::Rng;

    use super::*;

    #[test]
    fn it_reads_as_a_slice_does_up_to_the_end_and_past_it() {
        let (mut rng, mut bytes) = (Rng::named(0, "test", &[]), vec![0; 3 * AHEAD]);
        rng.fill(&mut bytes);
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(&bytes).unwrap();
        let mut window = Window::new(file);
        for _ in 0..5000 {
            let [offset, length] = [4 * AHEAD, AHEAD / 3].map(|limit| rng.below(limit as u32) as usize);
            let expected = bytes.get(offset..offset + length + 1).ok_or(io::ErrorKind::UnexpectedEof);
            let read = window.read(offset as u64, length + 1);
            assert_eq!(read.as_deref().map_err(io::Error::kind), expected);
        }
    }
}
