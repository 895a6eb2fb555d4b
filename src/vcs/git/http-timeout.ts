import type { Outcome, RunOptions, Variables } from '../../host/process.js';
import { stallMessage, stallTimeout } from '../../host/stall.js';

/**
 * Adds curl's own timeout to the options of a git command that has a connection.
 * git collects an HTTP answer in memory, so to our watch for stalls a slow answer looks like none.
 * Therefore curl times the answers. Our watch times the rest: the TLS handshake, SSH and `git://`.
 */
export function withHttpTimeout(options: RunOptions, variables: Variables): RunOptions {
  const { connection } = options;
  if (!connection) return options;
  const timeout = {
    GIT_HTTP_LOW_SPEED_LIMIT: '1',
    GIT_HTTP_LOW_SPEED_TIME: `${stallTimeout(variables)}`,
  };
  // curl's trace shows when a request is sent. If the user has it, curl times all HTTP.
  const isTraced = Boolean(variables.GIT_TRACE_CURL ?? variables.GIT_CURL_VERBOSE);
  const trace = isTraced ? {} : { GIT_TRACE_CURL: '3', GIT_TRACE_CURL_NO_DATA: '1' };
  let awaitsAnswer = isTraced && connection.name.startsWith('http');
  return {
    ...options,
    connection: { ...connection, isSelfTimed: () => awaitsAnswer },
    variables: { ...timeout, ...trace, ...options.variables },
    onMessage: (line): void => {
      if (/=> Send header: (GET|POST) /.test(line)) awaitsAnswer = true;
      if (/== Info: +Trying /.test(line)) awaitsAnswer = false;
    },
  };
}

/** Marks the outcome as stalled if curl's timeout has ended the command. */
export function withHttpStall(outcome: Outcome, variables: Variables): Outcome {
  const hasTimedOut = outcome.status !== 0 && outcome.stderr.includes('Operation too slow');
  if (!hasTimedOut || outcome.stalled) return outcome;
  return { ...outcome, stalled: true, stderr: stallMessage(variables) };
}
