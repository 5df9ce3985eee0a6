/** kafkajs, with the codecs that it lacks and without its idle timer. */
import { createRequire } from 'node:module';
import kafkajs from 'kafkajs';

const require = createRequire(import.meta.url);
const { CompressionCodecs, CompressionTypes } = kafkajs;

const toBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);

// Each is loaded by the first batch that needs it. Nothing is written with them.
CompressionCodecs[CompressionTypes.Snappy] = () => (require('kafkajs-snappy') as () => unknown)();
CompressionCodecs[CompressionTypes.LZ4] = () => ({
  decompress: async (bytes: Buffer) => toBuffer((await import('lz4js')).default.decompress(bytes)),
});
CompressionCodecs[CompressionTypes.ZSTD] = () => ({
  decompress: async (bytes: Buffer) => toBuffer((await import('fzstd')).decompress(bytes)),
});

interface RequestQueue {
  pending: unknown[];
  scheduleCheckPendingRequests: (this: RequestQueue) => void;
}

// Each connection would look at its empty queue a thousand times a second. A request that must wait sets the timer.
const queue = (require('kafkajs/src/network/requestQueue') as { prototype: RequestQueue }).prototype;
const schedule = queue.scheduleCheckPendingRequests;
queue.scheduleCheckPendingRequests = function () {
  if (this.pending.length > 0) schedule.call(this);
};

export default kafkajs;
