// A lower bound on an evidence's time: each published model's log likelihood, once, in a plain loop.
import type { Columns } from '../../src/numerics/columns.js';

export type Pass = (theta: Float64Array, rows: Columns) => number;

const LOG_TWO_PI = Math.log(2 * Math.PI);

/** The target and the inputs. θ ends with the intercept, and the noise is 1. */
export const linearPass: Pass = (theta, [response, ...inputs]) => {
  let squares = 0;
  for (let row = 0; row < response.length; row++) {
    let error = response[row] - theta[inputs.length];
    for (let index = 0; index < inputs.length; index++) error -= theta[index] * inputs[index][row];
    squares += error * error;
  }
  return -0.5 * (squares + response.length * LOG_TWO_PI);
};

/** The labels and the inputs. Each class's block of θ ends with its intercept. */
export const softmaxPass: Pass = (theta, [labels, ...inputs]) => {
  let total = 0;
  for (let row = 0; row < labels.length; row++) {
    let normaliser = 0;
    for (let label = 0, block = 0; block < theta.length; label++, block += inputs.length + 1) {
      let logit = theta[block + inputs.length];
      for (let index = 0; index < inputs.length; index++) logit += theta[block + index] * inputs[index][row];
      normaliser += Math.exp(logit);
      if (label === labels[row]) total += logit;
    }
    total -= Math.log(normaliser);
  }
  return total;
};

/** Two columns. Each component's block of θ is its log constant, two means and two precisions. */
export const mixturePass: Pass = (theta, [xs, ys]) => {
  let total = 0;
  for (let row = 0; row < xs.length; row++) {
    let density = 0;
    for (let block = 0; block < theta.length; block += 5) {
      const [x, y] = [xs[row] - theta[block + 1], ys[row] - theta[block + 2]];
      density += Math.exp(theta[block] - 0.5 * (theta[block + 3] * x * x + theta[block + 4] * y * y));
    }
    total += Math.log(density);
  }
  return total;
};
