export default {
  props: { json: String },
  emits: ["choose", "cancel_pair", "allow_pair", "set_robot_service", "set_robot_service_home_first", "send_home"],
  template: `
    <div class="stack">
      <div class="bar">
        <span class="summary">{{ view.summary }}</span>
        <input type="search" v-model="search" placeholder="Search" aria-label="Search the robots">
      </div>
      <div class="scrolls robots">
        <button v-for="row in rows" :key="row.name" class="member" :aria-pressed="row.name === view.chosen"
                @click="$emit('choose', row.name === view.chosen ? '' : row.name)">
          <b>{{ row.name }}</b><span :class="row.unconfirmed ? 'state failed' : 'hint'">{{ doing(row) }}</span><span>{{ row.battery }}</span>
        </button>
      </div>
      <div v-if="chosen" class="stack details">
        <div><b>{{ chosen.name }}</b> is {{ doing(chosen) }}. {{ chosen.note }}</div>
        <div class="hint">{{ chosen.facts }}</div>
        <div v-if="chosen.barred" class="hint">Called back from {{ chosen.barred.join(", ") }}.</div>
        <div class="buttons">
          <button v-if="chosen.target" class="plain"
                  @click="$emit('cancel_pair', {robot: chosen.name, target: chosen.target})">Call back</button>
          <button v-if="chosen.barred" class="plain" @click="$emit('allow_pair', {robot: chosen.name})">Allow again</button>
          <button v-if="view.site && !chosen.sentHome" class="plain" @click="$emit('send_home', {robot: chosen.name})">Send home</button>
          <button class="plain" @click="$emit('set_robot_service', {robot: chosen.name, in_service: Boolean(chosen.out)})">
            {{ chosen.out ? "Return to service" : "Take out of service" }}</button>
          <button v-if="view.site && !chosen.out" class="plain"
                  @click="$emit('set_robot_service_home_first', {robot: chosen.name, in_service: false})">Home first, then out</button>
        </div>
      </div>
    </div>`,
  data: () => ({ search: "" }),
  computed: {
    view() {
      return JSON.parse(this.json ?? '{"rows": []}');
    },
    rows() {
      const wanted = this.search.toLowerCase();
      return this.view.rows.filter((row) => `${row.name} ${this.doing(row)}`.toLowerCase().includes(wanted));
    },
    chosen() {
      return this.view.rows.find((row) => row.name === this.view.chosen);
    },
  },
  methods: {
    doing: (row) => (row.target ? `${row.status} · ${row.target}` : row.status),
  },
};
