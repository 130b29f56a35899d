// Keeps a composition whole when its page changes size.

/** @import {Recipe} from "./api.js" */

const PLACES = /frame\.(at|size)(\.\d)?$/;
/** These lengths belong to the composition. A pen's width, a gap or a kerf does not. */
const LENGTHS = /(^page\.margin|frame\.(size|hole|gutter)|text\.height|\.across|wallpaper\.cell)(\.\d)?$/;

/**
 * Lists the assignments that scale the parts about the page's centre. There are none if all parts
 * follow the page by themselves.
 * @param {Recipe} recipe as it is on the new page
 * @param {number[]} oldPage
 */
export function scaleToPage({ page, controls }, oldPage) {
  const lengths = controls.filter(({ value }) => typeof value === "number");
  if (page.every((side, axis) => side === oldPage[axis]) || !lengths.some(({ key }) => PLACES.test(key))) {
    return [];
  }
  const scale = Math.min(page[0] / oldPage[0], page[1] / oldPage[1]);
  const margin = (/** @type {number} */ side) => Number(lengths.find(({ key }) => key === `page.margin.${side}` || key === "page.margin")?.value ?? 0);
  // The margins are in the order top, right, bottom, left.
  const [before, after] = [[margin(3), margin(0)], [margin(1), margin(2)]];
  /** @type {(place: number, axis: number) => number} */
  const moved = (place, axis) => {
    // A part in a margin, such as a title, keeps to its edge, or the pattern would grow over it.
    if (place < before[axis]) {
      return scale * place;
    }
    if (place > oldPage[axis] - after[axis]) {
      return page[axis] - scale * (oldPage[axis] - place);
    }
    return page[axis] / 2 + scale * (place - oldPage[axis] / 2);
  };
  return lengths.flatMap(({ key, value }) => {
    if (LENGTHS.test(key)) {
      return `${key}=${(scale * Number(value)).toFixed(2)}`;
    }
    const axis = Number(/frame\.at\.(\d)$/.exec(key)?.[1]);
    return isNaN(axis) ? [] : `${key}=${moved(Number(value), axis).toFixed(2)}`;
  });
}

/**
 * Returns the largest page of the same shape that a bed takes, either way round, or null if this one fits.
 * @param {number[]} page
 * @param {number[]} bed
 */
export function pageForBed(page, bed) {
  const scale = Math.min(Math.max(...bed) / Math.max(...page), Math.min(...bed) / Math.min(...page));
  return scale < 0.999 ? page.map((side) => Math.floor(scale * side)) : null;
}
