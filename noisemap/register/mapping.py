"""IMGeluid's names for our columns and values, for reading and for writing."""

from noisemap.model.acoustics import DUTCH_PERIODS
from noisemap.model.layers import DUTCH_CATEGORIES, MAIN_CATEGORIES
from noisemap.model.rail_layers import ROUGHNESS_COLUMNS, WAVELENGTHS

# Kind of source: geluidbron, systematiek, geluidbronsoort.
SOURCES = {
    "gemeentewegen": ("gemeenteweg", "BGE", "gemeentewegen"),
    "waterschapswegen": ("waterschapsweg", "BGE", "waterschapswegen"),
    "provinciale-wegen": ("provinciale weg", "GPP", "provinciale wegen"),
    "rijkswegen": ("rijksweg", "GPP", "rijkswegen"),
    "hoofdspoorwegen": ("hoofdspoorweg", "GPP", "hoofdspoorwegen"),
    "lokale-spoorwegen-bge": ("lokale spoorweg", "BGE", "lokale spoorwegen met BGE"),
    "lokale-spoorwegen-gpp": ("lokale spoorweg", "GPP", "lokale spoorwegen met GPP"),
    "industrieterreinen": ("industrieterrein", "GPP", "industrieterreinen"),
}
# In the schema's order.
TRAFFIC = {
    f"{prefix}{category}_{period}": f"{word}VerkeersgegevensWeg{dagdeel.title()}{DUTCH_CATEGORIES[category].title()}"
    for prefix, word in (("", "aantal"), ("speed_", "snelheid"))
    for period, dagdeel in DUTCH_PERIODS.items()
    for category in MAIN_CATEGORIES
}
AMPLITUDES = {
    column: f"amplitudeVoorGolflengte{wavelength}".replace(".", "_")
    for column, wavelength in zip(ROUGHNESS_COLUMNS, WAVELENGTHS, strict=True)
}
JUNCTION_FACTORS = {"1/2": 1 / 2, "2/3": 2 / 3, "1": 1.0}
SOURCE_FLAGS = {
    "ignore_building": "negeerGebouw",
    "ignore_installation": "negeerProcesinstallatiegebied",
    "ignore_reflection": "negeerReflectie",
}
REFLECTING_SIDES = {"left": "reflectiefactorLinks", "right": "reflectiefactorRechts"}
DOCUMENT_TYPES = {"decision": "besluit", "notification": "melding", "report": "monitoringrapportage"}
HEIGHT_LINE_TYPES = ("ballastbedlijn", "kantaardebaanlijn", "teentaludlijn", "referentiepuntenlijn", "tunnelbaklijn")
