import type { Outcome, RunOptions, Variables } from '../../host/process.js';
import { stallMessage, stallTimeout } from '../../host/stall.js';

/**
 * The options for a git command with a connection. From outside, a slow HTTP answer looks like none, since git collects
 * it in memory. So curl times the answers, and our watch the rest: the TLS handshake, SSH and `git://`.
 */
export function withHttpTimeout(options: RunOptions, variables: Variables): RunOptions {
  const { connection } = options;
  if (!connection) return options;
  const timeout = {
    GIT_HTTP_LOW_SPEED_LIMIT: '1',
    GIT_HTTP_LOW_SPEED_TIME: `${stallTimeout(variables)}`,
  };
  // The user's own trace stays where it goes, and then curl times all of HTTP.
  const isTraced = Boolean(variables.GIT_TRACE_CURL ?? variables.GIT_CURL_VERBOSE);
  const trace = isTraced ? {} : { GIT_TRACE_CURL: '3', GIT_TRACE_CURL_NO_DATA: '1' };
  let hasAsked = isTraced && connection.name.startsWith('http');
  return {
    ...options,
    connection: { ...connection, isSelfTimed: () => hasAsked },
    variables: { ...timeout, ...trace, ...options.variables },
    onMessage: (line): void => {
      if (/=> Send header: (GET|POST) /.test(line)) hasAsked = true;
      if (/== Info: +Trying /.test(line)) hasAsked = false;
    },
  };
}

/** Marks the outcome where curl has given up by itself. */
export function withHttpStall(outcome: Outcome, variables: Variables): Outcome {
  if (outcome.status === 0 || outcome.stalled || !outcome.stderr.includes('Operation too slow'))
    return outcome;
  return { ...outcome, stalled: true, stderr: stallMessage(variables) };
}
