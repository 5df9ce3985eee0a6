import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { runTool } from './libraries.js';
import { LOOPBACK } from './ports.js';

/** A throwaway account and certificate for a listener with SASL over TLS. */
export interface Security {
  readonly username: string;
  readonly password: string;
  readonly certificateFile: string;
  readonly properties: Record<string, string>;
  /** What the storage tool needs to make the SCRAM account. */
  readonly formatFlags: string[];
}

export async function createSecurity(folder: string): Promise<Security> {
  const [username, password] = ['evmon', randomUUID()];
  const [keyStore, certificateFile] = [join(folder, 'broker.p12'), join(folder, 'broker.pem')];
  const store = ['-keystore', keyStore, '-storepass', password, '-alias', 'broker'];
  const subject = ['-dname', 'CN=localhost', '-ext', `san=dns:localhost,ip:${LOOPBACK}`];
  await runTool('keytool', ['-genkeypair', '-keyalg', 'EC', ...store, ...subject]);
  await runTool('keytool', ['-exportcert', '-rfc', '-file', certificateFile, ...store]);

  const modules = 'org.apache.kafka.common.security';
  const scram = `${modules}.scram.ScramLoginModule required;`;
  return {
    username,
    password,
    certificateFile,
    properties: {
      'ssl.keystore.type': 'PKCS12',
      'ssl.keystore.location': keyStore,
      'ssl.keystore.password': password,
      'sasl.enabled.mechanisms': 'PLAIN,SCRAM-SHA-256,SCRAM-SHA-512',
      'listener.name.secure.plain.sasl.jaas.config': `${modules}.plain.PlainLoginModule required user_${username}="${password}";`,
      'listener.name.secure.scram-sha-256.sasl.jaas.config': scram,
      'listener.name.secure.scram-sha-512.sasl.jaas.config': scram,
    },
    formatFlags: [256, 512].map((bits) => `--add-scram=SCRAM-SHA-${bits}=[name=${username},password=${password}]`),
  };
}
