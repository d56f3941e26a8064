//! Gives up work in the middle of a kernel, for a caller that must outlive an interrupt.
//!
//! A checkpoint unwinds, so no kernel has a second kind of result. There is none in code that writes files.

use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

thread_local!(static FLAG: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() });

/// What a halted thread unwinds with. No panic hook sees it.
pub struct Halted;

/// Makes this thread halt at its first checkpoint after `flag` is set. A thread keeps its first flag.
pub fn watch(flag: Arc<AtomicBool>) {
    FLAG.with(|own| _ = own.set(flag));
}

/// It belongs in any loop whose work can grow faster than its input.
#[inline]
pub fn checkpoint() {
    if FLAG.with(|flag| flag.get().is_some_and(|flag| flag.load(Relaxed))) {
        std::panic::resume_unwind(Box::new(Halted));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_watching_thread_halts() {
        let flag = Arc::new(AtomicBool::new(true));
        let halted = std::thread::spawn(|| {
            checkpoint();
            watch(flag);
            checkpoint();
        });
        assert!(halted.join().unwrap_err().is::<Halted>());
        checkpoint();
    }
}
