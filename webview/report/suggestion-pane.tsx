import type { VNode } from 'preact';
import { present } from '../../src/errors';
import { KIND_NAMES } from '../../src/pagination/report';
import { describeStanding, notesOn } from '../../src/pagination/verdict';
import { capitalize } from '../../src/text/format';
import type { ReportView } from '../../src/vscode/messages';
import { CopyableSql, CopyButton } from '../copyable';
import { send } from '../host';
import { Comparison } from '../plan/comparison';
import { Sentences } from '../sentences';
import { Button, Tag } from '../toolkit';
import { SqlDiff } from './sql-diff';
import { Times } from './times';

export function SuggestionPane({
  view,
  index,
}: {
  readonly view: ReportView;
  readonly index: number;
}): VNode {
  const { original, suggestions } = view.report;
  const suggestion = present(suggestions[index]);
  const [comparison, ...notes] = notesOn(suggestion, original);
  const inCode = view.origin?.inCode?.[suggestion.kind];
  const obstacle = inCode && 'obstacle' in inCode ? inCode.obstacle : undefined;
  return (
    <>
      <div class="actions">
        {view.origin && suggestion.verified && !obstacle && (
          <Button
            primary={suggestion.recommended}
            onClick={() => send({ type: 'apply', suggestion: index })}
          >
            Apply
          </Button>
        )}
        <CopyButton text={suggestion.sql} />
        {suggestion.verified && (
          <Button onClick={() => send({ type: 'as-code', suggestion: index })}>As Code…</Button>
        )}
        <Tag>{describeStanding(suggestion)}</Tag>
      </div>
      {obstacle && <p class="muted">Copy it by hand. {obstacle}</p>}
      <SqlDiff before={original.sql} after={suggestion.sql} />
      <Times
        rows={[
          ['Original', original],
          [capitalize(KIND_NAMES[suggestion.kind]), suggestion],
        ]}
      />
      <h2>What was compared</h2>
      <p>{comparison}</p>
      {notes.length > 0 && (
        <>
          <h2>Before you use it</h2>
          <Sentences items={notes} />
        </>
      )}
      {suggestion.previous && (
        <>
          <h2>The previous page</h2>
          <CopyableSql sql={suggestion.previous.sql} label="Copy Previous Page" />
        </>
      )}
      {original.plan && suggestion.plan && (
        <>
          <h2>Plans</h2>
          <p class="muted">
            Each step shows its own time. Timing them slows a query down, so go by the medians
            above.
          </p>
          <Comparison before={original.plan} after={suggestion.plan} />
        </>
      )}
    </>
  );
}
