import { zeroQuadratic } from '../../src/numerics/quadratic.js';
import { Random } from '../../src/numerics/random.js';
import { withoutVectorKernels } from '../../src/numerics/simd/module.js';
import { formOf } from '../forms.js';
import { markdownRow, markdownTable } from '../report.js';
import { repeated, rounded } from '../timing.js';

/** A window's worth of rows, gone over often enough to time. */
const ROWS = 20_000;
const PASSES = 10;

/** The vector kernels against the TypeScript ones, copying included. */
export function measureKernels(seed: number): void {
  const random = new Random(seed);
  const normals = (columns: number): Float64Array[] => Array.from({ length: columns }, () => random.normals(ROWS));
  const labels = new Float64Array(ROWS).map(() => random.integer(4));
  const cases = [
    {
      name: 'Softmax',
      form: formOf({ type: 'logistic-regression' }, 1, 10, [0, 1, 2, 3]),
      rows: [labels, ...normals(11)],
    },
    { name: 'Mixture', form: formOf({ type: 'gaussian-mixture', components: 5 }, 2, 0), rows: normals(2) },
    { name: 'Student-t', form: formOf({ type: 'student-t' }, 1, 0), rows: normals(2) },
    { name: 'Linear', form: formOf({ type: 'linear-regression', noiseSd: 1 }, 1, 5), rows: normals(7) },
  ];
  console.log(
    markdownTable(['ns a row: TypeScript / SIMD', 'Likelihood', 'Gradient', 'Hessian', 'Difference in nats'], []),
  );
  for (const { name, form, rows } of cases) {
    const theta = form.samplePrior(random);
    const expansion = zeroQuadratic(theta);
    const cells = [undefined, { gradient: expansion.gradient }, expansion].map((into) => {
      const passes = (): object => Array.from({ length: PASSES }, () => form.evaluate(theta, rows, into));
      const nanoseconds = (): number => (1e9 * repeated(passes, 5).time.processor) / (PASSES * ROWS);
      const [reference, vector] = [withoutVectorKernels(nanoseconds), nanoseconds()];
      return `${rounded(reference)} / ${rounded(vector)} = ${(reference / vector).toFixed(1)} ×`;
    });
    const difference = form.evaluate(theta, rows) - withoutVectorKernels(() => form.evaluate(theta, rows));
    console.log(markdownRow([name, ...cells, Math.abs(difference).toExponential(0)]));
  }
}
