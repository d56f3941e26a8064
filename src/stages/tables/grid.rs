//! The labels of a table's inputs: every combination of some axes' values, the last axis fastest.

use serde::Serialize;
use serde_json::Value;

#[derive(Clone, Serialize)]
pub enum Values {
    Listed(Vec<Value>),
    /// The whole numbers below this.
    Count(usize),
}

impl Values {
    pub fn len(&self) -> usize {
        match self {
            Self::Listed(values) => values.len(),
            Self::Count(count) => *count,
        }
    }

    pub fn get(&self, index: usize) -> Value {
        match self {
            Self::Listed(values) => values[index].clone(),
            Self::Count(_) => index.into(),
        }
    }
}

/// Each axis with its column.
#[derive(Clone, Default, Serialize)]
pub struct Grid(pub Vec<(&'static str, Values)>);

impl Grid {
    pub fn len(&self) -> usize {
        self.0.iter().map(|(_, values)| values.len()).product()
    }

    /// The value on one axis of the combination with this index.
    pub fn label(&self, axis: usize, index: usize) -> Value {
        let stride: usize = self.0[axis + 1..].iter().map(|(_, values)| values.len()).product();
        self.0[axis].1.get(index / stride % self.0[axis].1.len())
    }
}
