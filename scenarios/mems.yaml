# For about the same money, many cheap MEMS sensors or a few broadband stations?
# Layouts, costs, delays and every rate are illustrative: put in your own. Not a hazard assessment.
#
#   eewsim run mems.yaml
format: 1
name: mems
seed: 1

region: {west: 12.6, south: 41.6, east: 14.2, north: 42.9}  # the central Apennines

sites:
  - {name: L'Aquila, lat: 42.35, lon: 13.40}
  - {name: Avezzano, lat: 42.03, lon: 13.43}
  - {name: Terni, lat: 42.56, lon: 12.65}

earthquakes:
  - {kind: area, count: 30, magnitude: {min: 5.5, max: 7.0}, annual_rate: 0.1, strike: 140, dip: 50, rake: -90,
     region: {west: 13.0, south: 41.9, east: 13.8, north: 42.7}}

sensors:
  vault: {base: broadband, cost: {build: 60000, per_year: 4000}}
  wall: {base: mems, cost: {build: 3000, per_year: 300}}

telemetry:
  leased: {latency_s: 0.3, packet_s: 0.5, cost: {build: 5000, per_year: 1500}}
  mobile: {latency_s: {median: 0.6, sigma: 0.6}, packet_s: 0.5, loss: 0.01, cost: {per_year: 150}}

costs: {years: 10}

disturbances:  # the same at both kinds of station, which flatters sensors in buildings
  years: 10
  local: {per_station_day: 5, episodes: 100}  # traffic, knocks, spikes
  common: {per_year: 10, episodes: 40}        # lightning, blasts, glitches
  small: {per_year: 100, episodes: 100}       # earthquakes that deserve no alert

algorithm: {preset: epic, min_stations: 4, min_magnitude: 4.5}
delivery: {latency_s: 1.0}

users:  # alerting below the shaking that matters allows for its scatter
  public: {threshold: {mmi: 5}, alert_threshold: {mmi: 4}}

networks:
  broadband:
    stations:
      - {kind: grid, spacing_km: 40, sensor: vault, telemetry: leased}
  mems:
    stations:
      - {kind: grid, spacing_km: 11.5, sensor: wall, telemetry: mobile}
