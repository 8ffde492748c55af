import type { Action, Diagnosis, Fields, Finding, MysqlFacts, Role, Situation } from '../model';
import { diagnoseChannel } from './channel';
import { channelName } from './fields';
import { groupFindings, ownMembership } from './group';
import { statementsOn } from './statements';

const WRITABLE: Finding = {
  code: 'writable-replica',
  severity: 'note',
  message: 'It takes writes. One that is made here by mistake can stop replication later.',
  cures: [
    {
      step: 'Make it read-only, in its option file too.',
      sql: 'SET GLOBAL read_only = ON;',
      risk: 'Whatever writes here on purpose will fail.',
    },
  ],
};

export function diagnoseMysql(situation: Situation<MysqlFacts>): Diagnosis {
  const { facts } = situation;
  const channels = facts.channels.map((channel) => diagnoseChannel(situation, channel));
  const member = ownMembership(facts);
  const isWritable = channels.length > 0 && facts.variables.read_only === 'OFF';
  return {
    role: roleOf(facts, member),
    findings: [
      ...channels.flatMap(({ findings }) => findings),
      ...groupFindings(situation),
      ...(isWritable ? [WRITABLE] : []),
    ],
    lags: channels.map(({ lag }) => lag),
    delaySeconds: Math.max(0, ...channels.map(({ delay }) => delay)) || undefined,
    streams: [...facts.channels.map(channelName), ...(member ? ['group replication'] : [])],
    actions: facts.channels.flatMap((channel) => actionsOn(facts, channel)),
    wantsSecondLook: channels.some(({ wantsSecondLook }) => wantsSecondLook),
  };
}

function roleOf({ channels, replicas }: MysqlFacts, member: Fields | undefined): Role {
  if (channels.length > 0) return 'replica';
  if (member) return member.member_role === 'PRIMARY' ? 'primary' : 'replica';
  return replicas.length > 0 ? 'primary' : 'standalone';
}

function actionsOn(facts: MysqlFacts, channel: Fields): Action[] {
  const name = channelName(channel);
  const { start, stop } = statementsOn(facts, name);
  const [receives, applies] = [
    channel.replica_io_running !== 'No',
    channel.replica_sql_running !== 'No',
  ];
  const offered: [boolean, string, string, string][] = [
    [!receives, 'Start', start(), 'It fetches and applies all that it has missed.'],
    [
      receives && !applies,
      'Resume',
      start('SQL_THREAD'),
      'It applies all that it has received meanwhile.',
    ],
    [
      receives && applies,
      'Pause',
      stop('SQL_THREAD'),
      'It goes on receiving, and its data grows stale until it is resumed.',
    ],
    [
      receives || applies,
      'Stop',
      stop(),
      'Its data grows stale, and the source may purge logs that it still needs.',
    ],
  ];
  return offered
    .filter(([applicable]) => applicable)
    .map(([, verb, sql, effect]) => ({ label: name ? `${verb} ${name}` : verb, sql, effect }));
}
