"""The Object Description Language of PDS3 labels (PDS3 Standards Reference, chapter 12).

Values stay text, so that 16#8000# is still known for a pattern of bits, and 1.0E+32 <K> keeps its exponent.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from scenarios.common.limits import TOML_BYTES, check_size
from scenarios.common.packing import start_of
from scenarios.tables.pds.layout import DEEPEST, faulty

TOKEN = re.compile(  # a comment that is never closed ends with its line
    r"""/\*(?:(?:(?!/\*)[\s\S]){0,2000}?\*/|[^\n]*?(?:\*/|(?=\n)|\Z))"""
    r"""|"[^"]*"?|'[^'\n]{0,200}'|<[^<>\n]{0,200}>|[=(){},\n]"""
    r"""|(?:[^\s=(){},"</]|/(?!\*))+|\S"""
)
KEY = re.compile(r"\^?[A-Za-z][\w:]*", re.ASCII)
ENDS = ("END_OBJECT", "END_GROUP")


@dataclass
class Block:
    """An object, a group or the whole label. A statement's value is its words, and its units in <>."""

    name: str
    statements: list[tuple[str, list[str]]] = field(default_factory=list)
    members: list["Block | str"] = field(default_factory=list)  # a string names a format file

    def words(self, key: str) -> list[str]:
        """Without their units."""
        found = next((words for own, words in self.statements if own == key), [])
        return [word for word in found if not word.startswith("<")]

    def get(self, key: str) -> str | None:
        return " ".join(words) if (words := self.words(key)) else None


def _statements(path: Path, text: str) -> Iterator[tuple[str, list[str]]]:
    """A statement ends with its line, unless a quote or a bracket is open, or its value has yet to start."""
    tokens: list[str] = []
    depth = 0
    for match in TOKEN.finditer(text + "\n"):
        if (token := match[0]).startswith("/*"):
            if "\n" not in token:
                continue
            token = "\n"
        if token != "\n":
            depth += (token in "({") - (token in ")}")
            tokens.append(token)
            if token[0] == '"' and (len(token) == 1 or token[-1] != '"'):
                raise faulty(path, f"the quotation in {tokens[0]:.40} is never closed")
        elif tokens and depth <= 0 and tokens[-1] != "=":
            key, assigned = tokens[0].upper(), tokens[1:2] == ["="]
            if key == "END" and not assigned:
                return
            if KEY.fullmatch(key) and (assigned or key in ENDS):
                yield key, [word.strip("\"'").strip() for word in tokens[2:] if word not in (*"(){},",)]
            elif key.lstrip("\x1a\0") and not key.startswith(("CCSD", "NJPL")):  # those start an SFDU wrapper
                line = text.count("\n", 0, match.start()) + 1
                raise faulty(path, f"line {line} is no statement of a PDS3 label: {' '.join(tokens)!r:.60}")
            tokens, depth = [], 0
    if tokens:
        raise faulty(path, f"it ends inside the statement {tokens[0]:.40}")


def read_odl(path: Path) -> Block:
    """A label, which may stand at the head of its table, or a format file."""
    if path.suffix.lower() in (".lbl", ".fmt"):
        check_size(str(path), path.stat().st_size, TOML_BYTES)
    text = start_of(path, TOML_BYTES).removeprefix(b"\xef\xbb\xbf").decode("latin-1")
    text = re.sub(r"(?m)^END {8}", "END\n", re.sub(r"\r\n?", "\n", text))  # padding may lead on to the table
    blocks = [Block("")]
    for key, words in _statements(path, text):
        name = " ".join(words).upper()
        if key.removeprefix("BEGIN_") in ("OBJECT", "GROUP"):
            blocks[-1].members.append(block := Block(name))
            blocks.append(block)
            if len(blocks) > DEEPEST:
                raise faulty(path, f"its objects are over {DEEPEST} deep")
        elif key in ENDS:
            if len(blocks) == 1:
                raise faulty(path, f"{key} = {name:.40} closes nothing")
            blocks.pop()
        elif key.startswith("^") and key.endswith("STRUCTURE"):
            blocks[-1].members.append(" ".join(words))
        else:
            blocks[-1].statements.append((key, words))
    if len(blocks) > 1:
        raise faulty(path, f"it ends inside the object {blocks[-1].name:.40}, so it is cut off")
    return blocks[0]
