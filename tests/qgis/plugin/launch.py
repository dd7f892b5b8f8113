"""Installs the plugin's ZIP in a clean profile of real QGIS, and runs the tests beside this file in there.

The Python that runs this script serves as the existing installation of noisemap. Screenshots go to build/qgis/plugin.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[2]
# No look-ups of news, versions or plugins.
SETTINGS = """
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[app]
minTaskLengthForSystemNotification=9999
news-feed\\items\\httpsfeedqgisorg\\disabled=true
plugin_installer\\checkOnStart=false
[plugin-manager]
automatically-check-for-updates=false
[qgis]
checkVersion=false
[locale]
overrideFlag=true
userLocale={language}
"""
MINUTES_ALLOWED = 60


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--qgis", default="qgis", help="the program")
    parser.add_argument("--language", default="nl")
    parser.add_argument("--install", action="store_true", help="set up the engine by the button; needs the network")
    parser.add_argument("--manual", action="store_true", help="renew the screenshots in docs/images/qgis")
    parser.add_argument("names", nargs="*", help="only the tests whose name holds one of these")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="noisemap ") as name:
        home = Path(name)
        ini = home / "profiles" / "default" / "QGIS" / "QGIS3.ini"
        ini.parent.mkdir(parents=True)
        for file in (ini, ini.with_name("QGIS4.ini")):
            file.write_text(SETTINGS.format(language=options.language), encoding="utf-8")
        plan = vars(options) | {
            "zip": max(ROOT.glob("dist/noisemap_qgis-*.zip"), key=os.path.getmtime),
            "python": sys.executable,
            "tests": HERE,
            "home": home,
            "pictures": ROOT / "build" / "qgis" / "plugin",
        }
        variables = {"NOISEMAP_TEST_PLAN": json.dumps(plan, default=str), "XDG_DATA_HOME": str(home / "data")}
        screen = ["xvfb-run", "-a", "-s", "-screen 0 1400x900x24"] if shutil.which("xvfb-run") else []
        start = ["--nologo", "--noversioncheck", "--profiles-path", home, "--code", HERE / "inside.py"]
        subprocess.run([*screen, options.qgis, *start], env=os.environ | variables, timeout=60 * MINUTES_ALLOWED)
        has_passed = (home / "passed").exists()
    if has_passed and options.manual:
        copy_to_manual(plan["pictures"])
    return int(not has_passed)


def copy_to_manual(pictures):
    """Those that the manual shows, with a palette, which makes them a quarter of the size."""
    from PIL import Image

    for target in (ROOT / "docs" / "images" / "qgis").glob("*.png"):
        with Image.open(pictures / target.name) as picture:
            picture.convert("RGB").quantize(128, Image.Quantize.FASTOCTREE).save(target, optimize=True)


if __name__ == "__main__":
    sys.exit(main())
