# What the files of a hindcast hold. tools/reference/outputs.py explains the layout.
- title: A hindcast
  about: |
    `eewsim hindcast` writes to `outputs/<name>-hindcast`. A logged value exists only where the real system alerted, so it is
    compared only with the draws that alerted. Simulated misses never enter a median or a range, and are counted separately.
  files:
    hindcast.csv:
      about: One row for each earthquake and logged quantity.
      columns:
        measure: The quantity, by the name of its column in [`events.csv`](#eventscsv).
        observed: The logged value.
        simulated, simulated_low, simulated_high: The median and the 10th and 90th percentiles of the draws that give a value.
        simulated_share (fraction): The share of the draws that give a value.
        absurd: Whether the log's row is [impossible](inputs.md#logs-of-a-warning-system), and so counts in no summary or fit.
        sample: With `--fit`, whether the earthquake was `fitted` or `held out` to test the fit.
    summary.csv:
      about: One row for each sample, position and quantity.
      columns:
        sample: Which earthquakes are counted. It is `all` or, with `--fit`, one of `fitted`, `held out` and `held out, before the fit`.
        position: Whether the row is for `all` earthquakes, or for those `inside` or `outside` the network.
        measure: The quantity.
        logged: How many earthquakes have a logged value.
        compared: How many of those also have a value in at least one draw.
        observed_median, observed_p84: The median and the 84th percentile of their logged values.
        simulated_median, simulated_p84: The same over all their draws, with each earthquake weighing the same.
        median_difference: The median of `simulated` minus `observed`.
        within_range (fraction): The share of logged values that lie between their own `simulated_low` and `simulated_high`. It is near 0.8 if the simulation is right.
    misses.csv:
      about: How often the real and the simulated system alert.
      columns:
        sample, position, measure: As in [`summary.csv`](#summarycsv).
        caught, missed: How many earthquakes the real system alerted, and how many it missed.
        simulated_share_of_caught, simulated_share_of_missed (fraction): The share of the draws of each of those groups that raise an alert.
    earthquakes.csv:
      about: One row for each earthquake of the log. Columns of the log that eewsim does not use are copied here too.
      columns:
        time, lat, lon, depth_km, magnitude: Its source.
        gap_deg: The largest azimuthal gap between the stations within 200 km.
        position: It is `inside` the network if that gap is under 180°, and otherwise `outside`.
        absurd: Why the log's row is impossible, if it is.
        sample: As in [`hindcast.csv`](#hindcastcsv).
    draws.csv:
      about: |
        One row for each earthquake and draw. The hypocentre and magnitude are the same in every draw. The rupture, ground, noise,
        errors, delays and outages change.
      columns:
        draw: The draw's number. Draw n is what `eewsim run` gives with the scenario's seed plus n.
        alerted, alert_s, public_alert_s, first_magnitude, final_magnitude, first_location_error_km, location_error_km, no_alert_reason: As in [`events.csv`](#eventscsv).
    fit.csv:
      about: With `--fit`, one row for each setting that can be fitted.
      columns:
        key: The scenario's key.
        stated, fitted: Its value before and after the fit.
        note: What the fit rests on, or why the value was not changed.
    fit_trials.csv:
      about: With `--fit`, one row for each value that was tried of the availability and of the travel-time errors.
      columns:
        key, value: The scenario's key, and the value tried.
        measure, earthquakes: The logged quantity that was scored, and on how many earthquakes.
        simulated_share (fraction): The share of the draws that gave a value.
        score: The mean continuous ranked probability score. Lower is better.
        standard_error: The standard error with which that score is compared to the stated value's.
        chosen: Whether this value was kept.
  others:
    fitted.yaml: With `--fit`, the whole scenario with its fitted settings. It runs from any folder.
    hindcast.png: Logged against simulated values.
    report.html: The figure and the tables, in one page that opens offline.
