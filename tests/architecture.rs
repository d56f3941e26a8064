//! Holds the sources to docs/architecture.md, and the code fingerprints to the sources.

mod common;
#[path = "../build/sources.rs"]
mod sources;

use common::{Project, copy, source};
use sources::Sources;

/// A folder may import only from itself and from later lines.
const LAYERS: &[&[&str]] = &[
    &["cli"],
    &["report"],
    &["stages"],
    &["config"],
    &["engine", "results"],
    &["store"],
    &["recordings"],
    &["text"],
    &["stats"],
    &["sim", "topology", "relearning"],
    &["raster", "random"],
    &["simd", "error", "wording"],
];

const SCIENCE: [&str; 6] = ["sim", "topology", "stats", "relearning", "raster", "recordings"];

fn may_import(from: &str, to: &str) -> bool {
    let rank = |folder| LAYERS.iter().position(|layer| layer.contains(&folder)).expect(folder);
    let forbidden = match from {
        "report" => !["results", "store", "error", "wording"].contains(&to),
        "config" => ["engine", "store", "results"].contains(&to),
        "engine" | "store" | "results" => SCIENCE.contains(&to),
        "recordings" => ["sim", "topology", "stats"].contains(&to),
        _ => false,
    };
    from == to || (rank(from) < rank(to) && !forbidden)
}

#[test]
fn imports_run_one_way() {
    let sources = Sources::read(&source("src")).unwrap();
    let folder = |module: &'_ str| module.split("::").next().unwrap().to_owned();
    let is_checked = |module: &&str| {
        !["lib", "main", "testing", "topology::reference"].contains(module) && !module.contains("tests")
    };
    for module in sources.modules().filter(is_checked) {
        for import in sources.imports(module).into_iter().filter(is_checked) {
            assert!(may_import(&folder(module), &folder(import)), "{module} imports {import}");
        }
    }
}

/// The stages whose fingerprints change when `addition` is appended to a file.
fn rerun_by(file: &str, addition: &str) -> Vec<String> {
    let edited = Project::empty();
    copy(&source("src"), &edited.path(""));
    edited.write(file, edited.read(file) + addition);
    let [before, after] = [source("src"), edited.path("")].map(|root| Sources::read(&root).unwrap());
    let stages =
        before.modules().filter(|module| module.starts_with("stages::") && !module.contains("planning"));
    let stages = stages.filter(|module| {
        module.matches("::").count() == 1 && *module != "stages::tables" || module.ends_with("::part")
    });
    stages
        .filter(|stage| before.fingerprint(stage, "") != after.fingerprint(stage, ""))
        .map(|stage| stage.replace("stages::", ""))
        .collect()
}

#[test]
fn an_edit_reruns_the_stages_that_depend_on_it_and_no_other() {
    const CODE: &str = "const EDIT: u8 = 1;\n";
    assert_eq!(rerun_by("sim/poisson_count.rs", CODE), ["raster"]);
    assert_eq!(rerun_by("stages/distances.rs", CODE), ["distances"]);
    assert_eq!(rerun_by("topology/bottleneck.rs", CODE), ["distances", "null"]);
    assert_eq!(rerun_by("topology/echelon.rs", CODE), ["barcode", "betti", "control", "cycles"]);
    assert!(rerun_by("random.rs", CODE).contains(&"arena".into()));
    // A method is found wherever it is defined.
    assert!(rerun_by("cli/run.rs", "impl Groups { fn edit() {} }").contains(&"events".into()));

    for file in ["cli/run.rs", "report/mod.rs", "config/topology.rs", "store/store.rs", "engine/execute.rs"] {
        assert_eq!(rerun_by(file, CODE), [""; 0], "{file}");
    }
    assert_eq!(
        rerun_by("sim/poisson.rs", "// A comment.\n#[cfg(test)]\nmod more { fn test() {} }\n"),
        [""; 0]
    );
}
