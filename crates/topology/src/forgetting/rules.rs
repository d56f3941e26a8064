//! The list of ways to forget, and the history that each gives at any τ.

use std::mem::take;

use serde::Serialize;
use strum::{EnumString, VariantNames};
use transience_core::error::Result;
use transience_core::function::Function;
use transience_core::random::Rng;

use crate::cofiring::{Triangles, cofirings};
use crate::forgetting::exponential::Lifetimes;
use crate::forgetting::{capacity, clique, own, tetrahedra, window};
use crate::groups::Groups;
use crate::history::{History, NEVER};
use crate::limits::TooLarge;

#[derive(Clone, Debug, PartialEq, Serialize, EnumString, VariantNames)]
#[strum(serialize_all = "snake_case")]
pub enum Forgetting {
    /// The last τ + 1 steps are held.
    Window,
    /// Lifetimes have mean τ, and come from the stream of this seed and name.
    Exponential { seed: u64, name: [u64; 2] },
    /// The most recent steps with at most τ edges between them are held.
    Capacity,
    /// A user's function gives the lifetimes, and draws from the stream of this seed and name.
    #[strum(disabled)]
    Own { function: Function, seed: u64, name: [u64; 2] },
}

#[derive(Clone, Copy, PartialEq, EnumString, VariantNames)]
#[strum(serialize_all = "snake_case")]
pub enum Complex {
    /// A triangle needs its three cells active together.
    Cofiring,
    /// A triangle is present whenever its edges are.
    Clique,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Rule {
    pub forgetting: Forgetting,
    pub clique: bool,
}

/// One raster's co-firings under one rule. It is quickest when asked for rising τ.
pub struct Memory {
    rule: Rule,
    groups: Groups,
    listed: Triangles,
    is_whole: bool,
    /// Every firing apart, where the rule needs that. Only `held` has the numbering of the simplices.
    firings: Option<History>,
    /// The firings, joined as far as a window of `joined_for` allows.
    joined: History,
    joined_for: u32,
    /// For each triangle of `joined`, a step from which longer-lasting ones are known to span its boundary.
    redundant_from: Vec<u32>,
    lifetimes: Option<Lifetimes>,
    held: History,
}

impl Memory {
    /// Its histories hold every simplex.
    pub fn whole(groups: &Groups, rule: &Rule) -> Self {
        Self { is_whole: true, ..Self::new(groups, rule, Triangles::All) }
    }

    /// Its histories may lack triangles that make no difference to the loops.
    pub fn for_loops(groups: &Groups, rule: &Rule) -> Self {
        let forgets_whole_groups = matches!(rule.forgetting, Forgetting::Window | Forgetting::Capacity);
        Self::new(groups, rule, if forgets_whole_groups { Triangles::Cone } else { Triangles::All })
    }

    fn new(groups: &Groups, rule: &Rule, triangles: Triangles) -> Self {
        Self {
            rule: rule.clone(),
            groups: groups.clone(),
            listed: if rule.clique { Triangles::None } else { triangles },
            is_whole: false,
            firings: None,
            joined: History::default(),
            joined_for: u32::MAX,
            redundant_from: Vec::new(),
            lifetimes: None,
            held: History::default(),
        }
    }

    pub fn history(&mut self, tau: u32) -> Result<&History> {
        let (steps, starts_over) = (self.groups.steps(), tau <= self.joined_for);
        if self.rule.forgetting != Forgetting::Window && self.firings.is_none() {
            self.firings = Some(self.number(0)?);
        }
        match (&self.rule.forgetting, &self.firings) {
            (Forgetting::Window, _) | (_, None) => {
                let joined = starts_over.then(|| self.number(tau)).transpose()?;
                self.hold(tau, joined, |step| step.saturating_add(tau).min(steps - 1) + 1);
            }
            (Forgetting::Capacity, Some(firings)) => {
                let leaves = capacity::leaving_steps(firings, self.held.ends.len(), tau);
                self.hold(tau, starts_over.then(|| firings.clone()), |step| leaves[step as usize]);
            }
            (Forgetting::Exponential { seed, name }, Some(firings)) => {
                let draw = || Lifetimes::draw(firings, &mut Rng::named(*seed, "forgetting", name));
                self.lifetimes.get_or_insert_with(draw).remember(firings, tau, &mut self.held);
            }
            (Forgetting::Own { function, seed, name }, Some(firings)) => {
                let rng = &mut Rng::named(*seed, "forgetting", name);
                own::lifetimes(function, firings, &self.held, tau, rng)?.remember(firings, 1, &mut self.held);
            }
        }
        if self.rule.clique {
            clique::fill(&mut self.held, self.is_whole)?;
        } else if self.listed == Triangles::All && !self.is_whole {
            tetrahedra::prune(&mut self.held);
        }
        Ok(&self.held)
    }

    /// Whether its complex at one τ is a union of those at any less.
    pub fn is_window(&self) -> bool {
        self.rule == Rule { forgetting: Forgetting::Window, clique: false }
    }

    /// The last history of a window, and what is known of its triangles.
    pub fn last(&self) -> (&History, &[u32]) {
        (&self.held, &self.redundant_from)
    }

    /// Notes when each triangle of the last window became redundant, for histories of greater τ. Those
    /// lose the triangles that did so at once, or by step τ; so they are right only from that step on.
    pub fn learn(&mut self, redundant_from: &[u32]) {
        let (triangles, mut kept) = (&mut self.joined.triangles, 0);
        for (at, &from) in redundant_from.iter().enumerate() {
            (triangles[kept], self.redundant_from[kept]) = (triangles[at], from);
            kept += usize::from(from == NEVER || from > triangles[at].start.max(self.joined_for));
        }
        triangles.truncate(kept);
        self.redundant_from.truncate(kept);
    }

    /// The co-firings, joined across `gap`.
    pub fn firings(&self, gap: u32) -> Result<History, TooLarge> {
        cofirings(&self.groups, self.listed, gap)
    }

    /// The same, but their numbering moves to `held`.
    fn number(&mut self, gap: u32) -> Result<History, TooLarge> {
        (self.joined, self.held, self.joined_for) = (History::default(), History::default(), u32::MAX);
        let mut firings = self.firings(gap)?;
        (self.held.ends, self.held.sides) = (take(&mut firings.ends), take(&mut firings.sides));
        (self.held.cells, self.held.steps) = (firings.cells, firings.steps);
        Ok(firings)
    }

    /// It goes on from the last τ, unless it is given firings to start `afresh` from.
    fn hold(&mut self, tau: u32, afresh: Option<History>, leaves: impl Fn(u32) -> u32) {
        if let Some(firings) = afresh {
            self.redundant_from = vec![NEVER; firings.triangles.len()];
            self.joined = firings;
        }
        self.joined_for = tau;
        window::remember(&mut self.joined, leaves, &mut self.held, &mut self.redundant_from);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::reference::{self, any_groups, any_rule};
    use transience_core::testing::seeded;

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn histories_follow_the_definitions(
            groups in any_groups(),
            rule in any_rule(),
            taus in prop::collection::vec(0u32..12, 3),
        ) {
            let mut memory = Memory::whole(&groups, &rule);
            for tau in taus {
                let history = memory.history(tau).unwrap();
                let complexes = reference::complexes_of(history);
                for (step, &complex) in complexes.iter().enumerate() {
                    prop_assert!(reference::is_closed(complex));
                    match reference::remembered(&groups, &rule, tau, step) {
                        Some(expected) => prop_assert_eq!(complex, expected),
                        // Under decay, a simplex enters when it fires and at no other time.
                        None if rule.clique => prop_assert_eq!(complex, reference::cliques(complex)),
                        None => {
                            let firing = reference::skeleton(groups.iter().nth(step).unwrap(), &groups.barred);
                            let before = if step == 0 { 0 } else { complexes[step - 1] };
                            prop_assert_eq!((firing & !complex, complex & !before & !firing), (0, 0));
                        }
                    }
                }
            }
        }
    }

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn changes_come_in_order_and_make_each_complex(groups in any_groups(), rule in any_rule(), tau in 0u32..12) {
            let mut memory = Memory::whole(&groups, &rule);
            let history = memory.history(tau).unwrap();
            let (mut changes, mut complex) = (history.changes().peekable(), 0);
            for (step, expected) in (0..).zip(reference::complexes_of(history)) {
                while let Some(change) = changes.next_if(|change| change.step == step) {
                    let simplex = reference::simplex(&change.cells);
                    prop_assert_eq!(complex & simplex == 0, change.enters);
                    complex ^= simplex;
                    prop_assert!(reference::is_closed(complex));
                }
                prop_assert_eq!(complex, expected);
            }
            prop_assert_eq!(changes.next(), None);
        }
    }

    #[test]
    fn under_decay_a_group_that_is_never_forgotten_needs_only_a_cone() {
        let mut groups = Groups::new(10);
        groups.push(&Vec::from_iter(0..10));
        let rule = Rule { forgetting: Forgetting::Exponential { seed: 1, name: [0, 0] }, clique: false };
        let counts = [Memory::whole, Memory::for_loops]
            .map(|memory| memory(&groups, &rule).history(5).unwrap().triangles.len());
        assert_eq!(counts, [120, 36]);
    }

    #[test]
    fn decay_has_the_mean_lifetime_and_a_triangle_goes_with_its_first_edge() {
        let mut groups = Groups::new(3);
        (0..800_000).for_each(|step| groups.push(if step % 400 == 0 { &[0, 1, 2] } else { &[] }));
        let forgetting = Forgetting::Exponential { seed: 1, name: [0, 0] };
        let mut memory = Memory::whole(&groups, &Rule { forgetting, clique: false });
        let history = memory.history(40).unwrap();
        // A lifetime is rounded up to whole steps, and the least of four has a quarter of the mean.
        for (spells, mean) in [(&history.edges, 40.0), (&history.triangles, 10.0)] {
            let count = spells.len() as f64;
            let measured = spells.iter().map(|spell| f64::from(spell.end - spell.start)).sum::<f64>() / count;
            assert!((measured - (mean + 0.5)).abs() < 4.0 * mean / count.sqrt(), "{measured} for {mean}");
        }
        assert_eq!(history.vertices.len(), 3);
    }
}
