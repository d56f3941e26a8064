//! All topology experiments together: the paper's claims, and the sections that compare.

use transience_core::error::Result;

use super::baseline::Baseline;
use super::condition::Condition;
use super::counts::Counts;
use super::explanation::Explanation;
use super::figure_6::{self, Attempts};
use super::{claims, comparison, errors};
use crate::data::experiment::Experiment;
use crate::page::claim::Paper;
use crate::page::content::Part;

const CITATION: &str = "Chowdhury, Dai & Mémoli (2018), The importance of forgetting";
const DOI: &str = "10.1371/journal.pone.0202561";

pub fn overview(experiments: &[&Experiment], baseline: &Baseline) -> Result<Part> {
    let conditions = Condition::of_all(experiments)?;
    let counts = experiments.iter().map(|experiment| Counts::all(experiment)).collect::<Result<Vec<_>>>()?;
    let (baseline, counts) = (baseline.among(&conditions), Vec::from_iter(counts.iter().flatten()));
    let attempts = |model| Attempts::find(model, counts.iter().copied(), baseline.map(|base| &base.setting));
    let attempts = [attempts("binary")?, attempts("fuzzy")?];
    let explanation = Explanation::read(experiments, &conditions)?;

    let mut claims = claims::all(baseline, &conditions, &counts)?;
    claims.extend(explanation.claims());
    claims.extend(figure_6::claims(&attempts));
    // What was tested comes first.
    claims.sort_by_key(|claim| claim.verdict().is_none());

    let mut sections = Vec::from_iter(explanation.section());
    sections.extend(baseline.into_iter().flat_map(|baseline| comparison::sections(baseline, &conditions)));
    sections.extend(figure_6::section(&attempts));
    let paper = Paper { citation: CITATION.into(), doi: DOI.into(), claims };
    Ok(Part { paper: Some(paper), headline: baseline.and_then(errors::headline), sections })
}
