from nemodb.cli import progress as module
from nemodb.cli.progress import PlainProgress
from nemodb.progress import search_state


def test_a_log_gets_no_line_twice_and_is_never_long_silent(monkeypatch, capsys):
    now = 0.0
    monkeypatch.setattr(module, "monotonic", lambda: now)
    progress = PlainProgress()
    progress.stage("solve")
    for now in range(900):
        progress.note("Solving with highs.")
        progress.update(search_state(37604.21, 37040.0 + now / 1e4) if now > 30 else search_state(None, None))
    progress.stage("solve")
    lines = capsys.readouterr().err.splitlines()
    assert len(set(lines)) == len(lines) < 15
    assert lines[2:4] == ["  looking for a first plan", "  best plan 37,604, gap 1.5%"]
    assert lines[-2:] == ["  still at work after 11 min", "Solving (round 2) ..."]
