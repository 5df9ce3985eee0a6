import { choleskyKernel, damped, solve } from './cholesky.js';
import { evaluateQuadratic, expand, type Quadratic, type Smooth } from './quadratic.js';

export interface Maximum {
  /** The last expansion. */
  readonly expansion: Quadratic;
  /** The expansion's own maximum when converged, else its anchor. */
  readonly mode: Float64Array;
  readonly converged: boolean;
  readonly evaluations: number;
}

/** A Newton step whose predicted gain is below this is the last, and is not evaluated. */
const TOLERANCE = 0.01;
const FIRST_DAMPING = 1e-7;
const LARGEST_DAMPING = 1e16;

function step({ anchor, gradient, curvature }: Quadratic, damping: number): Float64Array | null {
  const factor = choleskyKernel(damped(curvature, anchor.length, damping), anchor.length);
  return factor && solve(factor, gradient).map((distance, index) => anchor[index] + distance);
}

/** Newton's method, damped wherever the function is not concave or a full step would lower it. */
export function maximise(smooth: Smooth, start: Float64Array, maximumEvaluations: number): Maximum {
  let expansion = expand(smooth, start);
  let evaluations = 1;
  let damping = 0;
  while (damping < LARGEST_DAMPING) {
    const newton = step(expansion, 0);
    if (newton && evaluateQuadratic(expansion, newton) - expansion.value < TOLERANCE) {
      return { expansion, mode: newton, converged: true, evaluations };
    }
    if (evaluations >= maximumEvaluations) break;
    const candidate = damping === 0 ? newton : step(expansion, damping);
    const next = candidate && expand(smooth, candidate);
    if (next) evaluations++;
    if (next && next.value > expansion.value && next.curvature.every(Number.isFinite)) {
      expansion = next;
      damping = damping < 1e-14 ? 0 : damping / 5;
    } else {
      damping = damping === 0 ? FIRST_DAMPING : damping * 10;
    }
  }
  return { expansion, mode: expansion.anchor, converged: false, evaluations };
}
