import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import { onTestFinished } from "vitest";

/** An HTTP server on loopback, closed when the test ends. It records each request before `answer` gets it. */
export async function listening(answer = (_request, response) => response.end()) {
  const requests = [];
  const server = createServer(async (incoming, response) => {
    const request = { method: incoming.method, url: incoming.url, headers: incoming.headers };
    requests.push(Object.assign(request, { body: await buffer(incoming) }));
    answer(request, response);
  });
  await new Promise((done) => server.listen(0, "127.0.0.1", done));
  const close = () => new Promise((done) => server.close(done).closeAllConnections());
  onTestFinished(close);
  const { port } = server.address();
  return { port, url: `http://127.0.0.1:${port}`, requests, close };
}

export async function freePort() {
  const { port, close } = await listening();
  await close();
  return port;
}
