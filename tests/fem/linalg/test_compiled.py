"""The cache of compiled loops. Importing a module anew stands for the next process."""

import importlib
import sys

import numba
import pytest

HEAD = "from fem.linalg.compiled import compiled\n"


@pytest.fixture
def imported(tmp_path, monkeypatch):
    def anew(factor):
        inner = f"{HEAD}@compiled\ndef inner(x):\n    return {factor} * x\n"
        (tmp_path / "inner_loop.py").write_text(inner, encoding="utf-8")
        forget()
        return importlib.import_module("outer_loop").outer

    def forget():
        for name in ("inner_loop", "outer_loop"):
            sys.modules.pop(name, None)

    outer = f"{HEAD}from inner_loop import inner\n@compiled\ndef outer(x):\n    return inner(x) + 1\n"
    (tmp_path / "outer_loop.py").write_text(outer, encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    yield anew
    forget()


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_an_empty_file_in_the_cache_is_replaced(imported, tmp_path, suffix):
    assert imported(2)(3) == 7
    files = list(tmp_path.rglob(f"outer*.{suffix}"))
    assert files
    for file in files:
        file.write_bytes(b"")
    for hits in (0, 1):
        outer = imported(2)
        assert (outer(3), outer.stats.cache_hits.total()) == (7, hits)


def test_an_edit_reaches_the_cached_code_that_calls_it(imported):
    assert imported(2)(3) == 7
    assert imported(10)(3) == 31
