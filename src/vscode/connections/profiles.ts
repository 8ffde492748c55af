import type * as vscode from 'vscode';
import type { Address, Target } from '../../db/target';
import { AssayError } from '../../errors';

export interface Profile extends Address {
  readonly id: string;
  readonly name: string;
}

const STORAGE_KEY = 'sqlassay.profiles';
const PROFILES_FORMAT = 1;

interface Stored {
  readonly formatVersion: number;
  readonly profiles: readonly Profile[];
}

/**
 * Saved connections. They live in the user's own storage and not in settings, where a repository
 * could add one. A password is filed under host, port and user, so it can reach no other server.
 */
export class Profiles {
  constructor(
    private readonly storage: vscode.Memento,
    private readonly secrets: vscode.SecretStorage,
  ) {}

  all(): readonly Profile[] {
    return this.storage.get<Stored>(STORAGE_KEY)?.profiles ?? [];
  }

  async targetOf(address: Address): Promise<Target> {
    return { ...address, password: await this.secrets.get(secretKey(address)) };
  }

  async save({ password, ...profile }: Profile & Target): Promise<void> {
    const others = this.all().filter(({ id }) => id !== profile.id);
    await this.replaceAll([...others, profile].sort((a, b) => a.name.localeCompare(b.name)));
    if (password) await this.secrets.store(secretKey(profile), password);
    else if (password === '') await this.secrets.delete(secretKey(profile));
  }

  async remove(id: string): Promise<void> {
    await this.replaceAll(this.all().filter((profile) => profile.id !== id));
  }

  private async replaceAll(profiles: readonly Profile[]): Promise<void> {
    if ((this.storage.get<Stored>(STORAGE_KEY)?.formatVersion ?? 0) > PROFILES_FORMAT) {
      throw new AssayError(
        'input',
        'A newer SQL Assay saved these connections. Update it to change them.',
      );
    }
    const inUse = new Set(profiles.map(secretKey));
    const orphans = this.all()
      .map(secretKey)
      .filter((key) => !inUse.has(key));
    await this.storage.update(STORAGE_KEY, {
      formatVersion: PROFILES_FORMAT,
      profiles,
    } satisfies Stored);
    for (const key of orphans) await this.secrets.delete(key);
  }
}

export function secretKey({ host, port, user }: Address): string {
  return `password/1/${JSON.stringify([host.toLowerCase(), port, user])}`;
}
