//! The tables of a relearning experiment.

use crate::engine::stage::Inputs;
use crate::error::Result;
use crate::relearning::associations::Network;
use crate::relearning::free_lunch::FreeLunch;
use crate::relearning::summary::Summary;
use crate::stages::tables::rows::Rows;
use crate::stages::tables::table::{Column, Table, real, whole};

const N: Column = whole("n", "weights");
const N1: Column = whole("n1", "associations");
const N2: Column = whole("n2", "associations");
const FALL: Column = real("falling_factor", "");
const DRIFT: Column = real("drift_sigma", "");
const SEED: Column = whole("seed", "");
const E_PRE: Column = real("e_pre", "squared error");
const E_POST: Column = real("e_post", "squared error");
const DELTA: Column = real("delta", "squared error");

#[rustfmt::skip]
const TWO_WEIGHTS: &[Column] = &[
    N, N1, N2, FALL, DRIFT, SEED, whole("sign", ""),
    real("x1_a", ""), real("x1_b", ""), real("d1", ""), real("x2_a", ""), real("x2_b", ""), real("d2", ""),
    real("w0_a", ""), real("w0_b", ""), real("w1_a", ""), real("w1_b", ""), real("w2_a", ""), real("w2_b", ""),
    E_PRE, E_POST, DELTA, real("expected", "squared error"),
];

pub const TABLES: &[Table] = &[
    Table {
        name: "delta",
        columns: &[N, N1, N2, FALL, DRIFT, SEED, whole("output", ""), E_PRE, E_POST, DELTA],
        fill: delta,
    },
    Table {
        name: "delta_summary",
        columns: &[
            N,
            N1,
            N2,
            FALL,
            DRIFT,
            whole("seeds", ""),
            real("mean", "δ/n1"),
            real("std_error", "δ/n1"),
            real("free_lunch", "share"),
            real("expected_mean", "δ/n1"),
            real("expected_free_lunch", "share"),
            real("bound", "share"),
        ],
        fill: summary,
    },
    Table { name: "two_weights", columns: TWO_WEIGHTS, fill: two_weights },
];

/// The labels may say "half", so the sizes come from the network.
fn sizes(rows: &mut Rows, [n1, n2]: [u32; 2], count: usize) {
    rows.wholes("n1", std::iter::repeat_n(n1, count));
    rows.wholes("n2", std::iter::repeat_n(n2, count));
}

fn delta(inputs: &mut Inputs, index: usize, rows: &mut Rows) -> Result<()> {
    let (network, outputs): (Network, Vec<FreeLunch>) = inputs.get(index)?;
    sizes(rows, [network.n1, network.n2], outputs.len());
    rows.wholes("output", 0..network.outputs);
    rows.reals("e_pre", outputs.iter().map(|output| output.e_pre));
    rows.reals("e_post", outputs.iter().map(|output| output.e_post));
    rows.reals("delta", outputs.iter().map(|output| output.delta));
    Ok(())
}

fn summary(inputs: &mut Inputs, index: usize, rows: &mut Rows) -> Result<()> {
    let (network, summary, formulas): (Network, Summary, [Option<f64>; 3]) = inputs.get(index)?;
    sizes(rows, [network.n1, network.n2], 1);
    rows.wholes("seeds", [summary.seeds]);
    rows.reals("mean", [summary.mean]);
    rows.reals("std_error", [summary.std_error]);
    rows.reals("free_lunch", [summary.free_lunch]);
    for (column, value) in ["expected_mean", "expected_free_lunch", "bound"].into_iter().zip(formulas) {
        rows.reals(column, [value]);
    }
    Ok(())
}

fn two_weights(inputs: &mut Inputs, index: usize, rows: &mut Rows) -> Result<()> {
    let (signs, expected): ([Vec<f64>; 2], Option<f64>) = inputs.get(index)?;
    sizes(rows, [1, 1], 2);
    rows.wholes("sign", [1, -1]);
    let numbers = TWO_WEIGHTS.iter().skip_while(|column| column.name != "x1_a");
    for (column, (&plus, &minus)) in numbers.zip(signs[0].iter().zip(&signs[1])) {
        rows.reals(column.name, [plus, minus]);
    }
    rows.reals("expected", [expected; 2]);
    Ok(())
}
