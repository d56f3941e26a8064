//! Many short lists in one allocation.

/// Simplices by their vertices, or by their times.
pub struct Lists<T> {
    items: Vec<T>,
    ends: Vec<usize>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { items: Vec::new(), ends: Vec::new() }
    }
}

impl<T> Lists<T> {
    /// Adds to the list under way.
    #[inline]
    pub fn push(&mut self, item: T) {
        self.items.push(item);
    }

    /// Ends the list under way.
    #[inline]
    pub fn end(&mut self) {
        self.ends.push(self.items.len());
    }

    /// How many lists have ended.
    pub fn count(&self) -> usize {
        self.ends.len()
    }

    /// How many items they hold between them.
    pub fn total(&self) -> usize {
        self.items.len()
    }

    /// The list of this index.
    #[inline]
    pub fn get(&self, index: usize) -> &[T] {
        &self.items[index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]]
    }

    /// Each list in order.
    pub fn iter(&self) -> impl Iterator<Item = &[T]> {
        (0..self.count()).map(|index| self.get(index))
    }
}

impl<T: Copy, L: AsRef<[T]>> FromIterator<L> for Lists<T> {
    fn from_iter<I: IntoIterator<Item = L>>(all: I) -> Self {
        let mut lists = Self::default();
        for list in all {
            lists.items.extend_from_slice(list.as_ref());
            lists.end();
        }
        lists
    }
}
