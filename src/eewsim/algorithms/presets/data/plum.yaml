title: PLUM, shaking from shaking
source: Kodera et al. (2018), BSSA 108, 983
status: as published, with a causal intensity filter and an alert level of our own
notes: >-
  Every place is predicted to feel the highest intensity recorded within 30 km of it, corrected for Vs30. The first
  alert needs one station at JMA intensity 4, and a second that has triggered. Its level becomes `warning` at 5-lower,
  which is where JMA itself starts to alert. The method estimates no source, so `min_magnitude` is unused.
works_with: [waveform]
needs_waveforms_for: the intensity at each station as it grows
trigger: {kind: level, level_cm_s2: 3}
measures:
  jma_acceleration_cm_s2: {kind: jma-acceleration, window_s: 240}
association: {kind: gathering, hold_s: 300}
decision:
  kind: votes
  votes: 1
  levels: [alert, warning]
  thresholds:
    jma_acceleration_cm_s2: [19.1, 60.3]  # intensities 3.5 and 4.5
shaking: {kind: undamped, radius_km: 30}
min_stations: 2
processing_at: station
report_s: 1
update_s: 0.5
follow_s: 400
reach_km: [30]
