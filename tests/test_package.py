import re
import subprocess
import sys
from pathlib import Path

import nx_divmax as dm

ROOT = Path(__file__).resolve().parents[1]


def python(code):
    command = [sys.executable, "-c", code]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_importing_loads_nothing_heavy():
    loaded = python("import sys, nx_divmax; print(*sys.modules)").split()
    assert not {"cvxpy", "numba", "highspy", "matplotlib", "pooch"} & set(loaded)


def test_no_pattern_repeats_a_group_possessively():
    """Before 3.11.5, Python matches those wrongly. An atomic group, (?>(?:...)*), does the same."""
    possessive = re.compile(r"\)(?:[*+?]|\{+[\d,]+\}+)\+")
    sources = [*ROOT.glob("nx_divmax/**/*.py"), *ROOT.glob("cli/*.py")]
    assert [path.name for path in sources if possessive.search(path.read_text("utf-8"))] == []


def test_every_public_name_exists():
    assert all(hasattr(dm, name) for name in dm.__all__)
    assert not hasattr(dm, "maximise_diversity")


def test_with_nowhere_to_cache_it_compiles_and_says_so():
    code = """
from numba.core import caching
caching.CacheImpl._locator_classes = []  # what numba finds when no folder is writable
import nx_divmax as dm
G = dm.datasets.two_camps(2000, 8000, seed=1)  # beyond classroom size
stages = []
result = dm.maximize_diversity(G, 200, "i-greedy", progress=lambda stage, *_: stages.append(stage))
print(len(result.changes), stages.count("compiling"))
"""
    assert python(code).split() == ["200", "1"]
