title: A crowd of phones
source: After MyShake (Kong, Martin-Short & Allen 2020) and Android's alerts (Allen et al. 2025, Science 389, 254)
status: follows the idea, with MyShake's trigger thresholds and published envelopes
notes: >-
  It is meant for a `phones` group. A cell triggers once half of its still phones have triggered, and at least three.
  Three cells raise an alert. Those numbers are eewsim's own. The magnitude comes from the horizontal acceleration of
  Cua & Heaton (2007), which saturates near M7. The centre knows how much buildings amplify the shaking, which flatters
  the method. The everyday handling of phones is not simulated, and so neither are the false alerts that it causes. If
  the network has ordinary stations, each is treated as a cell with very many phones.
works_with: [waveform, arrivals]
needs_waveforms_for: the moment at which shaking passes each phone's threshold
trigger: {kind: crowd}
measures:
  pga_cm_s2: {kind: peak, motion: acceleration, component: horizontal, highpass_hz: 0.333, window_s: 60}
association: {kind: gathering, window_s: 10, max_km: 300, hold_s: 300}
locator: {kind: grid, fixed_depth: true, depth_km: 10, use_silent: false}
magnitude:
  kind: envelopes
  range: [2.5, 7.6]
  p_wave: {measure: pga_cm_s2, phase: p, a: 0.72, b: -3.3e-3, c1: 1.60, c2: 1.05, d: -1.20, e: -1.06, sigma: 0.31}
  s_wave: {measure: pga_cm_s2, phase: s, a: 0.73, b: -7.2e-4, c1: 1.16, c2: 0.96, d: -1.48, e: -0.42, sigma: 0.31}
shaking: {kind: source, model: {kind: bssa14}}
min_stations: 3
min_magnitude: 4.5
processing_at: station
follow_s: 60
reach_km: [60, 120, 300]
reach_stations: 10
