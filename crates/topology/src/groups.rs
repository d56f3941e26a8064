//! Which cells were active together at each step. Every complex, at any τ, follows from this.

use bincode::{Decode, Encode};

#[derive(Clone, Debug, PartialEq, Encode, Decode)]
pub struct Groups {
    pub cells: u32,
    sizes: Vec<u32>,
    members: Vec<u32>,
    /// Pairs, each in rising order, that form no edge and lie in no triangle, though they fire together.
    pub barred: Vec<[u32; 2]>,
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

    pub fn steps(&self) -> u32 {
        self.sizes.len() as u32
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u32]> {
        let mut rest = &self.members[..];
        self.sizes.iter().map(move |&size| rest.split_off(..size as usize).unwrap_or_default())
    }
}
