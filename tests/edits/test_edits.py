"""Copies the source, edits it, builds it again, and checks what a run then computes. `make edits` runs it.

The edits pile up, in order, so that each build has little to do.
"""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from checkout import ROOT, Checkout

POISSON = "crates/sim/src/poisson.rs"


class Source(Checkout):
    def __init__(self, root):
        super().__init__(root)
        listed = subprocess.check_output(["git", "ls-files", "-z", "-co", "--exclude-standard"], cwd=ROOT, text=True)
        for name in filter(lambda name: (ROOT / name).is_file(), listed.split("\0")):
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(ROOT / name, root / name)
        # The files keep their times, so only what is edited is compiled again.
        (root / "target").mkdir()
        built = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "debug"
        subprocess.run(["cp", "-a", built, root / "target"], check=True)
        shutil.copytree(root / "data/ring", root / "study")
        shutil.copy(root / "tests/fixtures/digests/pipeline.toml", root / "study")

    def computed(self):
        """The stages that computed anything, by experiment."""
        printed = subprocess.check_output([self.program(), "run", "--json"], cwd=self.root / "study")
        stages = {}
        for row in json.loads(printed)["stages"]:
            if row["computed"]:
                stages.setdefault(row["experiment"], set()).add(row["stage"])
        return stages


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    made = Source(tmp_path_factory.mktemp("a checkout"))
    assert made.computed().keys() == {"cells", "memories", "networks", "ring"}
    yield made
    shutil.rmtree(made.root)


def test_the_report_wording_tests_and_comments_rerun_nothing(checkout):
    checkout.edit("crates/report/src/stages.rs", "The results of", "The outcome of")
    checkout.edit("src/cli/run.rs", "The tables are in", "Find the tables in")
    checkout.edit("crates/engine/src/watcher.rs", "waiting for", "pausing for")
    checkout.append("tests/library.rs", "#[test]\nfn another() {}")
    checkout.append(POISSON, "// A comment.\n#[cfg(test)]\nmod more {\n    #[test]\n    fn another() {}\n}")
    assert checkout.computed() == {}


def test_a_firing_model_reruns_rasters_and_what_they_reach(checkout):
    checkout.edit("crates/sim/src/poisson_count.rs", "-> u32 {", "-> u32 {\n    let log_mean = log_mean + 0.1;")
    computed = checkout.computed()
    assert computed.keys() == {"cells", "memories"}
    assert computed["cells"] >= {"raster", "events", "barcode", "distances", "significance"}


def test_relearning_reruns_its_own_stages_though_rustc_gets_an_argfile(checkout):
    checkout.wrap_rustc("argfile")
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


def test_a_wrong_connection_does_not_compile(checkout):
    right, wrong = "(&arenas, &paths)", "(&paths, &arenas)"
    [plan] = [path for path in checkout.root.glob("src/**/*.rs") if right in path.read_text()]
    checkout.edit(plan, right, wrong)
    assert "cannot be wired" in checkout.build().stderr
    checkout.edit(plan, wrong, right)
