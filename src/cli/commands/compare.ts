import { jsonLine } from '../../../connectors/sinks/json-lines.js';
import { openTables } from '../../../connectors/sources/index.js';
import { InputError } from '../../errors.js';
import { Comparer, type CompareHooks, type CompareOptions } from '../../estimators/compare.js';
import type { Progress } from '../../estimators/model-comparison.js';
import { formatName } from '../../records/format.js';
import { selectMessageColumns } from '../../records/message-columns.js';
import { describeComparison } from '../display/comparison.js';
import { printLines } from '../display/print.js';
import { StatusLine } from '../display/status-line.js';
import { isInteractive, styleFor } from '../display/style.js';
import type { Flags } from '../flags.js';
import type { Host } from '../host.js';
import { createLog, type Log } from '../log.js';
import { NoticeLog } from '../notice-log.js';
import { namingTheSource, resolveSettings } from '../settings.js';

/** Without a terminal, a long run logs its progress this often. */
const LOG_MILLISECONDS = 10_000;

export async function compare([file, ...laterFiles]: readonly string[], flags: Flags, host: Host): Promise<void> {
  const { monitor, comparison: own, decimal, dateOrder, json } = await resolveSettings(flags);
  const status = new StatusLine(host);
  const log = createLog(status, json);
  const source = await openTables(file, {
    follow: false,
    laterFiles,
    // Nothing is worth keeping from an interrupted comparison, so Ctrl-C keeps its usual meaning.
    signal: new AbortController().signal,
    notation: { decimal, dateOrder },
    standardInput: () => host.stdin,
    remark: (message) => log.warn(message),
  });
  if ((source.partitions ?? 1) > 1) {
    throw new InputError(`${source.name} has ${source.partitions} partitions, whose rows are in no one order.`);
  }
  const notices = new NoticeLog(log, source.name, undefined, 'Comparing models of');
  const options = { ...monitor, ...own } as CompareOptions;
  const hooks: CompareHooks = {
    onNotice: (notice) => notices.take(notice),
    onProgress: progressFor(status, log, host),
  };
  const comparer = namingTheSource(flags, () => new Comparer(options, hooks));
  const { builder } = comparer;
  try {
    status.start(() => ({ label: 'Reading', rows: builder.rows, share: source.progress() }));
    for await (const table of source.tables) {
      builder.add(selectMessageColumns(table, monitor));
      if (builder.isComplete) break;
    }
    const dataSet = namingTheSource(flags, () => builder.finish());
    notices.refuseIfMostlyBad(dataSet.time.length);
    notices.reportTotals(dataSet.time.length);
    const comparison = namingTheSource(flags, () => comparer.compare(dataSet));
    status.stop();

    const lines = json
      ? [...comparison.estimates, ...comparison.sandwiches].map(jsonLine)
      : describeComparison(comparison, styleFor(host.stdout, host.env));
    await printLines(host, lines);
    for (const warning of comparison.warnings) log.warn(warning);
  } finally {
    status.stop();
  }
}

/** An estimator blocks the event loop, so progress is drawn from its callback and not from a timer. */
function progressFor(status: StatusLine, log: Log, host: Host): (progress: Progress) => void {
  let logged = performance.now();
  return ({ model, method, share }) => {
    const label = `${method} on ${formatName(model)}`;
    if (isInteractive(host.stderr, host.env)) return status.show({ label, share });
    if (performance.now() - logged < LOG_MILLISECONDS) return;
    logged = performance.now();
    log.info({ model, method, share }, `Running ${label}: ${Math.floor(100 * share)}%.`);
  };
}
