import { type Ising, isingEnergies } from './ising.js';
import { type SampleSet, totalShots } from './sample-set.js';

/** The mean energy of the lowest share `alpha` of the shots; the shot on the boundary counts in part. */
export function tailMean(ising: Ising, samples: SampleSet, alpha: number): number {
  const energies = isingEnergies(ising, samples);
  const total = totalShots(samples);
  const shots = new Float64Array(total);
  for (let row = 0, shot = 0; row < energies.length; row++) {
    for (let left = samples.counts[row]; left > 0; left--) shots[shot++] = energies[row];
  }
  if (alpha < 1) shots.sort();
  const share = alpha * total;
  let sum = 0;
  for (let i = 0; i < share; i++) sum += shots[i] * Math.min(1, share - i);
  return sum / share;
}
