//! Augmenting paths (Berge 1957), for diagrams that are small or easy.
//!
//! Each side takes its bars longest first, and raises δ only as far as the next bar needs: δ is a
//! lower bound throughout, and the answer at the end. So the work can be handed on at any point.

use std::hint::select_unpredictable as select;
use std::ops::Range;

use transience_core::halt::checkpoint;
use transience_core::simd::dispatch;

use super::geometric;
use super::vector::{Mask, Vector};
use crate::diagram::{Block, Coordinate, Diagram, LANES};

/// How many blocks may be scanned for each bar before the geometric search is the better bet, times the bytes of a
/// coordinate.
const PATIENCE: usize = 400;
/// Blocks between checkpoints, so that small diagrams seldom meet one.
const CHECK_EVERY: usize = 1 << 16;

/// Buffers that serve for any number of distances.
#[derive(Default)]
pub struct Matcher<T> {
    /// By block of the other side.
    targets: Vec<Targets<T>>,
    /// The tree of the search under way.
    reached: Vec<Reached>,
    /// Targets that are within δ of a reached bar: their block and lanes, and its place in `reached`.
    queue: Vec<(u32, Mask, u32)>,
    /// The blocks that may still be scanned for this side.
    patience: usize,
}

/// A bar, the partner through which it was reached, and the place of the bar before that.
#[derive(Clone, Copy)]
struct Reached {
    bar: u32,
    through: u32,
    parent: u32,
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Targets<T> {
    /// Each bar's least cost from the bars reached, and which of those gives it.
    slack: Block<T>,
    from: Block<T>,
    partners: Block<u32>,
    taken: Mask,
    /// A search tidies up: outside one, nothing is visited and all slack is `FAR`.
    visited: Mask,
}

/// The distance in half steps, given a `floor` that it is known to reach.
pub fn half_steps(matcher: &mut Matcher<i32>, a: &Diagram<i32>, b: &Diagram<i32>, floor: i32) -> i32 {
    #[cfg(target_arch = "x86_64")]
    if let Some(distance) =
        super::x86::avx512(matcher, a, b, floor).or_else(|| super::x86::avx2(matcher, a, b, floor))
    {
        return distance;
    }
    matcher.distance::<Block<i32>>(a, b, floor)
}

dispatch! {
    pub fn real(a: &Diagram<f64>, b: &Diagram<f64>, floor: f64) -> f64 {
        Matcher::default().distance::<Block<f64>>(a, b, floor)
    }
}

#[inline(always)]
fn costs<T, V: Vector<T>>([birth, death]: [V; 2], [births, deaths]: &[Block<T>; 2]) -> V {
    birth.gap(V::load(births)).most(death.gap(V::load(deaths)))
}

/// The blocks that may hold a bar born within `radius` of `birth`.
#[inline(always)]
fn near<T: Coordinate, V: Vector<T>>(diagram: &Diagram<T>, birth: T, radius: T) -> Range<usize> {
    if diagram.spans.is_empty() {
        return 0..diagram.blocks.len();
    }
    // A binary search finds the block of spans, and one comparison the span.
    let spans = &diagram.spans[..diagram.spans.len() - 1];
    let start = spans.partition_point(|[_, lasts]| birth - lasts[LANES - 1] > radius);
    let end = diagram.spans[1..].partition_point(|[firsts, _]| firsts[0] - birth <= radius);
    let (birth, radius) = (V::splat(birth), V::splat(radius));
    let before = radius.below(birth.minus(V::load(&diagram.spans[start][1])));
    let after = radius.below(V::load(&diagram.spans[end][0]).minus(birth));
    start * LANES + before.trailing_ones() as usize
        ..(end * LANES + after.trailing_zeros() as usize).min(diagram.blocks.len())
}

impl<T: Coordinate> Matcher<T> {
    #[inline(always)]
    pub(super) fn distance<V: Vector<T>>(&mut self, a: &Diagram<T>, b: &Diagram<T>, mut delta: T) -> T {
        // The side with more long bars mostly decides, and its δ then spares the other side most of its work.
        let (a, b) = select(a.weight < b.weight, (b, a), (a, b));
        for (a, b) in [(a, b), (b, a)] {
            delta = self.serve::<V>(a, b, delta).unwrap_or_else(|floor| hand_over(a, b, floor));
            // If as many bars of `a` have partners as `b` has bars, that matching serves `b` too.
            if b.bars
                .len()
                .checked_sub(1)
                .is_none_or(|last| a.bars.get(last).is_some_and(|bar| bar.2 > delta))
            {
                break;
            }
        }
        delta
    }

    /// Whether any patience is left after so many blocks. For large diagrams it lasts for seconds.
    #[inline(always)]
    fn spend(&mut self, blocks: usize) -> bool {
        let left = self.patience.saturating_sub(blocks);
        if left / CHECK_EVERY != self.patience / CHECK_EVERY {
            checkpoint();
        }
        self.patience = left;
        left > 0
    }

    /// The least distance from `delta` up at which every long bar of `a` has its own partner in `b`.
    /// If patience runs out, the δ so far is the error.
    #[inline(always)]
    fn serve<V: Vector<T>>(&mut self, a: &Diagram<T>, b: &Diagram<T>, mut delta: T) -> Result<T, T> {
        if self.targets.len() < b.blocks.len() {
            let far = [T::FAR; LANES];
            self.targets.resize(
                b.blocks.len(),
                Targets { slack: far, from: far, partners: [0; LANES], taken: 0, visited: 0 },
            );
        }
        self.targets[..b.blocks.len()].iter_mut().for_each(|targets| targets.taken = 0);
        self.patience = PATIENCE / size_of::<T>() * (a.bars.len() + b.bars.len());
        for (index, &(birth, death, half)) in a.bars.iter().enumerate() {
            if half <= delta {
                break;
            }
            let near = near::<T, V>(b, birth, delta);
            if !self.spend(near.len()) {
                return Err(delta);
            }
            let bar = [V::splat(birth), V::splat(death)];
            // One that is close leaves the most room for others. To find the closest would take longer than it saves.
            let [loose, tight] = [delta, T::from_real(delta.into() / 2.0)].map(V::splat);
            let (mut within, mut close) = (0u64, 0u64);
            for (block, (bars, targets)) in
                near.clone().zip(b.blocks[near.clone()].iter().zip(&self.targets[near]))
            {
                let costs = costs(bar, bars);
                for (best, radius) in [(&mut within, loose), (&mut close, tight)] {
                    let lanes = !(radius.below(costs) | targets.taken);
                    *best = select(lanes != 0, (block as u64) << 16 | u64::from(lanes), *best);
                }
            }
            let best = select(close != 0, close, within);
            if best != 0 {
                let (targets, lane) =
                    (&mut self.targets[(best >> 16) as usize], best.trailing_zeros() as usize % LANES);
                targets.taken |= 1 << lane;
                targets.partners[lane] = index as u32;
            } else {
                delta = self.augment::<V>(a, b, index, delta)?;
            }
        }
        Ok(delta)
    }

    /// Grows an alternating tree from `root` until it meets a free bar, and returns the δ that this took. `root` is the
    /// shortest bar so far: if δ reaches half its length, it and all after it can go unmatched. So no edge longer than
    /// that matters.
    #[inline(always)]
    fn augment<V: Vector<T>>(
        &mut self,
        a: &Diagram<T>,
        b: &Diagram<T>,
        root: usize,
        mut delta: T,
    ) -> Result<T, T> {
        let limit = a.bars[root].2;
        self.reached.clear();
        self.reached.push(Reached { bar: root as u32, through: 0, parent: 0 });
        let mut touched = near::<T, V>(b, a.bars[root].0, delta);
        // How much of the queue is filled and done, and how many bars the slack allows for.
        let (mut queued, mut done, mut slackened) = (0, 0, 0);
        let found = 'search: loop {
            let last = self.reached.len() - 1;
            let (birth, death, _) = a.bars[self.reached[last].bar as usize];
            let (bar, near) = ([V::splat(birth), V::splat(death)], near::<T, V>(b, birth, delta));
            touched = touched.start.min(near.start)..touched.end.max(near.end);
            if !self.spend(near.len()) {
                break None;
            }
            if self.queue.len() < queued + near.len() {
                self.queue.resize(2 * (queued + near.len()), (0, 0, 0));
            }
            for (block, (bars, targets)) in
                near.clone().zip(b.blocks[near.clone()].iter().zip(&mut self.targets[near]))
            {
                let within = !(V::splat(delta).below(costs(bar, bars)) | targets.visited);
                if within & !targets.taken != 0 {
                    break 'search Some((
                        block,
                        (within & !targets.taken).trailing_zeros() as usize,
                        last as u32,
                    ));
                }
                targets.visited |= within;
                self.queue[queued] = (block as u32, within, last as u32);
                queued += usize::from(within != 0);
            }
            let (block, lane, parent) = if let Some((block, lanes, parent)) =
                self.queue[..queued].get_mut(done)
            {
                let lane = lanes.trailing_zeros() as usize % LANES;
                *lanes &= *lanes - 1;
                done += usize::from(*lanes == 0);
                (*block as usize, lane, *parent)
            } else {
                let Some((cost, (block, lane))) = self.cheapest::<V>(a, b, slackened, limit, &mut touched)
                else {
                    break None;
                };
                (delta, slackened) = (delta.most(cost), self.reached.len());
                if delta >= limit {
                    break None;
                }
                let targets = &mut self.targets[block];
                let edge = (block, lane, targets.from[lane].index() as u32);
                if targets.taken & 1 << lane == 0 {
                    break Some(edge);
                }
                targets.visited |= 1 << lane;
                edge
            };
            let (bar, through) = (self.targets[block].partners[lane], (block * LANES + lane) as u32);
            self.reached.push(Reached { bar, through, parent });
        };
        for targets in &mut self.targets[touched] {
            (targets.slack, targets.visited) = ([T::FAR; LANES], 0);
        }

        let Some((mut block, mut lane, mut at)) = found else {
            return if delta >= limit { Ok(limit) } else { Err(delta) };
        };
        self.targets[block].taken |= 1 << lane;
        loop {
            let Reached { bar, through, parent } = self.reached[at as usize];
            self.targets[block].partners[lane] = bar;
            if at == 0 {
                return Ok(delta);
            }
            (block, lane, at) = (through as usize / LANES, through as usize % LANES, parent);
        }
    }

    /// The cheapest edge out of the tree, once the slack allows for the bars reached from the `first` on. It is `None`
    /// if patience runs out.
    #[inline(always)]
    fn cheapest<V: Vector<T>>(
        &mut self,
        a: &Diagram<T>,
        b: &Diagram<T>,
        first: usize,
        limit: T,
        touched: &mut Range<usize>,
    ) -> Option<(T, (usize, usize))> {
        for at in first..self.reached.len() {
            let (birth, death, _) = a.bars[self.reached[at].bar as usize];
            let (bar, near) = ([V::splat(birth), V::splat(death)], near::<T, V>(b, birth, limit));
            *touched = touched.start.min(near.start)..touched.end.max(near.end);
            self.spend(near.len()).then_some(())?;
            for (bars, targets) in b.blocks[near.clone()].iter().zip(&mut self.targets[near]) {
                let (costs, slack) = (costs(bar, bars), V::load(&targets.slack));
                targets.from =
                    V::load(&targets.from).with_below(costs, slack, V::splat(T::from_index(at))).block();
                targets.slack = slack.least(costs).block();
            }
        }
        // In each lane, the least slack and its block.
        let (mut least, mut blocks) = (V::splat(T::FAR), V::splat(T::default()));
        for (block, targets) in touched.clone().zip(&self.targets[touched.clone()]) {
            let slack = V::load(&targets.slack).with(targets.visited, V::splat(T::FAR));
            blocks = blocks.with_below(slack, least, V::splat(T::from_index(block)));
            least = least.least(slack);
        }
        let cost = least.minimum();
        let lane = V::splat(cost).below(least).trailing_ones() as usize % LANES;
        self.spend(touched.len() + 1).then_some((cost, (blocks.block()[lane].index(), lane)))
    }
}

#[cold]
#[inline(never)]
pub fn hand_over<T: Coordinate>(a: &Diagram<T>, b: &Diagram<T>, floor: T) -> T {
    let point = |bar: &(T, T, T)| [bar.0.into(), bar.1.into()];
    let a = a.bars.iter().map(|bar| (point(bar), bar.2.into())).collect();
    T::from_real(geometric::serve(a, b.bars.iter().map(point).collect(), floor.into()))
}
