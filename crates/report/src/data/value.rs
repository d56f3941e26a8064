//! One value of a parameter, or one cell of a table.

use std::cmp::Ordering;
use std::fmt;

use crate::words::plain;

#[derive(Clone, Debug, serde::Serialize)]
pub enum Value {
    Null,
    Number(f64),
    Text(String),
}

impl Value {
    /// NaN for a null or a text.
    pub fn number(&self) -> f64 {
        match self {
            Self::Number(x) => *x,
            _ => f64::NAN,
        }
    }

    pub fn is_null(&self) -> bool {
        matches!(self, Self::Null)
    }
}

impl From<f64> for Value {
    fn from(x: f64) -> Self {
        Self::Number(x)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<&serde_json::Value> for Value {
    fn from(json: &serde_json::Value) -> Self {
        match (json.as_f64(), json.as_str()) {
            (Some(x), _) => x.into(),
            (_, Some(text)) => text.into(),
            _ => Self::Text(json.to_string()),
        }
    }
}

impl Ord for Value {
    fn cmp(&self, other: &Self) -> Ordering {
        use Value::*;
        match (self, other) {
            // Adding zero turns −0 into 0.
            (Number(a), Number(b)) => (a + 0.0).total_cmp(&(b + 0.0)),
            (Text(a), Text(b)) => a.cmp(b),
            (Null, Null) => Ordering::Equal,
            (Null, _) | (Number(_), Text(_)) => Ordering::Less,
            (_, Null) | (Text(_), Number(_)) => Ordering::Greater,
        }
    }
}

impl PartialOrd for Value {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Value {}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.write_str("–"),
            Self::Number(x) => f.write_str(&plain(*x)),
            Self::Text(text) => f.write_str(text),
        }
    }
}
