//! Shards, and the scripts that run them. `tests/slurm.sh` tries those on a real cluster.

use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};

use crate::common::{Outcome, Project, SMALL, Tree};

#[test]
fn shards_divide_the_work_evenly_in_any_order() {
    let project = Project::new(SMALL);
    for shard in ["2/4", "0/4", "3/4", "1/4"] {
        assert_eq!(project.run(&["--shard", shard]).computed("barcode"), 4);
    }
    assert!(!project.path("data/results").exists());
    let second_wave = ["0/3", "1/3", "2/3"].map(|shard| {
        project
            .command(&["run", "--json", "--wave", "2", "--shard", shard])
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    });
    let second_wave =
        second_wave.map(|shard| Outcome::from(shard.wait_with_output().unwrap()).ended(0, &[]).stages());
    assert_eq!(second_wave.iter().map(|shard| shard.computed("distances")).sum::<u64>(), 4);

    let last = project.run(&[]);
    assert_eq!(["barcode", "delta", "distances", "null"].map(|stage| last.computed(stage)), [0; 4]);
    assert_eq!(project.results(), Project::finished(SMALL).results());
    assert_eq!(project.run(&["--shard", "998/999"]).total(), 0);
}

/// Runs each task of a script at once.
const SBATCH: &str = r#"#!/bin/sh
cat > job.sh
for task in $(sed -n 's/^#SBATCH --array=//p' job.sh | tr '-' ' ' | xargs -r seq) last; do
    [ $task = last ] && grep -q -e --array job.sh || SLURM_ARRAY_TASK_ID=$task sh job.sh >&2 || exit 1
done
echo 1
"#;

#[test]
fn the_printed_scripts_keep_names_as_text() {
    let (name, folder) = ("-it's $(touch x) `a`", "50% \"of\" $HOME's");
    let pipeline = SMALL.replace("net]", &format!("\"{name}\"]"))
        + "[slurm]\nshards = 2\ncpus = 2\ntime = '1:00'\npartition = 'p'";
    let (project, config) = (Project::empty(), format!("{folder}/pipeline.toml"));
    project.write(&config, &pipeline);
    project.write("bin/sbatch", SBATCH);
    std::fs::set_permissions(project.path("bin/sbatch"), PermissionsExt::from_mode(0o755)).unwrap();
    project.write("bin/scontrol", "#!/bin/sh\necho 'MaxArraySize            = 1001'");
    std::fs::set_permissions(project.path("bin/scontrol"), PermissionsExt::from_mode(0o755)).unwrap();
    let path = format!("{}:{}", project.path("bin").display(), std::env::var("PATH").unwrap());

    let arguments = [
        "run",
        "-c",
        &config,
        "--executor",
        "slurm",
        "--dry-run",
        "--set",
        "learning.rule='delta'",
        "--",
        name,
    ];
    let printed =
        Outcome::from(project.command(&arguments).env("PATH", &path).output().unwrap()).ended(0, &[]);
    let printed =
        printed.prints("#SBATCH --array=0-1").prints("#SBATCH --time=1:00").prints("afterok").prints("50%% ");
    assert!(!project.path(folder).join("data").exists());

    project.write("submit.sh", printed.stdout);
    Outcome::from(
        Command::new("sh").arg("submit.sh").current_dir(project.path("")).env("PATH", path).output().unwrap(),
    )
    .ended(0, &[]);
    let local = Project::new(&pipeline);
    local.run(&["--set", "learning.rule=delta", "--", name]);
    assert_eq!(Tree::of(&project.path(folder).join("data/results")), local.results());
    assert!(!project.path("x").exists());
}
