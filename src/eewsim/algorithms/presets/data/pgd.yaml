title: GFAST's magnitude from peak ground displacement
source: Crowell et al. (2016), SRL 87, 930; the settings of GFAST for ShakeAlert (Murray et al. 2023, BSSA 113, 2357)
status: as published, with the departures in its notes
notes: >-
  It alerts as `epic` does. Once that estimate reaches M6 and the GNSS stations have moved clearly more than their
  noise, the magnitude comes from their peak displacement instead, until 120 s after the origin. The hypocentre stays
  the seismic one, whereas GFAST searches for the depth. Shaking is predicted around the epicentre. Without GNSS
  stations, it is the same as `epic`.
preset: epic
works_with: [waveform, arrivals]
needs_waveforms_for: GNSS displacements
geodetic: {kind: pgd}
combiner: {kind: handover}
