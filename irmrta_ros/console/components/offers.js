// A click names its rule in full, so it means what was shown even if the offers have just changed.
export default {
  props: { json: String },
  emits: ["add_rule", "refuse_offer"],
  template: `
    <div v-show="offers.length" class="stack">
      <p class="hint">Did your last edit mean one of these?</p>
      <div v-for="[question, rule] in offers" :key="question" class="rule offer">
        <div>{{ question }}</div>
        <button class="plain" :aria-label="'Make it a rule: ' + question" @click="$emit('add_rule', rule)">Make it a rule</button>
        <button class="plain link" :aria-label="'No: ' + question" @click="$emit('refuse_offer', rule)">No</button>
      </div>
    </div>`,
  computed: {
    offers() {
      return JSON.parse(this.json ?? "{}").offers ?? [];
    },
  },
};
