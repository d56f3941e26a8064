//! The content-addressed store: a folder of immutable packs, which any number of runs may add to.

pub mod check;
pub mod collect;
pub mod format;
pub mod ledger;
pub mod pack;
pub mod receipt;
#[expect(clippy::module_inception, reason = "folder roots only list their files")]
pub mod store;
pub mod window;
