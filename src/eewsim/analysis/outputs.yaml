# What the files of a comparison and a placement hold, and the maps. tools/reference/outputs.py explains the layout.
- title: A comparison
  about: |
    `eewsim compare` writes to `outputs/<name>-comparison`. Every figure weights earthquakes by their rates. A network with the
    preset `ideal` is left out. If two runs have a network of the same name, each gets its folder's name in front.
  files:
    Metrics:
      about: |
        These are the figures by which designs are compared. Missing an earthquake never helps a design: in a median, a miss
        ranks behind any alert, and if half or more are missed the median is empty. Times and errors leave out earthquakes
        below the highest `min_magnitude` among the designs. A metric of people is for the first user, unless `[USER]` follows
        its name.
      heading: Metric
      columns:
        median_alert_s: When the first alert leaves the centre.
        median_blind_zone_km: The distance from the epicentre that S has reached when the first alert is delivered.
        median_magnitude_error, median_location_error_km: The absolute errors of the final estimate. They are absent if the signals are `arrivals`.
        median_warning_s[SITE] (s): The warning before S at a site, from the first alert, whether or not that alert includes the site. With many sites, only the first are listed, as many as 400 divided by the number of designs but at least 4.
        mean_alert_s, mean_magnitude_error: Means over the earthquakes that both the design and the baseline alerted. They are given only if both met the same earthquakes.
        missed_share (fraction): Of the earthquakes at or above the design's `min_magnitude`, the share with no alert or a cancelled one.
        damaging_missed_share (fraction): Of the damaging earthquakes, the share with no uncancelled alert for the first user, whatever `min_magnitude` is. An earthquake is damaging if it shakes anyone past that user's threshold or, if there is no population, if it is of M6 or more.
        worst_tenth_alert_s: The time within which nine in ten of the damaging earthquakes are alerted. It is empty if a tenth or more are missed.
        timely_share (fraction): The share of strongly shaken people who are warned in time.
        people_timely (people): The number of those people, per year or per earthquake.
        people_unnecessary (people): People who are alerted but not shaken past the threshold.
        false_alarms_per_year: The rate of false alerts, if the scenario has `disturbances`.
        build_cost (currency): The cost of building all sensors, links and cables, including those that exist already.
        cost_per_year (currency): The cost of running them for a year.
        cost (currency): The cost of building them and running them for `costs.years`, without discounting.
    comparison.csv:
      about: One row for each design and [metric](#metrics), including the baseline's own.
      columns:
        baseline: The design against which the others are compared.
        metric, unit: The metric, and its unit.
        site, user: The site or user that the metric is for, if any.
        value±: The design's own figure.
        baseline_value: The baseline's figure.
        difference±: The design's figure minus the baseline's.
        verdict: The design is `better` or `worse` if the interval of the difference excludes zero, and otherwise `unresolved`. It is `same` if the two agree in every resample.
        paired: Whether both designs met the same earthquakes, which makes the difference far more certain.
        effective_earthquakes: How many equally weighted earthquakes would carry as much information (Kish's formula).
        earthquakes_needed: About how many earthquakes would resolve a difference of this size four times in five.
        note: Why a cell is empty, or which earthquakes were counted.
    ranking.csv:
      about: One row for each design, best first.
      columns:
        rank: The rank by `timely_share` or, if nobody is shaken, by median alert time. Ties are broken by alert time, misses and cost.
        METRIC: The main [metrics](#metrics).
        sentence: How the design differs from the baseline, in words.
        doubts: The differences that these earthquakes do not resolve, in words.
        largest_missed_magnitude: The largest damaging earthquake that was missed, including named events that have no weight.
        s_wave_share (fraction): Of the alerts that state a magnitude, the share in which half or more of the picks were S waves mistaken for P, as happens with noisy sensors. Above 10%, the design's magnitude error is marked, and is never called the smaller.
        caution: The misses and the S-wave picks, in words.
    pairs.csv:
      about: |
        Every pair of the eight leading designs, tested on `timely_share`, `median_alert_s`, `damaging_missed_share` and
        `worst_tenth_alert_s`. Each test is at 95%, so about one in twenty pairs of equal designs is resolved by chance.
      columns:
        other: The lower ranked design of the pair. `network` is the higher.
        metric: The metric.
        value, other_value: The two designs' figures.
        difference±: The first minus the second.
        verdict, paired: As in [`comparison.csv`](#comparisoncsv).
    sweep.csv:
      about: One row for each design, if the scenario has a `sweep`.
      columns:
        group: The network from which the design was made.
        KEY.PATH: The design's value of each swept key.
        stations: Its number of stations.
        METRIC±: Its [metrics](#metrics).
    costs.csv:
      about: One row for each design, cheapest first, if any equipment has a `cost`.
      columns:
        stations: Its number of stations.
        years: The years of operation that `cost` includes.
        METRIC±: Its costs and its main [metrics](#metrics).
        on_front: Whether no other design is shown to beat it at its cost. The cheapest design always is on the front, however badly it does.
        beaten_by: A design that costs no more, is `better` in the ranking's metric or the `same` for less money, and misses no more of the damaging earthquakes.
    cost_items.csv:
      about: One row for each design and kind of equipment.
      columns:
        kind, name: Whether it is a `sensor`, `link` or `cable`, and its name.
        stations: How many stations have it.
        build_cost, cost_per_year, cost (currency): Its part of each of the design's costs.
    failures.csv:
      about: |
        What is lost if one station or hub alone fails, with one row for each, worst first. The losses are estimated from P
        arrivals and typical delays, on about 2,000 earthquakes drawn afresh from the scenario's sources. If a stored run's input
        files have gone or changed, its own earthquakes are used. Networks of phones are left out.
      columns:
        rank: Its rank within the design.
        kind, name: Whether it is a `station` or a `hub`, and its name.
        lat, lon (degrees): Its position.
        stations: How many stations are lost with it.
        timely_share_lost (fraction): The fall in the share of strongly shaken people who are warned in time.
        people_lost, unit: The same as a number of people, per year or per earthquake.
        missed_share_added (fraction): The share of earthquakes that are left with too few stations to alert.
        mean_delay_ms: The mean delay to the alerts that still come, over all earthquakes.
        worst_delay_s: The longest such delay.
        earthquakes_affected: How many earthquakes the row rests on.
  others:
    figures/: The differences between designs, their magnitude errors, the curves and heat maps of a sweep, and costs. One run with disturbances also gets the trade-off figure.
    maps/: What each of the three best designs gains over the baseline, and maps of the failures.

- title: A placement
  about: |
    `eewsim optimize` writes to `outputs/<name>-placement`. A gain is positive when it is for the better. It is in seconds or is a
    fraction, in which case 0.01 is one percentage point.
  files:
    added_stations.csv:
      about: One row for each new station, most useful first. A scenario can read this file back as a list of stations.
      columns:
        order: The order in which to build.
        code: The station's code.
        lat, lon (degrees): Its position.
        gain: What it adds to the changes before it, on earthquakes that the search did not see.
        cumulative_gain: The gain of all changes up to this one, on those earthquakes.
        cumulative_search_gain: The same on the search's own earthquakes, which is optimistic.
        unit: The unit of the gains.
        cost (currency): The cost of building it and running it for `costs.years`.
        sensor, telemetry: The names of its sensor and link.
        name: The candidate site's name, if it has one.
        at_sea: Whether it is on the sea floor.
    upgraded_stations.csv:
      about: The columns of [`added_stations.csv`](#added_stationscsv), for present stations that a budget gives a better link.
      like: added_stations.csv
    gains.csv:
      about: The total gain, estimated in several ways. Quote the one whose `method` is `simulation`.
      columns:
        method: How it was estimated. `simulation` is the full simulation. The others use the simplified model, on the earthquakes of the `search` or on `unseen` ones. `uncorrected` uses P arrivals alone. For comparison, `random` is the best of 100 random placements, and `gaps` fills the largest gaps.
        metric, unit: What was measured. Besides the objective, `simulation` has the mean alert time, the shares of all and of damaging earthquakes that are missed, and the share of alerted people who are not strongly shaken.
        baseline_value, value: The figure before and after the changes.
        gain±: The improvement.
        earthquakes: How many earthquakes it rests on.
        verdict, effective_earthquakes, earthquakes_needed: As in [`comparison.csv`](#comparisoncsv).
    confirmation.csv:
      about: One row for each earthquake of the full simulation, in the network before and after the changes.
      columns:
        trial: The earthquake's number.
        lat, lon, depth_km, magnitude: The true source.
        weight: Its weight. Earthquakes that were expected to gain were picked more often, and weigh less in proportion.
        alert_s: When the first uncancelled alert left the centre.
        people_shaken, people_timely (people): People whose shaking passed the threshold, and those of them who were warned in time.
        people_alerted, people_unnecessary (people): People whom an alert included, and those of them whose shaking stayed below the threshold.
        deaths, deaths_timely (people): With the objective `casualties`, the expected deaths, and those of them among people who are warned in time.
        sites_shaken, summed_warning_s: With the objective `sites`, how many sites count, and the sum of their warnings before S.
  others:
    scenario.yaml: The scenario, with a new network `optimized` that extends the original. It runs from any folder, and leaves out any `sweep`.
    summary.json: The settings of the search, its total `cost`, and the `sentence`, `notes` and `warnings` that the command printed.
    maps/placement.png: A map of the changes.
    figures/gain.png: The estimated gain against the number of stations, beside the confirmed gain.

- title: Maps and figures
  about: |
    `eewsim run` and `eewsim map` write these. Unless told otherwise they map the first three networks (of a sweep, the first,
    middle and last), the first site, and two to four named events. If there are no named events, they map the earthquake that
    shakes the most people. A map or figure for which a run has no numbers is left out.

    Each quantity has one fixed colour scale. Red means late, hatching means no alert, and plain grey means nothing to report.
    In a file's name, a name that has spaces or signs, or that differs from another only in case, gets a short tag.

    Each map also comes as layers for a GIS:

    | File | Coordinates | Holds |
    |---|---|---|
    | `.gpkg` | WGS84 | `bands` and `stations`. Where they apply, also `sites`, `epicentre`, `rupture`, `blind_zone`, `alerted_area`, `never_alerted`, `alerted_later`, `uncertain` and `earthquakes`. |
    | `.geojson` | WGS84 | `bands`. |
    | `.tif` | The map's azimuthal equidistant projection | The values, to 1/128 of their unit, with NaN where there is none. |

    A band is a polygon of one colour, split at 180° if need be. It has a `label`, a `lower` limit (included), an `upper` limit, a
    `unit` and a `colour`; an open end is empty. Its `status` is `value`, `no_alert` or `no_data`. On a map that compares two
    designs, it is `gained` or `lost` where only one of them alerts.

    In an earthquake's GeoTIFF, a cell that holds a site takes the value at the site itself, so that it matches `warnings.csv`.
    The warning before S keeps its values under the hatching, so mask it with `never_alerted`. For a single draw, its cells are
    0.8 km or less in regions up to about 550 km square, which keeps every point within 0.2 s of its exact value.
  others:
    maps/warning-EVENT-NETWORK: Seconds from receiving the first alert until S arrives, with the blind zone. Places that no alert includes are hatched. Places that only an update includes, over 1 s later, are dotted.
    maps/shaking-warning-EVENT-NETWORK: Seconds from being alerted until the shaking passes the user's threshold.
    maps/intensity-EVENT-NETWORK: The intensity, and the area that any update alerted.
    maps/event-timely-chance-EVENT-NETWORK: For a named event with `draws`, the chance of an alert in time. It is grey unless a fifth of the draws, and at least three, pass the threshold there. Such an event's other maps show the median of its first 100 draws.
    maps/median-warning-NETWORK: The median warning before the threshold is passed, over the earthquakes that pass it at each place. A place is grey unless 5 earthquakes do, and their effective number is at least 2. It is cross-hatched if that number is under 10.
    maps/worst-tenth-warning-NETWORK: The warning that nine in ten of those earthquakes give at least. It needs 10 earthquakes.
    maps/timely-chance-NETWORK: The chance that such an earthquake brings an alert in time to act. It is cross-hatched where another seed would not repeat it to 10 percentage points, nine times in ten.
    maps/alert-time-NETWORK, maps/blind-zone-NETWORK: The time to the first alert, and the radius of the blind zone, for an epicentre at each place.
    maps/smallest-magnitude-NETWORK: The smallest earthquake at each place that triggers `min_stations`.
    maps/site-SITE-NETWORK: The site's warning before S, if the first alert includes it, for an epicentre at each place. Dots are the simulated earthquakes, and crosses those that never alert the site.
    maps/warning-gain-A-vs-B: The seconds that design A gains over B, for an epicentre at each place.
    maps/timely-gain-A-vs-B: What design A gains over B in each place's chance of a timely alert.
    figures/warning-times, figures/warning-by-intensity: The share of people by seconds of warning, for all who are strongly shaken and for each intensity.
    figures/time-split: Where the seconds before the alert go.
    figures/magnitude-error: The mean absolute magnitude error from the nearest 1 to 10 stations, beside the curves of Allen (2004) and Lockman & Allen (2007). If a method ends its windows at S, nearer stations see less of the rupture, so a denser network can have the larger error at the same count.
    figures/magnitude-error-by-size: The same below M6, from M6 to 7, and from M7 up, if two of those classes have three earthquakes.
    figures/magnitude-error-by-time: The error of the estimate that stands at each moment, with the share of earthquakes that have one. This is the fair way to compare networks of different density.
    figures/tradeoff: False alerts against people warned in time, for the first user. A hollow triangle is an upper bound, drawn if no false alert was seen or if the upper limit is over 30 times the estimate.
