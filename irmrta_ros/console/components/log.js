const LEVELS = ["", "warn", "error"];
const clock = new Intl.DateTimeFormat(undefined, { timeStyle: "medium", hourCycle: "h23" });

export default {
  props: { json: String },
  emits: ["filter", "export"],
  template: `
    <div class="stack">
      <div class="bar">
        <div class="title" role="heading" aria-level="2">Log</div>
        <button v-for="group in view.groups" class="plain chip" :aria-pressed="only.includes(group)"
                @click="toggle(group)">{{ group }}</button>
        <input type="search" v-model="search" placeholder="Search" aria-label="Search the log">
        <button class="plain" @click="$emit('export')">Export</button>
      </div>
      <div class="scrolls" tabindex="0" role="group" aria-label="Lines of the log">
        <div v-for="[time, group, level, , text] in view.lines" :class="['entry', levels[level]]">
          <span class="hint">{{ at(time) }}</span><span class="hint">{{ group }}</span><span>{{ text }}</span>
        </div>
        <p v-if="!view.lines.length" class="hint">Nothing to show.</p>
      </div>
    </div>`,
  data: () => ({ only: [], search: "", levels: LEVELS }),
  computed: {
    view() {
      return JSON.parse(this.json ?? '{"groups": [], "lines": []}');
    },
    filter() {
      return [this.only, this.search];
    },
  },
  watch: {
    filter(filter) {
      this.$emit("filter", ...filter);
    },
  },
  methods: {
    at: (time) => clock.format(1000 * time),
    toggle(group) {
      this.only = this.only.includes(group) ? this.only.filter((other) => other !== group) : [...this.only, group];
    },
  },
};
