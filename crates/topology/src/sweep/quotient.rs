//! Chains of edges modulo boundaries, through time: a sum of bars that is kept as relations come, in any order.
//!
//! One bar maps into another if they overlap and the other is senior at both [ends](super::ends). So a change of basis
//! leaves of a relation only a staircase J₁ … Jₘ, of ever more senior births and junior deaths. Dividing by it gives
//! each death the next birth, as in the diamonds of Maria and Oudot (2015):
//!
//! ```text
//! N₀ = (birth J₁, the relation enters)   Nᵢ = (birth Jᵢ₊₁, death Jᵢ)   Nₘ = (the relation leaves, death Jₘ)
//! ```
//!
//! Jᵢ *retires* as the sum of its *heirs* Nᵢ₋₁ and Nᵢ, and of the other terms that are senior to it. For example, edges at
//! steps 0..5 and 3..9 that are made equal at 3..5 give one bar, 0..9, as N₀ and N₂ are empty.

use std::hint::select_unpredictable as select;
use std::ops::Range;

use transience_core::halt::checkpoint;

use super::ends::Ends;
use crate::barcode::Bar;
use crate::echelon::cancel_pairs;
use crate::history::Spell;
use crate::loops::rising;

/// A class, in order of making. The spells of edges come first.
pub type Id = u32;

const NONE: Id = Id::MAX;
/// Most triangles need so few retired terms opened that it does not pay to bring those up to date.
const LAZY: usize = 6;
/// Of calls within calls. The small complexes of tests must reach it too.
const MAX_DEPTH: u32 = if cfg!(test) { 2 } else { 200 };
/// The terms that it may handle for each spell and τ, which take about twice as long as a reduction would.
const PATIENCE: usize = 2;
/// The entries of lists for each spell.
const ROOM: usize = 32;

/// A part of `Quotient::lists`.
#[derive(Clone, Copy, Default)]
struct List(u32, u32);

impl List {
    fn range(self) -> Range<usize> {
        self.0 as usize..self.1 as usize
    }
}

#[derive(Clone, Copy)]
struct Class {
    ends: Ends,
    /// Its cells, in rising order. It has none if an end is open.
    boundary: List,
    /// Once it has retired, the classes that sum to it.
    sum: List,
    /// 0 until then. After that, the last value of `Quotient::epoch` at which none of those had retired, or 1.
    checked: u32,
    /// Its place in `Quotient::basis`.
    slot: u32,
    /// Whether it has come an odd number of times in the relation, and in the sum that is being brought up to date.
    is_odd: [bool; 2],
}

impl Class {
    fn new(ends: Ends, boundary: List, slot: u32) -> Self {
        Self { ends, boundary, sum: List::default(), checked: 0, slot, is_odd: [false; 2] }
    }

    fn is_retired(&self) -> bool {
        self.checked != 0
    }
}

pub struct Quotient {
    /// It may only rise.
    pub tau: u32,
    /// How many more terms it may handle, and how long `lists` may grow.
    patience: i64,
    room: usize,
    classes: Vec<Class>,
    lists: Vec<u32>,
    /// The classes that have not retired, among some that have. Closed births come in order.
    basis: Vec<Id>,
    /// Rises whenever a class retires.
    epoch: u32,
    /// Of the relation in hand.
    terms: Vec<Id>,
    stairs: Vec<Id>,
    waiting: Vec<Id>,
    scratch: Vec<u32>,
}

impl Quotient {
    /// `cells` gives those of an edge, in rising order. The limits are for so many `spells` in all, and `taus`.
    pub fn new(
        edges: &[Spell],
        cells: impl Fn(u32) -> [u32; 2],
        tau: u32,
        spells: usize,
        taus: usize,
    ) -> Self {
        let class = |(id, edge): (Id, &Spell)| {
            Class::new(Ends::closed(edge.start, edge.end), List(2 * id, 2 * id + 2), id)
        };
        let (mut classes, mut lists) = (Vec::with_capacity(spells), Vec::with_capacity(ROOM / 4 * spells));
        classes.extend((0..).zip(edges).map(class));
        lists.extend(edges.iter().flat_map(|edge| cells(edge.simplex)));
        let (basis, [terms, stairs, waiting, scratch]) =
            ((0..edges.len() as Id).collect(), Default::default());
        let (patience, room) = ((PATIENCE * spells * taus) as i64, ROOM * spells);
        Self { tau, patience, room, classes, lists, basis, epoch: 2, terms, stairs, waiting, scratch }
    }

    /// Makes a cycle of `edges` zero at steps `start..end + τ`. Past a limit it gives `None`, and is of no more use.
    pub fn relate(&mut self, start: u32, end: u32, edges: &[Id]) -> Option<()> {
        checkpoint();
        let relation = Ends::closed(start, end);
        if <[Id; 3]>::try_from(edges).is_ok_and(|sides| self.collapses(rising(sides), relation)) {
            return Some(());
        }
        self.terms.clear();
        self.stairs.clear();
        for &id in edges {
            self.classes[id as usize].is_odd[0] = true;
            self.terms.push(id);
        }
        // Terms that are senior to a stair may stay as they are, even if they have retired. The two spells at a gap
        // hardly ever do.
        let (mut floor, mut opened) = (i32::MIN, if edges.len() == 3 { 0 } else { LAZY });
        while floor < relation.death
            && let Some(id) = self.most_junior(floor)
        {
            let class = &mut self.classes[id as usize];
            class.is_odd[0] = false;
            if !class.is_retired() {
                floor = class.ends.death;
                self.stairs.push(id);
                continue;
            }
            opened += 1;
            if opened > LAZY {
                self.refresh(id)?;
            }
            for &term in &self.lists[self.classes[id as usize].sum.range()] {
                let class = &mut self.classes[term as usize];
                class.is_odd[0] ^= relation.meets(class.ends, self.tau);
                self.terms.push(term);
            }
        }
        if !self.stairs.is_empty() {
            self.divide(relation);
        }
        self.is_within_limits().then_some(())
    }

    /// Most triangles enter and leave with their youngest side, which then just gives way to the other two.
    #[inline(always)]
    fn collapses(&mut self, [a, b, youngest]: [Id; 3], triangle: Ends) -> bool {
        let tied = |id: Id| {
            Some(&self.classes[id as usize]).filter(|class| class.ends == triangle).map(Class::is_retired)
        };
        // A side that ties and has retired may have the youngest in its sum.
        let collapses = tied(youngest) == Some(false) && tied(a) != Some(true) && tied(b) != Some(true);
        if collapses {
            let sum = append_if(&mut self.lists, &[a, b], |_| true);
            self.retire(youngest, sum);
        }
        collapses
    }

    fn retire(&mut self, id: Id, sum: List) {
        let class = &mut self.classes[id as usize];
        (class.sum, class.checked, self.epoch) = (sum, 1, self.epoch + 1);
    }

    fn is_within_limits(&self) -> bool {
        self.patience >= 0 && self.lists.len() <= self.room
    }

    /// By birth and then by death, among the terms with a death junior to `floor`. It also drops those that cancelled.
    #[inline(always)]
    fn most_junior(&mut self, floor: i32) -> Option<Id> {
        let (terms, mut junior, mut greatest, mut kept) = (&mut self.terms[..], NONE, i64::MIN, 0);
        for at in 0..terms.len() {
            let (id, class) = (terms[at], &self.classes[terms[at] as usize]);
            terms[kept] = id;
            kept += usize::from(class.is_odd[0]);
            // In a tie the retired class goes first, as the other may be in its sum.
            let rank = (i64::from(class.ends.birth) << 32)
                + 2 * i64::from(class.ends.death)
                + i64::from(class.is_retired());
            let rank = select(class.is_odd[0] & (class.ends.death > floor), rank, i64::MIN);
            (junior, greatest) = (select(rank > greatest, id, junior), rank.max(greatest));
        }
        self.patience -= terms.len() as i64;
        self.terms.truncate(kept);
        (junior != NONE).then_some(junior)
    }

    /// Rewrites the sum of a retired class, and those that it needs, in terms that have not retired.
    fn refresh(&mut self, id: Id) -> Option<()> {
        self.waiting.push(id);
        while let Some(&id) = self.waiting.last() {
            self.is_within_limits().then_some(())?;
            match self.rewrite(id, 0) {
                Some(deeper) => self.waiting.push(deeper),
                None => _ = self.waiting.pop(),
            }
        }
        Some(())
    }

    /// To spare the stack, or past a limit, it may instead return a class that must go first.
    fn rewrite(&mut self, id: Id, depth: u32) -> Option<Id> {
        let (Class { ends, sum, .. }, mut retired) = (self.classes[id as usize], 0);
        for at in sum.range() {
            let term = self.lists[at];
            let checked = self.classes[term as usize].checked;
            retired |= checked;
            if checked.wrapping_sub(1) < self.epoch - 1 {
                let goes_on = depth < MAX_DEPTH && self.is_within_limits();
                let deeper = if goes_on { self.rewrite(term, depth + 1) } else { Some(term) };
                if deeper.is_some() {
                    return deeper;
                }
            }
        }
        let (classes, lists, scratch) = (&mut self.classes[..], &mut self.lists, &mut self.scratch);
        classes[id as usize].checked = self.epoch;
        if retired != 0 {
            let mut len = 0;
            for at in sum.range() {
                let class = &classes[lists[at] as usize];
                let part = select(class.is_retired(), class.sum, List(at as u32, at as u32 + 1)).range();
                if scratch.len() < len + part.len() + 16 {
                    scratch.resize(2 * (len + part.len() + 16), 0);
                }
                // A copy of fixed length needs no call.
                match lists[part.start..].first_chunk::<16>().filter(|_| part.len() <= 16) {
                    Some(chunk) => scratch[len..][..16].copy_from_slice(chunk),
                    None => scratch[len..][..part.len()].copy_from_slice(&lists[part.clone()]),
                }
                len += part.len();
            }
            self.patience -= len as i64;
            scratch[..len].iter().for_each(|&term| classes[term as usize].is_odd[1] ^= true);
            classes[id as usize].sum = append_if(lists, &scratch[..len], |term| {
                let class = &mut classes[term as usize];
                std::mem::take(&mut class.is_odd[1]) & ends.meets(class.ends, self.tau)
            });
        }
        None
    }

    /// By the sum of the stairs and of the terms that are still odd.
    fn divide(&mut self, relation: Ends) {
        let (opened, first) = (relation.opened(), self.classes[self.stairs[0] as usize]);
        let ends = Ends { birth: first.ends.birth, death: opened.death };
        let mut heir = (!ends.is_empty(self.tau)).then(|| self.enter(ends, List::default(), first.slot));
        for at in 0..self.stairs.len() {
            let id = self.stairs[at];
            let death = self.classes[id as usize].ends.death;
            let mut sum = append_if(&mut self.lists, &self.terms, |term| {
                let class = &mut self.classes[term as usize];
                let is_senior = class.is_odd[0] & (class.ends.death <= death);
                class.is_odd[0] ^= is_senior;
                is_senior
            });
            self.lists.extend(heir.take());
            sum.1 = self.lists.len() as u32;
            let next = self.stairs.get(at + 1).map(|&next| (next, self.classes[next as usize]));
            let ends = Ends { birth: next.map_or(opened.birth, |(_, next)| next.ends.birth), death };
            let mut is_done = false;
            if !ends.is_empty(self.tau) {
                let slot = next.map_or(self.basis.len() as u32, |(_, next)| next.slot);
                // A stair with no other terms and one heir just becomes that, so no sum goes out of date.
                if sum.0 == sum.1 {
                    let class = &mut self.classes[id as usize];
                    (class.ends, class.slot, heir) = (ends, slot, Some(id));
                    self.place(id, slot);
                    continue;
                }
                let is_alone = |next: Class| {
                    next.ends.death == relation.death
                        && self.terms.iter().all(|&term| !self.classes[term as usize].is_odd[0])
                };
                if let Some((next, _)) = next.filter(|&(_, next)| is_alone(next)) {
                    (self.classes[next as usize].ends, is_done) = (ends, true);
                    self.lists.push(next);
                } else {
                    self.lists.push(self.classes.len() as Id);
                    let boundary = if ends.is_closed() { self.boundary(id, sum) } else { List::default() };
                    heir = Some(self.enter(ends, boundary, slot));
                }
                sum.1 += 1;
            }
            self.retire(id, sum);
            if is_done {
                break;
            }
        }
    }

    /// Of one class plus some others.
    fn boundary(&mut self, id: Id, others: List) -> List {
        self.scratch.clear();
        for &term in self.lists[others.range()].iter().chain([&id]) {
            self.scratch.extend(&self.lists[self.classes[term as usize].boundary.range()]);
        }
        self.patience -= self.scratch.len() as i64;
        cancel_pairs(&mut self.scratch);
        append_if(&mut self.lists, &self.scratch, |_| true)
    }

    fn enter(&mut self, ends: Ends, boundary: List, slot: u32) -> Id {
        let id = self.classes.len() as Id;
        self.classes.push(Class::new(ends, boundary, slot));
        self.place(id, slot);
        id
    }

    fn place(&mut self, id: Id, slot: u32) {
        match self.basis.get_mut(slot as usize) {
            Some(place) => *place = id,
            None => self.basis.push(id),
        }
    }

    /// Each bar with its boundary. Those that have one come in order of birth.
    pub fn bars(&mut self, steps: u32) -> impl ExactSizeIterator<Item = (Bar, &[u32])> {
        let mut kept = 0;
        for slot in 0..self.basis.len() as u32 {
            let id = self.basis[slot as usize];
            let class = &mut self.classes[id as usize];
            let stays = (class.slot == slot) & !class.is_retired() & !class.ends.is_empty(self.tau);
            (self.basis[kept as usize], class.slot) = (id, select(stays, kept, class.slot));
            kept += u32::from(stays);
        }
        self.basis.truncate(kept as usize);
        let Self { classes, lists, tau, .. } = &*self;
        self.basis.iter().map(move |&id| {
            let class = &classes[id as usize];
            (class.ends.bar(*tau, steps), &lists[class.boundary.range()])
        })
    }
}

/// With no branch to mispredict.
#[inline(always)]
fn append_if(lists: &mut Vec<u32>, terms: &[u32], mut keeps: impl FnMut(u32) -> bool) -> List {
    let start = lists.len();
    let mut end = start;
    lists.extend_from_slice(terms);
    let room = &mut lists[..];
    for &term in terms {
        room[end] = term;
        end += usize::from(keeps(term));
    }
    lists.truncate(end);
    List(start as u32, end as u32)
}
