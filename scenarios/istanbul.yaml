# Istanbul: with the fault just offshore, is it better to wait for strong shaking or to act on the P wave?
# The layout, the delays and the slip rate are illustrative, and the fault approximate. Not a hazard assessment.
#
#   eewsim run istanbul.yaml
format: 1
name: istanbul
seed: 1

region: {west: 27.2, south: 40.1, east: 30.1, north: 41.5}
profile: {base: california, ground_motion_region: china-turkey}

sites:
  - {name: Istanbul, lat: 41.01, lon: 28.96}
  - {name: Gebze, lat: 40.80, lon: 29.43}
  - {name: Bursa, lat: 40.19, lon: 29.06}

earthquakes:
  - kind: faults
    name: marmara
    count: 40
    magnitude: {min: 6.5, max: 7.4}
    faults:
      - {name: Main Marmara, rake: 180, slip_rate_mm_yr: 20,
         trace: [{lat: 40.77, lon: 27.45}, {lat: 40.83, lon: 28.05}, {lat: 40.88, lon: 28.85}, {lat: 40.73, lon: 29.28}]}

telemetry:
  radio: {latency_s: 0.3, packet_s: 0.25}

delivery: {latency_s: 0.5}  # to machines: gas valves and trains

users:
  utilities: {threshold: {mmi: 6}, alert_threshold: {mmi: 5}, needs_s: 2}

networks:  # the same ten stations, on the shore and the islands, under three methods
  threshold:  # three stations pass a level of shaking, as in the city's own system
    algorithm: {preset: threshold}
    stations:
      - kind: list
        telemetry: radio
        stations:
          - {code: S01, lat: 40.98, lon: 27.52}
          - {code: S02, lat: 40.98, lon: 27.95}
          - {code: S03, lat: 41.08, lon: 28.25}
          - {code: S04, lat: 41.00, lon: 28.54}
          - {code: S05, lat: 40.97, lon: 28.72}
          - {code: S06, lat: 40.97, lon: 28.84}
          - {code: S07, lat: 40.88, lon: 29.06}
          - {code: S08, lat: 40.86, lon: 29.12}
          - {code: S09, lat: 40.82, lon: 29.30}
          - {code: S10, lat: 40.62, lon: 27.62}
  p-wave:  # three stations' P waves show an M5.5 or more; like the first, it alerts everyone
    extends: threshold
    algorithm: {preset: elarms-2007, min_stations: 3, min_magnitude: 5.5, shaking: {kind: alarm}}
  p-wave-by-area:  # alerts only where it predicts the user's alert_threshold
    extends: threshold
    algorithm: {preset: elarms-2007, min_stations: 3, min_magnitude: 5.5}
