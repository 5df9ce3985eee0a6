import { defineModel } from 'evidence-monitor';

/** Waiting times whose hazard may rise or fall. Shape and scale each have an exponential prior with mean 1. */
export default defineModel({
  parameters: { shape: 'positive', scale: 'positive' },
  prior: {
    logDensity: ([shape, scale]) => -shape - scale,
    sample: (random) => [random.gamma(1), random.gamma(1)],
  },
  logLikelihood: ([shape, scale], [wait]) =>
    Math.log(shape / wait) + shape * Math.log(wait / scale) - (wait / scale) ** shape,
  simulate: ([shape, scale], random) => [scale * random.gamma(1) ** (1 / shape)],
});
