import { AssayError } from '../../errors';
import { cronWord, shellWord } from '../../text/shell';
import { findProgram } from '../indexing/programs';
import { stepsOf } from '../indexing/steps';
import { JOBS, type Job, type Search } from '../model';
import { DATA, fileOf, LOCK, PID } from './layout';
import { NEEDS_BUILD } from './queries';

/** The odd minutes keep the long jobs clear of the updates. */
export function cronLines(search: Search): string[] {
  const script = fileOf(search, 'script');
  if (/[\r\n]/.test(script))
    throw new AssayError(
      'input',
      'A folder with a line break in its name cannot go in a crontab. Use another.',
    );
  const line = (when: string, job: Job): string => `${when} sh ${cronWord(script)} ${job}`;
  return [
    line('*/5 * * * *', 'update'),
    line(search.triggers ? '17 3 * * 1-6' : '17 */6 * * *', 'merge'),
    line(search.triggers ? '47 3 * * 0' : '47 3 * * *', 'build'),
  ];
}

/** What `runJob` does, for a machine that has only Sphinx and a shell. */
export function scriptText(search: Search): string {
  const jobs = JOBS.map((job) => {
    const runs = stepsOf(search, job).map(
      ({ config, args, writes }) =>
        `${writes ? 'rotate' : 'run'} --config ${config} ${args.join(' ')}`,
    );
    return `${job}() {\n  ${runs.join(' &&\n    ')}\n}`;
  });
  return `#!/bin/sh
# Written by SQL Assay. Usage: refresh.sh update | merge | build. It prints only failures.
cd "$(dirname "$0")" || exit 1
umask 077
indexer=${shellWord(findProgram('indexer') ?? 'indexer')}

# One job at a time. An update gives way, since the next one covers for it.
exec 9>>${DATA}/${LOCK}
case "$(command -v flock >/dev/null && echo flock) $1" in
  'flock update') flock -n 9 || exit 0 ;;
  flock*) flock 9 || exit 1 ;;
  *) lockf -s 9 || { echo 'This needs flock or lockf.' >&2; exit 1; } ;;
esac

serving() {
  pid=$(cat ${DATA}/${PID} 2>/dev/null) || return 1
  [ -d /proc/self/fd ] || { ps -p "$pid" -o comm= | grep -q searchd; return; }
  for file in /proc/"$pid"/fd/*; do [ "$file" -ef ${DATA}/${PID} ] && return 0; done
  return 1
}

run() {
  output=$("$indexer" --noprogress "$@" 2>&1) && ! printf '%s\\n' "$output" | grep -Eq '^(ERROR|FATAL)'
}

rotate() {
  serving || { run "$@"; return; }
  run "$@" --rotate || return 1
  waited=0
  while [ -e ${DATA}/main.new.sph ] || [ -e ${DATA}/delta.new.sph ]; do
    output='searchd did not take the new index. See ${DATA}/searchd.log.'
    serving && [ $((waited += 1)) -le 6000 ] || return 1
    sleep 0.1
  done
}

${jobs.join('\n\n')}

case $1 in
  ${JOBS.join(' | ')}) job=$1 ;;
  *) echo "Usage: $0 update | merge | build" >&2; exit 2 ;;
esac
[ -e ${DATA}/main.sph ] || job=build
rm -f ${DATA}/*.new.*
$job && exit 0
case "$job $output" in
  build*) ;;
  *${NEEDS_BUILD}*) build && exit 0 ;;
esac
printf '%s\\n' "$output" >&2
exit 1
`;
}
