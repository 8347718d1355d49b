// The playback in words: the state of the alert, the estimate against time, and each site's countdown.

function setText(id, text) {
  const node = document.getElementById(id);
  // A screen reader speaks a status each time that it is set.
  if (node.textContent !== text) node.textContent = text;
  return node;
}

function stateOf(scene, moment) {
  if (moment.cancelled) return `Alert cancelled at ${seconds(moment.updates.at(-1).s)}`;
  if (moment.updates.length) return `Alert issued at ${seconds(moment.updates[0].s)}`;
  return moment.now >= scene.endS ? "No alert was issued" : "No alert yet";
}

function estimateOf(scene, { estimate }) {
  if (!estimate) return "None";
  const parts = [estimate.magnitude === null ? "An alarm with no magnitude" : `M${estimate.magnitude.toFixed(1)}`];
  if (estimate.stations) parts.push(`from ${estimate.stations} station${estimate.stations === 1 ? "" : "s"}`);
  if (estimate.east !== null) {
    const offKm = Math.hypot(estimate.east - scene.epicentre[0], estimate.north - scene.epicentre[1]);
    parts.push(`${offKm.toFixed(offKm < 10 ? 1 : 0)} km off`);
  }
  return parts.join(", ");
}

/** A site's news, and the class that colours it. */
function newsOf(site, moment) {
  if (site.strongS !== null) {
    if (site.receivedS === null) return ["Strong shaking, no alert", "bad"];
    const warningS = site.strongS - site.receivedS;
    if (moment.cancelled) return ["Strong shaking, alert cancelled", "bad"];
    if (warningS < 0) return [`Strong shaking, alert ${seconds(-warningS)} late`, "bad"];
    return [`Strong shaking after ${seconds(warningS)} of warning`, site.outcome === "timely" ? "good" : "bad"];
  }
  const spared = site.outcome ? `; stayed below ${DATA.threshold}` : "";
  if (site.receivedS === null) return [site.outcome ? `No alert${spared}` : "No alert yet", ""];
  return moment.cancelled ? [`Alert cancelled${spared}`, ""] : [`Alerted at ${seconds(site.receivedS)}${spared}`, "alerted"];
}

function showCountdowns(moment) {
  const table = document.getElementById("countdowns");
  table.hidden = !moment.sites.length;
  const rows = moment.sites.map((site) => {
    const [row, name] = [element("tr"), Object.assign(element("th"), { scope: "row" })];
    const [news, kind] = newsOf(site, moment);
    name.append(typed(site.name));
    row.append(name, element("td", "figure", site.untilS > 0 ? `in ${seconds(site.untilS)}` : "arrived"), element("td", kind, news));
    return row;
  });
  table.tBodies[0].replaceChildren(...rows);
}

function showMagnitudes(scene, moment) {
  const chart = document.getElementById("magnitudes");
  const add = (tag, attributes, text = "") => {
    const node = chart.appendChild(document.createElementNS(chart.namespaceURI, tag));
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.textContent = text;
  };
  // One scale for all networks, so that they compare.
  const sizes = scene.networks.flatMap((one) => one.updates.map((update) => update.magnitude)).filter((m) => m !== null);
  chart.replaceChildren();
  chart.toggleAttribute("hidden", !sizes.length);
  if (!sizes.length) return;
  const known = scene.magnitude === null ? sizes : [...sizes, scene.magnitude];
  const [least, most] = [Math.floor(Math.min(...known) - 0.2), Math.ceil(Math.max(...known) + 0.2)];
  const x = (s) => 26 + (320 * Math.max(s, 0)) / scene.endS;
  const y = (m) => 130 - (108 * (clamp(m, least, most) - least)) / (most - least);
  add("text", { x: 0, y: 10 }, `Estimated magnitude${scene.magnitude === null ? "" : ` (dashed: the true ${scene.magnitude.toFixed(1)})`}`);
  for (let m = least; m <= most; m++) {
    add("path", { d: `M26 ${y(m)}H346` });
    add("text", { x: 20, y: y(m) + 3, "text-anchor": "end" }, m);
  }
  const stepS = [2, 5, 10, 20, 30, 60, 120, 300, 1200].find((step) => scene.endS / step <= 7) ?? 3600;
  for (let s = 0; s <= scene.endS; s += stepS) add("text", { x: x(s), y: 144, "text-anchor": "middle" }, `${s} s`);
  if (scene.magnitude !== null) add("path", { class: "truth", d: `M26 ${y(scene.magnitude)}H346` });
  add("path", { class: "now", d: `M${x(moment.now)} 22V130` });
  for (const id of new Set(moment.updates.map((update) => update.id))) {
    const own = moment.updates.filter((update) => update.id === id);
    const end = x(own.find((update) => update.cancels)?.s ?? moment.now);
    for (const [figure, kind] of [["low", "range"], ["high", "range"], ["magnitude", "estimate"]]) {
      const steps = own.filter((update) => update[figure] !== null && !update.cancels);
      const d = steps.map((update, i) => (i ? `H${x(update.s)}V${y(update[figure])}` : `M${x(update.s)} ${y(update[figure])}`));
      if (steps.length) add("path", { class: kind, d: `${d.join("")}H${end}` });
    }
  }
}

function showPanel(scene, moment) {
  const count = (test) => moment.stations.filter(test).length;
  const reach = (km) => (!km ? "underground" : km < scene.travel.km.at(-1) ? `at ${km.toFixed(0)} km` : "off the map");
  setText("state", stateOf(scene, moment)).classList.toggle("alerting", moment.standing.length > 0);
  setText("fronts", `P ${reach(moment.pKm)}, S ${reach(moment.sKm)}`);
  setText("traffic", `${count((s) => s.triggered)} triggered, ${count((s) => s.flown !== null)} sending, ${count((s) => s.heard)} heard`);
  setText("estimate", estimateOf(scene, moment));
  showMagnitudes(scene, moment);
  showCountdowns(moment);
}
