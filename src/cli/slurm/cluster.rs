//! Slurm's own commands. `sacct` is not among them, as many clusters keep no accounts.

use std::collections::HashMap;
use std::io::{Seek, Write};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use crate::error::{Error, Result};

fn output(program: &str, arguments: &[impl AsRef<std::ffi::OsStr>], input: Stdio) -> Result<String> {
    let mut command = Command::new(program);
    // A user's defaults for `squeue` and `scancel` could hide our jobs from them.
    for (name, _) in std::env::vars_os() {
        if ["SQUEUE_", "SCANCEL_"].iter().any(|prefix| name.to_string_lossy().starts_with(prefix)) {
            command.env_remove(name);
        }
    }
    // In its own group, so that Ctrl-C cannot stop `sbatch` before it has given us the job's id.
    let output = command.args(arguments).stdin(input).process_group(0).output().map_err(|cause| {
        Error::failure(format!("cannot run {program}: {cause}"))
            .help("run this on the cluster, or print the scripts with --dry-run")
    })?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
    }
    Err(Error::failure(format!("{program} failed: {}", String::from_utf8_lossy(&output.stderr).trim())))
}

/// The most tasks in an array whose indexes start at 0.
pub fn array_limit() -> Option<usize> {
    let config = output("scontrol", &["show", "config"], Stdio::null()).ok()?.replace(' ', "");
    let settings = config
        .split(['\n', ','])
        .flat_map(|line| ["MaxArraySize=", "max_array_tasks="].map(|key| line.split_once(key)));
    settings.filter_map(|setting| setting?.1.parse().ok()).min()
}

/// Returns the job's id.
pub fn submit(script: &str, options: &[String]) -> Result<String> {
    let file = tempfile::tempfile().and_then(|mut file| {
        file.write_all(script.as_bytes())?;
        file.rewind().map(|()| file)
    });
    let file = file.map_err(|cause| Error::io("write", &std::env::temp_dir(), &cause))?;
    let reply = output("sbatch", options, file.into())?;
    let id = reply
        .lines()
        .rev()
        .filter_map(|line| line.trim().split(';').next())
        .find(|id| id.parse::<u64>().is_ok());
    id.map(String::from).ok_or_else(|| Error::failure(format!("sbatch gave no job id: {}", reply.trim())))
}

/// The state of each task that Slurm still remembers, by `JOB` or `JOB_INDEX`.
pub fn states(ids: &[String]) -> Result<HashMap<String, String>> {
    let jobs = format!("--jobs={}", ids.join(","));
    match output("squeue", &["--noheader", "--array", "--states=all", "--format=%i %T", &jobs], Stdio::null())
    {
        Err(error) if error.to_string().contains("Invalid job id") => Ok(HashMap::new()),
        listing => Ok(listing?
            .lines()
            .filter_map(|line| line.trim().split_once(' '))
            .map(|(id, state)| (id.into(), state.into()))
            .collect()),
    }
}

/// The last first, so that none starts because an earlier one has ended.
pub fn cancel(ids: &[String]) {
    for id in ids.iter().rev() {
        _ = output("scancel", &["--quiet", id], Stdio::null());
    }
}
