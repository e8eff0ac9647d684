// Deformed shapes, force diagrams and contours, from the arrays of one case or combination.
/* global decoded, plus, scaled */
/* exported ResultSet */

const STATION = 19;
const NODE = 16;

/** For each force in a member: its name, its unit, where a station has it, and where the axis that it is drawn along. */
const MEMBER_FORCES = /** @type {const} */ ([
  ["N", "kN", 13, 10], ["V along S", "kN", 14, 7], ["V along T", "kN", 15, 10],
  ["M about R", "kNm", 16, 10], ["M about S", "kNm", 17, 10], ["M about T", "kNm", 18, 7],
]);
const SURFACE_FORCES = /** @type {const} */ ([
  ["n R", "kN/m", 7], ["n S", "kN/m", 8], ["n RS", "kN/m", 9], ["m R", "kNm/m", 10], ["m S", "kNm/m", 11],
  ["m RS", "kNm/m", 12], ["v R", "kN/m", 13], ["v S", "kN/m", 14],
]);

/** Blue below zero and red above it. @param {number} share From -1 to 1. */
function colourOf(share) {
  const mixed = plus(scaled([242, 242, 242], 1 - Math.abs(share)), share < 0 ? [33, 102, 172] : [178, 24, 43], Math.abs(share));
  return mixed.reduce((packed, part) => packed * 256 + Math.round(part), 0);
}

/** @param {number} value */
function figure(value) {
  return (Math.abs(value) < 5e-4 ? 0 : value).toFixed(Math.abs(value) < 10 ? 3 : 1);
}

/** @param {Float32Array} numbers @param {number} width */
function rowsOf(numbers, width) {
  return Array.from({ length: numbers.length / width }, (_, row) => numbers.subarray(row * width, (row + 1) * width));
}

/** @param {Float32Array[]} rows @param {(row: Float32Array) => number} value */
function rangeOf(rows, value) {
  return rows.reduce(([low, high], row) => [Math.min(low, value(row)), Math.max(high, value(row))], [Infinity, -Infinity]);
}

/** @typedef {{shapes: Shapes, legend: string, contours: boolean, opacity: number}} ResultPicture Its largest step is 1. */

class ResultSet {
  /** @param {Results} results */
  constructor(results) {
    this.stations = rowsOf(decoded(results.stations), STATION);
    this.nodes = rowsOf(decoded(results.nodes), NODE);
    this.reactions = rowsOf(decoded(results.reactions), 7);
    this.corners = Array.from(decoded(results.triangles), (place) => this.nodes[place]);
  }

  /** The names of what can be shown. */
  kinds() {
    const members = this.stations.length ? MEMBER_FORCES.map(([name]) => name) : [];
    return ["Deformed shape", ...members, ...(this.nodes.length ? SURFACE_FORCES.map(([name]) => name) : [])];
  }

  /** Each two stations in a row of one member. */
  pairs() {
    return this.stations.slice(1).map((row, index) => [this.stations[index], row]).filter(([a, b]) => a[0] === b[0]);
  }

  /** @returns {ResultPicture} */
  deformed() {
    const length = (/** @type {Float32Array} */ row) => Math.hypot(row[4], row[5], row[6]);
    const plates = this.corners.filter((row) => row[15] === 1);
    const largest = Math.max(rangeOf(this.stations, length)[1], rangeOf(plates, length)[1], 1e-12);
    /** @param {Float32Array} row @param {number} colour */
    const corner = (row, colour) => [row[1], row[2], row[3], row[4] / largest, row[5] / largest, row[6] / largest, colour, row[0]];
    const lines = Float32Array.from(this.pairs().flat().flatMap((row) => corner(row, 0x8c1020)));
    const triangles = Float32Array.from(plates.flatMap((row) => corner(row, colourOf((0.85 * length(row)) / largest))));
    return { shapes: { lines, triangles }, legend: `Largest movement ${figure(1e3 * largest)} mm`, contours: plates.length > 0, opacity: 1 };
  }

  /** @param {string} kind @returns {ResultPicture} */
  picture(kind) {
    const member = MEMBER_FORCES.find(([name]) => name === kind);
    const force = member ?? SURFACE_FORCES.find(([name]) => name === kind);
    if (!force) return this.deformed();
    const [name, unit, at] = force;
    const [low, high] = rangeOf(member ? this.stations : this.nodes, (row) => row[at]);
    // Less than a newton is rounding, and is not blown up to fill the picture.
    const largest = Math.max(-low, high, 1);
    const legend = `${name} from ${figure(low / 1e3)} to ${figure(high / 1e3)} ${unit}\nBlue is negative, red is positive`;
    if (!member) {
      const triangles = Float32Array.from(this.corners.flatMap((row) => [row[1], row[2], row[3], 0, 0, 0, colourOf(row[at] / largest), row[0]]));
      return { shapes: { lines: new Float32Array(), triangles }, legend, contours: true, opacity: 1 };
    }
    /** Moments are drawn on the side that they stretch. @param {Float32Array} row @param {number} reach */
    const corner = (row, reach) => {
      const step = scaled([...row.subarray(member[3], member[3] + 3)], (reach * (at === 18 ? -1 : 1) * row[at]) / largest);
      return [row[1], row[2], row[3], ...step, colourOf(Math.sign(row[at]) || 1), row[0]];
    };
    const pairs = this.pairs().filter(([a, b]) => Math.max(Math.abs(a[at]), Math.abs(b[at])) > 1e-3 * largest);
    const lines = Float32Array.from(pairs.flatMap(([a, b]) => [corner(a, 1), corner(b, 1)].flat()));
    const triangles = Float32Array.from(pairs.flatMap(([a, b]) => [corner(a, 0), corner(a, 1), corner(b, 1), corner(a, 0), corner(b, 1), corner(b, 0)].flat()));
    return { shapes: { lines, triangles }, legend, contours: false, opacity: 0.3 };
  }

  /** The extremes of one element, as titles and values. @param {number} item @returns {string[][]} */
  of(item) {
    const own = (/** @type {Float32Array[]} */ rows) => rows.filter((row) => row[0] === item);
    const [stations, nodes] = [own(this.stations), own(this.nodes)];
    const [rows, forces] = stations.length ? [stations, MEMBER_FORCES] : [nodes, nodes.length ? SURFACE_FORCES : []];
    const ranges = forces.map(([name, unit, at]) => [name, `${rangeOf(rows, (row) => row[at] / 1e3).map(figure).join(" to ")} ${unit}`]);
    const moved = rows.length ? [["Largest movement", `${figure(1e3 * rangeOf(rows, (row) => Math.hypot(row[4], row[5], row[6]))[1])} mm`]] : [];
    const three = (/** @type {Float32Array} */ part) => Array.from(part, (value) => figure(value / 1e3)).join(", ");
    const reactions = own(this.reactions).flatMap((row) => [["Reaction", `${three(row.subarray(1, 4))} kN`], ["Moment", `${three(row.subarray(4))} kNm`]]);
    return [...ranges, ...moved, ...reactions];
  }
}
