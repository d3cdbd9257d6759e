// The site editor's lists of robots, tasks, hazards and keepouts.
export default {
  props: { json: String },
  emits: ["add", "edit"],
  template: `
    <div class="stack">
      <template v-for="{section, noun, rows} in lists" :key="section">
        <div class="bar">
          <div class="title" role="heading" aria-level="2">{{ noun }}s: {{ rows.length }}</div>
          <button class="plain link" :aria-label="'Type in a ' + noun" @click="$emit('add', section)">Type one in</button>
        </div>
        <div v-if="rows.length" class="scrolls items">
          <button v-for="row in rows" class="member" @click="$emit('edit', section, row.name)">
            <b>{{ row.name }}</b>
            <span :class="['small', row.problem ? 'state failed' : 'hint']">{{ row.problem || row.note }}</span>
          </button>
        </div>
      </template>
    </div>`,
  computed: {
    lists() {
      return JSON.parse(this.json ?? "{}").lists ?? [];
    },
  },
};
