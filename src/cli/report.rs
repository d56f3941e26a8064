//! `transience report`

use crate::cli::output::say;
use crate::cli::project::{self, Selection};
use crate::error::Result;
use crate::report;
use crate::store::files::Lock;

/// Draw the results as one HTML page, and each figure as SVG and PNG
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    selection: Selection,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let pipeline = self.selection.load()?;
        let _lock = Lock::shared(&pipeline.results);
        let names: Vec<String> = project::published(&pipeline)?.into_iter().map(|(name, _)| name).collect();
        let page = report::write(&pipeline.results, &names)?;
        say!("The report is {}.", page.display());
        Ok(())
    }
}
