"""Copies the source, edits it, builds it again, and checks what a run then computes. `make edits` runs it.

The edits pile up, in order, so that each build has little to do.
"""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
POISSON = "crates/sim/src/poisson.rs"
SIMULATION = {
    "cells": {"arena", "trajectory", "raster", "tables"},
    "memories": {"arena", "trajectory", "raster", "tables"},
}


class Checkout:
    def __init__(self, root):
        self.root, self.variables, self.arguments = root, {}, []
        listed = subprocess.check_output(["git", "ls-files", "-z", "-co", "--exclude-standard"], cwd=ROOT, text=True)
        for name in filter(lambda name: (ROOT / name).is_file(), listed.split("\0")):
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, root / name)
        # The dependencies need not be compiled again.
        self.original = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "debug"
        (root / "target").mkdir()
        subprocess.run(["cp", "-a", self.original, root / "target"], check=True)
        shutil.copytree(root / "data/ring", root / "study")
        shutil.copy(root / "tests/fixtures/digests/pipeline.toml", root / "study")

    def write(self, name, text):
        (self.root / name).parent.mkdir(parents=True, exist_ok=True)
        (self.root / name).write_text(text)

    def append(self, name, text):
        self.write(name, (self.root / name).read_text() + f"\n{text}\n")

    def edit(self, name, old, new):
        text = (self.root / name).read_text()
        assert old in text
        self.write(name, text.replace(old, new, 1))

    def library(self, folder, source, manifest=""):
        name = Path(folder).name
        self.write(f"{folder}/Cargo.toml", f'[package]\nname = "{name}"\nedition = "2024"\n{manifest}\n')
        self.write(f"{folder}/src/lib.rs", source)

    def depend(self, line):
        self.edit("crates/sim/Cargo.toml", "[dependencies]\n", f"[dependencies]\n{line}\n")

    def build(self):
        variables = os.environ | {"CARGO_TARGET_DIR": str(self.root / "target")} | self.variables
        command = ["cargo", "build", "--quiet", "--no-default-features", *self.arguments]
        return subprocess.run(command, cwd=self.root, env=variables, capture_output=True, text=True, check=False)

    def computed(self, binary=None):
        """The stages that computed anything, by experiment."""
        if binary is None:
            built = self.build()
            assert built.returncode == 0, built.stderr
        command = [binary or self.root / "target/debug/transience", "run", "--json"]
        stages = {}
        for row in json.loads(subprocess.check_output(command, cwd=self.root / "study", stderr=subprocess.DEVNULL))[
            "stages"
        ]:
            if row["computed"]:
                stages.setdefault(row["experiment"], set()).add(row["stage"])
        return stages


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    made = Checkout(tmp_path_factory.mktemp("a checkout"))
    assert made.computed(made.original / "transience").keys() == {"cells", "memories", "networks", "ring"}
    yield made
    shutil.rmtree(made.root)


def test_a_build_in_another_place_reruns_nothing(checkout):
    assert checkout.computed() == {}


def test_the_report_wording_tests_and_comments_rerun_nothing(checkout):
    checkout.edit("crates/report/src/stages.rs", "The results of", "The outcome of")
    checkout.edit("src/cli/run.rs", "The tables are in", "Find the tables in")
    checkout.edit("crates/engine/src/watcher.rs", "waiting for", "pausing for")
    checkout.append("tests/library.rs", "#[test]\nfn another() {}")
    checkout.append(POISSON, "// A comment.\n#[cfg(test)]\nmod more {\n    #[test]\n    fn another() {}\n}")
    assert checkout.computed() == {}


def test_a_firing_model_reruns_rasters_and_what_they_reach(checkout):
    checkout.edit("crates/sim/src/poisson_count.rs", "-> u32 {", "-> u32 {\n    let mean = mean * 1.1;")
    computed = checkout.computed()
    assert computed.keys() == {"cells", "memories"}
    assert computed["cells"] >= {"raster", "events", "barcode", "distances", "significance"}


def test_relearning_reruns_its_own_stages(checkout):
    checkout.edit("crates/relearning/src/free_lunch.rs", "delta: e_pre - e_post", "delta: e_post - e_pre")
    assert checkout.computed() == {"networks": {"seeds", "weights", "delta", "delta_summary", "two_weights", "tables"}}


def test_the_null_model_reruns_significance_and_no_barcode(checkout):
    checkout.edit("crates/stats/src/null.rs", "self.1 - self.0 + 1", "self.1 - self.0 + 2")
    computed = checkout.computed()
    assert computed["cells"] == {"null", "significance", "classification", "tables"}
    assert not {"barcode", "shift", "control"} & set().union(*computed.values())


def test_a_reader_reruns_recordings_and_no_simulation(checkout):
    checkout.append("crates/recordings/src/delimited/mod.rs", "const _: u8 = 1;")
    assert checkout.computed() == {"ring": {"recording", "raster", "tables"}}


def test_code_that_no_import_leads_to(checkout):
    """None of these edits changes a value, so just the simulation's own stages run again."""
    checkout.write(
        "crates/sim/src/elsewhere.rs",
        "impl From<u8> for crate::point::Point { fn from(_: u8) -> Self { Self::toward(1.0) } }",
    )
    checkout.write("outside/module.rs", "pub const A: u8 = 1;")
    checkout.write("outside/table.txt", "1")
    checkout.append(
        "crates/sim/src/lib.rs",
        """mod elsewhere;
        macro_rules! gain { () => { 1.5 } }
        #[path = "../../../outside/module.rs"] pub mod outside;
        pub const GAIN: f64 = gain!();
        pub const TABLE: &str = include_str!(concat!("../../../out", "side/table.txt"));
        pub const SET: Option<&str> = option_env!("A_SETTING");""",
    )
    assert checkout.computed() == SIMULATION
    for name, old, new in [
        ("crates/sim/src/elsewhere.rs", "1.0", "2.0"),
        ("crates/sim/src/lib.rs", "1.5", "2.5"),
        ("outside/module.rs", "1", "2"),
        ("outside/table.txt", "1", "2"),
    ]:
        checkout.edit(name, old, new)
        assert checkout.computed() == SIMULATION, name
    checkout.variables["A_SETTING"] = "on"
    assert checkout.computed() == SIMULATION


def test_path_and_indirect_dependencies_with_their_features_and_build_scripts(checkout):
    checkout.library("outside/far", "pub const A: u8 = 1;", "[features]\nx = []\ny = []")
    checkout.write(
        "outside/far/build.rs",
        'fn main() { println!("cargo::rustc-cfg={}", std::fs::read_to_string("flag").unwrap()) }',
    )
    checkout.write("outside/far/flag", "one")
    checkout.library("outside/near", "pub use far::A;", '[dependencies]\nfar.path = "../far"')
    checkout.depend('near.path = "../../outside/near"')
    assert checkout.computed() == SIMULATION
    for name, old, new in [
        ("outside/near/src/lib.rs", "A;", "A as B;"),
        ("outside/far/src/lib.rs", "1", "2"),
        ("outside/far/flag", "one", "two"),
        # Another crate turns the feature on.
        ("Cargo.toml", "\n[dependencies]\n", '\n[dependencies]\nfar = { path = "outside/far", features = ["x"] }\n'),
    ]:
        checkout.edit(name, old, new)
        assert checkout.computed() == SIMULATION, name
    checkout.arguments += ["--features", "far/y"]
    assert checkout.computed() == SIMULATION


def test_a_git_dependency(checkout, tmp_path):
    def commit(value):
        checkout.library(tmp_path / "remote", f"pub const A: u8 = {value};")
        for words in ["init -q", "add .", "-c user.name=test -c user.email=test@example.org commit -qm edit"]:
            subprocess.run(["git", *words.split()], cwd=tmp_path / "remote", check=True)

    commit(1)
    checkout.depend(f'remote.git = "{(tmp_path / "remote").as_uri()}"')
    assert checkout.computed() == SIMULATION
    commit(2)
    subprocess.run(["cargo", "update", "--quiet", "remote"], cwd=checkout.root, check=True)
    assert checkout.computed() == SIMULATION


def test_a_file_that_changed_unknown_to_cargo_does_not_rename_the_old_code(checkout):
    before = (checkout.root / POISSON).stat()
    checkout.append(POISSON, "const _: u8 = 1;")
    os.utime(checkout.root / POISSON, ns=(before.st_atime_ns, before.st_mtime_ns))
    checkout.append("src/main.rs", "const _: u8 = 1;")
    assert checkout.computed() == {}
    (checkout.root / POISSON).touch()
    assert checkout.computed() == SIMULATION


def test_a_wrong_connection_does_not_compile(checkout):
    right, wrong = "(&arenas, &paths)", "(&paths, &arenas)"
    [plan] = [path for path in checkout.root.glob("src/**/*.rs") if right in path.read_text()]
    checkout.edit(plan, right, wrong)
    assert "cannot be wired" in checkout.build().stderr
    checkout.edit(plan, wrong, right)


def test_a_feature_of_a_published_crate(checkout):
    checkout.edit(
        "Cargo.toml",
        "\n[dependencies]\n",
        '\n[dependencies]\nrand_chacha = { workspace = true, features = ["serde"] }\n',
    )
    assert checkout.computed()["networks"] >= {"seeds", "weights", "delta"}


def test_another_compiler(checkout):
    checkout.write(
        "rustc", '#!/bin/sh\n[ "$1" = -vV ] || exec rustc "$@"\nrustc -vV | sed "s/^commit-date: 2/commit-date: 3/"'
    )
    (checkout.root / "rustc").chmod(0o755)
    checkout.variables["RUSTC"] = str(checkout.root / "rustc")
    computed = checkout.computed()
    assert {"barcode", "weights", "recording"} <= set().union(*computed.values())
