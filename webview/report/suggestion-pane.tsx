import type { VNode } from 'preact';
import { present } from '../../src/errors';
import { KIND_NAMES } from '../../src/pagination/report';
import { describeStanding, notesOn } from '../../src/pagination/verdict';
import { capitalize } from '../../src/text/format';
import type { ReportView } from '../../src/vscode/messages';
import { send } from '../host';
import { PlanTree } from '../plan/plan-tree';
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
  return (
    <>
      <div class="actions">
        {view.origin && suggestion.verified && (
          <Button
            primary={suggestion.recommended}
            onClick={() => send({ type: 'apply', suggestion: index })}
          >
            Apply
          </Button>
        )}
        <Button onClick={() => send({ type: 'copy', text: suggestion.sql })}>Copy</Button>
        <Tag>{describeStanding(suggestion)}</Tag>
      </div>
      <SqlDiff before={original.sql} after={suggestion.sql} />
      <Times
        rows={[
          ['Original', original],
          [capitalize(KIND_NAMES[suggestion.kind]), suggestion],
        ]}
      />
      <h2>What was compared</h2>
      <ul>
        {notesOn(suggestion, original).map((note) => (
          <li key={note}>{note}</li>
        ))}
      </ul>
      {original.plan && suggestion.plan && (
        <>
          <h2>Plans</h2>
          <div class="pair">
            <section>
              <h3>Before</h3>
              <PlanTree plan={original.plan} label="Plan before" />
            </section>
            <section>
              <h3>After</h3>
              <PlanTree plan={suggestion.plan} label="Plan after" />
            </section>
          </div>
        </>
      )}
    </>
  );
}
