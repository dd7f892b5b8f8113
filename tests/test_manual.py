"""What the manual gives to type or paste works."""

import ast
import re
import shlex
import tomllib
from pathlib import Path

import click
import pytest

import noisemap
from noisemap.cli.commands import group
from noisemap.model.settings import Settings

from helpers.command_line import command

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")), ROOT / "configs/README.md"]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def commands(block):
    lines = block.replace("\\\n", "").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("noisemap ")]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_snippets_parse_and_name_what_exists(page):
    for language, block in blocks(page):
        if language == "toml":
            assert tomllib.loads(block)
        elif language == "python":
            used = [node for node in ast.walk(ast.parse(block)) if isinstance(node, ast.Attribute)]
            assert {node.attr for node in used if getattr(node.value, "id", "") == "noisemap"} <= {*noisemap.__all__}
        for words in commands(block):
            name, *arguments = (word for word in words if word != "--json")
            context = click.Context(group)
            known = group.get_command(context, name).get_params(context)
            flags = {flag for option in known for flag in (*option.opts, *option.secondary_opts)}
            assert {word for word in arguments if word.startswith("--")} <= flags, words


def test_every_setting_is_in_the_table_of_options():
    page = (ROOT / "docs/reference/commands.md").read_text(encoding="utf-8")
    assert [name for name in Settings.model_fields if not re.search(f"--(no-)?{name.replace('_', '-')}", page)] == []


def changed(project, lines):
    """As a reader does: each line takes the place of the first with its key, also if that is switched off."""
    text = project.read_text(encoding="utf-8")
    for line in lines:
        text, count = re.subn(rf"^(# )?{line.split()[0]} = .*", line, text, count=1, flags=re.MULTILINE)
        assert count, line
    project.write_text(text, encoding="utf-8")


@pytest.mark.parametrize(("page", "language"), [("how-to/cimlk.md", "en"), ("tutorials/handleiding.md", "nl")])
def test_a_reader_who_follows_the_page_gets_its_results(tmp_path, monkeypatch, capsys, shared, page, language):
    heading, *rows = (shared / "data/amsterdam-west-roads-cimlk.csv").read_text(encoding="utf-8").splitlines()
    # Two carriageways, a road with a screen and without a count of buses, and one of another authority.
    kept = [row for row in rows if re.match("34366966_(6709|6710|1280595)|34362354_91941", row)]
    (tmp_path / "Wegdelen.csv").write_text("\n".join([heading, *kept]), encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NOISEMAP_LANGUAGE", language)
    project, printed = tmp_path / "project.toml", ""
    for kind, block in blocks(ROOT / "docs" / page):
        if kind == "toml" and not block.startswith("["):
            changed(project, block.splitlines())
        for words in commands(block):
            if words[0] == "deliver":
                start, mark, rest = project.read_text(encoding="utf-8").partition("# [delivery]")
                project.write_text(start + re.sub("(?m)^# ", "", mark + rest), encoding="utf-8")
            outcome = command(capsys, *words)
            assert outcome.status == 0, outcome.err
            printed += outcome.out
        if block.startswith("delivery.zip"):
            assert block in printed
    report = (tmp_path / "results/attention-area/report.html").read_text(encoding="utf-8")
    assert "Gemeente" in report and 'class="notice"' not in report
    assert ("intensiteitZwaarVerkeer als zv_etmaal" in report) == (language == "nl")
    assert ("nachtuurpercentage = 1,0; wegdek = 1" in report) == (language == "nl")


def test_the_readmes_first_run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert [command(capsys, *words).status for words in commands(blocks(ROOT / "README.md")[0][1])] == [0, 0]
    assert (tmp_path / "town/area/attention_area.qgz").exists()


def test_the_glossary_has_names_from_the_code():
    source = " ".join(file.read_text(encoding="utf-8") for file in (ROOT / "noisemap").rglob("*.py"))
    names = re.findall(r"`(\w+?)(?:_day|_1000)?`", (ROOT / "docs/reference/glossary.md").read_text(encoding="utf-8"))
    assert [name for name in names if not re.search(rf"[\"'`]{name}[\"'`_]", source)] == []
