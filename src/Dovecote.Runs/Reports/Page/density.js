// Density estimates in one and two dimensions. Nothing here touches the page.
"use strict";

const sum = values => values.reduce((total, value) => total + value, 0);
const sequence = (length, item = i => i) => Array.from({ length }, (_, i) => item(i));
const ascending = values => Float64Array.from(values).filter(Number.isFinite).sort();
const quantile = (sorted, probability) => sorted[Math.round(probability * (sorted.length - 1))];
const scattered = i => i * 0.6180339887 % 1;
const widened = ([low, high], share) => [low - share * (high - low), high + share * (high - low)];

// The range of a sample, without the far outliers of a heavy tail.
function bulk(sorted) {
  const [low, high] = widened([quantile(sorted, 0.005), quantile(sorted, 0.995)], 0.2);
  return high > low ? [Math.max(low, sorted[0]), Math.min(high, sorted.at(-1))] : [sorted[0], sorted.at(-1)];
}

function binOf(value, [low, high], bins) {
  return value >= low && value <= high ? Math.min(bins - 1, Math.floor((value - low) / (high - low) * bins)) : -1;
}

// A Gaussian blur that reflects at both ends, so that a density keeps its height at a bound.
function blur(values, width) {
  const n = values.length;
  const reach = Math.min(n, Math.ceil(4 * width));
  const kernel = sequence(2 * reach + 1, k => Math.exp(-0.5 * ((k - reach) / width) ** 2));
  const total = sum(kernel);
  return values.map((_, i) => {
    let value = 0;
    for (let j = i - reach; j <= i + reach; j++) {
      value += kernel[j - i + reach] * values[j < 0 ? -1 - j : j >= n ? 2 * n - 1 - j : j];
    }
    return value / total;
  });
}

// The plug-in bandwidth, in bins, iterated to its least fixed point. A rule of thumb would merge separate modes. Where
// there is only noise each step widens it by 1.7, so a flat density comes out flat.
function bandwidth(masses, effectiveSize) {
  const widest = masses.length / 2;
  let width = 2;
  for (let step = 0; step < 14 && width < widest; step++) {
    const pilot = blur(masses, 1.6 * width);
    const roughness = sum(sequence(masses.length - 2, i => (pilot[i] - 2 * pilot[i + 1] + pilot[i + 2]) ** 2));
    width = Math.min(widest, Math.max(0.6, (2 * Math.sqrt(Math.PI) * effectiveSize * roughness) ** -0.2));
  }
  return width;
}

// A kernel density estimate over a range. Its bandwidth is given as a share of that range.
function density(sorted, range, effectiveSize) {
  const bins = 400;
  const step = (range[1] - range[0]) / bins;
  const masses = new Array(bins).fill(0);
  for (const value of sorted) {
    const bin = binOf(value, range, bins);
    if (bin >= 0) masses[bin] += 1 / sorted.length;
  }
  const width = bandwidth(masses, Math.min(sorted.length, effectiveSize ?? Infinity));
  return {
    x: sequence(bins, i => range[0] + (i + 0.5) * step),
    y: blur(masses, width).map(mass => mass / step),
    bandwidth: width / bins,
  };
}

// The share of each value, if the sample takes so few that bars suit it better than a curve.
function frequencies(sorted) {
  const counts = new Map();
  sorted.forEach(value => counts.set(value, (counts.get(value) ?? 0) + 1));
  const discrete = counts.size <= (sorted.every(Number.isInteger) ? 60 : Math.max(1, Math.min(12, sorted.length / 20)));
  return discrete ? { x: [...counts.keys()], y: [...counts.values()].map(count => count / sorted.length) } : null;
}

// A blurred grid, as a function that is zero beyond its edges.
function surface(counts, widths) {
  const rows = counts.map(row => blur(row, Math.max(0.7, widths[1])));
  const columns = sequence(counts.length, j => blur(rows.map(row => row[j]), Math.max(0.7, widths[0])));
  return (i, j) => columns[j]?.[i] ?? 0;
}

// How far the plug-in rule would shrink the marginals' bandwidths in the plane: a ridge is invisible in both marginals.
function jointScale(counts, [a, b], size) {
  const inner = sequence(counts.length - 2, i => i + 1);
  let scale = 1;
  for (let step = 0; step < 4; step++) {
    const f = surface(counts, [scale * a, scale * b]);
    const curvature = (i, j) =>
      a * a * (f(i - 1, j) - 2 * f(i, j) + f(i + 1, j)) + b * b * (f(i, j - 1) - 2 * f(i, j) + f(i, j + 1));
    const roughness = sum(inner.flatMap(i => inner.map(j => (curvature(i, j) / size) ** 2)));

    // Outlines need more smoothing than the rule gives for heights.
    scale = Math.min(1, 1.3 * (2 * Math.PI * size * a * b * roughness) ** (-1 / 6));
  }
  return scale;
}

// Outlines of the densest regions that hold given shares of the draws, and the draws outside the last of them.
// Null if the draws lie on something too thin to outline. Each axis is { values, range, bandwidth }.
function credibleRegions(first, second, shares) {
  const bins = 72;
  const cells = first.values.map((x, i) => [binOf(x, first.range, bins), binOf(second.values[i], second.range, bins)]);
  const counts = sequence(bins, () => new Array(bins).fill(0));
  cells.forEach(([i, j]) => i >= 0 && j >= 0 && counts[i][j]++);

  const widths = [first, second].map(axis => Math.max(0.7, 1.6 * Math.min(1 / 12, axis.bandwidth) * bins));
  const isDiscrete = first.bandwidth === 0 || second.bandwidth === 0;
  const scale = isDiscrete ? 1 : jointScale(counts, widths, cells.length);
  if (scale < 0.4) return null;
  const height = surface(counts, widths.map(width => scale * width));

  // Levels come from the heights at the draws, so that smoothing does not inflate the regions.
  const heights = cells.map(([i, j]) => height(i, j));
  const sorted = ascending(heights);
  const levels = shares.map(share => Math.max(quantile(sorted, 1 - share), 1e-9));
  const place = ({ range: [low, high] }, at) => low + Math.min(1, Math.max(0, (at + 0.5) / bins)) * (high - low);
  return {
    outlines: levels.map(level => contours(height, bins, level)
      .map(loop => loop.map(([i, j]) => [place(first, i), place(second, j)]))),
    outside: sequence(cells.length).filter(i => heights[i] < levels.at(-1)),
  };
}

// Marching squares. Every loop keeps the high ground on one side, so that holes stay empty when it is filled.
function contours(height, bins, level) {
  const links = new Map();
  for (let i = -1; i < bins; i++) {
    for (let j = -1; j < bins; j++) {
      const corners = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]];
      const crossings = corners.flatMap((a, k) => {
        const b = corners[(k + 1) % 4];
        const [from, to] = [height(...a), height(...b)];
        if ((from >= level) === (to >= level)) return [];
        const point = a.map((start, axis) => start + (b[axis] - start) * (level - from) / (to - from));
        return [{ edge: `${a[0] + b[0]},${a[1] + b[1]}`, point, rising: to >= level }];
      });
      crossings.forEach(({ edge, point, rising }, k) =>
        rising && links.set(edge, { point, next: crossings[(k + 1) % crossings.length].edge }));
    }
  }

  const loops = [];
  for (let edge of links.keys()) {
    const loop = [];
    for (let link; (link = links.get(edge)); edge = link.next) {
      links.delete(edge);
      loop.push(link.point);
    }
    loops.push([...loop, loop[0]]);
  }
  return loops;
}
