//! Publishing on a disk without locks or exchanges, or that loses writes: see `stand-ins/disk.c`.
#![cfg(target_os = "linux")]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use crate::common::{Outcome, Project, SMALL, Tree, source};

static DISK: LazyLock<PathBuf> = LazyLock::new(|| {
    // The loader takes a space in this path for a separator, so the library is found by a search.
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let mut compile = Command::new("cc");
    compile
        .args(["-shared", "-fPIC", "-o"])
        .arg(folder.join("disk.so"))
        .arg(source("tests/stand-ins/disk.c"));
    assert!(compile.arg("-ldl").status().unwrap().success());
    folder.into()
});

/// Each fault is a variable of the stand-in, with its value if it takes one.
fn on_disk(project: &Project, faults: &[&str], arguments: &[&str]) -> Command {
    let mut command = project.command(arguments);
    command.envs(faults.iter().map(|fault| fault.split_once('=').unwrap_or((fault, ""))));
    command.env("LD_LIBRARY_PATH", &*DISK).env("LD_PRELOAD", "disk.so");
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn call(project: &Project, faults: &[&str], arguments: &[&str]) -> Outcome {
    on_disk(project, faults, arguments).output().unwrap().into()
}

#[test]
fn every_file_is_synced() {
    let project = Project::empty();
    for command in ["init", "run", "report"] {
        let said = call(&project, &[], &[command]).ended(0, &[]).stderr;
        assert!(!said.contains("never synced"), "{said}");
        project.write("pipeline.toml", SMALL);
    }
}

#[test]
fn a_quota_error_at_close_publishes_nothing() {
    let project = Project::finished(SMALL);
    project.ok(&["report"]);
    let before = project.results();
    for lost in ["store/packs", "delta.parquet", "provenance.json"] {
        call(&project, &[&format!("DISK_FULL={lost}")], &["run", "net", "--set", "seed=8"])
            .ended(1, &["quota"]);
        assert_eq!(project.results(), before);
        project.ok(&["verify"]);
    }
    call(&project, &["DISK_FULL=data/results"], &["report", "net"]).ended(1, &["quota"]);
    assert_eq!(project.results().0[Path::new("report.html")], before.0[Path::new("report.html")]);

    let mut redirected = on_disk(&project, &["DISK_FULL=out.txt"], &["tables"]);
    Outcome::from(redirected.stdout(fs::File::create(project.path("out.txt")).unwrap()).output().unwrap())
        .ended(1, &["quota"]);
}

/// Two configurations that differ in their values, in their tables, and in their tables' parts.
const CHANGES: [&[&str]; 2] = [&["--set=betti.tau=50"], &["--set=seed=8", "--set=events.tau=[50, 100, 150]"]];

fn run_of(change: usize) -> Vec<&'static str> {
    [&["run", "maze"], CHANGES[change % 2]].concat()
}

/// Ours, without what a killed run left hidden.
fn tables(project: &Project) -> Tree {
    let mut tree = Tree::of(&project.path("data/results/maze"));
    tree.0.retain(|path, _| {
        !path.to_string_lossy().starts_with('.') && path.extension().is_some_and(|end| end != "txt")
    });
    tree
}

fn both(project: &Project) -> [Tree; 2] {
    [0, 1].map(|change| (project.ok(&run_of(change)), tables(project)).1)
}

#[test]
fn after_a_kill_at_any_step_each_table_is_whole_and_no_mix_is_read() {
    let project = Project::new(SMALL);
    let (clean, mut mixes) = (both(&project), 0);
    let notes = ["notes.txt", "barcodes.parquet/notes.txt", "barcodes.parquet/plots/notes.txt"]
        .map(|name| format!("data/results/maze/{name}"));
    notes.iter().for_each(|name| project.write(name, name));
    for disk in ["DISK_NO_LOCKS", "DISK_NO_EXCHANGE"] {
        for step in 1.. {
            if call(&project, &[disk, &format!("DISK_KILL={step}")], &run_of(0)).status.is_some() {
                project.ok(&run_of(1));
                break;
            }
            let left = tables(&project);
            for table in left.0.keys().filter_map(|path| path.iter().next()) {
                let files = |tree: &Tree| {
                    Vec::from_iter(tree.0.clone().into_iter().filter(|(path, _)| path.starts_with(table)))
                };
                assert!(
                    clean.iter().any(|tree| files(tree) == files(&left)),
                    "{table:?} is a mix at step {step}"
                );
            }
            let is_within = |tree: &Tree| {
                left.0.iter().all(|(path, hash)| tree.0.get(path).is_none_or(|own| own == hash))
            };
            if !clean.iter().any(is_within) {
                mixes += 1;
                assert_ne!(project.call(&["tables"]).status, Some(0), "a mix was read at step {step}");
            }
            project.ok(&run_of(1));
            notes.iter().for_each(|name| assert_eq!(&project.read(name), name));
            assert_eq!(
                (tables(&project), project.results().0.len()),
                (Tree(clean[1].0.clone()), clean[1].0.len() + notes.len()),
                "step {step}"
            );
        }
    }
    assert!(mixes > 10, "only {mixes} kills fell among the exchanges");
}

#[test]
fn a_writer_loses_no_file_through_kills_and_rivals_without_locks() {
    let project = Project::new(SMALL);
    let (clean, done) = (both(&project), AtomicBool::new(false));
    let write_notes = || {
        let names = (0..)
            .map(|number| format!("data/results/maze/{}{number}.txt", ["", "barcodes.parquet/"][number % 2]));
        let slowly = names
            .take_while(|_| !done.load(Relaxed))
            .inspect(|_| std::thread::sleep(Duration::from_millis(2)));
        // Without exchanges a table's own folder is absent for a moment, and the writer is told so.
        Vec::from_iter(slowly.filter(|name| {
            fs::write(project.path(name), name).inspect_err(|_| assert!(name.contains("barcodes"))).is_ok()
        }))
    };
    let run_and_kill = || {
        for round in 0..25 {
            let kill = format!("DISK_KILL={}", if round % 3 == 0 { 1 + round * 7 % 40 } else { 0 });
            let disk = ["DISK_NO_LOCKS", if round % 2 == 0 { "DISK_NO_EXCHANGE" } else { "DISK_NO_LOCKS" }];
            let rivals = [
                on_disk(&project, &[disk[0], disk[1], &kill], &run_of(round)),
                on_disk(&project, &disk, &run_of(round + 1)),
            ];
            let outcomes = rivals
                .map(|mut rival| rival.spawn().unwrap())
                .map(|rival| Outcome::from(rival.wait_with_output().unwrap()));
            let finished = outcomes
                .into_iter()
                .filter(|outcome| outcome.status.is_some())
                .map(|outcome| outcome.ended(0, &[]));
            assert!(
                finished.count() < 2 || clean.contains(&tables(&project)),
                "two runs left a mix in round {round}"
            );
        }
    };
    let notes = std::thread::scope(|scope| {
        let (writer, runs) = (scope.spawn(write_notes), scope.spawn(run_and_kill).join());
        done.store(true, Relaxed);
        runs.and(writer.join()).unwrap()
    });
    project.ok(&run_of(0));
    let lost = Vec::from_iter(
        notes.iter().filter(|name| fs::read_to_string(project.path(name)).ok().as_ref() != Some(name)),
    );
    assert!(notes.len() > 100 && lost.is_empty(), "of {}, lost {lost:?}", notes.len());
    println!("kept all {} notes", notes.len());
    assert_eq!(tables(&project), clean[0]);
}
