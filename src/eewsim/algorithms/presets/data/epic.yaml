title: EPIC (ElarmS-3), ShakeAlert's point-source method
source: Kuyuk et al. (2014), BSSA 104, 162; Chung, Henson & Allen (2019), SRL 90, 727
status: as published, with the departures in its notes
notes: >-
  The magnitude comes from Pd, and every trigger must pass a series of checks. The values are those of a 2017 copy of
  the program, and the operating version may differ. As in that copy, Pd is not low-passed.

  The published trigger puts one real onset in four more than 0.2 s off, so this one differs in three ways. Its velocity
  is high-passed at 3 Hz instead of 0.075 Hz, its dead time is 4 s instead of 10 s, and each onset is timed again on
  acceleration 0.3 s later. The check on the horizontal-to-vertical ratio must be passed within the first second instead
  of the first 0.02 s, and is skipped for sensors as noisy as MEMS.

  The depth is fixed at 8 km, unless six or more picks require 40 km or more. A station whose magnitude is more than 1
  from the median is left out. eewsim's own rules locate the earthquake, cancel alerts, and tell a second earthquake
  from the later waves of the first. The filter bank against teleseisms is left out, because its limits were not
  available.
trigger: {kind: sta-lta, motion: velocity, highpass_hz: 3, difference_weight: 3, sta_s: 0.05, lta_s: 5, ratio: 20, retime_s: 0.3}
measures:
  pd_cm: {kind: peak, motion: displacement}
  pv_cm_s: {kind: peak, motion: velocity}
  pa_cm_s2: {kind: peak, motion: acceleration}
  tau_p_s: {kind: tau-p, lowpass_hz: 1.8, blackout_s: 0.2}
  swing_cm_s2: {kind: swing, from_s: 0.1, window_s: 0.2}
  horizontal_over_vertical: {kind: horizontal-over-vertical, window_s: 1}
checks:
  tau_p: {kind: range, measure: tau_p_s, min: 0.126, max: 10, after_s: 0.2}
  pd: {kind: range, measure: pd_cm, min: 3.16e-6, max: 3160}
  pv: {kind: range, measure: pv_cm_s, min: 3.16e-6, max: 1000}
  pa: {kind: range, measure: pa_cm_s2, min: 3.16e-3}
  swing: {kind: range, measure: swing_cm_s2, min: 2.2e-3, after_s: 0.2}
  horizontal: {kind: range, measure: horizontal_over_vertical, max: 0.95, after_s: 0.2}
  misfit: {kind: misfit, max_s: 1}
  coverage: {kind: coverage, share: 0.4}
  teleseism: {kind: teleseism}
association: {kind: p-wave, slack_s: 3, picks: 3}
locator: {kind: grid, fixed_depth: true, unless_deep: true, depth_km: 8}
magnitude:
  kind: relations
  range: [3.0, 7.2]
  weigh_by_seconds: 4
  outlier: 1.0
  relations:
    pd: {slopes: {pd_cm: 1.23}, log_epicentral: 1.38, intercept: 5.39, min_s: 0.2, until_s_wave: true}
shaking: {kind: source, model: {kind: bssa14}}
cancel: {}
report_s: 0.2
update_s: 0.5
