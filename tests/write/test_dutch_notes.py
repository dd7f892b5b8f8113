import ast
import tomllib
from pathlib import Path

import lxml.html

import noisemap
from noisemap.write.report import write_report
from noisemap.write.words import Words

PACKAGE = Path(noisemap.__file__).parent
GLOSSED = ("provisional", "repair", "assumption")


def codes_in_the_source():
    """In every call that makes a note, the code follows the severity."""
    for file in PACKAGE.rglob("*.py"):
        for call in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            for severity, code in zip(call.args, call.args[1:], strict=False) if isinstance(call, ast.Call) else ():
                if isinstance(severity, ast.Constant) and severity.value in GLOSSED:
                    yield severity.value, ast.literal_eval(code)


def test_every_assumption_repair_and_provisional_rule_has_its_dutch_sentence():
    table = tomllib.loads((PACKAGE / "write/notes_nl.toml").read_text(encoding="utf-8"))
    glossed, used = {(severity, code) for severity in table for code in table[severity]}, set(codes_in_the_source())
    assert not used - glossed, "Add these to noisemap/write/notes_nl.toml."
    assert not glossed - used, "Remove these from noisemap/write/notes_nl.toml."


def items(folder, language):
    notes = [
        ("warning", "gap", "a: Is odd. Mend it.", "Mend it."),
        ("repair", "gap", "<b>: Closed. Look.", "Look."),
        ("repair", "of-another-release", "c: Changed.", ""),
        ("repair", "gap", "d: Closed.", ""),
    ]
    record = {
        "command": "compare",
        "settings": {"before": "old", "after": "new"},
        "started": "2025-01-01T12:00:00",
        "notes": [dict(zip(("severity", "code", "message", "remedy"), note, strict=True)) for note in notes],
        **{"version": "1", "crs": "EPSG:28992", "points": 0, "inputs": []},
        **{"figures": {}, "no_result": {}, "layers": {}},
    }
    write_report(folder / "report.html", record, [], [], Words(language))
    page = lxml.html.fromstring((folder / "report.html").read_text(encoding="utf-8"))
    return [" ".join(item.text_content().split()) for item in page.iter("li")]


def test_a_dutch_report_says_each_sentence_once_and_keeps_every_message(tmp_path):
    assert items(tmp_path, "nl") == [
        "a: Is odd. Mend it.",
        "Kleine openingen tussen aansluitende lijnen zijn gesloten. <b>: Closed. d: Closed.",
        "c: Changed.",
    ]


def test_an_english_report_has_the_messages_alone(tmp_path):
    assert items(tmp_path, "en") == ["a: Is odd. Mend it.", "<b>: Closed.", "c: Changed.", "d: Closed."]
