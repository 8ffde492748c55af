import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import type { Protocol } from '../../src/db/target';
import { PROTOCOLS, run } from '../support/databases';
import { startServer, type TestServer } from '../support/servers';
import { requireProgram } from '../support/system-packages';

const folder = mkdtempSync(join(tmpdir(), 'sqlassay-tls-'));
afterAll(() => rmSync(folder, { recursive: true }));

function selfSigned(name: string, subjectAltName: string) {
  const [key, certificate] = [join(folder, `${name}.key`), join(folder, `${name}.crt`)];
  const args = `req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=${name} -addext subjectAltName=${subjectAltName}`;
  execFileSync(
    requireProgram('openssl', 'openssl'),
    [...args.split(' '), '-keyout', key, '-out', certificate],
    { stdio: 'pipe' },
  );
  return {
    path: certificate,
    files: { 'tls.key': readFileSync(key, 'utf8'), 'tls.crt': readFileSync(certificate, 'utf8') },
  };
}

const ENGINES: Record<Protocol, { settings: string[]; cipher: string }> = {
  mysql: {
    settings: ['ssl-cert={folder}/tls.crt', 'ssl-key={folder}/tls.key'],
    cipher: "SHOW STATUS LIKE 'Ssl_cipher'",
  },
  postgres: {
    settings: ['ssl=on', 'ssl_cert_file={folder}/tls.crt', 'ssl_key_file={folder}/tls.key'],
    cipher: 'SELECT ssl, cipher FROM pg_stat_ssl WHERE pid = pg_backend_pid()',
  },
};

describe.each(PROTOCOLS)('on %s', (protocol) => {
  const { settings, cipher } = ENGINES[protocol];
  const own = selfSigned(`${protocol}-own`, 'IP:127.0.0.1');
  const stranger = selfSigned(`${protocol}-stranger`, 'IP:127.0.0.1');
  let secure: TestServer;
  let plain: TestServer;
  beforeAll(async () => {
    [secure, plain] = [
      await startServer(protocol, { settings, files: own.files }),
      await startServer(protocol),
    ];
  });
  afterAll(() => Promise.all([secure?.stop(), plain?.stop()]));

  const isEncrypted = async (url: string, options: string) =>
    Boolean((await run(`${url}?${options}`, cipher))[0][1]);

  test('each mode encrypts when it says so', async () => {
    expect(await isEncrypted(secure.url, 'sslmode=disable')).toBe(false);
    expect(await isEncrypted(secure.url, '')).toBe(true);
    expect(await isEncrypted(secure.url, 'ssl-mode=REQUIRED')).toBe(true);
    expect(await isEncrypted(secure.url, `sslmode=verify-full&sslrootcert=${own.path}`)).toBe(true);
    expect(await isEncrypted(plain.url, 'sslmode=prefer')).toBe(false);
    await expect(isEncrypted(plain.url, 'sslmode=require')).rejects.toThrow('does not offer TLS');
  });

  test('verify-ca checks the signer, and verify-full the host name too', async () => {
    const byName = secure.url.replace('127.0.0.1', 'localhost');
    expect(await isEncrypted(byName, `sslmode=verify-ca&sslrootcert=${own.path}`)).toBe(true);
    await expect(
      isEncrypted(byName, `sslmode=verify-full&sslrootcert=${own.path}`),
    ).rejects.toThrow('certificate was not accepted');
    await expect(
      isEncrypted(secure.url, `sslmode=verify-ca&sslrootcert=${stranger.path}`),
    ).rejects.toThrow('certificate was not accepted');
  });
});
