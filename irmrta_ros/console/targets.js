// A row for each target. The choice of robot is a menu, so that passing over a name picks nothing.
const STATES = {
  dispatched: "● Under way",
  proposed: "○ Proposed",
  added: "+ Your edit",
  removed: "× Removed",
  waiting: "… Waiting",
  ended: "– Ended",
};

export default {
  props: { json: String },
  emits: ["begin", "assign", "remove", "recall"],
  template: `
    <div class="targets scrolls">
      <table v-if="view.rows.length">
        <thead><tr>
          <th>Target</th><th>Robot</th><th>State</th><th class="number">Reward</th>
          <th class="number">No damage</th><th>Why</th><td></td>
        </tr></thead>
        <tbody>
          <tr v-for="row in view.rows" :key="row.target">
            <th scope="row">{{ row.target }}</th>
            <td>
              <q-select dense outlined options-dense :model-value="row.robot" :options="options"
                        :display-value="row.robot ?? 'Nobody'" :disable="!row.editable"
                        :aria-label="'Robot for ' + row.target" emit-value behavior="menu"
                        @popup-show="$emit('begin')" @update:model-value="choose(row, $event)"/>
            </td>
            <td><span :class="['state', row.kind]">{{ states[row.kind] }}</span></td>
            <td class="number">{{ row.reward }}</td>
            <td class="number">{{ row.survival }}</td>
            <td class="why">{{ row.note }}</td>
            <td>
              <q-btn v-if="row.sent" flat dense no-caps no-wrap size="13px" label="Call back"
                     :aria-label="'Call back ' + row.sent" @click="$emit('recall', row.sent, row.target)"/>
            </td>
          </tr>
        </tbody>
      </table>
      <p v-else class="hint">No target is open.</p>
    </div>`,
  data: () => ({ states: STATES }),
  computed: {
    view() {
      return JSON.parse(this.json ?? '{"robots": [], "rows": []}');
    },
    options() {
      return [{ label: "Nobody", value: "" }, ...this.view.robots.map((name) => ({ label: name, value: name }))];
    },
  },
  methods: {
    choose(row, robot) {
      this.$emit(robot ? "assign" : "remove", robot, row.target);
    },
  },
};
