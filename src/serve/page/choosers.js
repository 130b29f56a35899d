// The dialog in which examples, variants, groups and motifs are chosen from pictures.

import { call, catalogue, changeTo } from "./api.js";
import { byId, capitalised, dialogById, duration, make, replaceKeepingFocus } from "./dom.js";
import { current } from "./state.js";

/** @import {Actions, Example} from "./api.js" */
/** @typedef {{title: string, about?: string, src?: string, shelf?: string, choose: () => void}} Card */

const chooser = dialogById("chooser");

/** @param {Card} card */
function cardButton({ title, about = "", src, choose }) {
  const onclick = () => {
    chooser.close();
    choose();
  };
  const picture = src ? [make("img", { src, alt: "", loading: "lazy" })] : [];
  return make("button", { onclick }, ...picture, make("b", {}, title), make("small", {}, about));
}

/**
 * Shows some cards. If they lie on shelves, one shelf shows at a time, with the cards that lie on none.
 * @param {string} heading
 * @param {Card[]} cards
 * @param {{layout?: string, shelf?: string}} [options]
 */
export function showChooser(heading, cards, { layout = "", shelf } = {}) {
  const shelves = [...new Set(cards.flatMap((card) => card.shelf ?? []))];
  const shown = shelf ?? shelves[0];
  const tabs = shelves.map((name) => {
    const onclick = () => showChooser(heading, cards, { layout, shelf: name });
    return make("button", { id: `shelf:${name}`, ariaPressed: String(name === shown), onclick }, capitalised(name));
  });
  byId("heading").textContent = heading;
  byId("chooser-notes").textContent = "";
  replaceKeepingFocus(byId("shelves"), tabs);
  byId("cards").replaceChildren(...cards.filter((card) => (card.shelf ?? shown) === shown).map(cardButton));
  byId("cards").className = layout;
  chooser.className = layout === "list" ? "narrow" : "";
  if (!chooser.open) {
    chooser.showModal();
    (tabs.find((tab) => tab.ariaPressed === "true") ?? byId("cards").querySelector("button"))?.focus();
  }
}

/**
 * @param {Example} example
 * @param {() => void} choose
 * @returns {Card}
 */
function exampleCard({ name, about, craft, plot_minutes: minutes }, choose) {
  const title = minutes === null ? name : `${name} · ${duration(minutes)}`;
  return { title, about, src: `api/thumbnail/example/${name}`, shelf: craft, choose };
}

/** @param {Actions} actions */
export function showExamples(actions) {
  const cards = catalogue.examples.map((it) => exampleCard(it, () => actions.commit({ text: it.text }, it.name)));
  cards.push({
    title: "A tile from your own motifs…",
    about: "Choose some SVGs or pictures, or drop them on this page. They are tossed into a tile that repeats without a seam.",
    shelf: "textile",
    choose: () => actions.pickFiles("tile"),
  });
  cards.push({
    title: "Open your own file…",
    about: "A recipe, an SVG or a picture. You can also drop files anywhere on this page.",
    choose: () => actions.pickFiles(),
  });
  showChooser("What are you making?", cards);
}

/** @param {Actions} actions */
export function showPatterns(actions) {
  const single = catalogue.examples.filter(({ text }) => !text.includes("[[parts]]"));
  const add = (/** @type {string} */ name) => actions.commit({ part: { action: "add-example", name } });
  showChooser("Add a pattern", single.map((it) => exampleCard(it, () => add(it.name))));
}

/** @param {Actions} actions */
export async function showVariants(actions) {
  showChooser("Searching…", []);
  try {
    /** @type {{id: number, text: string}[]} */
    const variants = await call("explore", { text: current().text });
    const cards = variants.map(({ id, text }, index) => ({
      title: String(index + 1),
      src: `api/picture/${id}/small/`,
      choose: () => actions.commit({ text }),
    }));
    if (chooser.open && byId("heading").textContent === "Searching…") {
      showChooser("More like this", cards);
    }
  } catch (error) {
    chooser.close();
    actions.showError(error);
  }
}

/**
 * @param {string} prefix that of the part whose group is chosen
 * @param {string | null} currentGroup
 * @param {Actions} actions
 */
export function showGroups(prefix, currentGroup, actions) {
  const cards = catalogue.groups.map(({ name, about, family }) => ({
    title: name,
    about,
    src: `api/thumbnail/group/${name}`,
    shelf: family,
    choose: () => actions.commit({ choose: { key: `${prefix}wallpaper.group`, value: name } }),
  }));
  const none = { title: "No symmetry", choose: () => actions.commit({ remove: [`${prefix}wallpaper`] }) };
  const shelf = cards.find((card) => card.title === currentGroup)?.shelf;
  showChooser("Choose a symmetry", [none, ...cards], { layout: "compact", shelf });
}

/**
 * @param {string} motif the key of the motif that is replaced or added
 * @param {Actions} actions
 */
export function showMotifs(motif, actions) {
  const cards = catalogue.motifs.map(({ name }) => ({
    title: name,
    src: `api/thumbnail/motif/${name}`,
    choose: () => actions.commit({ ...changeTo(`${motif}.shape`, name), remove: [`${motif}.name`] }),
  }));
  const own = { title: "Add your own…", about: "An SVG, a PNG or a JPEG.", choose: () => actions.pickFiles("motif") };
  showChooser("Choose a motif", [own, ...cards], { layout: "compact" });
}
