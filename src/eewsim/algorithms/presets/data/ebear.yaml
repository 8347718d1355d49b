title: eBEAR, Taiwan's regional system
source: Chen, Hsiao & Wu (2015), BSSA 105, 568
status: as its public code has it, with our own locator
notes: >-
  A station reports once it has 2 s of data, and each new station gives a new solution. The third solution is issued as
  the alert. It is updated only when the magnitude changes by 0.5 or the epicentre by 20 km. A solution with an
  azimuthal gap of 150 degrees or more is withheld until there are eleven stations.

  Magnitudes are local ones, calibrated on ML 4 to 6.5, and the relation for accelerometers is used for every sensor.
  Its intercept here is the published 5.067 minus the 0.3 that eBEAR's code subtracts. Stations more than 0.5 from the
  median magnitude are dropped, whereas eBEAR drops those beyond one standard deviation.
works_with: [waveform, statistical, arrivals]
measures:
  pd_cm: {kind: peak, motion: displacement, window_s: 9}
checks:
  wait: {kind: range, measure: pd_cm, after_s: 2}
  gap: {kind: gap, max_deg: 150, unless_stations: 11}
association: {kind: p-wave, max_km: 200}
locator: {kind: grid}
magnitude:
  kind: relations
  range: [4.0, 6.5]
  outlier: 0.5
  relations:
    pd: {slopes: {pd_cm: 1.281}, log_hypocentral: 1.760, intercept: 4.767, min_s: 2, until_s_wave: true, whole_seconds: true}
shaking: {kind: source, model: {kind: bssa14}}
decision: {kind: magnitude, solution: 3}
min_stations: 5
min_magnitude: 4.5
least_update: {magnitude: 0.5, km: 20}
