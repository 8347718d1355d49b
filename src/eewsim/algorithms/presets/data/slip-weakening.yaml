title: Magnitude from the slip-weakening distance, near the fault
source: The idea that Sasani, Ghayamghamian & Ansari cite as their reference 14, which we have not seen
status: follows the idea only; magnitude fitted to synthetics
notes: >-
  A station within 30 km of the epicentre estimates the magnitude from its horizontal displacement at the moment of its
  peak velocity, once S has passed. Farther stations only help to locate the earthquake. In a network that runs this
  preset, the synthetic records include the near field. The simulated ruptures have no friction law, so the fitted
  relation expresses only that larger earthquakes slip more.
works_with: [waveform]
needs_waveforms_for: the displacement at the moment of peak velocity
measures:
  slip_cm: {kind: displacement-at-peak-velocity, highpass_hz: 0.05, window_s: 30}
  # Each new peak of velocity is reported, and a P measure keeps each station reporting while the centre waits for S.
  pgv_cm_s: {kind: shaking-peak, motion: velocity, component: horizontal, highpass_hz: 0.05, window_s: 30}
  pd_cm: {kind: peak, motion: displacement, window_s: 6}
checks:
  misfit: {kind: misfit, max_s: 1}
locator: {kind: grid}
magnitude:
  kind: phases
  range: [4.5, 8.0]
  min_s: 1
  after_s_wave_s: 1
  s_wave: {slopes: {slip_cm: 1.18}, log_hypocentral: 0.872, intercept: 4.87}
min_stations: 3
reach_km: [30]
