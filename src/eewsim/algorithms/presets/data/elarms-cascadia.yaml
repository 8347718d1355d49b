title: ElarmS with tau_p alone, Pacific Northwest
source: Lockman & Allen (2007), BSSA 97, 140
status: published filters and windows; both relations fitted to synthetics
notes: >-
  The paper prints no coefficients. It calls them similar to California's, and finds little sensitivity to magnitude
  below M5. The locator and the shaking model are eewsim's own, and suit crustal earthquakes. For earthquakes in the
  slab, use `shaking: {model: {kind: parker2020, tectonic: intraslab}}`. tau_p is used only where the P wave is 20 times
  the noise, a threshold that is eewsim's own.
works_with: [waveform, statistical, arrivals]
measures:
  tau_p_low_s: {kind: tau-p, lowpass_hz: 10, window_s: 1}
  tau_p_high_s: {kind: tau-p, lowpass_hz: 3, window_s: 4}
  signal_to_noise: {kind: signal-to-noise, motion: velocity, window_s: 4}
locator: {kind: grid, from_picks: 4}
magnitude:
  kind: relations
  range: [3.5, 6.8]
  switch_above: 4.5
  relations:
    low: {slopes: {tau_p_low_s: 4.502}, intercept: 6.930, min_s: 1, at_least: {signal_to_noise: 20}}
    high: {slopes: {tau_p_high_s: 4.316}, intercept: 5.657, min_s: 2}
shaking: {kind: source, model: {kind: bssa14}}
reach_km: [150, 200]
