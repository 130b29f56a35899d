// Plays the plot stroke by stroke, in the order in which the machine will draw it.

import { call } from "./api.js";
import { byId, duration, inputById } from "./dom.js";

/** @typedef {{page: number[], layers: {colour: string, width: number, strokes: number[][]}[]}} Plot */

/** A lift takes about as long as drawing this many millimetres, and travel is this much quicker. */
const LIFT_LENGTH = 12;
const TRAVEL_SPEED_UP = 3;
/** The whole plot plays in this many milliseconds. */
const PLAYING_TIME = 20_000;
const CANVAS_PIXELS = 1600;

const slider = inputById("elapsed");
const canvas = /** @type {HTMLCanvasElement} */ (byId("plot"));
const END = Number(slider.max);

let source = { route: "", paper: "", seconds: 0 };
/** @type {Promise<{plot: Plot, total: number}> | null} */
let loading = null;
let isPlaying = false;

/**
 * Follows the pen until it has spent `budget`, in millimetres of drawing. It returns what was spent
 * and where the pen is.
 * @param {Plot} plot
 * @param {number} budget
 * @param {CanvasRenderingContext2D} [context]
 */
function follow({ page, layers }, budget, context) {
  const pen = { x: 0, y: 0, spent: 0 };
  const travelTo = (/** @type {number} */ x, /** @type {number} */ y, /** @type {number} */ speed) => {
    const cost = Math.hypot(x - pen.x, y - pen.y) / speed;
    const share = Math.max(0, Math.min(1, (budget - pen.spent) / Math.max(cost, 1e-9)));
    Object.assign(pen, { x: pen.x + share * (x - pen.x), y: pen.y + share * (y - pen.y), spent: pen.spent + cost });
  };
  for (const { colour, width, strokes } of layers) {
    context?.beginPath();
    for (const stroke of strokes) {
      travelTo(stroke[0], stroke[1], TRAVEL_SPEED_UP);
      pen.spent += LIFT_LENGTH;
      if (pen.spent >= budget) {
        break;
      }
      // The first, tiny line makes a dot show.
      context?.moveTo(pen.x - 0.01, pen.y);
      for (let index = 0; index < stroke.length && pen.spent < budget; index += 2) {
        travelTo(stroke[index], stroke[index + 1], 1);
        context?.lineTo(pen.x, pen.y);
      }
    }
    if (context) {
      const lineWidth = Math.max(width, Math.max(...page) / 1000);
      Object.assign(context, { strokeStyle: colour, lineWidth, lineCap: "round", lineJoin: "round" }).stroke();
    }
  }
  return pen;
}

async function show() {
  const share = Number(slider.value) / END;
  const minutes = source.seconds / 60;
  byId("clock").textContent = share < 1 ? `${duration(share * minutes)} of ${duration(minutes)}` : duration(minutes);
  slider.ariaValueText = byId("clock").textContent;
  if (share === 1) {
    canvas.hidden = true;
    return;
  }
  loading ??= call(source.route).then((plot) => ({ plot, total: follow(plot, Infinity).spent }));
  const { plot, total } = await loading;
  const scale = CANVAS_PIXELS / Math.max(...plot.page);
  [canvas.width, canvas.height] = plot.page.map((side) => side * scale);
  canvas.style.background = source.paper;
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.scale(scale, scale);
  const pen = follow(plot, (Number(slider.value) / END) * total, context);
  context.beginPath();
  context.arc(pen.x, pen.y, 8 / scale, 0, 2 * Math.PI);
  Object.assign(context, { fillStyle: "#e04552" }).fill();
  canvas.hidden = Number(slider.value) === END;
}

function stop() {
  isPlaying = false;
  byId("play").textContent = "Play the plot";
}

async function play() {
  const first = Number(slider.value) % END;
  const start = performance.now();
  isPlaying = true;
  byId("play").textContent = "Pause";
  while (isPlaying) {
    slider.value = String(first + (END * (performance.now() - start)) / PLAYING_TIME);
    await show();
    if (Number(slider.value) === END) {
      stop();
    }
    await new Promise(requestAnimationFrame);
  }
}

/**
 * Offers another drawing's plot, or none if its route is empty.
 * @param {{route: string, paper: string, seconds: number}} next
 */
export function offerPlot(next) {
  stop();
  source = next;
  loading = null;
  slider.value = String(END);
  slider.disabled = !next.route;
  byId("play").toggleAttribute("disabled", !next.route);
  show();
}

/** @param {(error: unknown) => void} showError */
export function connectPlayback(showError) {
  byId("play").onclick = () => (isPlaying ? stop() : play().catch(showError));
  slider.oninput = () => {
    stop();
    show().catch(showError);
  };
}
