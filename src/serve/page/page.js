// The recipe's text is the one state of the page. The server checks it, changes it and draws it.

import { forgetSliderEnds, make, panel } from "./controls.js";
import { Viewport } from "./viewport.js";

/** @typedef {import("./controls.js").Change} Change */
/** @typedef {{message: string, help?: string, key?: string, line?: number, at?: string}} ApiError */
/** @typedef {{name: string, colour: string}} Layer */
/** @typedef {{draw_mm: number, travel_mm: number, paths: number, plot_seconds: number}} Stats */
/** @typedef {{src: string, name: string, about?: string, text?: string}} Card */

/** The recipe's text is drawn once typing has paused for this many milliseconds. */
const TYPING_PAUSE = 400;
/** The recipe's file is read again after this many milliseconds. */
const WATCH_INTERVAL = 700;

/** @param {string} id */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

const picture = /** @type {HTMLImageElement} */ (byId("picture"));
const editor = /** @type {HTMLTextAreaElement} */ (byId("text"));
const chooser = /** @type {HTMLDialogElement} */ (byId("chooser"));
const viewport = new Viewport(byId("stage"), picture);

/**
 * Every text that the recipe has had, for undo.
 * @type {string[]}
 */
const history = [];
let historyIndex = -1;
/**
 * The indices of the layers that are turned off.
 * @type {Set<number>}
 */
const hiddenLayers = new Set();
/**
 * What the last edit changed besides what was asked for.
 * @type {string[]}
 */
let editNotes = [];
/** Requests to draw are counted, so that a late answer to an early one can be ignored. */
let drawCount = 0;
/** The server's number for the drawing that is shown. */
let drawingId = 0;
let view = "drawing";

/**
 * Gets a route, or posts the current recipe to it. It throws the server's error, or null if a later
 * drawing has cancelled this one.
 * @param {string} route
 * @param {object} [request]
 */
async function callApi(route, request) {
  const body = JSON.stringify({ text: history[historyIndex], ...request });
  const response = await fetch(`api/${route}`, request && { method: "POST", body });
  if (response.status === 409) {
    throw null;
  }
  if (!response.ok) {
    throw (await response.json()).error;
  }
  if (route === "download") {
    showNotes([response.headers.get("X-Warnings") ?? ""]);
    return response.blob();
  }
  return response.json();
}

/** @param {string[]} notes */
function showNotes(notes) {
  byId("notes").className = "";
  byId("notes").textContent = notes.join(" · ");
}

/**
 * Shows an error under the control that caused it, or else under the picture.
 * @param {ApiError | null} error
 * @param {Change} [change]
 */
function showError(error, change) {
  if (!error) {
    return;
  }
  const key = change?.choose?.key ?? change?.set?.[0]?.split("=")[0] ?? change?.remove?.[0];
  const control = key ? document.querySelector(`[data-key="${CSS.escape(key)}"]`) : null;
  let where = "";
  if (error.at) {
    where = `At “${error.at}”: `;
  } else if (error.line && !control) {
    where = `Line ${error.line}: `;
  }
  const output = control?.querySelector("output") ?? byId("notes");
  output.textContent = where + error.message + (error.help ? `; ${error.help}` : "");
  output.className = "fault";
}

function showPicture() {
  picture.src = `api/picture/${drawingId}/${view}/${[...hiddenLayers].join(",")}`;
  picture.hidden = false;
  for (const button of byId("views").children) {
    button.ariaPressed = String(button.textContent === view);
  }
}

/** @param {{stats: Stats, solid: boolean}} summary */
function describe({ stats, solid }) {
  if (solid) {
    return `${stats.paths} outlines, filled for print; choose a style with pens to plot`;
  }
  const figures = [
    `${(stats.draw_mm / 1000).toFixed(1)} m drawn`,
    `${(stats.travel_mm / 1000).toFixed(1)} m travel`,
    `${stats.paths} lifts`,
    `${Math.ceil(stats.plot_seconds / 60)} min`,
  ];
  return figures.join(" · ");
}

/**
 * @param {Layer} layer
 * @param {number} index
 */
function layerCheckbox(layer, index) {
  const box = make("input", { type: "checkbox", checked: !hiddenLayers.has(index) });
  box.style.accentColor = layer.colour;
  box.onchange = () => {
    if (box.checked) {
      hiddenLayers.delete(index);
    } else {
      hiddenLayers.add(index);
    }
    showPicture();
  };
  return make("label", {}, box, layer.name);
}

/**
 * @param {Change} change
 * @param {boolean} draft
 * @returns {Promise<boolean>} whether this drawing is still the one that is wanted
 */
async function draw(change, draft) {
  drawCount += 1;
  const ownCount = drawCount;
  const { id, summary } = await callApi("draw", { ...change, draft, tile: view === "repeat" });
  if (ownCount !== drawCount) {
    return false;
  }
  drawingId = id;
  picture.style.background = summary.paper;
  picture.dataset.draft = String(draft);
  // Only a laser leaves material to show.
  byId("view-material").hidden = !summary.laser;
  if (view === "material" && !summary.laser) {
    view = "drawing";
  }
  showPicture();
  byId("figures").textContent = draft ? "draft…" : describe(summary);
  for (const output of document.querySelectorAll("output")) {
    output.textContent = "";
  }
  showNotes([...editNotes, ...summary.warnings]);
  byId("layers").replaceChildren(...summary.stats.layers.map(layerCheckbox));
  return true;
}

/**
 * The newest change that waits while a draft is being made.
 * @type {Change | null}
 */
let waitingChange = null;
let isDrawingDraft = false;

/**
 * Draws one draft at a time, and skips the changes that a slider has passed meanwhile.
 * @param {Change} change
 */
async function drawDraft(change) {
  waitingChange = change;
  if (isDrawingDraft) {
    return;
  }
  isDrawingDraft = true;
  while (waitingChange) {
    const next = waitingChange;
    waitingChange = null;
    await draw(next, true).catch((error) => showError(error, next));
  }
  isDrawingDraft = false;
}

/** Describes the focused control, so that it can be found again in a new panel. */
function focusSelector() {
  const focused = document.activeElement;
  const key = focused?.parentElement?.dataset.key;
  if (!key) {
    return `#controls #${focused?.id || "none"}`;
  }
  const type = focused?.getAttribute("type");
  return `[data-key="${CSS.escape(key)}"] ${type ? `[type=${type}]` : "select"}`;
}

/**
 * Makes a recipe the current one, and draws it.
 * @param {Change & {text?: string}} change
 * @param {number} [historyStep] This is -1 to undo, or 1 to redo.
 */
async function commit(change, historyStep) {
  waitingChange = null;
  try {
    const edited = await callApi("edit", change);
    const text = change.text ?? edited.text;
    if (historyStep) {
      historyIndex += historyStep;
    } else if (text !== history[historyIndex]) {
      historyIndex += 1;
      history.splice(historyIndex, Infinity, text);
    }
    byId("undo").toggleAttribute("disabled", historyIndex < 1);
    byId("redo").toggleAttribute("disabled", historyIndex + 1 >= history.length);
    if (document.activeElement !== editor) {
      editor.value = text;
    }
    editNotes = edited.notes;

    const focused = focusSelector();
    byId("controls").replaceChildren(...panel(edited, catalogue, { drawDraft, commit, addMotif }));
    /** @type {HTMLElement | null} */ (document.querySelector(focused))?.focus();

    if (await draw({}, true)) {
      await draw({}, false);
    }
  } catch (error) {
    showError(/** @type {ApiError} */ (error), change);
  }
}

/** @param {string} name */
function setView(name) {
  // The repeat is a drawing of its own, where the other views are pictures of one drawing.
  const needsDrawing = view === "repeat" || name === "repeat";
  view = name;
  if (needsDrawing) {
    draw({}, false).catch(showError);
  } else {
    showPicture();
  }
}

/** @param {number} step */
function stepHistory(step) {
  const text = history[historyIndex + step];
  if (text) {
    commit({ text }, step);
  }
}

/** @param {File} file */
async function addMotif(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  // The first byte of a byte-order mark tells the two kinds of UTF-16 apart.
  const encoding = { 255: "utf-16le", 254: "utf-16be" }[bytes[0]] ?? "utf-8";
  const svg = new TextDecoder(encoding).decode(bytes);
  commit({ add_motif: { name: file.name, svg } });
}

/** @param {Card} card */
function cardButton({ src, name, about = "", text }) {
  const onclick = () => {
    chooser.close();
    hiddenLayers.clear();
    forgetSliderEnds();
    viewport.reset();
    commit({ text });
  };
  const thumbnail = make("img", { src, alt: about, loading: "lazy" });
  return make("button", { title: about, onclick }, thumbnail, name);
}

/**
 * @param {string} heading
 * @param {Card[]} cards
 */
function showChooser(heading, cards) {
  byId("heading").textContent = heading;
  byId("cards").replaceChildren(...cards.map(cardButton));
  if (!chooser.open) {
    chooser.showModal();
  }
}

function showExamples() {
  const cards = catalogue.examples.map((example) => ({
    ...example,
    src: `api/thumbnail/example/${example.name}`,
  }));
  showChooser("Start from an example", cards);
}

async function showVariants() {
  showChooser("Searching…", []);
  try {
    /** @type {{id: number, text: string}[]} */
    const variants = await callApi("explore", {});
    const cards = variants.map(({ id, text }, index) => ({
      src: `api/picture/${id}/small/`,
      name: String(index + 1),
      text,
    }));
    if (chooser.open) {
      showChooser("More like this", cards);
    }
  } catch (error) {
    chooser.close();
    showError(/** @type {ApiError} */ (error));
  }
}

async function download() {
  const format = /** @type {HTMLSelectElement} */ (byId("format")).value;
  const file =
    format === "toml"
      ? new Blob([history[historyIndex]])
      : await callApi("download", { format }).catch(showError);
  if (file) {
    make("a", { href: URL.createObjectURL(file), download: `orbiform.${format}` }).click();
  }
}

/**
 * Follows the recipe's file, or offers the examples if the command line named none.
 * @param {string} lastText the file's recipe as it was last seen
 */
async function watchFile(lastText) {
  let text = "";
  try {
    text = (await callApi("file")).text;
  } catch (error) {
    showError(/** @type {ApiError} */ (error));
  }
  if (text === null) {
    showExamples();
    return;
  }
  if (text && text !== lastText) {
    commit({ text });
  }
  setTimeout(() => watchFile(text), WATCH_INTERVAL);
}

/** @type {import("./controls.js").Catalogue} */
const catalogue = await callApi("catalogue");

byId("examples").onclick = showExamples;
byId("more").onclick = showVariants;
byId("undo").onclick = () => stepHistory(-1);
byId("redo").onclick = () => stepHistory(1);
byId("download").onclick = download;
for (const name of ["drawing", "travel", "ink", "repeat", "material"]) {
  byId("views").append(make("button", { id: `view-${name}`, onclick: () => setView(name) }, name));
}
byId("view-material").hidden = true;

let typingTimer = 0;
editor.oninput = () => {
  clearTimeout(typingTimer);
  typingTimer = setTimeout(() => commit({ text: editor.value }), TYPING_PAUSE);
};
document.addEventListener("keydown", (event) => {
  // A text box has an undo of its own.
  const isTyping = document.activeElement?.matches("textarea, [type=text]");
  if ((event.ctrlKey || event.metaKey) && event.key.toLowerCase() === "z" && !isTyping) {
    stepHistory(event.shiftKey ? 1 : -1);
  }
});
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  event.preventDefault();
  const file = event.dataTransfer?.files[0];
  if (file) {
    addMotif(file);
  }
});

watchFile("");
