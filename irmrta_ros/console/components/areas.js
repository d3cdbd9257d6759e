export default {
  props: { json: String },
  emits: ["lift_area"],
  template: `
    <div class="stack">
      <div v-for="[name, summary] in areas" :key="name" class="rule">
        <div><b>{{ name }}</b> is {{ summary }}.</div>
        <button class="plain link" :aria-label="'Lift ' + name" @click="$emit('lift_area', {name})">Lift</button>
      </div>
    </div>`,
  computed: {
    areas() {
      return JSON.parse(this.json ?? "{}").areas ?? [];
    },
  },
};
