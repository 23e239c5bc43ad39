"""Errors, exit statuses, what goes to which stream, and what start-up loads."""

import io
import os
import subprocess
import sys
from pathlib import Path

import click
import pytest

import nx_divmax as dm
from nx_divmax_cli import commands, launch, progress
from nx_divmax_cli.main import main
from nx_divmax_cli.parameters import parse_budgets, parse_scale, parse_sides
from nx_divmax_cli.terminal import Table, show


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("index absent.gml", "Cannot read absent.gml"),
        ("index .", "Cannot read ."),
        ("index town.edges.csv", "give a table of them with --nodes"),
        ("index town.gml --attr age", "present: 'label', 'exposure'"),
        ("index town.gml --attr opinion", "--scale 1,7"),
        ("index town.gml --weight calls", "present: 'weight'"),
        ("index town.gml --format graphml", "town.gml, line 1: malformed XML"),
        ("flip town.gml -k 1 --cost exposure", "cost is negative"),
        ("flip town.gml -k 1 --eligible opinion", "neither true nor false"),
        ("flip town.gml -k 1 --alpha 1 --method exact", "takes no --alpha"),
        (
            "flip town.edges.csv --nodes town.nodes.csv --dask local -k 1 --plot p.png",
            "--plot needs",
        ),
        ("flip town.gml --target 9999", "out of reach"),
        ("flip town.gml -k 1 --sides 1", "Pass --scale categorical"),
        ("compare town.gml -k 1 --cost label", "must be numbers"),
        ("dataset karate -o karate.csv", "must end in"),
    ],
)
def test_bad_data_exits_with_1(run, line, message):
    result = run(line, status=1)
    assert message in result.stderr
    assert not result.stdout


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("flip town.gml", "Missing option '-k'"),
        ("flip town.gml -k -1", "no budget"),
        ("flip town.gml -k nan", "no budget"),
        ("curve town.gml -k 1,,2", "no budget"),
        ("curve town.gml -k 5-1", "no range"),
        ("curve town.gml -k 1-9999999", "no range"),
        ("curve town.gml -k 1%-5", "no range"),
        ("flip town.gml -k 1 --target 9", "not both"),
        ("flip town.gml --target high", "no target"),
        ("flip town.gml -k 1 --max-gap 5", "such as 1%"),
        ("flip town.gml -k 1 --method best", "'s-greedy'"),
        ("flip town.gml -k 1 --time-limit -1", "0 or more"),
        ("flip town.gml -k 1 -o out.gml --in-place", "not both"),
        ("index town.gml --weight weight --unweighted", "not both"),
        ("index town.gml --scale 1-7", "no scale"),
        ("index town.gml --scale a=1,a=-1", "given twice"),
        ("index town.gml --default 2", "-1<=x<=1"),
        ("dataset karate --seed 1 -o k.gml", "takes no --seed"),
        ("dataset two-camps --size 10 -o k.gml", "two whole numbers"),
    ],
)
def test_bad_usage_exits_with_2(run, line, message):
    assert message in run(line, status=2).stderr


@pytest.mark.parametrize(
    "options", ["-o absent/out.gml", "-o town.gml", "--plot absent/p.png", "--plot p.doc"]
)
def test_a_bad_destination_is_found_before_solving(run, monkeypatch, options):
    monkeypatch.setattr(commands.dm, "maximize_diversity", pytest.fail)
    assert options.split()[1] in run(f"flip town.gml -k 1 {options}", status=1).stderr


def test_a_missing_matplotlib_is_found_before_solving(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.setattr(commands.dm, "diversity_curve", pytest.fail)
    assert "needs matplotlib" in run("curve town.gml -k 1 --plot p.png", status=1).stderr


@pytest.mark.parametrize(
    ("text", "scale"),
    [
        ("1,7", (1, 7)),
        ("-0.5, 0.5", (-0.5, 0.5)),
        ("l=-1, n=0,c=1", {"l": -1, "n": 0, "c": 1}),
        ("no, never=-1,x=y=1", {"no, never": -1, "x=y": 1}),
    ],
)
def test_scales(text, scale):
    assert parse_scale(text) == scale


@pytest.mark.parametrize(
    ("text", "budgets"),
    [
        ("1-3,10%,1e-3", [1, 2, 3, "10%", 0.001]),
        ("0-0.3:0.1", [0, 0.1, 0.2, 0.3]),
        ("0-12%:5", ["0%", "5%", "10%"]),
        ("1%-2%", ["1%", "2%"]),
    ],
)
def test_budgets(text, budgets):
    assert parse_budgets(text) == budgets


def test_sides_may_hold_commas():
    assert parse_sides('left, "no, never"') == ["left", "no, never"]


def test_a_warning_is_one_line_and_said_once(run):
    (line,) = run("compare karate.gml --budget 0.1").stderr.splitlines()
    assert line.startswith("Warning: A budget of 0.1 buys nothing")
    assert line.endswith("pass -k 10%.")


def test_control_characters_never_reach_the_terminal(run):
    nodes = 'node [ id 0 label "\x1b[2J\u202ea\nb" \x1bv "\x07l" ] node [ id 1 \x1bv "\x9br" ]'
    text = f'graph [ {nodes} node [ id 2 \x1bv "\x07l" ] edge [ source 0 target 2 ] ]'
    Path("g.gml").write_text(text.replace("id 2", 'id 2 label "\x1b[2J"'), encoding="utf-8")
    shown = run("flip g.gml -k 1").output + run("index g.gml").output
    shown += run("index g.gml --scale 1,7", status=1).output + run("flip g.gml -k 1 --json").output
    assert "\\x1b[2J" in shown
    assert shown.replace("\n", "").isprintable()


def test_wide_characters_line_up(capsys):
    show(Table(["node", "n"], [["表示", "1"], ["e\u0301", "22"]]))
    assert capsys.readouterr().out.splitlines() == ["", "node   n", "表示   1", "e\u0301     22"]


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_bar_shows_on_a_terminal_and_elsewhere_compiling_is_said(monkeypatch, is_terminal):
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(progress.ProgressBar, "delay_seconds", 0)
    with progress.ProgressBar() as bar:
        bar("search", 0.5, 10, 20)
        bar.count_compilation()
        bar.count_compilation()
    assert stream.getvalue().count("Compiling for the first run") == (not is_terminal)
    assert ("compiling for the first run   4%" in stream.getvalue()) == is_terminal
    assert ("search  50%" in stream.getvalue()) == is_terminal
    # A line has room for the terminal's "^C", and the last one wipes that out too.
    shown = stream.getvalue().splitlines()
    assert all(len(line) <= 78 for line in shown if line.strip())
    assert (" " * 79 in shown) == is_terminal


@pytest.mark.parametrize("command", ["", *main.commands])
def test_help_shows_examples(run, command):
    assert f"  nx-divmax {command}" in run(f"{command} --help").stdout.partition("Examples:")[2]


def test_version(run):
    assert run("--version").stdout == f"nx-divmax {dm.__version__}\n"


def test_it_runs_as_a_module():
    said = subprocess.check_output([sys.executable, "-m", "nx_divmax", "--version"], text=True)
    assert said == f"nx-divmax {dm.__version__}\n"


def test_help_and_index_load_nothing_heavy_and_cope_with_ascii(run):
    Path("g.gml").write_text('graph [ node [ id 0 v "é" ] node [ id 1 v "表" ] ]', encoding="utf-8")
    code = (
        "import sys; from nx_divmax_cli.main import main\n"
        "for words in ['--help'], ['--version'], ['index', 'g.gml']:\n"
        "    main(words, standalone_mode=False)\n"
        "heavy = {'numba', 'cvxpy', 'highspy', 'matplotlib', 'tqdm', 'pooch'}\n"
        "print({*heavy, 'nx_divmax._drawing'} & set(sys.modules))"
    )
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    lines = subprocess.check_output([sys.executable, "-c", code], env=environment).splitlines()
    assert lines[-1] == b"set()"
    assert rb"1 on the \u8868 side" in b"".join(lines)


def test_on_windows_a_pattern_arrives_whole_and_a_tilde_is_expanded(tmp_path, monkeypatch):
    class Windows:
        name = "nt"

        def __getattr__(self, name):
            return getattr(os, name)

    for name in ("part1.csv", "part2.csv"):
        (tmp_path / name).touch()
    pattern = str(tmp_path / "part*.csv")
    received = []
    monkeypatch.setattr(click.core, "os", Windows())
    monkeypatch.setattr(launch, "os", Windows(), raising=False)
    monkeypatch.setattr(sys, "argv", ["nx-divmax", "index", pattern, "--nodes", "~/nodes.csv"])
    monkeypatch.setattr(main, "parse_args", lambda _, arguments: received.extend(arguments))
    monkeypatch.setattr(main, "invoke", lambda _: None)
    with pytest.raises(SystemExit):
        launch.launch()
    assert received == ["index", pattern, "--nodes", os.path.expanduser("~/nodes.csv")]
