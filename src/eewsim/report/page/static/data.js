// The embedded data, and small tools that the other scripts share. A user's text only ever goes into textContent.

const DATA = JSON.parse(document.getElementById("data").textContent);

/** The codes of a grid that packing.py packed, row after row from the south-west. */
async function unpack(grid) {
  const bytes = Uint8Array.from(atob(grid.codes), (letter) => letter.charCodeAt(0));
  const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
  const codes = new Int16Array(await new Response(stream).arrayBuffer());
  for (let i = 1; i < codes.length; i++) codes[i] += codes[i - 1];
  return codes;
}

function element(tag, className = "", text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

/** A user's name, which keeps its own direction of writing. */
function typed(name) {
  return Object.assign(element("bdi", "", name), { dir: "auto" });
}

function clamp(value, least, most) {
  return Math.min(Math.max(value, least), most);
}

/** The y at an x, between points in rising order of x, and level beyond their ends. */
function interpolate(x, xs, ys) {
  const next = xs.findIndex((one) => one > x);
  if (next <= 0) return ys.at(next);
  return ys[next - 1] + ((ys[next] - ys[next - 1]) * (x - xs[next - 1])) / (xs[next] - xs[next - 1]);
}

function seconds(value) {
  return `${value.toFixed(1)} s`;
}
