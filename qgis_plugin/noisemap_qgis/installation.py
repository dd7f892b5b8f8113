"""Which engine this profile uses, and the description that it gave of itself."""

from __future__ import annotations

import json
from pathlib import Path
from urllib.parse import quote

from qgis.core import QgsApplication, QgsNetworkAccessManager, QgsSettings
from qgis.PyQt.QtCore import QStandardPaths
from qgis.PyQt.QtNetwork import QNetworkProxy

from .client import install
from .client.engine import FORMAT, Engine, Json
from .client.language import language, tr
from .client.process import Failure

SETTING = "noisemap/python"


def own_folder() -> Path:
    """Not in the profile, which on Windows has a long path and travels over the network at every login."""
    return Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation), "noisemap", "env")


def proxy() -> str:
    """The HTTP proxy in QGIS's own options, as a URL."""
    given = QgsNetworkAccessManager.instance().fallbackProxy()
    kinds = QNetworkProxy.ProxyType
    if given.type() not in (kinds.HttpProxy, kinds.HttpCachingProxy) or not given.hostName():
        return ""
    login = f"{quote(given.user(), safe='')}:{quote(given.password(), safe='')}@" if given.user() else ""
    return f"http://{login}{given.hostName()}:{given.port()}"


def chosen_engine() -> Engine:
    python = Path(QgsSettings().value(SETTING, "", type=str))
    if not python.is_file():
        raise Failure(tr("The engine has not been set up. Choose Plugins > noisemap > Set up the engine."))
    if own_folder() in python.parents and not install.is_current(own_folder(), install.bundled_wheel()):
        raise Failure(tr("The engine does not match this plugin. Choose Plugins > noisemap > Set up the engine."))
    return Engine(python)


def is_ready() -> bool:
    try:
        chosen_engine()
    except Failure:
        return False
    return True


def choose(engine: Engine, described: Json) -> None:
    QgsSettings().setValue(SETTING, str(engine.python))
    _stored().parent.mkdir(parents=True, exist_ok=True)
    _stored().write_text(json.dumps(described), encoding="utf-8")


def description() -> Json:
    """Kept in a file, so that QGIS never waits for it. Until an engine is chosen it is that of the plugin's own."""
    for file in (_stored(), install.BUNDLE / _stored().name):
        try:
            described: Json = json.loads(file.read_text(encoding="utf-8"))
        except (OSError, ValueError):
            continue
        if described.get("format") == FORMAT:
            return described
    return {"commands": {}, "layers": {}}


def parameters_of(command: str) -> Json:
    described = description()["commands"].get(command, {})
    return {parameter["name"]: parameter for parameter in described.get("parameters", ())}


def _stored() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath(), "noisemap", f"description-{language()}.json")
