// Robots, targets and the lines between them. In the site editor, `view.movable` lets discs be moved,
// where the console pairs them.
import { drawing } from "map_drawing";
import { placeLabels } from "map_labels";
import { apart, viewing } from "map_view";

const CROWD = 30; // with more robots in view, only what is pointed at gets a battery or a handle
const REACH = 16; // pixels around a disc that still count as on it
const SMALLEST = 5; // pixels of a disc's radius
const NOTES = { repair: "repair", silent: "silent", out: "out of service", unconfirmed: "stop not confirmed" };
const PANS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const EMPTY = '{"arena": [0, 0, 5, 3], "robots": [], "targets": [], "pairs": [], "homeward": []}';

// What is left of a route, from the leg that the robot is on.
function ahead(robot, way) {
  const line = way.map(([x, y]) => ({ x, y: -y }));
  const detours = line.slice(1).map((end, leg) => apart(line[leg], robot) + apart(robot, end) - apart(line[leg], end));
  return [robot, ...line.slice(detours.indexOf(Math.min(...detours)) + 1)];
}

export default {
  mixins: [viewing, drawing],
  props: { json: String },
  emits: ["begin", "assign", "remove", "peek", "robot", "ground", "shape", "pick", "place"],
  template: `
    <div class="viewport" @keydown.esc="escape">
      <svg ref="svg" class="map" role="img" tabindex="0" :viewBox="box.join(' ')" :class="{pointing: hovered, drawing}"
           aria-label="Map of robots and targets. Arrow keys move it; plus and minus zoom."
           :style="{aspectRatio: whole[2] / whole[3], fontSize: 12 * px + 'px'}"
           @pointerdown="press" @pointermove="move" @pointerup="release" @pointercancel="letGo"
           @pointerleave="hovered = null" @wheel.prevent="wheel" @keydown="key">
        <rect class="arena" v-bind="arena"/>
        <image v-if="view.ground" :href="view.ground" v-bind="arena" preserveAspectRatio="none"/>
        <g v-for="zone in zones" class="zone">
          <circle v-if="zone.r" :cx="zone.x" :cy="zone.y" :r="zone.r"/>
          <polygon v-else :points="path(zone.line)"/>
          <text :x="zone.x" :y="zone.bottom + 12 * px">{{ zone.name }}</text>
        </g>
        <polyline v-for="line in homeward" class="pair homeward" :points="path(line)"/>
        <polyline v-for="p in pairs" :class="['pair', p.kind]" :points="path(p.line)"/>
        <polyline v-if="dragging && origin && !peeked" class="pair added" :points="path([origin, pointer])"/>
        <polygon v-if="sketch.length" class="sketch" :points="path(sketch)"/>
        <g v-for="d in discs" :key="d.id" :transform="'translate(' + d.x + ' ' + d.y + ')'"
           :class="[d.side, d.state, {pressing: d.pressing, rich: d.worth >= 2}]">
          <circle v-if="d.id === selected || d.id === hovered" class="halo" :r="d.r + 6 * px"/>
          <line v-if="d.vx || d.vy" class="heading" :x2="4 * d.vx" :y2="-4 * d.vy"/>
          <circle class="body" :r="d.r" :data-name="d.name"/>
          <circle v-if="d.side === 'target'" class="eye" :r="d.r / 3"/>
          <path v-if="d.state === 'repair'" class="cross" d="M-.5-.5 .5.5M-.5.5 .5-.5" :transform="'scale(' + d.r + ')'"/>
          <g v-if="d.battery >= 0 && (!crowded || d.id === selected || d.id === hovered)"
             :class="['battery', {low: d.battery < 0.25}]" :transform="'translate(0 ' + d.r + ') scale(' + px + ')'">
            <rect x="-9" y="3" width="18" height="4"/><rect x="-9" y="3" :width="18 * d.battery" height="4"/>
          </g>
        </g>
        <text v-for="label in labels" :key="label.id" :class="['label', {pressing: label.pressing}]"
              :x="label.x" :y="label.y + 4 * px">{{ label.text }}</text>
        <g v-for="p in removable" class="handle" :data-remove="p.robot" @pointerdown.stop @click="remove(p)"
           :transform="'translate(' + p.middle.x + ' ' + p.middle.y + ') scale(' + px + ')'">
          <title>Remove this pair</title>
          <circle r="9"/><path d="M-3.5-3.5 3.5 3.5M-3.5 3.5 3.5-3.5"/>
        </g>
      </svg>
      <div v-if="drawing" class="peeked">Drag a rectangle; or click each corner, and the first again.</div>
      <div v-else-if="peeked" class="peeked">{{ peeked.robot }} → {{ peeked.target }}: {{ peeked.text }}</div>
      <div class="zoom">
        <template v-if="view.ground && !view.movable">
          <button class="plain" @click="$emit('ground', centre.x, -centre.y)">Add a task</button>
          <button class="plain" :aria-pressed="asked" @click="toggleDrawing">Draw an area</button>
        </template>
        <button class="plain" aria-label="Zoom in" @click="zoomBy(1.5)">+</button>
        <button class="plain" aria-label="Zoom out" @click="zoomBy(1 / 1.5)">−</button>
        <button class="plain" @click="zoomBy(0)">Fit</button>
      </div>
    </div>`,
  data: () => ({ selected: null, hovered: null, dragging: false, pointer: null }),
  computed: {
    view() {
      return JSON.parse(this.json ?? EMPTY);
    },
    discs() {
      const disc = (side, [name, x, y, r], rest) => {
        const grown = Math.min(1.8, Math.max(0.8, Math.cbrt(rest.worth ?? 1))); // a task, by its value
        return { side, name, x, y: -y, r: grown * Math.max(r, SMALLEST * this.px), id: side + name, ...rest };
      };
      const robots = this.view.robots.map((row) => disc("robot", row, { state: row[4], note: NOTES[row[4]], battery: row[5] }));
      const targets = this.view.targets.map((row) => disc("target", row, { vx: row[4], vy: row[5], ...row[6] }));
      return [...targets.sort((a, b) => Boolean(a.pressing) - Boolean(b.pressing)), ...robots]; // the last lie on top
    },
    zones() {
      return (this.view.zones ?? []).map(([name, circle, corners]) => {
        if (circle.length) return { name, x: circle[0], y: -circle[1], r: circle[2], bottom: circle[2] - circle[1] };
        const line = corners.map(([x, y]) => ({ x, y: -y }));
        const middle = line.reduce((sum, corner) => sum + corner.x, 0) / line.length;
        return { name, line, x: middle, bottom: Math.max(...line.map((corner) => corner.y)) };
      });
    },
    labels() {
      return placeLabels(this.discs.filter(this.inView), [this.selected, this.hovered], this.px, this.visible);
    },
    byId() {
      return new Map(this.discs.map((disc) => [disc.id, disc]));
    },
    origin() {
      return this.byId.get(this.selected);
    },
    crowded() {
      return this.discs.filter((d) => d.side === "robot" && this.inView(d)).length > CROWD;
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
      if (this.drawing) return [];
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
  },
  methods: {
    path: (line) => line.map((point) => `${point.x},${point.y}`).join(" "),
    // Of the longest leg.
    middleOf(line) {
      const legs = line.slice(1).map((end, index) => [line[index], end]);
      const [a, b] = legs.sort((one, other) => apart(...other) - apart(...one))[0] ?? [line[0], line[0]];
      return { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 };
    },
    // The nearest disc, of the other side than the selected one where both are in reach.
    discAt(event) {
      const at = (this.pointer = this.placeOf(event));
      const gap = (disc) => apart(disc, at) - disc.r;
      const rank = (disc) => gap(disc) + (disc.side === (this.origin?.side ?? "target") ? 4 * this.px : 0);
      return this.discs.filter((disc) => gap(disc) < REACH * this.px).sort((a, b) => rank(a) - rank(b))[0];
    },
    namesWith(disc) {
      if (!disc || !this.origin || disc.side === this.origin.side || this.view.movable) return null;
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
      const alone = this.fingers.size === 1;
      const disc = alone && !this.drawing ? this.discAt(event) : undefined;
      this.anchor = alone && this.drawing ? (this.pointer = this.placeOf(event)) : null;
      this.pressed = { x: event.clientX, y: event.clientY, idle: !disc && !this.origin && alone };
      this.dragging = Boolean(disc) && !this.pairWith(disc);
      this.panning = !disc && !this.anchor;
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
      const [at, moved] = [this.placeOf(event), apart(this.pressed, { x: event.clientX, y: event.clientY }) > 4];
      if (this.anchor) this.drawTo(at);
      else if (this.dragging && this.view.movable) this.putDown(moved && at);
      else if (this.dragging && moved && !this.pairWith(this.discAt(event))) this.selected = null;
      else if (this.pressed.idle && !moved && this.view.ground) this.$emit("ground", at.x, -at.y);
      else if (this.panning && !moved) this.selected = null;
      this.letGo(event);
    },
    letGo(event) {
      this.fingers.delete(event.pointerId);
      [this.dragging, this.anchor] = [false, null];
    },
    // A disc that was only clicked has no new place.
    putDown(at) {
      const disc = this.origin;
      if (disc && at) this.$emit("place", disc.side, disc.name, at.x, -at.y);
      else if (disc) this.$emit("pick", disc.side, disc.name);
      this.selected = null;
    },
    toggleDrawing() {
      [this.asked, this.selected] = [!this.asked, null];
      this.$refs.svg.focus({ preventScroll: true });
    },
    remove(pair) {
      this.selected = null;
      this.$emit("remove", pair.robot, pair.target);
    },
    key(event) {
      if (event.key in PANS) this.panBy(...PANS[event.key].map((step) => 60 * step));
      else if ("+=-".includes(event.key)) this.zoomBy(event.key === "-" ? 1 / 1.5 : 1.5);
      else if (event.key === "Enter" && this.drawing) this.finish(this.corners.length ? this.corners : this.squareInView());
      else return;
      event.preventDefault();
    },
    escape() {
      this.selected = null;
      this.stopDrawing();
    },
  },
};
