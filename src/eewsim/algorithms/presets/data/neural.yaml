title: A neural network on the first seconds of P
source: After PreSEIS, by Böse, Wenzel & Erdik (2008), BSSA 98, 366
status: follows the method's idea; fitted to synthetics
notes: >-
  PreSEIS is trained for one fixed network of stations. This neural network estimates a magnitude at each station
  separately, so it suits any layout, and the epicentre comes from a grid search. It was trained on the simulator's own
  waveforms, which flatters it in a simulation.
works_with: [waveform, arrivals]
needs_waveforms_for: the peaks and periods that its network reads
measures:
  pa_cm_s2: {kind: peak, motion: acceleration, lowpass_hz: 8, window_s: 5}
  pv_cm_s: {kind: peak, motion: velocity, highpass_hz: 0.3, window_s: 5}
  pd_short_cm: {kind: peak, motion: displacement, highpass_hz: 0.3, window_s: 5}
  pd_cm: {kind: peak, motion: displacement, window_s: 5}
  tau_c_s: {kind: tau-c, highpass_hz: 0.3, window_s: 5}
checks:
  misfit: {kind: misfit, max_s: 1}
locator: {kind: grid}
magnitude: {kind: neural, range: [2.5, 8.0], seconds: [0.5, 5]}
min_stations: 3
report_s: 0.5
update_s: 0.5
reach_km: [60, 120, 200]
