title: Four alarm levels from tau_c and Pd, for Tehran
source: Sasani, Ghayamghamian & Ansari (2016), New magnitude scaling relation and algorithm for earthquake early warning in Tehran
status: as published; the radius of a local alarm and the second station are ours
notes: >-
  Each station compares its Pd with 0.3 cm, and its product of tau_c and Pd with 1 cm·s. If both are passed, a `global`
  alarm goes to everyone. If only Pd is, a `local` alarm goes to everyone within 20 km of the station. If only the
  product is, the alarm goes only to users with `audience: government`. `shaking: {wide: {kind: source}}` limits the
  first and the last of these to places where the predicted shaking calls for them.

  The magnitude relations have no distance term, and were fitted on M4.8-6.5 within 90 km. They expect a far larger Pd
  than other regions' relations do, so they underestimate most earthquakes: an M6.8 ends near M4.9. The alarm levels do
  not depend on the magnitude, so leave `min_magnitude` low or unset.
works_with: [waveform, statistical, arrivals]
trigger: {kind: sta-lta, difference_weight: 3}
measures:
  pd_cm: {kind: peak, motion: displacement, highpass_hz: 0.075, window_s: 3}
  tau_c_s: {kind: adaptive-tau-c, highpass_hz: 0.075, weak_below_cm: 0.3, weak_highpass_hz: 0.18, window_s: 3}
locator: {kind: grid}
magnitude:
  kind: relations
  range: [4.8, 6.5]
  relations:
    tau_c: {slopes: {tau_c_s: 3.1}, intercept: 4.2, weight: 0.3, min_s: 3}
    pd: {slopes: {pd_cm: 2.0}, intercept: 6.8, weight: 0.35, min_s: 3}
    product: {slopes: {tau_c_s: 1.21, pd_cm: 1.21}, intercept: 5.7, weight: 0.35, min_s: 3}
decision: {kind: alarm-levels, pd_cm: 0.3, product_cm_s: 1}
shaking: {kind: local-or-wide, radius_km: 20, wide: {kind: alarm}}
min_stations: 2
processing_at: station
report_s: 3
update_s: 0.2
reach_km: [90, 200]
