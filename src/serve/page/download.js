// The dialog that makes the file for the user's machine, and shows the command that makes the same.

import { call, catalogue, respond } from "./api.js";
import { textBox } from "./controls.js";
import { button, byId, dialogById, labelled, make, replaceKeepingFocus, select } from "./dom.js";
import { pageForBed } from "./resize.js";
import { current, penOf, save, state } from "./state.js";

/** @import {Actions, Device, Summary} from "./api.js" */

/** @type {[string, string][]} */
const FORMATS = [
  ["svg", "SVG, for an AxiDraw, a laser or an editor"],
  ["gcode", "G-code, for GRBL and Marlin machines"],
  ["hpgl", "HPGL, for HP and Roland plotters"],
  ["dxf", "DXF, for cutters"],
  ["pdf", "PDF, for print"],
  ["png", "PNG, as pixels"],
  ["tiff", "TIFF, as pixels for a printer"],
  ["csv", "CSV, the raw numbers"],
];
const PRINTED = ["svg", "pdf", "png", "tiff"];

/**
 * @typedef {object} FileOption
 * @property {string} key
 * @property {string} label
 * @property {string} about
 * @property {(format: string, summary: Summary) => boolean} applies
 * @property {[string, string][]} [choices]
 * @property {string} [placeholder] An option that has one is typed, and any other is ticked or chosen.
 */

const hasPens = (/** @type {string} */ format, /** @type {Summary} */ it) => format !== "csv" && !it.painted;

/** @type {FileOption[]} */
const OPTIONS = [
  { key: "pause", label: "Pause for each pen", about: "The plotter stops while you change the pen.", applies: (format, it) => ["svg", "hpgl"].includes(format) && !it.laser && !it.solid },
  { key: "marks", label: "Registration marks", about: "Crosses in the corners, to line up each pen or ink.", applies: (format, it) => hasPens(format, it) && !it.laser },
  { key: "per_pen", label: "A file for each pen", about: "Several files come as one ZIP archive.", applies: hasPens },
  { key: "separations", label: "Films for screens", about: "A black-on-white film for each ink.", applies: (format, it) => PRINTED.includes(format) && it.solid && !it.painted },
  { key: "background", label: "Ground", about: "The paper's colour, behind the drawing.", applies: (format, it) => PRINTED.includes(format) && !it.laser, choices: [["", "As suits the format"], ["paper", "Painted"], ["none", "Clear"]] },
  { key: "dpi", label: "Resolution (DPI)", about: "Pixels to the inch. Most printers ask for 150 or 300.", applies: (format) => format === "png" || format === "tiff", placeholder: "automatic" },
  { key: "split_pages", label: "Split over sheets", about: "For a piece that is too large: a4, 150x150mm, or “bed” for the machine's.", applies: (format) => format !== "csv", placeholder: "one sheet" },
  { key: "split_overlap", label: "Sheets overlap (mm)", about: "Tiles need 0.", applies: () => Boolean(state.options.split_pages), placeholder: "10" },
];

/**
 * The figures of the drawing that is shown.
 * @type {Summary | null}
 */
let summary = null;

export function deviceChoice() {
  return state.device?.file ?? state.device?.name ?? null;
}

function applicableOptions() {
  const format = String(state.options.format);
  return OPTIONS.filter((option) => summary && option.applies(format, summary));
}

/** Only the choices that the dialog shows are sent, so that none acts unseen. */
function fileOptions() {
  const chosen = applicableOptions().filter(({ key }) => state.options[key]);
  const labels = summary && !summary.painted ? summary.stats.layers.map(({ name }) => name) : [];
  return {
    ...Object.fromEntries(chosen.map(({ key }) => [key, state.options[key]])),
    name: current().name,
    format: state.options.format,
    device: deviceChoice(),
    skipped_layers: labels.filter((label) => state.hiddenLayers.includes(penOf(label))),
  };
}

/**
 * @param {string} text
 * @param {boolean} [isFault]
 */
export function showOutcome(text, isFault = false) {
  byId("outcome").textContent = text;
  byId("outcome").className = isFault ? "fault" : "";
}

/**
 * @param {Device | null} device
 * @param {Actions} actions
 */
export async function chooseDevice(device, actions) {
  state.device = device;
  state.options.format = device?.format ?? state.options.format;
  save();
  showOutcome("");
  refresh(actions);
  if ((await actions.suitMachine()) && state.device === device) {
    showOutcome("The piece is now set up for a laser. Choosing another kind of machine undoes that.");
  }
}

/**
 * @param {string} key
 * @param {string | boolean} value
 * @param {Actions} actions
 */
function setOption(key, value, actions) {
  state.options[key] = value;
  save();
  showOutcome("");
  refresh(actions);
}

/**
 * @param {FileOption} option
 * @param {Actions} actions
 */
function optionRow(option, actions) {
  const { key, choices, placeholder } = option;
  const value = state.options[key] ?? "";
  const set = (/** @type {string | boolean} */ chosen) => setOption(key, chosen, actions);
  if (choices) {
    return labelled(option, select(choices, String(value), set));
  }
  if (placeholder) {
    return labelled(option, Object.assign(textBox(String(value), set, { sendsOnPause: true }), { placeholder }));
  }
  const box = make("input", { type: "checkbox", checked: Boolean(value) });
  box.onchange = () => set(box.checked);
  return labelled(option, box);
}

/** @param {Actions} actions */
function deviceRow(actions) {
  const devices = [...state.ownDevices, ...catalogue.devices];
  const title = (/** @type {Device} */ { name, about }) => `${name}: ${about.split(/\. |\.$/)[0]}`;
  const choices = devices.map((device) => /** @type {[string, string]} */ ([device.name, title(device)]));
  const choose = (/** @type {string} */ name) => chooseDevice(devices.find((it) => it.name === name) ?? null, actions);
  const menu = select([["", "None in particular"], ...choices], state.device?.name ?? "", choose);
  const about = state.device?.about ?? "The file is made to suit the machine, and is checked against its size.";
  const row = labelled({ key: "device", label: "Machine", about }, menu);
  menu.after(button("own-device", "Own…", () => actions.pickFiles("device"), "Use your own device file"));
  return row;
}

/**
 * Offers a smaller page if the machine cannot take this one.
 * @param {Actions} actions
 */
function misfitRows(actions) {
  const bed = state.device?.bed;
  const page = summary && bed && !state.options.split_pages ? pageForBed(summary.page, bed) : null;
  if (!page || !bed) {
    return [];
  }
  const shrink = () => actions.commit({ set: [`page.size="${page.join("x")}mm"`], remove: ["page.landscape"] });
  const text = `The page is larger than this machine's ${bed.map(Math.floor).join(" × ")} mm. Split it over sheets below, or `;
  return [make("p", { className: "fault" }, text, button("shrink", `Shrink it to ${page.join(" × ")} mm`, shrink))];
}

/** Says what the preview shows but the file will not have. */
function omissionRows() {
  const notes = [];
  const isClear = !state.options.background && ["svg", "pdf"].includes(String(state.options.format));
  if (summary?.solid && isClear && summary.paper.toLowerCase() !== "#ffffff") {
    notes.push("This file will have no ground, as for coloured paper or cloth. To print the ground too, set Ground to Painted.");
  }
  const skipped = fileOptions().skipped_layers;
  if (skipped.length > 0) {
    notes.push(`These layers are unticked, and stay out of the file: ${skipped.join(", ")}.`);
  }
  return notes.map((note) => make("p", {}, note));
}

function formatNote() {
  if (summary?.tile) {
    return "Lay this tile side by side, as a basic repeat. Any drop or mirror is already in it.";
  }
  const changesPens = summary && !summary.laser && summary.stats.layers.length > 1 && !state.options.per_pen;
  return state.options.format === "gcode" && changesPens ? "The plotter stops for each change of pen." : "";
}

/**
 * Shows the choices and the command anew.
 * @param {Actions} actions
 * @param {Summary} [latest]
 */
export function refresh(actions, latest) {
  summary = latest ?? summary;
  if (!dialogById("maker").open) {
    return;
  }
  const format = select(FORMATS, String(state.options.format), (value) => setOption("format", value, actions));
  const rows = [deviceRow(actions), ...misfitRows(actions), labelled({ key: "format", label: "Format", about: formatNote() }, format)];
  rows.push(...applicableOptions().map((option) => optionRow(option, actions)), ...omissionRows());
  replaceKeepingFocus(byId("options"), rows);

  const options = fileOptions();
  call("command", { options }).then(({ command }) => {
    // A late answer for earlier choices must not replace that for the present ones.
    if (JSON.stringify(options) === JSON.stringify(fileOptions())) {
      byId("command").textContent = command;
    }
  }, actions.showError);
}

/**
 * @param {Blob} blob
 * @param {string} name
 */
function saveAs(blob, name) {
  const href = URL.createObjectURL(blob);
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function download() {
  showOutcome("Making the file…");
  const response = await respond("download", { text: current().text, options: fileOptions() });
  const { name, warnings } = JSON.parse(decodeURIComponent(response.headers.get("X-Details") ?? ""));
  saveAs(await response.blob(), name);
  showOutcome(warnings ? `Saved ${name}. Note: ${warnings}` : `Saved ${name}.`);
}

async function saveRecipe() {
  const { recipeName } = await call("command", { options: fileOptions() });
  saveAs(new Blob([current().text]), recipeName);
  showOutcome(`Saved ${recipeName}, which you can open here again.`);
}

/**
 * @param {Actions} actions
 * @param {() => Promise<unknown>} editsDone
 */
export function connectDownloads(actions, editsDone) {
  byId("make").onclick = () => {
    showOutcome("");
    dialogById("maker").showModal();
    refresh(actions);
    byId("input:device").focus();
  };
  byId("download").onclick = () => editsDone().then(download).catch(actions.showError);
  byId("save-recipe").onclick = () => editsDone().then(saveRecipe).catch(actions.showError);
}
