"""Fixtures and settings for all tests."""

import os
from collections.abc import Callable
from dataclasses import dataclass

import pytest
from hypothesis import settings

# Test processes run side by side, so their thread pools would only compete.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# pyproject.toml makes every warning an error. So, in subprocesses, are those that a user would see.
os.environ["PYTHONWARNINGS"] = "error::RuntimeWarning,error::UserWarning,error::FutureWarning"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@dataclass(frozen=True)
class Outcome:
    """What a command returned and printed."""

    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys: pytest.CaptureFixture[str]) -> Callable[..., Outcome]:
    """Run the command in this process: cli("run", "heb100", "--out", tmp_path)."""
    from studies.cli import main

    def invoke(*words: object) -> Outcome:
        capsys.readouterr()
        code = main([str(word) for word in words])
        return Outcome(code, *capsys.readouterr())

    return invoke
