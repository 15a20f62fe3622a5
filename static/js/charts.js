// Draws what pmsapp/web/charts.py describes. Series differ in shape or dash as well as in colour.

import "../vendor/chartjs/chart.umd.min.js";
import { figure as number } from "./i18n.js";

const NAVY = "#16324a";
const RUST = "#b8500f";
const BARS = ["#3f6f9b", "#a9cbe8", "#d9a441"];
// By a series' `role`. A mark with no role is a triangle in the colour of the dashed line.
const MARKS = {
  maker: ["rect", "#6b7682"],
  current: ["rectRot", "#000000"],
  in_group: ["circle", "#1b8a4c"],
  typed: ["star", "#8a2be2"],
  long_run: ["triangle", NAVY],
};
const PERCENT_TICKS = [0.001, 0.01, 0.1, 1, 2, 5, 10, 20, 50, 90, 99];
const LONGEST_LABEL = 30;

// These scales have a label for each place: names, or months and dates in their order.
const labelled = (kind) => kind === "category" || kind === "time";
// On these axes a Weibull distribution is a straight line.
const toWeibull = (percent) => Math.log(-Math.log1p(-Math.min(percent, 99.9) / 100));
const fromWeibull = (value) => -100 * Math.expm1(-Math.exp(value));

Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
Chart.defaults.color = "#3d4853";
Chart.defaults.animation = false;

function look(series, turn) {
  const line = { type: "line", pointRadius: 0, pointHitRadius: 6, pointStyle: "line", borderWidth: 2 };
  const band = { ...line, borderWidth: 0, backgroundColor: "#16324a26", pointStyle: "rect", order: 9 };
  const [pointStyle, colour] = MARKS[series.role] ?? ["triangle", RUST];
  return {
    line: { ...line, borderColor: NAVY },
    dashed: { ...line, borderColor: RUST, borderDash: [6, 4] },
    step: { ...line, borderColor: RUST, borderWidth: 1.5, stepped: "before" },
    band: { ...band, fill: "+1" },
    edge: band,
    points: { type: "scatter", borderColor: RUST, backgroundColor: "#b8500f55", pointRadius: 2.5 },
    mark: {
      type: "scatter", pointStyle, borderColor: colour, backgroundColor: colour + "55",
      borderWidth: 2, pointRadius: 7, pointHoverRadius: 9, order: -1,
    },
    bar: { type: "bar", backgroundColor: BARS[turn % BARS.length], pointStyle: "rect", maxBarThickness: 48, order: 1 },
    share: { ...line, borderColor: RUST, backgroundColor: RUST, pointRadius: 2.5, pointStyle: "circle" },
  }[series.style];
}

function scale({ label, scale: kind, highest, lowest }) {
  const axis = { title: { display: true, text: label }, grid: { color: "#e9edf1" } };
  if (labelled(kind)) {
    function callback(place) {
      const text = this.getLabelForValue(place);
      const most = this.chart.width < 450 ? LONGEST_LABEL / 1.6 : LONGEST_LABEL;
      return text.length > most ? `${text.slice(0, most - 1)}\u2026` : text;
    }
    return { type: "category", grid: { display: false }, ticks: { autoSkip: kind === "time", callback } };
  }
  if (kind === "weibull") {
    const afterBuildTicks = (drawn) => {
      const within = (value) => value >= drawn.min && value <= drawn.max;
      drawn.ticks = PERCENT_TICKS.map(toWeibull).filter(within).map((value) => ({ value }));
    };
    return { ...axis, type: "linear", afterBuildTicks, ticks: { callback: (v) => number(fromWeibull(v)) } };
  }
  if (kind === "log") {
    const round = (value) => /^[125]e/.test(Number(value.toPrecision(6)).toExponential());
    return { ...axis, type: "logarithmic", ticks: { callback: (v) => (round(v) ? number(v) : null) } };
  }
  return { ...axis, type: "linear", min: lowest ?? 0, max: highest ?? undefined, ticks: { callback: number, includeBounds: highest === 100 } };
}

export function draw(canvas) {
  const { x, y, series } = JSON.parse(canvas.dataset.chart);
  const weibull = y.scale === "weibull";
  // Names read better along bars that lie flat; time goes left to right.
  const flat = x.scale === "category";
  const scales = flat ? { y: scale(x), x: scale(y) } : { x: scale(x), y: scale(y) };
  const datasets = series.map((each, turn) => {
    const values = each.y.map((value) => (weibull && value !== null ? toWeibull(value) : value));
    const data = labelled(x.scale) ? values : values.map((value, n) => ({ x: each.x[n], y: value }));
    const dataset = { label: each.name, data, ...look(each, turn) };
    if (each.style !== "share") return dataset;
    scales.share = { ...scale({ label: each.name, highest: 100 }), axis: "x", position: "top", grid: { display: false } };
    return { ...dataset, xAxisID: "share" };
  });
  if (flat && series.length > 2) canvas.parentElement.style.height = `${8 + 2.2 * series[0].x.length}rem`;
  else if (flat) canvas.parentElement.style.height = "26rem";
  const shown = ({ datasetIndex, dataIndex }) => [series[datasetIndex].x[dataIndex], series[datasetIndex].y[dataIndex]];
  new Chart(canvas, {
    data: { labels: labelled(x.scale) ? series[0].x : undefined, datasets },
    options: {
      indexAxis: flat ? "y" : "x",
      maintainAspectRatio: false,
      scales,
      plugins: {
        legend: {
          display: series.length > 1,
          position: "bottom",
          labels: {
            usePointStyle: true,
            boxHeight: 8,
            filter: ({ datasetIndex }) => series[datasetIndex].style !== "edge",
            sort: (one, other) => one.datasetIndex - other.datasetIndex,
          },
        },
        tooltip: {
          callbacks: {
            title: ([item]) => (labelled(x.scale) ? shown(item)[0] : `${x.label}: ${number(shown(item)[0])}`),
            label: (item) => `${item.dataset.label}: ${number(shown(item)[1])}`,
          },
        },
      },
    },
  });
}
