// A row for each target. The choice of robot is a menu, so that passing over a name picks nothing.
const STATES = {
  dispatched: "● Under way",
  working: "● Working",
  ending: "× Under way; your edit ends it",
  proposed: "○ Proposed",
  added: "+ Your edit",
  removed: "× Removed",
  waiting: "… Waiting",
  coming: "◷ Later",
  done: "✓ Done",
  failed: "! Failed",
  expired: "! Expired",
  cancelled: "– Cancelled",
};

// Each column that can be sorted by: its key in a row, and whether the largest go first.
const SORTS = { target: false, robot: false, kind: false, category: false, value: true, dueAt: false, expectedAt: false };

function compare(a, b, key, down) {
  const [one, other] = [a[key] || null, b[key] || null];
  if (one === null || other === null) return (one === null) - (other === null); // the empty go last
  const order = typeof one === "number" ? one - other : one.localeCompare(other, undefined, { numeric: true });
  return down ? -order : order;
}

export default {
  props: { json: String },
  emits: ["begin", "assign", "remove", "cancel_pair", "cancel_task", "edit"],
  template: `
    <div class="stack">
      <div class="bar">
        <div class="title" role="heading" aria-level="2">{{ noun }}s</div>
        <button v-if="view.site" class="plain chip" :aria-pressed="closed" @click="closed = !closed">Closed</button>
        <button class="plain chip" :aria-pressed="scores" @click="scores = !scores">Scores</button>
        <input type="search" v-model="search" placeholder="Search" aria-label="Search the table">
      </div>
      <p v-if="scores" class="hint">A score is a pair's reward for each unit of perceived risk. The highest
        goes first; the second figure is the next best robot's.</p>
      <div class="targets scrolls" :class="{queue: view.site}" tabindex="0" role="group" :aria-label="noun + 's'">
        <table v-if="rows.length">
          <thead><tr>
            <th v-for="[key, title, style] in sortable" :class="style"
                :aria-sort="key === sorted ? (down ? 'descending' : 'ascending') : null">
              <button class="sorts" :aria-label="'Sort by ' + title.toLowerCase()" @click="sortBy(key)">{{ title }}</button>
            </th>
            <th class="number minor">No damage</th><th v-if="rewards" class="number minor">Reward</th>
            <th v-if="scores" class="number minor">Score</th><th class="minor">Why</th><td class="minor"></td>
          </tr></thead>
          <tbody>
            <tr v-for="row in rows" :key="row.key" v-memo="[JSON.stringify(row), scores, names, view.planned]"
                :class="{pressing: row.pressing}">
              <th scope="row">{{ row.target }}<span v-if="row.tag" class="tag">{{ row.tag }}</span></th>
              <td v-if="view.site" class="category">{{ row.category }}</td>
              <td v-if="view.site" class="number value">{{ row.valueText }}</td>
              <td v-if="row.closed" class="choice">{{ row.robot }}</td>
              <td v-else class="choice">
                <q-select dense outlined options-dense :model-value="row.robot" :options="options"
                          :display-value="row.robot ?? 'Nobody'" :disable="!row.editable"
                          :aria-label="'Robot for ' + row.target" emit-value behavior="menu"
                          @popup-show="$emit('begin')" @update:model-value="choose(row, $event)"/>
              </td>
              <td class="stage"><span :class="['state', row.kind]">{{ states[row.kind] }}</span></td>
              <td v-if="view.site" class="number due">{{ row.due }}</td>
              <td v-if="view.planned" class="number minor">{{ row.expected }}</td>
              <td class="number minor">{{ row.survival }}</td>
              <td v-if="rewards" class="number minor">{{ row.reward }}</td>
              <td v-if="scores" class="number minor">{{ row.score }}</td>
              <td class="why">{{ row.note }}</td>
              <td class="orders">
                <button v-if="view.site && !row.closed" class="plain link" :aria-label="'Change ' + row.target"
                        @click="$emit('edit', row.target)">Change</button>
                <button v-if="row.sent" class="plain link" :aria-label="'Call back ' + row.sent"
                        @click="$emit('cancel_pair', {robot: row.sent, target: row.target})">Call back</button>
                <button v-else-if="view.site && !row.closed" class="plain link" :aria-label="'Cancel ' + row.target"
                        @click="cancel(row)">Cancel</button>
              </td>
            </tr>
          </tbody>
        </table>
        <p v-else class="hint">Nothing to show.</p>
      </div>
    </div>`,
  data: () => ({ states: STATES, search: "", scores: false, closed: false, sorted: "", down: false }),
  computed: {
    view() {
      return JSON.parse(this.json ?? '{"robots": [], "rows": []}');
    },
    noun() {
      return this.view.site ? "Task" : "Target";
    },
    rewards() {
      return this.scores || !this.view.site; // a site shows values, and keeps rewards for the curious
    },
    sortable() {
      const onSite = (...columns) => (this.view.site ? columns : []);
      return [
        ["target", this.noun],
        ...onSite(["category", "Kind"], ["value", "Value", "number"]),
        ["robot", "Robot"],
        ["kind", "State"],
        ...onSite(["dueAt", "Due in", "number"]),
        ...(this.view.planned ? [["expectedAt", "Done in", "number minor"]] : []),
      ];
    },
    rows() {
      const text = (row) => `${row.target} ${row.category ?? ""} ${row.tag ?? ""} ${row.robot ?? ""} ${STATES[row.kind]}`.toLowerCase();
      const wanted = this.search.toLowerCase();
      const rows = this.view.rows.filter((row) => Boolean(row.closed) === this.closed && text(row).includes(wanted));
      return this.sorted ? rows.sort((a, b) => compare(a, b, this.sorted, this.down)) : rows;
    },
    names() {
      return this.view.robots.join("\n");
    },
    options() {
      const names = this.names.split("\n").filter(Boolean);
      return [{ label: "Nobody", value: "" }, ...names.map((name) => ({ label: name, value: name }))];
    },
  },
  methods: {
    choose(row, robot) {
      this.$emit(robot ? "assign" : "remove", robot, row.target);
    },
    // A second click turns the order round, and a third goes back to the usual one.
    sortBy(key) {
      const again = key === this.sorted;
      this.sorted = again && this.down !== SORTS[key] ? "" : key;
      this.down = again ? !this.down : SORTS[key];
    },
    cancel({ target: name, recurs }) {
      if (confirm(`Cancel the task ${name}${recurs ? ", and all its later occurrences" : ""}?`)) this.$emit("cancel_task", { name });
    },
  },
};
