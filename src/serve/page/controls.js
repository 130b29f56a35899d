// Makes a labelled input for a key, from what the server says of it. A new key needs no code here.

import { changeTo } from "./api.js";
import { capitalised, isReplacing, labelled, make, select } from "./dom.js";

/** @import {Actions, Control} from "./api.js" */

/** Words and formulas are drawn once typing has paused for this many milliseconds. */
const TYPING_PAUSE = 600;

/**
 * Whether the user left each section open.
 * @type {Map<string, boolean>}
 */
const openSections = new Map();
/**
 * The ends that each slider was given, which it keeps while its value stays between them.
 * @type {Map<string, {min: number, max: number}>}
 */
const sliderEnds = new Map();

export function forgetSliderEnds() {
  sliderEnds.clear();
}

/**
 * @param {string} id
 * @param {string} title
 * @param {boolean} startsOpen
 * @param {Node[]} rows
 */
export function section(id, title, startsOpen, rows) {
  const summary = make("summary", { id: `section:${id}` }, title);
  const details = make("details", { open: openSections.get(id) ?? startsOpen }, summary, ...rows);
  summary.onclick = () => openSections.set(id, !details.open);
  return details;
}

/** @param {Control} control */
function labelOf({ key, label, item, unit }) {
  const names = key.split(".");
  const index = /^\d+$/.test(names[names.length - 1]) ? Number(names.pop()) : null;
  const own = names[names.length - 1].replaceAll("_", " ");
  // A parameter or a formula keeps the letter by which the mathematics knows it.
  let text = label ?? (own.length === 1 || names.includes("params") ? own : capitalised(own));
  if (index !== null) {
    text += item ? `, ${item}` : ` ${index + 1}`;
  }
  return unit ? `${text} (${unit})` : text;
}

/**
 * @param {Control} control
 * @param {HTMLElement[]} inputs
 */
function row(control, ...inputs) {
  // The items of a list of numbers share one line of help.
  const about = /\.[1-9]\d*$/.test(control.key) ? "" : control.about.replaceAll("`", "");
  return labelled({ key: control.key, label: labelOf(control), about }, ...inputs);
}

/**
 * Reads what was typed as a number, if the key takes one.
 * @param {Control} control
 * @param {string} typed
 */
function parseTyped(control, typed) {
  const text = typed.trim();
  const takesNumber = control.types.includes("number") || control.types.includes("integer");
  const number = Number(text.replace(/^(-?\d+),(\d{1,2})$/, "$1.$2"));
  return takesNumber && text !== "" && !isNaN(number) ? number : text;
}

/**
 * Makes a box that sends what is typed when the user leaves it or presses Enter.
 * @param {string} value
 * @param {(typed: string) => void} send
 * @param {{hasLines?: boolean, sendsOnPause?: boolean}} [options]
 */
export function textBox(value, send, { hasLines = false, sendsOnPause = false } = {}) {
  const box = hasLines ? make("textarea", { rows: 2 }) : make("input", { type: "text", spellcheck: false });
  box.value = value;
  box.dataset.sent = value;
  let timer = 0;
  const sendIfChanged = () => {
    clearTimeout(timer);
    if (!isReplacing && box.isConnected && box.value !== box.dataset.sent) {
      box.dataset.sent = box.value;
      send(box.value);
    }
  };
  box.onblur = sendIfChanged;
  box.onkeydown = (event) => {
    if (event.key === "Enter" && !hasLines) {
      sendIfChanged();
    }
  };
  box.oninput = () => {
    clearTimeout(timer);
    if (sendsOnPause && box.value.trim() !== "") {
      timer = setTimeout(sendIfChanged, TYPING_PAUSE);
    }
  };
  return box;
}

/**
 * @param {Control} control
 * @param {Actions} actions
 */
function boxFor(control, actions) {
  const { key, value } = control;
  const hasLines = key.endsWith(".words");
  const sendsOnPause = hasLines || /\.[fgxyz]$/.test(key);
  const send = (/** @type {string} */ typed) => actions.commit(changeTo(key, parseTyped(control, typed)));
  const box = textBox(String(value ?? ""), send, { hasLines, sendsOnPause });
  box.placeholder = String(control.default ?? "not set");
  return box;
}

/**
 * @param {Control} control
 * @param {Actions} actions
 */
function menu(control, actions) {
  const { key, value } = control;
  const current = String(value ?? "");
  const names = new Set([current, ...control.choices]);
  // A name has no default to go back to.
  if (!key.endsWith(".name") && control.default === null) {
    names.add("");
  }
  const unset = key === "repeat" ? "none" : String(control.default ?? "automatic");
  const choices = [...names].map((name) => /** @type {[string, string]} */ ([name, name || unset]));
  return select(choices, current, (chosen) => actions.commit({ choose: { key, value: chosen } }));
}

/**
 * A slider spans the neighbourhood of its value, since what a key allows is far wider.
 * @param {Control} control
 */
function endsOf(control) {
  const value = Number(control.value);
  const kept = sliderEnds.get(control.key);
  if (kept && kept.min < value && value < kept.max) {
    return kept;
  }
  const isWhole = control.types.includes("integer");
  const [least, greatest] = control.range ?? [isWhole ? 0 : -Infinity, Infinity];
  // What matters in a value such as 0.999 is its distance from 1.
  const isNearOne = Math.abs(value - 1) < 0.01 && value !== 1;
  const leastReach = { mm: value === 0 ? 10 : 0.2, "°": 180 }[control.unit ?? ""] ?? (isWhole ? 20 : 0.5);
  const reach = isNearOne ? 2 * Math.abs(value - 1) : Math.max(Math.abs(value), leastReach);
  const top = isNearOne && value < 1 ? 1 : value + reach;
  return { min: Math.max(least, value - reach), max: Math.min(greatest, top) };
}

/**
 * Removes the noise that binary fractions leave in the last digits.
 * @param {number} number
 */
function rounded(number) {
  return Number(number.toPrecision(10));
}

/**
 * @param {Control} control
 * @param {Actions} actions
 */
function slider(control, actions) {
  const { key, value } = control;
  const ends = endsOf(control);
  sliderEnds.set(key, ends);
  const fineStep = 10 ** Math.floor(Math.log10((ends.max - ends.min) / 100));
  const step = control.types.includes("integer") ? 1 : fineStep;
  const min = rounded(Math.ceil(ends.min / step) * step);

  const bar = make("input", { type: "range", min, max: ends.max, step, value });
  const box = boxFor(control, actions);
  box.className = "number";
  bar.oninput = () => {
    box.value = String(rounded(Number(bar.value)));
    actions.drawDraft(changeTo(key, Number(box.value)));
  };
  bar.onchange = () => actions.commit(changeTo(key, rounded(Number(bar.value))));
  return row(control, bar, box);
}

/**
 * @param {Control} control
 * @param {Actions} actions
 */
export function inputFor(control, actions) {
  const { key, value, types, choices } = control;
  if (typeof value === "number") {
    return slider(control, actions);
  }
  if (key.endsWith(".paper")) {
    const picker = make("input", { type: "color", value: value ?? "#ffffff" });
    picker.onchange = () => actions.commit(changeTo(key, picker.value));
    return row(control, picker);
  }
  if (key === "page.size") {
    const names = choices.map((name) => /** @type {[string, string]} */ ([name, name]));
    const paper = select([["", "…"], ...names], "", (name) => actions.commit(changeTo(key, name)));
    paper.ariaLabel = "Standard page sizes";
    const sizeRow = row(control, boxFor(control, actions));
    sizeRow.children[1].after(paper);
    return sizeRow;
  }
  if (types.length === 0 || choices.length > 1) {
    return row(control, menu(control, actions));
  }
  if (types.includes("boolean")) {
    const box = make("input", { type: "checkbox", checked: value ?? control.default ?? false });
    // Such a key is on or off as the other keys make it, until the user chooses.
    box.indeterminate = value === null && control.default === null;
    box.onchange = () => actions.commit(changeTo(key, box.checked));
    return row(control, box);
  }
  return row(control, boxFor(control, actions));
}

/**
 * Lists the common controls, and folds the rest away.
 * @param {string} id
 * @param {Control[]} controls
 * @param {Actions} actions
 * @returns {HTMLElement[]}
 */
export function rowsFor(id, controls, actions) {
  const isCommon = (/** @type {Control} */ it) => it.common && (it.value !== null || it.label !== null);
  const rows = controls.filter(isCommon).map((control) => inputFor(control, actions));
  const others = controls.filter((it) => !isCommon(it)).map((control) => inputFor(control, actions));
  return others.length > 0 ? [...rows, section(`${id}:more`, "More settings", false, others)] : rows;
}
