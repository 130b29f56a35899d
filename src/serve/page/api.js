// Calls the server, and names the shapes of what it takes and gives.

/**
 * @typedef {object} Control
 * @property {string} key
 * @property {string | number | boolean | null} value
 * @property {unknown} default
 * @property {string | null} label
 * @property {string | null} item its name within a list of numbers
 * @property {string | null} unit
 * @property {string} about
 * @property {boolean} common
 * @property {string[]} types what the key takes besides its choices
 * @property {string[]} choices
 * @property {number[] | null} range
 */
/** @typedef {{x: number, y: number, width: number, height: number, angle: number}} Box */
/** @typedef {{prefix: string, table: string | null, takesMotifs: boolean, box: Box}} Part */
/**
 * @typedef {object} Recipe
 * @property {string} text
 * @property {number[]} page
 * @property {Part[]} parts
 * @property {{name: string | null, shapes: string, cuts: boolean, colours: string[]}} style
 * @property {Control[]} controls
 * @property {string[]} notes
 */
/** @typedef {{name: string, data: string}} Upload */
/**
 * @typedef {object} Change
 * @property {string} [text] a whole recipe, in place of the current one
 * @property {string[]} [set]
 * @property {string[]} [remove]
 * @property {{key: string, value: string}} [choose] the server makes other keys follow this one
 * @property {Upload[]} [files]
 * @property {string} [purpose] what the files are for
 * @property {{action: string, name?: string, index?: number, from?: number, to?: number}} [part]
 */
/** @typedef {{name: string, colour: string}} Layer */
/** @typedef {{draw_mm: number, travel_mm: number, paths: number, plot_seconds: number, layers: Layer[]}} Stats */
/**
 * @typedef {object} Summary
 * @property {Stats} stats
 * @property {number[]} page
 * @property {number[] | null} extent the width and height of a laser's work
 * @property {boolean} solid
 * @property {boolean} painted
 * @property {boolean} tile
 * @property {{pieces: number, open_share: number} | null} laser
 * @property {string} paper
 * @property {string[]} warnings
 */
/** @typedef {{name: string, about: string}} Entry */
/** @typedef {Entry & {craft: string, plot_minutes: number | null, text: string}} Example */
/** @typedef {Entry & {format: string, laser: boolean, bed?: number[] | null, file?: Upload}} Device */
/**
 * @typedef {object} Catalogue
 * @property {string[]} crafts
 * @property {Example[]} examples
 * @property {(Entry & {family: string})[]} groups
 * @property {Device[]} devices
 * @property {Entry[]} styles
 * @property {Entry[]} motifs
 */
/**
 * @typedef {object} Actions
 * @property {(change: Change) => void} drawDraft shows a change without keeping it
 * @property {(change: Change, name?: string) => Promise<boolean>} commit a name begins a new piece
 * @property {() => Promise<boolean>} suitMachine tells whether the piece is now set up for a laser on the machine's account
 * @property {(index: number) => void} selectPart
 * @property {(purpose?: string) => void} pickFiles
 * @property {(error: unknown) => void} showError
 */

/** A request may have this many bytes. */
export const MAX_REQUEST_BYTES = 32 << 20;

export class ApiError extends Error {
  /** @param {{message: string, help?: string, line?: number, at?: string, isOutdated?: boolean, isUnanswered?: boolean}} details */
  constructor({ message, help, line, at, isOutdated, isUnanswered }) {
    super(help ? `${message}; ${help}` : message);
    this.line = line;
    this.at = at;
    /** A later drawing has cancelled this one, which is no fault. */
    this.isOutdated = isOutdated;
    this.isUnanswered = isUnanswered;
  }
}

/**
 * Gets a route, or posts a request to it.
 * @param {string} route
 * @param {object} [request]
 */
export async function respond(route, request) {
  const response = await fetch(`api/${route}`, request && { method: "POST", body: JSON.stringify(request) }).catch(() => {
    throw new ApiError({ message: "the server does not answer", help: "your work is kept, so run `orbiform serve` again", isUnanswered: true });
  });
  if (!response.ok) {
    throw new ApiError({ ...(await response.json()).error, isOutdated: response.status === 409 });
  }
  return response;
}

/**
 * @param {string} route
 * @param {object} [request]
 */
export async function call(route, request) {
  return (await respond(route, request)).json();
}

/** @type {Catalogue} */
export const catalogue = await call("catalogue");

/**
 * Sets a key, or takes it out if the value is empty.
 * @param {string} key
 * @param {unknown} value
 * @returns {Change}
 */
export function changeTo(key, value) {
  return value === "" ? { remove: [key] } : { set: [`${key}=${JSON.stringify(value)}`] };
}

/**
 * @param {Recipe} recipe
 * @param {string} key
 */
export function valueOf(recipe, key) {
  return recipe.controls.find((control) => control.key === key)?.value ?? null;
}
