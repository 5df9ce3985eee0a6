import type { Proposal } from '../../numerics/proposal.js';
import type { Random } from '../../numerics/random.js';
import { hamiltonian } from './hamiltonian.js';
import { independence, randomWalk } from './metropolis.js';
import type { Move, Point, Tempered } from './path.js';
import { slice } from './slice.js';

const PILOT_POINTS = 48;
/** Below this share of accepted proposals, gradients or slices mix better for the same work. */
const USEFUL_ACCEPTANCE = 0.2;
/** Independent proposals seldom leave a tail that they underweight, and a random walk does. */
const WALKING_SHARE = 0.15;
const HAMILTONIAN_ACCEPTANCE = 0.7;

/** Heavier tails than the target's keep the weights bounded. With many parameters they must not be much heavier. */
export function heavyTailed(fit: Proposal): Proposal {
  return fit.withDegrees(8 + fit.dimension);
}

/** Chooses a move that gives nearly independent draws, by its acceptance rate on some of `points`. */
export function tune(tempered: Tempered, fit: Proposal, points: readonly Point[], random: Random): Move {
  const acceptance = (move: Move, count: number): number => {
    const tried = Array.from({ length: count }, () => points[random.integer(points.length)]);
    return tried.filter((point) => move(point, tempered) !== point).length / count;
  };
  const [jump, walk] = [independence(heavyTailed(fit), random), randomWalk(fit, random)];
  const rate = acceptance(jump, PILOT_POINTS);
  if (rate >= USEFUL_ACCEPTANCE) {
    const jumps = Math.round(1 / rate);
    return (start, at) => {
      let point = start;
      for (let count = 0; count < jumps; count++) point = jump(point, at);
      return random.uniform() < WALKING_SHARE ? walk(point, at) : point;
    };
  }

  const { dimension } = fit;
  const { numericalDerivatives, interchangeableBlocks = 1 } = tempered.path.traits;
  if (numericalDerivatives || interchangeableBlocks > 1 || tempered.threshold !== undefined) {
    const axes = Array.from({ length: dimension }, (_, axis) => new Float64Array(dimension).fill(1, axis, axis + 1));
    // Across a mixture's labellings, the correlations say nothing about any one of them.
    const directions = axes.map((unit, axis) =>
      interchangeableBlocks > 1
        ? unit.map((value) => value * Math.sqrt(fit.covariance(axis, axis)))
        : fit.step(new Float64Array(dimension), unit, 1),
    );
    return slice(directions, random);
  }

  let stepSize = Math.min(1.5 * dimension ** -0.25, 1);
  for (let round = 0; round < 12; round++) {
    if (acceptance(hamiltonian(fit, stepSize, random), PILOT_POINTS / 4) > HAMILTONIAN_ACCEPTANCE) break;
    stepSize *= 0.6;
  }
  return hamiltonian(fit, stepSize, random);
}
