// What has happened by one moment of an earthquake. The map and the panel draw from this, so neither sees ahead.

function momentOf(scene, network, now) {
  const passed = (time) => time !== null && time <= now;
  const updates = network.updates.filter((update) => passed(update.s));
  const standing = [...new Map(updates.map((update) => [update.id, update])).values()].filter((one) => !one.cancels);
  const stations = network.stations.map(([east, north, pickS, sentS, receivedS]) => ({
    east,
    north,
    triggered: passed(pickS),
    sincePickS: passed(pickS) ? now - pickS : Infinity,
    heard: passed(receivedS),
    flown: passed(sentS) && receivedS > now ? (now - sentS) / (receivedS - sentS) : null,
  }));
  const sites = scene.sites.map((site, index) => {
    const { receivedS, outcome } = network.sites[index];
    return {
      name: site.name,
      east: site.east,
      north: site.north,
      untilS: site.sS - now,
      receivedS: passed(receivedS) ? receivedS : null,
      strongS: passed(site.strongS) ? site.strongS : null,
      outcome: passed(site.strongS) || now >= scene.endS ? outcome : null,
    };
  });
  return {
    now,
    pKm: interpolate(now, scene.travel.p, scene.travel.km),
    sKm: interpolate(now, scene.travel.s, scene.travel.km),
    stations,
    updates,
    standing,
    // Of several alerts for one earthquake, people go by the largest.
    estimate: standing.reduce((a, b) => (a && (a.magnitude ?? -9) >= (b.magnitude ?? -9) ? a : b), null),
    cancelled: updates.length > 0 && !standing.length,
    areaSteps: network.areaS.filter(passed).length,
    sites,
  };
}

/** The outline of the part that has broken: a square about the hypocentre, cut off at the rupture's edges. */
function brokenPart(rupture, now) {
  const reach = rupture.speed * now;
  const [along, down] = rupture.start;
  const [first, last] = [Math.max(along - reach, 0), Math.min(along + reach, rupture.along.at(-1))];
  const stops = [first, ...rupture.along.filter((km) => km > first && km < last), last];
  const edge = (downKm) => {
    const share = clamp(downKm / rupture.widthKm, 0, 1);
    const on = (side, km, axis) => interpolate(km, rupture.along, side[axis]);
    return stops.map((km) => [0, 1].map((axis) => (1 - share) * on(rupture.top, km, axis) + share * on(rupture.bottom, km, axis)));
  };
  return [...edge(down - reach), ...edge(down + reach).reverse()];
}

/** The points at one distance from the epicentre. */
function ringAt(rings, radiusKm) {
  const on = (table, index) => interpolate(radiusKm, rings.km, table.map((ring) => ring[index]));
  return rings.east[0].map((_, index) => [on(rings.east, index), on(rings.north, index)]);
}
