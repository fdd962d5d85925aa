// The figures of nested sampling (Skilling 2006).
"use strict";

const volumeAxis = { title: "log prior volume log <i>X</i>", autorange: "reversed" };

function relative(logs) {
  const top = ascending(logs).at(-1);
  return logs.map(log => Math.exp(log - top));
}

const massOf = ({ statistics: { log_likelihood__: logL, log_volume__: logX } }) =>
  relative(logL.map((log, i) => log + logX[i]));

function drawVolume(dead) {
  const { log_likelihood__: logL, log_volume__: logX } = dead.statistics;
  const mass = massOf(dead);

  // The first likelihoods are often so low that they would flatten the rest.
  const top = ascending(logL).at(-1);
  const depth = 3 * (top - logL[mass.findIndex(share => share > 0.01)]);
  const view = depth > 0 && logL[0] < top - depth ? { range: [top - depth, top + 0.05 * depth] } : {};
  figure(
    section("volume", "Likelihood and posterior mass"),
    "The run goes from left to right. The posterior mass should have fallen to zero by its end; "
      + "a second hump is a phase transition." + thinning(dead).replace("draws", "dead points"),
    [
      { traces: [line(logX, logL, orange)], x: volumeAxis, y: { title: "log-likelihood", ...view } },
      {
        traces: [
          area(logX, mass, blue, { name: "posterior mass" }),
          line(logX, relative(logL), orange, { name: "likelihood" }),
        ],
        x: volumeAxis,
        y: { title: "relative to the peak", range: [0, 1.04] },
      },
    ]);
}

function drawDeadPoints({ parameters, dead }) {
  const stride = Math.ceil(dead.rows.length * parameters.length / 12000);
  const some = values => values.filter((_, i) => i % stride === 0);
  const marker = { colorscale: [[0, "#cfd4da"], [1, blue]], cmin: 0, cmax: 1 };
  const panels = parameters.map(parameter => ({
    traces: [dots(some(dead.statistics.log_volume__), some(parameter.from(dead)), some(massOf(dead)), 2.5, { marker })],
    x: { ...volumeAxis, title: "log <i>X</i>" },
    y: { title: parameter.label, range: widened(bulk(ascending(parameter.from(dead))), 0.04), nticks: 5 },
  }));
  figure(
    section("traces", "Traces"),
    `${count(some(dead.rows).length)} of the ${count(dead.total)} dead points, darker where the posterior mass is. `
      + "A branch that ends early is a minor mode, or one that was lost.",
    panels, { columns: traceColumns(panels), height: 150 });
}

function drawInsertions(counts, pValue) {
  const parent = section("insertions", "Insertion indexes");
  const total = sum(counts ?? []);
  if (total === 0) return note(parent, "No insertion indexes were recorded.");
  const bins = counts.length;
  const error = 2 * Math.sqrt((bins - 1) / total);
  figure(
    parent,
    `The rank of each of ${count(total)} new points among the live ones. They are uniform if new points are drawn `
      + "correctly; then about 19 bars in 20 end inside the band."
      + (pValue === null ? "" : ` The test gives p = ${pValue.toPrecision(2)}.`),
    [{
      traces: [
        bars(counts.map((_, i) => (i + 0.5) / bins), counts.map(n => n * bins / total), tint(blue, 0.6)),
        band([0, 1], 1 - error, 1 + error, grey),
        line([0, 1], [1, 1], ink, { line: { width: 1, dash: "4px,3px" } }),
      ],
      x: { title: "insertion index, as a share of the live points", range: [0, 1] },
      y: { title: "density", rangemode: "tozero" },
    }],
    { height: 190, widest: 640 });
}

function drawMethod(run) {
  if (run.dead) {
    if (run.parameters.length > 0) drawDeadPoints(run);
    drawVolume(run.dead);
  }
  drawInsertions(run.diagnostics?.insertion_counts, run.summary.insertion_p_value);
}
