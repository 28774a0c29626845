import io
from contextlib import redirect_stdout

from validation.cli.terminal import say, show_table
from validation.common.words import Table


def test_brackets_are_text_and_not_markup(capsys):
    say("[red] and [/]")
    show_table(Table("", ["Time [s]"], [["[bold]"]]))
    printed = capsys.readouterr().out
    assert all(text in printed for text in ("[red] and [/]", "Time [s]", "[bold]"))


def test_a_control_character_does_not_reach_the_terminal(capsys):
    say("a\x1b[2Jb")
    assert capsys.readouterr().out == "a?[2Jb\n"


def test_a_terminal_without_unicode_gets_what_it_can_show():
    with redirect_stdout(io.TextIOWrapper(raw := io.BytesIO(), "ascii", write_through=True)) as _terminal:
        say("1 ± 2 kg/m³")
        show_table(Table("", ["Value"], [["3 ± 4"]]))
    assert b"1 +/- 2 kg/m?" in raw.getvalue()
    assert b"3 +/- 4" in raw.getvalue()
