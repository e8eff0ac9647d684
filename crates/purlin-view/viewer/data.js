// The model as the page holds it, and arithmetic on vectors. The viewer's files are joined into one script.
/* exported MODEL, byId, decoded, plus, scaled, dot, cross */
"use strict";

/**
 * @typedef {number[]} Vector Points are from the middle of the model, with Z up.
 * @typedef {{lines: string, triangles: string}} Layer Eight numbers to a corner: point, step, colour and element.
 * @typedef {object} Results Each array is a row of numbers for each thing, starting with its element.
 * @property {string} stations Then the point, the movement, S, T, the three forces and the three moments.
 * @property {string} nodes Then the point, the movement, three membrane forces, three moments, two shears, and 1 if it bends.
 * @property {string} triangles Three places among the nodes, and no element.
 * @property {string} reactions Then the force and the moment.
 * @typedef {{name: string, selfWeight: boolean, chosen: boolean, loads: Layer?, results: Results?}} Loading
 * @typedef {{severity: string, code: string, message: string, hint: string?, source: string?, at: Vector?, items: number[], occurrences: Finding[]}} Finding
 * @typedef {object} Model
 * @property {string} title
 * @property {Vector} centre
 * @property {number[]} upright From the model's axes to the page's, column by column.
 * @property {Vector} half Half the size of the box around the model.
 * @property {Vector[]} bulk The middle and half the size of the box around all but what lies far out.
 * @property {number} symbol The size of a symbol when the whole model is seen.
 * @property {Record<string, Layer>} layers
 * @property {number[][]} items Places among the texts: name, kind, and then titles and values in turn.
 * @property {string[]} texts
 * @property {Loading[]} loadings
 * @property {{name: string, height: number}[]} storeys
 * @property {Finding[]} findings
 */

/** @param {string} id */
function byId(id) {
  return /** @type {HTMLInputElement} */ (document.getElementById(id));
}

/** @type {Model} */
const MODEL = JSON.parse(byId("data").textContent ?? "");

/** @param {string} text */
function decoded(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return new Float32Array(bytes.buffer);
}

/** @type {(a: Vector, b: Vector, factor?: number) => Vector} */
const plus = (a, b, factor = 1) => a.map((own, i) => own + factor * b[i]);
/** @type {(a: Vector, factor: number) => Vector} */
const scaled = (a, factor) => a.map((own) => own * factor);
/** @type {(a: Vector, b: Vector) => number} */
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
/** @type {(a: Vector, b: Vector) => Vector} */
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
