//! `query`, which needs the `polars` feature.

use crate::common::{Project, SMALL};

#[cfg(not(feature = "polars"))]
#[test]
fn a_build_without_polars_lists_tables_and_says_how_to_get_sql() {
    let project = Project::finished(SMALL);
    project.ok(&["query"]).prints("net.delta");
    project.call(&["query", "SELECT 1"]).ended(2, &["polars"]);
}

#[cfg(feature = "polars")]
#[test]
fn sql_finds_tables_by_name_and_writes_each_format() {
    let project = Project::finished(&format!(
        "{SMALL}\n[relearning.'[a*]=\"']\nseeds = 1\nforgetting.falling_factor = 1"
    ));
    let csv = |sql| project.ok(&["query", "--format", "csv", sql]).stdout;
    assert_eq!(
        csv("SELECT tau, count(*) AS pairs FROM distances GROUP BY tau ORDER BY tau"),
        "tau,pairs\n50,12\n200,12\n"
    );
    assert_eq!(csv("SELECT max(seed) AS last FROM net.delta"), "last\n2\n");
    assert_eq!(csv("SELECT n FROM \"[a*]=\"\"\".delta"), "n\n100\n");
    assert_eq!(
        csv(
            "SELECT count(*) AS n FROM errors e JOIN maze.significance s ON e.tau = s.tau AND e.rate_hz = s.rate_hz"
        ),
        "n\n2\n"
    );
    assert_eq!(
        project.ok(&["query", "SELECT DISTINCT tau FROM errors ORDER BY tau"]).stdout,
        "tau\n 50\n200\n"
    );

    for name in ["out.csv", "out.parquet"] {
        project.ok(&["query", "SELECT 'a,\"b' AS text FROM errors LIMIT 1", "-o", name]);
    }
    assert_eq!(project.read("out.csv"), "text\n\"a,\"\"b\"\n");
    assert!(std::fs::read(project.path("out.parquet")).unwrap().starts_with(b"PAR1"));

    project.call(&["query", "SELECT * FROM delta"]).ended(2, &["net.delta"]);
    project.call(&["query", "SELECT nothing FROM errors"]).ended(2, &["nothing", "transience tables"]);
    project.call(&["query", "SELEKT"]).ended(2, &[]);
}
