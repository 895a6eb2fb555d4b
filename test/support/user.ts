import { shellQuote } from '../../src/base/text.js';
import { PROJECT, type World } from './world.js';

/** Gives the world to a new user who may use real sudo. Returns what wraps a script to run as that user. */
export async function asUser(world: World, password?: string) {
  // The checkout and Node may lie where only root can read.
  await world.ok(`useradd --home-dir ~ --shell /bin/bash robot
    echo 'robot ALL=(ALL) ${password ? '' : 'NOPASSWD:'} ALL' > /etc/sudoers.d/robot
    ${password ? `echo robot:${password} | chpasswd` : ''}
    mkdir -p /opt/tue/package /opt/tue/bin; touch /opt/tue/bin/node
    mount --bind ${shellQuote(PROJECT)} /opt/tue/package; mount --bind ${shellQuote(process.execPath)} /opt/tue/bin/node
    for file in /opt/tue/package/bin/*.js; do ln -s $file /opt/tue/bin/$(basename $file .js); done
    mkdir -p ../remotes; chown -R robot: ~ ../tmp ../remotes`);
  const become =
    'setpriv --reuid robot --regid robot --init-groups env PATH=/opt/tue/bin:/usr/bin:/bin USER=robot';
  return (script: string) => `${become} bash -ec ${shellQuote(script)}`;
}
