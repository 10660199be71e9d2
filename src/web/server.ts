import { once } from "node:events";
import { createServer } from "node:http";
import { getRequestListener } from "@hono/node-server";
import { Hono } from "hono";
import { bodyLimit } from "hono/body-limit";
import type { HttpConfig } from "../config/model.js";
import { log } from "../daemon/log.js";
import { metricsOf } from "../daemon/metrics.js";
import type { Daemon } from "../daemon/model.js";
import { LIMITS, mebibytes } from "../problems/limits.js";
import { errno, problemsOf, refuse } from "../problems/refusal.js";
import { pushWebhook } from "./webhook.js";

export interface Listening {
  readonly url: string;
  close(): void;
}

/** Serves the routes for machines, which need no login, and then those of `page`. */
export async function serve(http: HttpConfig, daemon: Daemon, page?: Hono): Promise<Listening> {
  const metrics = metricsOf(daemon);
  const tooLarge = `the body is larger than the limit of ${mebibytes(LIMITS.httpBodyBytes)}\n`;
  const app = new Hono()
    .use(bodyLimit({ maxSize: LIMITS.httpBodyBytes, onError: (c) => c.text(tooLarge, 413) }))
    .get("/healthz", (c) => (daemon.state().source === "none" ? c.text("no desired state\n", 503) : c.text("ok\n")))
    .get("/metrics", async (c) => c.body(await metrics.metrics(), 200, { "content-type": metrics.contentType }))
    .post("/webhook", pushWebhook(http.webhookSecretFile, daemon))
    .onError((thrown, c) => {
      log("error", `${c.req.method} ${c.req.path}: ${problemsOf(thrown)[0]}`);
      return c.text("the request failed; the daemon's log says why\n", 500);
    });
  if (page !== undefined) app.route("/", page);

  const server = createServer(getRequestListener(app.fetch));
  const host = http.hostname.includes(":") ? `[${http.hostname}]` : http.hostname;
  await once(server.listen(http.port, http.hostname), "listening").catch((thrown: unknown) => {
    const cause = errno(thrown) === "EADDRINUSE" ? "it is in use" : errno(thrown);
    refuse("listen_failed", `cannot listen on ${host}:${http.port}: ${cause}; change [http] listen`);
  });
  const address = server.address();
  const port = typeof address === "object" ? address?.port : http.port;
  return { url: `http://${host}:${port}`, close: () => server.close().closeAllConnections() };
}
