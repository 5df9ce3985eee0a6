// Everything exported here is a promise to keep.
export { checkModel, type CheckResult } from './conformance/check-model.js';
export type { ChangeType, ColumnChange } from './detection/finding.js';
export { ConfigurationError, InputError } from './errors.js';
export { compare, type CompareHooks, type CompareOptions } from './estimators/compare.js';
export type { Comparison, Driver, Estimate, Sandwich, Standing, Strength } from './estimators/comparison.js';
export type { Progress } from './estimators/model-comparison.js';
export type { Method } from './estimators/registry.js';
export { defineModel, type ModelDefinition, type RandomSource, type Support } from './models/define-model.js';
export type {
  AlertEvent,
  ChangeAlert,
  ColumnPrediction,
  DataQualityAlert,
  EvidenceEvent,
  LeaderAlert,
  ModelEvidence,
  MonitorEvent,
  OutlierAlert,
  SummaryEvent,
} from './monitor/events.js';
export { type DataRecord, Monitor, type MonitorHooks } from './monitor/monitor.js';
export type { Notice } from './monitor/notices.js';
export { gatherRecords } from './pipeline/gather-records.js';
export { monitorEvidence, monitorTables } from './pipeline/operators.js';
export type { ModelSpecification, MonitorOptions } from './monitor/options.js';
export type { Snapshot } from './state/snapshot.js';
export type { Interval } from './numerics/statistics.js';
export type { Table } from './records/table.js';
