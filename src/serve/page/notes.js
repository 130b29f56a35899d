// Puts the server's warnings, which name a recipe's keys, into the words that the panel shows.

import { valueOf } from "./api.js";
import { partName } from "./panel.js";

/** @import {Recipe} from "./api.js" */

/**
 * Returns a key's name in the panel, or null if it has none.
 * @param {string} key whole, or only its end
 * @param {string} prefix that of the part which the warning is about
 * @param {Recipe} recipe
 */
function panelName(key, prefix, recipe) {
  if (/^fill\.motifs\.\d+$/.test(key)) {
    return valueOf(recipe, `${prefix}${key}.name`) ?? valueOf(recipe, `${prefix}${key}.shape`);
  }
  const matches = recipe.controls.filter((control) => `.${control.key.replace(/\.\d+$/, "")}`.endsWith(`.${key}`));
  const labels = new Set(matches.map(({ label }) => label));
  // The end of a key may belong to several controls, and a wrong label would mislead.
  return labels.size === 1 ? matches[0].label : null;
}

/**
 * @param {string} note
 * @param {Recipe} recipe
 */
export function inPanelWords(note, recipe) {
  const part = recipe.parts.find(({ prefix }) => prefix && note.startsWith(`${prefix.slice(0, -1)}:`));
  const text = part ? partName(recipe, part) + note.slice(part.prefix.length - 1) : note;
  return text.replace(/`([\w.]+)`/g, (quoted, key) => {
    const name = panelName(key, part?.prefix ?? "", recipe);
    return name ? `“${name}”` : quoted;
  });
}
