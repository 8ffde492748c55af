import type { VNode } from 'preact';
import type { Measured, Report, Suggestion } from '../../src/pagination/report';
import { describeStanding } from '../../src/pagination/verdict';
import { CopyButton } from '../copyable';
import { send } from '../host';
import { Sentences } from '../sentences';
import { Button, Tag } from '../toolkit';
import { Times } from './times';

export function IndexPane({
  report,
  suggestion,
}: {
  readonly report: Report;
  readonly suggestion: Suggestion;
}): VNode {
  const without = suggestion.index?.originalWithout;
  const rewrite = report.suggestions.find(({ kind }) => kind === 'deferred-join');
  const steps: [string, Measured | undefined][] = [
    ['Original', without],
    ['With the index', report.original],
    ['And the deferred join', rewrite],
  ];
  return (
    <>
      <div class="actions">
        {!without && (
          <Button primary onClick={() => send({ type: 'build-index' })}>
            Build and Measure…
          </Button>
        )}
        <CopyButton text={suggestion.sql} />
        <Tag>{describeStanding(suggestion)}</Tag>
      </div>
      <pre>{suggestion.sql}</pre>
      {without && (
        <Times rows={steps.filter((step): step is [string, Measured] => step[1] !== undefined)} />
      )}
      <Sentences items={suggestion.notes} />
    </>
  );
}
