// The server changes `json` twice a second. Without that, nothing on the page can be trusted.
const SILENCE = 4000; // ms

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
        this.dead = false;
        clearTimeout(this.timer);
        this.timer = setTimeout(() => (this.dead = true), SILENCE);
      },
    },
    dead(dead) {
      document.querySelector("#app").inert = dead;
    },
  },
};
