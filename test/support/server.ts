import { once } from 'node:events';
import { createServer } from 'node:http';
import { onTestFinished } from 'vitest';

/** Serves fixed answers on loopback, by the URL as it is requested. */
export async function serve(answers: Record<string, string | Buffer>, otherwise = 404) {
  const requests = [];
  const server = createServer((request, response) => {
    requests.push(request);
    response.writeHead(request.url in answers ? 200 : otherwise).end(answers[request.url]);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return { url: `http://127.0.0.1:${server.address().port}`, answers, requests };
}
