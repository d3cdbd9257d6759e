const SEEN = "irmrta-introduced";
const STEPS = [
  ["Who goes where", "Dashed lines are the proposal: the most reward for a limited risk of damage. The table says why."],
  ["Disagree", "Drag a robot onto a target. You see the chance of damage before anything moves, and the countdown waits."],
  ["Decide", "Approve the proposal, or apply your edit. With Apply and learn, later rounds follow your choices."],
];

export default {
  template: `
    <section v-if="step < steps.length" class="card introduction" aria-label="Introduction">
      <div class="title">{{ step + 1 }} of {{ steps.length }} · {{ steps[step][0] }}</div>
      <div aria-live="polite">{{ steps[step][1] }}</div>
      <div class="buttons">
        <button class="plain main" @click="go(step + 1)">{{ step + 1 < steps.length ? "Next" : "Done" }}</button>
        <button class="plain" @click="go(steps.length)">Dismiss</button>
      </div>
    </section>`,
  data: () => ({ steps: STEPS, step: localStorage.getItem(SEEN) ? STEPS.length : 0 }),
  methods: {
    go(step) {
      this.step = step;
      if (step >= STEPS.length) localStorage.setItem(SEEN, "yes");
    },
    open() {
      this.step = 0;
    },
  },
};
