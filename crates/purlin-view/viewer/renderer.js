// Drawing with WebGL 2. Each layer is two buffers and a few calls, whatever its size.
/* exported Renderer */

/**
 * @typedef {{lines: Float32Array, triangles: Float32Array}} Shapes Eight numbers to a corner, as in a Layer.
 * @typedef {object} Drawn
 * @property {Shapes} shapes
 * @property {number} width Of its lines, in pixels.
 * @property {number} step What the steps of its corners are multiplied by.
 * @property {number} opacity Of its triangles.
 * @property {number} [fade] How far its lines are faded.
 * @property {boolean} [flat] Whether its triangles are left unshaded, because their colours are values.
 * @typedef {{camera: Camera, band: number[], selected: number[], layers: Drawn[]}} Frame
 */

const VERTEX_SHADER = `#version 300 es
uniform mat3 view;
uniform vec3 target;
uniform vec2 size;
uniform float step_, width;
uniform bool picking;
uniform float selected[16];
layout(location = 0) in vec3 point;
layout(location = 1) in vec3 offset;
layout(location = 2) in vec2 inkAndItem;
layout(location = 3) in vec3 otherPoint;
layout(location = 4) in vec3 otherOffset;
out vec3 colour, place;
out float height;
flat out vec3 code;
vec3 bytes(float value) { return vec3((ivec3(int(value)) >> ivec3(16, 8, 0)) & 255) / 255.0; }
void main() {
  bool chosen = false;
  for (int i = 0; i < 16; i++) chosen = chosen || selected[i] == inkAndItem.y;
  bool far = width > 0.0 && (gl_VertexID & 1) == 1;
  place = (far ? otherPoint + otherOffset * step_ : point + offset * step_) - target;
  height = far ? otherPoint.z : point.z;
  vec3 clip = view * place;
  if (width > 0.0) {
    vec2 along = (view * (otherPoint - point + (otherOffset - offset) * step_)).xy * size;
    along = length(along) > 1e-3 ? normalize(along) : vec2(1.0, 0.0);
    vec2 corner = vec2(-along.y, along.x) * (gl_VertexID < 2 ? 1.0 : -1.0) + along * (far ? 0.5 : -0.5);
    clip += vec3(corner * (picking ? width + 7.0 : chosen ? width + 2.5 : width) / size, -2e-5 * width);
  }
  colour = chosen ? mix(bytes(inkAndItem.x), vec3(1.0, 0.1, 0.6), width > 0.0 ? 1.0 : 0.4) : bytes(inkAndItem.x);
  code = bytes(inkAndItem.y + 1.0);
  gl_Position = vec4(clip, 1.0);
}`;

const FRAGMENT_SHADER = `#version 300 es
precision highp float;
uniform vec2 band;
uniform vec3 light;
uniform float opacity, fade;
uniform bool picking, shaded;
in vec3 colour, place;
in float height;
flat in vec3 code;
out vec4 result;
void main() {
  vec3 normal = cross(dFdx(place), dFdy(place));
  if (height < band.x || height > band.y) discard;
  float shade = shaded ? 0.8 + 0.24 * abs(dot(normalize(normal), light)) : 1.0;
  result = picking ? vec4(code, 1.0) : vec4(mix(colour * shade, vec3(1.0), fade), opacity);
}`;

class Renderer {
  /** @param {HTMLCanvasElement} canvas @param {WebGL2RenderingContext} gl */
  constructor(canvas, gl) {
    this.canvas = canvas;
    this.gl = gl;
    this.program = gl.createProgram();
    for (const [kind, source] of /** @type {const} */ ([[gl.VERTEX_SHADER, VERTEX_SHADER], [gl.FRAGMENT_SHADER, FRAGMENT_SHADER]])) {
      const shader = /** @type {WebGLShader} */ (gl.createShader(kind));
      gl.shaderSource(shader, source);
      gl.compileShader(shader);
      gl.attachShader(this.program, shader);
    }
    gl.linkProgram(this.program);
    if (!gl.getProgramParameter(this.program, gl.LINK_STATUS)) throw new Error(gl.getProgramInfoLog(this.program) ?? "");
    gl.useProgram(this.program);
    /** @type {WeakMap<Float32Array, WebGLVertexArrayObject>} */
    this.arrays = new WeakMap();
    this.picker = gl.createFramebuffer();
    this.pickerParts = [gl.createRenderbuffer(), gl.createRenderbuffer()];
  }

  /** @param {string} name */
  uniform(name) {
    return this.gl.getUniformLocation(this.program, name);
  }

  /** Binds some corners, which are sent the first time. A line is an instance. @param {Float32Array} corners @param {boolean} lines */
  bind(corners, lines) {
    const { gl } = this;
    const known = this.arrays.get(corners);
    const array = known ?? gl.createVertexArray();
    gl.bindVertexArray(array);
    if (known) return;
    this.arrays.set(corners, array);
    gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
    gl.bufferData(gl.ARRAY_BUFFER, corners, gl.STATIC_DRAW);
    [0, 3, 6, 8, 11].slice(0, lines ? 5 : 3).forEach((first, location) => {
      gl.enableVertexAttribArray(location);
      gl.vertexAttribPointer(location, location === 2 ? 2 : 3, gl.FLOAT, false, lines ? 64 : 32, 4 * first);
      gl.vertexAttribDivisor(location, lines ? 1 : 0);
    });
  }

  /** @param {Drawn} layer @param {boolean} lines @param {number} opacity */
  drawPart(layer, lines, opacity) {
    const { gl } = this;
    const corners = lines ? layer.shapes.lines : layer.shapes.triangles;
    if (corners.length === 0) return;
    this.bind(corners, lines);
    gl.uniform1f(this.uniform("step_"), layer.step);
    gl.uniform1f(this.uniform("width"), lines ? layer.width : 0);
    gl.uniform1f(this.uniform("opacity"), opacity);
    gl.uniform1f(this.uniform("fade"), lines ? (layer.fade ?? 0) : 0);
    gl.uniform1i(this.uniform("shaded"), Number(!lines && !layer.flat));
    if (lines) gl.drawArraysInstanced(gl.TRIANGLE_STRIP, 0, 4, corners.length / 16);
    else gl.drawArrays(gl.TRIANGLES, 0, corners.length / 8);
  }

  /** @param {Frame} frame @param {boolean} picking */
  paint({ camera, band, selected, layers }, picking) {
    const { gl, canvas } = this;
    const [right, up, eye] = camera.axes();
    const light = eye.map((own, i) => 0.75 * own + 0.6 * up[i] - 0.28 * right[i]);
    gl.viewport(0, 0, canvas.width, canvas.height);
    gl.depthMask(true);
    gl.clearColor(Number(!picking), Number(!picking), Number(!picking), 1);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    [gl.DEPTH_TEST, gl.BLEND, gl.POLYGON_OFFSET_FILL].forEach((capability) => gl.enable(capability));
    gl.blendFuncSeparate(gl.SRC_ALPHA, gl.ONE_MINUS_SRC_ALPHA, gl.ZERO, gl.ONE);
    gl.depthFunc(gl.LEQUAL);
    gl.uniformMatrix3fv(this.uniform("view"), false, camera.matrix());
    gl.uniform3fv(this.uniform("target"), camera.target);
    gl.uniform3fv(this.uniform("light"), light);
    gl.uniform2f(this.uniform("size"), canvas.clientWidth, canvas.clientHeight);
    gl.uniform2fv(this.uniform("band"), band);
    gl.uniform1i(this.uniform("picking"), Number(picking));
    gl.uniform1fv(this.uniform("selected"), Array.from({ length: 16 }, (_, i) => selected[i] ?? -1));
    // Surfaces give way to the lines that lie in them.
    gl.polygonOffset(picking ? 6 : 2, 2);
    for (const layer of layers.filter((own) => own.opacity === 1)) this.drawPart(layer, false, 1);
    gl.polygonOffset(0, 0);
    for (const layer of layers) this.drawPart(layer, true, 1);
    gl.depthMask(picking);
    gl.polygonOffset(picking ? 6 : 2, 2);
    for (const layer of layers.filter((own) => own.opacity < 1)) this.drawPart(layer, false, layer.opacity);
  }

  /** @param {Frame} frame */
  draw(frame) {
    const { canvas } = this;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.max(1, Math.round(side * devicePixelRatio)));
    if (canvas.width !== width || canvas.height !== height) [canvas.width, canvas.height] = [width, height];
    this.gl.bindFramebuffer(this.gl.FRAMEBUFFER, null);
    this.paint(frame, false);
  }

  /** The element at a place on the canvas, or -1. A line wins over a surface that can be seen through.
   * @param {Frame} frame @param {number} x @param {number} y */
  pick(frame, x, y) {
    const { gl, canvas } = this;
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.picker);
    this.pickerParts.forEach((part, index) => {
      gl.bindRenderbuffer(gl.RENDERBUFFER, part);
      gl.renderbufferStorage(gl.RENDERBUFFER, index ? gl.DEPTH_COMPONENT24 : gl.RGBA8, canvas.width, canvas.height);
      gl.framebufferRenderbuffer(gl.FRAMEBUFFER, index ? gl.DEPTH_ATTACHMENT : gl.COLOR_ATTACHMENT0, gl.RENDERBUFFER, part);
    });
    const [column, row, pixel] = [Math.floor(x * devicePixelRatio), canvas.height - 1 - Math.floor(y * devicePixelRatio), new Uint8Array(4)];
    /** @param {Drawn[]} layers */
    const find = (layers) => {
      this.paint({ ...frame, layers }, true);
      gl.readPixels(column, row, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, pixel);
      return ((pixel[0] << 16) | (pixel[1] << 8) | pixel[2]) - 1;
    };
    gl.enable(gl.SCISSOR_TEST);
    gl.scissor(column, row, 1, 1);
    const solid = find(frame.layers.filter((layer) => layer.opacity === 1));
    const item = solid >= 0 ? solid : find(frame.layers);
    gl.disable(gl.SCISSOR_TEST);
    return item;
  }
}
