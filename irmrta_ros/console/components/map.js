// The arena at true size, with y pointing down as in SVG. Sizes that are multiplied by `px` stay the
// same on the screen.
const CROWD = 30; // with more than this in view, only what is pointed at gets a label or a handle
const REACH = 16; // pixels around a disc that still count as on it
const SMALLEST = 5; // pixels of a disc's radius
const MOST_ZOOM = 40;
const NOTES = { repair: "repair", silent: "silent", out: "out of service" };
const PANS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const EMPTY = '{"arena": [0, 0, 5, 3], "robots": [], "targets": [], "pairs": [], "homeward": []}';

const apart = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

// What is left of a route, from the leg that the robot is on.
function ahead(robot, way) {
  const line = way.map(([x, y]) => ({ x, y: -y }));
  const detours = line.slice(1).map((end, leg) => apart(line[leg], robot) + apart(robot, end) - apart(line[leg], end));
  return [robot, ...line.slice(detours.indexOf(Math.min(...detours)) + 1)];
}

export default {
  props: { json: String },
  emits: ["begin", "assign", "remove", "peek", "robot", "ground"],
  template: `
    <div class="viewport">
      <svg ref="svg" class="map" role="img" tabindex="0" :viewBox="box.join(' ')" :class="{pointing: hovered}"
           aria-label="Map of robots and targets. Arrow keys move it; plus and minus zoom."
           :style="{aspectRatio: whole[2] / whole[3], fontSize: 12 * px + 'px'}"
           @pointerdown="press" @pointermove="move" @pointerup="release" @pointercancel="letGo"
           @pointerleave="hovered = null" @wheel.prevent="wheel" @keydown="key">
        <rect class="arena" v-bind="arena"/>
        <image v-if="view.ground" :href="view.ground" v-bind="arena" preserveAspectRatio="none"/>
        <polyline v-for="line in homeward" class="pair homeward" :points="path(line)"/>
        <polyline v-for="p in pairs" :class="['pair', p.kind]" :points="path(p.line)"/>
        <polyline v-if="dragging && origin && !peeked" class="pair added" :points="path([origin, pointer])"/>
        <g v-for="d in discs" :key="d.id" :transform="'translate(' + d.x + ' ' + d.y + ')'" :class="[d.side, d.state]">
          <circle v-if="d.id === selected || d.id === hovered" class="halo" :r="d.r + 6 * px"/>
          <line v-if="d.vx || d.vy" class="heading" :x2="4 * d.vx" :y2="-4 * d.vy"/>
          <circle class="body" :r="d.r" :data-name="d.name"/>
          <circle v-if="d.side === 'target'" class="eye" :r="d.r / 3"/>
          <path v-if="d.state === 'repair'" class="cross" d="M-.5-.5 .5.5M-.5.5 .5-.5" :transform="'scale(' + d.r + ')'"/>
          <template v-if="!crowded || d.id === selected || d.id === hovered">
            <text :y="isAtTarget(d) ? d.r + 20 * px : -d.r - 5 * px">{{ d.name }}</text>
            <text v-if="notes[d.state]" class="note" :y="d.r + (isAtTarget(d) ? 33 : 13) * px">{{ notes[d.state] }}</text>
            <g v-else-if="d.battery >= 0" :class="['battery', {low: d.battery < 0.25}]"
               :transform="'translate(0 ' + d.r + ') scale(' + px + ')'">
              <rect x="-9" y="3" width="18" height="4"/><rect x="-9" y="3" :width="18 * d.battery" height="4"/>
            </g>
          </template>
        </g>
        <g v-for="p in removable" class="handle" :data-remove="p.robot" @pointerdown.stop @click="remove(p)"
           :transform="'translate(' + p.middle.x + ' ' + p.middle.y + ') scale(' + px + ')'">
          <title>Remove this pair</title>
          <circle r="9"/><path d="M-3.5-3.5 3.5 3.5M-3.5 3.5 3.5-3.5"/>
        </g>
      </svg>
      <div v-if="peeked" class="peeked">{{ peeked.robot }} → {{ peeked.target }}: {{ peeked.text }}</div>
      <div class="zoom">
        <button v-if="view.ground" class="plain" @click="addTask(centre)">Add a task</button>
        <button class="plain" aria-label="Zoom in" @click="zoomBy(1.5)">+</button>
        <button class="plain" aria-label="Zoom out" @click="zoomBy(1 / 1.5)">−</button>
        <button class="plain" @click="zoomBy(0)">Fit</button>
      </div>
    </div>`,
  data: () => ({
    size: [800, 500],
    zoom: 1,
    shift: { x: 0, y: 0 },
    selected: null,
    hovered: null,
    dragging: false,
    pointer: null,
    notes: NOTES,
  }),
  computed: {
    view() {
      return JSON.parse(this.json ?? EMPTY);
    },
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
    discs() {
      const disc = (side, [name, x, y, r], rest) => ({
        side, name, x, y: -y, r: Math.max(r, SMALLEST * this.px), id: side + name, ...rest,
      });
      const robots = this.view.robots.map((row) => disc("robot", row, { state: row[4], battery: row[5] }));
      return [...this.view.targets.map((row) => disc("target", row, { vx: row[4], vy: row[5] })), ...robots];
    },
    byId() {
      return new Map(this.discs.map((disc) => [disc.id, disc]));
    },
    origin() {
      return this.byId.get(this.selected);
    },
    crowded() {
      const [across, down] = this.size.map((pixels) => (pixels * this.px) / 2);
      const inView = this.discs.filter((d) => Math.abs(d.x - this.centre.x) < across && Math.abs(d.y - this.centre.y) < down);
      return ["robot", "target"].some((side) => inView.filter((d) => d.side === side).length > CROWD);
    },
    pairs() {
      return this.view.pairs.flatMap((p) => {
        const [from, to] = [this.byId.get("robot" + p.robot), this.byId.get("target" + p.target)];
        return from && to ? [{ ...p, from, to, line: p.way ? ahead(from, p.way) : [from, to] }] : [];
      });
    },
    homeward() {
      return this.view.homeward.map(([name, way]) => ahead(this.byId.get("robot" + name), way));
    },
    removable() {
      // A handle must not cover the discs of a short pair.
      const roomy = (p) => apart(p.from, p.to) > 2 * p.from.r + 30 * this.px;
      const near = (p) => !this.crowded || [p.from.id, p.to.id].includes(this.selected);
      const live = (p) => !p.fixed && !["removed", "ending"].includes(p.kind);
      return this.pairs.filter((p) => live(p) && near(p) && roomy(p)).map((p) => ({ ...p, middle: this.middleOf(p.line) }));
    },
    // The robot and the target that letting go now would pair, as one text so that it can be watched.
    aim() {
      return JSON.stringify(this.namesWith(this.byId.get(this.hovered)) ?? ["", ""]);
    },
    peeked() {
      return this.pairs.find((p) => p.kind === "peek" && JSON.stringify([p.robot, p.target]) === this.aim);
    },
  },
  watch: {
    aim(aim) {
      this.$emit("peek", ...JSON.parse(aim));
    },
  },
  mounted() {
    this.fingers = new Map();
    this.observer = new ResizeObserver(([{ contentRect: { width, height } }]) => {
      if (width && height) this.size = [width, height];
    });
    this.observer.observe(this.$refs.svg);
  },
  unmounted() {
    this.observer.disconnect();
  },
  methods: {
    path: (line) => line.map((point) => `${point.x},${point.y}`).join(" "),
    // Of the longest leg.
    middleOf(line) {
      const legs = line.slice(1).map((end, index) => [line[index], end]);
      const [a, b] = legs.sort((one, other) => apart(...other) - apart(...one))[0] ?? [line[0], line[0]];
      return { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 };
    },
    isAtTarget(disc) {
      return disc.side === "robot" && this.discs.some((d) => d.side === "target" && apart(d, disc) < disc.r + 20 * this.px);
    },
    placeOf(event) {
      return new DOMPoint(event.clientX, event.clientY).matrixTransform(this.$refs.svg.getScreenCTM().inverse());
    },
    // The nearest disc, of the other side than the selected one where both are in reach.
    discAt(event) {
      const at = (this.pointer = this.placeOf(event));
      const gap = (disc) => apart(disc, at) - disc.r;
      const rank = (disc) => gap(disc) + (disc.side === (this.origin?.side ?? "target") ? 4 * this.px : 0);
      return this.discs.filter((disc) => gap(disc) < REACH * this.px).sort((a, b) => rank(a) - rank(b))[0];
    },
    namesWith(disc) {
      if (!disc || !this.origin || disc.side === this.origin.side) return null;
      return disc.side === "robot" ? [disc.name, this.origin.name] : [this.origin.name, disc.name];
    },
    pairWith(disc) {
      const names = this.namesWith(disc);
      if (names) {
        this.$emit("assign", ...names);
        this.selected = null;
      }
      return names;
    },
    press(event) {
      this.fingers.set(event.pointerId, { x: event.clientX, y: event.clientY });
      this.$refs.svg.setPointerCapture(event.pointerId);
      const disc = this.fingers.size === 1 ? this.discAt(event) : undefined;
      this.pressed = { x: event.clientX, y: event.clientY, idle: !disc && !this.origin && this.fingers.size === 1 };
      this.dragging = Boolean(disc) && !this.pairWith(disc);
      this.panning = !disc;
      if (!this.dragging) return;
      this.selected = disc.id;
      this.$emit("begin");
      if (disc.side === "robot") this.$emit("robot", disc.name);
    },
    move(event) {
      const before = this.fingers.get(event.pointerId);
      if (!before || !this.panning) return void (this.hovered = this.discAt(event)?.id ?? null);
      const now = { x: event.clientX, y: event.clientY };
      const other = [...this.fingers].find(([id]) => id !== event.pointerId)?.[1];
      this.fingers.set(event.pointerId, now);
      if (other) this.zoomBy(apart(now, other) / (apart(before, other) || 1));
      this.panBy((before.x - now.x) / this.fingers.size, (before.y - now.y) / this.fingers.size);
    },
    release(event) {
      if (!this.fingers.has(event.pointerId)) return;
      const moved = apart(this.pressed, { x: event.clientX, y: event.clientY }) > 4;
      if (this.dragging && moved && !this.pairWith(this.discAt(event))) this.selected = null;
      if (this.panning && !moved) this.selected = null;
      if (this.pressed.idle && !moved) this.addTask(this.placeOf(event));
      this.letGo(event);
    },
    letGo(event) {
      this.fingers.delete(event.pointerId);
      this.dragging = false;
    },
    addTask(at) {
      if (this.view.ground) this.$emit("ground", at.x, -at.y);
    },
    remove(pair) {
      this.selected = null;
      this.$emit("remove", pair.robot, pair.target);
    },
    wheel(event) {
      this.zoomBy(Math.exp(-event.deltaY / 400), this.placeOf(event));
    },
    key(event) {
      if (event.key in PANS) this.panBy(...PANS[event.key].map((step) => 60 * step));
      else if ("+=-".includes(event.key)) this.zoomBy(event.key === "-" ? 1 / 1.5 : 1.5);
      else if (event.key === "Escape") this.selected = null;
      else return;
      event.preventDefault();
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
