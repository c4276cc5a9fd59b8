"""The `waferstress` command in the test's own process, which saves a second of imports for each run."""

import io
import sys
from contextlib import redirect_stderr, redirect_stdout
from subprocess import CompletedProcess
from unittest.mock import patch

import pytest

from waferstress.cli import main


def waferstress(*arguments, expect=0):
    words = ["waferstress", *map(str, arguments)]
    out, err = io.StringIO(), io.StringIO()
    with patch.object(sys, "argv", words), redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as end:
        main()
    assert end.value.code == expect, err.getvalue()
    return CompletedProcess(words, expect, out.getvalue(), err.getvalue())
