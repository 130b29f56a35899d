// The recipe's text is the one state of the piece. The server checks it, changes it and draws it.

import { ApiError, call, valueOf } from "./api.js";
import { showExamples, showVariants } from "./choosers.js";
import { forgetSliderEnds } from "./controls.js";
import { byId, capitalised, dialogById, duration, inputById, make, replaceKeepingFocus } from "./dom.js";
import { connectDownloads, deviceChoice, refresh, showOutcome } from "./download.js";
import { acceptDrops, pickFiles } from "./files.js";
import { areaGestures, frameHandles } from "./handles.js";
import { inPanelWords } from "./notes.js";
import { panel } from "./panel.js";
import { connectPlayback, offerPlot } from "./playback.js";
import { scaleToPage } from "./resize.js";
import { current, penOf, remember, restore, save, state } from "./state.js";
import { Viewport } from "./viewport.js";

/** @import {Actions, Change, Layer, Recipe, Summary} from "./api.js" */

/** The recipe's text is drawn once typing has paused for this many milliseconds. */
const TYPING_PAUSE = 400;
/** The recipe's file is read again after this many milliseconds. */
const WATCH_INTERVAL = 700;
/** A server that does not answer is asked again after this many milliseconds. */
const RETRY_INTERVAL = 1000;
const VIEWS = {
  drawing: "The lines or colours, as they will be drawn",
  material: "What the laser leaves",
  repeat: "Three by three tiles",
  travel: "The moves with the pen up",
  ink: "How often the pen passes each spot",
};
const TOOLS = {
  look: "Drag and zoom to look closer",
  arrange: "Select, move, resize and turn the parts",
  explore: "Drag and zoom to choose what part of the field is drawn",
};

const picture = /** @type {HTMLImageElement} */ (byId("picture"));
const editor = inputById("text");
const viewport = new Viewport(byId("stage"), byId("sheet"));

/** @type {Recipe | null} */
let recipe = null;
/** @type {{id: number, summary: Summary, isDraft: boolean} | null} */
let drawing = null;
let view = "drawing";
let tool = "look";
/** Requests to draw are counted, so that a late answer to an early one can be ignored. */
let drawCount = 0;
/** Each edit waits for the one before, since it changes that one's result. */
let edits = Promise.resolve(true);
/** Replacing an element under a pressed pointer would lose the click or the drag. */
let release = Promise.resolve();
/** The recipe as it was right after the choice of a laser had set it up for cutting. */
let textSetUpForLaser = "";

/** @type {Actions} */
const actions = {
  commit,
  drawDraft,
  showError,
  suitMachine,
  selectPart,
  pickFiles: (purpose) => pickFiles(purpose, actions),
};

/**
 * @param {ApiError} error
 * @param {Change} [change]
 */
function describeError({ message, line, at }, change) {
  if (change?.purpose === "open") {
    return `${change.files?.[0].name}${line ? `, line ${line}` : ""}: ${message}`;
  }
  if (at) {
    return `At “${at}”: ${message}`;
  }
  return line && state.typed ? `Line ${line}: ${message}` : capitalised(message);
}

/**
 * Shows an error in the open dialog, under the control that caused it, or else under the picture.
 * @param {unknown} error
 * @param {Change} [change]
 */
function showError(error, change) {
  if (!(error instanceof ApiError)) {
    throw error;
  }
  if (error.isOutdated) {
    return;
  }
  const text = describeError(error, change);
  const key = change?.choose?.key ?? change?.set?.[0]?.split("=")[0] ?? change?.remove?.[0];
  const control = document.querySelector(`#controls [data-key="${CSS.escape(key ?? "")}"] output`);
  if (dialogById("maker").open) {
    showOutcome(text, true);
  }
  const output = dialogById("chooser").open ? byId("chooser-notes") : (control ?? byId("notes"));
  output.textContent = text;
  output.className = "fault";
}

/** @param {string[]} notes */
function showNotes(notes) {
  byId("notes").className = "";
  byId("notes").textContent = notes.map((note) => capitalised(recipe ? inPanelWords(note, recipe) : note)).join(" · ");
}

/** @param {Summary} summary */
function describe({ stats, page, extent, solid, painted, laser }) {
  const spell = (/** @type {number[]} */ size) => `${size.map((side) => Math.round(side * 10) / 10).join(" × ")} mm`;
  // What comes off a laser has the size of its cuts, and not that of the page.
  const figures = [laser && extent ? `${spell(extent)} of cuts on a page of ${spell(page)}` : spell(page)];
  if (solid) {
    const colours = stats.layers.length === 1 ? "one flat colour" : `${stats.layers.length} flat colours`;
    figures.push(`${painted ? "paint" : colours}, for print`);
  } else if (laser) {
    figures.push(laser.pieces === 1 ? "one piece" : `${laser.pieces} pieces`, `${Math.round(100 * laser.open_share)}% open`);
  } else {
    figures.push(`${(stats.draw_mm / 1000).toFixed(1)} m drawn`, `${(stats.travel_mm / 1000).toFixed(1)} m travel`, `${stats.paths} lifts`);
  }
  const isPartial = stats.layers.some(({ name }) => state.hiddenLayers.includes(penOf(name)));
  return [...figures, ...(solid ? [] : [duration(stats.plot_seconds / 60)])].join(" · ") + (isPartial ? ", with all layers" : "");
}

/**
 * @param {string} id
 * @param {Record<string, string>} hints what each choice does, by its name
 * @param {string[]} offered
 * @param {string} chosen
 * @param {(name: string) => void} choose
 */
function showSwitch(id, hints, offered, chosen, choose) {
  const buttons = offered.map((name) => {
    const properties = { id: `${id}:${name}`, title: hints[name], ariaPressed: String(name === chosen) };
    return make("button", { ...properties, onclick: () => choose(name) }, name === "explore" ? "Move the field" : capitalised(name));
  });
  const before = [...byId(id).children].map((it) => it.outerHTML).join();
  if (before !== buttons.map((it) => it.outerHTML).join()) {
    replaceKeepingFocus(byId(id), buttons);
  }
}

/** Frames are in the recipe's millimetres, which a bent or tiled picture does not have. */
function showsRecipePage() {
  const isSame = recipe?.page.every((side, index) => Math.abs(side - (drawing?.summary.page[index] ?? side)) < 0.01);
  return Boolean(isSame) && view !== "repeat" && view !== "ink";
}

function showTools() {
  if (!recipe) {
    return;
  }
  const gestures = areaGestures(recipe, recipe.parts[state.selectedPart], actions);
  const offered = showsRecipePage() ? ["look", "arrange", ...(gestures ? ["explore"] : [])] : ["look"];
  const active = offered.includes(tool) ? tool : "look";
  showSwitch("tools", TOOLS, offered, active, (name) => {
    tool = name;
    showTools();
  });
  viewport.takesGestures = active === "explore" ? gestures : null;
  replaceKeepingFocus(byId("handles"), active === "arrange" ? frameHandles(recipe, state.selectedPart, actions) : []);
}

function showPicture() {
  if (!drawing) {
    return;
  }
  const { id, summary, isDraft } = drawing;
  const offered = ["drawing", ...(summary.laser ? ["material"] : []), "repeat", ...(summary.solid ? [] : ["travel", "ink"])];
  view = offered.includes(view) ? view : "drawing";
  showSwitch("views", VIEWS, offered, view, setView);
  const hidden = summary.stats.layers.flatMap(({ name }, index) => (state.hiddenLayers.includes(penOf(name)) ? [index] : []));
  picture.src = `api/picture/${id}/${view}/${hidden.join()}`;
  picture.style.background = summary.paper;
  picture.dataset.draft = String(isDraft);
  viewport.setPage(summary.page);
  byId("sheet").hidden = false;
  byId("player").hidden = summary.solid;
  offerPlot({ route: isDraft ? "" : `picture/${id}/plot/${hidden.join()}`, paper: summary.paper, seconds: summary.stats.plot_seconds });
}

/** @param {string} name */
function setView(name) {
  // The repeat is a drawing of its own, where the other views are pictures of one drawing.
  const needsDrawing = view === "repeat" || name === "repeat";
  view = name;
  showTools();
  if (needsDrawing) {
    drawInFull();
  } else {
    showPicture();
  }
}

/** @param {Layer} layer */
function layerCheckbox({ name, colour }) {
  const box = make("input", { id: `layer:${name}`, type: "checkbox", checked: !state.hiddenLayers.includes(penOf(name)) });
  box.style.accentColor = colour;
  box.onchange = () => {
    state.hiddenLayers = state.hiddenLayers.filter((it) => it !== penOf(name)).concat(box.checked ? [] : [penOf(name)]);
    save();
    byId("figures").textContent = drawing ? describe(drawing.summary) : "";
    showPicture();
  };
  return make("label", { title: "An unticked layer stays out of the file" }, box, name);
}

/**
 * @param {Change} change
 * @param {boolean} isDraft
 * @returns {Promise<boolean>} whether this drawing is still the one that is wanted
 */
async function draw(change, isDraft) {
  drawCount += 1;
  const ownCount = drawCount;
  byId("busy").hidden = false;
  const request = { text: current().text, ...change, draft: isDraft, tile: view === "repeat", options: { device: deviceChoice() } };
  /** @type {{id: number, summary: Summary}} */
  const { id, summary } = await call("draw", request).catch((error) => {
    byId("busy").hidden = ownCount === drawCount;
    throw error;
  });
  if (ownCount !== drawCount) {
    return false;
  }
  const showedPage = showsRecipePage();
  if (summary.laser && !drawing?.summary.laser) {
    view = "material";
  }
  drawing = { id, summary, isDraft };
  // The picture before this one stays on show until this one has arrived.
  picture.onload = picture.onerror = () => (byId("busy").hidden ||= ownCount === drawCount);
  showPicture();
  if (showedPage !== showsRecipePage()) {
    showTools();
  }
  if (!isDraft) {
    byId("figures").textContent = describe(summary);
    showNotes([...(recipe?.notes ?? []), ...summary.warnings]);
    replaceKeepingFocus(byId("layers"), summary.painted ? [] : summary.stats.layers.map(layerCheckbox));
    refresh(actions, summary);
  }
  return true;
}

/** @param {Change} [cause] */
async function drawInFull(cause) {
  try {
    // A draft may fail where the full drawing does not, so only the latter is reported.
    if (await draw({}, true).catch((error) => !error.isOutdated)) {
      await draw({}, false);
    }
  } catch (error) {
    showError(error, cause);
  }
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

async function showRecipe() {
  await release;
  if (!recipe) {
    return;
  }
  byId("undo").toggleAttribute("disabled", state.index < 1);
  byId("redo").toggleAttribute("disabled", state.index + 1 >= state.history.length);
  if (document.activeElement !== editor) {
    editor.value = state.typed || current().text;
  }
  if (document.activeElement !== byId("name")) {
    inputById("name").value = current().name;
  }
  replaceKeepingFocus(byId("controls"), panel(recipe, state.selectedPart, actions));
  showTools();
}

/** @param {number} index */
function selectPart(index) {
  tool = "arrange";
  state.selectedPart = index;
  save();
  edits.then(showRecipe);
}

/**
 * Sends a font again with new words, if the text is in one that the user gave.
 * @param {Change} change
 * @returns {Change}
 */
function withFont(change) {
  const table = /^([^=]*text)\.words=/.exec(change.set?.[0] ?? "")?.[1];
  const font = state.fonts.find(({ name }) => recipe && name === valueOf(recipe, `${table}.font.name`));
  return font ? { ...change, files: [font], set: [...(change.set ?? []), `${table}.font=${JSON.stringify(font.name)}`] } : change;
}

/**
 * Makes the page's own state suit a recipe that has just been accepted.
 * @param {Recipe} edited
 * @param {Change} change
 * @param {boolean} beginsPiece
 */
function followEdit(edited, change, beginsPiece) {
  const last = edited.parts.length - 1;
  if (beginsPiece) {
    Object.assign(state, { selectedPart: 0, hiddenLayers: [], isNamed: false });
    [tool, view, drawing] = [last > 0 ? "arrange" : "look", "drawing", null];
    forgetSliderEnds();
    viewport.reset();
    byId("controls").parentElement?.scrollTo(0, 0);
  } else if (change.part?.action.startsWith("add") || change.purpose === "drawing") {
    state.selectedPart = last;
    tool = "arrange";
  }
  state.selectedPart = Math.min(change.part?.to ?? state.selectedPart, last);
  if (state.device?.laser && !edited.style.cuts) {
    state.device = null;
  }
  recipe = edited;
}

/**
 * A piece that the user has not named takes the name of its first text, as that is typed.
 * @param {Recipe} edited
 * @param {Change} change
 */
function nameAfter(edited, change) {
  const title = edited.controls.find(({ key }) => key.endsWith("text.words"));
  const isRetitled = title && change.set?.[0]?.startsWith(`${title.key}=`);
  return isRetitled && !state.isNamed ? String(title.value).split("\n")[0] : current().name;
}

/**
 * Asks for an edit until the server answers, so that a change made while it is down is not lost.
 * @param {object} request
 * @returns {Promise<Recipe>}
 */
async function editOnceAnswered(request) {
  for (;;) {
    try {
      return await call("edit", request);
    } catch (error) {
      if (!(error instanceof ApiError && error.isUnanswered)) {
        throw error;
      }
      showError(error);
      await new Promise((resolve) => setTimeout(resolve, RETRY_INTERVAL));
    }
  }
}

/**
 * Has the server make a change, and draws the result. A change that is refused leaves all as it was.
 * @param {Change} change
 * @param {string} [newName] This begins a new piece.
 * @param {number} [historyStep] This is -1 to undo, or 1 to redo.
 */
async function edit(change, newName, historyStep = 0) {
  waitingChange = null;
  const { text } = state.history[state.index + historyStep] ?? current();
  const selected = recipe?.parts[state.selectedPart]?.prefix;
  byId("busy").hidden = false;
  /** @type {Recipe} */
  let edited;
  try {
    edited = await editOnceAnswered({ text, selected, ...withFont(change) });
    const isNewPage = change.set?.some((it) => /^page\.(size|landscape)=/.test(it));
    const set = recipe && isNewPage ? scaleToPage(edited, recipe.page) : [];
    if (set.length > 0) {
      edited = await call("edit", { text: edited.text, set });
      edited.notes.push("the parts were scaled with the page");
    }
  } catch (error) {
    byId("busy").hidden = true;
    showTools();
    showError(error, change);
    return false;
  }
  if (historyStep) {
    state.index += state.history[state.index + historyStep] ? historyStep : 0;
  } else {
    remember(change.text ?? edited.text, newName ?? nameAfter(edited, change));
  }
  if (change.text === state.typed || change.text !== text) {
    state.typed = "";
  }
  followEdit(edited, change, newName !== undefined);
  save();
  showNotes(edited.notes);
  showRecipe().then(() => {
    if (change.part?.action === "add-title") {
      inputById(`input:${edited.parts[state.selectedPart].prefix}text.words`).select();
    } else if (newName !== undefined && !dialogById("maker").open) {
      byId("section:parts").focus({ preventScroll: true });
    }
  });
  drawInFull(change);
  return true;
}

/**
 * @param {Change} change
 * @param {string} [newName]
 * @param {number} [historyStep]
 */
function commit(change, newName, historyStep) {
  const run = () => edit(change, newName, historyStep);
  edits = edits.then(run, run);
  return edits;
}

/**
 * Sets a piece up for cutting when a laser is chosen. That is undone if the next choice is another
 * machine, since the arrow keys choose every machine that they pass.
 */
function suitMachine() {
  const run = async () => {
    const isLaser = Boolean(state.device?.laser);
    const wasSetUp = () => textSetUpForLaser !== "" && textSetUpForLaser === current().text;
    if (isLaser && recipe && !recipe.style.cuts) {
      textSetUpForLaser = (await edit({ set: ["style=laser"] })) ? current().text : "";
    } else if (!isLaser && wasSetUp()) {
      await edit({}, undefined, -1);
    } else if (recipe) {
      drawInFull();
    }
    return wasSetUp();
  };
  edits = edits.then(run, run);
  return edits;
}

/** Follows the file that the command line named, and opens it whenever it has changed. */
async function watchFile() {
  try {
    const { text, name } = await call("file");
    if (text === null) {
      return;
    }
    if (text !== state.fileText) {
      const isSamePiece = state.fileText && name === current().name;
      state.fileText = text;
      await commit({ text }, isSamePiece ? undefined : name);
    }
  } catch (error) {
    showError(error);
  }
  setTimeout(watchFile, WATCH_INTERVAL);
}

function connectHeader() {
  byId("examples").onclick = () => showExamples(actions);
  byId("open").onclick = () => actions.pickFiles();
  byId("more").onclick = () => showVariants(actions);
  byId("undo").onclick = () => commit({}, undefined, -1);
  byId("redo").onclick = () => commit({}, undefined, 1);
  byId("name").oninput = () => {
    current().name = inputById("name").value;
    state.isNamed = true;
    save();
  };
  document.addEventListener("keydown", (event) => {
    // A text box has an undo of its own.
    const isTyping = document.activeElement?.matches("textarea, [type=text]");
    if ((event.ctrlKey || event.metaKey) && event.key.toLowerCase() === "z" && !isTyping) {
      commit({}, undefined, event.shiftKey ? 1 : -1);
    }
  });
}

function connectEditor() {
  let typingTimer = 0;
  editor.oninput = () => {
    state.typed = editor.value;
    save();
    clearTimeout(typingTimer);
    typingTimer = setTimeout(() => commit({ text: editor.value }), TYPING_PAUSE);
  };
}

function notePresses() {
  let finish = () => {};
  const press = () => {
    finish();
    release = new Promise((resolve) => (finish = resolve));
  };
  // The browser keeps to itself the release that ends a press on a menu or a colour picker.
  const isNative = (/** @type {Event} */ event) => /** @type {Element} */ (event.target).matches("select, option, [type=color]");
  document.addEventListener("pointerdown", (event) => event.button === 0 && !isNative(event) && press(), true);
  for (const type of ["pointerup", "pointercancel", "keydown"]) {
    document.addEventListener(type, () => setTimeout(finish), true);
  }
}

const canSave = await restore();
connectHeader();
connectEditor();
notePresses();
acceptDrops(actions);
connectDownloads(actions, () => edits);
connectPlayback(showError);
if (current().text) {
  const { typed } = state;
  editor.value = current().text;
  await commit({ text: current().text });
  // Text that was still being typed may not be a recipe yet, but it is the user's work.
  if (typed) {
    editor.value = state.typed = typed;
    commit({ text: typed });
  }
}
await watchFile();
if (!current().text) {
  showExamples(actions);
}
if (!canSave) {
  byId("source").before(make("p", { className: "fault" }, "This browser keeps nothing across a reload. Save your recipe under Make the file."));
}
