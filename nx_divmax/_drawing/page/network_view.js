// The canvas with the network: zooming, panning, pointing and the keyboard.
//
// A large network takes longer to paint than a click may wait. So it is painted in slices on a
// hidden canvas, while the visible one shows the last finished picture, with the latest changes
// and the marked node on top.

import { clamp, INK, paintLine, ringRadius, trace } from "./painting.js";

// Half the width and half the height of the layout, with room for the nodes at its rim.
const HALF_WIDTH = 1.15;
const HALF_HEIGHT = 0.95;
const ZOOM_RANGE = [1, 80];
export const ZOOM_STEP = 1.5;
const ZOOM_PER_WHEEL_PIXEL = 0.002;
// Nodes grow more slowly than the distances between them, so that zooming parts them.
const RADIUS_EXPONENT = 0.6;
// The hidden canvas is painted for this many milliseconds at a time.
const SLICE = 8;
// A frame of the screen lasts about this many milliseconds.
const FRAME = 20;
// A network of up to this many edges is painted without waiting for the next frame.
const MAX_EDGES_AT_ONCE = 1000;
// No more outdated nodes, or edges of the marked one, than this are painted on top of a picture.
const MAX_PAINTED_ON_TOP = 500;
// Beyond this many, the marked node's edges grow thinner, so as not to form a blot.
const MAX_BOLD_EDGES = 20;

// These lengths are in pixels.
const SMALLEST_RADIUS = 1.2;
const SMALLEST_NAMED_RADIUS = 7;
const POINTING_REACH = 10;
const LONGEST_CLICK_DRAG = 5;
const PAN_STEP = 60;
// A name of up to this many characters fits on its node.
const LONGEST_MARK = 2;
// Longer names are written if no more nodes than this are in view.
const MAX_LABELLED = 40;

const DIRECTIONS = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};
const ZOOM_KEYS = { "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP };

export class NetworkView {
  // `listeners` are `point(node, x, y)`, `mark(node)` and `click(node)`. No node is null.
  constructor(canvas, painter, listeners) {
    this.canvas = canvas;
    this.painter = painter;
    this.model = painter.model;
    this.listeners = listeners;

    this.camera = { zoom: 1, x: 0, y: 0 };
    this.looks = null;
    this.marked = null;
    this.picture = null;
    this.timer = null;
    this.pointers = new Map();
    this.dragged = 0;

    canvas.addEventListener("pointerdown", (event) => this.onPointerDown(event));
    canvas.addEventListener("pointermove", (event) => this.onPointerMove(event));
    canvas.addEventListener("pointerup", (event) => this.onPointerUp(event));
    canvas.addEventListener("pointercancel", (event) => this.pointers.delete(event.pointerId));
    canvas.addEventListener("pointerleave", () => listeners.point(null));
    canvas.addEventListener("wheel", (event) => this.onWheel(event), { passive: false });
    canvas.addEventListener("keydown", (event) => this.onKey(event));
    new ResizeObserver(() => this.repaint()).observe(canvas);
  }

  // Ring the plan's nodes. Their new exposures are shown if `showsPlan` is true.
  show(plan, showsPlan) {
    const old = this.model.nodes.exposure;
    const exposures = Float64Array.from(old);
    const isRinged = new Uint8Array(old.length);
    for (const [node, exposure] of plan) {
      exposures[node] = showsPlan ? exposure : old[node];
      isRinged[node] = exposure !== old[node];
    }
    this.looks = { exposures, isRinged };
    this.repaint();
  }

  // Mark a node, and bring it into view.
  mark(node) {
    this.marked = node;
    const isInView = this.viewTest();
    const locate = this.locator();
    if (node !== null && !isInView(locate(node))) {
      this.camera = { ...this.camera, x: this.model.nodes.x[node], y: this.model.nodes.y[node] };
      this.repaint();
    } else {
      this.compose();
    }
  }

  zoomBy(factor, x = this.canvas.clientWidth / 2, y = this.canvas.clientHeight / 2) {
    const zoom = clamp(this.camera.zoom * factor, ...ZOOM_RANGE);
    // The point under the pointer stays where it is.
    const drift = zoom / this.camera.zoom - 1;
    this.camera = { ...this.camera, zoom };
    const offsetX = x - this.canvas.clientWidth / 2;
    const offsetY = y - this.canvas.clientHeight / 2;
    this.panBy(-drift * offsetX, -drift * offsetY);
  }

  panBy(right, down) {
    const unit = this.pixelsPerUnit(this.camera);
    const x = clamp(this.camera.x - right / unit, -HALF_WIDTH, HALF_WIDTH);
    const y = clamp(this.camera.y + down / unit, -HALF_HEIGHT, HALF_HEIGHT);
    this.camera = { ...this.camera, x, y };
    this.repaint();
  }

  fit() {
    this.camera = { zoom: 1, x: 0, y: 0 };
    this.repaint();
  }

  pixelsPerUnit(camera) {
    const { clientWidth, clientHeight } = this.canvas;
    return (camera.zoom * Math.min(clientWidth / HALF_WIDTH, clientHeight / HALF_HEIGHT)) / 2;
  }

  // Return a function that gives a node's x, y and radius in pixels, as the camera stands now.
  locator() {
    const { x, y, radius } = this.model.nodes;
    const camera = this.camera;
    const unit = this.pixelsPerUnit(camera);
    const radiusUnit = unit * camera.zoom ** (RADIUS_EXPONENT - 1);
    const middleX = this.canvas.clientWidth / 2;
    const middleY = this.canvas.clientHeight / 2;
    return (node) => [
      middleX + (x[node] - camera.x) * unit,
      middleY - (y[node] - camera.y) * unit,
      Math.max(radius[node] * radiusUnit, SMALLEST_RADIUS),
    ];
  }

  // Return a function that says whether a point in pixels lies on the canvas.
  viewTest() {
    const { clientWidth, clientHeight } = this.canvas;
    return ([x, y]) => x >= 0 && y >= 0 && x <= clientWidth && y <= clientHeight;
  }

  // Return the node with the lowest finite score, given its offset from a point and its radius.
  lowestScoring([fromX, fromY], score) {
    const locate = this.locator();
    let best = null;
    let lowest = Infinity;
    for (let node = 0; node < this.model.size; node++) {
      const [x, y, radius] = locate(node);
      const value = score(x - fromX, y - fromY, radius);
      if (value < lowest) {
        best = node;
        lowest = value;
      }
    }
    return best;
  }

  nodeAt(x, y) {
    return this.lowestScoring([x, y], (right, down, radius) => {
      const distance = Math.hypot(right, down);
      return distance <= Math.max(radius, POINTING_REACH) ? distance / radius : Infinity;
    });
  }

  nextNode([towardX, towardY]) {
    if (this.marked === null) {
      const middle = [this.canvas.clientWidth / 2, this.canvas.clientHeight / 2];
      return this.lowestScoring(middle, (right, down) => Math.hypot(right, down));
    }
    const next = this.lowestScoring(this.locator()(this.marked), (right, down) => {
      const ahead = right * towardX + down * towardY;
      const aside = Math.abs(right * towardY - down * towardX);
      return ahead > 0 ? ahead + 2 * aside : Infinity;
    });
    return next ?? this.marked;
  }

  // Start a new picture on a hidden canvas. A small network is finished before this returns.
  repaint() {
    clearTimeout(this.timer);
    if (!this.canvas.clientWidth || !this.looks) {
      return;
    }
    const hidden = document.createElement("canvas");
    const context = this.clearedContext(hidden);
    const unit = this.pixelsPerUnit(this.camera);
    const picture = { hidden, camera: this.camera, unit, ...this.looks };
    const steps = this.painter.paintNetwork(context, this.locator(), picture, this.camera.zoom);

    const paintSlice = () => {
      const deadline = performance.now() + SLICE;
      while (!steps.next().done) {
        // Reading a pixel makes the browser paint now, so that the clock tells the truth.
        context.getImageData(0, 0, 1, 1);
        if (performance.now() > deadline) {
          this.timer = setTimeout(paintSlice);
          return;
        }
      }
      this.picture = picture;
      this.canvas.removeAttribute("aria-busy");
      this.compose();
    };

    this.canvas.setAttribute("aria-busy", "true");
    if (this.painter.edges.drawn <= MAX_EDGES_AT_ONCE) {
      paintSlice();
    } else {
      // The browser first shows the answer to the click, and only then is asked to paint.
      this.timer = setTimeout(paintSlice, FRAME);
    }
    if (this.picture !== picture) {
      this.compose();
    }
  }

  // Size a canvas like the visible one, and return a context that measures in CSS pixels.
  clearedContext(canvas) {
    canvas.width = Math.round(this.canvas.clientWidth * devicePixelRatio);
    canvas.height = Math.round(this.canvas.clientHeight * devicePixelRatio);
    const context = canvas.getContext("2d", { willReadFrequently: true });
    context.scale(devicePixelRatio, devicePixelRatio);
    return context;
  }

  // Show the last finished picture where the camera now sees it, and what belongs on top.
  compose() {
    if (!this.looks) {
      return;
    }
    const context = this.clearedContext(this.canvas);
    if (this.picture) {
      const { hidden, camera, unit } = this.picture;
      const unitNow = this.pixelsPerUnit(this.camera);
      const width = (hidden.width / devicePixelRatio) * (unitNow / unit);
      const height = (hidden.height / devicePixelRatio) * (unitNow / unit);
      const left = (this.canvas.clientWidth - width) / 2 + (camera.x - this.camera.x) * unitNow;
      const top = (this.canvas.clientHeight - height) / 2 - (camera.y - this.camera.y) * unitNow;
      context.drawImage(hidden, left, top, width, height);
    }

    const locate = this.locator();
    const { exposures, isRinged } = this.looks;
    const outdated = this.outdatedNodes();
    for (const node of outdated.filter((each) => this.picture.isRinged[each])) {
      this.painter.eraseRing(context, locate(node));
    }
    for (const node of [...outdated, ...this.emphasiseEdges(context, locate)]) {
      this.painter.paintNode(context, locate(node), exposures[node], isRinged[node]);
    }
    this.writeNames(context, locate);

    if (this.marked !== null) {
      const [x, y, radius] = locate(this.marked);
      context.setLineDash([4, 3]);
      context.strokeStyle = INK;
      context.lineWidth = 2.5;
      trace(context, "o", x, y, ringRadius(radius) + 5);
      context.stroke();
    }
  }

  // Return the nodes that have changed since the picture was painted, unless they are many.
  outdatedNodes() {
    const { picture, looks } = this;
    const nodes = [];
    for (let node = 0; picture && node < this.model.size; node++) {
      const isSame =
        picture.exposures[node] === looks.exposures[node] &&
        picture.isRinged[node] === looks.isRinged[node];
      if (!isSame) {
        nodes.push(node);
      }
    }
    return nodes.length <= MAX_PAINTED_ON_TOP ? nodes : [];
  }

  // Paint the marked node's edges again, and return the nodes at their ends.
  emphasiseEdges(context, locate) {
    if (this.marked === null) {
      return [];
    }
    const edges = this.model.edgesAt[this.marked].slice(0, MAX_PAINTED_ON_TOP);
    const neighbours = edges.map(([neighbour]) => neighbour);
    context.strokeStyle = INK;
    context.lineWidth = 1.5 * Math.min(MAX_BOLD_EDGES / edges.length, 1) ** 0.75;
    for (const neighbour of neighbours) {
      paintLine(context, locate(this.marked), locate(neighbour));
    }
    return [...neighbours, this.marked];
  }

  writeNames(context, locate) {
    const names = this.model.nodes.name;
    const isInView = this.viewTest();
    const inView = [...names.keys()].filter((node) => isInView(locate(node)));

    context.font = "600 11px system-ui, sans-serif";
    context.textAlign = "center";
    context.textBaseline = "middle";
    context.lineJoin = "round";
    context.lineWidth = 3;
    for (const node of inView) {
      const [x, y, radius] = locate(node);
      if (names[node].length <= LONGEST_MARK && radius >= SMALLEST_NAMED_RADIUS) {
        context.fillStyle = this.painter.textColour(this.looks.exposures[node]);
        context.fillText(names[node], x, y + 0.5);
      } else if (inView.length <= MAX_LABELLED || node === this.marked) {
        const below = y + ringRadius(radius) + (node === this.marked ? 14 : 7);
        context.strokeStyle = "white";
        context.fillStyle = INK;
        context.strokeText(names[node], x, below);
        context.fillText(names[node], x, below);
      }
    }
  }

  onPointerDown(event) {
    if (event.button === 0) {
      this.dragged = this.pointers.size ? Infinity : 0;
      this.pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
      this.canvas.setPointerCapture(event.pointerId);
    }
  }

  onPointerMove({ pointerId, offsetX, offsetY }) {
    if (!this.pointers.has(pointerId)) {
      const node = this.nodeAt(offsetX, offsetY);
      this.canvas.style.cursor = node === null ? "" : "pointer";
      this.listeners.point(node, offsetX, offsetY);
      return;
    }

    const [lastX, lastY] = this.pointers.get(pointerId);
    this.pointers.set(pointerId, [offsetX, offsetY]);
    this.dragged += Math.hypot(offsetX - lastX, offsetY - lastY);
    const other = [...this.pointers].find(([id]) => id !== pointerId)?.[1];
    if (other) {
      const spread = (x, y) => Math.max(Math.hypot(x - other[0], y - other[1]), 1);
      this.zoomBy(spread(offsetX, offsetY) / spread(lastX, lastY), ...other);
    } else if (this.dragged > LONGEST_CLICK_DRAG) {
      this.listeners.point(null);
      this.panBy(offsetX - lastX, offsetY - lastY);
    }
  }

  onPointerUp({ pointerId, offsetX, offsetY }) {
    if (this.pointers.delete(pointerId) && this.dragged <= LONGEST_CLICK_DRAG) {
      this.listeners.click(this.nodeAt(offsetX, offsetY));
    }
  }

  onWheel(event) {
    event.preventDefault();
    this.zoomBy(Math.exp(-event.deltaY * ZOOM_PER_WHEEL_PIXEL), event.offsetX, event.offsetY);
  }

  onKey(event) {
    // The browser keeps its own shortcuts, such as Ctrl with +.
    if (event.ctrlKey || event.metaKey || event.altKey) {
      return;
    }
    const direction = DIRECTIONS[event.key];
    if (direction && event.shiftKey) {
      this.panBy(-PAN_STEP * direction[0], -PAN_STEP * direction[1]);
    } else if (direction) {
      this.listeners.mark(this.nextNode(direction));
    } else if (event.key in ZOOM_KEYS) {
      this.zoomBy(ZOOM_KEYS[event.key]);
    } else if (event.key === "Enter" || event.key === " ") {
      this.listeners.click(this.marked);
    } else if (event.key === "Escape") {
      this.listeners.mark(null);
    } else {
      return;
    }
    event.preventDefault();
  }
}
