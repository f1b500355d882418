// Plays one simulated run on a canvas, seen from above.
import { look } from "./display.js";
import { actions, byId, inSight, on } from "./dom.js";
import { ask } from "./lanes.js";
import { state } from "./state.js";

const PLAY_MS = 8000;
let scene = null;
let loadedFor = "";
let frame = 0;
let playing = null; // the token of the run on screen
let runs = 0;

async function load() {
  loadedFor = state.shown;
  scene = await ask("scene", { page: state.page, query: loadedFor, run: runs });
  frame = Math.floor((scene.captions?.length ?? 0) / 3); // A still from mid-run says more than the bare start.
  paint();
}

actions.playScene = async () => {
  if (playing) return stop();
  const token = (playing = {});
  byId("scene-play").textContent = "Stop";
  await load();
  runs += 1;
  const start = performance.now();
  const step = () => {
    if (playing !== token) return;
    const share = Math.min((performance.now() - start) / PLAY_MS, 1);
    frame = Math.round(share * (scene.captions.length - 1));
    paint();
    if (share < 1) requestAnimationFrame(step);
    else stop();
  };
  if (scene.error) stop();
  else step();
};

function stop() {
  playing = null;
  byId("scene-play").textContent = "Play another run";
}

function paint() {
  const canvas = byId("scene");
  if (!scene || !canvas.clientWidth) return;
  byId("scene-caption").textContent = scene.error ?? scene.captions[frame];
  if (scene.error) return;
  const style = look();
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  // Positions come in units of r0, centred between the two starting points.
  const zoom = Math.min(width / (2 * scene.reach), height / (1.2 * scene.reach));
  const at = ([x, y]) => [width / 2 + x * zoom, height / 2 - y * zoom];
  const disc = (position, radius, colour) => {
    pen.beginPath();
    pen.arc(...at(position), radius, 0, 2 * Math.PI);
    pen.fillStyle = colour;
    pen.fill();
  };
  const [carrier, receiver, molecule] = scene.colours.map(style.colour);

  pen.beginPath();
  for (const position of scene.carrier.slice(0, frame + 1)) pen.lineTo(...at(position));
  pen.strokeStyle = `${carrier}88`;
  pen.stroke();
  for (const position of scene.molecules[frame]) disc(position, 1.8 * style.scale, `${molecule}bb`);
  const radii = scene.radii.map((radius) => Math.max(radius * zoom, 5));
  if (scene.hits[frame] > scene.hits[Math.max(frame - 3, 0)]) disc(scene.receiver[frame], radii[1] + 6, `${receiver}55`);
  disc(scene.receiver[frame], radii[1], `${receiver}dd`);
  disc(scene.carrier[frame], radii[0], carrier);

  Object.assign(pen, { font: `${13 * style.scale}px ${style.font}`, textAlign: "center", fillStyle: style.ink });
  ["carrier", "receiver"].forEach((name, index) => {
    const [x, y] = at(scene[name][frame]);
    pen.fillText(name, x, y - radii[index] - 7);
  });
  pen.fillRect(16, height - 14, scene.bar.length * zoom, 2);
  pen.textAlign = "left";
  pen.fillText(scene.bar.label, 16, height - 20);
  if (scene.flow) paintFlow(pen, style);
}

/** The fluid moves to the right. */
function paintFlow(pen, style) {
  pen.fillText(scene.flow, 16, 16 * style.scale);
  pen.strokeStyle = style.ink;
  pen.stroke(new Path2D(`M16 ${26 * style.scale}h64m-7 -4l7 4l-7 4`));
}

// The still picture costs a simulation, so it is renewed only while someone can see it.
function renewStill() {
  const canvas = byId("scene");
  if (canvas && state.shown && !playing && loadedFor !== state.shown && inSight(canvas)) load();
}

on("settled", renewStill);
addEventListener("scroll", renewStill, { passive: true });
on("restyled", () => byId("scene") && requestAnimationFrame(paint));
addEventListener("resize", () => byId("scene") && paint());
