from validation.campaign.execution import progress


def test_off_a_terminal_it_prints_plain_lines_whose_time_left_ignores_the_first_run(monkeypatch, capsys):
    now = [0.0]
    monkeypatch.setattr(progress.time, "monotonic", lambda: now[0])
    with progress.Progress(100, 10, 0, shown=True) as shown:
        for now[0], failed in ((90.0, False), (96.0, True), (102.0, False)):
            shown.advance(failed)
    last = "13 of 100 runs, 1 failed, 0:08:42 left"  # 87 runs at 6 s
    assert capsys.readouterr().err.splitlines() == ["10 of 100 runs", "11 of 100 runs", last, last]


def test_on_a_terminal_it_draws_a_bar(monkeypatch, capsys):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    with progress.Progress(2, 0, 0, shown=True) as shown:
        shown.advance(False)
    assert {"━", "\x1b"} <= set(capsys.readouterr().err)
