title: The Japan Meteorological Agency's source-based method
source: Odaka et al. (2003), BSSA 93, 526; Kamigaichi (2004), J. Japan Assoc. Earthq. Eng. 4(3), 134; Aketagawa et al. (2010)
status: published magnitudes, partly unverified; B-Delta distance fitted to synthetics
notes: >-
  One station is enough for a forecast, which goes only to users with `audience: government`. The public gets only
  warnings. A warning needs two stations and a predicted JMA intensity of 5-lower on soft ground, whose Vs30 is assumed
  to be 300 m/s. Each user's own threshold then sets the area that is alerted.

  Magnitudes are on JMA's own scale, Mj. The whole-phase formula, the unit of amplitude and the moment of switching from
  the P formula are unverified. Of the two published whole-phase formulas this is the earlier, which fits real records
  better. The simulated 6 s seismograph has a damping of 0.71 instead of 0.55. For JMA's system since 2018, run it
  beside `plum` with `any_of`.
works_with: [waveform, arrivals]
needs_waveforms_for: the onset slope and the polarisation of P
measures:
  onset_slope_cm_s3: {kind: onset-slope, window_s: 1}
  back_azimuth_deg: {kind: back-azimuth}
  pa_cm_s2: {kind: peak, motion: acceleration, window_s: 3}
  displacement_cm: {kind: shaking-peak, motion: displacement, component: vector, highpass_hz: 0.167, highpass_once: true, window_s: 120}
  pga_cm_s2: {kind: shaking-peak, component: vector, window_s: 10}
checks:
  # One station may alert, so its pick must be more than noise. The level is our own.
  pa: {kind: range, measure: pa_cm_s2, min: 0.1, after_s: 1}
locator:
  kind: bearing
  from_picks: 3
  depth_km: 10
  distance: {slopes: {onset_slope_cm_s3: -0.523}, intercept: 1.68}
magnitude:
  kind: phases
  range: [3.0, 8.4]
  stations: 5
  min_s: 3
  after_s_wave_s: 3
  # With A in 10 micrometres, R hypocentral and D the depth:
  # 0.72 Mj = log A + 1.2 log R + 0.0005 R - 0.005 D + 0.46, up to 0.7 of the S-P time
  p_wave: {slopes: {displacement_cm: 1.389}, log_hypocentral: 1.667, per_km: 0.000694, per_depth_km: -0.00694, intercept: 4.806, min_s: 1, until_s_wave: true, s_wave_share: 0.7}
  # Mj = log A + log E + 0.0011 E + 0.0007 D + 1.8, with E epicentral; R stands for it in the linear term
  s_wave: {slopes: {displacement_cm: 1.0}, log_epicentral: 1.0, per_km: 0.0011, per_depth_km: 0.0007, intercept: 4.8, min_s: 1}
shaking: {kind: source, model: &model {kind: si-midorikawa, magnitude_offset: -0.171}}
decision: {kind: forecast-or-warning, model: *model, vs30_m_s: 300, observed_pga: pga_cm_s2}
cancel: {share: 0.2, min_magnitude: 0}
min_stations: 1
processing_at: station
peak_report_s: 2
reach_km: [60, 120, 200, 300]
reach_stations: 5
