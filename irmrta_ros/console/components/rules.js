export default {
  props: { json: String },
  emits: ["remove_rule"],
  template: `
    <div class="stack">
      <div v-for="rule in rules" :key="rule.name" class="rule">
        <div>
          <div class="sentence">{{ rule.text }}</div>
          <div class="hint small">Rule {{ rule.name }}{{ rule.fixed ? ", from the site file" : "" }}</div>
          <div v-if="rule.warning" class="notice warn sentence">{{ rule.warning }}</div>
        </div>
        <button v-if="!rule.fixed" class="plain link" :aria-label="'Remove: ' + rule.text"
                @click="$emit('remove_rule', {name: rule.name})">Remove</button>
      </div>
      <p v-if="!rules.length" class="hint">None yet. A rule holds whatever is learned or planned.</p>
    </div>`,
  computed: {
    rules() {
      return JSON.parse(this.json ?? "{}").rules ?? [];
    },
  },
};
