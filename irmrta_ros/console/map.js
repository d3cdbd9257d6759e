// The arena at true size. Sizes that are multiplied by `px` stay the same on the screen.
const CROWD = 30; // above this many, only what is pointed at gets a label or a handle
const REACH = 16; // pixels around a disc that still count as on it
const NOTES = { repair: "repair", silent: "silent", out: "out of service" };

export default {
  props: { json: String },
  emits: ["begin", "assign", "remove"],
  template: `
    <svg class="map" role="img" aria-label="Map of robots and targets" :viewBox="box.join(' ')"
         :style="{aspectRatio: box[2] / box[3], fontSize: 12 * px + 'px', '--px': px + 'px'}"
         :class="{pointing: hovered}" @pointerdown="press" @pointermove="move" @pointerup="release"
         @pointercancel="dragging = false" @pointerleave="hovered = null">
      <rect class="arena" :x="view.arena[0]" :y="view.arena[1]" :width="view.arena[2]"
            :height="view.arena[3]" :rx="8 * px"/>
      <line v-for="p in pairs" :class="['pair', p.kind]"
            :x1="p.from.x" :y1="p.from.y" :x2="p.to.x" :y2="p.to.y"/>
      <line v-if="dragging && origin" class="pair added"
            :x1="origin.x" :y1="origin.y" :x2="pointer.x" :y2="pointer.y"/>
      <g v-for="d in discs" :key="d.id" :transform="'translate(' + d.x + ' ' + d.y + ')'"
         :class="[d.side, d.state]">
        <circle v-if="d.id === selected || d.id === hovered" class="halo" :r="d.r + 6 * px"/>
        <line v-if="d.vx || d.vy" class="heading" :x2="4 * d.vx" :y2="4 * d.vy"/>
        <circle class="body" :r="d.r" :data-name="d.name"/>
        <circle v-if="d.side === 'target'" class="eye" :r="d.r / 3"/>
        <path v-if="d.state === 'repair'" class="cross" d="M-.5-.5 .5.5M-.5.5 .5-.5"
              :transform="'scale(' + d.r + ')'"/>
        <template v-if="!crowded || d.id === selected || d.id === hovered">
          <text :y="-d.r - 5 * px">{{ d.name }}</text>
          <text v-if="notes[d.state]" class="note" :y="d.r + 13 * px">{{ notes[d.state] }}</text>
        </template>
      </g>
      <g v-for="p in removable" class="handle" :data-remove="p.robot"
         :transform="'translate(' + (p.from.x + p.to.x) / 2 + ' ' + (p.from.y + p.to.y) / 2
                     + ') scale(' + px + ')'"
         @pointerdown.stop @click="remove(p)">
        <title>Remove this pair</title>
        <circle r="9"/><path d="M-3.5-3.5 3.5 3.5M-3.5 3.5 3.5-3.5"/>
      </g>
    </svg>`,
  data: () => ({ px: 0.05, selected: null, hovered: null, dragging: false, pointer: null, notes: NOTES }),
  computed: {
    view() {
      return JSON.parse(this.json ?? '{"arena": [0, 0, 5, 3], "robots": [], "targets": [], "pairs": []}');
    },
    box() {
      const [x, y, width, height] = this.view.arena;
      const margin = Math.max(width, height) / 40;
      return [x - margin, y - margin, width + 2 * margin, height + 2 * margin];
    },
    discs() {
      const tag = (side) => (disc) => ({ ...disc, side, id: side + disc.name });
      return [...this.view.robots.map(tag("robot")), ...this.view.targets.map(tag("target"))];
    },
    byId() {
      return new Map(this.discs.map((disc) => [disc.id, disc]));
    },
    origin() {
      return this.byId.get(this.selected);
    },
    crowded() {
      return Math.max(this.view.robots.length, this.view.targets.length) > CROWD;
    },
    pairs() {
      return this.view.pairs
        .map((p) => ({ ...p, from: this.byId.get("robot" + p.robot), to: this.byId.get("target" + p.target) }))
        .filter((p) => p.from && p.to);
    },
    removable() {
      // A handle must not cover the discs of a short pair.
      const roomy = (p) => Math.hypot(p.from.x - p.to.x, p.from.y - p.to.y) > 2 * p.from.r + 30 * this.px;
      const near = (p) => !this.crowded || [p.from.id, p.to.id].includes(this.selected);
      return this.pairs.filter((p) => !p.fixed && p.kind !== "removed" && near(p) && roomy(p));
    },
  },
  watch: {
    "box.2"() {
      this.$nextTick(this.measure);
    },
  },
  mounted() {
    this.observer = new ResizeObserver(this.measure);
    this.observer.observe(this.$el);
  },
  unmounted() {
    this.observer.disconnect();
  },
  methods: {
    measure() {
      const { width, height } = this.$el.getBoundingClientRect();
      if (width && height) this.px = Math.max(this.box[2] / width, this.box[3] / height);
    },
    // The nearest disc, of the other side than the selected one where both are in reach.
    discAt(event) {
      const screen = new DOMPoint(event.clientX, event.clientY);
      const at = (this.pointer = screen.matrixTransform(this.$el.getScreenCTM().inverse()));
      const gap = (disc) => Math.hypot(disc.x - at.x, disc.y - at.y) - disc.r;
      const rank = (disc) => gap(disc) + (disc.side === this.origin?.side ? 4 * this.px : 0);
      return this.discs.filter((disc) => gap(disc) < REACH * this.px).sort((a, b) => rank(a) - rank(b))[0];
    },
    press(event) {
      const disc = this.discAt(event);
      if (this.pairWith(disc)) return;
      this.selected = disc?.id ?? null;
      this.dragging = Boolean(disc);
      if (disc) {
        this.$el.setPointerCapture(event.pointerId);
        this.$emit("begin");
      }
      this.pressedAt = this.pointer;
    },
    move(event) {
      this.hovered = this.discAt(event)?.id ?? null;
    },
    release(event) {
      const disc = this.discAt(event);
      const moved = this.dragging && Math.hypot(this.pointer.x - this.pressedAt.x, this.pointer.y - this.pressedAt.y);
      if (moved > 4 * this.px && !this.pairWith(disc)) this.selected = null;
      this.dragging = false;
    },
    pairWith(disc) {
      if (!disc || !this.origin || disc.side === this.origin.side) return false;
      const names = { [disc.side]: disc.name, [this.origin.side]: this.origin.name };
      this.$emit("assign", names.robot, names.target);
      this.selected = null;
      return true;
    },
    remove(pair) {
      this.selected = null;
      this.$emit("remove", pair.robot, pair.target);
    },
  },
};
