title: Istanbul's votes on acceleration or CAV
source: Erdik et al. (2003), Bull. Earthq. Eng. 1, 157; Alcik et al. (2009), GRL 36, L00B05
status: as published; the acceleration levels, the voting window and the CAV bracket are unverified
notes: >-
  Three stations must pass a level of acceleration, or a level of cumulative absolute velocity (CAV), within 5 s of each
  other. To use only one of those measures, set the other to `null` under `decision.thresholds`. Everyone is alerted.
  The method estimates no magnitude, so `min_magnitude` is unused.
works_with: [waveform]
needs_waveforms_for: the times at which shaking passes its levels
trigger: {kind: level, level_cm_s2: 3}
measures:
  pga_cm_s2: {kind: shaking-peak, lowpass_hz: 12, window_s: 120}
  cav_cm_s: {kind: cav, span_s: 8, bracket_cm_s2: 3, lowpass_hz: 12, window_s: 120}
association: {kind: gathering, max_km: 300}
decision:
  kind: votes
  levels: [level-1, level-2, level-3]
  thresholds:
    pga_cm_s2: [19.6, 49.0, 98.1]
    cav_cm_s: [20, 40, 70]
  window_s: 5
shaking: {kind: alarm}
min_stations: 3
report_s: 0.2
update_s: 0.2
reach_km: [30]
