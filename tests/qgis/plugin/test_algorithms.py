"""Every algorithm gives what its command gives, from layers as QGIS shows them."""

import json
import os
import shutil
import subprocess
import zipfile
from pathlib import Path

import processing
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProject,
    QgsSettings,
    QgsVectorLayer,
    QgsVectorLayerJoinInfo,
)
from qgis.gui import QgsProcessingToolboxTreeView
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication, QMessageBox

import bench
from bench import PLAN, TRAFFIC, Case, X, Y, command, groups, layer_of, memory_layer, receivers, road, saved, tables

MUNICIPAL = {"SOURCE": "gemeentewegen"}


def run(name, **parameters):
    texts = {key: str(value) if isinstance(value, Path) else value for key, value in parameters.items()}
    return processing.run(f"noisemap:{name}", texts)


def flags(parameters):
    return [f"--{name.lower().replace('_', '-')}={value}" for name, value in parameters.items()]


def is_running(argument):
    return bool(subprocess.run(["pgrep", "-f", argument], capture_output=True).stdout)


class Algorithms(Case):
    def setUp(self):
        super().setUp()
        self.roads = memory_layer("Wegen", [road(0), road(1)])
        self.file = saved(self.roads, self.folder / "roads.gpkg")

    def both(self, name, out, **settings):
        """The algorithm on the memory layer, and the command on the saved one."""
        ours, theirs = self.folder / f"qgis {out}", self.folder / f"command {out}"
        results = run(name, ROADS=self.roads, OUTPUT=ours, **settings)
        command(name.replace("_", "-"), "--roads", self.file, *flags(settings), "--out", theirs)
        self.assert_same(ours, theirs)
        return results

    def test_every_algorithm_has_a_test(self):
        provider = QgsApplication.processingRegistry().providerById("noisemap")
        tests = "".join(file.read_text(encoding="utf-8") for file in Path(PLAN["tests"]).glob("test_*.py"))
        self.assertEqual([each.name() for each in provider.algorithms() if f'"{each.name()}"' not in tests], [])

    def test_attention_area_loads_styled_and_replaces_its_earlier_result(self):
        results = self.both("attention_area", "area", **MUNICIPAL)
        self.assertTrue(results["LAYER"].endswith("|layername=attention_area") and Path(results["REPORT"]).is_file())
        self.assertIn("report.html", self.window.findings.links.text())
        area = layer_of(groups()[0], "attention_area")
        self.assertLess(area.renderer().symbol().color().alpha(), 255)
        before = next(area.getFeatures()).geometry().area()
        self.roads.setSubsetString("id = 'weg-0'")
        run("attention_area", ROADS=self.roads, OUTPUT=results["OUTPUT"], **MUNICIPAL)
        (group,) = groups()
        self.assertLess(next(layer_of(group, "attention_area").getFeatures()).geometry().area(), before)

    def test_map_and_compare(self):
        corners = f"{X} {Y + 5}, {X + 60} {Y + 5}, {X + 60} {Y + 60}, {X} {Y + 5}"
        boundary = saved(memory_layer("grens", [{"wkt": f"Polygon(({corners}))", "id": "a"}]), self.folder / "b.gpkg")
        before = self.both("map", "map", BOUNDARY=boundary, SPACING=12.125, MAX_ERROR=0)["OUTPUT"]
        after = run(
            "map", ROADS=self.roads, BOUNDARY=boundary, SPACING=12.125, DEFAULT_GROUND=1, OUTPUT=self.folder / "soft"
        )
        run("compare", BEFORE=before, AFTER=after["OUTPUT"], OUTPUT=self.folder / "ours")
        command("compare", before, after["OUTPUT"], "--out", self.folder / "theirs")
        self.assert_same(self.folder / "ours", self.folder / "theirs")

    def test_levels_by_another_method(self):
        points = saved(receivers(), self.folder / "points.gpkg")
        results = self.both("levels", "levels.gpkg", RECEIVERS=points, METHOD="rmg2012")
        record = json.loads(Path(results["OUTPUT"]).with_suffix(".run.json").read_text(encoding="utf-8"))
        self.assertEqual(record["settings"]["method"], "rmg2012")
        self.assertIn("points.gpkg", [Path(entry["file"]).name for entry in record["inputs"]])

    def test_explain_at_a_point_in_degrees(self):
        run("explain", ROADS=self.roads, AT="5.38720621,52.15517440 [EPSG:4326]", AT_HEIGHT=5, OUTPUT=self.folder / "a")
        point = next(layer_of(groups()[0], "receiver").getFeatures())
        # The tower of Amersfoort, from which RD counts.
        self.assertLess(point.geometry().asPoint().distance(X, Y), 1)
        self.assertEqual(point["height"], 5)

    def test_emission_and_monitoring(self):
        base = self.both("emission", "base.gpkg", **MUNICIPAL)["OUTPUT"]
        self.assertIn("monitoring", tables(self.both("emission", "later.gpkg", BASE=base, **MUNICIPAL)["OUTPUT"]))

    def test_reference_points(self):
        self.both("reference_points", "points.gpkg", SOURCE="provinciale-wegen")

    def test_example_deliver_and_convert(self):
        folder = Path(run("example", FOLDER=self.folder / "town")["FOLDER"])
        self.assert_same(folder, bench.town())
        ours, theirs = self.folder / "ours.zip", self.folder / "theirs.zip"
        layers = {"INPUT": self.folder / "delivery.toml", "ROADS": self.roads}
        layers["INPUT"].write_text((folder / "delivery.toml").read_text("utf-8").replace("inputs =", "#"), "utf-8")
        run("deliver", **layers, CONTOUR_ONLY=True, OUTPUT=ours)
        command("deliver", layers["INPUT"], "--roads", self.file, "--contour-only", "--out", theirs)
        self.assertTrue(zipfile.is_zipfile(ours))
        run("convert", INPUT=ours, OUTPUT=ours.with_suffix(".gpkg"))
        command("convert", theirs, "--out", theirs.with_suffix(".gpkg"))
        self.assert_same(ours.with_suffix(".gpkg"), theirs.with_suffix(".gpkg"))

    def test_init_check_and_run(self):
        project = run("init", INPUT=self.file, OUTPUT=self.folder / "project.toml")["OUTPUT"]
        run("check", INPUT=project, OUTPUT=self.folder / "findings.gpkg")
        command("check", project, "--out", self.folder / "theirs.gpkg")
        self.assert_same(self.folder / "findings.gpkg", self.folder / "theirs.gpkg")
        area = Path(run("run", INPUT=project, THREADS=1)["REPORT"]).parent
        command("attention-area", self.file, *flags(MUNICIPAL), "--out", self.folder / "area")
        self.assert_same(area, self.folder / "area")

    def test_source_power_from_a_workbook_and_from_a_filtered_layer(self):
        survey = run("source_power", EXAMPLE=True, OUTPUT=self.folder / "survey.xlsx")["OUTPUT"]
        ours = run("source_power", TABLE=survey, OUTPUT=self.folder / "ours.gpkg")["OUTPUT"]
        command("source-power", survey, "--out", self.folder / "theirs.gpkg")
        self.assert_same(Path(ours), self.folder / "theirs.gpkg")
        first = tables(ours)["industry"][0]
        self.assertEqual(layer_of(groups()[0], "industry").featureCount(), len(tables(ours)["industry"]))
        layer = QgsProject.instance().addMapLayer(QgsVectorLayer(survey, "metingen"))
        layer.selectByExpression(f"id = '{first['id']}'")
        selected = QgsProcessingFeatureSourceDefinition(layer.id(), True)
        (one,) = tables(run("source_power", TABLE=selected, OUTPUT=self.folder / "one.gpkg")["OUTPUT"])["industry"]
        self.assertEqual((one["id"], one["lw_500"]), (first["id"], first["lw_500"]))

    def test_other_measurements(self):
        table, ours, theirs = (self.folder / name for name in ("table.csv", "ours.gpkg", "theirs.gpkg"))
        run("measured", KIND="level", EXAMPLE=True, OUTPUT=table)
        self.assertTrue(Path(run("measured", KIND="level", TABLE=table, OUTPUT=ours)["REPORT"]).is_file())
        command("measured", "level", table, "--out", theirs)
        self.assert_same(ours, theirs)

    def house(self, name, **columns):
        corners = ", ".join(f"{X + x} {Y + y}" for x, y in ((55, 25), (65, 25), (65, 33), (55, 33), (55, 25)))
        row = {"wkt": f"Polygon(({corners}))", "id": "huis", "height": 6.0, "dwellings": 1, **columns}
        return saved(memory_layer(name, [row]), self.folder / f"{name}.gpkg")

    def test_a_building_plan(self):
        self.both("assess", "plan", PLAN=self.house("plan"), **MUNICIPAL)
        self.assertEqual(layer_of(groups()[0], "buildings").renderer().classAttribute(), "verdict")

    def test_measures(self):
        corners = ", ".join(f"{X + x} {Y + y}" for x, y in ((50, 20), (70, 20), (70, 40), (50, 40), (50, 20)))
        cluster = memory_layer("cluster", [{"wkt": f"Polygon(({corners}))", "id": "a"}])
        layers = {"BUILDINGS": self.house("huis"), "CLUSTERS": saved(cluster, self.folder / "cluster.gpkg")}
        self.both("measures", "measures", SOURCE="rijkswegen", SCREEN_HEIGHTS="2,3", **layers)
        self.assertTrue(layer_of(groups()[0], "clusters").featureCount())

    def emissions(self, roads):
        out = run("emission", ROADS=roads, OUTPUT="TEMPORARY_OUTPUT", LOAD_RESULTS=False, **MUNICIPAL)["OUTPUT"]
        return {row["id"]: row["emission"] for row in tables(out)["emission"]}

    def test_filter_selection_join_and_unsaved_edits_count(self):
        plain = self.emissions(self.roads)["weg-0"]
        lines = memory_layer("lijnen", [road(number, id=f"weg-{number}") for number in range(4)])
        layer = QgsProject.instance().addMapLayer(QgsVectorLayer(str(saved(lines, self.folder / "l.gpkg")), "lijnen"))
        join = QgsVectorLayerJoinInfo()
        join.setJoinLayer(memory_layer("verkeer", [{"nr": f"weg-{number}", **TRAFFIC} for number in range(5)]))
        join.setJoinFieldName("nr")
        join.setTargetFieldName("id")
        join.setPrefix("")
        layer.addJoin(join)
        layer.setSubsetString("id <> 'weg-3'")
        layer.startEditing()
        layer.addFeature(bench.feature(layer, road(4, id="weg-4")))
        layer.deleteFeature(1)
        self.assertEqual(self.emissions(layer), dict.fromkeys(("weg-1", "weg-2", "weg-4"), plain))
        layer.selectByExpression("id > 'weg-1'")
        selected = QgsProcessingFeatureSourceDefinition(layer.id(), True)
        self.assertEqual(self.emissions(selected), dict.fromkeys(("weg-2", "weg-4"), plain))
        layer.rollBack()

    def test_layers_of_other_providers_and_with_odd_columns(self):
        plain, file = self.emissions(self.roads), self.folder / "wegen.csv"
        rows = [road(0).keys(), *([str(cell).replace(".", ",") for cell in road(n).values()] for n in range(2))]
        file.write_text("\n".join(";".join(row) for row in rows), encoding="utf-8")
        text = QgsVectorLayer(
            f"{file.as_uri()}?delimiter=;&decimalPoint=,&wktField=wkt&crs=EPSG:28992", "tekst", "delimitedtext"
        )
        odd = "select *, 7 as fid, 'a' as geom, 'b' as \"één kolom\" from Wegen"
        for layer in (text, QgsVectorLayer(f"?query={odd}", "virtueel", "virtual")):
            self.assertEqual(self.emissions(QgsProject.instance().addMapLayer(layer)), plain)

    def test_a_layer_in_degrees(self):
        degrees = {"INPUT": self.roads, "TARGET_CRS": QgsCoordinateReferenceSystem("EPSG:4326"), "OUTPUT": "memory:"}
        levels = []
        for roads in (self.roads, processing.run("native:reprojectlayer", degrees)["OUTPUT"]):
            out = run("levels", ROADS=roads, RECEIVERS=receivers(), OUTPUT="TEMPORARY_OUTPUT")["OUTPUT"]
            levels.append(tables(out)["levels"][1]["lden"])
        self.assertAlmostEqual(*levels, delta=0.05)

    def test_bad_input_selects_its_features(self):
        rows = [road(number, **{**TRAFFIC, "speed": speed}) for number, speed in enumerate((50.0, 500.0, 50.0))]
        layer = QgsVectorLayer(
            str(saved(memory_layer("w", rows), self.folder / "w.shp", "ESRI Shapefile")), "Wegen 2030"
        )
        QgsProject.instance().addMapLayer(layer).startEditing()
        added = bench.feature(layer, {"wkt": road(3)["wkt"]})
        added.setAttributes([-5.0 if name == "speed" else 1.0 for name in layer.fields().names()])
        layer.addFeature(added)
        with self.assertRaisesRegex(QgsProcessingException, "speed"):
            run("attention_area", ROADS=layer, OUTPUT=self.folder / "area", **MUNICIPAL)
        panel, speeds = self.window.findings, set()
        self.assertTrue(panel.isVisible())
        for item in [panel.list.item(row) for row in range(panel.list.count())]:
            if "'speed'" in item.text():
                self.assertTrue(item.text().startswith("Wegen 2030"), item.text())
                panel.list.itemClicked.emit(item)
                speeds |= {feature["speed"] for feature in layer.selectedFeatures()}
        bench.iface.mapCanvas().zoomByFactor(1.5)
        bench.screenshot("findings")
        layer.rollBack()
        self.assertEqual(speeds, {500, -5})
        self.assertFalse((self.folder / "area").exists())

    def test_features_of_a_file_that_is_not_loaded_are_shown_too(self):
        file = saved(
            memory_layer("w", [road(0), road(1, id="snel", **{**TRAFFIC, "speed": 500.0})]), self.folder / "wegen.gpkg"
        )
        with self.assertRaises(QgsProcessingException):
            run("check", INPUT=file)
        self.window.findings.list.itemClicked.emit(self.window.findings.list.item(0))
        (shown,) = bench.iface.activeLayer().selectedFeatures()
        self.assertEqual(shown.geometry().boundingBox().yMinimum(), Y - 40)

    def test_a_cancel_stops_the_process_and_the_next_run_resumes(self):
        long_roads = memory_layer("lang", [road(25 * number, 6000) for number in range(6)])
        out = self.folder / "area"
        parameters = {"ROADS": long_roads.id(), "OUTPUT": str(out), "THREADS": 1, "LOAD_RESULTS": False, **MUNICIPAL}
        context, feedback = QgsProcessingContext(), QgsProcessingFeedback()
        context.setProject(QgsProject.instance())
        algorithm = QgsApplication.processingRegistry().algorithmById("noisemap:attention_area")
        task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
        QgsApplication.taskManager().addTask(task)
        # That this wait ends also shows that QGIS goes on meanwhile.
        bench.wait_until(lambda: any(out.rglob("*.tile")) and feedback.progress() > 0)
        task.cancel()
        bench.wait_for_tasks()
        self.assertFalse(is_running(f"out={out}"))
        self.assertFalse((out / "attention_area.gpkg").exists())

        tile = min(out.rglob("*.tile"), key=os.path.getmtime)
        kept, seen = tile.stat().st_ino, set()
        feedback = QgsProcessingFeedback()
        feedback.progressChanged.connect(
            lambda _: tile.exists() and seen.add((tile.stat().st_ino, *tile.parents[1].iterdir()))
        )
        folders = tuple(tile.parents[1].iterdir())
        processing.run(algorithm, parameters, feedback=feedback)
        self.assertEqual(seen, {(kept, *folders)})
        self.assertTrue((out / "attention_area.gpkg").exists())

    def test_a_project_with_a_scheduler_asks_first(self):
        project, asked = self.folder / "project.toml", []
        job = 'command = "emission"\nsource = "gemeentewegen"\nout = "emission.gpkg"'
        # Base emissions are not computed on a cluster, so nothing connects to this address.
        settings = 'scheduler = "tcp://cluster.invalid:8786"'
        project.write_text(f'format = 1\ninputs = ["roads.gpkg"]\n[settings]\n{settings}\n[[jobs]]\n{job}', "utf-8")

        def answer():
            if isinstance(box := QApplication.activeModalWidget(), QMessageBox):
                asked.append(box.text())
                box.button((QMessageBox.StandardButton.No, QMessageBox.StandardButton.Yes)[len(asked) - 1]).click()

        timer = QTimer()
        timer.timeout.connect(answer)
        timer.start(100)
        with self.assertRaisesRegex(QgsProcessingException, "cluster.invalid"):
            run("run", INPUT=project)
        self.assertFalse((self.folder / "emission.gpkg").exists())
        run("run", INPUT=project)
        timer.stop()
        self.assertEqual(["cluster.invalid" in text for text in asked], [True, True])
        self.assertTrue((self.folder / "emission.gpkg").exists())

    def test_a_model_goes_on_with_the_result(self):
        source, model = QgsProcessingModelChildParameterSource, QgsProcessingModelAlgorithm()
        area, buffer = (QgsProcessingModelChildAlgorithm(name) for name in ("noisemap:attention_area", "native:buffer"))
        area.setChildId("area")
        for name, value in {"ROADS": str(self.file), "OUTPUT": str(self.folder / "area"), **MUNICIPAL}.items():
            area.addParameterSources(name, [source.fromStaticValue(value)])
        buffer.addParameterSources("INPUT", [source.fromChildOutput("area", "LAYER")])
        buffer.addParameterSources("OUTPUT", [source.fromStaticValue(str(self.folder / "buffer.gpkg"))])
        for child in (area, buffer):
            model.addChildAlgorithm(child)
        results = processing.run(model, {})["CHILD_RESULTS"]
        buffered = next(values["OUTPUT"] for child, values in results.items() if child != "area")
        self.assertTrue(buffered)

    def test_batch_mode_runs_each_row_and_hears_cancel(self):
        algorithm = QgsApplication.processingRegistry().createAlgorithmById("noisemap:emission")
        dialog = BatchAlgorithmDialog(algorithm, bench.iface.mainWindow())
        panel, outputs = dialog.mainWidget(), [self.folder / f"{row}.gpkg" for row in range(2)]
        context = processing.tools.dataobjects.createContext()
        panel.addRow()
        for row, out in enumerate(outputs):
            for name, value in {"ROADS": self.roads.id(), **MUNICIPAL}.items():
                panel.wrappers[row][panel.parameter_to_column[name]].setParameterValue(value, context)
            panel.tblParameters.cellWidget(row + 1, panel.parameter_to_column["OUTPUT"]).setValue(str(out))
        dialog.show()
        # The second row is stopped while its engine is still starting, and says nothing.
        timer = QTimer()
        timer.timeout.connect(lambda: is_running(f"out={outputs[1]}") and dialog.cancelButton().click())
        timer.start(100)
        bench.click(dialog.runButton())
        bench.wait_until(lambda: not dialog.cancelButton().isEnabled() and not is_running(f"out={self.folder}"))
        timer.stop()
        bench.wait_for_tasks()
        dialog.close()
        self.assertEqual([out.exists() for out in outputs], [True, False])

    def test_qgis_process(self):
        QgsSettings().sync()
        program = Path(shutil.which(PLAN["qgis"])).with_name("qgis_process")
        variables = {**os.environ, "QGIS_CUSTOM_CONFIG_PATH": PLAN["home"], "QT_QPA_PLATFORM": "offscreen"}
        started = subprocess.run([program, "plugins"], env=variables, capture_output=True)
        if b"--noversioncheck not known" in started.stderr:
            self.skipTest("Debian 12's qgis_process runs no command at all: its script adds an option that it lacks")
        words = ["run", "noisemap:emission", "--", f"ROADS={self.file}", "SOURCE=gemeentewegen"]
        done = subprocess.run([program, *words, f"OUTPUT={self.folder / 'a.gpkg'}"], env=variables, capture_output=True)
        self.assertEqual(done.returncode, 0, done.stderr.decode())
        command("emission", self.file, *flags(MUNICIPAL), "--out", self.folder / "b.gpkg")
        self.assert_same(self.folder / "a.gpkg", self.folder / "b.gpkg")

    def test_the_toolbox_has_the_groups_of_the_help(self):
        toolbox = QgsProcessingToolboxTreeView()
        toolbox.setHeaderHidden(True)
        toolbox.setFilterString("noisemap")
        toolbox.resize(400, 470)
        toolbox.show()
        bench.screenshot("toolbox", toolbox)
        toolbox.close()
        registry = QgsApplication.processingRegistry()
        self.assertEqual(registry.algorithmById("noisemap:map").groupId(), "computing")

    def test_processings_own_dialog(self):
        for algorithm in QgsApplication.processingRegistry().providerById("noisemap").algorithms():
            processing.createAlgorithmDialog(algorithm.id()).close()
        out = self.folder / "area"
        dialog = processing.createAlgorithmDialog(
            "noisemap:attention_area", {"ROADS": self.roads.id(), "OUTPUT": str(out), **MUNICIPAL}
        )
        dialog.resize(1000, 700)
        dialog.show()
        bench.screenshot("algorithm", dialog)
        given = {name for name, value in dialog.createProcessingParameters().items() if value and str(value) != "NULL"}
        self.assertEqual(given, {"ROADS", "SOURCE", "OUTPUT", "LOAD_RESULTS"})
        bench.click(dialog.runButton())
        bench.wait_for_tasks()
        bench.screenshot("algorithm-log", dialog)
        dialog.close()
        self.assertEqual(layer_of(groups()[0], "attention_area").featureCount(), 1)
