// The two charts. They are drawn in screen pixels, so their text keeps its size on a phone.

import { compact, number, shape } from "./dom.js";

const drawings = new Map();
const resizes = new ResizeObserver((entries) => entries.forEach(({ target }) => redraw(target)));

function draw(svg, drawing) {
  if (!drawings.has(svg)) resizes.observe(svg);
  drawings.set(svg, drawing);
  redraw(svg);
}

function redraw(svg) {
  const { width, height } = svg.getBoundingClientRect();
  svg.replaceChildren(...(width ? drawings.get(svg)(width, height) : []));
}

/** Up to about `count` round, whole numbers from 0 to `most`. */
function ticks(most, count) {
  const power = 10 ** Math.floor(Math.log10(Math.max(1, most / count)));
  const step = [1, 2, 5, 10].map((times) => times * power).find((each) => each >= most / count);
  return Array.from({ length: Math.floor(most / step) + 1 }, (_, i) => i * step);
}

const label = (x, y, anchor, text) => shape("text", { x, y, "text-anchor": anchor }, text);

/** Scales for a plot from (0, 0) to (across, up), and its grid and labels. */
function frame(width, height, across, up, unit) {
  const [left, right, top, bottom] = [40, width - 6, 6, height - 20];
  const x = (value) => left + ((right - left) * value) / across;
  const y = (value) => bottom - ((bottom - top) * value) / up;
  const rows = ticks(up, height / 40).flatMap((value) => [
    shape("path", { class: "grid", d: `M${left} ${y(value)}H${right}` }),
    label(left - 8, y(value) + 4, "end", compact(value)),
  ]);
  const columns = ticks(across, width / 70)
    .filter((value) => x(value) < right - 7 * unit.length - 16)
    .map((value) => label(x(value), height - 2, "middle", compact(value)));
  return { x, y, grid: [...rows, ...columns, label(right, height - 2, "end", unit)] };
}

/** `trace` holds {queries, lower, upper}. Of a job that nobody watched there is only the last. */
export function drawBounds(svg, trace, vertices, unit) {
  svg.toggleAttribute("hidden", !trace.length || !vertices);
  svg.classList.toggle("flat", trace.length < 2);
  const drawing = trace.length < 2 ? bracket : funnel;
  draw(svg, (width, height) => drawing(width, height, trace, vertices, unit));
}

function funnel(width, height, trace, vertices) {
  const last = trace.at(-1);
  const { x, y, grid } = frame(width, height, last.queries || 1, vertices, "queries");
  // A bound holds from the moment that it is known, so the lines go in steps.
  const steps = (bound) =>
    trace.flatMap((point, i) => [
      `${x(point.queries)} ${y(trace[Math.max(0, i - 1)][bound])}`,
      `${x(point.queries)} ${y(point[bound])}`,
    ]);
  const lines = ["upper", "lower"].flatMap((bound) => [
    shape("polyline", { class: `bound ${bound}`, points: steps(bound) }),
    shape("circle", { class: bound, cx: x(last.queries), cy: y(last[bound]), r: 4 }),
  ]);
  const band = shape("polygon", { class: "band", points: [...steps("upper"), ...steps("lower").reverse()] });
  return [...grid, band, ...lines];
}

function bracket(width, height, [{ lower, upper }], vertices, unit) {
  const x = (value) => 1 + ((width - 2) * value) / vertices;
  return [
    shape("path", { class: "grid", d: `M0 18H${width}`, "stroke-width": 4 }),
    shape("rect", { class: "band", x: x(lower), y: 4, width: x(upper) - x(lower), height: 28 }),
    shape("path", { class: "bound lower", d: `M${x(lower)} 4v28` }),
    shape("path", { class: "bound upper", d: `M${x(upper)} 4v28` }),
    label(0, height - 6, "start", "0"),
    label(width, height - 6, "end", `all ${number(vertices)} ${unit}`),
  ];
}

export function drawRounds(svg, rounds) {
  const most = rounds.reduce((a, b) => Math.max(a, b), 1);
  svg.ariaLabel = `${number(rounds.length)} round trips, with up to ${number(most)} queries in one`;
  draw(svg, (width, height) => {
    const { x, y, grid } = frame(width, height, rounds.length || 1, most, "round trips");
    const slot = x(1) - x(0);
    const bar = slot > 3 ? 0.75 * slot : Math.max(slot, 1);
    const bars = rounds.map((queries, i) => {
      const rise = queries && Math.max(1, y(0) - y(queries));
      return `M${x(i)} ${y(0)}v${-rise}h${bar}v${rise}`;
    });
    return [...grid, shape("path", { class: "bars", d: bars.join("") })];
  });
}
