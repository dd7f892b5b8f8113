"""What the tests inside QGIS share: the set-up, small layers, waiting, clicking and comparing."""

import json
import os
import sqlite3
import subprocess
import sys
import time
import traceback
import unittest
from contextlib import closing
from functools import cache
from pathlib import Path

import qgis.utils
from qgis.core import (
    Qgis,
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEventLoop, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDockWidget, QToolBar

PLAN = json.loads(os.environ["NOISEMAP_TEST_PLAN"])
FOLDER = Path(PLAN["home"], "Geluid in Súdwest-Fryslân")
X, Y = 155_000, 463_000
FLOWS = {f"{kind}_{period}": 10.0 for kind in ("lv", "mv", "zv") for period in ("day", "evening", "night")}
TRAFFIC = {**FLOWS, "lv_day": 600.0, "speed": 50.0, "surface": "1"}
FIELD_TYPES = {float: "double", int: "integer", str: "string"}
iface = qgis.utils.iface
uncaught = []


def say(text):
    print(text, file=sys.__stderr__, flush=True)


class AtOnce(unittest.TextTestResult):
    """One failure may leave QGIS waiting for ever, so it is not kept for the end."""

    def stopTest(self, test):
        super().stopTest(test)
        for text in (text for failed, text in self.errors + self.failures if failed is test):
            say(text)


def run_tests():
    import pyplugin_installer

    sys.excepthook = lambda *error: uncaught.append("".join(traceback.format_exception(*error)))
    qgis.utils.showException = lambda kind, value, tb, *_, **__: sys.excepthook(kind, value, tb)
    FOLDER.mkdir()
    for bar in iface.mainWindow().findChildren(QToolBar, options=Qt.FindChildOption.FindDirectChildrenOnly):
        bar.setVisible(bar.objectName() == "mMapNavToolBar")
    iface.mainWindow().statusBar().hide()
    iface.mainWindow().setGeometry(0, 0, 1150, 640)
    pyplugin_installer.instance().installFromZipFile(PLAN["zip"])
    assert "noisemap_qgis" in qgis.utils.plugins, uncaught
    say(f"QGIS {Qgis.version()}, Python {sys.version.split()[0]}")
    loader = unittest.TestLoader()
    # The tests of the set-up come first, and leave an engine for the rest.
    suite, afterwards = (loader.loadTestsFromName(f"first_use.{name}") for name in ("FirstUse", "Afterwards"))
    loader.testNamePatterns = [f"*{name}*" for name in PLAN["names"]] or None
    suite.addTests(loader.discover(PLAN["tests"]))
    suite.addTests(afterwards)
    if unittest.TextTestRunner(sys.__stderr__, verbosity=2, resultclass=AtOnce).run(suite).wasSuccessful():
        Path(PLAN["home"], "passed").touch()


class Case(unittest.TestCase):
    def setUp(self):
        self.window = qgis.utils.plugins["noisemap_qgis"].window
        self.folder = FOLDER / self._testMethodName.removeprefix("test_")[:40]
        self.folder.mkdir()
        QgsProject.instance().clear()
        QgsProject.instance().setCrs(QgsCoordinateReferenceSystem("EPSG:28992"))
        iface.messageBar().clearWidgets()
        iface.actionPan().trigger()
        for dock in iface.mainWindow().findChildren(QDockWidget):
            dock.setVisible(dock.objectName() == "Layers")

    def tearDown(self):
        pause()
        errors, uncaught[:] = list(uncaught), []
        self.assertFalse(errors, "\n".join(errors))

    def assert_same(self, ours, theirs):
        """Two GeoPackages, or two folders of them, hold the same tables to the last digit."""
        pairs = [(file, theirs / file.name) for file in ours.glob("*.gpkg")] if ours.is_dir() else [(ours, theirs)]
        self.assertTrue(pairs)
        for one, other in pairs:
            self.assertTrue(any(tables(one).values()))
            self.assertTrue(tables(one) == tables(other), f"{one} differs from {other}")


def tables(file):
    with closing(sqlite3.connect(file)) as database:
        database.row_factory = sqlite3.Row
        names = [row[0] for row in database.execute("SELECT table_name FROM gpkg_contents")]
        return {
            name: [{**row, "origin": None} for row in map(dict, database.execute(f'SELECT * FROM "{name}"'))]
            for name in names
            if name != "layer_styles"
        }


def command(*arguments):
    """The command as a user would run it in a terminal."""
    from noisemap_qgis.client.process import own_environment

    variables = {**own_environment(os.environ), "NOISEMAP_LANGUAGE": PLAN["language"]}
    words = [PLAN["python"], "-m", "noisemap", *map(str, arguments)]
    done = subprocess.run(words, env=variables, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return done.stdout


def pause(seconds=0.1):
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def wait_until(condition, seconds=900):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end and not uncaught, uncaught or "it did not happen"
        pause()


def wait_for_tasks():
    pause()
    # The batch dialog of QGIS 3.22 keeps a task that only shows progress.
    wait_until(
        lambda: all(task.inherits("QgsProxyProgressTask") for task in QgsApplication.taskManager().activeTasks())
    )
    pause(0.3)


def click(button):
    assert button.isEnabled() and button.isVisible(), button.text()
    QTest.mouseClick(button, Qt.MouseButton.LeftButton)


def arrange_panels():
    docks = [dock for dock in iface.mainWindow().findChildren(QDockWidget) if dock.isVisible()]
    widths = [260 if dock.objectName() == "Layers" else 400 for dock in docks]
    iface.mainWindow().resizeDocks(docks, widths, Qt.Orientation.Horizontal)
    pause()


def screenshot(name, widget=None):
    arrange_panels()
    iface.mapCanvas().refresh()
    pause(0.5)
    iface.mapCanvas().waitWhileRendering()
    pause(0.3)
    Path(PLAN["pictures"]).mkdir(parents=True, exist_ok=True)
    (widget or iface.mainWindow()).grab().save(str(Path(PLAN["pictures"], f"{name}.png")))


def memory_layer(name, rows, crs="EPSG:28992"):
    """Each row has its geometry as `wkt`. The layer is added to the project."""
    columns = {key: FIELD_TYPES[type(value)] for key, value in rows[0].items() if key != "wkt"}
    fields = "".join(f"&field={key}:{kind}" for key, kind in columns.items())
    layer = QgsVectorLayer(f"{rows[0].get('wkt', 'None').split('(')[0]}?crs={crs}{fields}", name, "memory")
    layer.dataProvider().addFeatures([feature(layer, row) for row in rows])
    return QgsProject.instance().addMapLayer(layer)


def feature(layer, row):
    made = QgsFeature(layer.fields())
    made.setGeometry(QgsGeometry.fromWkt(row.get("wkt", "")))
    for key in row.keys() - {"wkt"}:
        made[key] = row[key]
    return made


def road(number=0, length=120, **columns):
    y = Y - 40 * number
    return {"wkt": f"LineString({X} {y}, {X + length} {y})", **(columns or {"id": f"weg-{number}", **TRAFFIC})}


def receivers():
    return memory_layer("punten", [{"wkt": f"Point({X + 60} {Y + y})", "id": f"p{y}", "height": 4.0} for y in (10, 30)])


def saved(layer, file, driver="GPKG"):
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = driver
    error, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(file), layer.transformContext(), options)
    assert error == QgsVectorFileWriter.WriterError.NoError
    return file


@cache
def town():
    """The folder of the example town."""
    command("example", FOLDER / "town")
    return FOLDER / "town"


def groups():
    return QgsProject.instance().layerTreeRoot().findGroups()


def layer_of(group, table):
    return next(node.layer() for node in group.findLayers() if node.layer().source().endswith(f"layername={table}"))
