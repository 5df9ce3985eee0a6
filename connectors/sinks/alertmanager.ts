import type { ReceiverType } from './receiver.js';

/** A change has no end that the monitor could report, so it stays active for long enough to be seen. */
const ACTIVE_MILLISECONDS = 3_600_000;

/** The labels are an alert's identity there, so one that is sent twice shows once. */
export const alertmanager: ReceiverType = {
  url(given) {
    const url = new URL(given);
    url.pathname = url.pathname.replace(/(\/api\/v2\/alerts)?\/*$/, '/api/v2/alerts');
    return url;
  },
  body: ({ alert, source, sentence }) => [
    {
      labels: {
        alertname: 'EvidenceMonitor',
        kind: alert.kind,
        source,
        id: alert.id,
        ...(alert.key !== null && { key: alert.key }),
        ...(alert.partition !== undefined && { partition: String(alert.partition) }),
      },
      annotations: { summary: sentence, event: JSON.stringify(alert) },
      startsAt: new Date().toISOString(),
      endsAt: new Date(Date.now() + ACTIVE_MILLISECONDS).toISOString(),
    },
  ],
};
