// The rows for a style: its name, its pens or its gradient, and how it shades shapes.

import { catalogue, changeTo, valueOf } from "./api.js";
import { inputFor, rowsFor, section, textBox } from "./controls.js";
import { button, labelled, make, select } from "./dom.js";

/** @import {Actions, Change, Recipe} from "./api.js" */

/** A new pen has the first of these colours that the style lacks. */
const NEW_COLOURS = ["#6a3fa0", "#e0a030", "#c2372f", "#1f7a4d", "#1d62a8", "#000000"];

/**
 * @param {Recipe} recipe
 * @param {Actions} actions
 */
function styleMenu({ style }, actions) {
  const choices = catalogue.styles.map(({ name }) => /** @type {[string, string]} */ ([name, name]));
  if (!style.name) {
    choices.unshift(["", "your own"]);
  }
  const choose = (/** @type {string} */ name) => {
    actions.commit({ set: [`style=${name}`], remove: name === "laser" ? [] : ["laser"] });
  };
  const about = catalogue.styles.find(({ name }) => name === style.name)?.about ?? "Pens and paper of this piece's own.";
  return labelled({ key: "style", label: "Style", about }, select(choices, style.name ?? "", choose));
}

/**
 * @param {string} key
 * @param {string} label
 * @param {unknown} colour
 * @param {(colour: string) => void} choose
 */
function colourPicker(key, label, colour, choose) {
  const picker = make("input", { id: `input:${key}`, type: "color", value: colour, ariaLabel: label, title: label });
  picker.onchange = () => choose(picker.value);
  return picker;
}

/**
 * @param {Recipe} recipe
 * @param {number} index
 * @param {Actions} actions
 */
function penRow(recipe, index, actions) {
  const pen = `style.pens.${index}`;
  const { cuts, colours } = recipe.style;
  const words = `pen ${index + 1}`;
  // A pen that was named for its old colour would now send its user to the wrong ink.
  const outdatedName = cuts ? [] : [`${pen}.name`];
  const recolour = (/** @type {string} */ it) => actions.commit({ ...changeTo(`${pen}.colour`, it), remove: outdatedName });
  const row = make("div", { className: "row" }, colourPicker(`${pen}.colour`, `Colour of ${words}`, colours[index], recolour));

  const name = textBox(String(valueOf(recipe, `${pen}.name`) ?? ""), (typed) => actions.commit(changeTo(`${pen}.name`, typed.trim())));
  row.append(Object.assign(name, { id: `input:${pen}.name`, className: "wide", placeholder: colours[index], ariaLabel: `Name of ${words}` }));
  const width = textBox(String(valueOf(recipe, `${pen}.width`) ?? ""), (typed) => actions.commit(changeTo(`${pen}.width`, typed.trim())));
  const placeholder = String(valueOf(recipe, "style.width") ?? 0.25);
  row.append(Object.assign(width, { id: `input:${pen}.width`, className: "number", placeholder, ariaLabel: `Width of ${words} (mm)` }), "mm");
  if (!cuts && colours.length > 1) {
    row.append(button(`remove:${pen}`, "×", () => actions.commit({ remove: [pen] }), `Remove ${words}`));
  }
  return row;
}

/**
 * @param {Recipe} recipe
 * @param {Actions} actions
 */
function penRows(recipe, actions) {
  const { colours, cuts } = recipe.style;
  const spare = NEW_COLOURS.find((colour) => !colours.includes(colour)) ?? "#808080";
  const stops = recipe.controls.filter(({ key }) => key.startsWith("style.gradient.colours."));
  if (stops.length > 0) {
    const pickers = stops.map(({ key, value }, index) => colourPicker(key, `Colour ${index + 1}`, value, (it) => actions.commit(changeTo(key, it))));
    const add = button("add-colour", "+", () => actions.commit(changeTo(`style.gradient.colours.${stops.length}`, spare)), "Add a colour");
    const remove = button("remove-colour", "×", () => actions.commit({ remove: [stops[stops.length - 1].key] }), "Remove the last colour");
    remove.disabled = stops.length <= 2;
    const count = recipe.controls.filter(({ key }) => key === "style.gradient.pens");
    return [make("div", { className: "row" }, ...pickers, add, remove), ...count.map((it) => inputFor(it, actions))];
  }
  // A style without pens has a black one, which must be written in before it can change.
  const hasPens = valueOf(recipe, "style.pens.0.colour") !== null;
  const written = hasPens ? [] : [`style.pens.0.colour="${colours[0]}"`];
  /** @type {Actions} */
  const penActions = { ...actions, commit: (change) => actions.commit({ ...change, set: [...written, ...(change.set ?? [])] }) };
  const rows = colours.map((_, index) => penRow(recipe, index, penActions));
  if (!cuts) {
    const add = () => penActions.commit(changeTo(`style.pens.${colours.length}.colour`, spare));
    rows.push(make("div", { className: "row" }, button("add-pen", "Add a pen", add)));
  }
  return rows;
}

/**
 * @param {Recipe} recipe
 * @param {Actions} actions
 */
function shapesMenu({ style }, actions) {
  /** @type {[string, string][]} */
  const choices = [
    ["outline", "outlined"],
    ["hatch", "hatched"],
    ["solid", "filled with flat colour"],
    ["painted", "painted as they were drawn"],
  ];
  /** @type {(value: string) => Change} */
  const change = (value) => ({ ...changeTo("style.shapes", value), remove: value === "hatch" ? [] : ["style.hatch"] });
  const menu = select(choices, style.shapes, (value) => actions.commit(change(value)));
  return labelled({ key: "style.shapes", label: "Shapes are", about: "A pen can outline or hatch. Fills and paint are for print." }, menu);
}

/**
 * @param {Recipe} recipe
 * @param {Actions} actions
 */
export function styleRows(recipe, actions) {
  const within = (/** @type {RegExp} */ pattern) => recipe.controls.filter(({ key }) => pattern.test(key));
  const rows = /** @type {HTMLElement[]} */ ([styleMenu(recipe, actions), ...rowsFor("paper", within(/^style\.paper$/), actions)]);
  rows.push(...penRows(recipe, actions));
  if (!recipe.style.cuts) {
    rows.push(shapesMenu(recipe, actions));
  }
  if (recipe.style.shapes === "hatch") {
    rows.push(make("div", { className: "item" }, ...rowsFor("hatch", within(/^style\.hatch\./), actions)));
  }
  rows.push(...rowsFor("style", within(/^style\.(width|dot_width|tones|own_colours)$/), actions));

  const drives = within(recipe.style.cuts ? /^style\.pens\.\d+\.(speed|power|passes)$/ : /^style\.pens\.\d+\.speed$/);
  const driveRows = drives.map((control) => {
    const pen = control.key.replace(/\.\w+$/, "");
    const name = valueOf(recipe, `${pen}.name`) ?? valueOf(recipe, `${pen}.colour`);
    return inputFor({ ...control, label: `${control.label ?? "Passes"}, ${name}` }, actions);
  });
  if (driveRows.length > 0) {
    rows.push(section("drive", recipe.style.cuts ? "Speed and power" : "Speed of each pen", false, driveRows));
  }
  return rows;
}
