/** What only the command knows. It is read at each request, and what is left out is not published. */
export interface Status {
  readonly isReady: boolean;
  /** Records not yet read, by partition. */
  readonly lag?: ReadonlyMap<number, number>;
  readonly sinkFailures?: number;
  readonly undeliveredAlerts?: number;
  /** In milliseconds since 1970. */
  readonly lastCheckpointAt?: number;
}

export interface DashboardOptions {
  /** `[HOST:]PORT`. Port 0 takes any free one. */
  readonly serve?: string | number;
  /** The path of the HTML report. */
  readonly report?: string;
  /** What readers must present; the command takes it from `EVMON_TOKEN`. */
  readonly token?: string;
  readonly title: string;
  readonly falseAlarmEvery: number;
  readonly status?: () => Status;
}

export function statusOf({ status }: DashboardOptions): Status {
  return status?.() ?? { isReady: true };
}
