"""Packs the QGIS plugin with the engine's wheel and its description of itself.

    python tools/build_plugin.py [KEY=VALUE...]

Each KEY=VALUE is added to metadata.txt. plugins.qgis.org asks for email, repository, tracker and homepage.
"""

import json
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Sequence
from pathlib import Path

from noisemap.cli.commands import group
from noisemap.cli.description import description
from noisemap.cli.stream import FORMAT
from noisemap.model.language import LANGUAGES, speaking
from noisemap.model.version import __version__

ROOT = Path(__file__).resolve().parents[1]
PLUGIN = ROOT / "qgis_plugin" / "noisemap_qgis"
PACKED = (".py", ".json", ".svg")


def build_wheel(folder: Path) -> Path:
    options = ["--quiet", "--disable-pip-version-check", "--no-deps", "--wheel-dir", str(folder)]
    subprocess.run([sys.executable, "-m", "pip", "wheel", *options, str(ROOT)], check=True)
    return next(folder.glob("*.whl"))


def pack(target: Path, wheel: Path, more_metadata: Sequence[str] = ()) -> None:
    metadata = (PLUGIN / "metadata.txt").read_text(encoding="utf-8").splitlines()
    made = {"metadata.txt": "\n".join([*metadata, f"version={__version__}", *more_metadata, ""])}
    for language in LANGUAGES:
        with speaking(language):
            described = {"format": FORMAT, "version": __version__} | description(group)
        made[f"engine/description-{language}.json"] = json.dumps(described)
    copied = {file.relative_to(PLUGIN).as_posix(): file for file in PLUGIN.rglob("*") if file.suffix in PACKED}
    copied |= {"LICENSE": ROOT / "LICENSE", f"engine/{wheel.name}": wheel}
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, file in sorted(copied.items()):
            archive.write(file, f"{PLUGIN.name}/{name}")
        for name, text in made.items():
            archive.writestr(f"{PLUGIN.name}/{name}", text)


def main() -> None:
    target = ROOT / "dist" / f"{PLUGIN.name}-{__version__}.zip"
    target.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        pack(target, build_wheel(Path(folder)), sys.argv[1:])
    print(f"Wrote {target.relative_to(ROOT)}, {target.stat().st_size / 1e6:.1f} MB.")


if __name__ == "__main__":
    main()
