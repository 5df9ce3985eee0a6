/** Runs a throwaway Apache Kafka on loopback until Ctrl-C: `npm run kafka [-- PORT]`. */
import { startBroker } from './kafka/broker.js';

try {
  const port = Number(process.argv[2] ?? 9092);
  if (!Number.isInteger(port) || port < 1 || port > 65_535) throw new Error('Expected a port, such as 9092.');
  const broker = await startBroker({ port });
  console.log(`Kafka is at kafka://${broker.address}. Ctrl-C stops it and deletes its data.`);
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => void broker.stop());
} catch (error) {
  console.error(`error: ${error instanceof Error ? error.message : String(error)}`);
  process.exitCode = 1;
}
