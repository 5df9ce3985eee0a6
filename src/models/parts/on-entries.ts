import { type Derivatives, type Smooth, zeroQuadratic } from '../../numerics/quadratic.js';

/** θ ↦ smooth(θ[places[0]], θ[places[1]], …), with derivatives by the chain rule. A place may be repeated. */
export function onEntries(smooth: Smooth, places: readonly number[]): Smooth {
  return (theta, into) => {
    const point = new Float64Array(places.map((place) => theta[place]));
    if (!into) return smooth(point);
    const own: Derivatives = into.curvature ? zeroQuadratic(point) : { gradient: new Float64Array(point.length) };
    const value = smooth(point, own);
    places.forEach((row, first) => {
      into.gradient[row] += own.gradient[first];
      for (let second = 0; into.curvature && own.curvature && second < places.length; second++) {
        const cell = Math.max(first, second) * point.length + Math.min(first, second);
        if (places[second] <= row) into.curvature[row * theta.length + places[second]] += own.curvature[cell];
      }
    });
    return value;
  };
}
