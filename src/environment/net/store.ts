import path from 'node:path';
import { makeDirectory, readText, remove, writeAtomically } from '../../host/files.js';
import { withLock } from '../../host/lock.js';
import type { Host } from '../../host/process.js';
import { parseJson } from '../../schema/json.js';
import { netFile, type NetFile } from '../../schema/net.js';
import type { Environment } from '../environment.js';
import { setupScript } from './setup-script.js';

function fileOf({ metaDir }: Environment): string {
  return path.join(metaDir, 'net.json');
}

export function readNet(environment: Environment): NetFile {
  const file = fileOf(environment);
  const text = readText(file);
  if (text === undefined) return { version: 1, settings: {}, presets: {} };
  return parseJson(text, netFile, 'the network file', 'environment', {
    origin: { file },
    hint: 'Correct the file, or move it away to start without settings and presets.',
  });
}

/** The lock is on a folder of its own, so that a long install does not hold up a change of network. */
export function changeNet(
  environment: Environment,
  host: Host,
  change: (net: NetFile) => NetFile,
): Promise<NetFile> {
  const profilesDir = path.join(environment.metaDir, 'net');
  makeDirectory(profilesDir);
  return withLock(host, profilesDir, `the network of '${environment.name}'`, () => {
    const net = change(readNet(environment));
    const script = setupScript(net, profilesDir);
    writeAtomically(fileOf(environment), `${JSON.stringify(net, undefined, 2)}\n`, {
      durable: true,
    });
    if (script === undefined) remove(environment.netSetupFile);
    else writeAtomically(environment.netSetupFile, script);
    return Promise.resolve(net);
  });
}
