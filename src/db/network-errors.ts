import { AssayError, messageOf } from '../errors';
import { hostAndPort, type Address, type Target } from './target';

export function connectTimeoutOf({ connectTimeoutMs = 10_000 }: Target): number {
  return connectTimeoutMs;
}

export function codeOf(error: unknown): string {
  return typeof error === 'object' && error !== null && 'code' in error ? String(error.code) : '';
}

/** Words for a failure below the database's own protocol, while connecting. */
export function unreachable(error: unknown, address: Address): AssayError {
  const [code, message] = [codeOf(error), messageOf(error)];
  const fail = (cause: string): AssayError =>
    new AssayError('connection', `Cannot connect to ${hostAndPort(address)}: ${cause}`);
  if (code === 'ECONNREFUSED') {
    return fail('the connection was refused. Check the host and port, and that the server runs.');
  }
  if (code === 'ENOTFOUND' || code === 'EAI_AGAIN') {
    return fail('the host name is not known. Check its spelling, and your network or VPN.');
  }
  if (/TIMEDOUT|UNREACH/.test(code) || /timeout/i.test(message)) {
    return fail('there was no answer. Check the host and port, and any firewall or VPN.');
  }
  if (lacksTls(error)) {
    return fail('the server does not offer TLS. Turn it on there, or use the TLS mode "prefer".');
  }
  if (/cert/i.test(code + message)) {
    return fail(
      `its certificate was not accepted (${message}). Give the file of the CA that signed it, ` +
        'and use the host name that it is made out to.',
    );
  }
  return fail(
    `${message.replace(/\.$/, '')}. Check that this is the port of a ${address.protocol} server.`,
  );
}

export function lacksTls(error: unknown): boolean {
  return (
    codeOf(error) === 'HANDSHAKE_NO_SSL_SUPPORT' || /does not support SSL/.test(messageOf(error))
  );
}

export function connectionLost(address: Address): AssayError {
  return new AssayError(
    'connection',
    `The connection to ${hostAndPort(address)} was lost. Check that the server runs, and try again.`,
  );
}

export function loginRefused(address: Address, serverMessage: string): AssayError {
  return new AssayError(
    'login',
    `${hostAndPort(address)} refused the login: ${serverMessage.replace(/\.$/, '')}. ` +
      'Check the user, the password and the database name.',
  );
}
