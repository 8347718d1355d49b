# What the files of a calibration hold. tools/reference/outputs.py explains the layout.
- title: A calibration
  about: |
    `eewsim calibrate` writes to `outputs/<run>-calibration`. Every error is a mean absolute error in magnitude, with each
    earthquake scored by a relation that was fitted without it. Logarithms are to base 10.
  files:
    calibration_relations.csv:
      about: One row for each measure and form of relation.
      columns:
        measure: The measure, which is Pd, τc or τp.
        method: The form. `forward` is log measure = intercept + slope · M + log_epicentral · log km. `reverse` is that line solved for M, as M = intercept + slope · log measure + log_epicentral · log km, and is what the preset uses. `direct` has the same form but regresses M on the measure, which gives a smaller mean error but underestimates large earthquakes.
        corner_hz: The corner of the measure's filter.
        window_s: The length of its window.
        intercept±, slope±, log_epicentral±: The coefficients.
        event_error, station_error (magnitude): The error of an earthquake's mean over its stations, and that of a single station.
        events, records: How many earthquakes and records were fitted.
        magnitude_min, magnitude_max: Their range of magnitudes.
        weight (fraction): The relation's weight in the preset.
    calibration_events.csv:
      about: One row for each measure and earthquake.
      columns:
        measure: The measure.
        magnitude: The true magnitude.
        stations: How many stations were averaged.
        value: The geometric mean of the measure over those stations. Pd is first corrected to a distance of 10 km.
        left_out_magnitude: The estimate from a relation that was fitted without this earthquake.
    calibration_stations.csv:
      about: One row for each measure and station.
      columns:
        measure, station: The measure, and the station's code.
        events: How many earthquakes the station measured.
        slope±: The slope of log measure against magnitude at this station alone.
        offset (log10): How far the station's values lie from the network's line.
        scaling: Whether the measure grows with magnitude here. It is `none` if the slope is clearly under half the network's, `yes` if it is otherwise clearly positive, and `unknown` if there are too few earthquakes. All stations stay in the fit.
    calibration_search.csv:
      about: One row for each measure, filter corner and window that was tried.
      columns:
        measure, corner_hz, window_s, events, event_error, station_error: As in [`calibration_relations.csv`](#calibration_relationscsv).
        chosen: Whether this setting was chosen. The shortest window whose error is within 5% of the least is chosen.
    calibration_scores.csv:
      about: The fitted preset beside two simple alternatives, on the same earthquakes and records.
      columns:
        estimator: The fitted `preset`, a guess of the `mean` magnitude of the other earthquakes, or the published Pd relation of `epic`.
        events, event_error: How many earthquakes were scored, and the error.
        difference± (magnitude): The preset's error minus this estimator's.
        verdict: Whether the preset is better, worse or not clearly different.
  others:
    preset.yaml: The fitted relations as a preset, for a scenario's `algorithm.preset_file`.
    calibration.png: The fits, as a figure.
