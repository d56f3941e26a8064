//! The crate as another program uses it.

use std::error::Error;
use std::fmt::Debug;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use transience::driver::{Code, Driver, Pipeline, Watcher};

/// All that version 0.1.0 exported, used as a program could. It may grow, but never change.
#[test]
fn the_released_interface_stands() {
    use transience::{Event, Interval, InvalidBar, InvalidEvent, bottleneck, zigzag};
    fn is_value<T: Clone + Debug + PartialEq + Send + Sync + Unpin + 'static>(_: &T) {}
    fn is_ordered<T: Copy + Ord>(_: &T) {}
    fn is_error<T: Error>(_: &T) {}
    fn is_eq<T: Eq>(_: &T) {}

    let _: fn() -> ExitCode = transience::main;
    let events = [Event::Insert(vec![7u64]), Event::Delete(vec![7])];
    let (Event::Insert(vertices) | Event::Delete(vertices)) = &events[0];
    assert_eq!(vertices, &[7]);
    is_value(&events[0]);
    is_eq(&events[0]);

    let bars: Vec<Interval> = zigzag(events.iter().cloned()).unwrap();
    let Interval { dimension, birth, death, .. } = bars[0];
    assert_eq!((dimension, birth, death), (0usize, 0usize, Some(1usize)));
    is_value(&bars[0]);
    is_ordered(&bars[0]);

    let fault: InvalidEvent = zigzag([Event::Insert(vec![0]), Event::Delete(vec![1])]).unwrap_err();
    assert_eq!(fault.index(), 1usize);
    is_value(&fault);
    is_error(&fault);
    is_eq(&fault);

    assert_eq!(bottleneck(&[(0.0, 2.0)], &[]), Ok(1.0f64));
    let fault: InvalidBar = bottleneck(&[(1.0, 0.0)], &[]).unwrap_err();
    let _copies = [fault; 2];
    is_value(&fault);
    is_error(&fault);
}

/// Counts the tasks that finish, and cancels after so many.
struct Impatient(AtomicUsize, usize);

impl Watcher for Impatient {
    fn advanced(&self, work: u64) {
        self.0.fetch_add(usize::from(work > 0), Relaxed);
    }

    fn note(&self, message: &str) {
        panic!("{message}");
    }

    fn is_cancelled(&self) -> bool {
        self.0.load(Relaxed) >= self.1
    }
}

#[test]
fn a_caller_can_cancel_a_study_and_go_on_from_there() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("pipeline.toml");
    std::fs::write(&file, "[relearning.net]\nseeds = 500\nnetwork = { n = 4, n1 = 2, n2 = 2 }").unwrap();
    let run = |patience| {
        let driver = Driver { code: Code::new(&[], false), watcher: Arc::new(Impatient(0.into(), patience)) };
        driver.run(&Pipeline::load(&file, &[]).unwrap())
    };
    assert!(run(600).err().unwrap().to_string().contains("interrupted"));
    assert!(!folder.path().join("data/results").exists());
    let tallies = run(usize::MAX).unwrap().tallies;
    assert!(tallies.iter().map(|tally| tally.cached).sum::<usize>() >= 600);
    assert!(folder.path().join("data/results/net/delta.parquet").exists());
}
