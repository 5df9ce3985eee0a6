/** What is painted over a chart's curves. */
import uPlot from 'uplot';
import type { AlertEvent } from '../../monitor/events.js';
import type { Drop } from './figures.js';

const theme = getComputedStyle(document.documentElement);

/** A canvas cannot read the style sheet's variables itself. They are all written in hexadecimal. */
export function colourOf(name: string, opacity = 1): string {
  const colour = theme.getPropertyValue(`--${name}`).trim();
  const alpha = Math.round(255 * opacity).toString(16);
  return (colour.length === 4 ? colour.replace(/\w/g, '$&$&') : colour) + alpha.padStart(2, '0');
}

/** Each alert is a band from its start row to the row that raised it, under a solid cap. */
export function drawAlerts(plot: uPlot, alerts: readonly AlertEvent[], chosen: AlertEvent | undefined): void {
  const { ctx: context, bbox: box } = plot;
  const pixel = uPlot.pxRatio;
  context.save();
  for (const { id, kind, startRow, row } of alerts) {
    const [start, end] = [startRow - 0.5, row + 0.5].map((value) => Math.round(plot.valToPos(value, 'x', true)));
    if (end < box.left || start > box.left + box.width) continue;
    const left = Math.max(start, box.left);
    const width = Math.max(3 * pixel, Math.min(end, box.left + box.width) - left);
    const isChosen = id === chosen?.id;
    // A new leader's span can be most of the stream, and would tint everything.
    if (isChosen || kind !== 'leader') {
      context.fillStyle = colourOf(kind, isChosen ? 0.18 : 0.1);
      context.fillRect(left, box.top, width, box.height);
    }
    context.fillStyle = colourOf(kind, isChosen ? 1 : 0.6);
    context.fillRect(left, box.top - 3 * pixel, width, 3 * pixel);
    if (!isChosen || start < box.left) continue;
    context.fillStyle = colourOf(kind, 0.45);
    context.fillRect(left, box.top, pixel, box.height);
  }
  context.restore();
}

export function drawThreshold(plot: uPlot, threshold: number): void {
  const { ctx: context, bbox: box } = plot;
  const level = Math.round(plot.valToPos(threshold, 'y', true));
  context.save();
  context.strokeStyle = colourOf('change');
  context.lineWidth = uPlot.pxRatio;
  strokePath(context, [4, 4], [box.left, level], [box.left + box.width, level]);
  context.restore();
}

/** A notch from the level before a change down to that of the rows that revealed it. */
export function drawDrops(plot: uPlot, drops: readonly Drop[]): void {
  const { ctx: context, bbox: box } = plot;
  context.save();
  context.beginPath();
  context.rect(box.left, box.top, box.width, box.height);
  context.clip();
  context.strokeStyle = colourOf('change');
  context.lineWidth = 1.5 * uPlot.pxRatio;
  for (const { since, from, to, before, during } of drops) {
    const [start, left, right] = [since, from, to].map((row) => plot.valToPos(row - 0.5, 'x', true));
    const [top, bottom] = [before, during].map((level) => plot.valToPos(level, 'y', true));
    strokePath(context, [2, 3], [start, top], [left, top]);
    strokePath(context, [], [left, top], [left, bottom], [Math.max(right, left + 4 * uPlot.pxRatio), bottom]);
  }
  context.restore();
}

function strokePath(context: CanvasRenderingContext2D, dashes: number[], ...points: [x: number, y: number][]): void {
  context.setLineDash(dashes.map((length) => length * uPlot.pxRatio));
  context.beginPath();
  for (const [x, y] of points) context.lineTo(x, y);
  context.stroke();
}
