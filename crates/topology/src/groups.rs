//! Which cells were active together at each step. Every complex, at any τ, follows from this.

use bincode::de::Decoder;
use bincode::error::DecodeError;
use bincode::{Decode, Encode};
use transience_core::numbers;

use crate::bit_tree::ones;

#[derive(Clone, Debug, PartialEq, Encode)]
pub struct Groups {
    pub cells: u32,
    sizes: Vec<u32>,
    members: Vec<u32>,
    /// Pairs, each in rising order, that form no edge and lie in no triangle, though they fire together.
    pub barred: Vec<[u32; 2]>,
}

impl<Context> Decode<Context> for Groups {
    fn decode<D: Decoder<Context = Context>>(decoder: &mut D) -> Result<Self, DecodeError> {
        let cells = Decode::decode(decoder)?;
        let [sizes, members] =
            [numbers::decode::<1, D>(decoder)?, numbers::decode(decoder)?].map(Vec::into_flattened);
        Ok(Self { cells, sizes, members, barred: numbers::decode(decoder)? })
    }
}

impl Groups {
    pub fn new(cells: u32) -> Self {
        Self { cells, sizes: Vec::new(), members: Vec::new(), barred: Vec::new() }
    }

    /// Adds a step. Its cells must come in rising order.
    pub fn push(&mut self, group: &[u32]) {
        self.sizes.push(group.len() as u32);
        self.members.extend_from_slice(group);
    }

    /// The pairs of cells that are ever active together, in order.
    pub fn pairs(&self) -> Vec<[u32; 2]> {
        let words = (self.cells as usize).div_ceil(64);
        let (mut together, mut bits) = (vec![0u64; self.cells as usize * words], vec![0; words]);
        for group in self.iter() {
            bits.fill(0);
            for &cell in group.iter().rev() {
                let row = &mut together[cell as usize * words..][..words];
                row.iter_mut().zip(&bits).for_each(|(word, later)| *word |= later);
                bits[cell as usize / 64] |= 1 << (cell % 64);
            }
        }
        let rows = (0..).zip(together.chunks(words.max(1)));
        rows.flat_map(|(cell, later)| ones(later).map(move |other| [cell, other])).collect()
    }

    pub fn steps(&self) -> u32 {
        self.sizes.len() as u32
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u32]> {
        let mut rest = &self.members[..];
        self.sizes.iter().map(move |&size| rest.split_off(..size as usize).unwrap_or_default())
    }
}
