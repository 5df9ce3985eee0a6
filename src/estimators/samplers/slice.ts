import type { Random } from '../../numerics/random.js';
import { logDensityAt, type Move, pointAt } from './path.js';

/** In standard deviations. The interval only shrinks, which is valid at any width and suits an unknown local scale. */
const WIDTH = 3;
const MOST_SHRINKINGS = 60;

/** Neal's (2003) slice sampler along each of the directions in turn. Each is about a standard deviation long. */
export function slice(directions: readonly Float64Array[], random: Random): Move {
  return (start, tempered) => {
    let point = start;
    for (const direction of directions) {
      const cutoff = logDensityAt(tempered, point) + Math.log(random.uniform());
      let low = -WIDTH * random.uniform();
      let high = low + WIDTH;
      for (let round = 0; round < MOST_SHRINKINGS; round++) {
        const distance = low + (high - low) * random.uniform();
        const theta = new Float64Array(direction.length);
        for (let at = 0; at < theta.length; at++) theta[at] = point.theta[at] + distance * direction[at];
        const next = pointAt(tempered.path, theta);
        if (logDensityAt(tempered, next) >= cutoff) {
          point = next;
          break;
        }
        if (distance < 0) low = distance;
        else high = distance;
      }
    }
    return point;
  };
}
