// Makes and finds elements. Text is only ever added as text, never as markup.

/**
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

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} id */
export function inputById(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/** @param {string} id */
export function dialogById(id) {
  return /** @type {HTMLDialogElement} */ (byId(id));
}

/**
 * Makes a button. Its id lets it keep the focus when it is made anew.
 * @param {string} id
 * @param {string} text
 * @param {() => void} onclick
 * @param {string} [label] what a screen reader says, if the text is only a sign
 */
export function button(id, text, onclick, label) {
  return make("button", { id, onclick, ...(label && { ariaLabel: label, title: label }) }, text);
}

/**
 * @param {[string, string][]} choices each value, with its text
 * @param {string} current
 * @param {(value: string) => void} onchange
 */
export function select(choices, current, onchange) {
  const menu = make("select", {}, ...choices.map(([value, text]) => make("option", { value }, text)));
  menu.value = current;
  menu.onchange = () => onchange(menu.value);
  return menu;
}

/**
 * Sets out a label, its inputs, a line of help, and room for an error.
 * @param {{key: string, label: string, about: string}} words
 * @param {HTMLElement[]} inputs
 */
export function labelled({ key, label, about }, ...inputs) {
  const help = make("small", { id: `help:${key}` }, about);
  for (const [index, input] of inputs.entries()) {
    input.id = index === inputs.length - 1 ? `input:${key}` : `slider:${key}`;
    input.ariaLabel ??= label;
    input.setAttribute("aria-describedby", help.id);
  }
  const name = make("label", { htmlFor: `input:${key}` }, label);
  const row = make("div", { className: "control" }, name, ...inputs, help, make("output", { className: "fault" }));
  row.dataset.key = key;
  return row;
}

/** Inputs that are being replaced lose the focus, but the user has not left them. */
export let isReplacing = false;

/**
 * Replaces an element's children, and keeps the focus and whatever is being typed.
 * @param {HTMLElement} parent
 * @param {Node[]} children
 */
export function replaceKeepingFocus(parent, children) {
  const old = /** @type {HTMLInputElement} */ (document.activeElement);
  const hadFocus = parent.contains(old);
  isReplacing = true;
  parent.replaceChildren(...children);
  isReplacing = false;
  const fresh = hadFocus ? /** @type {HTMLInputElement | null} */ (document.getElementById(old.id)) : null;
  if (!fresh) {
    return;
  }
  fresh.focus({ preventScroll: true });
  if (old.matches("textarea, [type=text]") && fresh.matches("textarea, [type=text]")) {
    if (old.value !== old.dataset.sent) {
      fresh.value = old.value;
    }
    fresh.setSelectionRange(old.selectionStart, old.selectionEnd);
  }
}

/** @param {number} minutes */
export function duration(minutes) {
  const whole = Math.ceil(minutes);
  return whole < 60 ? `${whole} min` : `${Math.floor(whole / 60)} h ${whole % 60} min`;
}

/** @param {string} text */
export function capitalised(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
