# What the files of a run, a replay and an export hold. tools/reference/outputs.py explains the layout.
- title: A run
  about: |
    `eewsim run` writes one folder, by default `outputs/<name>`. In Python, `eewsim.open_run(folder)` gives each table as
    an attribute, such as `run.events`. A run also holds the tables of [a comparison](#a-comparison) against its first
    network, apart from `failures.csv`.
  files:
    events.csv:
      about: |
        One row for each network and earthquake. The five columns from `travel_s` to `processing_s` add up to `alert_s`.
      columns:
        lat, lon (degrees): The true epicentre.
        depth_km: The true depth of the hypocentre.
        magnitude: The true moment magnitude.
        tectonic: The tectonic setting, which is `crustal`, `interface` or `intraslab`.
        annual_rate (per year): The earthquake's weight, which any average of your own should use. It is only a relative weight if `absolute_rates` in `summary.json` is false.
        alerted: Whether the earthquake raised an alert, even one that was later cancelled.
        alert_s: When the first alert left the centre.
        public_alert_s: When the first alert for the public left the centre. The presets `jma` and `alborz` may alert only government users at first, or never alert the public.
        delivered_s: When the first alert for the first user's audience had reached half of the people whom it will ever reach.
        blind_zone_km: The distance from the epicentre that the S wave had reached at `delivered_s`.
        first_magnitude: The first magnitude that an alert stated.
        first_location_error_km: The distance from the first alert's epicentre to the true one.
        final_magnitude: The magnitude in the last update.
        location_error_km: The distance from the last update's epicentre to the true one. The preset `finite-fault` reports the middle of its line instead of an epicentre.
        at_ceiling: Whether `final_magnitude` is at or above the largest magnitude for which the method is valid. If so, the earthquake may well be larger.
        alarm_s: When the first alert or update was issued that rested on four complete P windows. This is the "alarm time" of Tsang et al. (2007).
        cancelled_s: When the alert was cancelled.
        separate_alerts: How many separate alerts the earthquake raised. It is more than 1 if the centre took it for several earthquakes, or if several methods alerted. The final estimate is then the largest that was not cancelled.
        no_alert_reason: Why there was no alert, such as too few picks, a failed check or an estimate below `min_magnitude`. With `any_of`, it is the reason of the first method that estimates a magnitude.
        system: The method that alerted first.
        deciding_station: The station whose message completed the conditions for the first alert.
        travel_s: Time from the origin until that station's pick.
        window_s: Time spent recording the data that the method needed after that pick.
        packet_s: Time spent waiting for the packet that held those data to fill.
        link_s: Time that the packet spent in transit.
        processing_s: Time spent at the centre.
        delivery_s: Median time from the centre to people.
        people_shaken (people): People whose shaking passed the first user's threshold.
        people_timely (people): Those of them who were warned in time.
        deaths, deaths_factor, deaths_warned, deaths_avoided: As in [`outcomes.csv`](#outcomescsv), for the first user.
        batch: With `precision`, the batch in which the earthquake was drawn.
    alerts.csv:
      about: One row for each alert, update and cancellation. What a method does not estimate is empty.
      columns:
        alert_s: When the message left the centre.
        delivered_s: When it had reached half of the people whom it will ever reach.
        system: The method that issued it.
        alert_id: An id that an alert shares with its updates.
        status: Whether it is `new`, an `update` or a `cancel`.
        stations: How many stations it rests on.
        full_windows: How many of those had recorded their whole P window.
        lat, lon (degrees): The estimated epicentre.
        depth_km: The estimated depth.
        origin_s: The estimated origin time.
        magnitude±: The estimated magnitude, with its interval if the method gives one.
        at_ceiling: Whether that magnitude is at or above the largest for which the method is valid.
        level: The method's own name for the level of alarm.
        audience: Whether it is for the `public`, or for `government` users only.
        forecast: The predicted shaking as JSON, from which the maps are drawn.
    warnings.csv:
      about: |
        One row for each network, earthquake and site, scored for the first user. An alert *includes* a place when the
        shaking that it predicts there reaches the user's `alert_threshold`. Updates can add places, but never remove them.
      columns:
        site: The site's name.
        epicentral_km: Its distance from the epicentre.
        rupture_km: Its distance from the nearest point of the rupture.
        s_arrival_s: When the first S wave arrived from the hypocentre.
        warning_s: Time from receiving the first alert until S arrived, **whether or not that alert included this site**. A negative value means that the alert came late.
        own_warning_s: Time from receiving the first alert that included this site until S arrived. It is empty if no alert did.
        mmi (MMI): The true intensity, including its scatter. It comes from PGV by Worden et al. (2012).
        pga_g: The true peak ground acceleration.
        pgv_cm_s: The true peak ground velocity.
        predicted_mmi (MMI): The highest intensity that any update predicted here.
        exceedance_s: When the shaking first passed the user's threshold. Near the source the P wave may do this; far along a rupture it can be long after S.
        threshold_warning_s: Time from receiving **the first alert that included this site** until `exceedance_s`.
        outcome: One of the five outcomes in [`outcomes.csv`](#outcomescsv), for a person whose alert takes the median time to arrive.
        timely_share (fraction): At a site that passed the threshold, the share of people there who received the alert in time.
    user_warnings.csv:
      about: The columns of [`warnings.csv`](#warningscsv), with a row for every `user`. It is written only if there are several users.
      like: warnings.csv
    named_events.csv:
      about: |
        One row for each network and named event (`kind: event`), whether or not the event has any weight.

        An event with `draws` appears as `NAME`, `NAME-0002` and so on in the other tables. Its draws share its weight, and
        count as one earthquake in intervals, in regional maps and in the medians of `summary.json`.

        A column that comes with `p10_` and `p90_` is the median over the draws, and those two are its 10th and 90th
        percentiles, rounded outward to the nearest draw. With 10 draws or fewer they are the least and the greatest value.
        A draw with no alert ranks as the worst, and a percentile that falls on such a draw is empty.
      columns:
        magnitude: The event's true magnitude.
        draws: How many times it was simulated.
        draws_alerted: Draws with an alert that was not cancelled.
        draws_public: Those of them with an alert for the public.
        alert_s†: When the first alert left the centre.
        blind_zone_km†: The radius of the blind zone.
        final_magnitude†: The last estimate of the magnitude, over the draws that raised an alert.
        people_shaken† (people): People whose shaking passed the first user's threshold.
        timely_share† (fraction): The share of them who were warned in time.
        deaths† (people): Deaths from shaking, with no warning.
        deaths_warned_share† (fraction): The share of those deaths that are among people who are warned, as `deaths_warned` in [`outcomes.csv`](#outcomescsv) counts them.
        deaths_avoided† (people): Deaths avoided, by the first user's `protection` curve.
    named_sites.csv:
      about: One row for each network, named event and site. Medians and percentiles are as in [`named_events.csv`](#named_eventscsv).
      columns:
        site: The site's name.
        draws: How many times the event was simulated.
        draws_shaken: Draws in which the site's shaking passed the first user's threshold.
        draws_alerted: Draws in which an alert included the site.
        timely_chance± (fraction): The chance of an alert in time, over the draws that passed the threshold, with Wilson's 95% interval.
        threshold_warning_s†: The warning before the threshold was passed, over those same draws.
        own_warning_s†: The warning before S, over all draws.
        mmi† (MMI): The intensity, over all draws.
        pga_g†: Peak ground acceleration, over all draws.
        pgv_cm_s†: Peak ground velocity, over all draws.
    measurements.csv:
      about: |
        One row for each network, earthquake and triggered station. It holds the station's first pick of the earthquake, and
        what was measured on its own unbroken record, whatever its link then lost. The table covers the stations within the
        method's `reach_km`, the nearest 30 within 300 km, and any other that the centre used.

        The five measures from `pd3_cm` to `tau_p_3hz_4s` are taken in the same way for every method. The mean before the pick
        is removed. Velocity and displacement each pass a causal two-pole Butterworth high-pass at 0.075 Hz. Their windows are
        **not** cut short at the S wave or at clipping.
      columns:
        station: The station's code.
        epicentral_km, hypocentral_km: Its true distances from the epicentre and the hypocentre.
        p_arrival_s, s_arrival_s: The true arrival times.
        pick_s: The time of the pick, before the travel-time errors that the centre sees are added.
        phase: The wave that was picked. It is `S` if the station noticed nothing before the S wave.
        pd3_cm, pd4_cm: Pd, the peak vertical displacement, in the first 3 s and 4 s.
        tau_c3_s: The characteristic period τc, over 3 s.
        tau_p_10hz_2s, tau_p_3hz_4s (s): The largest predominant period τp, with a memory of 1 s. The first is low-passed at 10 Hz and taken from 0.5 to 2 s; the second at 3 Hz, from 0.5 to 4 s.
        clipped: Whether the sensor clipped within the method's P window.
        sent_s: When the first message about the pick left the station.
        received_s: When that message reached the centre.
        used: Whether an alert rested on this pick.
        used_MEASURE: Each of the method's own measures, over its whole window. The unit is in the measure's name.
        station_magnitude: The magnitude that the method's measures give at this station, at its true distance.
    magnitudes.csv:
      about: |
        One row for each network and earthquake. As in the published studies of magnitude error, distances are the true ones.
        The error of the real-time alerts is in [`events.csv`](#eventscsv).
      columns:
        magnitude: The true magnitude.
        from_N: The method's estimate from the nearest N stations that have a complete, unclipped P window, for N from 1 to 10.
    magnitude_error.csv:
      about: |
        A summary of `magnitudes.csv`, with one row for each network and number of stations. It counts every earthquake
        that has that many measurements once, whether or not it raised an alert.
      columns:
        stations: How many of the nearest stations the estimates use.
        events: How many earthquakes are counted.
        mean_abs_error (magnitude): The mean absolute error.
        bias (magnitude): The mean of the estimate minus the true magnitude.
        scatter (magnitude): The standard deviation of that difference.
    outcomes.csv:
      about: |
        One row for each network, earthquake and user. Each user is scored over the whole population, as if everyone were of
        that kind. The five outcomes add up to `people`, and allow for the spread of delivery times and for people whom no
        alert reaches.

        There is no tolerance: a place that is predicted to feel MMI 4.9 and feels 5.1 is missed. Shaking scatters by a factor
        of about two, so even a perfect estimate of the source misses some places and alerts others needlessly.
      columns:
        people (people): The whole population.
        timely (people): Their shaking passed the user's threshold, and they received an alert at least `needs_s` before that.
        late (people): Their shaking passed the threshold and an alert included them, but it gave less time than that, or none.
        missed (people): Their shaking passed the threshold, but no alert included them, or it was cancelled, or it never reached them.
        unnecessary (people): An alert included them, but their shaking stayed below the threshold.
        rightly_silent (people): No alert included them, and their shaking stayed below the threshold.
        deaths (people): Deaths from shaking with no warning, by the [empirical model](../science/scoring.md#deaths) of the USGS's PAGER.
        deaths_factor: The model's uncertainty. By PAGER's own scatter, 8 in 10 real tolls lie within this factor of `deaths`.
        deaths_warned (people): How many of those deaths are among people who get at least the user's `needs_s` of warning, or 5 s if that is 0.
        deaths_avoided (people): Deaths avoided, by the user's `protection` curve. It is empty if the scenario gives none.
    outcome_totals.csv:
      about: |
        The outcomes summed over earthquakes, weighted by `annual_rate`, with one row for each network and user. There are no
        intervals if `effective_earthquakes` is below 3.
      columns:
        unit: The unit of the counts. They are people per year if the rates are known, and otherwise people per earthquake.
        timely±, late±, missed±, unnecessary±, rightly_silent: People with each of the [outcomes](#outcomescsv).
        timely_share± (fraction): The share of strongly shaken people who are warned in time, timely / (timely + late + missed). It says nothing of whether they act, or of where they are by day.
        cost_reduction (fraction): The share of avoidable loss that the system saves, after Minson et al. (2019). It is (timely − unnecessary / (r − 1)) / (timely + late + missed), where r is the user's `cost_ratio`. A perfect system has 1, and no system 0. False alarms from disturbances, and any cost of late alerts, are left out.
        scale: The scale of the user's alert threshold, which is `mmi`, `pga_g` or `pgv_cm_s`.
        best_alert_threshold, best_cost_reduction: The threshold in `thresholds.csv` that saves the most, and its `cost_reduction`. It is chosen and scored on the same earthquakes, so it is a little optimistic.
        effective_earthquakes: How many equally weighted earthquakes would carry as much information. Below about 10, the intervals are rough.
    thresholds.csv:
      about: What the totals would be with other values of the user's `alert_threshold`. One row for each network, user and value.
      columns:
        alert_threshold, scale: The value tried, and its scale.
        unit, timely, late, missed, unnecessary, rightly_silent, cost_reduction: As in [`outcome_totals.csv`](#outcome_totalscsv).
    warning_times.csv:
      about: The distribution of warning times, with one row for each network, user, level of shaking and length of warning.
      columns:
        shaking: The intensity rounded to a whole number, such as `MMI 6`, with `MMI 8` including all higher ones. It is `above threshold` for everyone who passes the user's threshold.
        people, unit: How many people feel that shaking, per year or per earthquake.
        warning_s: A length of warning. It runs until the user's threshold is passed or, where that never happens, until S arrives.
        share (fraction): The share of those people who get at least that much warning. People who are never alerted count as unwarned.
    deaths.csv:
      about: |
        Deaths summed over earthquakes, weighted by `annual_rate`, with one row for each network and user. The intervals cover
        only the choice of earthquakes. They leave out `deaths_factor`, which is usually a far larger uncertainty.
      columns:
        unit: The unit of the counts. They are deaths per year if the rates are known, and otherwise deaths per earthquake.
        deaths±: Deaths from shaking, with no warning.
        deaths_factor: By PAGER's own scatter, 8 in 10 real tolls lie within this factor of the model's.
        warning_s: The length of warning that counts for `warned_share`.
        warned_share± (fraction): The share of the deaths that are among people who get at least that much warning.
        deaths_avoided±: Deaths avoided, by the user's `protection` curve.
        cost_per_year (currency): The yearly cost of the sensors, links and cables. Unlike the [metric](#metrics) of this name, it includes building them, spread over `costs.years`. It is empty without prices or rates per year, and for the preset `ideal`.
        cost_per_death_avoided± (currency): That cost divided by `deaths_avoided`.
        effective_earthquakes: How many equally weighted earthquakes would carry as much information about deaths. It is usually smaller than for people warned.
    deaths_by_warning.csv:
      about: One row for each network, user and length of warning.
      columns:
        warning_s: A length of warning, from 0 to 90 s.
        share (fraction): The share of the deaths that are among people who get at least that much warning.
    false_alarms.csv:
      about: One row for each network and cause, if the scenario has `disturbances`. An alert and its updates count once, even if it is later cancelled.
      columns:
        cause: The kind of disturbance, which is `local`, `common`, `teleseism`, `small` or `overlap`.
        per_year± (per year): The rate of false alerts. The interval covers sampling error only, and not your assumed rates of disturbances. If none were seen, or if `per_year_high` is many times `per_year`, quote `per_year_high` as an upper bound.
        years: The scenario's `disturbances.years`.
        alerts: The false alerts in that many years. With the `weighted` method it is an expected number, and need not be whole.
        cancelled_per_year: The rate of those false alerts that the centre later cancelled.
        merged_per_year: For `overlap`, the rate of earthquakes that deserved an alert and got none of their own, while the other earthquake's alert came within 1 of their magnitude or stated none.
        missed_per_year: For `overlap`, the rate of the other earthquakes that deserved an alert and got none.
        trigger_share (fraction): For `local` with the `weighted` method, the share of disturbances that trigger their station. To match a logged count of triggers a day, divide that count by this and use the result as `per_station_day`.
        method: Whether the `weighted` or the `plain` method was used.
        episodes: How many cases were simulated.
        seen: How many false alerts occurred in them, before weighting.
    tradeoff.csv:
      about: False alerts against people warned, with one row for each network and user.
      columns:
        KEY.PATH: The design's value of each key of the scenario's `sweep`.
        false_alarms_per_year±: The rate of false alerts from all causes.
        timely_share± (fraction): The share of strongly shaken people who are warned in time.
    stations.csv:
      about: One row for each network and station. A scenario can read this file back as a list of stations.
      columns:
        station: The station's code.
        lat, lon (degrees): Its position.
        sensor, telemetry, hub: The names of its sensor, link and hub. A sensor or link that was given without a name is called `custom`.
        elevation_m: Height of the ground above sea level.
        sensor_depth_m: Depth of the sensor below the ground.
        vs30_m_s: Mean shear velocity of the top 30 m.
    summary.json:
      about: The headline figures. The keys from `stations` on are under `networks`, for each network by name.
      heading: Key
      columns:
        format, version: The version of the file format, and the release of eewsim that wrote it.
        kind: Whether this is a `run` or a `replay`.
        name, seed, signals: As in the scenario.
        checksums: The SHA-256 checksum of each input file.
        fingerprint: A checksum that identifies the study. eewsim uses it to tell whether two runs are the same.
        population, population_source: The number of people, and where they were taken from.
        absolute_rates: Whether `annual_rate` is a rate per year, and not just a relative weight.
        notes: What eewsim assumed.
        warnings: What looked wrong with the scenario.
        precision: With `precision`, the half-widths that were `wanted` and `reached`, whether the aim was `met`, the number of `batches`, and a `note`.
        time_zero, origin_source, unit: For a replay, the UTC time from which seconds are counted, where the origin came from, and any `--unit` that was given.
        networks: The figures of each network.
        stations, earthquakes, alerted: How many stations there are, how many earthquakes were simulated, and how many of those raised an alert. Every draw of a named event counts.
        median_alert_s, median_blind_zone_km, median_location_error_km, mean_magnitude_error: Figures over the alerted earthquakes, each counted once. To compare designs use [`comparison.csv`](#comparisoncsv), which weights earthquakes by rate and counts misses.
        weighted_median_alert_s: The median alert time, weighted by `annual_rate`.
        timely_share± (fraction): The share of strongly shaken people who are warned in time, for the first user.
        false_alarms_per_year±: The rate of false alerts from all causes, if the scenario has `disturbances`.
        algorithms: The name and status of each method.
  others:
    report.html: The report, as one file that opens offline.
    maps/, figures/: The [maps and figures](#maps-and-figures).
    scenario.yaml: The scenario as it was run, with overrides applied and paths made absolute.
    data/: The ruptures, stations, population and methods, so that the run opens without its input files.
    inputs/: Copies of any data that were given from Python instead of as files.
    .eewsim-files.json: The list of the files that eewsim wrote, which are the only ones that it will ever remove.

- title: A replay
  about: |
    `eewsim replay` writes the files of [a run](#a-run), by default to `outputs/replay-<folder>`. Times are seconds after
    `time_zero` in `summary.json`. The recorded earthquake has the folder's name as its `event_id`. Alerts for anything else
    are `other-1`, `other-2` and so on in `alerts.csv`. Shaking at sites is the median of a model, and not a recording.
  files:
    picks.csv:
      about: One row for each network and pick. `event_id` is empty for a pick that belongs to no known earthquake or alert.
      columns:
        station: The station's code.
        pick_s: The time of the onset.
        detected_s: When the trigger had seen enough data to declare it.
  others:
    figures/replay.png: The records with their picks, and the estimate against time.

- title: An export
  about: |
    `eewsim export` writes a folder `<network>/<event_id>/` for each earthquake. The records are made again from the run's
    seed, so the run must have had `signals: waveform`.

    Every CAP message has the status `Exercise` and the sender `eewsim`, and is not signed.

    | CAP element | Holds |
    |---|---|
    | `msgType`, `references` | `Alert`, `Update` or `Cancel`, and the messages that this one supersedes. |
    | `scope` | `Public`, or `Restricted` for an alert to government users. |
    | `parameter` | `Magnitude`, `Latitude`, `Longitude`, `DepthKm`, `HighestMMI`, `Stations` and `OriginTime`, where the method has them. `IssueTime` is added because CAP's `sent` has only whole seconds. |
    | `area` | Circles or a polygon, where the forecast reaches the first user's alert threshold. The ground is the scenario's `vs30_m_s`, or 500 m/s if that is a map. |
    | `severity` | `Moderate` from a highest predicted intensity of 3.5, `Severe` from 5.5 and `Extreme` from 7.5. CAP defines no scale, so this one is eewsim's. |
  files:
    playback.csv:
      about: With `--playback`, one row for each record of `playback.mseed`, in order.
      columns:
        channel: The record's channel, as `NET.STA.LOC.CHA`.
        start_s, end_s: When its data start and end.
        arrives_s: When it reached the centre.
    observed.csv:
      about: |
        With `--playback`, a log for you to fill in and give to `eewsim hindcast`. It lies in the network's folder, and has one
        row for each earthquake. A later export writes `observed-2.csv`, so that a log which you have filled in is kept.
      columns:
        time: The origin time, in UTC.
        lat, lon (degrees): The true epicentre.
        depth_km: The true depth.
        magnitude: The true magnitude.
        strike_deg, dip_deg, rake_deg: The true mechanism.
        lead_s: Time from the start of the playback to the origin.
        unplayed_latency_s: The delay that all links share, which a player such as `msrtsimul` leaves out. Add it to the times that you log.
        obs_alert_s, obs_first_magnitude, obs_final_magnitude, obs_first_lat, obs_first_lon: Left empty, for [what your system did](inputs.md#logs-of-a-warning-system).
  others:
    waveforms.mseed: Three components in counts, from 20 s before the origin to 10 s after strong shaking, for every station that the run measured or that lies within 300 km. They are what the sensors saw, without outages, clock errors, wrong gains or travel-time errors.
    playback.mseed: With `--playback`, this replaces `waveforms.mseed`. It holds 32-bit integers in 512-byte records, from 90 s before the origin, in the order in which the links delivered them. It has the run's lost and repeated packets, outages, wrong gains, clock errors and travel-time errors, but no local disturbances or GNSS stations. Until about 10 s before the origin, packets are 1 s long and none is lost. A link that has no packets gets packets of 0.25 s.
    stations.xml: The stations and their responses. A name that miniSEED cannot hold gets a code in network `SY`, and is kept in a comment.
    event.xml: The true source, as QuakeML. The first earthquake is dated 2000-01-01T01:00, and each next one an hour later.
    alerts.xml: The alerts, as QuakeML. Each is an event, with an origin and a magnitude for every update, created at its time of issue.
    cap/: A CAP 1.2 message for each alert, update and cancellation.
