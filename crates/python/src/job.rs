//! Runs work on other threads, while the caller's thread watches for Ctrl-C and shows progress.
//!
//! Each job has a pool of its own, and none outlives it. So a forked child never waits for its parent's threads.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::thread;
use std::time::Duration;

use pyo3::exceptions::{PyOSError, PyRuntimeError};
use pyo3::prelude::*;
use transience::driver::Watcher;
use transience_core::error::{Error, Result};
use transience_core::halt;

use crate::error::raised;

const POLL: Duration = Duration::from_millis(50);
/// After Ctrl-C, work that has not stopped by now is left to end at its next checkpoint.
const GRACE: Duration = Duration::from_millis(600);
/// That of a main thread, on which the command does the same work.
const STACK_BYTES: usize = 8 << 20;

/// Called with the share done and the stage.
pub type Progress<'a, 'py> = Option<&'a Bound<'py, PyAny>>;

#[derive(Clone, Copy)]
pub enum Size {
    /// It ends too soon to be worth a thread, and must not use a pool.
    Brief,
    /// So many threads, or one for each core if 0.
    Threads(usize),
    /// As `Threads`, but it is halted only once its finished work is in the store.
    Saving(usize),
}

impl Size {
    pub fn brief_if(is_brief: bool, threads: usize) -> Self {
        if is_brief { Self::Brief } else { Self::Threads(threads) }
    }
}

#[derive(Default)]
pub struct Job {
    cancelled: AtomicBool,
    halted: Arc<AtomicBool>,
    total: AtomicU64,
    done: AtomicU64,
    stage: Mutex<&'static str>,
    notes: Mutex<Vec<String>>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Job {
    pub fn notes(&self) -> Vec<String> {
        std::mem::take(&mut locked(&self.notes))
    }

    fn show(&self, progress: Progress) -> PyResult<()> {
        let (share, stage) =
            (self.done.load(Relaxed) as f64 / self.total.load(Relaxed).max(1) as f64, *locked(&self.stage));
        progress.filter(|_| !stage.is_empty()).map_or(Ok(()), |show| show.call1((share, stage)).map(drop))
    }
}

impl Watcher for Job {
    fn planned(&self, work: u64) {
        self.done.store(0, Relaxed);
        self.total.store(work, Relaxed);
    }

    fn started(&self, stage: &'static str) {
        *locked(&self.stage) = stage;
    }

    fn advanced(&self, work: u64) {
        self.done.fetch_add(work, Relaxed);
    }

    fn note(&self, message: &str) {
        locked(&self.notes).push(message.trim_start_matches("warning: ").into());
    }

    fn waiting(&self, _: &Path) {
        self.started("waiting for another run");
    }

    fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    fn stopped(&self, _: Error) {
        self.halted.store(true, Relaxed);
    }
}

/// Does `work` without the interpreter's lock.
pub fn run<T: Send + 'static>(
    py: Python,
    size: Size,
    progress: Progress,
    work: impl FnOnce(Arc<Job>) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let job = Arc::new(Job::default());
    let work = AssertUnwindSafe({
        let job = job.clone();
        move || work(job)
    });
    let (Size::Threads(threads) | Size::Saving(threads)) = size else {
        return py.detach(|| catch_unwind(work)).map_err(bug)?.map_err(raised);
    };
    let (mut workers, (sender, mut receiver)) = (Vec::new(), mpsc::channel());
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).spawn_handler(|worker| {
        let halted = job.halted.clone();
        workers.push(thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
            halt::watch(halted);
            worker.run();
        })?);
        Ok(())
    });
    // A pool that is dropped does the work that it was given, and then ends.
    let pool = pool.build().map_err(|cause| PyOSError::new_err(format!("cannot start threads: {cause}")))?;
    pool.spawn(move || _ = sender.send(catch_unwind(work)));
    drop(pool);

    let mut wait = |time| {
        let receiver = &mut receiver;
        py.detach(move || receiver.recv_timeout(time).ok())
    };
    loop {
        if let Some(outcome) = wait(POLL) {
            py.detach(|| workers.into_iter().for_each(|worker| _ = worker.join()));
            return outcome.map_err(bug)?.map_err(raised);
        }
        if let Err(interrupt) = py.check_signals().and_then(|()| job.show(progress)) {
            job.cancelled.store(true, Relaxed);
            job.halted.fetch_or(!matches!(size, Size::Saving(_)), Relaxed);
            wait(GRACE);
            job.halted.store(true, Relaxed);
            return Err(interrupt);
        }
    }
}

/// PyO3's own exception for a panic would pass `except Exception`, and kill a pool's worker.
fn bug(panic: Box<dyn Any + Send>) -> PyErr {
    let message =
        panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    PyRuntimeError::new_err(format!("this is a bug in transience: {}", message.unwrap_or("it panicked")))
}
