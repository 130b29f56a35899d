// Fits the sheet into the stage, and turns the wheel, drags, pinches and keys into zooming and panning.

const MAX_ZOOM = 12;
/** An arrow key pans by this many pixels. */
const PAN_STEP = 60;
/** The sheet keeps this many pixels from the stage's edge, which leaves room for handles. */
const BORDER = 28;

/**
 * Zooms about a point, and then pans. Both are in pixels, and the point is from the stage's middle.
 * @typedef {{factor: number, aboutX: number, aboutY: number, dx: number, dy: number}} Gesture
 */

/** @type {Record<string, Partial<Gesture>>} */
const KEY_GESTURES = {
  "+": { factor: 1.3 },
  "=": { factor: 1.3 },
  "-": { factor: 1 / 1.3 },
  ArrowLeft: { dx: PAN_STEP },
  ArrowRight: { dx: -PAN_STEP },
  ArrowUp: { dy: PAN_STEP },
  ArrowDown: { dy: -PAN_STEP },
};

export class Viewport {
  /**
   * While this is set, it gets the gestures, and the view stays as it is.
   * @type {((gesture: Gesture) => void) | null}
   */
  takesGestures = null;
  #zoom = 1;
  #panX = 0;
  #panY = 0;
  #aspect = 1;
  /** @type {Map<number, {x: number, y: number}>} */
  #pointers = new Map();
  #stage;
  #sheet;

  /**
   * @param {HTMLElement} stage the element that takes the input
   * @param {HTMLElement} sheet the element that moves
   */
  constructor(stage, sheet) {
    this.#stage = stage;
    this.#sheet = sheet;
    new ResizeObserver(() => this.#fit()).observe(stage);
    stage.addEventListener("wheel", (event) => this.#followWheel(event), { passive: false });
    stage.addEventListener("keydown", (event) => this.#followKey(event));
    stage.addEventListener("dblclick", () => this.reset());
    stage.addEventListener("pointerdown", (event) => {
      stage.setPointerCapture(event.pointerId);
      this.#pointers.set(event.pointerId, { x: event.clientX, y: event.clientY });
    });
    stage.addEventListener("pointermove", (event) => this.#followPointer(event));
    stage.addEventListener("lostpointercapture", (event) => this.#pointers.delete(event.pointerId));
  }

  /** @param {number[]} page its width and height */
  setPage([width, height]) {
    this.#aspect = width / height;
    this.#fit();
  }

  /** Shows the whole sheet. */
  reset() {
    this.#move({ factor: 0, aboutX: 0, aboutY: 0, dx: 0, dy: 0 });
  }

  #fit() {
    const width = Math.min(this.#stage.clientWidth - 2 * BORDER, (this.#stage.clientHeight - 2 * BORDER) * this.#aspect);
    this.#sheet.style.width = `${width}px`;
    this.#sheet.style.height = `${width / this.#aspect}px`;
  }

  /** @param {Partial<Gesture>} parts */
  #apply(parts) {
    const gesture = { factor: 1, aboutX: 0, aboutY: 0, dx: 0, dy: 0, ...parts };
    if (this.takesGestures) {
      this.takesGestures(gesture);
    } else {
      this.#move(gesture);
    }
  }

  /**
   * A sheet that is shown whole stays in the middle.
   * @param {Gesture} gesture
   */
  #move({ factor, aboutX, aboutY, dx, dy }) {
    const zoom = Math.min(Math.max(this.#zoom * factor, 1), MAX_ZOOM);
    const growth = zoom / this.#zoom;
    this.#panX = zoom === 1 ? 0 : aboutX + (this.#panX - aboutX) * growth + dx;
    this.#panY = zoom === 1 ? 0 : aboutY + (this.#panY - aboutY) * growth + dy;
    this.#zoom = zoom;
    this.#sheet.style.transform = `translate(${this.#panX}px, ${this.#panY}px) scale(${zoom})`;
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  #fromMiddle(x, y) {
    const box = this.#stage.getBoundingClientRect();
    return { aboutX: x - box.left - box.width / 2, aboutY: y - box.top - box.height / 2 };
  }

  /** @param {WheelEvent} event */
  #followWheel(event) {
    event.preventDefault();
    this.#apply({ factor: Math.exp(-event.deltaY / 400), ...this.#fromMiddle(event.clientX, event.clientY) });
  }

  /** @param {PointerEvent} event */
  #followPointer(event) {
    const from = this.#pointers.get(event.pointerId);
    if (!from) {
      return;
    }
    const to = { x: event.clientX, y: event.clientY };
    this.#pointers.set(event.pointerId, to);
    const other = [...this.#pointers.values()].find((it) => it !== to);
    if (!other) {
      this.#apply({ dx: to.x - from.x, dy: to.y - from.y });
      return;
    }
    // Of a pinch's two fingers one moves at a time, so the other is the fixed point.
    const factor = Math.hypot(to.x - other.x, to.y - other.y) / Math.max(Math.hypot(from.x - other.x, from.y - other.y), 1);
    this.#apply({ factor, ...this.#fromMiddle(other.x, other.y) });
  }

  /** @param {KeyboardEvent} event */
  #followKey(event) {
    if (event.ctrlKey || event.metaKey) {
      return;
    }
    if (event.key === "0") {
      this.reset();
    } else if (event.key in KEY_GESTURES) {
      event.preventDefault();
      this.#apply(KEY_GESTURES[event.key]);
    }
  }
}
