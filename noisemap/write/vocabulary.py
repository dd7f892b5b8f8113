"""What the names of layers, columns, figures and settings are called in pictures, legends and reports."""

from noisemap.model.language import Phrase

VOCABULARY = {
    # Severities and statuses
    "error": Phrase("Errors"),
    "warning": Phrase("Warnings"),
    "provisional": Phrase("Provisional rules"),
    "repair": Phrase("Repairs"),
    "assumption": Phrase("Assumptions"),
    "info": Phrase("Other remarks"),
    "exceeded": Phrase("Exceeded"),
    "allowance": Phrase("Within the allowance"),
    "within": Phrase("Not exceeded"),
    "new": Phrase("New"),
    "vanished": Phrase("Vanished"),
    "not_compared": Phrase("Not compared"),
    "no_result": Phrase("No result"),
    "reflected_0": Phrase("Direct"),
    "reflected_1": Phrase("One reflection"),
    "reflected_2": Phrase("More reflections"),
    # Kinds of source and methods, as they stand in a sentence
    "gemeentewegen": Phrase("municipal roads"),
    "waterschapswegen": Phrase("water-board roads"),
    "provinciale-wegen": Phrase("provincial roads"),
    "rijkswegen": Phrase("national roads"),
    "hoofdspoorwegen": Phrase("main railways"),
    "lokale-spoorwegen-bge": Phrase("local railways with a base emission"),
    "lokale-spoorwegen-gpp": Phrase("local railways with ceilings"),
    "industrieterreinen": Phrase("industrial sites"),
    "omgevingswet": Phrase("Omgevingsregeling"),
    "rmg2012": Phrase("RMG2012"),
    "cnossos": Phrase("CNOSSOS-EU"),
    # Layers
    "attention_area": Phrase("Attention area"),
    "aviation": Phrase("Aviation"),
    "boundary": Phrase("Boundary"),
    "bridges": Phrase("Bridges"),
    "bridge_surcharges": Phrase("Bridge surcharges"),
    "buildings": Phrase("Buildings"),
    "canopies": Phrase("Canopies"),
    "collections": Phrase("Collections"),
    "declared_areas": Phrase("Declared areas"),
    "diffractors": Phrase("Diffractors"),
    "ground": Phrase("Ground"),
    "height_lines": Phrase("Height lines"),
    "housing": Phrase("Housing areas"),
    "industry": Phrase("Industry"),
    "installations": Phrase("Installations"),
    "junctions": Phrase("Junctions"),
    "operating_states": Phrase("Operating states"),
    "power_curves": Phrase("Power curves"),
    "rails": Phrase("Railways"),
    "receiver": Phrase("Receiver"),
    "receivers": Phrase("Receivers"),
    "roads": Phrase("Roads"),
    "roughness_spectra": Phrase("Roughness spectra"),
    "screens": Phrase("Screens"),
    "sites": Phrase("Industrial sites"),
    "source_outlines": Phrase("Source outlines"),
    "trains": Phrase("Train services"),
    "troughs": Phrase("Troughs"),
    "tunnels": Phrase("Tunnels"),
    "vegetation": Phrase("Vegetation"),
    "wind_distributions": Phrase("Wind distributions"),
    "wind_turbines": Phrase("Wind turbines"),
    # Layers and tables of results
    "grid_points": Phrase("Grid points"),
    "lden_bands": Phrase("Lden in classes"),
    "lnight_bands": Phrase("Lnight in classes"),
    "exposure_points": Phrase("Inhabitants per facade point"),
    "exposure_buildings": Phrase("Exposure per building"),
    "levels": Phrase("Levels"),
    "paths": Phrase("Paths"),
    "shares": Phrase("Share of each source"),
    "emission": Phrase("Emission per section"),
    "monitoring": Phrase("Monitoring per section"),
    "reference_points": Phrase("Reference points"),
    "found_sections": Phrase("Sections found"),
    "totals_change": Phrase("Change in the totals"),
    "attention_areas": Phrase("Known attention areas"),
    "register_areas": Phrase("Attention areas in the register"),
    "register_contours": Phrase("Contours in the register"),
    "register_junction_areas": Phrase("Junction areas in the register"),
    "findings": Phrase("Findings"),
    "problem_points": Phrase("Findings on points"),
    "problem_lines": Phrase("Findings on lines"),
    "problem_areas": Phrase("Findings on areas"),
    # Sections, and what to review about one that was found
    "road": Phrase("Road"),
    "road+tram": Phrase("Road with a tram"),
    "tram": Phrase("Tram"),
    "railway": Phrase("Railway"),
    "unknown": Phrase("Unknown"),
    "none": Phrase("No doubt"),
    "unnamed": Phrase("No street name"),
    "wide": Phrase("Over 25 m apart"),
    "many": Phrase("Over two carriageways"),
    "other_name": Phrase("Other name, not joined"),
    # Pictures
    "and": Phrase("and"),
    "area_title": Phrase("Noise attention area of {source}"),
    "area_subtitle": Phrase("Where Lden can exceed the standard value of {value} dB; grid {height} m above the ground"),
    "area_empty": Phrase("The standard value is exceeded nowhere."),
    "map_title": Phrase("Noise map, {level}"),
    "map_subtitle": Phrase("{sources}; {height} m above the ground, grid of {spacing} m; {method}"),
    "paths_title": Phrase("Paths to the point {x}, {y}"),
    "paths_subtitle": Phrase("{level} over {count} paths; the darker a path, the more it adds"),
    "provisional_remark": Phrase("Rests in part on provisional rules"),
    # The report
    "date_format": Phrase("%Y-%m-%d, %H:%M"),
    "computed_on": Phrase("Computed on {date} with noisemap {version}. Coordinates in {crs}."),
    "area_lead": Phrase(
        "The attention area (geluidaandachtsgebied) is where the noise of these {source} can exceed the standard "
        "value of {value} dB Lden. It covers {area} km²."
    ),
    "area_lead_empty": Phrase(
        "The noise of these {source} exceeds the standard value of {value} dB Lden nowhere, so there is no attention "
        "area."
    ),
    "map_report_title": Phrase("Noise map"),
    "map_lead": Phrase(
        "The maps show the yearly average noise of {sources}, {height} m above the ground: over the whole day (Lden) "
        "and at night (Lnight). Method: {method}."
    ),
    "notice_provisional": Phrase("This result rests in part on provisional rules."),
    "notice_warnings": Phrase("The calculation gave warnings."),
    "results": Phrase("Results"),
    "chart": Phrase("Chart"),
    "rules_applied": Phrase("Articles and annexes applied"),
    "rules_abbreviations": Phrase("Bkl: Besluit kwaliteit leefomgeving. Or: Omgevingsregeling."),
    "input": Phrase("Input"),
    "layer": Phrase("Layer"),
    "layers_read": Phrase("The layers read, with their numbers of features:"),
    "file": Phrase("File"),
    "name": Phrase("Name"),
    "settings": Phrase("Settings"),
    "footer": Phrase(
        "noisemap is open software and is not certified. "
        "Its manual lists the readings of the law that it follows and the coefficients that are not confirmed."
    ),
    "unlimited": Phrase("no limit"),
    # Exposure
    "exposure": Phrase("Exposure"),
    "exposure_totals": Phrase("Totals"),
    "exposure_chart": Phrase("{measure} per 5 dB class"),
    "exposure_lead": Phrase(
        "People and dwellings are counted by the level on their facades, 4 m above the ground, for each kind of "
        "source alone. A noise-sensitive building counts at its loudest point. "
        "In brackets: rounded to hundreds, as reported."
    ),
    "exposure_lead_area": Phrase(
        "The land exposed. To count people too, a map needs facades, and buildings with inhabitants."
    ),
    "effects_remark": Phrase(
        "Effects are statistical expectations, from 55 dB Lden and 50 dB Lnight up. "
        "The law gives them for roads and railways only, and they may not be added up."
    ),
    "all": Phrase("All sources"),
    "class": Phrase("Class"),
    "no facade": Phrase("without a facade point"),
    "inhabitants": Phrase("Inhabitants"),
    "dwellings": Phrase("Dwellings"),
    "insulated_dwellings": Phrase("Dwellings with extra insulation"),
    "sensitive_buildings": Phrase("Sensitive buildings"),
    "non_residential": Phrase("Of which not lived in"),
    "inhabitants_lden_55": Phrase("Inhabitants at 55 dB Lden or more"),
    "inhabitants_lnight_50": Phrase("Inhabitants at 50 dB Lnight or more"),
    "highly_annoyed": Phrase("Highly annoyed"),
    "highly_sleep_disturbed": Phrase("Highly sleep disturbed"),
    "heart_disease": Phrase("Cases of ischaemic heart disease a year"),
    "area_km2_lden_55": Phrase("Area at 55 dB Lden or more (km²)"),
    "area_km2_lden_65": Phrase("Area at 65 dB Lden or more (km²)"),
    "area_km2_lden_75": Phrase("Area at 75 dB Lden or more (km²)"),
    # A comparison
    "before": Phrase("Before"),
    "after": Phrase("After"),
    "change": Phrase("Change"),
    "quieter": Phrase("{step} dB quieter"),
    "louder": Phrase("{step} dB louder"),
    "unchanged": Phrase("Within {step} dB"),
    "difference_title": Phrase("Change in {level}"),
    "difference_subtitle": Phrase("From '{before}' to '{after}'; all sources together"),
    "comparison_title": Phrase("Two noise maps compared"),
    "comparison_lead": Phrase(
        "The maps show how the yearly average noise changes from the map '{before}' to the map '{after}': over the "
        "whole day (Lden) and at night (Lnight)."
    ),
    "differences": Phrase("Change in level"),
    "differences_remark": Phrase(
        "All sources together, where both maps have a level. A building counts by the change in its highest level."
    ),
    "run_differences": Phrase("What differs between the calculations"),
    "changed_layer": Phrase("{name}: number of features"),
    "changed_file": Phrase("{name}: start of its SHA-256"),
    "version": Phrase("Version of noisemap"),
    "exposure_change": Phrase("Change in exposure"),
    "same_exposure": Phrase("The exposure to {sources} stays the same."),
    "change_lead": Phrase(
        "Before → after, with the change in brackets. Numbers are rounded only for showing, so a change can be one off."
    ),
    # The law: the reference, a colon, and its subject
    "law_area": Phrase("Bkl art. 3.20: The attention area is where the level can exceed the standard value in Lden."),
    "law_standard_value": Phrase("Bkl table 3.34: The standard value of each kind of source."),
    "law_area_method": Phrase("Or annex IVc: The grid, range, ground and unrounded contour of an attention area."),
    "law_data_base_emission": Phrase("Or art. 3.10: The input is taken to be the source data of the base emission."),
    "law_data_ceilings": Phrase(
        "Or art. 3.17, 3.22: The input is taken to be the source data of the production ceilings."
    ),
    "law_base_emission": Phrase(
        "Or art. 3.7 and annex IVd: The emission in Lden of a section, rounded to one decimal."
    ),
    "law_threshold": Phrase(
        "Bkl art. 3.26: A paved road, other than an erf, has a base emission above 2,500 vehicles a day."
    ),
    "law_rise": Phrase(
        "Bkl art. 3.28: Measures are weighed if the emission is more than 1.5 dB above the base emission."
    ),
    "law_estimate": Phrase(
        "Bkl art. 11.47, Or art. 12.71d: Below 4,500 vehicles a day the difference may be estimated."
    ),
    "law_reference_points": Phrase("Or annex IVg: The level at a reference point, rounded to one decimal."),
    "law_register": Phrase("Or art. 12.71e: Data go to the noise register in the Informatiemodel Geluid."),
    "law_trams": Phrase(
        "Bkl art. 3.27(2): A local railway in or along a municipal road counts together with that road."
    ),
    "law_roads": Phrase("Or annex IVe: The method for roads."),
    "law_rails": Phrase("Or annex IVf: The method for railways."),
    "law_industry": Phrase("Or annex IVh: The method for industry."),
    "law_wind_turbines": Phrase(
        "Or annex IVi: The method for wind turbines, after its draft of 2019 and not the text in force."
    ),
    "law_measured_industry": Phrase("Or annex IVh: The methods of measurement for industry, by its draft of 2019."),
    "law_measured_turbine": Phrase("Or annex IVi: The method of measurement for wind turbines, by its draft of 2019."),
    "law_measured_road": Phrase("Or annex IVe, 3 and 4: The methods of measurement for roads."),
    "law_measured_rail": Phrase("Or annex IVf: The methods of measurement for railways, by its draft of 2019."),
    "law_measured_shooting": Phrase("Or, the annex for indoor shooting ranges: The method of its draft of 2019."),
    "law_rmg2012": Phrase("RMG2012 art. 3.4, 3.5 and annex III: The former method for roads."),
    "law_cnossos": Phrase("Or annex XXXIII: The method for EU noise maps (CNOSSOS-EU)."),
    "law_classes": Phrase("Or art. 12.72 to 12.83: The 5 dB classes of exposure, and numbers rounded to hundreds."),
    "law_assignment": Phrase(
        "Or annex XXXIII, 2.6: Dwellings and inhabitants are assigned to facade points 4 m above the ground."
    ),
    "law_effects": Phrase("Or annex XIX: The dose-effect relations, with the coefficients of its predecessor of 2022."),
    "law_of_both": Phrase("Those of each map: The report of each map lists its own articles, input and assumptions."),
    "law_receivers": Phrase("Or art. 3.2: Points on the facade, at two thirds of each storey's height."),
    "law_incident": Phrase("Or art. 3.4a: Incident sound only, without the reflection in the facade itself."),
    "law_rounding": Phrase("Or art. 3.4b: Levels on buildings in whole dB, a half to the even number."),
    "law_limits": Phrase(
        "Bkl tables 3.34, 3.35, 5.78u: Standard values and limit values, where the kind of source is known."
    ),
    "law_combined": Phrase("Or art. 3.26: The sources are summed by energy, without weighting (gezamenlijk geluid)."),
    "law_cumulated": Phrase(
        "Or art. 3.25: Cumulation weighted by annoyance, with the coefficients of the table named under the settings."
    ),
    # Settings and figures
    "source": Phrase("Kind of source"),
    "method": Phrase("Method"),
    "default_ground": Phrase("Default ground (0 hard, 1 soft)"),
    "max_distance": Phrase("Range (m)"),
    "reflections": Phrase("Reflections per path, at most"),
    "assessment": Phrase("Assessment"),
    "given": Phrase("Given"),
    "working": Phrase("Working"),
    "conditions": Phrase("Conditions of validity"),
    "met": Phrase("met"),
    "failed": Phrase("not met"),
    "not_given": Phrase("not given"),
    "items": Phrase("Sheets"),
    "conditions_met": Phrase("Conditions met"),
    "conditions_failed": Phrase("Conditions not met"),
    "conditions_not_given": Phrase("Conditions not given"),
    "comparison": Phrase("Measured and computed levels"),
    "ratings": Phrase("The ratings of a rail screen"),
    "hours": Phrase("Hours"),
    "exposure_per_authority": Phrase("Exposure per authority"),
    "exposure_totals_per_authority": Phrase("Totals per authority"),
    "per_authority": Phrase("Exposure per authority"),
    "extra_deduction": Phrase("Deduction of 3 and 4 dB"),
    "deduction_3_4": Phrase("Deduction by art. 3.4 (dB)"),
    "deduction_3_5": Phrase("Deduction by art. 3.5 (dB)"),
    "lden_deducted": Phrase("Lden after deduction (dB)"),
    "facade_angle": Phrase("Opening angle of a facade point (°)"),
    "max_error": Phrase("Error allowed for skipped paths (dB)"),
    "terrain_tolerance": Phrase("Tolerance of the terrain (m)"),
    "extra_heights": Phrase("Extra grid heights (m)"),
    "contour_only": Phrase("Grid only along the contour"),
    "per_boundary": Phrase("An area per boundary"),
    "cumulation": Phrase("Cumulation table"),
    "household_size": Phrase("Inhabitants per dwelling"),
    "incidence": Phrase("Incidence of heart disease, per person per year"),
    "height": Phrase("Grid height (m)"),
    "spacing": Phrase("Grid spacing (m)"),
    "facades": Phrase("Levels on facades"),
    "storey_height": Phrase("Storey height (m)"),
    "standard_value": Phrase("Standard value (dB Lden)"),
    "area_km2": Phrase("Area (km²)"),
    "points": Phrase("Points computed"),
    "grid_heights": Phrase("Grid heights (m)"),
    "grid_spacing_near": Phrase("Grid spacing within 50 m of a source (m)"),
    "grid_spacing_far": Phrase("Grid spacing farther away (m)"),
    "low_grid": Phrase("Extra grid at 10 m height"),
    "temperature": Phrase("Annual mean temperature (°C)"),
    "facade_points": Phrase("Facade points"),
    "buildings_above_standard": Phrase("Buildings above the standard value"),
    "buildings_above_limit_source_change": Phrase("Buildings above the limit for a change to the source"),
    "buildings_above_limit_new_building": Phrase("Buildings above the limit for a new building"),
    "authority": Phrase("Competent authority"),
    "author": Phrase("Author"),
    "reference": Phrase("Annex to"),
    "year": Phrase("Year of the data"),
    "find_sections": Phrase("Lines side by side joined by the program"),
    "sections": Phrase("Sections"),
    "sections_above_threshold": Phrase("Sections that need a base emission"),
    "sections_without_emission": Phrase("Sections without an emission"),
    "monitored": Phrase("Objects monitored"),
    "summary": Phrase("Summary"),
    "id": Phrase("Id"),
    "inside a building": Phrase("inside a building"),
    "below the ground": Phrase("below the ground"),
    "no sound within range": Phrase("no sound within range"),
}
