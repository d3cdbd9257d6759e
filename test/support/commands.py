"""Running `irmrta` in the test's own process, and skipping for want of a tool."""

import io
import os
from contextlib import redirect_stderr, redirect_stdout
from types import SimpleNamespace

import pytest

from irmrta_ros.cli.main import main


def irmrta(*arguments):
    """Run an offline verb in this process."""
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        code = main([str(argument) for argument in arguments])
    return SimpleNamespace(code=code, out=out.getvalue(), err=err.getvalue())


def needs(present, what):
    if not present:
        (pytest.fail if os.environ.get("IRMRTA_TEST_ALL") else pytest.skip)(f"needs {what}")
