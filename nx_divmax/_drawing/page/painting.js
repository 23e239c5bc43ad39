// Paint nodes and edges on a canvas, in the colours and shapes of the library's pictures.

// The corners, the rotation and the size of each shape but the disc, by matplotlib's marker.
const POLYGONS = {
  s: [4, Math.PI / 4, 1.2],
  "^": [3, -Math.PI / 2, 1.3],
  D: [4, 0, 1.2],
  v: [3, Math.PI / 2, 1.3],
};
const SHAPES = ["o", ...Object.keys(POLYGONS)];

export const INK = "#1a1a1a";
// Text is white on a colour whose brightness, from 0 to 255, is below this.
const DARK_BRIGHTNESS = 140;
// An outline is its node's colour times this, so that pale nodes stand out from the page.
const OUTLINE_SHADE = 0.7;
// Below this radius in pixels, an outline would hide the colour.
const SMALLEST_OUTLINED = 2.5;
// A ring is this much larger than its node, and at least this many pixels.
const RING_FACTOR = 1.35;
const RING_GAP = 2;
// Beyond this many edges they fade, with this power of their number, so as not to form a blot.
const MAX_EDGES_AT_FULL_INK = 100;
const FADING_EXPONENT = 0.3;
// The width of an edge is in this range, so that none hides or vanishes.
const EDGE_WIDTHS = [0.5, 2];
// This many nodes or edges are painted between two looks at the clock.
const BATCH = 400;

export class Painter {
  constructor(data, model) {
    this.model = model;
    this.edges = data.edges;
    this.looks = data.looks;
    this.shapesBySide = false;

    const weights = data.edges.weight.slice(0, data.edges.drawn).sort((a, b) => a - b);
    this.medianWeight = weights[weights.length >> 1];
  }

  // The colour runs linearly between the stops. Each unordered side is a stop of its own.
  colour(exposure) {
    const stops = this.looks.stops;
    const above = stops.findIndex((stop) => stop.exposure >= exposure);
    const high = stops[above];
    const low = stops[Math.max(above - 1, 0)];
    const share = low === high ? 1 : (exposure - low.exposure) / (high.exposure - low.exposure);
    return low.colour.map((channel, at) => channel + share * (high.colour[at] - channel));
  }

  textColour(exposure) {
    const [red, green, blue] = this.colour(exposure);
    return 0.3 * red + 0.59 * green + 0.11 * blue < DARK_BRIGHTNESS ? "white" : INK;
  }

  shape(exposure) {
    const side = this.model.sideOf(exposure);
    if (this.shapesBySide) {
      const position = this.model.scale.sides.findIndex(([each]) => each === side);
      return SHAPES[position % SHAPES.length];
    }
    return this.looks.stops.find((stop) => stop.exposure === side).shape;
  }

  paintNode(context, [x, y, radius], exposure, isChanged) {
    if (isChanged) {
      trace(context, "o", x, y, ringRadius(radius));
      fillAndStroke(context, "white", INK, Math.min(0.6 + radius / 6, 2));
    }
    const colour = this.colour(exposure);
    const outline = colour.map((channel) => OUTLINE_SHADE * channel);
    trace(context, this.shape(exposure), x, y, radius);
    fillAndStroke(context, css(colour), css(outline), radius < SMALLEST_OUTLINED ? 0 : 0.7);
  }

  eraseRing(context, [x, y, radius]) {
    trace(context, "o", x, y, ringRadius(radius));
    fillAndStroke(context, "white", "white", 3);
  }

  // Paint all edges and nodes, and pause after each batch of them.
  *paintNetwork(context, locate, { exposures, isRinged }, zoom) {
    const { source, target, weight, drawn } = this.edges;
    const fading = ((MAX_EDGES_AT_FULL_INK * zoom) / drawn) ** FADING_EXPONENT;
    const ink = Math.min(fading, 1);

    // Edges between different sides go on top.
    for (const isAcross of [false, true]) {
      for (let edge = 0; edge < drawn; edge++) {
        const distance = this.model.distance(exposures[source[edge]], exposures[target[edge]]);
        const crosses = distance > 1;
        if (crosses === isAcross) {
          const width = clamp(Math.sqrt(weight[edge] / this.medianWeight), ...EDGE_WIDTHS);
          context.strokeStyle = this.edgeColour(Math.sqrt(distance) / 2, ink);
          context.lineWidth = ink * width;
          paintLine(context, locate(source[edge]), locate(target[edge]));
        }
        if (edge % BATCH === BATCH - 1) {
          yield;
        }
      }
    }

    // So do the changed nodes.
    for (const hasRing of [0, 1]) {
      for (let node = 0; node < exposures.length; node++) {
        if (isRinged[node] === hasRing) {
          this.paintNode(context, locate(node), exposures[node], hasRing);
        }
        if (node % BATCH === BATCH - 1) {
          yield;
        }
      }
    }
  }

  // The contrast is 0 between equal exposures, and 1 between opposite ones.
  edgeColour(contrast, opacity = 1) {
    const { edgeAlike, edgeAcross } = this.looks;
    const colour = edgeAlike.map((channel, at) => channel + contrast * (edgeAcross[at] - channel));
    return css(colour, opacity);
  }
}

export function ringRadius(radius) {
  return Math.max(RING_FACTOR * radius, radius + RING_GAP);
}

export function paintLine(context, [fromX, fromY], [toX, toY]) {
  context.beginPath();
  context.moveTo(fromX, fromY);
  context.lineTo(toX, toY);
  context.stroke();
}

export function trace(context, shape, x, y, radius) {
  context.beginPath();
  if (shape === "o") {
    context.arc(x, y, radius, 0, 2 * Math.PI);
    return;
  }
  const [corners, rotation, size] = POLYGONS[shape];
  for (let corner = 0; corner < corners; corner++) {
    const angle = rotation + (2 * Math.PI * corner) / corners;
    context.lineTo(x + size * radius * Math.cos(angle), y + size * radius * Math.sin(angle));
  }
  context.closePath();
}

export function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

function fillAndStroke(context, fill, stroke, width) {
  context.fillStyle = fill;
  context.fill();
  if (width) {
    context.strokeStyle = stroke;
    context.lineWidth = width;
    context.stroke();
  }
}

function css([red, green, blue], opacity = 1) {
  return `rgba(${Math.round(red)},${Math.round(green)},${Math.round(blue)},${opacity})`;
}
