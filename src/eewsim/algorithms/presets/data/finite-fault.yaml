title: A line source matched to the map of PGA
source: After FinDer, by Böse, Heaton & Hauksson (2012), GJI 191, 803; Böse et al. (2018), GJI 212, 725
status: follows the method's idea
notes: >-
  The stations' PGA is matched against templates of the shaking around line sources, so the magnitude does not saturate.
  The match is made at the stations, and not between images as in FinDer. The position that it reports is the middle of
  the line, and not the epicentre.

  The templates are crustal lines. From M7, rectangles with the shaking of Parker et al. (2020) are used instead where
  they lie on a subduction interface of Slab2 and fit about as well. `magnitude: {over_interface: null}` leaves those
  out. The templates use the same ground-motion models as the simulated earth, which flatters the method.
works_with: [waveform]
needs_waveforms_for: the PGA at each station as it grows
trigger: {kind: level, level_cm_s2: 3}
measures:
  pga_cm_s2: {kind: shaking-peak, component: horizontal, window_s: 240}
association: {kind: gathering, window_s: 20, hold_s: 900}
magnitude: {kind: line-source, floor_cm_s2: 3, model: {kind: bssa14}, over_interface: {}}
shaking: {kind: source, model: {kind: bssa14}, interface_model: {kind: parker2020}}
min_stations: 3
follow_s: 300
reach_km: [0.001, 2000]  # all stations count, however far from the middle of the line
