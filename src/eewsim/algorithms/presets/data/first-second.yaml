title: A regression on the first second of acceleration
source: After Grecksch & Kümpel (1997), GJI 129, 113, as Lockman & Allen (2007) describe it
status: follows the method's idea; fitted to synthetics
notes: >-
  The magnitude is a regression on distance and on four measures of the first second: peak acceleration, spectral peak,
  mean frequency and rise time. Their definitions are eewsim's own. One second of data cannot tell large earthquakes
  apart, so it underestimates them.
works_with: [waveform, arrivals]
needs_waveforms_for: the spectrum and rise time of the first second
measures:
  pa_cm_s2: {kind: peak, motion: acceleration, lowpass_hz: 12, window_s: 1}
  spectral_peak_cm_s: {kind: spectral-peak, window_s: 1}
  frequency_hz: {kind: mean-frequency, window_s: 1}
  rise_s: {kind: rise-time, window_s: 1}
locator: {kind: grid}
magnitude:
  kind: relations
  range: [3.0, 7.3]
  relations:
    joint: {slopes: {pa_cm_s2: 2.625, spectral_peak_cm_s: -1.644, frequency_hz: -1.261, rise_s: 1.310}, log_epicentral: 1.405, intercept: 2.873, min_s: 1}
shaking: {kind: source, model: {kind: bssa14}}
