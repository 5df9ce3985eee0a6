// The entry evidence-monitor/connectors, for Node. Everything exported here is a promise to keep.
export { deliver, monitorBatches, type MonitoredBatch, type RunOptions } from './operators.js';
export * from './sinks.js';
export { type FileOptions, fromFile, fromKafka, type KafkaOptions } from './sources.js';
