"""Names from the code, and the system's own errors, that messages use as words.

A translation asks for the Dutch of such a value with `!t`, as in `{layer!t}`. A name that is not here stays as it is.
"""

from noisemap.model.language import Phrase, tr

TERMS = {
    # Layers
    Phrase("roads"),
    Phrase("junctions"),
    Phrase("screens"),
    Phrase("diffractors"),
    Phrase("buildings"),
    Phrase("ground"),
    Phrase("height_lines"),
    Phrase("receivers"),
    Phrase("declared_areas"),
    Phrase("boundary"),
    Phrase("rails"),
    Phrase("trains"),
    Phrase("roughness_spectra"),
    Phrase("bridges"),
    Phrase("bridge_surcharges"),
    Phrase("tunnels"),
    Phrase("troughs"),
    Phrase("canopies"),
    Phrase("industry"),
    Phrase("source_outlines"),
    Phrase("operating_states"),
    Phrase("sites"),
    Phrase("vegetation"),
    Phrase("installations"),
    Phrase("housing"),
    Phrase("wind_turbines"),
    Phrase("power_curves"),
    Phrase("wind_distributions"),
    Phrase("crossings"),
    Phrase("wheel_roughness"),
    Phrase("attention_areas"),
    Phrase("collections"),
    Phrase("plan"),
    Phrase("clusters"),
    Phrase("measures"),
    Phrase("screen_lines"),
    Phrase("points_table"),
    Phrase("terrain"),
    Phrase("surface_model"),
    # Severities of notes, and how a job ended
    Phrase("error"),
    Phrase("warning"),
    Phrase("provisional"),
    Phrase("repair"),
    Phrase("assumption"),
    Phrase("info"),
    Phrase("done"),
    Phrase("bad input"),
    Phrase("failed"),
    # Other names
    Phrase("day"),
    Phrase("evening"),
    Phrase("night"),
    Phrase("point"),
    Phrase("line"),
    Phrase("polygon"),
    Phrase("inhabitants"),
    Phrase("dwellings"),
    Phrase("aviation"),
    Phrase("shooting"),
    Phrase("determination"),
    Phrase("degrees"),
    Phrase("wind turbines"),
    Phrase("km/h"),
    # The system
    Phrase("Permission denied"),
    Phrase("No such file or directory"),
    Phrase("Is a directory"),
    Phrase("Not a directory"),
    Phrase("File name too long"),
    Phrase("File exists"),
    Phrase("Read-only file system"),
}


def term(name: str) -> str:
    return tr(name) if name in TERMS else name
