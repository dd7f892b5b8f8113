import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from noisemap.read import tables
from noisemap.read.load import load

from helpers.user_files import X, Y, assert_two_roads, noted, project, refusal, two_roads


def csv(**options):
    return two_roads().to_wkt().to_csv(index=False, lineterminator="\n", **options)


DUTCH = csv(sep=";", decimal=",")
FORMS = {
    "clean": csv().encode(),
    "semicolons and decimal commas": DUTCH.encode(),
    "tabs": csv(sep="\t").encode(),
    "quoted decimal commas": csv(decimal=",").encode(),
    "numbers as text": csv(quoting=1).encode(),
    "byte-order mark": DUTCH.encode("utf-8-sig"),
    "UTF-16": csv(sep="\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": DUTCH.encode("utf-16-be"),
    "Windows-1252": DUTCH.encode("cp1252"),
    "title": ("Verkeersmodel 2030, variant B\nExport: 1-2-2024\n\n" + DUTCH).encode(),
    "padded title": ("Verkeersmodel" + ";" * 13 + "\n" + ";" * 13 + "\n" + DUTCH).encode(),
    "empty rows": DUTCH.replace("\n", "\n;;;\n\n").encode(),
    "empty columns": DUTCH.replace("\n", ";;\n").encode(),
    "sep line": ("sep=;\n" + DUTCH).encode(),
    "spaces": DUTCH.replace(";", " ; ").encode(),
    "thousands": DUTCH.replace("1200,0", "1.200").encode(),
    "thousands and decimals": csv().replace("1200.0", '"1,200.00"').encode(),
    "spaced thousands": DUTCH.replace("1200,0", "1\u00a0200").encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_result(tmp_path, form):
    (tmp_path / "roads.csv").write_bytes(FORMS[form])
    assert_two_roads(load([tmp_path / "roads.csv"]))


def test_excel_with_a_title_empty_rows_and_numbers_as_text(tmp_path):
    book, table = openpyxl.Workbook(), two_roads().to_wkt()
    book.active.title = "Blad1"
    first, second = table.to_numpy().tolist()
    for row in (["Wegen 2030"], [], [None, *table.columns], [None, *first], []):
        book.active.append(row)
    book.active.append([None, *(str(cell).replace(".", ",") if isinstance(cell, float) else cell for cell in second)])
    book.create_sheet("Blad2")
    book.save(tmp_path / "wegen.xlsx")
    assert_two_roads(load([tmp_path / "wegen.xlsx"]))


def test_a_true_number_in_excel_is_never_ambiguous(tmp_path):
    pd.DataFrame({"X": [X, X], "Y": [Y, Y + 1], "Hoogte": [1.234, "4"]}).to_excel(tmp_path / "a.xlsx", index=False)
    assert list(load([], {"receivers": tmp_path / "a.xlsx"})["receivers"]["height"]) == [1.234, 4]


def heights(tmp_path, *cells, extra=""):
    rows = "".join(f"{X + number};{Y};{cell}\n" for number, cell in enumerate(cells))
    (tmp_path / "a.csv").write_text("x;y;height\n" + rows, encoding="utf-8")
    return project(tmp_path, f'[layers.receivers]\nfile = "a.csv"\n{extra}')


@pytest.mark.parametrize("cells", [("1.200", "4"), ("1,200", "4"), ("1.200", "4.25"), ("1.234", "4,5", "4.5")])
def test_an_ambiguous_number_is_refused_with_its_cause(tmp_path, cells):
    message = refusal(heights(tmp_path, *cells))
    assert f"a.csv, feature 1, column 'height': '{cells[0]}' is ambiguous" in message
    assert "thousands or decimals" in message


@pytest.mark.parametrize(
    ("cells", "extra", "expected"),
    [
        (("1.200",), 'decimal = ","', 1200),
        (("1.200",), 'decimal = "."', 1.2),
        (("1.200", "4,5"), "", 1200),
        (("1.200", "0.500"), "", 1.2),
        (("1.234", "4.5"), "", 1.234),
        (("12.500",), "", 12.5),  # 12,500 m is out of range
        (("-1,250",), "", -1.25),
        (("4 m",), "", 4),
        (("1,5E+01",), "", 15),
    ],
)
def test_what_settles_a_separator(tmp_path, cells, extra, expected):
    assert load([heights(tmp_path, *cells, extra=extra)])["receivers"]["height"][0] == expected


@pytest.mark.parametrize("cell", ["4 5", "1.2.3", "vier", "4 ft", "1-2-2024", "#DEEL/0!", "inf"])
def test_what_is_no_number_is_refused(tmp_path, cell):
    assert "is not a number" in refusal(heights(tmp_path, cell))


@given(st.lists(st.integers(0, 9_000_000), min_size=1, max_size=5), st.sampled_from(".,"), st.booleans())
def test_a_written_number_is_read_right_or_refused(hundredths, mark, grouped):
    values = [number / 100 for number in hundredths]
    swap = str.maketrans(".,", ",.") if mark == "," else {}
    cells = [format(value, ",.10g" if grouped else ".10g").translate(swap) for value in values]
    roads = two_roads().iloc[[0] * len(cells)].assign(lv_day=cells)
    model = load([], {"roads": roads}, strict=False)
    read = model["roads"]["lv_day"].to_numpy()
    assert (np.isnan(read) | (read == values)).all()
    assert np.isnan(read).sum() == len(noted(model, "ambiguous-number") or ())


@pytest.mark.parametrize("marker", [-999, "-999", "-9999,0", "NULL", "n.v.t.", "#N/B"])
def test_a_marker_is_missing_and_never_traffic(marker):
    assert np.isnan(load([], {"roads": two_roads(lv_day=[marker, 5])})["roads"]["lv_day"][0])


def test_points_from_x_and_y_or_from_degrees(tmp_path):
    (tmp_path / "a.csv").write_text("RD X;RD Y;hoogte\n155000,5;463000;4\n")
    (tmp_path / "b.csv").write_text("lat,lon,height\n52.15517,5.38720,4\n")
    (tmp_path / "c.csv").write_text("oost,noord,height\n155000,463000,4\n")
    path = project(tmp_path, '[layers.receivers]\nfile = "c.csv"\ncolumns = { x = "oost", y = "noord" }')
    for model in (*(load([], {"receivers": tmp_path / name}) for name in ("a.csv", "b.csv")), load([path])):
        assert model["receivers"].get_coordinates().to_numpy()[0] == pytest.approx([X, Y], abs=1)


def test_wkt_with_a_curve_a_code_and_measures(tmp_path):
    (tmp_path / "screens.csv").write_text(
        "height;shape\n2;SRID=28992;CircularString (154900 463000, 155000 463100, 155100 463000)\n".replace(
            "2;S", '2;"S', 1
        )[:-1]
        + '"\n3;LINESTRING ZM (155000 463000 7 0, 155010 463000 8 10)\n'
    )
    model = load([tmp_path / "screens.csv"], nap=["screens"])
    assert model["screens"].length[0] == pytest.approx(np.pi * 100, rel=1e-3)
    assert model["screens"].geometry[1].wkt == "LINESTRING Z (155000 463000 7, 155010 463000 8)"
    assert (noted(model, "curves"), noted(model, "m-values"), noted(model, "no-crs")) == (["1"], ["2"], None)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (csv().replace("492.25", "492,25"), "line 3: has 15 cells under 14 column names"),
        (csv().replace(",265.5", ""), "line 3: has 13 cells"),
        (csv().replace('463030)"', "463030)"), "line 3: a quote"),
        (csv().replace("463030)", "463"), "feature b, column 'geometry'"),
        ("1;2;3\n4;5;6\n", "no row of column names"),
        ("id;lv_day\na;5\n", "has no geometry"),
    ],
)
def test_a_broken_table_names_its_place(tmp_path, text, cause):
    (tmp_path / "roads.csv").write_text(text, encoding="utf-8")
    assert cause in refusal(tmp_path / "roads.csv")


def joined_project(tmp_path, table):
    two_roads(id=["012", "13"]).drop(columns=["lv_day"]).to_file(tmp_path / "net.gpkg")
    (tmp_path / "counts.csv").write_text(table)
    join = 'join = { file = "counts.csv", key = "ID", table_key = "wegvak nr" }'
    return project(tmp_path, f'[layers.roads]\nfile = "net.gpkg"\n{join}')


def test_a_join_reports_what_is_unmatched_on_both_sides(tmp_path):
    model = load([joined_project(tmp_path, "Wegvak nr;lv dag\n99;1\n12;700,5\n12;700,5\n")])
    assert model["roads"]["lv_day"].tolist() == pytest.approx([700.5, np.nan], nan_ok=True)
    assert (noted(model, "join-missing"), noted(model, "join-unused")) == (["13"], ["99"])
    assert tmp_path / "counts.csv" in model.files


def test_a_join_refuses_conflicting_rows_and_foreign_keys(tmp_path):
    assert "feature 12, column 'wegvak nr'" in refusal(joined_project(tmp_path, "wegvak nr;lv_day\n12;1\n12;2\n"))
    assert "Check the keys" in refusal(joined_project(tmp_path, "wegvak nr;lv_day\nx;1\n"))


def test_where_chooses_rows(tmp_path):
    two_roads(beheer=["G", "P"]).to_file(tmp_path / "roads.gpkg")
    model = load([project(tmp_path, '[layers.roads]\nfile = "roads.gpkg"\nwhere = { Beheer = ["g", "w"] }')])
    assert (list(model["roads"]["id"]), noted(model, "not-selected")) == (["a"], ["b"])


@pytest.mark.parametrize("title", ["", "Project;Dorp\n"])
def test_a_remark_beside_a_row_of_words_does_not_make_it_the_header(tmp_path, title):
    two_roads().drop(columns=["name", "surface"]).to_file(tmp_path / "roads.gpkg")
    (tmp_path / "dek.csv").write_text(f"{title}id;wegdek;naam;\na;SMA 0/8;Dijk;\nb;SMA 0/5;Brink;nakijken\n")
    model = load([project(tmp_path, '[layers.roads]\nfile = "roads.gpkg"\njoin = [{ file = "dek.csv", key = "id" }]')])
    assert list(model["roads"]["surface"]) == ["SMA 0/8", "SMA 0/5"]
    assert noted(model, "unnamed-column") is not None


def test_cells_in_excels_last_column_do_not_widen_the_table(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    book.active.append({"B": "height", "C": "x", "D": "y", "XFD": "opmerking"})
    for number in range(100):
        book.active.append({"B": 4, "C": X + number, "D": Y, 16_000 + number: "?" if number > 70 else None})
    book.save(tmp_path / "p.xlsx")
    widths, table = [], tables._table
    monkeypatch.setattr(
        tables, "_table", lambda rows, *rest: widths.extend(len(r) for _, r in rows) or table(rows, *rest)
    )
    model = load([], {"receivers": tmp_path / "p.xlsx"})
    assert list(model["receivers"].geometry.x) == [X + number for number in range(100)]
    assert (max(widths), noted(model, "unnamed-column")) == (6, [])
