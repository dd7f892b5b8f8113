"""The guided dialog, the example, the empty layers and the map tool, used with the mouse."""

import shutil

import processing
import qgis.utils
from qgis.core import QgsApplication, QgsNetworkAccessManager, QgsPointXY, QgsProject, QgsRectangle, QgsVectorLayer
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtNetwork import QNetworkProxy
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QPushButton

import bench
from bench import Case, click, command, groups, iface, layer_of, memory_layer, road, screenshot, tables

HOURLY, SHARES = (6.5, 3.5, 1), (92, 5, 3)


def towns_roads():
    """As a traffic model gives them: a daily total and a speed, under names of its own."""
    rows = []
    for number, each in enumerate(QgsVectorLayer(f"{bench.town() / 'town.gpkg'}|layername=roads").getFeatures(), 1):
        own = {"WVK_ID": 1000 + number, "STT_NAAM": each["id"], "ETMAAL": round(each["lv_day"] * 16, -2)}
        rows.append({"wkt": each.geometry().asWkt().replace(" (", "("), **own, "MAXSHD": each["speed"]})
    return rows[:-1]


class Dialogs(Case):
    def open_guide(self):
        self.window.actions["guide"].trigger()
        guide = self.window.guide
        bench.wait_until(lambda: not guide.work.is_busy)
        self.assertTrue(guide.mapping, guide.work.label.text())
        guide.folder_box.setFilePath(str(self.folder))
        return guide

    def compute(self, guide):
        click(guide.run_button)
        bench.wait_for_tasks()
        self.assertFalse(guide.isVisible(), guide.work.label.text())
        return next(self.folder.glob("*/gemeentewegen"))

    def test_three_clicks_lead_from_a_raw_layer_to_its_area(self):
        rows = towns_roads()
        layer = memory_layer("Verkeersmodel 2030", rows)
        iface.mapCanvas().setExtent(layer.extent().buffered(120))
        guide = self.open_guide()
        self.assertEqual(
            guide.mapping.columns, {"daily": "ETMAAL", "speed": "MAXSHD", "id": "WVK_ID", "name": "STT_NAAM"}
        )
        self.assertFalse(guide.run_button.isEnabled())
        self.assertEqual(len(guide.missing.text().split(";")), 7)
        guide.folder_box.setFilePath("/geluid/aandachtsgebied")
        screenshot("guide", guide)
        click(guide.examples_button)
        screenshot("guide-filled", guide)
        guide.folder_box.setFilePath(str(self.folder))
        ours = self.compute(guide)
        bench.arrange_panels()
        iface.mapCanvas().setExtent(layer.extent().buffered(120))
        screenshot("result")
        view = iface.layerTreeView()
        self.assertTrue(view.isExpanded(view.node2index(groups()[0])))
        self.assertGreater(layer_of(groups()[0], "attention_area").featureCount(), 0)

        # The same roads with hourly traffic worked out here.
        for row in rows:
            flows = [row["ETMAAL"] * share * hourly / 1e4 for share in SHARES for hourly in HOURLY]
            row.update(zip(bench.FLOWS, flows), speed=row.pop("MAXSHD"), surface="1")
            del row["ETMAAL"]
        file = bench.saved(memory_layer("per uur", rows), self.folder / "roads.gpkg")
        command("attention-area", file, "--source=gemeentewegen", "--out", self.folder / "theirs")
        areas = [
            QgsVectorLayer(f"{out / 'attention_area.gpkg'}|layername=attention_area")
            for out in (ours, self.folder / "theirs")
        ]
        self.assertAlmostEqual(*(sum(f.geometry().area() for f in area.getFeatures()) for area in areas), delta=1)

        moved = shutil.copytree(
            self.folder, self.folder.with_name("elsewhere"), ignore=shutil.ignore_patterns("result*")
        )
        command("run", moved / "project.toml")
        self.assert_same(ours, moved / ours.relative_to(self.folder))

    def test_a_column_that_was_not_guessed_and_a_wrong_value(self):
        layer = memory_layer("Wegen", [road(n, drukte=4000.0, v=speed) for n, speed in enumerate((50.0, 900.0))])
        guide = self.open_guide()
        guide.table.column_boxes["daily"].setCurrentText("drukte")
        guide.table.column_boxes["speed"].setCurrentText("v")
        click(guide.examples_button)
        click(guide.run_button)
        bench.wait_for_tasks()
        self.assertIn("900", guide.work.label.text())
        self.window.findings.list.itemClicked.emit(self.window.findings.list.item(0))
        (wrong,) = layer.selectedFeatures()
        layer.startEditing()
        layer.changeAttributeValue(wrong.id(), layer.fields().indexOf("v"), 30.0)
        roads = tables(self.compute(guide) / "attention_area.gpkg")["roads"]
        layer.rollBack()
        self.assertEqual([(row["speed"], round(row["lv_day"], 1)) for row in roads], [(50, 239.2), (30, 239.2)])

    def test_empty_layers_can_be_drawn_in_and_computed(self):
        self.window.actions["empty"].trigger()
        dialog, file = self.window.empty_layers, self.folder / "model.gpkg"
        dialog.file_box.setFilePath("/geluid/model.gpkg")
        screenshot("empty-layers", dialog)
        dialog.file_box.setFilePath(str(file))
        click(dialog.make_button)
        roads = layer_of(groups()[0], "roads")
        roads.startEditing()
        names = ("hourly_day", "hourly_evening", "hourly_night", "share_lv", "share_mv", "share_zv")
        percentages = dict(zip(names, map(float, (*HOURLY, *SHARES))))
        drawn = bench.feature(roads, road(0, id="nieuw", daily=4000.0, speed=50.0, surface="1", **percentages))
        roads.addFeature(drawn)
        form = iface.getFeatureForm(roads, drawn)
        form.resize(760, 460)
        form.show()
        screenshot("form", form)
        form.close()
        self.assertTrue(roads.commitChanges())
        parameters = {"INPUT": str(file), "SOURCE": "gemeentewegen", "OUTPUT": "TEMPORARY_OUTPUT"}
        self.assertEqual(
            tables(processing.run("noisemap:emission", parameters)["OUTPUT"])["emission"][0]["id"], "nieuw"
        )
        again = QgsVectorLayer(f"{file}|layername=screens")
        choices = again.editorWidgetSetup(again.fields().indexOf("profile")).config()["map"]
        self.assertIn("t-top", [value for entry in choices for value in entry.values()])

    def test_the_map_tool_explains_a_point_in_the_example_town(self):
        self.window.load_example(self.folder / "Stilhoven")
        bench.wait_for_tasks()
        self.assertGreater(layer_of(groups()[0], "buildings").featureCount(), 100)
        screenshot("town")
        self.window.actions["explain"].trigger()
        panel, canvas = self.window.explain, iface.mapCanvas()
        bench.arrange_panels()
        bench.pause()
        canvas.setExtent(QgsRectangle(168250, 497130, 168550, 497400))
        canvas.refresh()
        bench.pause(0.5)
        pixel = canvas.getCoordinateTransform().transform(QgsPointXY(168389, 497244))
        QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(int(pixel.x()), int(pixel.y())))
        bench.wait_for_tasks()
        self.assertTrue(panel.explanation, panel.work.label.text())
        point = panel.explanation.receiver["geometry"].asPoint()
        command(
            "explain",
            self.folder / "Stilhoven/project.toml",
            f"--at={point.x()},{point.y()},4",
            "-o",
            self.folder / "a",
        )
        self.assert_same(panel.explanation.file, self.folder / "a" / "explain.gpkg")
        self.assertEqual(panel.shares.topLevelItem(0).text(0), "N999")
        screened = [path.get("screened_by", "") for path in panel.explanation.paths].index("screens scherm-N999")
        panel.paths.setCurrentItem(panel.paths.topLevelItem(screened))
        self.assertLessEqual(
            {"ground", "screen", "ray", "source", "receiver"}, {row["part"] for row in panel.section.rows}
        )
        iface.messageBar().clearWidgets()
        screenshot("explain")
        panel.close()
        self.assertEqual(len(QgsProject.instance().layerTreeRoot().children()), 1)

    def test_the_example_offers_to_compute_itself(self):
        self.window.load_example(self.folder / "Stilhoven")
        bench.wait_for_tasks()
        (button,) = [each for item in iface.messageBar().items() for each in item.findChildren(QPushButton)]
        button.click()
        # The whole town is the work of `make example`.
        bench.wait_until(lambda: any(self.folder.rglob(".noisemap")))
        QgsApplication.taskManager().cancelAll()
        bench.wait_for_tasks()

    def test_the_set_up_knows_the_proxy_of_qgis(self):
        from noisemap_qgis import installation

        self.assertEqual(installation.proxy(), "")
        manager = QgsNetworkAccessManager.instance()
        before = QNetworkProxy(manager.fallbackProxy())
        given = QNetworkProxy(QNetworkProxy.ProxyType.HttpProxy, "proxy.invalid", 8080, "a b", "p@ss")
        manager.setFallbackProxyAndExcludes(given, [], [])
        found = installation.proxy()
        manager.setFallbackProxyAndExcludes(before, [], [])
        self.assertEqual(found, "http://a%20b:p%40ss@proxy.invalid:8080")

    def test_unloading_leaves_nothing_behind(self):
        self.assertTrue(qgis.utils.unloadPlugin("noisemap_qgis"))
        self.assertIsNone(QgsApplication.processingRegistry().providerById("noisemap"))
        self.assertNotIn("&noisemap", [action.text() for action in iface.pluginMenu().actions()])
