// The playback's controls: the choice of earthquake and network, the clock, and the play button.

function startPlayer(player) {
  const ids = ["earthquake", "network", "speed", "clock", "play", "stage"];
  const [earthquakes, networks, speed, clock, play, canvas] = ids.map((id) => document.getElementById(id));
  const stage = new Stage(canvas);
  const areas = new Map();
  let scene, network, frame = null, touched = false;

  function draw() {
    const moment = momentOf(scene, network, clock.valueAsNumber);
    stage.draw(scene, network, areas.get(network), moment, view);
    showPanel(scene, moment);
    setText("time-shown", seconds(moment.now));
    clock.setAttribute("aria-valuetext", `${moment.now.toFixed(1)} seconds. ${stateOf(scene, moment)}.`);
    const still = [typed(scene.label), ", with the network ", typed(network.name), `, ${seconds(moment.now)} after it began.`];
    document.getElementById("still").replaceChildren(...still);
  }

  /** A moment that tells the story alone: just after the first alert has reached people. */
  function stillS() {
    const first = network.updates[0];
    return first ? Math.max(first.s + network.deliveryS, 0) + 2 : scene.endS / 3;
  }

  async function choose() {
    const before = scene;
    scene = DATA.scenes[earthquakes.selectedIndex];
    const chosen = (network = scene.networks[networks.selectedIndex]);
    const [west, south, east, north] = scene.view;
    player.style.setProperty("--shape", (east - west) / (north - south));
    clock.max = scene.endS;
    if (scene !== before) {
      pause();
      touched = false;
      clock.value = stillS();
      view.zoom(0);
    }
    draw();
    if (!areas.has(chosen)) areas.set(chosen, await unpack(chosen.area));
    draw();
  }

  function pause() {
    cancelAnimationFrame(frame);
    frame = null;
    play.textContent = "Play";
  }

  function run() {
    let now = touched && clock.valueAsNumber < scene.endS ? clock.valueAsNumber : 0;
    let last = null;
    const tick = (stamp) => {
      // A tab that was hidden goes on from where it stopped.
      now += (Math.min(stamp - (last ?? stamp), 500) / 1000) * Number(speed.value);
      last = stamp;
      const shown = clock.value;
      clock.value = now;
      if (clock.value !== shown) draw();
      if (now < scene.endS) frame = requestAnimationFrame(tick);
      else pause();
    };
    touched = true;
    play.textContent = "Pause";
    frame = requestAnimationFrame(tick);
  }

  player.hidden = false;
  const view = new Viewport(canvas.parentNode, player.querySelector(".zoom"), "Playback. Plus and minus zoom.", draw);
  play.addEventListener("click", () => (frame === null ? run() : pause()));
  clock.addEventListener("input", () => {
    pause();
    touched = true;
    draw();
  });
  earthquakes.addEventListener("change", choose);
  networks.addEventListener("change", choose);
  addEventListener("beforeprint", () => {
    pause();
    if ([0, scene.endS].includes(clock.valueAsNumber)) clock.value = stillS();
    draw();
  });
  choose();
  new ResizeObserver(draw).observe(canvas);
}

if (DATA.scenes.length) startPlayer(document.getElementById("player"));
