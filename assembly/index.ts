// The exports of the WebAssembly module, which src/numerics/simd/module.ts declares for TypeScript.
export { gram } from './algebra';
export { mixture, sufficientStatistics as mixtureStatistics } from './mixture';
export { normalRegression } from './normal';
export { softmax } from './softmax';
export { studentT } from './student-t';
export { begin, setRows } from './workspace';
