import { formatDuration } from '../text/format';
import type { Cure, Finding, Reading, Thresholds } from './model';

export const READS_ONLY = 'None: it only reads.';

/** Clocks that disagree can give a negative lag, which is none. */
export function lagBeyondDelay(seconds: number, delaySeconds = 0): number {
  return Number(Math.max(0, seconds - delaySeconds).toFixed(3));
}

export function lagSeverity(
  lag: number | undefined,
  { warnLag, criticalLag }: Thresholds,
): 'critical' | 'warning' | undefined {
  if (lag === undefined) return undefined;
  return lag > criticalLag ? 'critical' : lag > warnLag ? 'warning' : undefined;
}

export function lagFindings(
  lag: number | undefined,
  delaySeconds: number,
  thresholds: Thresholds,
  cure: Cure,
): Finding[] {
  const severity = lagSeverity(lag, thresholds);
  const beyond =
    delaySeconds > 0 ? `, on top of its intended delay of ${formatDuration(delaySeconds)}` : '';
  return severity
    ? [
        {
          code: 'lag',
          severity,
          message: `It is ${formatDuration(lag ?? 0)} behind its source${beyond}.`,
          cures: [cure],
        },
      ]
    : [];
}

/** Long enough for anything that was on its way to have arrived. */
export const SECOND_LOOK_MS = 1500;

/** The newest reading of the source that was taken well before this one of the replica. */
export function settledReading(source: Reading, replica: Reading): Reading | undefined {
  return [source, source.earlier].find(
    (each) => each && replica.readAt - each.readAt >= SECOND_LOOK_MS * 0.8,
  );
}

export function notReceiving(evidence: string, reconnect: Omit<Cure, 'step'>): Finding {
  return {
    code: 'not-receiving',
    severity: 'warning',
    message: `It believes that it is connected, but nothing arrives: ${evidence}. The link may have broken in silence.`,
    cures: [{ step: 'Check the network, and then make it connect again.', ...reconnect }],
  };
}

/** A wait for a lock is only as serious as the lag that it has caused. */
export function blockedByLock(
  message: string,
  cure: Cure,
  lag: number | undefined,
  thresholds: Thresholds,
): Finding {
  return {
    code: 'blocking-lock',
    severity: lagSeverity(lag, thresholds) ?? 'note',
    message,
    cures: [cure],
  };
}
