// A row for each target. The choice of robot is a menu, so that passing over a name picks nothing.
const STATES = {
  dispatched: "● Under way",
  working: "● Working",
  ending: "× Under way; your edit ends it",
  proposed: "○ Proposed",
  added: "+ Your edit",
  removed: "× Removed",
  waiting: "… Waiting",
  done: "✓ Done",
  failed: "! Failed",
  expired: "! Expired",
  cancelled: "– Cancelled",
};

export default {
  props: { json: String },
  emits: ["begin", "assign", "remove", "cancel_pair", "cancel_task"],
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
      <div class="targets scrolls" tabindex="0" role="group" :aria-label="noun + 's'">
        <table v-if="rows.length">
          <thead><tr>
            <th>{{ noun }}</th><th>Robot</th><th>State</th><th v-if="view.site" class="number">Due in</th>
            <th v-if="view.planned" class="number">Done in</th>
            <th class="number">No damage</th><th class="number">Reward</th>
            <th v-if="scores" class="number">Score</th><th>Why</th><td></td>
          </tr></thead>
          <tbody>
            <tr v-for="row in rows" :key="row.key" v-memo="[JSON.stringify(row), scores, names, view.planned]">
              <th scope="row">{{ row.target }}</th>
              <td v-if="row.closed">{{ row.robot }}</td>
              <td v-else>
                <q-select dense outlined options-dense :model-value="row.robot" :options="options"
                          :display-value="row.robot ?? 'Nobody'" :disable="!row.editable"
                          :aria-label="'Robot for ' + row.target" emit-value behavior="menu"
                          @popup-show="$emit('begin')" @update:model-value="choose(row, $event)"/>
              </td>
              <td><span :class="['state', row.kind]">{{ states[row.kind] }}</span></td>
              <td v-if="view.site" class="number">{{ row.due }}</td>
              <td v-if="view.planned" class="number">{{ row.expected }}</td>
              <td class="number">{{ row.survival }}</td>
              <td class="number">{{ row.reward }}</td>
              <td v-if="scores" class="number">{{ row.score }}</td>
              <td class="why">{{ row.note }}</td>
              <td>
                <button v-if="row.sent" class="plain link" :aria-label="'Call back ' + row.sent"
                        @click="$emit('cancel_pair', {robot: row.sent, target: row.target})">Call back</button>
                <button v-else-if="view.site && !row.closed" class="plain link" :aria-label="'Cancel ' + row.target"
                        @click="cancel(row.target)">Cancel</button>
              </td>
            </tr>
          </tbody>
        </table>
        <p v-else class="hint">Nothing to show.</p>
      </div>
    </div>`,
  data: () => ({ states: STATES, search: "", scores: false, closed: false }),
  computed: {
    view() {
      return JSON.parse(this.json ?? '{"robots": [], "rows": []}');
    },
    noun() {
      return this.view.site ? "Task" : "Target";
    },
    rows() {
      const text = (row) => `${row.target} ${row.robot ?? ""} ${STATES[row.kind]}`.toLowerCase();
      const wanted = this.search.toLowerCase();
      return this.view.rows.filter((row) => Boolean(row.closed) === this.closed && text(row).includes(wanted));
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
    cancel(name) {
      if (confirm(`Cancel the task ${name}?`)) this.$emit("cancel_task", { name });
    },
  },
};
