// Clique embedding. Each chain is an L: from its corner, one arm runs to a floor and the other to a wall. If the corners
// rise from left to right, every two Ls cross. So the most chains under one floor and wall are a longest common
// subsequence of the vertical and horizontal lines, where two lines match if both arms from their corner are alive.
import { type Chains, joined, trimmed } from './chains.js';
import { type Adjacency, adjacencyOf, type Lattice, type Line, latticeOf, type WorkingGraph } from './lattice.js';

/** The lines of one direction as seen from a floor or wall, which is their `base`. */
interface Arms {
  readonly base: number;
  /** The way along the lines from the base to the corners: 1 or −1. */
  readonly heading: number;
  /** For line i and corner position p, at i·extent + p: the qubits from the base to p, or 0 if one of them is dead. */
  readonly lengths: Uint8Array;
}

/** A floor for the vertical arms and a wall for the horizontal ones, with the lines on the corners' side of each. */
interface Frame {
  readonly vertical: Arms;
  readonly horizontal: Arms;
  readonly columns: readonly number[];
  readonly rows: readonly number[];
}

class Chip {
  readonly graph: Adjacency;
  readonly lattice: Lattice;
  /** Those with the fewest lines first. */
  readonly frames: readonly Frame[];
  private readonly table: Uint16Array;

  constructor(working: WorkingGraph) {
    this.graph = adjacencyOf(working);
    this.lattice = latticeOf(working.topology);
    const { lines, span, extent } = this.lattice;
    this.table = new Uint16Array((lines[0].length + 1) ** 2);
    // Pegasus's segments end at every fourth position, and Zephyr's at every one.
    const step = span === 12 ? 4 : 1;
    const bases = Array.from({ length: Math.ceil(extent / step) }, (_, k) => (k * step + (step >> 1)) % extent);
    const armsOf = (direction: number): Arms[] =>
      bases
        .filter((base, k) => k % 2 === 0 || base < span)
        .flatMap((base) => [this.arms(direction, base, 1), this.arms(direction, extent - 1 - base, -1)]);
    const beyond = (direction: number, { base, heading }: Arms): number[] => {
      const indices = lines[direction].flatMap(({ position }, i) => ((position - base) * heading >= 0 ? [i] : []));
      return heading > 0 ? indices : indices.reverse();
    };
    // Rows count away from the floor, and columns towards the wall.
    const walls = armsOf(1).map((horizontal) => ({ horizontal, columns: beyond(0, horizontal).reverse() }));
    const floors = armsOf(0).map((vertical) => ({ vertical, rows: beyond(1, vertical) }));
    const room = ({ rows, columns }: Frame): number => rows.length + columns.length;
    this.frames = floors
      .flatMap((floor) => walls.map((wall) => ({ ...floor, ...wall })))
      .sort((a, b) => room(a) - room(b));
  }

  /** The place on `line` of the qubit that crosses `position`. It may lie off the chip. */
  private placeAt(line: Line, position: number): number {
    return Math.floor((position - line.start) / this.lattice.span);
  }

  private arms(direction: number, base: number, heading: number): Arms {
    const { lines, extent, qubitsPerLine } = this.lattice;
    const lengths = new Uint8Array(lines[direction].length * extent);
    lines[direction].forEach((line, i) => {
      let [last, length] = [-1, 0];
      for (let position = base; position >= 0 && position < extent; position += heading) {
        const place = this.placeAt(line, position);
        const qubit = line.first + place;
        if (place < 0 || place >= qubitsPerLine) break;
        if (qubit !== last) {
          const neighbours = this.graph.get(qubit);
          if (!neighbours || (length > 0 && !neighbours.includes(last))) break;
          [last, length] = [qubit, length + 1];
        }
        lengths[i * extent + position] = length;
      }
    });
    return { base, heading, lengths };
  }

  /** The most Ls of at most `longest` qubits in a frame. It leaves the table that `chains` reads. */
  count({ vertical, horizontal, columns, rows }: Frame, longest: number): number {
    const { table, lattice } = this;
    const { extent } = lattice;
    const width = rows.length + 1;
    const heights = Int32Array.from(rows, (row) => lattice.lines[1][row].position);
    table.fill(0, 0, width);
    for (let c = 0; c < columns.length; c++) {
      const x = lattice.lines[0][columns[c]].position;
      const [column, above] = [columns[c] * extent, c * width];
      let best = 0;
      table[above + width] = 0;
      for (let r = 0; r < rows.length; r++) {
        const down = vertical.lengths[column + heights[r]];
        const across = horizontal.lengths[rows[r] * extent + x];
        const fits = down > 0 && across > 0 && down + across <= longest;
        best = Math.max(best, table[above + r + 1], fits ? table[above + r] + 1 : 0);
        table[above + width + r + 1] = best;
      }
    }
    return table[columns.length * width + rows.length];
  }

  /** The Ls that `count` finds, shortest first, without any whose corner's coupler is dead. */
  chains(frame: Frame, longest: number): number[][] {
    this.count(frame, longest);
    const { table, lattice } = this;
    const width = frame.rows.length + 1;
    const arm = (line: Line, { base, heading }: Arms, corner: number): number[] => {
      const [from, to] = [this.placeAt(line, corner), this.placeAt(line, base)];
      return Array.from({ length: Math.abs(to - from) + 1 }, (_, k) => line.first + from - k * heading);
    };
    const chains: number[][] = [];
    for (let [c, r] = [frame.columns.length, frame.rows.length]; table[c * width + r] > 0; ) {
      if (table[c * width + r] === table[(c - 1) * width + r]) c--;
      else if (table[c * width + r] === table[c * width + r - 1]) r--;
      else {
        const [column, row] = [lattice.lines[0][frame.columns[--c]], lattice.lines[1][frame.rows[--r]]];
        const [down, across] = [arm(column, frame.vertical, row.position), arm(row, frame.horizontal, column.position)];
        if (this.graph.get(down[0])?.includes(across[0])) chains.push([...down, ...across]);
      }
    }
    return chains.sort((a, b) => a.length - b.length);
  }
}

const roomFor = ({ rows, columns }: Frame): number => Math.min(rows.length, columns.length);

function largest(chip: Chip): number[][] {
  let best: number[][] = [];
  for (const frame of chip.frames.toReversed()) {
    if (roomFor(frame) <= best.length || chip.count(frame, Number.POSITIVE_INFINITY) <= best.length) continue;
    const chains = joined(chip.graph, chip.chains(frame, Number.POSITIVE_INFINITY), Number.POSITIVE_INFINITY);
    if (chains.length > best.length) best = chains;
  }
  return best;
}

/** The most variables that `embedClique` can place. */
export function largestClique(graph: WorkingGraph): number {
  return largest(new Chip(graph)).length;
}

/** Chains for `size` variables, every two of them coupled, as short as the search finds; undefined if they do not fit. */
export function embedClique(graph: WorkingGraph, size: number): Chains | undefined {
  const chip = new Chip(graph);
  const { lines, span, extent, qubitsPerLine } = chip.lattice;
  const linesPerQubit = (span * lines[0].length) / extent;
  for (let longest = Math.max(2, Math.ceil(size / linesPerQubit)); longest <= 2 * qubitsPerLine; longest++) {
    for (const frame of chip.frames) {
      if (roomFor(frame) < size || chip.count(frame, longest) < size) continue;
      const chains = joined(chip.graph, chip.chains(frame, longest), size);
      if (chains.length === size) return trimmed(chip.graph, chains);
    }
  }
  const chains = largest(chip);
  return chains.length < size ? undefined : trimmed(chip.graph, chains.slice(0, size));
}
