// Builds the panel from the keys that the server lists. A new key or pattern needs no code here.

/**
 * @typedef {object} Control
 * @property {string} key
 * @property {string | number | boolean | null} value
 * @property {string} about
 * @property {string[]} types what the key takes besides its choices
 * @property {string[]} choices
 * @property {number[] | null} range
 */
/**
 * @typedef {object} Change
 * @property {string[]} [set]
 * @property {string[]} [remove]
 * @property {{key: string, value: string}} [choose] the server makes other keys follow this one
 * @property {{name: string, svg: string}} [add_motif]
 */
/**
 * @typedef {object} Actions
 * @property {(change: Change) => void} drawDraft shows a change without keeping it
 * @property {(change: Change) => void} commit
 * @property {(file: File) => void} addMotif
 */
/** @typedef {{name: string, about: string, text?: string}} CatalogueEntry */
/** @typedef {{examples: CatalogueEntry[], groups: CatalogueEntry[], styles: string[]}} Catalogue */
/** @typedef {{table: string, takes_motifs: boolean}} Source */

/** These keys have no row: the group is chosen from pictures, and the rest do not show here. */
const HIDDEN_KEYS = /(^|\.)version$|^wallpaper\.group|^preview\./;
/** Matches the start of a key within a list's item, such as a map or a motif. */
const LIST_ITEM = /^\w+\.(\w+)s\.(\d+)\.(?=\D)/;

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
 * Makes an element. Its children are nodes or plain text, never markup.
 * @template {keyof HTMLElementTagNameMap} T
 * @param {T} tag
 * @param {object} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[T]}
 */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * Sets a key, or takes it out if the value is empty.
 * @param {string} key
 * @param {unknown} value
 * @returns {Change}
 */
function changeTo(key, value) {
  return value === "" ? { remove: [key] } : { set: [`${key}=${JSON.stringify(value)}`] };
}

/**
 * Reads what was typed as a number, if the key takes one.
 * @param {Control} control
 * @param {string} typed
 */
function parseTyped(control, typed) {
  const text = typed.trim();
  const takesNumber = control.types.includes("number") || control.types.includes("integer");
  return takesNumber && text !== "" && !isNaN(Number(text)) ? Number(text) : text;
}

/**
 * Shortens a key to what its section and heading do not say already, and counts from 1.
 * @param {string} key
 */
function labelOf(key) {
  let label = key.replace(LIST_ITEM, ".").replace(/^\w*\.(params\.)?/, "");
  if (/\.\d+$/.test(key)) {
    label = label.replace(/\d+$/, (index) => String(Number(index) + 1));
  }
  return label.replace(/[_.]/g, " ");
}

/**
 * @param {Pick<Control, "key" | "about">} control
 * @param {Node[]} inputs
 */
function row(control, ...inputs) {
  const name = make("span", {}, labelOf(control.key));
  const error = make("output", { className: "fault" });
  const properties = { className: "control", title: control.about };
  const label = make("label", properties, name, ...inputs, error);
  label.dataset.key = control.key;
  return label;
}

/**
 * @param {Pick<Control, "key" | "about" | "value" | "choices">} control
 * @param {Actions} actions
 */
function menu(control, actions) {
  const choices = new Set([String(control.value ?? ""), ...control.choices]);
  // A name or a shape has no default to go back to.
  if (!/\.(name|shape)$/.test(control.key)) {
    choices.add("");
  }
  const emptyLabel = control.key === "style" ? "choose…" : "default";
  const select = make("select");
  for (const value of choices) {
    select.append(make("option", { value }, value || emptyLabel));
  }
  select.onchange = () => actions.commit({ choose: { key: control.key, value: select.value } });
  return row(control, select);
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
  const reach = isNearOne ? 2 * Math.abs(value - 1) : Math.max(Math.abs(value), isWhole ? 20 : 0.5);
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
  const box = make("input", {
    type: "text",
    inputMode: "decimal",
    className: "number",
    value,
    ariaLabel: key,
  });
  bar.oninput = () => {
    const number = rounded(Number(bar.value));
    box.value = String(number);
    actions.drawDraft(changeTo(key, number));
  };
  const commit = () => actions.commit(changeTo(key, parseTyped(control, box.value)));
  bar.onchange = commit;
  box.onchange = commit;
  return row(control, bar, box);
}

/**
 * @param {Control} control
 * @param {Actions} actions
 */
function checkbox(control, actions) {
  const box = make("input", { type: "checkbox", checked: control.value });
  box.onchange = () => actions.commit(changeTo(control.key, box.checked));
  return row(control, box);
}

/**
 * @param {Control} control
 * @param {Actions} actions
 */
function textBox(control, actions) {
  const box = make("input", { type: "text", value: control.value ?? "", spellcheck: false });
  const change = () => changeTo(control.key, parseTyped(control, box.value));
  box.oninput = () => actions.drawDraft(change());
  box.onchange = () => actions.commit(change());
  return row(control, box);
}

/**
 * @param {Control} control
 * @param {Actions} actions
 */
function inputFor(control, actions) {
  const { value, types, choices } = control;
  if (typeof value === "number") {
    return slider(control, actions);
  }
  if (types.length === 0 || (types.includes("string") && choices.length > 1)) {
    return menu(control, actions);
  }
  return types.includes("boolean") ? checkbox(control, actions) : textBox(control, actions);
}

/**
 * @param {{id: string, title: string, startsOpen: boolean}} options
 * @param {Node[]} rows
 */
function section({ id, title, startsOpen }, rows) {
  const open = openSections.get(id) ?? startsOpen;
  const details = make("details", { open }, make("summary", {}, title), ...rows);
  details.ontoggle = () => openSections.set(id, details.open);
  return details;
}

/**
 * Makes the heading of a list's item, such as "motif 2", or a rule above the table's own keys.
 * @param {string} prefix the start that the item's keys share
 * @param {boolean} canRemove
 * @param {Actions} actions
 */
function itemHeading(prefix, canRemove, actions) {
  const match = LIST_ITEM.exec(`${prefix}key`);
  if (!match) {
    return make("hr");
  }
  const heading = make("h3", {}, `${match[1]} ${Number(match[2]) + 1}`);
  if (canRemove) {
    const onclick = () => actions.commit({ remove: [prefix.slice(0, -1)] });
    heading.append(make("button", { onclick }, "remove"));
  }
  return heading;
}

/**
 * Lists a table's rows. The items of its lists change a pattern most, so they come first. Keys that
 * are not set are folded away.
 * @param {string} table
 * @param {Control[]} controls
 * @param {Actions} actions
 */
function tableRows(table, controls, actions) {
  const prefixOf = (/** @type {Control} */ control) => LIST_ITEM.exec(control.key)?.[0] ?? "";
  const prefixes = [...new Set(controls.map(prefixOf))];
  prefixes.sort((a, b) => Number(a === "") - Number(b === ""));

  const rows = [];
  for (const prefix of prefixes) {
    if (prefixes.length > 1) {
      rows.push(itemHeading(prefix, prefixes.length > 2, actions));
    }
    const unsetRows = [];
    for (const control of controls.filter((it) => prefixOf(it) === prefix)) {
      if (control.value === null) {
        unsetRows.push(inputFor(control, actions));
      } else {
        rows.push(inputFor(control, actions));
      }
    }
    if (unsetRows.length > 0) {
      rows.push(section({ id: `${table} ${prefix}`, title: "more", startsOpen: false }, unsetRows));
    }
  }
  return rows;
}

/**
 * @param {Control[]} controls
 * @param {Catalogue} catalogue
 * @param {Actions} actions
 */
function groupButtons(controls, catalogue, actions) {
  const current = controls.find(({ key }) => key === "wallpaper.group")?.value ?? "none";
  const button = (/** @type {string} */ name, /** @type {Change} */ change) => {
    const ariaPressed = String(name === current);
    const onclick = () => actions.commit(change);
    return make("button", { id: `group-${name}`, ariaPressed, onclick }, name);
  };
  const buttons = make("div", { className: "groups" }, button("none", { remove: ["wallpaper"] }));
  for (const { name, about } of catalogue.groups) {
    const groupButton = button(name, { choose: { key: "wallpaper.group", value: name } });
    const src = `api/thumbnail/group/${name}`;
    groupButton.prepend(make("img", { src, alt: about, title: about, loading: "lazy" }));
    buttons.append(groupButton);
  }
  return buttons;
}

/** @param {Actions} actions */
function motifChooser(actions) {
  const chooser = make("input", { type: "file", accept: ".svg" });
  chooser.onchange = () => {
    for (const file of chooser.files ?? []) {
      actions.addMotif(file);
    }
  };
  const hint = "Drop an SVG on the page to add a motif, or choose one.";
  return make("label", { className: "drop" }, hint, chooser);
}

/**
 * The page's keys and those at the recipe's top level share the section "look".
 * @param {Control} control
 */
function tableOf({ key }) {
  return key.includes(".") && !key.startsWith("page.") ? key.split(".")[0] : "look";
}

/**
 * Makes a section for each of the recipe's tables.
 * @param {{controls: Control[], source: Source}} recipe
 * @param {Catalogue} catalogue
 * @param {Actions} actions
 */
export function panel({ controls, source }, catalogue, actions) {
  const shown = controls.filter(({ key }) => !HIDDEN_KEYS.test(key));
  const sections = [];
  for (const table of new Set(["look", source.table, "wallpaper", ...shown.map(tableOf)])) {
    const rows = [];
    if (table === "look") {
      const choices = catalogue.styles;
      rows.push(menu({ key: "style", about: "Pens and paper.", value: null, choices }, actions));
    } else if (table === "wallpaper") {
      rows.push(groupButtons(controls, catalogue, actions));
    } else if (table === source.table && source.takes_motifs) {
      rows.push(motifChooser(actions));
    }
    const own = shown.filter((control) => tableOf(control) === table);
    rows.push(...tableRows(table, own, actions));
    const startsOpen = table === "look" || table === source.table;
    sections.push(section({ id: table, title: table, startsOpen }, rows));
  }
  return sections;
}
