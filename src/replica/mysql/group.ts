import { READS_ONLY } from '../lag';
import type { Cure, Fields, Finding, MysqlFacts, Situation } from '../model';

const REJOIN: Cure = {
  step: "Read the member's error log, mend the cause, and let it join again.",
  sql: 'STOP GROUP_REPLICATION;\nSTART GROUP_REPLICATION;',
  risk: 'If it holds transactions that the group lacks, it is refused and has to be cloned.',
};
const WAIT: Cure = {
  step: 'Watch it catch up.',
  sql: 'SELECT * FROM performance_schema.replication_group_member_stats;',
  risk: READS_ONLY,
};
const REACH: Cure = {
  step: 'Check that the member runs, and the network between the members.',
  risk: READS_ONLY,
};

const STATES = new Map<string, [Finding['severity'], string, Cure]>([
  ['RECOVERING', ['warning', 'is recovering, and is behind the group', WAIT]],
  ['OFFLINE', ['warning', 'is offline: it has left the group or never joined it', REJOIN]],
  ['ERROR', ['critical', 'has left the group after an error', REJOIN]],
  ['UNREACHABLE', ['warning', 'cannot be reached by the other members', REACH]],
]);

export function ownMembership({ members, variables }: MysqlFacts): Fields | undefined {
  return (
    members.find(({ member_id: id }) => id === variables.server_uuid) ??
    (members.length === 1 ? members[0] : undefined)
  );
}

/** Its own state, and that of each member that has no reading to speak for it. */
export function groupFindings({ facts, readReplicas }: Situation<MysqlFacts>): Finding[] {
  const own = ownMembership(facts);
  const findings = facts.members.flatMap((member): Finding[] => {
    const state = member.member_state ?? '';
    if (state === 'ONLINE' || (member !== own && readReplicas.has(member.member_id ?? '')))
      return [];
    const [severity, what, cure] = STATES.get(state) ?? [
      'unknown',
      `is in the state ${state}`,
      REACH,
    ];
    const who =
      member === own
        ? 'This group member'
        : `The group member ${member.member_host}:${member.member_port}`;
    return [
      {
        code: `member-${state.toLowerCase()}`,
        severity,
        message: `${who} ${what}.`,
        cures: [cure],
      },
    ];
  });
  const unreachable = facts.members.filter(({ member_state: state }) => state === 'UNREACHABLE');
  if (unreachable.length === 0 || unreachable.length * 2 < facts.members.length) return findings;
  const force: Cure = {
    step: 'Bring the others back. Only if they are gone for good, make a group of the rest.',
    sql: "SET GLOBAL group_replication_force_members = '<host:port of each living member>';",
    risk: 'If the others still run, there are then two groups that both take writes.',
  };
  return [
    {
      code: 'no-quorum',
      severity: 'critical',
      message: 'It reaches no majority of the group, so writes wait.',
      cures: [force],
    },
    ...findings,
  ];
}
