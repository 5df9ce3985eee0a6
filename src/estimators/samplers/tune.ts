import type { Ellipse } from '../../numerics/ellipse.js';
import type { Random } from '../../numerics/random.js';
import { hamiltonian } from './hamiltonian.js';
import { independence, randomWalk } from './metropolis.js';
import type { Level, Move, Point } from './path.js';
import { slice } from './slice.js';

const TRIAL_POINTS = 48;
/** Below this share of accepted proposals, gradients or slices mix better for the same work. */
const USEFUL_ACCEPTANCE = 0.2;
/** Independent proposals seldom leave a tail that they underweight, and a random walk does. */
const WALKING_SHARE = 0.15;
const HAMILTONIAN_ACCEPTANCE = 0.7;

/** Heavier tails than the target's keep the weights bounded. With many parameters they must not be much heavier. */
export function proposalOf(shape: Ellipse): Ellipse {
  return shape.withDegrees(8 + shape.dimension);
}

/** Chooses a move, by trial on some of a level's points, that takes a point most of the way to a fresh draw. */
export function tune(level: Level, shape: Ellipse, points: readonly Point[], random: Random): Move {
  const acceptance = (move: Move, trials: number): number => {
    const tried = Array.from({ length: trials }, () => points[random.integer(points.length)]);
    return tried.filter((point) => move(point, level) !== point).length / trials;
  };
  const [jump, walk] = [independence(proposalOf(shape), random), randomWalk(shape, random)];
  const rate = acceptance(jump, TRIAL_POINTS);
  if (rate >= USEFUL_ACCEPTANCE) {
    const jumps = Math.round(1 / rate);
    return (start, at) => {
      let point = start;
      for (let count = 0; count < jumps; count++) point = jump(point, at);
      return random.uniform() < WALKING_SHARE ? walk(point, at) : point;
    };
  }

  const { dimension } = shape;
  const { slowDerivatives, interchangeableBlocks = 1 } = level.path.traits;
  if (slowDerivatives || interchangeableBlocks > 1 || level.floor !== undefined) {
    const axes = Array.from({ length: dimension }, (_, axis) => new Float64Array(dimension).fill(1, axis, axis + 1));
    // Across a mixture's labellings, the correlations say nothing about any one of them.
    const directions = axes.map((unit, axis) =>
      interchangeableBlocks > 1
        ? unit.map((value) => value * Math.sqrt(shape.covariance(axis, axis)))
        : shape.step(new Float64Array(dimension), unit, 1),
    );
    return slice(directions, random);
  }

  let stepSize = Math.min(1.5 * dimension ** -0.25, 1);
  for (let round = 0; round < 12; round++) {
    if (acceptance(hamiltonian(shape, stepSize, random), TRIAL_POINTS / 4) > HAMILTONIAN_ACCEPTANCE) break;
    stepSize *= 0.6;
  }
  return hamiltonian(shape, stepSize, random);
}
