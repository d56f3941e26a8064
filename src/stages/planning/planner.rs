//! Spreads stages over an experiment's sweep.

use std::rc::Rc;

use serde_json::Value;

use crate::config::key::{Key, Role};
use crate::config::settings::Settings;
use crate::engine::plan::{Plan, TaskId};
use crate::engine::stage::Stage;
use crate::stages::planning::layer::{Axis, Layer, Point, Span, laid_out, offsets};
use crate::stages::tables::grid::{Grid, Values};
use crate::stages::tables::part::Part;

/// A table, or one part of it.
pub struct TableFile {
    pub table: &'static str,
    /// From the experiment's folder.
    pub path: String,
    pub task: TaskId,
}

pub struct Planner<'a> {
    pub settings: &'a Settings,
    pub seed: u64,
    /// Without one, tasks are only counted: a sweep is measured before any memory goes to it.
    plan: Option<&'a mut Plan>,
    /// Those of a series come first.
    pub axes: Vec<Axis>,
    /// Each with its stage's name.
    pub layers: Vec<(&'static str, Layer)>,
    pub files: Vec<TableFile>,
}

impl<'a> Planner<'a> {
    pub fn new(settings: &'a Settings, seed: u64, plan: Option<&'a mut Plan>) -> Self {
        let axis = |(key, values): (&'static Key, &[Value])| {
            let values = match key.role {
                Role::Sweep | Role::Shown | Role::Within => Values::Listed(values.to_vec()),
                Role::Count => Values::Count(settings.most(key.name) as usize),
                Role::Single | Role::Set | Role::List => return None,
            };
            Some(Axis { name: key.name, column: key.column(), values, role: key.role })
        };
        let mut axes: Vec<Axis> = settings.iter().filter_map(axis).collect();
        axes.sort_by_key(|axis| !is_series(axis));
        Self { settings, seed, plan, axes, layers: Vec::new(), files: Vec::new() }
    }

    /// Adds an axis that is no key, as the first within a series. No layer may exist yet.
    pub fn add_axis(&mut self, name: &'static str, values: Values) {
        let at = self.axes.partition_point(is_series);
        self.axes.insert(at, Axis { name, column: name, values, role: Role::Within });
    }

    /// The tasks of a stage: one for each combination of the axes of its inputs and of `keys`, which
    /// are those that `stage` reads. A section stands for its keys that make series.
    pub fn each<S: Stage>(&mut self, keys: &[&str], inputs: &[&Layer], stage: impl Fn(&Point) -> S) -> Layer {
        let in_section =
            |axis: &Axis| axis.name.split_once('.').is_some_and(|(section, _)| keys.contains(&section));
        let own = self
            .axes
            .iter()
            .enumerate()
            .filter(|(_, axis)| keys.contains(&axis.name) || is_series(axis) && in_section(axis));
        let own = laid_out(own.map(|(index, axis)| Span {
            axis: index,
            name: axis.name,
            len: axis.values.len(),
            stride: 0,
        }));
        let spans = laid_out(inputs.iter().flat_map(|input| &input.spans).chain(&own).copied());
        let within = inputs.iter().flat_map(|input| input.gathered.clone()).collect();

        let mut tasks = Vec::new();
        if let Some(plan) = &mut self.plan {
            let point = |offset| Point { settings: self.settings, axes: &self.axes, spans: &own, offset };
            let steps: Vec<_> =
                offsets(&own, &own).into_iter().map(|offset| plan.step(stage(&point(offset)))).collect();
            let wiring = inputs.iter().map(|input| {
                (input, offsets(&spans, &input.spans), offsets(&input.gathered, &input.gathered))
            });
            let (wiring, mut wired) = (Vec::from_iter(wiring), Vec::new());
            for (point, step) in offsets(&spans, &own).into_iter().enumerate() {
                wired.clear();
                for (input, starts, gathered) in &wiring {
                    wired.extend(gathered.iter().map(|offset| input.tasks[starts[point] + offset]));
                }
                tasks.push(plan.task(steps[step], &wired));
            }
        }
        let layer = Layer { spans, gathered: Vec::new(), within, tasks: Rc::from(tasks) };
        self.layers.push((S::NAME, layer.clone()));
        layer
    }

    /// Lets the shards of a wave divide a layer between them.
    pub fn share(&mut self, wave: usize, layer: &Layer) {
        if let Some(plan) = &mut self.plan {
            plan.share(wave, &layer.tasks);
        }
    }

    /// Writes a layer's artifacts as one file.
    pub fn table(&mut self, table: &'static str, layer: &Layer) {
        self.table_with(table, layer, self.grid(&layer.within));
    }

    /// As [`Self::table`], with the caller's labels for the items within each artifact.
    pub fn table_with(&mut self, table: &'static str, layer: &Layer, within: Grid) {
        let whole = self.write(table, layer, &|_| false, &within);
        let file = |&task| TableFile { table, path: format!("{table}.parquet"), task };
        self.files.extend(whole.tasks.iter().map(file));
    }

    /// Writes a layer's artifacts as a folder, with a part for each combination of the axes `split`.
    pub fn parts(&mut self, table: &'static str, layer: &Layer, split: &dyn Fn(&str) -> bool) -> Layer {
        let parts = self.write(table, layer, split, &self.grid(&layer.within));
        let grid = self.grid(&parts.spans);
        for (index, &task) in parts.tasks.iter().enumerate() {
            let name = match &grid.0[..] {
                [("tau", taus)] => format!("tau-{}", taus.get(index)),
                _ => format!("part-{index:05}"),
            };
            self.files.push(TableFile { table, path: format!("{table}.parquet/{name}.parquet"), task });
        }
        parts
    }

    fn write(
        &mut self,
        table: &'static str,
        layer: &Layer,
        split: &dyn Fn(&str) -> bool,
        within: &Grid,
    ) -> Layer {
        let (apart, together): (Vec<&str>, Vec<&str>) =
            layer.spans.iter().map(|span| span.name).partition(|name| split(name));
        let (kind, whole) = (self.settings.kind.name, self.grid(&layer.spans));
        let shown: Vec<&str> =
            layer.spans.iter().filter(|span| self.shows(span)).map(|span| span.name).collect();
        self.each(&apart, &[&layer.gather(&together)], |point| {
            let narrowed = whole.0.iter().zip(&shown).map(|((column, values), name)| match split(name) {
                true => (*column, Values::Listed(vec![point.value(name)])),
                false => (*column, values.clone()),
            });
            Part { kind, table, grid: Grid(narrowed.collect()), within: within.clone() }
        })
    }

    fn shows(&self, span: &Span) -> bool {
        span.len > 1 || self.axes[span.axis].role != Role::Sweep
    }

    fn grid(&self, spans: &[Span]) -> Grid {
        let labels = spans.iter().filter(|span| self.shows(span)).map(|span| {
            let Axis { column, values, .. } = &self.axes[span.axis];
            (
                *column,
                if span.len < values.len() { Values::Listed(vec![values.get(0)]) } else { values.clone() },
            )
        });
        Grid(labels.collect())
    }
}

/// Whether an axis's values are alternatives, which no analysis compares.
fn is_series(axis: &Axis) -> bool {
    matches!(axis.role, Role::Sweep | Role::Shown)
}
