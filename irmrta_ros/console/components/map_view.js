// The part of the map that is in view: a mixin for zooming and moving. The arena is at true size, with
// y pointing down as in SVG. Sizes that are multiplied by `px` stay the same on the screen.
const MOST_ZOOM = 40;

export const apart = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

export const viewing = {
  data: () => ({ size: [800, 500], zoom: 1, shift: { x: 0, y: 0 } }),
  computed: {
    arena() {
      const [left, bottom, right, top] = this.view.arena;
      return { x: left, y: -top, width: right - left, height: top - bottom };
    },
    whole() {
      const { x, y, width, height } = this.arena;
      const margin = Math.max(width, height) / 40;
      return [x - margin, y - margin, width + 2 * margin, height + 2 * margin];
    },
    centre() {
      const [x, y, width, height] = this.whole;
      return { x: x + width / 2 + this.shift.x, y: y + height / 2 + this.shift.y };
    },
    box() {
      const [width, height] = [this.whole[2] / this.zoom, this.whole[3] / this.zoom];
      return [this.centre.x - width / 2, this.centre.y - height / 2, width, height];
    },
    px() {
      return Math.max(this.box[2] / this.size[0], this.box[3] / this.size[1]);
    },
    // The element may be wider or taller than the `box`.
    visible() {
      const [across, down] = this.size.map((pixels) => (pixels * this.px) / 2);
      const { x, y } = this.centre;
      return { left: x - across, right: x + across, top: y - down, bottom: y + down };
    },
  },
  mounted() {
    this.observer = new ResizeObserver(([{ contentRect: { width, height } }]) => {
      if (width && height) this.size = [width, height];
    });
    this.observer.observe(this.$refs.svg);
  },
  unmounted() {
    this.observer.disconnect();
  },
  methods: {
    inView({ x, y }) {
      const { left, right, top, bottom } = this.visible;
      return left < x && x < right && top < y && y < bottom;
    },
    placeOf(event) {
      const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(this.$refs.svg.getScreenCTM().inverse());
      return { x, y };
    },
    wheel(event) {
      this.zoomBy(Math.exp(-event.deltaY / 400), this.placeOf(event));
    },
    zoomBy(factor, about = this.centre) {
      const zoom = Math.min(MOST_ZOOM, Math.max(1, this.zoom * factor));
      const pull = (1 - this.zoom / zoom) / this.px;
      const [x, y, px] = [(about.x - this.centre.x) * pull, (about.y - this.centre.y) * pull, this.px];
      this.zoom = zoom;
      this.panBy(x, y, px);
    },
    // By pixels, and never out of the arena.
    panBy(x, y, px = this.px) {
      const within = (value, span) => Math.max(-span, Math.min(span, value));
      const room = (1 - 1 / this.zoom) / 2;
      this.shift = {
        x: within(this.shift.x + x * px, room * this.whole[2]),
        y: within(this.shift.y + y * px, room * this.whole[3]),
      };
    },
  },
};
