// Moves, resizes and turns parts on the page, and drags and zooms a field's area.

import { valueOf } from "./api.js";
import { byId, make } from "./dom.js";
import { partName } from "./panel.js";

/** @import {Actions, Box, Change, Part, Recipe} from "./api.js" */
/** @import {Gesture} from "./viewport.js" */
/** @typedef {{x: number, y: number}} Point */

/** A frame's sides are at least this many millimetres. */
const MIN_SIDE = 3;
/** A press that moves fewer pixels than this only selects. */
const MIN_DRAG = 4;
/** A turn snaps to a multiple of 45 degrees from this many degrees away, and a centre from this many pixels. */
const SNAP_DEGREES = 3;
const SNAP_PIXELS = 5;
/** A run of key presses or turns of the wheel becomes one change after this many milliseconds. */
const SETTLING_TIME = 400;
const CORNERS = [[-1, -1], [1, -1], [1, 1], [-1, 1]];

let settlingTimer = 0;

/**
 * Shows a change at once, and keeps it when no other has followed.
 * @param {Change} change
 * @param {Actions} actions
 */
function commitWhenSettled(change, actions) {
  actions.drawDraft(change);
  clearTimeout(settlingTimer);
  settlingTimer = setTimeout(() => actions.commit(change), SETTLING_TIME);
}

/**
 * Turns a vector anticlockwise, as it is seen on the page.
 * @param {Point} vector
 * @param {number} degrees
 */
function turned({ x, y }, degrees) {
  const radians = (degrees * Math.PI) / 180;
  return { x: x * Math.cos(radians) + y * Math.sin(radians), y: y * Math.cos(radians) - x * Math.sin(radians) };
}

/**
 * Returns the place on the page, in millimetres, of a place on the screen.
 * @param {number} x
 * @param {number} y
 * @param {Recipe} recipe
 */
function onPage(x, y, { page }) {
  const sheet = byId("sheet").getBoundingClientRect();
  return { x: ((x - sheet.left) / sheet.width) * page[0], y: ((y - sheet.top) / sheet.height) * page[1] };
}

/** One part's frame on the page. */
class FrameHandle {
  /**
   * @param {Recipe} recipe
   * @param {number} index
   * @param {boolean} isSelected
   * @param {Actions} actions
   */
  constructor(recipe, index, isSelected, actions) {
    this.recipe = recipe;
    this.index = index;
    this.part = recipe.parts[index];
    this.box = this.part.box;
    this.actions = actions;
    const keys = "Arrows move it, plus and minus resize it, brackets turn it, and Delete removes it.";
    const ariaLabel = `${partName(recipe, this.part)}. ${keys}`;
    this.element = make("div", { id: `frame:${index}`, className: "frame", tabIndex: 0, role: "group", ariaLabel });
    this.element.ariaCurrent = String(isSelected);
    this.element.onkeydown = (event) => this.#followKey(event);
    this.#dragWith(this.element, (from, to) => this.#moved(from, to));
    if (isSelected) {
      this.#addGrips();
    }
    this.#show();
  }

  #addGrips() {
    for (const [x, y] of CORNERS) {
      const grip = make("div", { className: "grip" });
      Object.assign(grip.style, { left: `${50 + 50 * x}%`, top: `${50 + 50 * y}%`, cursor: x === y ? "" : "nesw-resize" });
      this.#dragWith(grip, (from, to) => this.#resized({ x, y }, from, to));
      this.element.append(grip);
    }
    const knob = make("div", { className: "grip turn", title: "Turn" });
    this.#dragWith(knob, (_, to) => this.#turnedTo(to));
    this.element.append(knob);
  }

  #show() {
    const { x, y, width, height, angle } = this.box;
    const [pageWidth, pageHeight] = this.recipe.page;
    Object.assign(this.element.style, {
      left: `${(100 * (x - width / 2)) / pageWidth}%`,
      top: `${(100 * (y - height / 2)) / pageHeight}%`,
      width: `${(100 * width) / pageWidth}%`,
      height: `${(100 * height) / pageHeight}%`,
      rotate: `${-angle}deg`,
      // A small frame lies over a large one, so that each can be reached.
      zIndex: Math.max(1, Math.round(1000 - (1000 * width * height) / (pageWidth * pageHeight))),
    });
  }

  /** @returns {Change} */
  #change() {
    const { prefix, box: before } = this.part;
    const [x, y, width, height, angle] = [this.box.x, this.box.y, this.box.width, this.box.height, this.box.angle].map((it) => it.toFixed(1));
    const set = [`${prefix}frame.at=[${x}, ${y}]`, `${prefix}frame.size=[${width}, ${height}]`, `${prefix}frame.angle=${angle}`];
    const capitals = valueOf(this.recipe, `${prefix}text.height`);
    if (capitals && this.box.height !== before.height) {
      set.push(`${prefix}text.height=${((Number(capitals) * this.box.height) / before.height).toFixed(1)}`);
    }
    return { set };
  }

  /**
   * @param {Point} from
   * @param {Point} to
   */
  #moved(from, to) {
    const { box } = this.part;
    const [width, height] = this.recipe.page;
    const reach = (SNAP_PIXELS * width) / byId("sheet").getBoundingClientRect().width;
    const snapped = (/** @type {number} */ place, /** @type {number} */ middle) => (Math.abs(place - middle) < reach ? middle : place);
    return { ...box, x: snapped(box.x + to.x - from.x, width / 2), y: snapped(box.y + to.y - from.y, height / 2) };
  }

  /**
   * The opposite corner stays where it is.
   * @param {Point} corner
   * @param {Point} from
   * @param {Point} to
   */
  #resized(corner, from, to) {
    const { box } = this.part;
    const pull = turned({ x: to.x - from.x, y: to.y - from.y }, -box.angle);
    const width = Math.max(MIN_SIDE, box.width + corner.x * pull.x);
    const height = Math.max(MIN_SIDE, box.height + corner.y * pull.y);
    const shift = turned({ x: (corner.x * (width - box.width)) / 2, y: (corner.y * (height - box.height)) / 2 }, box.angle);
    return { ...box, width, height, x: box.x + shift.x, y: box.y + shift.y };
  }

  /** @param {Point} to */
  #turnedTo(to) {
    const { box } = this.part;
    const angle = Math.round((Math.atan2(box.x - to.x, box.y - to.y) * 180) / Math.PI);
    const nearest = 45 * Math.round(angle / 45);
    return { ...box, angle: Math.abs(angle - nearest) <= SNAP_DEGREES ? nearest : angle };
  }

  /**
   * @param {HTMLElement} grip
   * @param {(from: Point, to: Point) => Box} follow
   */
  #dragWith(grip, follow) {
    grip.onpointerdown = (press) => {
      press.stopPropagation();
      grip.setPointerCapture(press.pointerId);
      const from = onPage(press.clientX, press.clientY, this.recipe);
      let hasMoved = false;
      grip.onpointermove = (event) => {
        hasMoved ||= Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) >= MIN_DRAG;
        if (hasMoved) {
          this.box = follow(from, onPage(event.clientX, event.clientY, this.recipe));
          this.#show();
          this.actions.drawDraft(this.#change());
        }
      };
      grip.onpointerup = grip.onpointercancel = () => {
        grip.onpointermove = grip.onpointerup = grip.onpointercancel = null;
        if (hasMoved) {
          this.actions.commit(this.#change());
        }
        this.actions.selectPart(this.index);
      };
    };
  }

  /** @param {KeyboardEvent} event */
  #followKey(event) {
    const { x, y, width, height, angle } = this.box;
    const step = event.shiftKey ? 10 : 1;
    const scaled = (/** @type {number} */ by) => ({ width: Math.max(MIN_SIDE, width * by), height: Math.max(MIN_SIDE, height * by) });
    /** @type {Record<string, Partial<Box>>} */
    const changes = {
      ArrowLeft: { x: x - step },
      ArrowRight: { x: x + step },
      ArrowUp: { y: y - step },
      ArrowDown: { y: y + step },
      "+": scaled(1.05),
      "=": scaled(1.05),
      "-": scaled(1 / 1.05),
      "[": { angle: (angle + 5) % 360 },
      "]": { angle: (angle - 5) % 360 },
    };
    if (event.ctrlKey || event.metaKey) {
      return;
    } else if (event.key === "Enter" || event.key === " ") {
      this.actions.selectPart(this.index);
    } else if (event.key === "Delete" || event.key === "Backspace") {
      this.actions.commit({ part: { action: "remove", index: this.index } });
    } else if (event.key in changes) {
      this.box = { ...this.box, ...changes[event.key] };
      this.#show();
      commitWhenSettled(this.#change(), this.actions);
    } else {
      return;
    }
    event.preventDefault();
    event.stopPropagation();
  }
}

/**
 * @param {Recipe} recipe
 * @param {number} selected
 * @param {Actions} actions
 */
export function frameHandles(recipe, selected, actions) {
  return recipe.parts.map((_, index) => new FrameHandle(recipe, index, index === selected, actions).element);
}

/**
 * Returns what turns gestures into changes of a field's area, or null if the part has none to drag.
 * @param {Recipe} recipe
 * @param {Part} part
 * @param {Actions} actions
 * @returns {((gesture: Gesture) => void) | null}
 */
export function areaGestures(recipe, { prefix, box }, actions) {
  const key = `${prefix}field.area`;
  if (valueOf(recipe, `${key}.0`) === null || valueOf(recipe, `${prefix}wallpaper.group`)) {
    return null;
  }
  let [left, bottom, right, top] = [0, 1, 2, 3].map((index) => Number(valueOf(recipe, `${key}.${index}`)));
  return ({ factor, aboutX, aboutY, dx, dy }) => {
    const stage = byId("stage").getBoundingClientRect();
    const unitsPerMillimetre = Math.max((right - left) / box.width, (top - bottom) / box.height);
    // The field's Y points up, and the page's points down.
    const inField = (/** @type {number} */ x, /** @type {number} */ y) => {
      const place = onPage(stage.left + stage.width / 2 + x, stage.top + stage.height / 2 + y, recipe);
      const offset = turned({ x: place.x - box.x, y: place.y - box.y }, -box.angle);
      return { x: (left + right) / 2 + offset.x * unitsPerMillimetre, y: (bottom + top) / 2 - offset.y * unitsPerMillimetre };
    };
    const fixed = inField(aboutX, aboutY);
    const target = inField(aboutX + dx, aboutY + dy);
    [left, right] = [left, right].map((x) => fixed.x + (x - target.x) / factor);
    [bottom, top] = [bottom, top].map((y) => fixed.y + (y - target.y) / factor);

    const decimals = Math.min(Math.max(0, Math.ceil(4 - Math.log10(right - left))), 20);
    const area = [left, bottom, right, top].map((it) => it.toFixed(decimals));
    commitWhenSettled({ set: [`${key}=[${area.join(", ")}]`] }, actions);
  };
}
