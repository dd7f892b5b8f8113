"""Open every result in real QGIS, check its stored styles and its project, and render it to look at.

Usage, with the Python that has QGIS: QT_QPA_PLATFORM=offscreen python3 render.py RESULTS PICTURES
"""

import sqlite3
import sys
from contextlib import closing
from itertools import islice
from pathlib import Path

from projects import project_faults
from qgis.core import (
    Qgis,
    QgsApplication,
    QgsCoordinateTransformContext,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsLayerTree,
    QgsLayerTreeModel,
    QgsLegendRenderer,
    QgsLegendSettings,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProviderRegistry,
    QgsProviderSublayerDetails,
    QgsRasterLayer,
    QgsRenderContext,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor, QImage, QPainter

MAP_SIZE, LEGEND_WIDTH = QSize(1100, 800), 300
FEATURES_CHECKED = 5000
NO_GEOMETRY = 4


def vector_layers(file):
    """As when the file is dropped on QGIS: points on top, then lines, then polygons."""
    metadata = QgsProviderRegistry.instance().providerMetadata("ogr")
    options = QgsProviderSublayerDetails.LayerOptions(QgsCoordinateTransformContext())
    details = metadata.querySublayers(str(file), Qgis.SublayerQueryFlags(Qgis.SublayerQueryFlag.ResolveGeometryType))
    layers = [detail.toLayer(options) for detail in details]
    spatial = [layer for layer in layers if layer.geometryType() != NO_GEOMETRY]
    return sorted(spatial, key=lambda layer: layer.geometryType())


def vector_faults(file, layer):
    with closing(sqlite3.connect(file)) as database:
        stored = database.execute("SELECT styleQML FROM layer_styles WHERE f_table_name = ?", [layer.name()]).fetchone()
    if stored is None:
        yield "has no stored style"
        return
    renderer = layer.renderer().clone()
    context = QgsRenderContext()
    context.setExpressionContext(QgsExpressionContext(QgsExpressionContextUtils.globalProjectLayerScopes(layer)))
    if f'type="{renderer.type()}"' not in stored[0]:
        yield f"is drawn by {renderer.type()}, not by its stored style"
    for symbol in renderer.symbols(context):
        if ",".join(map(str, symbol.color().getRgb())) not in stored[0]:
            yield f"has the colour {symbol.color().name()}, which is not in its stored style"
    if 'render="false"' in stored[0]:
        return
    renderer.startRender(context, layer.fields())
    for feature in islice(layer.getFeatures(), FEATURES_CHECKED):
        context.expressionContext().setFeature(feature)
        if not renderer.willRenderFeature(feature, context):
            yield f"does not draw feature {feature.id()}"
            break
    renderer.stopRender(context)


def raster_faults(layer):
    if layer.renderer().type() != "singlebandpseudocolor":
        yield "is not drawn by its .qml"
    if not layer.dataProvider().sourceHasNoDataValue(1):
        yield "has no nodata value"


def render(layers, path, extent=None):
    """Returns whether anything was drawn."""
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(layers[0].crs())
    settings.setOutputSize(MAP_SIZE)
    settings.setExtent(extent or settings.fullExtent().buffered(30))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    drawn = job.renderedImage()
    blank = QImage(drawn)
    blank.fill(QColor("white"))

    sheet = QImage(MAP_SIZE.width() + LEGEND_WIDTH, MAP_SIZE.height(), QImage.Format_RGB32)
    sheet.fill(QColor("white"))
    painter = QPainter(sheet)
    painter.drawImage(0, 0, drawn)
    painter.translate(MAP_SIZE.width(), 0)
    draw_legend(layers, painter)
    painter.end()
    sheet.save(str(path))
    return drawn != blank


def draw_legend(layers, painter):
    tree = QgsLayerTree()
    for layer in layers:
        tree.addLayer(layer)
    model = QgsLayerTreeModel(tree)
    painter.scale(3, 3)
    context = QgsRenderContext.fromQPainter(painter)
    QgsLegendRenderer(model, QgsLegendSettings()).drawLegend(context)


def faults(file, stem):
    if file.suffix == ".qgz":
        yield from project_faults(file, stem, render)
        return
    is_raster = file.suffix == ".tif"
    layers = [QgsRasterLayer(str(file), file.stem)] if is_raster else vector_layers(file)
    for layer in layers:
        if not layer.isValid() or not layer.crs().isValid():
            yield f"{layer.name()} does not open with a CRS"
            return
        for fault in raster_faults(layer) if is_raster else vector_faults(file, layer):
            yield f"{layer.name()} {fault}"
    if layers and not render(layers, f"{stem}.png"):
        yield "the picture of all its layers together is blank"


def main(results, pictures):
    application = QgsApplication([], True)
    application.initQgis()
    pictures.mkdir(parents=True, exist_ok=True)
    files = sorted([*results.rglob("*.gpkg"), *results.rglob("*.tif"), *results.rglob("*.qgz")])
    failed = 0
    for file in files:
        found = list(faults(file, pictures / "-".join(file.relative_to(results).parts)))
        print(f"{file}: {'; '.join(found) or 'ok'}")
        failed += bool(found)
    print(f"{len(files) - failed} passed, {failed} failed. The pictures are in {pictures}.")
    application.exitQgis()
    return int(failed > 0 or not files)


if __name__ == "__main__":
    sys.exit(main(*map(Path, sys.argv[1:3])))
