title: Magnitude as a confidence interval, from tau_c and tau_p
source: Sokolov, Wenzel & Furumura (2009), Earth Planets Space 61, 1275
status: tau_c as published; the tau_p line, a gate on weak motion, location and shaking are ours
notes: >-
  The magnitude is a confidence interval, whose width depends on the number of stations and the seconds of data.
  Displacement is high-passed only once, as in the paper, so this tau_c is longer than `tau_c3_s` in `measurements.csv`.
  It is used only where the P wave is 30 times the noise.

  `coverage` is the true probability under the published scatter: the paper's "90%" is 0.95, and its "50%" is 0.75. On
  synthetic waveforms the interval covers less than that, because their tau_c saturates. The paper prints its lines for
  a 3 s window only, so other windows change only sigma. It overlaps the interval with one from tau_p but gives no line
  for tau_p, so that of Tsang et al. (2007) is used.

  `magnitude: {measures: {tau_p_s: null}}` uses tau_c alone, and `magnitude: {kind: printed-table}` uses the paper's
  Table 4 as printed. `decision: {bound: low}` alerts only when the lower limit reaches `min_magnitude`.
works_with: [waveform, statistical, arrivals]
measures:
  tau_c_s: {kind: tau-c, window_s: 3, highpass_once: true}
  tau_p_s: {kind: tau-p, lowpass_hz: 3, window_s: 4}
  signal_to_noise: {kind: signal-to-noise, motion: displacement, window_s: 3, highpass_once: true}
locator: {kind: grid}
magnitude:
  kind: intervals
  range: [4.3, 7.6]
  coverage: 0.9
  at_least: {signal_to_noise: 30}  # in weaker motion, tau_c measures the sensor's drift
  measures:
    tau_c_s:
      lines:  # equations 2 and 4; sigmas from those and Table 1, as [stations, seconds, sigma]
        one-station: {slope: 0.342, intercept: -1.92, max_stations: 1, sigmas: [[1, 1, 0.26], [1, 3, 0.223], [1, 8, 0.18]]}
        all:
          {slope: 0.293, intercept: -1.644,
           sigmas: [[1, 1, 0.24], [1, 8, 0.19], [10, 1, 0.17], [10, 3, 0.152], [10, 8, 0.13]]}
        shallow:
          {slope: 0.343, intercept: -1.896, depth: shallow,
           sigmas: [[1, 1, 0.24], [1, 8, 0.17], [10, 1, 0.17], [10, 3, 0.131], [10, 8, 0.12]]}
        deep:
          {slope: 0.224, intercept: -1.332, depth: deep,
           sigmas: [[1, 1, 0.26], [1, 8, 0.21], [10, 1, 0.19], [10, 3, 0.165], [10, 8, 0.13]]}
    tau_p_s:
      mean: geometric
      lines:  # M = 6.36 + 6.83 log tau_p; sigma is published for one station, and kept for many
        all: {slope: 0.14641, intercept: -0.93119, sigmas: [[1, 4, 0.151]]}
shaking: {kind: source, model: {kind: bssa14}}
decision: {kind: magnitude, bound: estimate}
