import io
import time

import pytest

from liteconv.tools import progress


@pytest.mark.parametrize("terminal", [False, True])
def test_a_long_step_shows_its_text_and_how_far_it_is(monkeypatch, terminal):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr("sys.stderr", screen)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setattr(progress, "LOG_SECONDS", 0.05)
    deadline = time.monotonic() + 60
    with progress.step("Building"), progress.step("Sending [red]", total=8) as sending:
        sending.advance(2)
        while "25%" not in screen.getvalue() and time.monotonic() < deadline:
            time.sleep(0.02)
    assert all(text in screen.getvalue() for text in ("Building", "Sending [red]", "25%"))
    assert ("\x1b" in screen.getvalue()) == terminal


def test_a_quick_step_shows_nothing(monkeypatch, capsys):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 600)
    with progress.step("Building"):
        pass
    assert capsys.readouterr() == ("", "")
