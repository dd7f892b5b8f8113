"""The catalogue is whole, and the language reaches every part of a run."""

import json
import pickle
import re
from string import Formatter

import catalogue
import pytest
import unmarked
from hypothesis import given
from hypothesis import strategies as st

import noisemap
from noisemap.cli.commands import COMMANDS
from noisemap.engine.workers import Threads
from noisemap.model.language import VARIABLE, Phrase, current_language, speaking, tr, tr_count
from noisemap.model.notes import Note

from helpers.command_line import command, model_file, roads

# Words that Dutch does not have, and that no name in the code is.
WORDS = "the|and|with|not|for|from|this|are|has|give|usage|error|warning|default"
ENGLISH = re.compile(rf"(?<![\w'-])({WORDS})\b(?!-)", re.IGNORECASE)


@pytest.fixture
def model(tmp_path):
    return model_file(tmp_path / "model.gpkg")


def test_every_message_has_its_dutch_with_the_same_fields():
    dutch = catalogue.translations()
    assert [english for english in catalogue.messages() if english not in dutch] == []
    assert [english for english in dutch if unmarked.fields(*english) != unmarked.fields(*dutch[english])] == []
    parts = [part for forms in dutch.values() for text in forms for part in Formatter().parse(text)]
    assert [words for words, *_ in parts if ENGLISH.search(words)] == []


def test_every_text_for_users_is_marked():
    assert list(catalogue.unmarked_texts()) == []


@pytest.mark.parametrize(
    ("source", "is_found"),
    [
        ('notes.add("warning", "odd", "Looks odd.")', True),
        ('raise InputError(f"{path}: is not a file")', True),
        ('tr(f"Is {x} m high.")', True),
        ('tr("Is {x} m high.")', True),
        ('tr("Is {x}.", x="over the limit")', True),
        ('tr("Is {x} m high.", x=4)', False),
        ('database.execute("SELECT a from b")', False),
    ],
)
def test_a_text_that_is_not_marked_is_found(source, is_found):
    assert bool(unmarked.problems(source)) == is_found


@given(st.floats(-1e9, 1e9))
def test_a_dutch_number_reads_back(value):
    with speaking("nl"):
        text = tr("{x:,.2f}", x=value)
    assert re.fullmatch(r"-?\d{1,3}(\.\d{3})*,\d\d", text)
    assert float(text.replace(".", "").replace(",", ".")) == round(value, 2)


def test_plurals_names_and_text_from_users():
    with speaking("nl"):
        counts = [tr_count("{count:,} feature", "{count:,} features", count) for count in (0, 1, 1627)]
        assert counts == ["0 objecten", "1 object", "1.627 objecten"]
        assert tr("{layer!t} {own}", layer="roads, rails", own="roads 1.5 {x}") == "wegen, sporen roads 1.5 {x}"


def test_a_phrase_takes_the_language_in_which_it_is_used():
    with speaking("nl"):
        phrase = pickle.loads(pickle.dumps(Phrase("Is over {tallest} m high.", tallest=2.5)))
        assert phrase == "Is over 2.5 m high."
        assert f"{phrase}" == Note("info", "high", phrase).text == "Is hoger dan 2,5 m."
    assert tr(phrase) == "Is over 2.5 m high."


def test_a_thread_speaks_the_language_of_whoever_gave_it_the_work():
    threads = Threads({}, 1)
    with speaking("nl"):
        first = threads.submit(lambda *_: current_language(), None)
    assert (first.result(), threads.submit(lambda *_: current_language(), None).result()) == ("nl", "en")
    threads.close()


@pytest.mark.parametrize(
    ("option", "project", "variable", "expected"),
    [(None, None, "", "en"), (None, None, "nl_NL", "nl"), (None, "en", "nl", "en"), ("nl", "en", "en", "nl")],
)
def test_the_option_wins_over_the_project_and_that_over_the_environment(
    model, tmp_path, monkeypatch, option, project, variable, expected
):
    monkeypatch.setenv(VARIABLE, variable)
    settings = f'[settings]\nlanguage = "{project}"\n' if project else ""
    job = '[[jobs]]\ncommand = "emission"\nout = "a.csv"'
    (tmp_path / "p.toml").write_text(f'format = 1\ninputs = "model.gpkg"\n{settings}{job}')
    noisemap.run(tmp_path / "p.toml", language=option)
    assert json.loads((tmp_path / "a.run.json").read_text(encoding="utf-8"))["settings"]["language"] == expected


def test_a_broken_project_is_explained_in_its_own_language(capsys, tmp_path):
    (tmp_path / "p.toml").write_text('format = 1\n[settings]\nlanguage = "nl"\nspacing = 2,5')
    with pytest.raises(noisemap.InputError, match=r"regel 4 .*decimale punt"):
        noisemap.levels(tmp_path / "p.toml")
    assert command(capsys, "check", tmp_path / "p.toml").err.startswith("fout: ")
    assert current_language() == "en"


@pytest.mark.parametrize("arguments", [[], *([one.name] for one in COMMANDS)], ids=str)
def test_help_is_dutch(capsys, arguments):
    outcome = command(capsys, *arguments, "--help", "--language=nl")
    assert outcome.out.startswith("Gebruik: noisemap")
    assert ENGLISH.findall(outcome.out) == []


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["levls"], "Bedoelt u 'levels'?"),
        (["levels", "a.gpkg"], "'--out' ontbreekt"),
        (["levels", "--thread", "1"], "--threads"),
        (["levels", "--out"], "heeft een waarde nodig"),
        (["levels", "--quiet=1"], "krijgt geen waarde"),
        (["compare", "a", "-o", "b"], "'NA' ontbreekt"),
        (["example", "a", "b"], "aanhalingstekens"),
        (["levels", "a.gpkg", "-o", "a.csv", "--method", "x"], "'omgevingswet'"),
        (["levels", "a.gpkg", "-o", "a.csv", "--max-error", "x"], "Geef een getal"),
        (["convert", "a.shp", "-o", "a.gpkg"], "leest alleen"),
    ],
)
def test_mistakes_are_explained_in_dutch(capsys, arguments, message):
    outcome = command(capsys, "--language", "nl", *arguments)
    assert (outcome.status, message in outcome.err) == (2, True)
    assert ENGLISH.findall(outcome.err) == []


def test_a_dutch_run_keeps_its_codes_columns_and_keys(capsys, tmp_path):
    model = model_file(tmp_path / "model.gpkg", roads=roads(speed=170.0))
    records = {}
    for language in ("en", "nl"):
        outcome = command(capsys, "levels", model, "-vo", tmp_path / f"{language}.csv", "--language", language)
        records[language] = json.loads((tmp_path / f"{language}.run.json").read_text(encoding="utf-8"))
    assert "waarschuwing: " in outcome.err and re.search(r"van \d\d,\d tot \d\d,\d dB", outcome.out)
    assert ENGLISH.findall((outcome.out + outcome.err).replace(str(tmp_path), "")) == []
    assert (tmp_path / "en.csv").read_bytes() == (tmp_path / "nl.csv").read_bytes()
    english, dutch = ([(note["severity"], note["code"]) for note in record["notes"]] for record in records.values())
    assert (english, list(records["en"])) == (dutch, list(records["nl"]))
