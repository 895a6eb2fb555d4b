// Runs the hosts. Sends a message once they listen, and answers every message with their usage.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { parentPort, workerData } from 'node:worker_threads';
import { HOSTS } from '../hosts.js';
import { ANSWERS } from './answers.js';
import { Link } from './link.js';

const links = [];
for (const [tool, host] of Object.entries(HOSTS)) {
  const link = new Link(host);
  links.push({ tool, link });
  const server = createServer({ keepAliveTimeout: 60_000 }, (request, response) => {
    void link.send(response, () => ANSWERS[tool](workerData.dir, request));
  });
  // apt sends many requests at once on one connection, and each listens to the connection.
  server.on('connection', (socket) => socket.setMaxListeners(0));
  await once(server.listen(80, host.address), 'listening');
}

parentPort.on('message', () => {
  const usages = links.map(({ tool, link }) => [tool, link.takeUsage()]);
  parentPort.postMessage(Object.fromEntries(usages));
});
parentPort.postMessage('listening');
