// A mixin for drawing a shape on the map: drag a rectangle, or click each corner.
import { apart } from "map_view";

const SAME_CORNER = 10; // pixels

const rectangle = (a, b) => [a, { x: b.x, y: a.y }, b, { x: a.x, y: b.y }];

export const drawing = {
  data: () => ({ corners: [], anchor: null, asked: false }),
  computed: {
    drawing() {
      return this.asked || Boolean(this.view.drawing);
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
      const near = (corner) => apart(corner, at) < SAME_CORNER * this.px;
      const [anchor, ends] = [this.anchor, [this.corners[0], this.corners.at(-1)]];
      this.anchor = null;
      if (!this.corners.length && !near(anchor)) this.finish(rectangle(anchor, at));
      else if (this.corners.length && ends.some(near)) this.finish(this.corners);
      else this.corners = [...this.corners, at];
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
