//! `transience report`

use transience_core::error::Result;
use transience_core::wording::count;

use crate::cli::output::say;
use crate::cli::project::Selection;
use crate::driver::{Driver, Reported};

/// Draw the results as one HTML page, and each figure as SVG and PNG
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    selection: Selection,
}

impl Args {
    pub fn run(self, driver: &Driver) -> Result<()> {
        let Reported { page, figures, drawn } = driver.report(&self.selection.load()?)?;
        say!(
            "Drew {} and reused {}. The report is {}.",
            count(drawn, "figure"),
            figures - drawn,
            page.display()
        );
        Ok(())
    }
}
