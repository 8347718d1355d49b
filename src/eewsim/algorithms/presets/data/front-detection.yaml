title: Front detection, by stations between the source and the city
source: Espinosa-Aranda et al. (1995), SRL 66(6), 42; Cuéllar, Suárez & Espinosa-Aranda (2017), BSSA 107
status: follows the method's idea; levels fitted to synthetics
notes: >-
  Each station sums the energy of the P and S waves, and an alert needs two stations to pass a level. The two levels are
  the median energies of an M5.5 and an M6 at 25 km. Everyone is alerted. The method estimates no magnitude, so
  `min_magnitude` is unused.
works_with: [waveform]
needs_waveforms_for: the energy of the shaking
trigger: {kind: level, level_cm_s2: 3}
measures:
  energy_cm2_s3: {kind: energy, lowpass_hz: 12, window_s: 120}
association: {kind: gathering, max_km: 300}
decision:
  kind: votes
  levels: [preventive, public]
  thresholds:
    energy_cm2_s3: [5290.0, 20300.0]
  window_s: 30
shaking: {kind: alarm}
min_stations: 2
processing_at: station
report_s: 0.5
update_s: 0.5
reach_km: [30]
