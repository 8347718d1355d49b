title: ElarmS with tau_p and Pd, southern California
source: Tsang, Allen & Wurman (2007), GRL 34, L19304
status: as published, with the settings of tau_p chosen on real records and its shaking model extended
notes: >-
  The magnitude is the mean of one from tau_p and one from Pd, with windows that end at the predicted S wave. Alerts go
  out from the first second of data. `decision: {full_windows: 4}` waits for the paper's "alarm time" instead.

  The paper prints no unit for Pd; cm agrees with real records. Nor does it print the low-pass or the memory of tau_p.
  4.5 Hz and 10 s were chosen on real records, for which Allen's 3 Hz and 1 s give magnitudes about 0.5 too large.

  tau_p is used only where the P wave is 20 times the noise, a threshold that is eewsim's own. Pd has no such threshold,
  so the drift of MEMS sensors makes an M4 look like an M5. `magnitude: {relations: {pd: {at_least: {signal_to_noise:
  20}}}}` adds one.

  Shaking follows Boore, Joyner & Fumal (1997), which holds for M5.5-7.5 within 80 km and predicts far too much outside
  that range. There it is extended with the scaling of BSSA14. For an M6.5 on ground of 500 m/s, intensity 3.5 then
  reaches 168 km, against 407 km in the model as printed and 226 km in BSSA14. `shaking: {model: {magnitudes: null,
  max_km: null}}` gives the model as printed. Once S has passed three stations, the prediction is scaled to their PGA.
  Intensity comes from PGA by Wald et al. (1999).
works_with: [waveform, statistical, arrivals]
measures:
  tau_p_s: {kind: tau-p, lowpass_hz: 4.5, memory_s: 10, window_s: 4}
  pd_cm: {kind: peak, motion: displacement, window_s: 4}
  signal_to_noise: {kind: signal-to-noise, motion: velocity, window_s: 4}
  pga_cm_s2: {kind: peak, motion: acceleration, component: horizontal, window_s: 16}
locator: {kind: grid}
magnitude:
  kind: relations
  range: [3.0, 7.3]
  relations:
    tau_p: {slopes: {tau_p_s: 6.83}, intercept: 6.36, until_s_wave: true, at_least: {signal_to_noise: 20}}
    pd: {slopes: {pd_cm: 1.24}, log_epicentral: 1.65, intercept: 5.07, until_s_wave: true}
shaking:
  kind: source
  model: {kind: bjf97, magnitudes: [5.5, 7.5], max_km: 80}
  observed_pga: pga_cm_s2
peak_report_s: 2
cancel: {}
