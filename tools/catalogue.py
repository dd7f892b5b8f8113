"""Keeps the Dutch catalogue in step with the source.

    python tools/catalogue.py [PATH...]     tidy the catalogue; list texts (under PATH) that lack Dutch or a marker
    python tools/catalogue.py --add < FILE  first add or replace translations

FILE has a block for each message, with an empty line between blocks: the English on one line (a beginning that no
other message has is enough), and the Dutch on the next. A message with a plural takes two Dutch lines.
"""

import argparse
import ast
import re
import sys
from collections.abc import Iterator
from pathlib import Path

import polib
from unmarked import MARKERS, fields, marker_of, problems

from noisemap.model.language import CATALOGUE

PACKAGE = CATALOGUE.parents[1]
HEADER = {
    "Project-Id-Version": "noisemap",
    "Language": "nl",
    "MIME-Version": "1.0",
    "Content-Type": "text/plain; charset=UTF-8",
    "Content-Transfer-Encoding": "8bit",
    "Plural-Forms": "nplurals=2; plural=(n != 1);",
}

# One text, or a singular and a plural.
Forms = tuple[str, ...]


def marked_texts(tree: ast.AST) -> Iterator[list[ast.expr]]:
    for node in ast.walk(tree):
        if marker := marker_of(node):
            yield node.args[: MARKERS[marker]]


def messages() -> dict[Forms, Path]:
    """Every marked message, with the first file that has it."""
    found: dict[Forms, Path] = {}
    for path in sorted(PACKAGE.rglob("*.py")):
        source = path.read_text(encoding="utf-8")
        for texts in marked_texts(ast.parse(source)) if "model.language" in source else ():
            if all(isinstance(text, ast.Constant) for text in texts):
                found.setdefault(tuple(text.value for text in texts), path)
    for path in sorted(PACKAGE.rglob("*.html")):
        for call in re.finditer(r'\b(tr|tr_count)\(\s*("[^"]*")(?:,\s*("[^"]*"))?', path.read_text(encoding="utf-8")):
            found.setdefault(tuple(map(ast.literal_eval, call.groups()[1 : 1 + MARKERS[call[1]]])), path)
    return found


def translations() -> dict[Forms, Forms]:
    found: dict[Forms, Forms] = {}
    for entry in polib.pofile(str(CATALOGUE), encoding="utf-8").translated_entries():
        if entry.msgid_plural:
            found[entry.msgid, entry.msgid_plural] = (entry.msgstr_plural[0], entry.msgstr_plural[1])
        else:
            found[entry.msgid,] = (entry.msgstr,)
    return found


def save(dutch: dict[Forms, Forms]) -> None:
    """Sorted, unwrapped and without places in the source, so that changes on two branches merge."""
    catalogue = polib.POFile(wrapwidth=0)
    catalogue.metadata = HEADER
    for english, forms in sorted(dutch.items()):
        if len(english) == 1:
            catalogue.append(polib.POEntry(msgid=english[0], msgstr=forms[0]))
        else:
            plurals = dict(enumerate(forms))
            catalogue.append(polib.POEntry(msgid=english[0], msgid_plural=english[1], msgstr_plural=plurals))
    CATALOGUE.write_text(str(catalogue), encoding="utf-8", newline="\n")


def unmarked_texts() -> Iterator[tuple[Path, int, str]]:
    for path in sorted(PACKAGE.rglob("*.py")):
        yield from ((path, *problem) for problem in problems(path.read_text(encoding="utf-8")))


def one_line(text: str) -> str:
    return text.strip().replace("\n", "\\n")


def added(blocks: str, known: dict[Forms, Path]) -> Iterator[tuple[Forms, Forms]]:
    for block in filter(None, re.split(r"\n\s*\n", blocks.strip())):
        start, *lines = (line.strip() for line in block.splitlines())
        fitting = [english for english in known if len(english) == len(lines)]
        matches = [english for english in fitting if one_line(english[0]) == start]
        matches = matches or [english for english in fitting if one_line(english[0]).startswith(start)]
        if len(matches) != 1:
            print(f"Not added: {len(matches)} messages with {len(lines)} form(s) begin with: {start}")
        elif fields(*lines) != fields(*matches[0]):
            print(f"Not added: the Dutch has other fields than: {start}")
        else:
            text = matches[0][0]
            before, after = text[: len(text) - len(text.lstrip())], text[len(text.rstrip()) :]
            yield matches[0], tuple(before + line.replace("\\n", "\n") + after for line in lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("paths", nargs="*", type=Path, default=[PACKAGE])
    parser.add_argument("--add", action="store_true")
    arguments = parser.parse_args()
    known, dutch = messages(), translations()
    if arguments.add:
        dutch.update(added(sys.stdin.read(), known))
    for english in sorted(dutch.keys() - known.keys()):
        print(f"Removed, as it is no longer used: {english[0]}\n    {dutch.pop(english)[0]}")
    save(dutch)
    for english, path in known.items():
        if english not in dutch and any(path.is_relative_to(wanted.resolve()) for wanted in arguments.paths):
            print(f"No Dutch in {path.relative_to(PACKAGE)}: {' | '.join(map(one_line, english))}")
    for path, line, problem in unmarked_texts():
        if any(path.is_relative_to(wanted.resolve()) for wanted in arguments.paths):
            print(f"{path.relative_to(PACKAGE)}:{line}: {problem}")


if __name__ == "__main__":
    main()
