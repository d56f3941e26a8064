//! What reruns, what does not, and what `status` says about it.

use std::fs::{self, File};
use std::time::{Duration, SystemTime};

use crate::common::{Project, SMALL, Tree, copy};

#[test]
fn a_second_run_computes_nothing() {
    let project = Project::new(SMALL);
    let first = project.run(&[]);
    let stages = ["arena", "trajectory", "raster", "events", "barcode", "distances", "classification"];
    assert_eq!(stages.map(|stage| first.computed(stage)), [4, 4, 8, 8, 16, 4, 4]);
    assert_eq!(
        ["significance", "seeds", "weights", "delta"].map(|stage| first.computed(stage)),
        [2, 3, 6, 6]
    );
    let second = project.run(&[]);
    assert_eq!((second.total(), second.cached("barcode")), (0, 16));
    assert_eq!(project.ok(&["status"]).stdout, "maze: up to date\nnet: up to date\n");
}

#[test]
fn the_layout_of_the_file_does_not_matter() {
    let project = Project::finished(SMALL);
    let before = project.results();
    let rewritten = r#"
        # Reordered, with comments, other spellings and some defaults.
        seed = 7.0
        [relearning.net]
        forgetting.falling_factor = { from = 0.5, to = 1, step = 0.5 }
        forgetting.drift_sigma = -0.0
        network = { n2 = 4, n1 = [4], n = 1e1 }
        seeds = 3
        [topology.maze]
        significance = { trials = 20, tau = 200, bars = 15 }
        classification.draws = 20
        events = { tau = [200.0, 50, 50], window = 3 }
        raster = { field_size_cm = 20.0, rate_hz = [20.0, 16], model = "poisson" }
        trajectory = { candidates = 2, steps = 3_00 }
        trials = 2
        [topology.maze.arena]
        fields = 40
        obstacles = { from = 0, to = 1 }
    "#;
    project.write("pipeline.toml", format!("\u{feff}{}", rewritten.replace('\n', "\r\n")));
    assert_eq!(project.run(&[]).total(), 0);
    assert_eq!(project.results(), before);
}

#[test]
fn a_store_may_be_touched_copied_or_moved_and_an_experiment_renamed() {
    let project = Project::finished(SMALL);
    for pack in project.packs() {
        File::open(pack).unwrap().set_modified(SystemTime::now() + Duration::from_secs(99)).unwrap();
    }
    assert_eq!(project.run(&[]).total(), 0);

    let other = Project::new(&format!("store = 'else/where'\n{}", SMALL.replace("maze", "renamed")));
    copy(&project.path("data/store"), &other.path("else/where"));
    assert_eq!(other.run(&[]).total(), 0);
    assert_eq!(Tree::of(&other.path("data/results/renamed")), Tree::of(&project.path("data/results/maze")));

    fs::rename(other.path("else/where"), other.path("moved")).unwrap();
    other.edit("else/where", "moved");
    assert_eq!(other.run(&[]).total(), 0);
}

#[test]
fn one_more_tau_or_trial_computes_only_its_own_work() {
    let project = Project::finished(SMALL);
    project.edit("[50, 200]", "[50, 100, 200]");
    project.ok(&["status"]).prints("events.tau gains 100").prints("barcode: 8 may run, 16 cached");
    let run = project.run(&[]);
    assert_eq!(["events", "barcode", "distances", "null"].map(|stage| run.computed(stage)), [0, 8, 2, 0]);

    project.edit("trials = 2\n", "trials = 3\n");
    let run = project.run(&[]);
    assert_eq!(["arena", "raster", "barcode", "weights"].map(|stage| run.computed(stage)), [2, 4, 12, 0]);
    assert_eq!(project.results(), Project::finished(&project.read("pipeline.toml")).results());
}

#[test]
fn a_change_that_gives_the_same_bytes_stops_there() {
    let project = Project::finished(SMALL);
    project.edit("threshold = 2", "threshold = 2.5");
    let run = project.run(&[]);
    assert_eq!((run.computed("events"), run.total()), (8, 8));
}

#[test]
fn experiments_share_their_common_stages() {
    let maze = &SMALL[SMALL.find("[topology").unwrap()..SMALL.find("[relearning").unwrap()];
    let strict = maze.replace("maze", "strict").replace("threshold = 2", "threshold = 4");
    let run = Project::new(&format!("{SMALL}{strict}")).run(&[]);
    assert_eq!((run.computed("raster"), run.cached("raster"), run.computed("events")), (8, 8, 16));
}

#[test]
fn status_gives_the_reason_and_writes_nothing() {
    let project = Project::new(SMALL);
    project.ok(&["status"]).prints("no results yet");
    assert!(!project.path("data").exists());

    project.run(&[]);
    let before = Tree::of(&project.path("data"));
    project.edit("threshold = 2", "threshold = 3");
    project.ok(&["status"]).prints("events.threshold 2 → 3").prints("net: up to date");
    project.ok(&["status", "--set", "seed=8"]).prints("seed 7 → 8");
    let may_run = project.ok(&["status", "--json"]).stages();
    assert_eq!(["raster", "events", "barcode"].map(|stage| may_run.computed(stage)), [0, 8, 16]);
    assert_eq!(Tree::of(&project.path("data")), before);
    project.ok(&["tables"]).ended(0, &["the results of maze are not those of the present file"]);
}

#[test]
fn status_names_the_code_that_changed() {
    let project = Project::finished(SMALL);
    let path = "data/results/maze/provenance.json";
    let mut provenance: serde_json::Value = serde_json::from_str(&project.read(path)).unwrap();
    provenance["stages"]["raster"]["code"] = "0".repeat(64).into();
    project.write(path, provenance.to_string());
    project.ok(&["status"]).prints("the firing code changed");
}

#[test]
fn an_override_equals_the_edit_and_leaves_the_file_alone() {
    let edited = Project::finished(
        &SMALL.replace("threshold = 2", "threshold = 3").replace("raster = {", "raster = { model = 'fuzzy',"),
    );
    for key in ["events.threshold=3", "maze.events.threshold=3", "topology.maze.events.threshold = 3"] {
        let project = Project::new(SMALL);
        project.run(&["--set", key, "--set", "raster.model=fuzzy"]);
        assert_eq!((project.results(), project.read("pipeline.toml")), (edited.results(), SMALL.into()));
    }
}

#[test]
fn the_number_of_threads_and_the_choice_of_experiments_change_no_byte() {
    let (one, many) = (Project::new(SMALL), Project::new(SMALL));
    one.run(&["--jobs", "1"]);
    assert_eq!(many.run(&["net", "--jobs", "2"]).computed("barcode"), 0);
    many.run(&["topology.maze", "--jobs", "5"]);
    assert_eq!(one.results(), many.results());
}

#[test]
fn tables_that_are_no_longer_asked_for_go_and_the_users_files_stay() {
    let project = Project::finished(SMALL);
    let own = ["notes.txt", "mine.parquet", "plots/a.png", "barcodes.parquet/README"]
        .map(|name| format!("data/results/maze/{name}"));
    own.iter().for_each(|name| project.write(name, name));
    project.edit("significance = { tau = 200, trials = 20 }", "");
    project.edit("[50, 200]", "50");
    project.run(&[]);
    for name in own {
        assert_eq!(project.read(&name), name);
        fs::remove_file(project.path(&name)).unwrap();
    }
    assert_eq!(project.results(), Project::finished(&project.read("pipeline.toml")).results());
}

#[test]
fn a_users_file_with_a_tables_name_is_never_lost() {
    for name in ["delta.parquet", "provenance.json"] {
        let (project, path) = (Project::new(SMALL), format!("data/results/net/{name}"));
        project.write(&path, "mine");
        project.call(&["run", "net"]).ended(2, &[name, "did not write"]);
        assert_eq!(project.read(&path), "mine");
    }
    let project = Project::new(SMALL);
    project.write("data/results/net/positions.parquet", "mine");
    project.run(&["net"]);
    fs::remove_file(project.path("data/results/net/provenance.json")).unwrap();
    project.run(&["net", "--set", "seed=8"]);
    assert_eq!(project.read("data/results/net/positions.parquet"), "mine");
}

#[test]
fn a_linked_folder_of_results_stays_a_link() {
    let project = Project::new(SMALL);
    project.write("scratch/big/notes", "");
    project.write("data/results/notes", "");
    std::os::unix::fs::symlink("../../scratch/big", project.path("data/results/net")).unwrap();
    project.run(&["net"]);
    assert!(
        project.path("data/results/net").is_symlink() && project.path("scratch/big/delta.parquet").exists()
    );
}

#[test]
fn a_missing_recording_hides_no_other_warning() {
    let project = Project::new(&format!("{SMALL}[recording.gone]\nfiles = 'gone.csv'"));
    project.run(&["net"]);
    project.edit("n1 = 4", "n1 = 3");
    project.ok(&["tables"]).ended(0, &["network.n1 4 → 3"]);
}
