// Takes in the files that the user drops or opens, and asks what they are for where that is not plain.

import { ApiError, MAX_REQUEST_BYTES, call } from "./api.js";
import { showChooser } from "./choosers.js";
import { dialogById, inputById } from "./dom.js";
import { chooseDevice } from "./download.js";
import { current, state } from "./state.js";

/** @import {Actions, Upload} from "./api.js" */

/** Base64 takes four bytes for three, and the recipe needs room too. */
const MAX_FILE_BYTES = (MAX_REQUEST_BYTES * 5) / 8;

/** Each has the server's name for it, and says whether it takes several files, and pixels. */
const PURPOSES = [
  { purpose: "motif", title: "Motif", about: "Add it to this piece's motifs. Another kind of pattern is replaced by motifs.", many: true, pixels: true },
  { purpose: "tile", title: "Motif of a new tile", about: "Start a tile that repeats without a seam, for cloth or wallpaper.", many: true, pixels: true },
  { purpose: "region", title: "Region", about: "Fill its shape with motifs, in place of any other kind of pattern.", many: false, pixels: true },
  { purpose: "frame", title: "Frame", about: "Keep the selected pattern, and cut it to this shape.", many: false, pixels: true },
  { purpose: "drawing", title: "Drawing", about: "Put it on the page as it is.", many: true, pixels: false },
  { purpose: "picture", title: "Picture", about: "Make a mosaic or a halftone of it, in place of the pattern.", many: false, pixels: true },
];

/**
 * @param {File} file
 * @returns {Promise<Upload>}
 */
function read(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve({ name: file.name, data: String(reader.result).split(";base64,")[1] ?? "" });
    reader.onerror = () => reject(new ApiError({ message: `${file.name} cannot be read` }));
    reader.readAsDataURL(file);
  });
}

/**
 * @param {Upload[]} files
 * @param {string} purpose
 * @param {Actions} actions
 */
async function use(files, purpose, actions) {
  const beginsPiece = purpose === "open" || purpose === "tile" || !current().text;
  const stem = files[0].name.replace(/\.[^.]*$/, "");
  const name = purpose === "tile" ? `${stem}-tile` : stem;
  if (purpose === "font") {
    state.fonts = [files[0], ...state.fonts.filter((font) => font.name !== files[0].name)].slice(0, 4);
  }
  if (await actions.commit({ files, purpose }, beginsPiece ? name : undefined)) {
    dialogById("chooser").close();
  }
}

/**
 * @param {Upload[]} files
 * @param {boolean} hasPixels
 * @param {Actions} actions
 */
function askPurpose(files, hasPixels, actions) {
  const fitting = PURPOSES.filter((it) => (it.many || files.length === 1) && (it.pixels || !hasPixels));
  // A JPEG is nearly always a photograph.
  if (/\.jpe?g$/i.test(files[0].name)) {
    fitting.sort((a, b) => Number(b.purpose === "picture") - Number(a.purpose === "picture"));
  }
  const cards = fitting.map(({ purpose, title, about }) => ({ title, about, choose: () => use(files, purpose, actions) }));
  const heading = files.length === 1 ? `What is ${files[0].name} for?` : `What is each of these ${files.length} files for?`;
  showChooser(heading, cards, { layout: "list" });
}

/**
 * @param {File[]} dropped
 * @param {string | undefined} purpose
 * @param {Actions} actions
 */
async function receive(dropped, purpose, actions) {
  if (dropped.reduce((sum, file) => sum + file.size, 0) > MAX_FILE_BYTES) {
    const message = `this is more than the page's limit of ${MAX_FILE_BYTES >> 20} MiB`;
    throw new ApiError({ message, help: "save a smaller copy, or name the file in a recipe for `orbiform serve`" });
  }
  const files = await Promise.all(dropped.map(read));
  /** @type {{kind: string, format: string, laser: boolean}[]} */
  const facts = await call("identify", { files });
  const first = (/** @type {string} */ kind) => facts.findIndex((it) => it.kind === kind);
  const isArt = facts.every(({ kind }) => kind === "svg" || kind === "pixels" || (purpose && kind === "recipe"));

  if (first("device") >= 0) {
    const file = files[first("device")];
    const device = { ...facts[first("device")], name: file.name, about: "Your own device file.", file };
    state.ownDevices = [device, ...state.ownDevices.filter(({ name }) => name !== device.name)];
    return chooseDevice(device, actions);
  }
  if (purpose === "device") {
    throw new ApiError({ message: `${files[0].name} is not a device file`, help: "`orbiform new grbl-servo` prints one to edit" });
  }
  if (isArt) {
    return purpose ? use(files, purpose, actions) : askPurpose(files, first("pixels") >= 0, actions);
  }
  for (const [kind, ownPurpose] of [["recipe", "open"], ["font", "font"], ["style", "style"]]) {
    if (first(kind) >= 0) {
      const main = files[first(kind)];
      return use([main, ...files.filter((file) => file !== main)], ownPurpose, actions);
    }
  }
}

/**
 * Opens the browser's own dialog for choosing files.
 * @param {string | undefined} purpose
 * @param {Actions} actions
 */
export function pickFiles(purpose, actions) {
  const picker = inputById("picker");
  picker.value = "";
  picker.onchange = () => {
    if (picker.files?.length) {
      receive([...picker.files], purpose, actions).catch(actions.showError);
    }
  };
  picker.click();
}

/** @param {Actions} actions */
export function acceptDrops(actions) {
  document.addEventListener("dragover", (event) => event.preventDefault());
  document.addEventListener("drop", (event) => {
    const files = [...(event.dataTransfer?.files ?? [])];
    if (files.length > 0) {
      event.preventDefault();
      receive(files, undefined, actions).catch(actions.showError);
    }
  });
}
