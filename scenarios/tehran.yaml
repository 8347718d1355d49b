# Tehran: does a ring of stations around the city warn it as well as a grid over the Alborz?
# Layouts, delays and slip rates are illustrative, and the faults approximate. Not a hazard assessment.
#
#   eewsim run tehran.yaml
format: 1
name: tehran
seed: 1

region: {west: 50.3, south: 35.0, east: 53.0, north: 36.5}
profile: alborz

sites:
  - {name: Tehran, lat: 35.69, lon: 51.42}
  - {name: Karaj, lat: 35.83, lon: 50.99}
  - {name: Varamin, lat: 35.32, lon: 51.65}

earthquakes:
  - kind: faults  # a trace runs so that its fault dips to the right
    count: 40
    magnitude: {min: 6.0, max: 7.3}
    faults:
      - {name: North Tehran, dip: 40, rake: 70, slip_rate_mm_yr: 0.5,
         trace: [{lat: 35.83, lon: 51.75}, {lat: 35.81, lon: 51.42}, {lat: 35.75, lon: 51.18}, {lat: 35.90, lon: 50.92}]}
      - {name: Mosha, dip: 70, rake: 10, slip_rate_mm_yr: 2,
         trace: [{lat: 35.66, lon: 52.55}, {lat: 35.79, lon: 51.95}, {lat: 35.97, lon: 51.45}]}
      - {name: Taleghan, dip: 70, rake: 0, slip_rate_mm_yr: 1,
         trace: [{lat: 36.13, lon: 50.55}, {lat: 36.11, lon: 51.20}]}
      - {name: Eyvanekey, dip: 50, rake: 70, slip_rate_mm_yr: 0.5,
         trace: [{lat: 35.27, lon: 52.25}, {lat: 35.42, lon: 51.85}, {lat: 35.57, lon: 51.58}]}

telemetry:
  radio: {latency_s: {median: 0.5, sigma: 0.4}}  # stations send their measures, not waveforms

algorithm: {preset: alborz}  # four alarm levels from 3 s of P, by Sasani, Ghayamghamian & Ansari
delivery: {latency_s: 1.0}

users:
  public: {threshold: {mmi: 6}}
  government: {threshold: {mmi: 6}, audience: government}  # also gets the alarms withheld from the public

networks:
  ring:  # about 30 km from the centre
    telemetry: radio
    stations:
      - kind: list
        stations:
          - {code: R1, lat: 35.96, lon: 51.42}
          - {code: R2, lat: 35.88, lon: 51.66}
          - {code: R3, lat: 35.69, lon: 51.75}
          - {code: R4, lat: 35.50, lon: 51.66}
          - {code: R5, lat: 35.42, lon: 51.42}
          - {code: R6, lat: 35.50, lon: 51.18}
          - {code: R7, lat: 35.69, lon: 51.09}
          - {code: R8, lat: 35.88, lon: 51.18}
  grid:
    stations:
      - {kind: grid, spacing_km: 20, telemetry: radio}
