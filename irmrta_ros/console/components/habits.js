export default {
  props: { json: String },
  emits: ["learn", "forget_habit"],
  template: `
    <div class="stack">
      <q-toggle dense label="Learn my habits" :model-value="view.learning"
                @update:model-value="$emit('learn', $event)"/>
      <div v-for="[name, text, evidence] in view.habits" :key="name" class="habit">
        <div><div class="sentence">{{ text }}</div><div class="hint small">{{ evidence }}</div></div>
        <button class="plain link" :aria-label="'Forget: ' + text" @click="$emit('forget_habit', {name})">Forget</button>
      </div>
      <p v-if="!view.habits.length" class="hint">{{ view.learning
        ? "None yet. A habit shows once a few of your corrections agree."
        : "A correction now teaches only how much risk you accept." }}</p>
      <template v-if="view.bars.length">
        <div class="chart" role="img" :aria-label="spoken">
          <div v-for="[corrected, rounds] in view.bars" :style="{height: 100 * rounds / view.block + '%'}"
               :title="corrected + ' of ' + rounds"><div :style="{height: 100 * corrected / rounds + '%'}"></div></div>
        </div>
        <p class="hint small">Rounds that you corrected, of each {{ view.block }}; oldest first.</p>
      </template>
    </div>`,
  computed: {
    view() {
      return JSON.parse(this.json ?? '{"learning": false, "habits": [], "bars": []}');
    },
    spoken() {
      return `Corrections in each ${this.view.block} rounds: ${this.view.bars.map((bar) => bar[0]).join(", ")}`;
    },
  },
};
