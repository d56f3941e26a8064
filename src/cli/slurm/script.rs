//! The text of the jobs.

use std::fmt;
use std::path::{self, Path, PathBuf};

use crate::cli::output::plain;
use crate::cli::project::Selection;
use crate::config::pipeline::Pipeline;
use crate::error::{Error, Result};
use crate::wording::count;

pub enum Job {
    /// An array, with a task for each of these shards.
    Wave { wave: usize, shards: Vec<usize> },
    /// A plain run, which does what is left and writes the results.
    Last,
}

impl Job {
    /// The name of a task's files in the log folder, without their ending.
    pub fn stem(&self, shard: impl fmt::Display) -> String {
        match self {
            Self::Wave { wave, .. } => format!("wave{wave}-{shard}"),
            Self::Last => "last".into(),
        }
    }
}

impl fmt::Display for Job {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Wave { wave, shards } => write!(f, "wave {wave} ({})", count(shards.len(), "shard")),
            Self::Last => f.write_str("the last job"),
        }
    }
}

pub struct Scripts {
    pub logs: PathBuf,
    resources: String,
    /// The command up to the shard, and the experiments that follow it.
    command: String,
    experiments: String,
    shards: usize,
}

impl Scripts {
    pub fn new(pipeline: &Pipeline, selection: &Selection, shards: usize, logs: &Path) -> Result<Self> {
        let text = |path: std::io::Result<PathBuf>| {
            let path = path
                .map_err(|cause| Error::failure(format!("cannot find this program or its file: {cause}")))?;
            // In the name of a log, a backslash would turn off Slurm's own patterns.
            path.to_str().filter(|text| !text.contains('\\')).map(quoted).ok_or_else(|| {
                Error::input("Slurm cannot take a path with a backslash or broken text")
                    .in_file(&path)
                    .help("rename the folder")
            })
        };
        text(Ok(logs.into()))?;
        let (program, config) = (text(std::env::current_exe())?, text(path::absolute(&pipeline.file))?);
        let overrides = String::from_iter(
            selection.set.iter().map(|set| format!(" {}", quoted(&format!("--set={set}")))),
        );
        let command =
            format!("{program} run --config {config} --jobs {}{overrides}", pipeline.top.most("slurm.cpus"));
        let flags = [
            ("cpus", "cpus-per-task"),
            ("partition", "partition"),
            ("account", "account"),
            ("time", "time"),
            ("memory", "mem"),
        ];
        let resources = flags.iter().flat_map(|(key, flag)| {
            pipeline
                .top
                .get(&format!("slurm.{key}"))
                .iter()
                .map(move |value| format!("#SBATCH --{flag}={}\n", plain(value)))
        });
        let experiments = selection.experiments.iter().map(|name| format!(" {}", quoted(name))).collect();
        Ok(Self { logs: logs.into(), resources: resources.collect(), command, experiments, shards })
    }

    pub fn script(&self, job: &Job) -> String {
        let Self { resources, command, experiments, shards: all, .. } = self;
        let (name, array, share) = match job {
            Job::Wave { wave, shards } => (
                format!("wave{wave}"),
                format!("#SBATCH --array={}\n", ranges(shards)),
                format!(" --wave {wave} --shard \"$SLURM_ARRAY_TASK_ID/{all}\""),
            ),
            Job::Last => ("last".into(), String::new(), String::new()),
        };
        let (logs, stem) = (quoted(&self.logs.to_string_lossy()), job.stem("$SLURM_ARRAY_TASK_ID"));
        format!(
            "#!/bin/sh\n#SBATCH --job-name=transience-{name}\n#SBATCH --kill-on-invalid-dep=yes\n{array}{resources}\
             set -e\n{command}{share} --{experiments}\ntouch {logs}/\"{stem}.done\"\n"
        )
    }

    /// What goes on `sbatch`'s command line, since a path has no safe form in a `#SBATCH` line.
    pub fn options(&self, job: &Job, after: Option<&str>) -> Vec<String> {
        let output =
            format!("--output={}/{}.log", self.logs.to_string_lossy().replace('%', "%%"), job.stem("%a"));
        ["--parsable".into(), output]
            .into_iter()
            .chain(after.map(|id| format!("--dependency=afterok:{id}")))
            .collect()
    }

    /// A shell script that submits all the jobs.
    pub fn submitter(&self, jobs: &[Job]) -> String {
        let mut text = format!("#!/bin/sh\nset -e\nmkdir -p {}\n", quoted(&self.logs.to_string_lossy()));
        for (index, job) in jobs.iter().enumerate() {
            let (script, mut end) = (self.script(job), String::from("END"));
            while script.contains(&end) {
                end.push('_');
            }
            let options =
                Vec::from_iter(self.options(job, None).iter().map(|option| quoted(option))).join(" ");
            let after = if index == 0 { "" } else { " \"--dependency=afterok:${job%%;*}\"" };
            text += &format!(
                "\n# {job}\nsubmit() {{\nsbatch {options}{after} <<'{end}'\n{script}{end}\n}}\njob=$(submit)\necho \"$job\"\n"
            );
        }
        text
    }
}

fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}

/// Rising numbers, as in `0-3,7`.
fn ranges(numbers: &[usize]) -> String {
    let runs = numbers.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    Vec::from_iter(runs).join(",")
}
