import { readFileSync } from 'node:fs';
import { AssayError, messageOf } from '../errors';
import type { Address } from './target';

export interface TlsChecks {
  readonly ca: string | undefined;
  readonly checksIssuer: boolean;
  readonly checksHost: boolean;
}

/** What to verify in the server's certificate. As in psql, naming a CA makes `require` use it. */
export function tlsChecks({ tls, caFile }: Address): TlsChecks {
  return {
    ca: caFile ? readCertificate(caFile) : undefined,
    checksIssuer: tls.startsWith('verify') || (tls === 'require' && caFile !== undefined),
    checksHost: tls === 'verify-full',
  };
}

function readCertificate(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    throw new AssayError('connection', `The CA file cannot be read: ${messageOf(error)}.`);
  }
}
