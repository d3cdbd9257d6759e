// The server changes `json` twice a second. Without that, nothing on the page can be trusted.
const SILENCE = 4000; // ms
const STEP = 250; // ms

export default {
  props: { json: String },
  template: `
    <Teleport to="body">
      <div v-if="dead" class="dead" role="alert">
        <div class="card">
          <strong>The console is not answering.</strong>
          Nothing here is live, and no button works. The fleet may still be moving. A round with an
          unsent edit waits for an approval; <code>irmrta hold</code> stops all dispatch.
        </div>
      </div>
    </Teleport>`,
  data: () => ({ dead: false }),
  watch: {
    json: {
      immediate: true,
      handler() {
        clearTimeout(this.timer);
        this.countDown(SILENCE);
      },
    },
    dead(dead) {
      document.querySelector("#app").inert = dead;
    },
  },
  methods: {
    // In steps, as a page that is busy drawing cannot hear the server: a long pause counts as one
    // step. Browsers slow the timers of a hidden tab, so there the rest is a single step.
    countDown(left) {
      this.dead = left <= 0;
      const step = document.hidden ? left : STEP;
      if (!this.dead) this.timer = setTimeout(() => this.countDown(left - step), step);
    },
  },
};
