"""Runs the Python examples of docs/loading.md."""

import re

import pytest
import reference as ref

EXAMPLES = re.findall(r"```python\n(.*?)```", (ref.ROOT / "docs/loading.md").read_text(), re.DOTALL)


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    ref.transience(folder, "init")
    ref.transience(folder, "run")
    return folder


@pytest.mark.parametrize("library", ["polars", "pandas", "duckdb"])
def test_example(project, monkeypatch, library):
    [example] = [example for example in EXAMPLES if f"import {library}" in example]
    monkeypatch.chdir(project)
    names = {}
    exec(example, names)
    assert len(names["curve"]) == 20
    assert len(names["bars"]) == len(ref.table(project, "poisson/barcodes", tau=2000)) > 0
