import { AssayError } from '../errors';
import { cronWord } from '../text/shell';

const DAY = 24 * 60;

/** Cron starts again at each hour and each day, so only an interval that divides them is even. */
const INTERVALS = Array.from({ length: DAY }, (_, index) => index + 1).filter((minutes) =>
  minutes < 60 ? 60 % minutes === 0 : minutes % 60 === 0 && DAY % minutes === 0,
);

export function cronFields(minutes: number): string {
  if (!INTERVALS.includes(minutes)) {
    throw new AssayError(
      'usage',
      `A schedule cannot repeat evenly every ${minutes} minutes. Choose among ${INTERVALS.join(', ')}.`,
    );
  }
  const every = (count: number): string => (count === 1 ? '*' : `*/${count}`);
  if (minutes === DAY) return '0 0 * * *';
  return minutes < 60 ? `${every(minutes)} * * * *` : `0 ${every(minutes / 60)} * * *`;
}

export function describeInterval(minutes: number): string {
  const [count, unit] = minutes % 60 === 0 ? [minutes / 60, 'hour'] : [minutes, 'minute'];
  return count === 1 ? `every ${unit}` : `every ${count} ${unit}s`;
}

export function describeCron(fields: string): string {
  const minutes = INTERVALS.find((each) => cronFields(each) === fields);
  return minutes ? describeInterval(minutes) : `at "${fields}"`;
}

/** The URL comes from the crontab's own DATABASE_URL, so that the line holds no password. */
export function crontabLine(minutes: number, view: string, schema: string | undefined): string {
  if (/[\r\n]/.test(view + (schema ?? '')))
    return '# A name with a line break cannot go in a crontab.';
  const options = schema ? `--schema ${cronWord(schema)} ` : '';
  return `${cronFields(minutes)} sqlassay matview refresh ${options}${view.startsWith('-') ? '-- ' : ''}${cronWord(view)}`;
}
