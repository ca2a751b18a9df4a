import os
import subprocess
import sys
import textwrap
from pathlib import Path

TESTS = Path(__file__).parents[1]
ROOT = TESTS.parents[1]


def run_python(program, *args, **environment):
    """Return what a program prints in a new interpreter, which must exit cleanly and quietly."""
    quiet = "ignore:This process:DeprecationWarning"  # About forking with threads.
    result = subprocess.run(
        [sys.executable, "-W", quiet, "-c", textwrap.dedent(program), *map(str, args)],
        capture_output=True,
        text=True,
        timeout=120,
        cwd=TESTS,
        env={**os.environ, **environment},
    )
    assert result.returncode == 0, result.stderr
    assert "Traceback" not in result.stderr and "Exception ignored" not in result.stderr
    return result.stdout.strip()


def run_node(*args, stdin=None):
    return subprocess.run(
        ["node", *args], input=stdin, capture_output=True, text=True, timeout=300, cwd=ROOT
    )
