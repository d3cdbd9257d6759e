// A mixin for drawing a shape on the map: drag a rectangle, or click each corner.
import { apart } from "map_view";

const NEAR = 10; // pixels, within which a click is on the first corner, or is no drag
const SAME = 2; // pixels, within which it is the second click of two

const rectangle = (a, b) => [a, { x: b.x, y: a.y }, b, { x: a.x, y: b.y }];

export const drawing = {
  data: () => ({ corners: [], anchor: null, asked: false }),
  computed: {
    drawing() {
      return this.asked || this.view.drawing;
    },
    // The shape so far, up to the pointer.
    sketch() {
      if (this.anchor && !this.corners.length) return rectangle(this.anchor, this.pointer);
      return this.corners.length ? [...this.corners, this.pointer] : [];
    },
  },
  watch: {
    drawing() {
      this.corners = [];
    },
  },
  methods: {
    drawTo(at) {
      const within = (pixels, corner) => corner && apart(corner, at) < pixels * this.px;
      const [anchor, corners] = [this.anchor, this.corners];
      this.anchor = null;
      if (!corners.length && !within(NEAR, anchor)) this.finish(rectangle(anchor, at));
      else if (within(SAME, corners.at(-1)) || (corners.length > 2 && within(NEAR, corners[0]))) this.finish(corners);
      else this.corners = [...corners, at];
    },
    finish(corners) {
      if (corners.length < 3) return;
      this.$emit("shape", ...corners.map(({ x, y }) => [x, -y]));
      this.stopDrawing();
    },
    // For the keyboard: the form then has its corners to change.
    squareInView() {
      const [{ x, y }, half] = [this.centre, 40 * this.px];
      return rectangle({ x: x - half, y: y - half }, { x: x + half, y: y + half });
    },
    stopDrawing() {
      [this.corners, this.anchor, this.asked] = [[], null, false];
    },
  },
};
