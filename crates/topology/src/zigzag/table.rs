//! A hash table from numbers to cells, by linear probing (Knuth, volume 3, section 6.4).

use super::cells::Cell;

/// No key has this value.
const FREE: u64 = u64::MAX;

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Slot {
    key: u64,
    cell: Cell,
}

/// At most a quarter full, so that most searches end at their first slot.
pub struct Table {
    slots: Vec<Slot>,
    len: usize,
}

impl Default for Table {
    fn default() -> Self {
        Self::with_slots(64)
    }
}

impl Table {
    fn with_slots(slots: usize) -> Self {
        Self { slots: vec![Slot { key: FREE, cell: 0 }; slots], len: 0 }
    }

    #[inline(always)]
    fn home(&self, key: u64) -> usize {
        let product = u128::from(key ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
        (product as usize ^ (product >> 64) as usize) & (self.slots.len() - 1)
    }

    /// The slot that has a key, or else the free one for it.
    #[inline(always)]
    fn slot(&self, key: u64) -> Result<usize, usize> {
        let mut slot = self.home(key);
        loop {
            let own = self.slots[slot].key;
            match own {
                _ if own == key => return Ok(slot),
                FREE => return Err(slot),
                _ => slot = (slot + 1) & (self.slots.len() - 1),
            }
        }
    }

    #[inline(always)]
    pub fn get(&self, key: u64) -> Option<Cell> {
        self.slot(key).ok().map(|slot| self.slots[slot].cell)
    }

    /// `None` if the key is already there.
    #[inline(always)]
    pub fn insert(&mut self, key: u64, cell: Cell) -> Option<()> {
        let slot = self.slot(key).err()?;
        (self.slots[slot], self.len) = (Slot { key, cell }, self.len + 1);
        if 4 * self.len > self.slots.len() {
            self.grow();
        }
        Some(())
    }

    #[cold]
    fn grow(&mut self) {
        let old = std::mem::replace(self, Self::with_slots(2 * self.slots.len()));
        for Slot { key, cell } in old.slots.into_iter().filter(|slot| slot.key != FREE) {
            self.insert(key, cell);
        }
    }

    #[inline(always)]
    pub fn remove(&mut self, key: u64) -> Option<Cell> {
        let (mut hole, mask) = (self.slot(key).ok()?, self.slots.len() - 1);
        let (cell, mut next) = (self.slots[hole].cell, (hole + 1) & mask);
        while self.slots[next].key != FREE {
            // It moves back, unless that would put it before its home.
            if next.wrapping_sub(self.home(self.slots[next].key)) & mask >= next.wrapping_sub(hole) & mask {
                (self.slots[hole], hole) = (self.slots[next], next);
            }
            next = (next + 1) & mask;
        }
        (self.slots[hole].key, self.len) = (FREE, self.len - 1);
        Some(cell)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use proptest::prelude::*;
    use transience_core::testing::seeded;

    use super::*;

    proptest! {
        #![proptest_config(seeded(50))]

        #[test]
        fn it_is_a_map(keys in prop::collection::vec((0u64..400, 0u64..400), 0..2000)) {
            let (mut table, mut map) = (Table::default(), BTreeMap::new());
            for (cell, (key, other)) in (0..).zip(keys) {
                prop_assert_eq!(table.get(other), map.get(&other).copied());
                match table.insert(key, cell) {
                    Some(()) => prop_assert_eq!(map.insert(key, cell), None),
                    None => prop_assert_eq!(table.remove(key), map.remove(&key)),
                }
            }
        }
    }
}
