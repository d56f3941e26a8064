//! A matching that attains the distance.

use super::matcher::real;
use super::{InvalidBar, Prepared, geometric, is_finite};
use crate::diagram::Coordinate;

/// A bar of each barcode by its index, or one bar and the diagonal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pair {
    /// `None` for the diagonal.
    pub bars: [Option<usize>; 2],
    /// L∞ between the two, or half the length of the one.
    pub cost: f64,
}

/// Every bar once: those of `a` in order, and then the rest of `b`. The greatest cost is the distance.
///
/// The finite bars are matched at their own distance, so that none of them seems to set a greater one.
pub fn matching(a: &[(f64, f64)], b: &[(f64, f64)]) -> Result<Vec<Pair>, InvalidBar> {
    let (first, second) = (Prepared::new(a)?, Prepared::new(b)?);
    let delta = real(&first.finite, &second.finite, 0.0);
    let (mut of_a, wanted) = (partners(a, b, delta), partners(b, a, delta));
    let mut is_taken = vec![false; b.len()];
    of_a.iter().flatten().for_each(|&bar| is_taken[bar] = true);
    // Each long bar of `b` that is left out takes the partner that serves its own side, and whichever
    // bar that ousts does the same. No bar of `a` loses a partner, or changes twice.
    for start in 0..b.len() {
        let mut next = Some(start).filter(|&bar| !is_taken[bar]);
        while let Some((bar, partner)) = next.and_then(|bar| Some((bar, wanted[bar]?))) {
            is_taken[bar] = true;
            next = of_a[partner].replace(bar).inspect(|&ousted| is_taken[ousted] = false);
        }
    }
    for (&(_, i), &(_, j)) in first.unbounded.iter().zip(&second.unbounded).flat_map(|(a, b)| a.iter().zip(b))
    {
        (of_a[i], is_taken[j]) = (Some(j), true);
    }

    // Equal ends may be infinite.
    let gap = |x: f64, y: f64| if x == y { 0.0 } else { x.gap(y) };
    let alone = |(birth, death): (f64, f64)| gap(death / 2.0, birth / 2.0);
    let of_a = of_a.into_iter().enumerate().map(|(i, j)| Pair {
        bars: [Some(i), j],
        cost: j.map_or(alone(a[i]), |j| gap(a[i].0, b[j].0).max(gap(a[i].1, b[j].1))),
    });
    let left =
        (0..b.len()).filter(|&j| !is_taken[j]).map(|j| Pair { bars: [None, Some(j)], cost: alone(b[j]) });
    Ok(of_a.chain(left).collect())
}

/// For each finite bar of `a` that is long at `delta`, its own partner in `b`.
fn partners(a: &[(f64, f64)], b: &[(f64, f64)], delta: f64) -> Vec<Option<usize>> {
    let finite = |bars: &[(f64, f64)]| {
        let finite = bars.iter().enumerate().filter(|(_, bar)| is_finite(bar));
        Vec::from_iter(finite.map(|(index, &(birth, death))| ([birth, death], index)))
    };
    let mut partners = vec![None; a.len()];
    for (bar, partner) in geometric::pair_up(finite(a), finite(b), delta) {
        partners[bar] = Some(partner);
    }
    partners
}
