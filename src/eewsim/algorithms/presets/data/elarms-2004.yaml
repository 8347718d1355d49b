title: ElarmS with tau_p alone, southern California
source: Allen (2004), in The Many Facets of Seismic Risk, 15-24
status: as published; the PGA law fitted to synthetics
notes: >-
  The magnitude comes from tau_p alone. One relation serves for small earthquakes, and another takes over above M4.5.
  tau_p is used only where the P wave is 20 times the noise, because the period of noise would suggest a large
  earthquake. That threshold is eewsim's own; the paper chose its records by eye.

  The paper shows its PGA law only as a figure, so the law here was fitted by the paper's two-step procedure. Beyond 200
  km and outside M3-7.3, it is extended with the scaling of BSSA14. Once S has passed three stations, the prediction is
  scaled to their PGA. Intensity comes from PGA by Wald et al. (1999).
works_with: [waveform, statistical, arrivals]
measures:
  tau_p_low_s: {kind: tau-p, lowpass_hz: 10, window_s: 2}
  tau_p_high_s: {kind: tau-p, lowpass_hz: 3, window_s: 4}
  signal_to_noise: {kind: signal-to-noise, motion: velocity, window_s: 4}
  pga_cm_s2: {kind: peak, motion: acceleration, component: horizontal, window_s: 16}
locator: {kind: grid, from_picks: 4}
magnitude:
  kind: relations
  range: [3.0, 7.3]
  switch_above: 4.5
  relations:
    low: {slopes: {tau_p_low_s: 6.3}, intercept: 7.1, min_s: 1, at_least: {signal_to_noise: 20}}
    high: {slopes: {tau_p_high_s: 7.0}, intercept: 5.9, min_s: 2}
shaking:
  kind: source
  model:
    kind: power-law
    log_a0: [-6.180, 0.7040]
    exponent: [-2.437, 0.1119]
    magnitudes: [3.0, 7.3]
    max_km: 200
  observed_pga: pga_cm_s2
peak_report_s: 2
