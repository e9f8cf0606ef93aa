// Where each node is drawn: by its coordinates, or else by its distances in hops.

const PIVOTS = 40;
const ROUNDS = 30;

/** A Map from node id to [x, y], in no particular unit. */
export function layOut({ nodes, links }) {
  const index = new Map(nodes.map(({ id }, place) => [id, place]));
  const neighbours = nodes.map(() => []);
  for (const { source, target } of links) {
    neighbours[index.get(source)].push(index.get(target));
    neighbours[index.get(target)].push(index.get(source));
  }
  const placed = nodes.filter((node) => node.lon != null);
  const points = placed.length > nodes.length / 2 ? onTheGlobe(nodes, placed, neighbours) : byHops(neighbours);
  return new Map(nodes.map(({ id }, place) => [id, points[place]]));
}

function onTheGlobe(nodes, placed, neighbours) {
  const mean = (points) => [0, 1].map((axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);
  const squeeze = Math.cos((mean(placed.map((node) => [node.lon, node.lat]))[1] * Math.PI) / 180);
  const points = nodes.map((node) => (node.lon == null ? null : [node.lon * squeeze, -node.lat]));
  const middle = mean(points.filter(Boolean));
  const unplaced = [...points.keys()].filter((node) => !points[node]);
  for (let round = 0; round < ROUNDS; round++) {
    for (const node of unplaced) {
      const [x, y] = mean(neighbours[node].length ? neighbours[node].map((other) => points[other] ?? middle) : [middle]);
      points[node] = [x + 0.3 * Math.cos(node), y + 0.3 * Math.sin(node)]; // beside a lone neighbour, not on it
    }
  }
  return points;
}

function hopsFrom(root, neighbours) {
  const hops = new Map([[root, 0]]);
  for (const [node, count] of hops) for (const other of neighbours[node]) if (!hops.has(other)) hops.set(other, count + 1);
  const apart = [...hops.values()].at(-1) + 2;
  return neighbours.map((_, node) => hops.get(node) ?? apart);
}

/** Pulls pairs towards their distance in hops, with shrinking steps: all links, and all nodes with a few pivots. */
function byHops(neighbours) {
  let seed = 1;
  const random = () => (seed = (seed * 16807) % 2147483647) / 2147483647;
  const pairs = neighbours.flatMap((others, node) => others.map((other) => [node, other, 1]));
  for (let pivot = 0; pivot < neighbours.length; pivot += Math.ceil(neighbours.length / PIVOTS)) {
    hopsFrom(pivot, neighbours).forEach((hops, node) => hops && pairs.push([pivot, node, hops]));
  }
  for (let last = pairs.length - 1; last > 0; last--) {
    const other = Math.floor(random() * (last + 1));
    [pairs[last], pairs[other]] = [pairs[other], pairs[last]];
  }
  const points = neighbours.map(() => [random(), random()]);
  const widest = pairs.reduce((most, pair) => Math.max(most, pair[2]), 1) ** 2;
  for (let round = 0; round < ROUNDS; round++) {
    const step = widest * (0.05 / widest) ** (round / (ROUNDS - 1));
    for (const [one, other, hops] of pairs) {
      const [a, b] = [points[one], points[other]];
      const [dx, dy] = [a[0] - b[0], a[1] - b[1]];
      const length = Math.hypot(dx, dy) || 1e-6;
      const pull = (Math.min(step / hops ** 2, 1) * (length - hops)) / length / 2;
      [a[0], a[1], b[0], b[1]] = [a[0] - pull * dx, a[1] - pull * dy, b[0] + pull * dx, b[1] + pull * dy];
    }
  }
  return points;
}
