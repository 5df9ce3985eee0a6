// The module's memory holds one block of rows: a few fixed columns, the data, working columns, θ, and the results.
import { BLOCK_ROWS, COLUMN_LENGTH, DATA_COLUMN, FIRST_CELL } from '../src/numerics/simd/layout';
import { LOCATION_COLUMN, LOG_DENSITY_COLUMN, MASK_COLUMN } from '../src/numerics/simd/layout';

/** Bytes from one column to the next, and from one pair of rows to the next. */
export const STRIDE: usize = COLUMN_LENGTH * 8;
export const PAIR: usize = 16;

const FIRST: usize = FIRST_CELL * 8;
const MASK: usize = FIRST + usize(MASK_COLUMN) * STRIDE;
export const LOG_DENSITY: usize = FIRST + usize(LOG_DENSITY_COLUMN) * STRIDE;
export const LOCATION: usize = FIRST + usize(LOCATION_COLUMN) * STRIDE;
export const DATA: usize = FIRST + usize(DATA_COLUMN) * STRIDE;
/** `addProducts` reads columns in fours. */
const SPARE_COLUMNS = 3;

export let dimension: i32 = 0;
export let work: usize = 0;
export let theta: usize = 0;
/** The gradient and then the curvature, unless a kernel says otherwise. */
export let results: usize = 0;
export let rows: i32 = 0;
/** The bytes of a column that are in use: its rows, and a cell of padding after an odd number of them. */
export let extent: usize = 0;

/** Lays out the memory, with results of 0. Returns the cell at which θ begins, or 0 if the memory cannot grow. */
export function begin(parameters: i32, dataColumns: i32, workColumns: i32, resultCells: i32): i32 {
  dimension = parameters;
  work = column(DATA, dataColumns);
  theta = column(work, workColumns + SPARE_COLUMNS);
  results = cell(theta, parameters);
  const pages = i32(cell(results, resultCells) >> 16) + 1 - memory.size();
  if (pages > 0 && memory.grow(pages) < 0) return 0;
  memory.fill(results, 0, resultCells * 8);
  return i32(theta >> 3);
}

/** Takes note of how many rows have been copied in. */
export function setRows(count: i32): void {
  if (rows == 0) memory.fill(MASK, 0xff, BLOCK_ROWS * 8);
  store<i64>(cell(MASK, rows), -1);
  store<i64>(cell(MASK, count), 0);
  rows = count;
  extent = usize((count + 1) >> 1) * PAIR;
  for (let data = DATA; data < work; data += STRIDE) store<f64>(cell(data, count), 0);
}

export function column(first: usize, index: i32): usize {
  return first + usize(index) * STRIDE;
}

export function cell(first: usize, index: i32): usize {
  return first + (usize(index) << 3);
}

/** The pair of rows at byte `at`, with 0 for padding. */
export function unpadded(pair: v128, at: usize): v128 {
  return v128.and(pair, v128.load(at, MASK));
}

export function parameter(index: i32): f64 {
  return load<f64>(cell(theta, index));
}

export function gradientAt(index: i32): usize {
  return cell(results, index);
}

export function curvatureAt(row: i32, index: i32): usize {
  return cell(results, (row + 1) * dimension + index);
}

export function addTo(address: usize, value: f64): void {
  store<f64>(address, load<f64>(address) + value);
}
