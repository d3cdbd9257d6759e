// Which discs get their names on the map. The more important go first, and none covers another.
const LETTER = 6.6; // pixels across, on average
const LINE = 14; // pixels
const LONGEST = 40; // letters
const MOST = { robot: 30, target: 20 }; // beside those that are pointed at, or need attention

const overlap = (a, b) => Math.abs(a.x - b.x) < (a.width + b.width) / 2 && Math.abs(a.y - b.y) < (a.height + b.height) / 2;

// `discs` are those in view. A label's `y` is its middle.
export function placeLabels(discs, pointedAt, px, visible) {
  const rank = (d) => (pointedAt.includes(d.id) ? 3 : d.side === "robot" ? 2 : d.pressing ? 1 : 0);
  const ordered = [...discs].sort((a, b) => rank(b) - rank(a) || (b.worth ?? 0) - (a.worth ?? 0));
  const robots = discs.filter((d) => d.side === "robot").map(({ x, y, r }) => ({ x, y, width: 2 * r, height: 2 * r }));
  const [labels, left] = [[], { ...MOST }];
  for (const disc of ordered) {
    const wanted = rank(disc) === 3;
    if (!wanted && !disc.pressing && left[disc.side] <= 0) continue;
    const name = !wanted && disc.name.length > LONGEST ? `${disc.name.slice(0, LONGEST - 1)}…` : disc.name;
    const note = (wanted && disc.about) || disc.note;
    const text = note ? `${name} · ${note}` : name;
    const [width, height] = [LETTER * text.length * px, LINE * px];
    const x = Math.max(visible.left + width / 2, Math.min(visible.right - width / 2, disc.x));
    const rows = [disc.y - disc.r - 9 * px, disc.y + disc.r + 15 * px].filter((y) => y > visible.top + height / 2);
    const places = rows.map((y) => ({ x, y, width, height }));
    const free = places.find((place) => ![...labels, ...robots].some((other) => overlap(place, other)));
    if (!free && !wanted) continue;
    labels.push({ ...(free ?? places[0]), id: disc.id, text, pressing: disc.pressing });
    left[disc.side] -= 1;
  }
  return labels;
}
