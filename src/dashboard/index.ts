import type { Sink } from '../../connectors/sinks/sink.js';
import type { Notice } from '../monitor/notices.js';
import type { Observer } from '../monitor/observer.js';
import { resolveAddress } from './access.js';
import { loadPage } from './document.js';
import { History } from './history/history.js';
import type { DashboardOptions } from './options.js';
import { checkWritable, reportData, writeReport } from './report.js';
import { type Server, startServer } from './server.js';

export type { DashboardOptions, Status } from './options.js';

/** Takes what one or more monitors see. It never waits for a reader. */
export interface Dashboard extends Sink {
  /** Null without `serve`. */
  readonly url: string | null;
  /** The `observer` hook of the monitor of a partition. That monitor's events must carry the same `partition`. */
  observerFor(partition?: number): Observer;
  notice(notice: Notice, partition?: number): void;
  /** Says that the stream is over and writes the report, but goes on serving. */
  end(): Promise<void>;
  /** Ends, if that is still to do, and stops serving. */
  close(): Promise<void>;
}

/** @throws ConfigurationError if the address cannot be served or the report cannot be written. */
export async function openDashboard(options: DashboardOptions): Promise<Dashboard> {
  const { serve, report } = options;
  const token = options.token || undefined;
  const address = serve === undefined ? null : resolveAddress(String(serve), token);
  if (report !== undefined) await checkWritable(report);
  const page = await loadPage();
  const history = new History();
  let server: Server | null = null;
  if (address) {
    // A report alone does not pay for loading the metrics library.
    const { routesOf } = await import('./routes.js');
    server = await startServer(address, token, routesOf(history, page, options));
  }

  const end = async (): Promise<void> => {
    if (history.ended) return;
    history.ended = true;
    if (report !== undefined) await writeReport(report, page(reportData(history, options)));
  };
  return {
    url: server?.url ?? null,
    observerFor: (partition) => history.observerFor(partition),
    notice: (notice, partition) => history.addNotice(notice, partition),
    write(events) {
      for (const event of events) history.addEvent(event);
      return Promise.resolve();
    },
    end,
    close: () => end().finally(() => server?.close()),
  };
}
