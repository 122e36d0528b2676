// Pegasus and Zephyr in one picture. A qubit is a segment of a vertical or a horizontal line. It is coupled to the
// segments that it crosses, to the next on its own line, and to a few on the lines beside it.

/** A solver's working graph, in SAPI's linear numbering. */
export interface WorkingGraph {
  readonly topology: { readonly type: 'pegasus' | 'zephyr'; readonly shape: readonly number[] };
  readonly qubits: readonly number[];
  readonly couplers: readonly (readonly [number, number])[];
}

/** Qubit `first + z` crosses the other direction's lines at positions start + z·span … start + (z + 1)·span − 1. */
export interface Line {
  readonly position: number;
  readonly first: number;
  readonly start: number;
}

export interface Lattice {
  /** Vertical, then horizontal; each by rising position. */
  readonly lines: readonly [readonly Line[], readonly Line[]];
  readonly span: number;
  readonly qubitsPerLine: number;
  /** Positions run from 0 to extent − 1. */
  readonly extent: number;
}

/** Where Pegasus's lines start, by direction and by group of four tracks. */
const PEGASUS_OFFSETS = [
  [2, 10, 6],
  [6, 2, 10],
];

export function latticeOf({ type, shape: [size, tile = 4] }: WorkingGraph['topology']): Lattice {
  const both = (count: number, line: (u: number, i: number) => Line): [Line[], Line[]] => [
    Array.from({ length: count }, (_, i) => line(0, i)),
    Array.from({ length: count }, (_, i) => line(1, i)),
  ];
  if (type === 'pegasus') {
    // Qubit (u, w, k, z) is number ((u·m + w)·12 + k)·(m − 1) + z, on line 12w + k.
    const count = 12 * size;
    const lines = both(count, (u, i) => ({
      position: i,
      first: (u * count + i) * (size - 1),
      start: PEGASUS_OFFSETS[u][(i % 12) >> 2],
    }));
    return { lines, span: 12, qubitsPerLine: size - 1, extent: count };
  }
  // Qubit (u, w, k, j, z) is number (((u·(2m + 1) + w)·t + k)·2 + j)·m + z. The 2t lines of one w share a position.
  const count = (2 * size + 1) * 2 * tile;
  const lines = both(count, (u, i) => ({
    position: Math.floor(i / (2 * tile)),
    first: (u * count + i) * size,
    start: i % 2,
  }));
  return { lines, span: 2, qubitsPerLine: size, extent: 2 * size + 1 };
}

/** The working neighbours of each working qubit. */
export type Adjacency = ReadonlyMap<number, readonly number[]>;

export function adjacencyOf({ qubits, couplers }: WorkingGraph): Adjacency {
  const neighbours = new Map(qubits.map((qubit): [number, number[]] => [qubit, []]));
  for (const [a, b] of couplers) {
    const [ofA, ofB] = [neighbours.get(a), neighbours.get(b)];
    if (!ofA || !ofB) continue;
    ofA.push(b);
    ofB.push(a);
  }
  return neighbours;
}
