/** What the page is shown, live or from a report. The browser bundles this file too. None of it is public. */
import type { AlertEvent, ModelEvidence } from '../monitor/events.js';

/** Null marks a bin without a value. */
export type Values = (number | null)[];

/** Rows `from` … `to` − 1. */
export interface Range {
  readonly from: number;
  readonly to: number;
}

/** One quantity, a bin at a time. The extremes are left out where a bin is one row. */
export interface Series {
  readonly mean: Values;
  readonly low?: Values;
  readonly high?: Values;
}

/** A range of a stream at one resolution, in bins of `width` rows. */
export interface Layer extends Range {
  readonly width: number;
  readonly series: Series[];
}

export const TIME_SERIES = 0;
/** Holds the decimal logarithm of the detector's statistic. */
export const STATISTIC_SERIES = 1;

/** A number has one series. A category has one for the share of each of its `labels`, and one for all the others. */
export interface ColumnView {
  readonly name: string;
  readonly seriesIndex: number;
  readonly labels?: readonly string[];
}

export interface ModelCurve {
  readonly name: string;
  /** Conditional log evidence per row, and that of the worst batch in each step. */
  readonly evidence: Values;
  readonly worst: Values;
  readonly probability: Values;
  readonly annealingSteps: Values;
}

export interface EvidenceView {
  readonly steps: Range[];
  readonly models: ModelCurve[];
}

/** One column on each side of an alert's start. Counts are by bin, or by label. */
export type Distribution = { readonly name: string; readonly before: number[]; readonly after: number[] } & (
  { readonly low: number; readonly high: number } | { readonly labels: string[] }
);

export interface AlertView {
  readonly event: AlertEvent;
  readonly sentence: string;
  readonly distributions: Distribution[];
}

export interface StreamView extends Range {
  readonly id: string;
  readonly name: string;
  readonly time: 'date' | 'number' | null;
  readonly columns: ColumnView[];
  /** The first covers whatever was asked for; the others are finer, and cover less. */
  readonly layers: Layer[];
  readonly evidence: EvidenceView;
  readonly models: [name: string, ModelEvidence][];
  readonly segment: number;
  /** Oldest first, and fewer than `alertCount` once old ones have been dropped. */
  readonly alerts: AlertView[];
  readonly alertCount: number;
}

export interface KeyView {
  readonly id: string;
  readonly name: string;
  readonly rows: number;
  readonly changes: number;
  readonly alerts: number;
  readonly sparkline: Values;
}

export interface Summary {
  readonly title: string;
  readonly threshold: number;
  readonly ended: boolean;
  readonly rows: number;
  readonly skipped: number;
  readonly changes: number;
  readonly alerts: number;
  /** 0 for a single stream without a key. */
  readonly keys: number;
  /** Whether there are more keys than the dashboard keeps. */
  readonly overflowed: boolean;
}

/** All that the page draws at one moment. */
export interface View {
  readonly summary: Summary;
  /** The first of the `matches` keys that the search found. */
  readonly keys: KeyView[];
  readonly matches: number;
  readonly stream: StreamView | null;
  /** How long ago the last row came; null in a report. */
  readonly idleSeconds: number | null;
}

export interface Report {
  readonly summary: Summary;
  readonly keys: KeyView[];
  readonly streams: StreamView[];
}

/** Part of a stream: a range, the newest rows, or all of it. */
export type Zoom = Range | { readonly latest: number } | null;

export interface Query {
  readonly search: string;
  /** Null leaves the choice to the source. */
  readonly stream: string | null;
  readonly zoom: Zoom;
}

export function overlaps(a: Range, b: Range): boolean {
  return a.to > b.from && a.from < b.to;
}

export function rangeOf(zoom: Zoom, whole: Range): Range {
  if (zoom === null) return { from: whole.from, to: whole.to };
  const { from, to } = 'latest' in zoom ? { from: whole.to - zoom.latest, to: whole.to } : zoom;
  const range = { from: Math.max(from, whole.from), to: Math.min(to, whole.to) };
  return range.from < range.to ? range : rangeOf(null, whole);
}

/** The layer with the narrowest bins among those that cover the range, or else the first. */
export function finestCovering<T extends Range & { readonly width: number }>(layers: readonly T[], range: Range): T {
  const covers = ({ from, to }: T): boolean => from <= range.from && to >= range.to;
  return layers.reduce((best, layer) => (covers(layer) && layer.width < best.width ? layer : best));
}

/** The rows that put an alert in context. */
export function surroundings({ startRow, row }: AlertEvent): Range {
  const margin = Math.max(120, row - startRow);
  return { from: startRow - 2 * margin, to: row + margin };
}

export function matchesSearch(name: string, search: string): boolean {
  return name.toLowerCase().includes(search.trim().toLowerCase());
}
