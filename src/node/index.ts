// The entry evidence-monitor/connectors, for Node. Everything exported here is a promise to keep.
export { deliver, type MonitoredBatch, monitorBatches, type RunOptions } from './operators.js';
export {
  type ReceiverOptions,
  type Sink,
  type SinkOptions,
  toAlertmanager,
  toDeadLetters,
  toFile,
  toFunction,
  toKafka,
  toSlack,
  toWebhook,
} from './sinks.js';
export { type FileOptions, fromFile, fromKafka, type KafkaOptions } from './sources.js';
