// All that the user has done, which the browser keeps across a reload.
//
// It is in IndexedDB, because a recipe that holds a photograph is too large for localStorage.

/** @import {Device, Upload} from "./api.js" */

const MAX_STEPS = 100;
/** The steps of the history may have this many characters together. */
const MAX_HISTORY_CHARACTERS = 20e6;

export const state = {
  /** @type {{text: string, name: string}[]} */
  history: [],
  index: -1,
  /** Whether the user has named the piece, so that its name no longer follows its title. */
  isNamed: false,
  /** The recipe's text as it is being typed, while the server has not yet accepted it. */
  typed: "",
  /** The recipe that the command line's file had when it was last seen. */
  fileText: "",
  selectedPart: 0,
  /**
   * These are the names of pens, which stay when the layers get new numbers.
   * @type {string[]}
   */
  hiddenLayers: [],
  /**
   * A recipe holds only the letters that it uses, so other words need the font again.
   * @type {Upload[]}
   */
  fonts: [],
  /** @type {Device[]} */
  ownDevices: [],
  /** @type {Device | null} */
  device: null,
  /** @type {Record<string, string | boolean>} */
  options: { format: "svg" },
};

/** @param {string} label that of a layer, such as "2 teal" */
export function penOf(label) {
  return label.replace(/^\d+ /, "");
}

export function current() {
  return state.history[state.index] ?? { text: "", name: "" };
}

/**
 * Adds a step to the history, in place of any that were undone.
 * @param {string} text
 * @param {string} name
 */
export function remember(text, name) {
  if (text === current().text) {
    current().name = name;
    return;
  }
  const { history } = state;
  history.splice(state.index + 1, Infinity, { text, name });
  const size = () => history.reduce((sum, step) => sum + step.text.length, 0);
  while (history.length > MAX_STEPS || (history.length > 2 && size() > MAX_HISTORY_CHARACTERS)) {
    history.shift();
  }
  state.index = history.length - 1;
}

/**
 * @template T
 * @param {IDBRequest<T>} request
 * @returns {Promise<T>}
 */
function outcome(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

/** @type {IDBDatabase | null} */
let database = null;

/** Brings back what was saved, and tells whether the browser lets anything be saved. */
export async function restore() {
  try {
    const opening = indexedDB.open("orbiform", 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore("work");
    database = await outcome(opening);
    Object.assign(state, await outcome(database.transaction("work").objectStore("work").get("state")));
    return true;
  } catch {
    return false;
  }
}

export function save() {
  const transaction = database?.transaction("work", "readwrite");
  transaction?.objectStore("work").put(state, "state");
  // Committing at once lets the write outlive a reload that follows straight away.
  transaction?.commit();
}
