// The server changes `json` twice a second. Without that, nothing on the page can be trusted.
const SILENCE = 4000; // ms
const STEP = 250; // ms

export default {
  props: { json: String },
  emits: ["heard"],
  template: `
    <Teleport to="body">
      <div v-if="dead" class="dead" role="alert">
        <div class="card">
          <strong>The console is not answering.</strong>
          <slot/>
        </div>
      </div>
    </Teleport>`,
  data: () => ({ dead: false }),
  watch: {
    json: {
      immediate: true,
      handler() {
        this.countDown(SILENCE);
        this.answer();
      },
    },
    dead(dead) {
      document.querySelector("#app").inert = dead;
    },
  },
  async mounted() {
    await this.$nextTick(); // NiceGUI makes the socket once all is mounted
    window.socket.on("disconnect", () => this.countDown(0)); // a click would be lost
    window.socket.on("connect", this.answer); // the last answer may have been lost
  },
  methods: {
    answer() {
      this.$emit("heard", JSON.parse(this.json).beat);
    },
    // In steps, as a page that is busy drawing cannot hear the server: a long pause counts as one
    // step. Browsers slow the timers of a hidden tab, so there the rest is a single step.
    countDown(left) {
      clearTimeout(this.timer);
      this.dead = left <= 0;
      const step = document.hidden ? left : STEP;
      if (!this.dead) this.timer = setTimeout(() => this.countDown(left - step), step);
    },
  },
};
