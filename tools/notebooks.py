"""Run the notebooks and store their outputs, so that a reader sees the pictures without running them."""

import base64
import io
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from PIL import Image

WIDEST, COLOURS = 900, 128


def smaller(encoded: str) -> str:
    picture = Image.open(io.BytesIO(base64.b64decode(encoded))).convert("RGB")
    picture.thumbnail((WIDEST, WIDEST))
    stream = io.BytesIO()
    picture.quantize(COLOURS, Image.Quantize.FASTOCTREE).save(stream, "PNG", optimize=True)
    return base64.b64encode(stream.getvalue()).decode("ascii")


def main() -> None:
    for path in sorted(Path(__file__).parents[1].glob("notebooks/*.ipynb")):
        notebook = nbformat.read(path, as_version=4)
        NotebookClient(notebook, timeout=600, record_timing=False).execute()
        for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
            # Progress and messages differ from one computer to the next.
            cell.outputs = [output for output in cell.outputs if output.output_type != "stream"]
            for data in (output.data for output in cell.outputs if "image/png" in output.data):
                data["image/png"] = smaller(data["image/png"])
        nbformat.write(notebook, path)


if __name__ == "__main__":
    main()
