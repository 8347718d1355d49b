title: ElarmS with tau_p alone, Japan
source: Lockman & Allen (2007), BSSA 97, 140
status: magnitude as published; location and shaking are ours
notes: >-
  The first 2 s of the P wave are ignored, so the first magnitude takes 3 s. The paper prints a smoothing constant of
  0.999 but no sample rate, so `memory_s` is 1, as in operating code. tau_p is used only where the P wave is 20 times
  the noise, a threshold that is eewsim's own.
works_with: [waveform, statistical, arrivals]
measures:
  tau_p_low_s: {kind: tau-p, lowpass_hz: 5, blackout_s: 2, window_s: 3}
  tau_p_high_s: {kind: tau-p, lowpass_hz: 1, blackout_s: 2, window_s: 4}
  signal_to_noise: {kind: signal-to-noise, motion: velocity, window_s: 4}
locator: {kind: grid, from_picks: 4}
magnitude:
  kind: relations
  range: [3.8, 7.4]
  switch_above: 5.0
  relations:
    low: {slopes: {tau_p_low_s: 6.1}, intercept: 6.7, min_s: 3, at_least: {signal_to_noise: 20}}
    high: {slopes: {tau_p_high_s: 4.7}, intercept: 4.8, min_s: 3}
shaking: {kind: source, model: {kind: bssa14, region: italy-japan}}
reach_km: [150, 200]
