// Zooms and pans the picture, by wheel, pointer and keyboard.

const MAX_ZOOM = 12;
/** An arrow key pans by this many pixels. */
const PAN_STEP = 60;

export class Viewport {
  #zoom = 1;
  #panX = 0;
  #panY = 0;
  #stage;
  #picture;

  /**
   * @param {HTMLElement} stage the element that takes the input
   * @param {HTMLElement} picture the element that moves
   */
  constructor(stage, picture) {
    this.#stage = stage;
    this.#picture = picture;
    stage.addEventListener("wheel", (event) => this.#zoomAtPointer(event), { passive: false });
    stage.addEventListener("keydown", (event) => this.#followKey(event.key));
    stage.addEventListener("dblclick", () => this.reset());
    stage.addEventListener("pointermove", (event) => {
      if (event.buttons === 1) {
        this.#move(1, event.movementX, event.movementY);
      }
    });
  }

  /** Shows the whole picture. */
  reset() {
    this.#move(0, 0, 0);
  }

  /**
   * Zooms about the middle, and then pans. A picture that is shown whole stays in the middle.
   * @param {number} factor
   * @param {number} dx
   * @param {number} dy
   */
  #move(factor, dx, dy) {
    const zoom = Math.min(Math.max(this.#zoom * factor, 1), MAX_ZOOM);
    this.#panX = zoom === 1 ? 0 : (this.#panX * zoom) / this.#zoom + dx;
    this.#panY = zoom === 1 ? 0 : (this.#panY * zoom) / this.#zoom + dy;
    this.#zoom = zoom;
    this.#picture.style.transform = `translate(${this.#panX}px, ${this.#panY}px) scale(${zoom})`;
  }

  /** @param {WheelEvent} event */
  #zoomAtPointer(event) {
    event.preventDefault();
    const box = this.#stage.getBoundingClientRect();
    const factor = Math.min(Math.exp(-event.deltaY / 400), MAX_ZOOM / this.#zoom);
    const fromMiddleX = event.clientX - box.left - box.width / 2;
    const fromMiddleY = event.clientY - box.top - box.height / 2;
    this.#move(factor, (1 - factor) * fromMiddleX, (1 - factor) * fromMiddleY);
  }

  /** @param {string} key */
  #followKey(key) {
    switch (key) {
      case "+":
      case "=":
        return this.#move(1.3, 0, 0);
      case "-":
        return this.#move(0.77, 0, 0);
      case "0":
        return this.reset();
      case "ArrowLeft":
        return this.#move(1, PAN_STEP, 0);
      case "ArrowRight":
        return this.#move(1, -PAN_STEP, 0);
      case "ArrowUp":
        return this.#move(1, 0, PAN_STEP);
      case "ArrowDown":
        return this.#move(1, 0, -PAN_STEP);
    }
  }
}
