// A camera without perspective, so that parallel members stay parallel and plans can be measured by eye.
/* global MODEL, plus, scaled, dot, cross */
/* exported Camera */

class Camera {
  /** @param {HTMLCanvasElement} canvas @param {() => void} changed */
  constructor(canvas, changed) {
    this.canvas = canvas;
    this.changed = changed;
    this.target = [0, 0, 0];
    this.yaw = -0.96;
    this.pitch = 0.44;
    /** Metres to a pixel. */
    this.pixel = 1;
    this.radius = Math.max(Math.hypot(...MODEL.half), 0.1);
    this.flight = 0;
  }

  /** The directions to the right, up, and towards the eye. */
  axes() {
    const eye = [Math.cos(this.yaw) * Math.cos(this.pitch), Math.sin(this.yaw) * Math.cos(this.pitch), Math.sin(this.pitch)];
    const right = [-Math.sin(this.yaw), Math.cos(this.yaw), 0];
    return [right, cross(eye, right), eye];
  }

  /** From a point less the target to clip space, column by column. */
  matrix() {
    const [right, up, eye] = this.axes();
    const depth = -1 / (3 * this.radius + Math.hypot(...this.target));
    const rows = [scaled(right, 2 / (this.pixel * this.canvas.clientWidth)), scaled(up, 2 / (this.pixel * this.canvas.clientHeight)), scaled(eye, depth)];
    return [0, 1, 2].flatMap((column) => rows.map((row) => row[column]));
  }

  /** Where a point is on the canvas, in pixels. @param {Vector} point */
  project(point) {
    const [right, up] = this.axes();
    const offset = scaled(plus(point, this.target, -1), 1 / this.pixel);
    return [this.canvas.clientWidth / 2 + dot(offset, right), this.canvas.clientHeight / 2 - dot(offset, up)];
  }

  /** @param {number} x @param {number} y */
  orbit(x, y) {
    this.yaw -= 0.007 * x;
    this.pitch = Math.max(-Math.PI / 2, Math.min(Math.PI / 2, this.pitch + 0.007 * y));
    this.changed();
  }

  /** @param {number} x @param {number} y */
  pan(x, y) {
    const [right, up] = this.axes();
    cancelAnimationFrame(this.flight);
    this.target = plus(plus(this.target, right, -x * this.pixel), up, y * this.pixel);
    this.changed();
  }

  /** Keeps what is at a place on the canvas there. @param {number} factor @param {number} x @param {number} y */
  zoom(factor, x, y) {
    const [dx, dy] = [x - this.canvas.clientWidth / 2, y - this.canvas.clientHeight / 2];
    this.pan(-dx, -dy);
    this.pixel = Math.max(1e-6, Math.min(this.radius / 20, this.pixel * factor));
    this.pan(dx, dy);
  }

  /** Shows a box whole. @param {Vector} middle @param {Vector} half @param {boolean} fly */
  frame(middle, half, fly) {
    const [width, height] = this.axes().map((axis) => 2 * dot(axis.map(Math.abs), half) + 4 * Math.min(MODEL.symbol, Math.hypot(...half) + 0.01));
    const pixel = 1.08 * Math.max(width / this.canvas.clientWidth, height / this.canvas.clientHeight);
    const [from, before, start] = [this.target, this.pixel, performance.now()];
    const step = () => {
      const time = fly && !matchMedia("(prefers-reduced-motion)").matches ? Math.min((performance.now() - start) / 450, 1) : 1;
      const share = time * time * (3 - 2 * time);
      this.target = plus(scaled(from, 1 - share), middle, share);
      this.pixel = before * (pixel / before) ** share;
      this.flight = time < 1 ? requestAnimationFrame(step) : 0;
      this.changed();
    };
    cancelAnimationFrame(this.flight);
    step();
  }
}
