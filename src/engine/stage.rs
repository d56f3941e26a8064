//! What a stage is. Every stage imports this file, so an edit here reruns them all.

use std::any::Any;

use bincode::{Decode, Encode};
use serde::Serialize;

use crate::error::{Error, Result};

/// A pure function from parameters and inputs to one artifact.
///
/// The value is the parameters. It is serialised into the task's key, so it must hold all that
/// `run` depends on besides its inputs, and nothing else.
pub trait Stage: Serialize + Send + Sync + 'static {
    const NAME: &str;
    /// `module_path!()`. The key covers that file and all that it imports.
    const MODULE: &str;
    /// Rough microseconds a task, for the estimate of time left.
    const COST: u64;
    /// Whether tasks with the same first input run together, to use [`Inputs::shared`].
    const BATCH: bool = false;
    /// What `status` calls this stage's code.
    const CODE: &str = Self::NAME;

    type Output: Artifact;

    fn run(&self, inputs: &mut Inputs) -> Result<Self::Output>;
}

pub trait Artifact {
    fn into_bytes(self) -> Result<Vec<u8>>;
}

/// The first byte of a bincode artifact, and the `transience.format` of a Parquet one.
pub const ARTIFACT_FORMAT: u8 = 1;

impl<T: Encode> Artifact for T {
    fn into_bytes(self) -> Result<Vec<u8>> {
        bincode::encode_to_vec((ARTIFACT_FORMAT, self), bincode::config::standard()).map_err(Error::failure)
    }
}

pub fn decode<T: Decode<()>>(artifact: &[u8]) -> Result<T> {
    match bincode::decode_from_slice(artifact, bincode::config::standard()) {
        Ok(((ARTIFACT_FORMAT, value), _)) => Ok(value),
        _ => Err(Error::failure(format!("an artifact is not a {}", std::any::type_name::<T>()))),
    }
}

/// An artifact that is already a whole file.
pub struct Verbatim(pub Vec<u8>);

impl Artifact for Verbatim {
    fn into_bytes(self) -> Result<Vec<u8>> {
        Ok(self.0)
    }
}

/// The artifacts of the tasks that a task was given in the plan, in that order.
pub struct Inputs<'a> {
    pub count: usize,
    pub load: &'a mut dyn FnMut(usize) -> Result<Vec<u8>>,
    pub shared: &'a mut Option<Box<dyn Any>>,
}

impl Inputs<'_> {
    pub fn get<T: Decode<()>>(&mut self, index: usize) -> Result<T> {
        decode(&(self.load)(index)?)
    }

    pub fn all<T: Decode<()>>(&mut self) -> Result<Vec<T>> {
        (0..self.count).map(|index| self.get(index)).collect()
    }

    /// Work on the first input that the tasks of a batch have in common. It is made again whenever
    /// `parameters`, which must be all else that `make` depends on, differ from the last task's.
    pub fn shared<I: Decode<()>, P: PartialEq + 'static, T: 'static>(
        &mut self,
        parameters: P,
        make: impl FnOnce(I) -> T,
    ) -> Result<&mut T> {
        let last = self.shared.as_ref().and_then(|last| last.downcast_ref::<(P, T)>());
        if last.is_none_or(|last| last.0 != parameters) {
            *self.shared = None;
            *self.shared = Some(Box::new((parameters, make(self.get(0)?))));
        }
        let shared = self.shared.as_mut().and_then(|shared| shared.downcast_mut::<(P, T)>());
        Ok(&mut shared.expect("it was just checked or made").1)
    }
}
