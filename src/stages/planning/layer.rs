//! One stage's tasks across a sweep, as an array with a dimension for each axis that matters to it.

use std::rc::Rc;

use serde_json::Value;

use crate::config::key::Role;
use crate::config::settings::Settings;
use crate::engine::plan::TaskId;
use crate::stages::tables::grid::Values;

/// A key, or something else that tasks are repeated over.
pub struct Axis {
    pub name: &'static str,
    pub column: &'static str,
    pub values: Values,
    pub role: Role,
}

/// An axis as a dimension of an array.
#[derive(Clone, Copy)]
pub struct Span {
    pub axis: usize,
    pub name: &'static str,
    pub len: usize,
    pub stride: usize,
}

/// Sorts spans by axis, keeps the shortest of each, and lays them out with the last one fastest.
pub fn laid_out(spans: impl IntoIterator<Item = Span>) -> Vec<Span> {
    let mut spans = Vec::from_iter(spans);
    spans.sort_by_key(|span| (span.axis, span.len));
    spans.dedup_by_key(|span| span.axis);
    let mut stride = 1usize;
    for span in spans.iter_mut().rev() {
        (span.stride, stride) = (stride, stride.saturating_mul(span.len));
    }
    spans
}

/// For each point of `spans` in order, its offset in an array with the dimensions `array`.
pub fn offsets(spans: &[Span], array: &[Span]) -> Vec<usize> {
    spans.iter().filter(|span| span.len > 1).fold(vec![0], |offsets, span| {
        let stride = array.iter().find(|own| own.axis == span.axis).map_or(0, |own| own.stride);
        offsets.iter().flat_map(|offset| (0..span.len).map(move |index| offset + index * stride)).collect()
    })
}

#[derive(Clone)]
pub struct Layer {
    pub spans: Vec<Span>,
    /// The dimensions along which all tasks go to one consumer together.
    pub gathered: Vec<Span>,
    /// The dimensions that these tasks gathered from their own inputs.
    pub within: Vec<Span>,
    pub tasks: Rc<[TaskId]>,
}

impl Layer {
    /// The number of points, which may be too many for any integer.
    pub fn size(&self) -> f64 {
        self.spans.iter().map(|span| span.len as f64).product()
    }

    pub fn gather(&self, axes: &[&str]) -> Self {
        let (gathered, spans) = self.spans.iter().partition(|span| axes.contains(&span.name));
        Self { spans, gathered, ..self.clone() }
    }

    /// Only the tasks at the first value of an axis.
    pub fn first(&self, axis: &str) -> Self {
        let narrowed = |span: &Span| if span.name == axis { Span { len: 1, ..*span } } else { *span };
        Self { spans: self.spans.iter().map(narrowed).collect(), ..self.clone() }
    }

    /// As [`Self::first`], and the axis no longer shows.
    pub fn any(&self, axis: &str) -> Self {
        Self { spans: self.spans.iter().copied().filter(|span| span.name != axis).collect(), ..self.clone() }
    }
}

/// One value of each key that a stage's parameters depend on.
pub struct Point<'a> {
    pub settings: &'a Settings,
    pub axes: &'a [Axis],
    pub spans: &'a [Span],
    pub offset: usize,
}

impl Point<'_> {
    /// Which of an axis's values this is.
    pub fn index(&self, name: &str) -> usize {
        self.spans
            .iter()
            .find(|span| span.name == name)
            .map_or(0, |span| self.offset / span.stride % span.len)
    }

    /// Null if the key is not in force.
    pub fn value(&self, name: &str) -> Value {
        if let Some(span) = self.spans.iter().find(|span| span.name == name) {
            return self.axes[span.axis].values.get(self.index(name));
        }
        let values = self.settings.get(name);
        assert!(values.len() <= 1, "a stage reads {name} without declaring it");
        values.first().cloned().unwrap_or_default()
    }

    pub fn whole(&self, name: &str) -> u32 {
        self.value(name).as_u64().expect("a key of whole numbers with a default") as u32
    }

    pub fn real(&self, name: &str) -> f64 {
        self.value(name).as_f64().expect("a key of numbers with a default")
    }

    pub fn text(&self, name: &str) -> String {
        self.value(name).as_str().expect("a key of text with a default").into()
    }
}
