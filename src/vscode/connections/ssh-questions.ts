import * as vscode from 'vscode';
import { Database } from '../../db/database';
import { SshSecretNeeded, UnknownHostKey } from '../../db/ssh/errors';
import type { Target } from '../../db/target';
import { ask } from '../ask';
import { withoutLinks } from '../feedback';

/** Opens a target, asking what ssh would ask. `keep` is given a typed secret once it has worked. */
export async function openAsking(
  given: Target,
  keep: (sshSecret: string) => unknown,
): Promise<Database> {
  let typed: string | undefined;
  for (;;) {
    try {
      const database = await Database.open({ ...given, sshSecret: typed ?? given.sshSecret });
      if (typed) await keep(typed);
      return database;
    } catch (error) {
      if (error instanceof SshSecretNeeded) {
        typed = await once(error.subject, () => askSecret(error));
        if (!typed) throw error;
      } else if (error instanceof UnknownHostKey) {
        const { host, fingerprint } = error.key;
        if (!(await once(`${host} ${fingerprint}`, () => askToTrust(error)))) throw error;
      } else throw error;
    }
  }
}

const asked = new Map<string, Promise<unknown>>();

/** The members of a group open together, often through one SSH server, and share one question. */
function once<T>(subject: string, ask: () => Promise<T>): Promise<T> {
  const answer = asked.get(subject) ?? ask().finally(() => asked.delete(subject));
  asked.set(subject, answer);
  return answer as Promise<T>;
}

async function askToTrust({ key, trust }: UnknownHostKey): Promise<boolean> {
  const detail =
    `Its ${key.type} key has the fingerprint\n${key.fingerprint}\n\n` +
    "Compare that with what the server's owner gave you. A yes adds the key to your known_hosts.";
  const answer = await vscode.window.showWarningMessage(
    `The SSH server ${key.host} is not known. Trust it?`,
    { modal: true, detail },
    'Trust',
  );
  if (answer) await trust();
  return answer !== undefined;
}

async function askSecret({
  kind,
  subject,
  wasWrong,
}: SshSecretNeeded): Promise<string | undefined> {
  const preface = wasWrong ? `That ${kind} was wrong. ` : '';
  return ask(`SSH ${kind} for ${subject}`, {
    prompt: withoutLinks(`${preface}It is kept in the editor's secret storage.`),
    password: true,
  });
}
