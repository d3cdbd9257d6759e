// A row for each robot, from now on. A step is a drive, and then work or charging.
const SPANS = [2, 5, 10, 20, 60, 240]; // minutes

function clock(seconds) {
  const whole = Math.max(0, Math.round(seconds));
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

export default {
  props: { json: String, now: Number },
  template: `
    <div class="stack">
      <div class="bar">
        <div class="title" role="heading" aria-level="2">{{ view.edited ? "Timeline, with your edit" : "Timeline" }}</div>
        <span class="hint small"><i class="swatch drive"></i>driving <i class="swatch work"></i>working
          <i class="swatch charge"></i>charging <i class="swatch home"></i>going home</span>
        <select class="plain chip" v-model="chosen" aria-label="Length of the timeline">
          <option :value="0">Fit</option>
          <option v-for="span in spans" :value="span">{{ span }} min</option>
        </select>
      </div>
      <div class="scrolls lanes" tabindex="0" role="group" aria-label="Timeline">
        <div class="lane axis" aria-hidden="true">
          <div></div>
          <div class="track">
            <span v-for="tick in 5" :style="{left: 20 * (tick - 1) + '%'}">{{ tick > 1 ? "+" + clock(seconds * (tick - 1) / 5) : "now" }}</span>
          </div>
        </div>
        <div v-for="row in view.rows" :key="row.robot" class="lane">
          <div class="name" :title="row.robot">{{ row.robot }}</div>
          <div class="track" role="img" :aria-label="row.robot + ': ' + (row.steps.map(spoken).join('; ') || 'nothing to do')">
            <template v-for="step in row.steps">
              <div :class="step[0] ? 'drive' : 'home'" :style="span(step[1], step[2])" :title="spoken(step)"></div>
              <div :class="[step[0] ? 'work' : 'charge', {late: step[4] !== null && step[3] > step[4]}]"
                   :style="span(step[2], step[3])" :title="spoken(step)"><bdi>{{ step[0] }}</bdi></div>
            </template>
          </div>
        </div>
      </div>
      <details v-if="view.leftOutCount" class="left-out">
        <summary>{{ view.leftOutCount }} left out: {{ view.leftOut.slice(0, 4).map((item) => item[0]).join(", ") }}{{ view.leftOutCount > 4 ? ", …" : "" }}</summary>
        <p v-for="[task, reason] in view.leftOut" :key="task" class="hint"><b>{{ task }}</b>: {{ reason }}</p>
      </details>
    </div>`,
  data: () => ({ spans: SPANS, chosen: 0 }),
  computed: {
    view() {
      return JSON.parse(this.json ?? '{"rows": []}');
    },
    seconds() {
      const ends = this.view.rows.flatMap((row) => row.steps.filter((step) => step[0]).map((step) => step[3]));
      const needed = (Math.max(this.now, ...ends) - this.now) / 60;
      return 60 * (this.chosen || (SPANS.find((span) => span >= needed) ?? SPANS.at(-1)));
    },
  },
  methods: {
    clock,
    span(from, to) {
      const [left, right] = [from, to].map((time) => Math.min(100, Math.max(0, (100 * (time - this.now)) / this.seconds)));
      return right > left ? { left: `${left}%`, width: `${right - left}%` } : { display: "none" };
    },
    spoken([task, , arrive, finish, due]) {
      if (!task) return `${finish > arrive ? "charged" : "home"} in ${clock(finish - this.now)}`;
      return `${task} done in ${clock(finish - this.now)}${due === null ? "" : `, due in ${clock(due - this.now)}`}`;
    },
  },
};
