title: The Japan Meteorological Agency's source-based method
source: Odaka et al. (2003), BSSA 93, 526; Kamigaichi (2004), J. Japan Assoc. Earthq. Eng. 4(3), 134
status: follows the method's idea; B-Delta distance and magnitudes fitted to synthetics
notes: >-
  One station gives a forecast, which only users with `audience: government` get. The public gets warnings, which take
  two stations and a predicted JMA intensity of 5-lower. Each user's own threshold then sets the area.
  Magnitudes are moment magnitudes. Combine it with `plum` for JMA's system since 2018.
works_with: [waveform, arrivals]
needs_waveforms_for: the onset slope and the polarisation of P
measures:
  onset_slope_cm_s3: {kind: onset-slope, window_s: 1}
  back_azimuth_deg: {kind: back-azimuth}
  # A P measure keeps each station reporting until its first magnitude.
  pd_cm: {kind: peak, motion: displacement, window_s: 3}
  displacement_cm: {kind: shaking-peak, motion: displacement, component: vector, highpass_hz: 0.167, window_s: 30}
  pga_cm_s2: {kind: shaking-peak, component: vector, window_s: 30}
checks:
  onset: {kind: range, measure: onset_slope_cm_s3, after_s: 1}
locator:
  kind: bearing
  from_picks: 3
  depth_km: 10
  distance: {slopes: {onset_slope_cm_s3: -0.445}, intercept: 1.54}
magnitude:
  kind: phases
  range: [3.0, 7.5]
  stations: 5
  p_wave: {slopes: {displacement_cm: 1.21}, log_hypocentral: 2.48, intercept: 3.41, min_s: 3, until_s_wave: true}
  s_wave: {slopes: {displacement_cm: 1.03}, log_hypocentral: 1.07, intercept: 4.42, min_s: 3}
shaking: {kind: source, model: {kind: si-midorikawa}}
decision: {kind: forecast-or-warning, observed_pga: pga_cm_s2}
min_stations: 1
processing_at: station
reach_km: [60, 120, 200]
