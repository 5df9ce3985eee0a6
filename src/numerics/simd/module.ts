import { BINARY } from './binary.js';

/** What assembly/index.ts exports. `level` is one of those in layout.ts. */
export interface Kernels {
  readonly memory: { readonly buffer: ArrayBuffer };
  begin(parameters: number, dataColumns: number, workColumns: number, resultCells: number): number;
  setRows(count: number): void;
  gram(count: number): void;
  normalRegression(level: number, count: number, knownPrecision: number): number;
  studentT(level: number, count: number, fixedDegrees: number): number;
  softmax(level: number, count: number, classes: number, firstWeighted: number): number;
  mixture(level: number, components: number, width: number, floor: number): number;
  mixtureStatistics(components: number, width: number, floor: number, assigning: boolean): void;
}

function instantiate(): Kernels | null {
  try {
    const bytes = Uint8Array.from(Buffer.from(BINARY, 'base64'));
    return new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports as unknown as Kernels;
  } catch {
    // There is no WebAssembly under --jitless, no SIMD on an old processor, and no room under a tight ulimit -v.
    return null;
  }
}

let kernels: Kernels | null | undefined;

/** Null where the TypeScript kernels must do the work. */
export function vectorKernels(): Kernels | null {
  return kernels === undefined ? (kernels = instantiate()) : kernels;
}

/** Runs `work` on the TypeScript kernels, which are the reference for the others. */
export function withoutVectorKernels<Result>(work: () => Result): Result {
  const before = kernels;
  kernels = null;
  try {
    return work();
  } finally {
    kernels = before;
  }
}
