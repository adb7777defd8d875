"""tools/setup.sh on pretend machines, whose programs only say how they were called."""

import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]

PYTHON = """
case "$*" in
    "-m venv "*) mkdir -p "$3/bin"; cp "$0" "$3/bin/python" ;;
    "-m pip install "*) echo "pip $*" >&2; cp "$0" "$(dirname "$0")/liteconv" ;;
esac
"""
APT = """
echo "apt-get $*" >&2
case "$*" in install*) cp "$PATH/make" "$PATH/verilator" ;; esac
"""


@pytest.fixture
def machine(tmp_path):
    """Runs the script where Verilator alone is missing, with these programs besides."""
    (tmp_path / "tools").mkdir()
    (tmp_path / "bin").mkdir()
    for name in ("tools/setup.sh", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path / name)
    for name in ("basename", "cksum", "cp", "dirname", "env", "grep", "mkdir"):
        (tmp_path / "bin" / name).symlink_to(shutil.which(name))

    def run(programs, *arguments):
        present = dict.fromkeys(["make", "g++", "riscv64-unknown-elf-gcc", "iverilog", "git"], "")
        for name, script in {**present, "python3": PYTHON, **programs}.items():
            (tmp_path / "bin" / name).write_text(f"#!/bin/sh\n{script}\n")
            (tmp_path / "bin" / name).chmod(0o755)
        command = ["/bin/sh", tmp_path / "tools/setup.sh", *arguments]
        result = subprocess.run(command, env={"PATH": str(tmp_path / "bin")}, capture_output=True, text=True)
        return result.returncode, result.stderr.splitlines()

    return run


@pytest.mark.parametrize("user", [0, 1000])
def test_missing_packages_are_announced_then_installed(machine, user):
    status, lines = machine({"apt-get": APT, "id": f"echo {user}", "sudo": 'echo sudo >&2; "$@"'})
    assert status == 0
    assert lines[0] == f"Installing these missing packages with {'sudo ' * bool(user)}apt-get: verilator"
    assert lines.count("sudo") == (2 if user else 0)
    assert any(line.startswith("apt-get install") and line.endswith("recommends verilator") for line in lines)


@pytest.mark.parametrize(
    "programs, advice",
    [
        ({"apt-get": APT, "id": "echo 1000"}, "as root, run: apt-get install verilator"),
        ({}, "names: verilator"),
    ],
    ids=["no sudo", "no apt"],
)
def test_where_it_cannot_install_it_says_what_to(machine, programs, advice):
    status, lines = machine(programs)
    assert status == 1 and lines[0].endswith(advice)


def test_pip_runs_only_when_something_changed(machine, tmp_path):
    def installs(*extras):
        status, lines = machine({"verilator": ""}, *extras)
        assert status == 0
        return [line.split()[-1] for line in lines if line.startswith("pip")]

    assert [installs(), installs(), installs("dev"), installs("dev"), installs()] == [
        ["."],
        [],
        [".[dev]"],
        [],
        [],
    ]
    with (tmp_path / "pyproject.toml").open("a") as file:
        file.write("# changed\n")
    assert installs() == ["."]
