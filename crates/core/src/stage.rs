//! What a stage is, and what passes between stages.

use std::any::{Any, type_name};
use std::cell::{RefCell, RefMut};
use std::marker::PhantomData;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use serde::Serialize;

use crate::error::{Error, Result};

/// A pure function from parameters and inputs to one artifact.
///
/// The value is the parameters. It is serialised into the task's key, so it must hold all that
/// `run` depends on besides its input, and nothing else. The key also covers every crate that the
/// type's name mentions, with all that those depend on: `run` can reach no other code.
pub trait Stage: Serialize + Send + Sync + 'static {
    const NAME: &str;
    /// Rough microseconds a task, for the estimate of time left.
    const COST: u64;
    /// Whether tasks with the same first input run together, as [`Shared`] needs to be of use.
    const BATCH: bool = false;

    type Input: Input;
    type Output: Artifact;

    fn run(&self, input: Self::Input) -> Result<Self::Output>;
}

/// What a stage makes. Each is a type of its own, so that one cannot be wired in place of another.
pub trait Artifact: Sized + 'static {
    fn into_bytes(self) -> Result<Vec<u8>>;
    fn from_bytes(bytes: Vec<u8>) -> Result<Self>;
}

/// The first byte of a bincode artifact, and the `transience.format` of a Parquet one.
pub const ARTIFACT_FORMAT: u8 = 1;

/// Stores these types as bincode. It is no blanket impl, so that tuples are not artifacts, and so
/// that the decoding is compiled, optimised, in the crate that owns the type.
#[macro_export]
macro_rules! artifacts {
    ($($type:ty),+) => {$(
        impl $crate::stage::Artifact for $type {
            #[inline(never)]
            fn into_bytes(self) -> $crate::error::Result<Vec<u8>> {
                $crate::stage::encode(self)
            }

            #[inline(never)]
            fn from_bytes(bytes: Vec<u8>) -> $crate::error::Result<Self> {
                $crate::stage::decode(&bytes)
            }
        }
    )+};
}

pub fn encode(value: impl bincode::Encode) -> Result<Vec<u8>> {
    bincode::encode_to_vec((ARTIFACT_FORMAT, value), bincode::config::standard()).map_err(Error::failure)
}

pub fn decode<T: bincode::Decode<()>>(bytes: &[u8]) -> Result<T> {
    match bincode::decode_from_slice(bytes, bincode::config::standard()) {
        Ok(((ARTIFACT_FORMAT, value), _)) => Ok(value),
        _ => Err(Error::failure(format!("an artifact is not a {}", type_name::<T>()))),
    }
}

/// The artifacts that the plan gave a task, in order, and still in the store.
#[derive(Clone)]
pub struct Feed {
    pub load: Rc<dyn Fn(usize) -> Result<Vec<u8>>>,
    pub unread: Range<usize>,
    pub batch: Rc<Batch>,
    /// The task's place in it.
    pub turn: usize,
}

/// Tasks of one stage that run once each, in turn.
pub struct Batch {
    pub stages: Vec<Arc<dyn Any + Send + Sync>>,
    /// What they keep for one another.
    pub kept: RefCell<Option<Box<dyn Any>>>,
}

impl Feed {
    fn next<T: Artifact>(&mut self) -> Result<T> {
        T::from_bytes((self.load)(self.unread.next().expect("the wiring's types give each input a task"))?)
    }
}

/// Nothing, an artifact, [`Shared`] or [`Many`], or a tuple of them.
pub trait Input: Sized {
    fn take(feed: &mut Feed) -> Result<Self>;
}

impl Input for () {
    fn take(_: &mut Feed) -> Result<Self> {
        Ok(())
    }
}

impl<T: Artifact> Input for T {
    fn take(feed: &mut Feed) -> Result<Self> {
        feed.next()
    }
}

/// What may lead a tuple. [`Many`] takes all that is left, so it can only come last.
pub trait Single: Input {}
impl<T: Artifact> Single for T {}
impl<T: Artifact> Single for Shared<T> {}

impl<A: Single, B: Input> Input for (A, B) {
    fn take(feed: &mut Feed) -> Result<Self> {
        Ok((A::take(feed)?, B::take(feed)?))
    }
}

impl<A: Single, B: Single, C: Input> Input for (A, B, C) {
    fn take(feed: &mut Feed) -> Result<Self> {
        Ok((A::take(feed)?, B::take(feed)?, C::take(feed)?))
    }
}

/// Any number of artifacts. They are read one at a time, as together they may not fit in memory.
pub struct Many<T>(Feed, PhantomData<T>);

impl<T: Artifact> Input for Many<T> {
    fn take(feed: &mut Feed) -> Result<Self> {
        Ok(Self(feed.clone(), PhantomData))
    }
}

impl<T: Artifact> Iterator for Many<T> {
    type Item = Result<T>;

    fn next(&mut self) -> Option<Result<T>> {
        (!self.0.unread.is_empty()).then(|| self.0.next())
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.unread.size_hint()
    }
}

impl<T: Artifact> ExactSizeIterator for Many<T> {}

/// A first input, on which the tasks of a batch can share work.
pub struct Shared<T>(Feed, PhantomData<T>);

impl<T: Artifact> Input for Shared<T> {
    fn take(feed: &mut Feed) -> Result<Self> {
        assert_eq!(feed.unread.start, 0, "a batch has only its first input in common");
        let own = feed.clone();
        feed.unread.next();
        Ok(Self(own, PhantomData))
    }
}

impl<T: Artifact> Shared<T> {
    /// The tasks that may yet share the work, this one first. They may choose a method, but must not change a result.
    pub fn company<S: Stage>(&self) -> impl ExactSizeIterator<Item = &S> {
        let stages = self.0.batch.stages[self.0.turn..].iter();
        stages.map(|stage| stage.downcast_ref().expect("a batch is of the stage that asks"))
    }

    /// What `make` gives. It is made again whenever `parameters`, which must be all else that `make`
    /// depends on, differ from the last task's.
    pub fn prepared<P: PartialEq + 'static, W: 'static>(
        &self,
        parameters: P,
        make: impl FnOnce(T) -> W,
    ) -> Result<RefMut<'_, W>> {
        let mut kept = self.0.batch.kept.borrow_mut();
        let last = kept.as_ref().and_then(|last| last.downcast_ref::<(P, W)>());
        if last.is_none_or(|last| last.0 != parameters) {
            // First, so that memory never holds both.
            *kept = None;
            *kept = Some(Box::new((parameters, make(self.0.clone().next()?))));
        }
        Ok(RefMut::map(kept, |kept| {
            let kept = kept.as_mut().and_then(|kept| kept.downcast_mut::<(P, W)>());
            &mut kept.expect("it was just checked or made").1
        }))
    }
}
