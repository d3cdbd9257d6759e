// Robots by targets. One cell is in the tab order; the arrow keys move it, and Enter toggles it.
const MOVES = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const MARKS = { dispatched: "●", proposed: "○", added: "+", removed: "×", ending: "×" };
const format = new Intl.NumberFormat("en", { maximumSignificantDigits: 4, useGrouping: false }).format;

export default {
  props: { json: String },
  emits: ["assign", "remove"],
  template: `
    <div class="matrix scrolls">
      <p v-if="view.tooLarge" class="hint">
        {{ view.tooLarge }} are too many to draw. Use the table of targets.
      </p>
      <table v-else role="grid" @keydown="key" @click="click">
        <caption>Reward · chance of no damage. Click a cell, or use the arrow keys and Enter.</caption>
        <thead><tr><td></td><th v-for="name in view.targets" scope="col">{{ name }}</th></tr></thead>
        <tbody>
          <tr v-for="(robot, r) in view.robots">
            <th scope="row">{{ robot }}</th>
            <td v-for="(target, t) in view.targets" :class="kindAt(r, t)"
                :tabindex="r || t ? -1 : 0" :aria-selected="isChosen(r, t)">{{ text(r, t) }}</td>
          </tr>
        </tbody>
      </table>
    </div>`,
  computed: {
    view() {
      return JSON.parse(this.json ?? "{}");
    },
    kinds() {
      const { robots, targets, pairs = [] } = this.view;
      return new Map(pairs.map((p) => [`${robots.indexOf(p.robot)} ${targets.indexOf(p.target)}`, p.kind]));
    },
  },
  methods: {
    kindAt(r, t) {
      return this.kinds.get(`${r} ${t}`);
    },
    isChosen(r, t) {
      return ![undefined, "removed", "ending"].includes(this.kindAt(r, t));
    },
    text(r, t) {
      const [reward, survival] = [this.view.rewards[r][t], this.view.survival[r][t]];
      const figures = reward ? `${format(reward)} · ${format(100 * survival)}%` : "–";
      return `${MARKS[this.kindAt(r, t)] ?? ""} ${figures}`;
    },
    click(event) {
      const cell = event.target.closest("tbody td");
      if (!cell || event.detail > 1) return;
      const [r, t] = [cell.parentElement.sectionRowIndex, cell.cellIndex - 1];
      this.$emit(this.isChosen(r, t) ? "remove" : "assign", this.view.robots[r], this.view.targets[t]);
    },
    key(event) {
      const cell = event.target;
      if (event.key in MOVES) {
        const [down, right] = MOVES[event.key];
        const row = cell.closest("tbody").rows[cell.parentElement.sectionRowIndex + down];
        row?.cells[Math.max(1, cell.cellIndex + right)]?.focus();
      } else if (event.key === "Enter" || event.key === " ") {
        this.click(event);
      } else {
        return;
      }
      event.preventDefault();
    },
  },
};
