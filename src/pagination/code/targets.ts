import { Refusal } from '../../errors';
import type { Dialect } from '../../sql/dialect';
import type { Report, Suggestion } from '../report';
import { mysql2, pg, prisma, typeorm } from './javascript';
import { doctrine, laravel } from './php';
import { django, sqlalchemy } from './python';
import { rails } from './ruby';
import { snippetOf, type Snippet } from './snippet';

interface Target {
  readonly label: string;
  /** VS Code's id for it. */
  readonly language: string;
  readonly write: (snippet: Snippet) => string;
  readonly only?: Dialect['name'];
}

export const CODE_TARGETS = {
  doctrine: { label: 'Doctrine', language: 'php', write: doctrine },
  laravel: { label: 'Laravel', language: 'php', write: laravel },
  rails: { label: 'Rails', language: 'ruby', write: rails },
  django: { label: 'Django', language: 'python', write: django },
  sqlalchemy: { label: 'SQLAlchemy', language: 'python', write: sqlalchemy },
  prisma: { label: 'Prisma', language: 'javascript', write: prisma },
  typeorm: { label: 'TypeORM', language: 'javascript', write: typeorm },
  mysql2: { label: 'mysql2', language: 'javascript', write: mysql2, only: 'mysql' },
  pg: { label: 'pg', language: 'javascript', write: pg, only: 'postgres' },
} satisfies Record<string, Target>;

export type CodeTarget = keyof typeof CODE_TARGETS;

export function targetsFor({ server }: Report): CodeTarget[] {
  const dialect = server.engine === 'postgres' ? 'postgres' : 'mysql';
  const all = Object.entries<Target>(CODE_TARGETS);
  return all
    .filter(([, { only = dialect }]) => only === dialect)
    .map(([name]) => name as CodeTarget);
}

/** A rewrite as functions for an application to call. */
export function codeFor(report: Report, suggestion: Suggestion, target: CodeTarget): string {
  if (!targetsFor(report).includes(target)) {
    throw new Refusal(
      'wrong-driver',
      `${target} is not a driver for this server.`,
      `Choose among ${targetsFor(report).join(', ')}.`,
    );
  }
  return CODE_TARGETS[target].write(snippetOf(report, suggestion));
}
