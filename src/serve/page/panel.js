// The panel beside the drawing: the parts, the selected part's settings, and those of the whole piece.

import { catalogue, changeTo, valueOf } from "./api.js";
import { showGroups, showMotifs, showPatterns } from "./choosers.js";
import { rowsFor, section, textBox } from "./controls.js";
import { button, capitalised, labelled, make, select } from "./dom.js";
import { styleRows } from "./pens.js";

/** @import {Actions, Control, Part, Recipe} from "./api.js" */

/** @type {Record<string, string>} */
const PATTERN_NAMES = { fill: "Motifs", expanding: "Expanding system" };
/**
 * The keys that each vessel has besides those of all, with values to start from.
 * @type {Record<string, {title: string, keys: string[], start?: string}>}
 */
const VESSELS = {
  tile: { title: "a tile", keys: [] },
  disc: { title: "a plate", keys: [] },
  ring: { title: "a plate's rim", keys: ["hole", "repeats"] },
  mug: { title: "a straight mug", keys: ["handle", "repeats"] },
  cup: { title: "a tapered cup", keys: ["top", "bottom", "height", "handle", "repeats"], start: ", top = 80, bottom = 60, height = 70" },
};

/**
 * @param {Recipe} recipe
 * @param {string} prefix
 */
function controlsUnder(recipe, prefix) {
  return recipe.controls.filter(({ key }) => key.startsWith(prefix));
}

/** @param {(Node | string)[]} children */
function row(...children) {
  return make("div", { className: "row" }, ...children);
}

/**
 * @param {Recipe} recipe
 * @param {Part} part
 */
export function partName(recipe, { prefix, table }) {
  if (table === "text") {
    return `“${valueOf(recipe, `${prefix}text.words`)}”`;
  }
  if (table === "drawing") {
    return String(valueOf(recipe, `${prefix}drawing.name`) ?? "Drawing");
  }
  return table ? (PATTERN_NAMES[table] ?? capitalised(table)) : "Border";
}

/**
 * Lists the parts from the top down, as they lie on the page.
 * @param {Recipe} recipe
 * @param {number} selected
 * @param {Actions} actions
 */
function partRows(recipe, selected, actions) {
  const count = recipe.parts.length;
  const rows = recipe.parts.map((part, index) => {
    const name = partName(recipe, part);
    const choose = button(`part:${index}`, name, () => actions.selectPart(index));
    Object.assign(choose, { className: "wide", ariaPressed: String(index === selected) });
    const move = (/** @type {number} */ to) => actions.commit({ part: { action: "move", from: index, to } });
    const up = button(`raise:${index}`, "↑", () => move(index + 1), `Bring ${name} forward`);
    const down = button(`lower:${index}`, "↓", () => move(index - 1), `Send ${name} back`);
    up.disabled = index === count - 1;
    down.disabled = index === 0;
    return row(choose, up, down, button(`remove:${index}`, "×", () => actions.commit({ part: { action: "remove", index } }), `Remove ${name}`));
  });
  const adders = row(
    "Add:",
    button("add-title", "Title", () => actions.commit({ part: { action: "add-title" } }), "Add a title"),
    button("add-border", "Border", () => actions.commit({ part: { action: "add-border" } }), "Add a border"),
    button("add-pattern", "Pattern…", () => showPatterns(actions), "Add a pattern"),
    button("add-file", "Your file…", () => actions.pickFiles(), "Add your own file"),
  );
  return count > 1 ? [...rows.reverse(), adders] : [adders];
}

/**
 * @param {string} id
 * @param {string | null} src
 * @param {string} text
 * @param {() => void} onclick
 */
function pictureButton(id, src, text, onclick) {
  const chooser = Object.assign(button(id, text, onclick), { className: "wide" });
  chooser.prepend(...(src ? [make("img", { src, alt: "" })] : []));
  return chooser;
}

/**
 * Makes the box of one motif, map or term.
 * @param {Recipe} recipe
 * @param {string} item its key
 * @param {boolean} canRemove
 * @param {Actions} actions
 */
function itemBox(recipe, item, canRemove, actions) {
  let controls = controlsUnder(recipe, `${item}.`);
  const [list, index] = item.split(".").slice(-2);
  let name = `${capitalised(list.slice(0, -1))} ${Number(index) + 1}`;
  /** @type {HTMLElement} */
  let heading = make("b", { className: "wide" }, name);
  if (list === "motifs") {
    const shape = valueOf(recipe, `${item}.shape`);
    name = String(shape ?? valueOf(recipe, `${item}.name`) ?? valueOf(recipe, `${item}.text`) ?? name);
    heading = pictureButton(`choose:${item}`, shape ? `api/thumbnail/motif/${shape}` : null, name, () => showMotifs(item, actions));
    controls = controls.filter(({ key }) => !/\.(shape|name)$/.test(key));
  }
  const remove = canRemove ? [button(`remove:${item}`, "×", () => actions.commit({ remove: [item] }), `Remove ${name}`)] : [];
  const header = list === "motifs" || canRemove ? [row(heading, ...remove)] : [];
  return make("div", { className: "item" }, ...header, ...rowsFor(item, controls, actions));
}

/**
 * Names a file that a table holds, with a button to take it out.
 * @param {Recipe} recipe
 * @param {string} table
 * @param {string} title
 * @param {string[]} remove
 * @param {Actions} actions
 */
function fileRow(recipe, table, title, remove, actions) {
  const name = valueOf(recipe, `${table}.name`);
  const remover = button(`remove:${table}`, "×", () => actions.commit({ remove }), `Remove ${name}`);
  return name === null ? [] : [row(make("span", { className: "wide" }, `${title}: ${name}`), remover)];
}

/**
 * @param {Recipe} recipe
 * @param {string} fill the key of the fill's table
 * @param {Actions} actions
 */
function materialRows(recipe, fill, actions) {
  const picture = `${fill}.picture`;
  const rows = fileRow(recipe, picture, "Picture", [picture, `${fill}.colouring`], actions);
  if (rows.length > 0) {
    const sets = controlsUnder(recipe, `${picture}.sets.`).map(({ value }) => value);
    /** @type {[string, string][]} */
    const choices = [["", "automatic"], ["colour", "colours, as a mosaic"], ["size", "sizes, as a halftone"], ["colour,size", "both"]];
    const menu = select(choices, sets.join(), (value) => actions.commit(changeTo(`${picture}.sets`, value && value.split(","))));
    rows.push(labelled({ key: `${picture}.sets`, label: "The picture sets", about: "A halftone suits one pen, or a laser." }, menu));
  }
  return [...rows, ...fileRow(recipe, `${fill}.region`, "Region", [`${fill}.region`], actions)];
}

/**
 * @param {Recipe} recipe
 * @param {Part} part
 * @param {Actions} actions
 */
function patternRows(recipe, part, actions) {
  const table = `${part.prefix}${part.table}`;
  const controls = controlsUnder(recipe, `${table}.`);
  const itemOf = (/** @type {Control} */ { key }) => /^.*\.(motifs|maps|terms|folds)\.\d+/.exec(key)?.[0];
  const items = [...new Set(controls.flatMap((control) => itemOf(control) ?? []))];
  const boxes = items.map((item) => itemBox(recipe, item, items.length > 1, actions));
  const own = controls.filter((it) => !itemOf(it) && !/\.name$|\.picture\.sets/.test(it.key));
  const rows = rowsFor(table, own, actions);
  if (part.table === "text") {
    rows.splice(-1, 0, ...fileRow(recipe, `${table}.font`, "Font", [`${table}.font`], actions));
    rows.splice(-1, 0, row(button("own-font", "Use your own font…", () => actions.pickFiles("font"))));
  }
  if (!part.takesMotifs) {
    return [...boxes, ...rows];
  }
  const add = button("add-motif", "Add a motif…", () => showMotifs(`${table}.motifs.${items.length}`, actions));
  const list = section(`${table}.motifs`, `The ${items.length} motifs`, items.length <= 4, boxes);
  return [...materialRows(recipe, table, actions), ...rows, ...(items.length > 1 ? [list] : boxes), row(add)];
}

/**
 * @param {Recipe} recipe
 * @param {Part} part
 * @param {Actions} actions
 */
function symmetryRows(recipe, { prefix }, actions) {
  const key = `${prefix}wallpaper.group`;
  const group = /** @type {string | null} */ (valueOf(recipe, key));
  const known = catalogue.groups.find(({ name }) => name === group);
  const src = known ? `api/thumbnail/group/${group}` : null;
  const text = group ? `${group}: change…` : "Choose a symmetry…";
  const rows = [row(pictureButton("choose-group", src, text, () => showGroups(prefix, group, actions)))];
  if (!group) {
    return rows;
  }
  const box = textBox(group, (value) => actions.commit({ choose: { key, value } }));
  const typed = labelled({ key, label: "Group", about: known?.about ?? "" }, box);
  return [...rows, typed, ...rowsFor("symmetry", controlsUnder(recipe, `${prefix}wallpaper.`).filter((it) => it.key !== key), actions)];
}

/**
 * @param {Recipe} recipe
 * @param {Part} part
 * @param {Actions} actions
 */
function frameRows(recipe, { prefix }, actions) {
  const frame = `${prefix}frame`;
  const file = fileRow(recipe, frame, "Shape", [`${frame}.svg`, `${frame}.name`], actions);
  const controls = controlsUnder(recipe, `${frame}.`).filter(({ key }) => !key.endsWith(".name"));
  const shown = controls.map((it) => (it.key === `${frame}.shape` ? { ...it, default: file.length > 0 ? "the file's" : "rectangle" } : it));
  return [...file, ...rowsFor("frame", shown, actions)];
}

/**
 * @param {Recipe} recipe
 * @param {Actions} actions
 */
function laserRows(recipe, actions) {
  const box = make("input", { type: "checkbox", checked: recipe.style.cuts });
  box.onchange = () => actions.commit(box.checked ? { set: ["style=laser"] } : { set: ["style=tide"], remove: ["laser"] });
  const toggle = labelled({ key: "laser", label: "Cut on a laser", about: "Plans cuts, scores and engraving, in a safe order." }, box);
  return recipe.style.cuts ? [toggle, ...rowsFor("laser", controlsUnder(recipe, "laser."), actions)] : [toggle];
}

/**
 * @param {Recipe} recipe
 * @param {Part} part
 * @param {Actions} actions
 */
function ceramicRows(recipe, { prefix }, actions) {
  const table = valueOf(recipe, `${prefix}ceramic.shape`) ? `${prefix}ceramic` : "ceramic";
  const shape = String(valueOf(recipe, `${table}.shape`) ?? "");
  const choose = (/** @type {string} */ name) => {
    const set = [`${table}={ shape = "${name}"${VESSELS[name]?.start ?? ""} }`];
    actions.commit(name ? { set, remove: ["repeat"] } : { remove: [table] });
  };
  const choices = Object.entries(VESSELS).map(([name, { title }]) => /** @type {[string, string]} */ ([name, title]));
  const menu = select([["", "nothing"], ...choices], shape, choose);
  const rows = [labelled({ key: `${table}.shape`, label: "A decal for", about: "Bends and trims the pattern to fit." }, menu)];
  const special = Object.values(VESSELS).flatMap(({ keys }) => keys);
  const applies = (/** @type {Control} */ { key }) => {
    const name = key.slice(table.length + 1);
    return name !== "shape" && (!special.includes(name) || VESSELS[shape].keys.includes(name));
  };
  return shape ? [...rows, ...rowsFor("ceramic", controlsUnder(recipe, `${table}.`).filter(applies), actions)] : rows;
}

/**
 * @param {Recipe} recipe
 * @param {number} selected
 * @param {Actions} actions
 */
export function panel(recipe, selected, actions) {
  const part = recipe.parts[selected];
  const sections = [section("parts", "On the page", true, partRows(recipe, selected, actions))];
  if (part.table) {
    const title = part.table === "text" ? "Text" : partName(recipe, part);
    sections.push(section(`pattern ${part.table}`, title, true, patternRows(recipe, part, actions)));
    sections.push(section("symmetry", "Symmetry", false, symmetryRows(recipe, part, actions)));
  }
  sections.push(section("frame", "Shape and place", !part.table, frameRows(recipe, part, actions)));
  const overrides = recipe.controls.filter(({ key, value }) => {
    const own = key.slice(part.prefix.length);
    return part.prefix && key.startsWith(part.prefix) && (own === "seed" || own === "detail" || (own.startsWith("style.") && value !== null));
  });
  if (overrides.length > 0) {
    sections.push(section("own", "This part's own seed and style", false, rowsFor("own", overrides.map((it) => ({ ...it, common: true })), actions)));
  }
  const page = recipe.controls.filter(({ key }) => /^(page\.|repeat$|seed$|detail$)/.test(key));
  page.sort((a, b) => Number(b.key.startsWith("page.")) - Number(a.key.startsWith("page.")));
  sections.push(
    section("page", "Page and repeat", false, rowsFor("page", page, actions)),
    section("style", "Colours and pens", false, styleRows(recipe, actions)),
    section("laser", "Laser", recipe.style.cuts, laserRows(recipe, actions)),
    section("ceramic", "Ceramic", false, ceramicRows(recipe, part, actions)),
    section("plot", "Plotting", false, rowsFor("plot", controlsUnder(recipe, "plot."), actions)),
  );
  return sections;
}
